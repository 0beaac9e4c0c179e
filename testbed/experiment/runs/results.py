"""What came out of a run, and the ranking of its decoders."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import fmean, median
from typing import TYPE_CHECKING, Any, Self

from testbed.experiment.runs.captions import origin, who
from testbed.experiment.runs.display import frame_of, html_table
from testbed.live.rig import LiveReport
from testbed.tasks import measure_of
from testbed.tasks.base import Measure

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
COLUMNS = ("recording", "decoder", "trial", "fold", "outcome", "time_s", "unintended", "synthetic")


@dataclass(frozen=True)
class RecordingFacts:
    """`held_out` has the repetitions that the user plays in each fold.

    `checksum` is the SHA-256 of its samples and takes, whatever file they came in. `others` is
    that of the other people's, if a decoder is fitted on them.
    """

    name: str
    synthetic: bool
    held_out: tuple[tuple[int, ...], ...]
    checksum: str = ""
    fitted_on: str | None = None
    others: str = ""


@dataclass(frozen=True)
class Note:
    """Something that reading a recording (`decoder` is None) or fitting a decoder changed."""

    recording: str
    decoder: str | None
    text: str


@dataclass(frozen=True)
class TrialResult:
    """One trial.

    Attributes:
        recording, decoder, trial: whose it was, and its number from 0.
        outcome: `completed`, `dropped`, `crushed`, `timeout` or `aborted`.
        time_s: when it ended. A drop ends it early, so do not average this.
        unintended: how many grips began that the user did not mean; None where that cannot be told.
        fold: which repetitions were held out.
        synthetic: whether the EMG was.
        scores: the task's own.
        live: the timing of a trial in real time; else None.
        capped_time_s: `time_s` if it was completed, else the time limit; None if it was aborted.
        cause: why it failed, as "object, phase: trigger"; None if it did not.
        cause_kind: one word for the trigger, by which the report counts.
        virtual_user: whose trial it was, from 0; None for a person, and in runs before version 0.3.
        day, position: of the EMG that was played; None if not known, or if the arm took several.
        changes: the decoder's settings that an operator had changed by then.
    """

    recording: str
    decoder: str
    trial: int
    outcome: str
    time_s: float
    unintended: int | None
    fold: int
    synthetic: bool
    scores: dict[str, float] = field(default_factory=dict)
    live: LiveReport | None = None
    capped_time_s: float | None = None
    cause: str | None = None
    cause_kind: str | None = None
    virtual_user: int | None = None
    day: str | None = None
    position: str | None = None
    changes: dict[str, float] = field(default_factory=dict)

    def capped(self, time_limit_s: float) -> Self:
        """Fill in `capped_time_s`.

        Args:
            time_limit_s: the task's.

        Returns:
            A copy that has it.
        """
        times_s = {"completed": self.time_s, "aborted": None}
        return replace(self, capped_time_s=times_s.get(self.outcome, time_limit_s))

    def to_row(self) -> dict[str, Any]:
        """Its row in trials.csv."""
        named = {name: getattr(self, name) for name in COLUMNS}
        ending = {"capped_time_s": self.capped_time_s, "cause": self.cause}
        live = {"hand_followed": self.live.followed, **self.changes} if self.live else {}
        played = {name: getattr(self, name) for name in ("virtual_user", "day", "position")}
        return named | self.scores | ending | live | played


@dataclass(frozen=True)
class Summary:
    """One decoder over all recordings.

    Attributes:
        decoder, trials: its name, and how many trials it had.
        capped_time_s: the mean time, with every failed trial counted at the time limit.
        completion_rate: from 0 to 1.
        median_time_s: of completed trials; None when there are none.
        drops_per_trial, unintended_per_trial, crushes_per_trial: means.
        scores: the mean of each of the task's own scores.
    """

    decoder: str
    trials: int
    capped_time_s: float
    completion_rate: float
    median_time_s: float | None
    drops_per_trial: float
    unintended_per_trial: float | None
    crushes_per_trial: float
    scores: dict[str, float]

    def to_row(self) -> dict[str, Any]:
        """Its fields, with each of the task's scores as one."""
        return {
            name: value for name, value in asdict(self).items() if name != "scores"
        } | self.scores

    @classmethod
    def of(cls, trials: Sequence[TrialResult], time_limit_s: float) -> Self:
        """Sum up one decoder.

        Args:
            trials: its trials.
            time_limit_s: what a failure counts as.

        Returns:
            The summary.
        """
        times_s = [trial.time_s for trial in trials if trial.outcome == "completed"]
        failures = len(trials) - len(times_s)
        unintended = [trial.unintended for trial in trials if trial.unintended is not None]
        return cls(
            decoder=trials[0].decoder,
            trials=len(trials),
            capped_time_s=round(fmean(times_s + [time_limit_s] * failures), 6),
            completion_rate=len(times_s) / len(trials),
            median_time_s=round(median(times_s), 6) if times_s else None,
            drops_per_trial=fmean(trial.outcome == "dropped" for trial in trials),
            unintended_per_trial=fmean(unintended) if unintended else None,
            crushes_per_trial=fmean(trial.outcome == "crushed" for trial in trials),
            scores={name: fmean(t.scores[name] for t in trials) for name in trials[0].scores},
        )


