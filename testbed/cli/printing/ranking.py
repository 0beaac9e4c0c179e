"""Printing what came out of a run."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from testbed.cli.printing.console import out, print_json, tell
from testbed.cli.printing.tables import paragraph
from testbed.experiment import Results, Summary
from testbed.experiment.fitting import WARNING
from testbed.experiment.runs.captions import face
from testbed.experiment.runs.display import is_share
from testbed.experiment.runs.results import Note
from testbed.experiment.sweep import SweepResults, label_of
from testbed.tasks.pick_place.judge import KNOCKED_OVER
from testbed.text import plain

HEADINGS = {
    "throughput_bps": "Throughput\n(bit/s)",
    "overshoots": "Over-\nshoots",
    "blocks_per_minute": "Blocks\nper minute",
}


def print_results(results: Results, as_json: bool) -> None:
    if as_json:
        print_json(results.to_json())
    elif results.summary:
        print_ranking(results)
    for line in _live_lines(results):
        tell(line)
    print_notes(results)


def print_notes(results: Results) -> None:
    for line in _note_lines(results):
        tell(line, style="dim")


def print_ranking(results: Results) -> None:
    summary = results.summary
    columns = _columns(summary, results.measure.is_time)
    if astray := [t.decoder for t in results.trials if t.live and t.live.followed is False]:
        columns["Hand did\nnot follow"] = [str(astray.count(row.decoder)) for row in summary]
    _print_table(results.caption, {"Decoder": [row.decoder for row in summary]}, columns)
    _print_legend([results])


def print_sweep(sweep: SweepResults) -> None:
    """One ranking of every decoder under every value. Tasks with other scores have their own."""
    alike: dict[object, list[tuple[dict[str, Any], Results]]] = defaultdict(list)
    for values, results in sweep.runs:
        alike[tuple(results.summary[0].scores)].append((values, results))
    for runs in alike.values():
        measure, rows = runs[0][1].measure, {}
        for values, results in runs:
            for row in results.summary:  # Once, for a decoder that a key does not touch.
                own = {
                    k: v
                    for k, v in values.items()
                    if _decoder_of(k, results) in (None, row.decoder)
                }
                rows[row.decoder, label_of({_short(k, results): v for k, v in own.items()})] = row
        ranked = sorted(rows, key=lambda key: measure.sign * rows[key].to_row()[measure.name])
        columns = _columns([rows[key] for key in ranked], measure.is_time)
        texts = {"Decoder": [name for name, _ in ranked], "With": [own for _, own in ranked]}
        _print_table(
            _shared_caption([results for _, results in runs]), texts, dict([*columns.items()][:3])
        )
        _print_legend([results for _, results in runs])
    values, results = sweep.runs[0]
    tuned = {_decoder_of(key, results) for key in values} - {None}
    command = (
        f"testbed tune --decoder {shlex.quote(str(tuned.pop()))}"
        if len(tuned) == 1
        else "testbed tune"
    )
    paragraph(
        "The top row flatters: it was picked on these very trials, so part of its lead is luck.",
        f"`{command}` searches a decoder's settings, and tests the winner on fresh trials.",
    )


def _decoder_of(key: str, results: Results) -> str | None:
    """The one whose setting a swept key is."""
    names = (row.decoder for row in results.summary)
    return next((n for n in names if f"{key.lower()}.".startswith(f"decoders.{n.lower()}.")), None)


def _short(key: str, results: Results) -> str:
    name = _decoder_of(key, results)
    return (name and key[len(f"decoders.{name}.") :]) or key


def _shared_caption(runs: list[Results]) -> str:
    if len({results.caption for results in runs}) == 1:
        return runs[0].caption
    return face([facts.synthetic for results in runs for facts in results.recordings], "replay")


def _print_table(caption: str, texts: dict[str, list[str]], columns: dict[str, list[str]]) -> None:
    from rich import box
    from rich.table import Table

    padding = (0, 0, 0, 1) if len(columns) > 5 else (0, 1)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=padding)
    for heading in texts:
        table.add_column(heading, overflow="fold")
    for heading in columns:
        table.add_column(heading, justify="right", no_wrap=True)
    for cells in zip(*texts.values(), *columns.values(), strict=True):
        table.add_row(*map(plain, cells))
    out.print(plain(caption), end="\n\n")
    out.print(table)


def _print_legend(runs: list[Results]) -> None:
    if runs[0].measure.is_time:
        limit = " or ".join(dict.fromkeys(f"{results.time_limit_s:g} s" for results in runs))
        out.print(f"\nCapped time counts a failure as {limit}. The median is of completed trials.")


def _columns(summary: list[Summary], timed: bool) -> dict[str, list[str]]:
    def cells(values: Iterable[float | None], style: str) -> list[str]:
        return ["-" if value is None else format(value, style) for value in values]

    columns = {
        "Capped\ntime (s)": cells((row.capped_time_s for row in summary), ".1f"),
        "Completed": cells((row.completion_rate for row in summary), ".0%"),
        "Median\ntime (s)": cells((row.median_time_s for row in summary), ".1f"),
    }
    scores, columns = summary[0].scores, columns if timed else {}
    if not scores or KNOCKED_OVER in scores:  # There are objects.
        columns["Drops\nper trial"] = cells((row.drops_per_trial for row in summary), ".2f")
        if any(row.crushes_per_trial for row in summary):
            columns["Crushed"] = cells((row.crushes_per_trial for row in summary), ".0%")
        columns["Unintended\ngrips/trial"] = cells((r.unintended_per_trial for r in summary), ".1f")
    for name in scores:
        values = [row.scores[name] for row in summary]
        if name != KNOCKED_OVER or any(values):
            heading = HEADINGS.get(name, name.capitalize().replace("_", "\n"))
            columns[heading] = cells(values, ".0%" if is_share(name) else ".2f")
    return columns


def _note_lines(results: Results) -> list[str]:
    """Each note once, with whom it concerns when that is not everyone."""
    groups: dict[str, list[Note]] = {}
    for note in results.notes:
        if note.text.startswith("synthetic signals"):  # The table's heading says so.
            continue
        if note.text.startswith(WARNING):  # It has been told already.
            continue
        # A reader says the same of every subject, with other figures: one example will do.
        gist = note.text if note.decoder else re.sub(r"-?\d+", "", note.text)
        groups.setdefault(gist, []).append(note)
    fitted = {note.decoder for note in results.notes if note.decoder}
    lines = []
    for notes in groups.values():
        first, recordings = notes[0], len({note.recording for note in notes})
        decoders = {note.decoder for note in notes if note.decoder}
        scope = sorted(decoders) if decoders != fitted else []
        if any(note.text != first.text for note in notes):
            scope.append(f"{first.recording}; --json has {len(notes) - 1} more like it")
        elif recordings < len(results.recordings):
            scope.append(first.recording if recordings == 1 else f"{recordings} recordings")
        lines.append(f"note: {first.text}" + (f" ({', '.join(scope)})" if scope else ""))
    return lines


def _live_lines(results: Results) -> list[str]:
    reports = [trial.live for trial in results.trials if trial.live and trial.live.ticks]
    if not reports:
        return []
    missed, ticks = sum(r.missed_ticks for r in reports), sum(r.ticks for r in reports)
    jitter_ms = max(r.jitter.p99_ms for r in reports if r.jitter)
    lines = [
        f"Missed deadlines: {missed} of {ticks} ticks.",
        f"Tick jitter, p99 of the worst trial: {jitter_ms:.1f} ms.",
    ]
    if latencies_ms := [r.latency.p99_ms for r in reports if r.latency]:
        lines.append(
            f"Newest sample to command, p99 of the worst trial: {max(latencies_ms):.1f} ms."
        )
    compared = [r.disagreements for r in reports if r.disagreements is not None]
    seconds: dict[tuple[str, str], float] = defaultdict(float)
    digits: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for found in (found for trial in compared for found in trial):
        seconds[found.hand, found.twin] += found.duration_s
        digits[found.hand, found.twin][found.digit] = None
    if astray := sum(trial.live.followed is False for trial in results.trials if trial.live):
        lines.append(f"The real hand did not follow its commands in {astray} of the trials.")
    if compared and (seconds or not astray):
        lines.append("The hand's feedback and its twin " + ("disagreed:" if seconds else "agreed."))
    for (hand, twin), total_s in seconds.items():
        names = ", ".join(digits[hand, twin])
        lines.append(f"  hand {hand}, twin {twin}: {total_s:.1f} s in all ({names})")
    return lines
