"""Offline scores of a plan's decoders, on the folds that its trials would use."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from testbed.arguments import checked
from testbed.data.inspection.faults import fault_notes
from testbed.data.splits import Fold
from testbed.decoders import SavedDecoder
from testbed.decoders.storage.training import fingerprint
from testbed.errors import InputError
from testbed.experiment.execution.batches import working_on
from testbed.experiment.execution.local import run_in_processes, usable_jobs
from testbed.experiment.execution.subjects import Subject, check_protocols, folds_of, own_decoder
from testbed.experiment.fitting import condition_scores, level_warnings, score_decoder
from testbed.experiment.plan import Plan
from testbed.experiment.runs.captions import origin
from testbed.experiment.runs.display import frame_of, html_table
from testbed.scoring.scores import Scores, mean_by_condition, merge_scores

__all__ = ["Evaluation", "ScoreRow", "evaluate"]

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1


@dataclass(frozen=True, eq=False)
class ScoreRow:
    """One decoder on one recording: metrics averaged over the folds, and confusions summed.

    `conditions` has the `metrics` of each `day` and `position`, where the takes know them.
    """

    recording: str
    decoder: str
    scores: Scores
    synthetic: bool
    held_out: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...]
    conditions: tuple[dict[str, Any], ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "recording": self.recording,
            "decoder": self.decoder,
            **self.scores.metrics,
            "synthetic": self.synthetic,
            "held_out": self.held_out,
            "notes": self.notes,
            "conditions": self.conditions,
            "confusions": {
                output: {"classes": confusion.classes, "counts": confusion.counts.tolist()}
                for output, confusion in self.scores.confusions.items()
            },
        }


@dataclass(frozen=True)
class Evaluation:
    """Offline scores. A notebook shows them as a table.

    Attributes:
        rows: one for each recording and decoder, with its `scores`, in the plan's order.
    """

    rows: tuple[ScoreRow, ...]

    def to_json(self) -> dict[str, Any]:
        """What `testbed evaluate --json` prints."""
        return {"format": FORMAT, "scores": [row.to_json() for row in self.rows]}

    def to_frame(self) -> "DataFrame":
        """A pandas DataFrame with a row for each recording and decoder, and a column per metric."""
        return frame_of(self._table())

    @property
    def caption(self) -> str:
        """Where the EMG came from, and what was scored."""
        synthetic = {row.recording: row.synthetic for row in self.rows}
        return f"{origin(synthetic)}: held-out repetitions, mean over folds"

    def _table(self) -> list[dict[str, Any]]:
        facts = ("recording", "decoder", "synthetic")
        return [
            {name: getattr(row, name) for name in facts} | row.scores.metrics for row in self.rows
        ]

    def _repr_html_(self) -> str:
        notes = (f"{r.recording}, {r.decoder}: {note}" for r in self.rows for note in r.notes)
        return html_table(self.caption, self._table(), notes)


@checked
def evaluate(
    plan: Plan,
    *,
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Evaluation:
    """Fit and score a plan's decoders on every fold. `ideal` reads no EMG, and is left out.

    Args:
        plan: from `load_plan`.
        jobs: how many processes; by default, one for each core.
        on_progress: told how many fits are done, and how many there are.

    Returns:
        A row for each recording and decoder.
    """
    choices = plan.scenario.decoders.items()
    decoders = [name for name, choice in choices if choice.settings.reads_emg]
    subjects = [replace(subject, is_offline=True) for subject in plan.subjects()]
    jobs = usable_jobs(jobs, 3 * len(subjects) * len(decoders))
    fold_counts: dict[str, int] = {}
    # Every recording is checked first, so that a bad one cannot end a long run near its end.
    run_in_processes(count_folds, subjects, jobs, fold_counts.update)
    fits = [
        (subject, decoder, fold)
        for subject in subjects
        for fold in range(fold_counts[subject.source.name])
        for decoder in decoders
    ]
    rows: list[tuple[int, ScoreRow]] = []

    def keep(row: tuple[int, ScoreRow]) -> None:
        rows.append(row)
        if on_progress:
            on_progress(len(rows), len(fits))

    run_in_processes(_score_fold, fits, jobs, keep)
    by_pair = defaultdict(list)
    for _, row in sorted(rows, key=lambda pair: pair[0]):  # They arrive in any order.
        by_pair[row.recording, row.decoder].append(row)
    return Evaluation(
        tuple(_merge_rows(by_pair[s.name, decoder]) for s in plan.sources for decoder in decoders)
    )


def _merge_rows(rows: Sequence[ScoreRow]) -> ScoreRow:
    return ScoreRow(
        rows[0].recording,
        rows[0].decoder,
        merge_scores([row.scores for row in rows]),
        rows[0].synthetic,
        tuple(repetitions for row in rows for repetitions in row.held_out),
        tuple(dict.fromkeys(note for row in rows for note in row.notes)),
        tuple(mean_by_condition(one for row in rows for one in row.conditions)),
    )


def count_folds(subject: Subject) -> dict[str, int]:
    """The subject's name and its number of folds. Refuses a recording that does not suit."""
    with working_on(subject.source.name):
        folds = folds_of(subject)
        check_protocols(subject)
        for choice in subject.scenario.decoders.values():
            if choice.saved:
                _check_saved(choice.saved, folds)
    return {subject.source.name: len(folds)}


def _check_saved(saved: SavedDecoder, folds: Sequence[Fold]) -> None:
    for test in (fold.held_out for fold in folds):
        saved.training.check_signals(
            str(saved.path), test.name, test.rate_hz, test.channels, test.imu_columns
        )
        for take in test.takes:
            if fingerprint(test, take) in saved.training.fingerprints:
                raise InputError(
                    f"{test.name}: repetition {take.repetition} would be scored, but {saved.path} "
                    "was trained on it. Train with --hold-out N and evaluate with "
                    "--set held_out=N, or use another recording."
                )


def _score_fold(fit: tuple[Subject, str, int]) -> tuple[int, ScoreRow]:
    subject, name, number = fit
    scenario, recording = subject.scenario, subject.source.name
    with working_on(f"{recording}, {name}"):
        fold = folds_of(subject)[number]
        spare, test = partial(own_decoder, subject, name, number), fold.held_out
        scores = score_decoder(decoder := spare(), test, scenario)
        conditions = condition_scores(spare, test, scores, scenario)
    faults = [] if number else fault_notes(test, fold.train)  # The folds share their signals.
    notes = (*test.notes, *faults, *decoder.notes, *level_warnings(scenario, fold))
    return number, ScoreRow(
        recording, name, scores, test.synthetic, (test.repetitions,), notes, conditions
    )