@dataclass(frozen=True)
class Results:
    """What came out of a run. A notebook shows its `summary` as a table.

    Attributes:
        seed, time_limit_s, backend, source: as the scenario had them.
        user: the profile's name, `live` or `keys`.
        recordings: the name, folds and checksum of each.
        trials: in the order of the recordings, then the decoders, then their numbers.
        notes: what reading and fitting changed.
        stress: the keys of the scenario's `stress` that are set.
    """

    seed: int
    user: str
    time_limit_s: float
    recordings: tuple[RecordingFacts, ...]
    trials: tuple[TrialResult, ...]
    notes: tuple[Note, ...]
    backend: str = "sim"
    source: str = "replay"
    stress: dict[str, Any] = field(default_factory=dict)
    stored = None  # No field, so that it stays out of `asdict` and of comparisons.

    @property
    def measure(self) -> Measure:
        """What ranks the decoders. Its `name` is `capped_time_s`, or one of the task's scores."""
        return measure_of(self.trials[0].scores if self.trials else ())

    @property
    def summary(self) -> list[Summary]:
        """The decoders, best first. An aborted trial says nothing of its decoder."""
        by_decoder: dict[str, list[TrialResult]] = {}
        for trial in self.trials:
            if trial.outcome != "aborted":
                by_decoder.setdefault(trial.decoder, []).append(trial)
        summaries = (Summary.of(trials, self.time_limit_s) for trials in by_decoder.values())
        measure = self.measure
        return sorted(summaries, key=lambda summary: measure.sign * summary.to_row()[measure.name])

    @property
    def caption(self) -> str:
        """Where the EMG came from, how many trials there were, and who the user was."""
        synthetic = {recording.name: recording.synthetic for recording in self.recordings}
        count = self.summary[0].trials if self.summary else 0
        return (
            f"{origin(synthetic, live=self.source == 'lsl')}: "
            f"{count} trial{'s' * (count != 1)} per decoder, "
            f"{who(self.user, self.stress)}"
        )

    def to_frame(self) -> "DataFrame":
        """A pandas DataFrame with a row for each trial, and the columns of trials.csv."""
        return frame_of(trial.to_row() for trial in self.trials)

    def _repr_html_(self) -> str:
        notes = (
            f"{', '.join(filter(None, (note.recording, note.decoder)))}: {note.text}"
            for note in self.notes
        )
        rows = (row.to_row() for row in self.summary)
        if not self.measure.is_time:
            scores = ({"decoder": row.decoder} | row.scores for row in self.summary)
            return html_table(self.caption, scores, notes)
        caption = f"{self.caption}. Capped time counts a failure as {self.time_limit_s:g} s."
        return html_table(caption, rows, notes)

    def to_json(self) -> dict[str, Any]:
        """What `testbed simulate --json` prints."""
        return {
            "format": FORMAT,
            "synthetic": any(recording.synthetic for recording in self.recordings),
            "ranked_by": self.measure.name,
            "summary": [asdict(summary) for summary in self.summary],
            **asdict(self),
        }
