"""Trials that are stored apart, as an array's slices or as variables, laid end to end as tables."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from testbed.data.advice import listed
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.vocabulary import is_common_movement, kind_of

Variable = tuple[str, NDArray[Any]]
Table = tuple[str, NDArray[Any], tuple[int, ...]]  # With the length of each trial, if it has any.
SHORT_TRIAL = 300  # Samples. Up to here, they may be a classifier's windows.
_MIN_SAMPLES = 20
_CHANNEL = re.compile(r"_?(?:(?<![A-Za-z])(?i:ch|chan|channel|electrode)|Ch)_?(\d{1,9})")
_NUMBER = re.compile(r"(?:^|[._ ]|(?<=[A-Za-z]))(\d{1,9})(?=$|\.)")
_TRIAL = re.compile(r"(trial|rep|repetition|take|epoch|segment)s?[._ ]?\d", re.I)
_PLAIN_SIGNAL = re.compile(r"(.*\.)?(s?emg|data|signals?|raw|x|)", re.I)
_SIGNALS = ("emg", "unknown", "repetition")  # By its name, `fist.rep1` is a repetition.
_PER_TRIAL = ("label", "repetition", "subject")


@dataclass(frozen=True, eq=False)
class _Family:
    """Variables whose names differ only in the number of a trial or a channel.

    Attributes:
        trials: each is (samples, channels).
        by_channel: each variable is one channel, with a row for each trial.
    """

    stem: str
    members: list[str]
    trials: list[NDArray[Any]]
    by_channel: bool


def end_to_end(
    variables: Sequence[Variable], manifest: Manifest, notes: list[str]
) -> Iterator[Table]:
    """Each variable, or one table for several that are trials.

    A manifest that names more columns than the joined tables have counts the variables apart.
    """
    said: list[str] = []
    tables = list(_tables(variables, manifest, said))
    width = sum(
        min(value.shape) if value.ndim > 1 else 1 for _, value, _ in tables if value.size > 1
    )
    given = ",".join([*(manifest.emg or ()), *(manifest.label or ()), *(manifest.imu or ())])
    numbers = re.findall(r"(?:^|,)[\d ]*?-? ?(\d{1,9}) ?(?=$|,)", given)
    if manifest.trials is None and max(map(int, numbers), default=0) > width:
        return _tables(variables, manifest.model_copy(update={"trials": "none"}), notes)
    notes += said
    return iter(tables)


def _tables(variables: Sequence[Variable], manifest: Manifest, notes: list[str]) -> Iterator[Table]:
    labelled = {
        value.size
        for name, value in variables
        if value.squeeze().ndim == 1 and _kind(name) in ("label", "repetition")
    }
    apart = manifest.trials == "none" or manifest.is_packed
    families = [] if apart else list(_families(variables, manifest, labelled))
    found = (not labelled and _by_movement(families, notes)) or _numbered(
        families, labelled, manifest.trials == "variables", notes
    )
    cubes = {n: v.squeeze() for n, v in variables if v.squeeze().ndim == 3 and v.size}
    cubes = {n: v.transpose(_axes(v.shape, labelled)) for n, v in cubes.items()}
    sizes = {cube.shape[:2] for cube in cubes.values()}
    for name, value in variables:
        if name in found:
            yield from found[name]
        elif name in cubes and value.dtype.kind in "iuf":
            trials, samples, channels = cubes[name].shape
            notes.append(_read_as(name, [samples] * trials, channels))
            yield name, cubes[name].reshape(-1, channels), (samples,) * trials
        elif value.shape in sizes or value.shape[::-1] in sizes:  # Such as each sample's label.
            yield name, (value if value.shape in sizes else value.T).ravel(), ()
        else:
            yield name, value, ()


def _families(
    variables: Sequence[Variable], manifest: Manifest, labelled: set[int]
) -> Iterator[_Family]:
    """Variables that the manifest names one by one stay apart."""
    groups = defaultdict[str, dict[tuple[int, int], Variable]](dict)
    for name, value in variables:
        is_signal = value.size >= _MIN_SAMPLES and value.dtype.kind in "iuf"
        if is_signal or (value.size == 1 and _kind(name) in _PER_TRIAL):
            stem, channel = _without(_CHANNEL, name)
            stem, trial = _without(_NUMBER, stem)
            groups[stem.strip("._")][trial, channel] = name, value.squeeze()
    given = ",".join([*(manifest.emg or ()), *(manifest.label or ())]).lower().split(",")
    entries = [entry.partition("/")[0].strip() for entry in given if re.search("[a-z]", entry)]
    for stem, members in groups.items():
        names = [name for name, _ in members.values()]
        if any(fnmatchcase(name.lower(), entry) for name in names for entry in entries):
            continue
        channels = defaultdict[int, list[NDArray[Any]]](list)
        for (_, channel), (_, value) in sorted(members.items()):
            channels[channel].append(value)
        if -1 in channels:
            trials = _upright(channels[-1], labelled) if len(channels) == 1 else []
        else:
            trials = _stacked([channels[channel] for channel in sorted(channels)])
        if trials:
            by_channel = -1 not in channels and len(trials) > len(next(iter(channels.values())))
            yield _Family(stem, names, trials, by_channel)


def _without(number: re.Pattern[str], name: str) -> tuple[str, int]:
    """The name without its last such number, and the number; -1 if there is none."""
    *_, found = None, *number.finditer(name)
    return (name[: found.start()] + name[found.end() :], int(found[1])) if found else (name, -1)


def _upright(arrays: list[NDArray[Any]], labelled: set[int]) -> list[NDArray[Any]]:
    """As trials of (samples, channels); none unless they have one number of channels."""
    trials: list[NDArray[Any]] = []
    for array in arrays:
        if array.ndim == 3:
            trials += list(array.transpose(_axes(array.shape, labelled)))
        elif array.ndim < 3:
            table = np.atleast_2d(array)
            trials.append(table.T if table.shape[0] < table.shape[1] else table)
    return trials if len({trial.shape[1] for trial in trials}) == 1 else []


def _stacked(channels: list[list[NDArray[Any]]]) -> list[NDArray[Any]]:
    """Each channel's arrays are its trials, or have one in each row."""
    shapes = {tuple(array.shape for array in own) for own in channels}
    # Two columns are more likely a time and a value.
    if len(shapes) > 1 or any(len(s) > 2 or min(s, default=0) < 3 for s in shapes.pop()):
        return []
    rows = [[row for array in own for row in _upright([array], set())[0].T] for own in channels]
    return [np.column_stack(trial) for trial in zip(*rows, strict=True)]


