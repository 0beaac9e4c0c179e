"""Which decoder is better, and how sure that is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from testbed.arguments import checked
from testbed.errors import InputError
from testbed.experiment import Results, StoredRun, open_runs
from testbed.experiment.objects import as_list
from testbed.experiment.runs.captions import group_caption
from testbed.experiment.runs.display import frame_of, html_table
from testbed.experiment.runs.reading import runs_below
from testbed.experiment.sweep import SweepResults
from testbed.report.publishing import publish, report_path

if TYPE_CHECKING:
    from pandas import DataFrame

_ENDS = ("low", "high", "low_s", "high_s")


@dataclass(frozen=True)
class Comparison:
    """A ranking with intervals and paired tests.

    Attributes:
        runs: those that were compared.
        document: what `testbed compare --json` prints.
    """

    runs: tuple[StoredRun, ...] = field(repr=False)
    document: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        """The `document`."""
        return self.document

    def to_frame(self, pairs: bool = False) -> "DataFrame":
        """A pandas DataFrame of the ranking.

        Args:
            pairs: give the paired tests instead.

        Returns:
            A row for each decoder or pair, under each value of a sweep.
        """
        part = "pairs" if pairs else "decoders"
        return frame_of(row for group in self.document["groups"] for row in _rows(group, part))

    def write_report(self, out: str | Path) -> Path:
        """Write the HTML report. It replaces nothing but an earlier report.

        Args:
            out: an .html file, or a folder for report.html.

        Returns:
            The report's path.
        """
        from testbed.report.html import write_report

        path = report_path(Path(out).expanduser())
        publish(path, lambda draft: write_report(self.runs, self.document, draft))
        return path

    def _repr_html_(self) -> str:
        tables = []
        for group in self.document["groups"]:
            caption = f"{group_caption(group)}, with 95% intervals over {group['unit']}s"
            ranked = ("decoder", "trials", group["measure"]["name"], *_ENDS[:2], "completion_rate")
            tested = ("first", "second", "difference", *_ENDS[:2], "p_holm", "verdict")
            for title, part, shown in (
                (caption, "decoders", ranked),
                (" ".join(group["headline"]), "pairs", tested),
            ):
                rows = [row for row in _rows(group, part) if row.get("tested", True)]
                cells = [{key: row[key] for key in (*group["values"], *shown)} for row in rows]
                notes = group["notes"] * (part == "pairs")
                tables += [html_table(title, cells, notes)] if cells else []
        return "".join(tables)


@checked
def compare(*runs: Any, out: str | Path | None = None) -> Comparison:
    """Rank the decoders of one run or of several, and test their differences.

    Args:
        runs: what `simulate` returned, folders of runs or sweeps, `StoredRun`s, or lists of these.
        out: an .html file for the report, or a folder for report.html. By default none is written.

    Returns:
        A `Comparison`.
    """
    from testbed.report.comparison import compare_runs

    stored = tuple(_stored_runs(runs))
    if not stored:
        raise InputError("there is no run to compare. Give results, or the folder of a run.")
    if out is not None:
        report_path(Path(out).expanduser())
    comparison = Comparison(stored, compare_runs(stored))
    if out is not None:
        comparison.write_report(out)
    return comparison


@checked
def power(
    *runs: Any,
    trials: Sequence[int] = (),
    power: float = 0.8,
    alpha: float = 0.05,
    out: str | Path | None = None,
) -> dict[str, Any]:
    """Say how many people a real study would need, to find each difference of a simulated one.

    Args:
        runs: as for `compare`.
        trials: numbers of trials, for each participant and decoder. By default 5, 10, 20 and 40.
        power, alpha: the chance of finding a difference, and the test's level.
        out: a .png or .svg file for power against the number of people.

    Returns:
        What `testbed power --json` prints.
    """
    from testbed.report.figures.style import FIGURE_SUFFIXES, save_figure
    from testbed.report.power import plan_study, power_figure

    counts = sorted({*as_list(trials)}) or [5, 10, 20, 40]
    if not (0 < alpha < power < 1):
        raise InputError("--alpha and --power: give shares, the lower first, such as 0.05 and 0.8.")
    if counts[0] < 1:
        raise InputError(f"--trials {counts[0]}: give at least 1.")
    if out is not None and Path(out).suffix.lower() not in FIGURE_SUFFIXES:
        raise InputError(f"{out}: end the figure's name in .png or .svg.")
    document = plan_study(tuple(_stored_runs(runs)), counts, power, alpha)
    if out is not None:
        publish(Path(out).expanduser(), partial(save_figure, power_figure(document)))
    return document


def _stored_runs(given: Any) -> Iterator[StoredRun]:
    if isinstance(given, StoredRun):
        yield given
    elif isinstance(given, Results) and given.stored:
        yield given.stored
    elif isinstance(given, SweepResults):
        for values, results in given.runs:
            yield from (replace(run, values=values) for run in _stored_runs(results))
    elif isinstance(given, str | Path):
        if inside := runs_below(Path(given).expanduser()):
            raise InputError(f"{given}: is not a run. Name those inside it, such as {inside[-1]}.")
        if not (found := open_runs(given)):
            raise InputError(f"{given}: no run of this sweep has begun. Resume it first.")
        yield from found
    elif isinstance(given, list | tuple):
        for item in given:
            yield from _stored_runs(item)
    else:
        raise InputError(
            f"cannot compare this {type(given).__name__}. Give what `simulate` returned, or the "
            "folder of a run."
        )


def _rows(group: dict[str, Any], part: str) -> Iterator[dict[str, Any]]:
    for row in group[part]:
        ends = (*(row["interval"] or (None, None)), *(row["interval_s"] or (None, None)))
        single = {
            key: value for key, value in row.items() if not isinstance(value, list | dict | None)
        }
        yield group["values"] | single | dict(zip(_ENDS, ends, strict=True))
