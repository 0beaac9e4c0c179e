"""Offline scores and their confusion matrices."""

from collections import defaultdict
from collections.abc import Sequence

from testbed.cli.printing.console import out, say, tell
from testbed.cli.printing.tables import WIDTH, heading_of, print_table
from testbed.experiment.evaluation import Evaluation, ScoreRow
from testbed.experiment.fitting import WARNING
from testbed.experiment.runs.display import shown
from testbed.scoring.scores import Confusion, main_score, mean_by_condition, merge_scores
from testbed.text import plain

MAX_COLUMNS = 8


def print_scores(evaluation: Evaluation) -> None:

    rows = evaluation.rows
    several = len({row.recording for row in rows}) > 1
    out.print(plain(evaluation.caption), width=WIDTH)
    families = defaultdict(list)
    for row in rows:
        families[frozenset(row.scores.metrics)].append(row)
    for family in families.values():
        _print_family(family, several)
    _print_conditions(rows)
    if several:
        for note in dict.fromkeys(n for row in rows for n in row.notes if n.startswith(WARNING)):
            tell(note)
    else:
        for row in rows:
            _print_confusions(row)
        concerned = defaultdict(list)
        for row in rows:
            for note in row.notes:
                concerned[note].append(row.decoder)
        for note, names in concerned.items():
            kind = "" if note.startswith(WARNING) else "note: "
            tell(f"{kind}{note}" + f" ({', '.join(names)})" * (len(names) < len(rows)), "dim")


def _print_family(rows: Sequence[ScoreRow], several: bool) -> None:
    """Rows with the same metrics. Several recordings end with each decoder's mean."""

    lines = [([row.recording] * several + [row.decoder], row.scores) for row in rows]
    for decoder in dict.fromkeys(row.decoder for row in rows if several):
        own = [row.scores for row in rows if row.decoder == decoder]
        lines.append((["Mean", decoder], merge_scores(own)))
    names, metrics = ["Recording"] * several + ["Decoder"], list(rows[0].scores.metrics)
    room = MAX_COLUMNS - 1 - 3 * several  # A recording's name is as wide as three numbers.
    for first in range(0, len(metrics), room):
        some = metrics[first : first + room]
        cells = ([*who, *(shown(name, s.metrics[name]) for name in some)] for who, s in lines)
        print_table([*names, *map(heading_of, some)], cells, len(names))


def _print_conditions(rows: Sequence[ScoreRow]) -> None:
    """Where there are several days or positions, the mean over people of each."""
    lines = []
    for decoder in dict.fromkeys(row.decoder for row in rows):
        own = mean_by_condition(one for r in rows if r.decoder == decoder for one in r.conditions)
        for one in own if len(own) > 1 else ():
            if name := main_score(one["metrics"]):
                score = [name.replace("_", " "), shown(name, one["metrics"][name])]
                lines.append([decoder, one["day"] or "-", one["position"] or "-", *score])
    if lines:
        print_table(["Decoder", "Day", "Position", "Score", ""], lines, 4)


def _print_confusions(row: ScoreRow) -> None:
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
