"""`testbed evaluate`"""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.console import out, plain, print_json, say, tell
from testbed.cli.options import AsJson, Changes, Decoders, Jobs, Plugins, Recordings, ScenarioName
from testbed.cli.progress import counting
from testbed.cli.tables import WIDTH, heading_of, print_table
from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.decoders.scores import Confusion
    from testbed.experiment.evaluation import ScoreRow

MAX_COLUMNS = 8


def evaluate(
    scenario: ScenarioName,
    recordings: Recordings = None,
    decoders: Decoders = None,
    plugins: Plugins = None,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A new folder for confusion matrices and scores.json."),
    ] = None,
) -> None:
    """Score a scenario's decoders offline, on the repetitions that simulate holds out."""
    from testbed.experiment import evaluation, load_plan
    from testbed.experiment.folder import require_empty, write_json

    plan = load_plan(
        scenario,
        recordings=recordings or (),
        decoders=decoders or (),
        changes=changes or (),
        plugins=plugins or (),
    )
    if all(choice.preset == "ideal" for choice in plan.scenario.decoders.values()):
        raise InputError("'ideal' reads no EMG, so it has no score. Choose another --decoder.")
    if folder := out:
        require_empty(folder)
    with counting("Fits") as advance:
        result = evaluation.evaluate(plan, jobs=jobs, on_progress=advance)
    if as_json:
        print_json(result.to_json())
    else:
        _print_scores(result.rows)
    if folder:
        from testbed.report.confusions import save_confusions

        write_json(folder / "scores.json", result.to_json())
        save_confusions(result, folder)
        tell(f"Wrote scores.json and the confusion matrices to {folder}")


def _print_scores(rows: Sequence["ScoreRow"]) -> None:
    from testbed.report.captions import origin

    recordings = {row.recording: row.synthetic for row in rows}
    several = len(recordings) > 1
    out.print(plain(f"{origin(recordings)}: held-out repetitions, mean over folds"), width=WIDTH)
    families = defaultdict(list)
    for row in rows:
        families[frozenset(row.scores.metrics)].append(row)
    for family in families.values():
        _print_family(family, several)
    if not several:
        for row in rows:
            _print_confusions(row)
        concerned = defaultdict(list)
        for row in rows:
            for note in row.notes:
                concerned[note].append(row.decoder)
        for note, names in concerned.items():
            tell(f"note: {note}" + f" ({', '.join(names)})" * (len(names) < len(rows)), "dim")


def _print_family(rows: Sequence["ScoreRow"], several: bool) -> None:
    """Rows with the same metrics. Several recordings end with each decoder's mean."""
    from testbed.experiment.evaluation import merge_scores

    lines = [([row.recording] * several + [row.decoder], row.scores) for row in rows]
    for decoder in dict.fromkeys(row.decoder for row in rows if several):
        own = [row.scores for row in rows if row.decoder == decoder]
        lines.append((["Mean", decoder], merge_scores(own)))
    names, metrics = ["Recording"] * several + ["Decoder"], list(rows[0].scores.metrics)
    room = MAX_COLUMNS - 1 - 3 * several  # A recording's name is as wide as three numbers.
    for first in range(0, len(metrics), room):
        some = metrics[first : first + room]
        cells = ([*who, *(f"{s.metrics[name]:.3f}" for name in some)] for who, s in lines)
        print_table([*names, *map(heading_of, some)], cells, len(names))


def _print_confusions(row: "ScoreRow") -> None:
    """Outputs with the same classes, such as the six digits, share a table."""
    groups: dict[tuple[str, ...], dict[str, Confusion]] = defaultdict(dict)
    for output, confusion in row.scores.confusions.items():
        groups[confusion.classes][output] = confusion
    for classes, outputs in groups.items():
        lines = [
            [f"{output}: {name}" if len(row.scores.confusions) > 1 else name]
            + [f"{100 * count / counts.sum():.0f}" if count else "." for count in counts]
            for output, confusion in outputs.items()
            for name, counts in zip(classes, confusion.counts, strict=True)
            if counts.any()
        ]
        headings = [f"{row.decoder}\n% decided as", *classes]
        widest = max(12, *(len(line[0]) for line in lines))
        if widest + sum(max(len(name), 3) + 2 for name in classes) <= WIDTH:
            print_table(headings, lines)
        else:
            say(f"\n{row.decoder}: the confusion matrix is too wide. --out DIR draws it.")