def _by_movement(families: list[_Family], notes: list[str]) -> dict[str, list[Table]]:
    """Variables such as `fist` and `open`, or `cyl_ch1` and `tip_ch1`, whose names are labels."""
    signals = [f for f in families if _kind(f.stem) in _SIGNALS and len(f.trials[0]) > 1]
    signals = [f for f in signals if _kind(f.stem) != "repetition" or f.members[1:]]
    words = [re.findall(r"[^\W_]+", family.stem) for family in signals]
    labels = [" ".join(w for w in own if not all(w in other for other in words)) for own in words]
    known = [f for f, label in zip(signals, labels, strict=True) if is_common_movement(label)]
    alike = [family for family in signals if family.by_channel]
    # Beside a variable `emg`, or among single channels, `rest` is more likely a baseline or a flag.
    if any(_PLAIN_SIGNAL.fullmatch(family.stem) for family in signals):
        return {}
    is_known = len(known) > 1 or any(family.trials[0].shape[1] > 1 for family in known)
    model = known if is_known else alike if len(alike) > 2 else []
    chosen = {
        family: label
        for family, label in zip(signals, labels, strict=True)
        if model and label and family.trials[0].shape[1] == model[0].trials[0].shape[1]
    }
    if len(chosen) < 2:
        return {}
    trials = [trial for family in chosen for trial in family.trials]
    names = [label for family, label in chosen.items() for _ in family.trials]
    members = [name for family in chosen for name in family.members]
    tables = [_table("emg", members, trials, notes), ("label", np.array(names), ())]
    notes.append("the variables' names are taken for the labels")
    return {name: [] for name in members} | {members[0]: tables}


def _numbered(
    families: list[_Family], labelled: set[int], stated: bool, notes: list[str]
) -> dict[str, list[Table]]:
    """Cells, data sets or variables that are one trial each, and what goes with each trial."""

    def are_trials(family: _Family) -> bool:
        count, (samples, channels) = len(family.trials), family.trials[0].shape
        is_signal = _kind(family.stem) in _SIGNALS
        is_named = stated or count in labelled or bool(_TRIAL.search(family.members[0]))
        # Numbered vectors are usually channels. Tables that share each label are several grids.
        is_likely = (channels > 1 or family.by_channel) and samples not in labelled
        return is_signal and samples > 1 and (is_named or is_likely or count in label_counts)

    several = [f for f in families if len(f.trials) > 1 and (f.members[1:] or f.by_channel)]
    label_counts = {len(family.trials) for family in several if _kind(family.stem) == "label"}
    counts = {len(family.trials) for family in several if are_trials(family)}
    found: dict[str, list[Table]] = {}
    for family in (family for family in several if len(family.trials) in counts):
        name = family.stem
        if not name or (name.lower().endswith(("trial", "trials")) and len(family.trials[0]) > 1):
            name = f"{name} signals".strip()
        said = notes if _kind(name) in ("emg", "unknown") else []
        table = _table(name, family.members, family.trials, said)
        found |= {member: [] for member in family.members} | {family.members[0]: [table]}
    return found


def _table(name: str, members: list[str], trials: list[NDArray[Any]], notes: list[str]) -> Table:
    lengths = [len(trial) for trial in trials]
    said = _read_as(f"the series {listed(members, 2)}", lengths, trials[0].shape[1])
    notes.append(f"{said}. `trials: none` in a manifest keeps the variables apart")
    return name, np.concatenate(trials), tuple(lengths) if max(lengths) > 1 else ()


def _read_as(name: str, lengths: list[int], channels: int) -> str:
    samples = " to ".join(map(str, sorted({min(lengths), max(lengths)})))
    doubt = ". If they are overlapping windows, every score will be too good"
    return (
        f"{name} is read as {len(lengths)} trials of {samples} samples and {channels} channels"
        f"{doubt * (max(lengths) < SHORT_TRIAL)}"
    )


def _kind(name: str) -> str:
    return kind_of(name.rpartition(".")[2])


def _axes(shape: tuple[int, ...], labelled: set[int]) -> tuple[int, int, int]:
    """Trials are as many as the labels. Without labels, the first axis that is not the longest."""
    longest = shape.index(max(shape))
    trials = min(range(3), key=lambda axis: (shape[axis] not in labelled, axis == longest))
    channels, samples = sorted({0, 1, 2} - {trials}, key=lambda axis: (shape[axis], -axis))
    return trials, samples, channels
