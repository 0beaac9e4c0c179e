"""A search, and then the test of its winner."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from testbed.decoders import save_decoder
from testbed.errors import InputError
from testbed.experiment.execution.batches import inspect_subject
from testbed.experiment.execution.subjects import own_decoder, parts_of
from testbed.experiment.plan import Plan
from testbed.experiment.protocols import pooled
from testbed.experiment.runner import open_workers, run
from testbed.experiment.runs.results import Note, RecordingFacts, Results
from testbed.experiment.runs.writing import identity_of, new_manifest
from testbed.experiment.scenario import MAX_TRIALS, DecoderChoice
from testbed.experiment.tuning.journal import Journal
from testbed.experiment.tuning.search import HEAT, Candidate, Search
from testbed.experiment.tuning.space import Axis

TUNED, UNTUNED, BY_OFFLINE = "tuned", "untuned", "by offline score"
SEARCH_USERS = 4  # Practice costs most, and only the test needs enough users for a p value.
OTHER_USERS = 1_000_003  # Added to the seed in the search, so that the test's users are fresh.


@dataclass(frozen=True)
class Study:
    """Attributes:
    test: the plan that was run on the held-out repetitions, with `results`.
    """

    search: Search
    winner: Candidate
    test: Plan
    results: Results

    def save_winner(self, path: Path) -> None:
        """The very decoder that was tested: it has not met the held-out repetitions."""
        subject, choice = self.test.subjects()[0], self.test.scenario.decoders[TUNED]
        with threadpool_limits(1):
            fitted, train = own_decoder(subject, TUNED, 0), pooled(parts_of(subject, TUNED, 0))
        save_decoder(fitted, path, preset=choice.preset, settings=choice.settings, train=train)


def only_decoder(plan: Plan) -> tuple[str, DecoderChoice]:
    decoders = plan.scenario.decoders
    real = {name: one for name, one in decoders.items() if one.settings.reads_emg} or decoders
    if len(real) > 1:
        raise InputError(
            f"one decoder is tuned at a time. Add --decoder, with {' or '.join(real)}."
        )
    [(name, choice)] = real.items()
    if choice.saved:
        raise InputError(f"--decoder {name}: is trained already. Give a preset, such as lda.")
    if plan.scenario.is_live:
        raise InputError("a search needs the virtual user. Remove `backend` and `source`.")
    return name, choice


def with_enough_trials(plan: Plan) -> Plan:
    """Practice costs most, so each user may as well have time limits of half its length."""
    scenario = plan.scenario
    each = math.ceil(scenario.user.practice_s / 2 / scenario.task.time_limit_s)
    trials = min(max(scenario.trials, scenario.users * each), MAX_TRIALS)
    return replace(plan, scenario=scenario.model_copy(update={"trials": trials}))


def run_study(
    plan: Plan,
    space: dict[str, Axis],
    budget: int,
    folder: Path | None,
    advance: Callable[[int], None],
    *,
    jobs: int | None,
    scheduler: str | None,
    warn: Callable[[str], None],
) -> Study:
    """`advance` is told how many candidates are done. The test counts as one more."""
    _, choice = only_decoder(plan)
    changes = {"decoders": {UNTUNED: choice}, "seed": plan.scenario.seed + OTHER_USERS}
    if "users" not in plan.scenario.model_fields_set:
        changes["users"] = SEARCH_USERS
    scenario = plan.scenario.model_copy(update=changes)
    subjects = replace(plan, scenario=scenario, stage="search").subjects()
    with closing(open_workers(jobs, HEAT * plan.total_trials, scheduler)) as workers:
        found: list[tuple[RecordingFacts, list[Note]]] = []
        workers.inspect(inspect_subject, subjects, found.append)
        facts = [next(f for f, _ in found if f.name == one.source.name) for one in subjects]
        identity = identity_of(new_manifest(scenario, facts), {UNTUNED})
        identity |= {"seed": plan.scenario.seed, "trials": scenario.trials}
        identity["search"] = {key: axis.to_json() for key, axis in space.items()}
        journal = Journal(folder, identity)
        search = Search([*zip(subjects, facts, strict=True)], space, journal, workers)
        winner = search.run(budget, advance)
    decoders = {TUNED: winner.choice, UNTUNED: choice}
    if (rival := search.offline_leader) and rival.values not in (
        winner.values,
        search.untuned.values,
    ):
        decoders[BY_OFFLINE] = rival.choice
    test = replace(
        plan, scenario=plan.scenario.model_copy(update={"decoders": decoders}), stage="test"
    )
    kept = folder and folder / f"held-out-{budget}"
    results = run(test, jobs=jobs, scheduler=scheduler, out=kept, traced=True, warn=warn)
    advance(budget + 1)
    return Study(search, winner, test, results)
