"""Running one analysis on every fold of every recording."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from testbed.data.splits import Fold
from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.force.settings import ForceSettings
from testbed.decoders.grip.settings import GripSettings
from testbed.decoders.settings import FrontEndSettings
from testbed.errors import InputError
from testbed.experiment.evaluation import count_folds
from testbed.experiment.execution.batches import working_on
from testbed.experiment.execution.local import run_in_processes, usable_jobs
from testbed.experiment.execution.subjects import Subject, folds_of
from testbed.experiment.plan import Plan
from testbed.experiment.scenario import Scenario

if TYPE_CHECKING:
    from _typeshed import DataclassInstance


Found = TypeVar("Found", bound="DataclassInstance")


@dataclass(frozen=True)
class Study(Generic[Found]):
    """By recording: what each fold gave, and whether the EMG is synthetic."""

    folds: dict[str, list[Found]]
    synthetic: dict[str, bool]

    def summarise(self, summary: Callable[[Sequence[Found]], Any]) -> dict[str, Any]:
        """The summary of each recording's folds, and of all folds together."""
        return {
            "summary": summary([found for own in self.folds.values() for found in own]),
            "recordings": [
                {
                    "recording": name,
                    "synthetic": self.synthetic[name],
                    "summary": summary(own),
                    "folds": [asdict(found) for found in own],
                }
                for name, own in self.folds.items()
            ],
        }


def decoder_to_study(scenario: Scenario) -> tuple[str, FrontEndSettings]:
    """The scenario's first decoder that classifies features."""
    for name, choice in scenario.decoders.items():
        if choice.saved or choice.shuffle_labels or choice.fit_on:
            continue
        if isinstance(choice.settings, ActionSettings | ForceSettings | GripSettings):
            return name, choice.settings
    raise InputError(
        f"cannot analyse {', '.join(scenario.decoders)}: it takes a classifier of features that "
        "can be fitted afresh, with no `fit_on` of its own. Give --decoder lda, action or force."
    )


def run_study(
    plan: Plan,
    analyse: Callable[[Fold], Found],
    *,
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Study[Found]:
    """`on_progress` is told how many folds are done, and how many there are."""
    scenario = plan.scenario.model_copy(update={"decoders": {}})  # `analyse` brings its own.
    subjects = [
        Subject(scenario, source, fit_source=plan.fit_source, is_offline=True)
        for source in plan.sources
    ]
    counts: dict[str, int] = {}
    run_in_processes(count_folds, subjects, usable_jobs(jobs, len(subjects)), counts.update)
    units = [(subject, fold) for subject in subjects for fold in range(counts[subject.source.name])]
    done: dict[tuple[str, int], tuple[Found, bool]] = {}

    def keep(result: dict[tuple[str, int], tuple[Found, bool]]) -> None:
        done.update(result)
        if on_progress:
            on_progress(len(done), len(units))

    if on_progress:
        on_progress(0, len(units))
    run_in_processes(partial(_analyse_fold, analyse), units, usable_jobs(jobs, len(units)), keep)
    return Study(
        {
            s.source.name: [done[s.key, n][0] for n in range(counts[s.source.name])]
            for s in subjects
        },
        {s.source.name: done[s.key, 0][1] for s in subjects},
    )


def _analyse_fold(
    analyse: Callable[[Fold], Found], unit: tuple[Subject, int]
) -> dict[tuple[str, int], tuple[Found, bool]]:
    subject, number = unit
    with working_on(subject.source.name):
        fold = folds_of(subject)[number]
        return {(subject.key, number): (analyse(fold), fold.train.synthetic)}
