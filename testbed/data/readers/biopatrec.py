"""BioPatRec sessions: a MATLAB struct with one block of cued repetitions per movement."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.data.gaps import fill_gaps
from testbed.data.labels.cues import cued_takes, relabel
from testbed.data.readers.arrays.matlab import load_variables
from testbed.data.recording import REST, Recording, Take
from testbed.errors import InputError

_GRIPS = {
    "close hand": "power",
    "side grip": "lateral",
    "fine grip": "tripod",  # A pinch: the nearest that BioPatRec has.
    "pointer": "pointer",
    "open hand": "open",
}
# The free-text comment can hold personal details, so only these fields leave the loader.
_FIELDS = ("tdata", "mov", "sF", "nR", "cT", "rT")
_MEND = "Save the session from BioPatRec again."
_MIN_CONTRACTION_S = 0.2


def read(path: Path) -> Recording:
    session = _load_session(path)
    rate_hz = _number(path, session, "sF", least=100)
    repetitions = int(_number(path, session, "nR", least=1))
    contraction_s = _number(path, session, "cT", least=_MIN_CONTRACTION_S)
    rest_s = _number(path, session, "rT", least=0)
    movements = _movements(path, session["mov"])
    blocks = _blocks(path, session["tdata"], len(movements))
    length = blocks.shape[1]
    needed_s = repetitions * (contraction_s + rest_s) - rest_s
    if length + 1 < needed_s * rate_hz:
        raise InputError(
            f"{path}, recSession.tdata: {length / rate_hz:g} s per movement, but {repetitions} "
            f"repetitions need {needed_s:g} s. {_MEND}"
        )
    takes: list[Take] = []
    for index, movement in enumerate(movements):
        block = range(index * length, (index + 1) * length)
        takes += cued_takes(movement, block, repetitions, contraction_s, rest_s, rate_hz)
    emg = blocks.reshape(-1, blocks.shape[2])
    recording = fill_gaps(Recording(str(path), rate_hz, emg, tuple(takes)))
    return relabel(replace(recording, name=path.stem))


def _load_session(path: Path) -> dict[str, Any]:
    session = load_variables(path, ("recSession",)).get("recSession")
    if not isinstance(session, np.ndarray) or not session.dtype.names or session.size != 1:
        raise InputError(
            f"{path}: holds no 'recSession' struct. Give a session that BioPatRec recorded."
        )
    if missing := [field for field in _FIELDS if field not in session.dtype.names]:
        raise InputError(f"{path}, recSession: lacks {', '.join(missing)}. {_MEND}")
    return {field: np.asarray(session[field].item()) for field in _FIELDS}


def _number(path: Path, session: dict[str, Any], field: str, least: float) -> float:
    value = session[field]
    if value.size != 1 or value.dtype.kind not in "iuf" or not least <= value.item() < np.inf:
        raise InputError(
            f"{path}, recSession.{field}: should be one number, at least {least:g}. {_MEND}"
        )
    return float(value.item())


def _movements(path: Path, cells: Any) -> list[str]:
    texts = [np.asarray(cell) for cell in cells.ravel()]
    if texts and all(text.dtype.kind == "U" and text.size == 1 for text in texts):
        names = [" ".join(text.item().lower().split()) for text in texts]
        if all(names) and len(set(names)) == len(names) and names != [REST]:
            return [_GRIPS.get(name, name) for name in names]
    raise InputError(f"{path}, recSession.mov: should name each movement once. {_MEND}")


def _blocks(path: Path, signals: Any, movements: int) -> Floats:
    """(movements, samples, channels), from the file's (samples, channels, movements)."""
    if signals.ndim == 2:  # MATLAB drops a last axis of length one.
        signals = signals[:, :, None]
    if signals.dtype.kind not in "iuf" or not signals.size or signals.shape[2:] != (movements,):
        raise InputError(
            f"{path}, recSession.tdata: should be numbers, samples x channels x {movements} "
            f"movements, but has shape {signals.shape}. {_MEND}"
        )
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(signals.transpose(2, 0, 1), dtype=np.float32)
