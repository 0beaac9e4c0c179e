"""One run for each combination of some values."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from testbed.config import Document
from testbed.errors import InputError
from testbed.experiment.folder import replace_file, require_empty, write_json
from testbed.experiment.plan import Plan
from testbed.experiment.results import FORMAT, Results
from testbed.experiment.stored import SWEEP, Condition, Sweep, read_model
from testbed.experiment.tidy import TABLE, row_of, rows_text

__all__ = ["Point", "begin_sweep", "finish_sweep", "label_of", "sweep_json", "sweep_points"]

MAX_POINTS = 200


@dataclass(frozen=True)
class Point:
    """One combination: its values by key, and the plan that has them."""

    values: dict[str, Any]
    plan: Plan


def label_of(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={_text(value)}" for key, value in values.items())


def sweep_points(sweeps: Sequence[str], load: Callable[[list[str]], Plan]) -> list[Point]:
    """`load` makes a plan from changes in the form of `--set`. All are checked before any runs."""
    axes: dict[str, list[Any]] = {}
    for sweep in sweeps:
        key, equals, text = (part.strip() for part in sweep.partition("="))
        values = Document(f"[{text}]", f"--sweep {sweep}").values
        if not (key and equals and values):
            raise InputError(f"--sweep {sweep}: write KEY=A,B,C, as in decoders.lda.vote=1,5,20.")
        if key.lower() in map(str.lower, axes) or len(set(map(_text, values))) < len(values):
            raise InputError(f"--sweep {sweep}: a key or a value is given twice. Keep one.")
        axes[key] = values
    if (count := prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"--sweep: {count} combinations are over {MAX_POINTS}. Give fewer values.")
    points = []
    for combination in product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        try:
            plan = load(
                [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]
            )
        except InputError as error:
            raise InputError(str(error).replace("--set ", "--sweep ", 1)) from None
        points.append(Point(values, plan))
    if len(points) > 1 and all(point.plan == points[0].plan for point in points):
        raise InputError(
            f"--sweep {', '.join(axes)}: changes nothing that runs. Check the key and --decoder."
        )
    return points


def begin_sweep(folder: Path, points: Sequence[Point]) -> list[Path]:
    """A folder for each point. The same sweep may be begun again, to resume it."""
    sweep = Sweep(
        conditions=tuple(
            Condition(folder=_folder_name(number, point.values), values=point.values)
            for number, point in enumerate(points, start=1)
        )
    )
    if not (folder / SWEEP).is_file():
        require_empty(folder)
        write_json(folder / SWEEP, sweep.model_dump(mode="json"))
    elif read_model(folder / SWEEP, Sweep) != sweep:
        raise InputError(f"{folder}: holds another sweep. Give --out a new folder.")
    return [folder / condition.folder for condition in sweep.conditions]


def finish_sweep(folder: Path, points: Sequence[Point], results: Sequence[Results]) -> None:
    rows = [
        {key: _text(v) if isinstance(v, list | dict) else v for key, v in point.values.items()}
        | row_of(trial)
        for point, found in zip(points, results, strict=True)
        for trial in found.trials
    ]
    replace_file(folder / TABLE, rows_text(rows).encode())


def sweep_json(points: Sequence[Point], results: Sequence[Results]) -> dict[str, Any]:
    """Like a run's document, with `sweep` in each trial and summary, and the rest in `runs`."""
    pairs = [(point.values, found) for point, found in zip(points, results, strict=True)]
    lists = ("trials", "summary")
    return {
        "format": FORMAT,
        "synthetic": any(facts.synthetic for found in results for facts in found.recordings),
        **{
            name: [asdict(row) | {"sweep": v} for v, found in pairs for row in getattr(found, name)]
            for name in lists
        },
        "runs": [
            {"sweep": values} | {k: v for k, v in found.to_json().items() if k not in lists}
            for values, found in pairs
        ],
    }


def _text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _folder_name(number: int, values: dict[str, Any]) -> str:
    words = "_".join(map(_text, values.values()))
    return f"{number}_" + "".join(c if c.isalnum() or c == "." else "-" for c in words)[:40]
