"""Tuning a decoder in closed loop."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from testbed.api.studies import Progress, plan_loader, reporter
from testbed.arguments import checked
from testbed.decoders.plugins.objects import ObjectPlugin
from testbed.errors import InputError
from testbed.experiment import Plan, Results, Scenario
from testbed.experiment.objects import choice_block
from testbed.experiment.runs.display import frame_of, html_table
from testbed.experiment.runs.folder import locked, require_empty, run_folder, write_json
from testbed.experiment.tuning.space import read_space
from testbed.experiment.tuning.study import (
    TUNED,
    Study,
    only_decoder,
    run_study,
    with_enough_trials,
)
from testbed.report.publishing import REPORT, publish

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_BUDGET = 10_000
BLOCK, SAVED = "tuned.yaml", "tuned.decoder"


@dataclass(frozen=True)
class Tuning:
    """What a search found, and what that gained on held-out repetitions.

    Attributes:
        document: what `testbed tune --json` prints.
        held_out: the run of `tuned` against `untuned`: one, or one for each person.
    """

    document: dict[str, Any]
    held_out: tuple[Results, ...] = field(repr=False)

    @property
    def best(self) -> dict[str, Any]:
        """The winning values, by key. With `each`, those by recording."""
        return dict(self.document["best"])

    @property
    def gain(self) -> dict[str, Any]:
        """Its `mean` and 95% `interval`, in the task's measure. Above 0, tuning helped."""
        return dict(self.document["gain"])

    def to_json(self) -> dict[str, Any]:
        """The `document`."""
        return self.document

    def to_frame(self) -> "DataFrame":
        """A pandas DataFrame with a row for each candidate. Its scores flatter the best."""
        return frame_of(
            {"recordings": ", ".join(search["recordings"])}
            | one["settings"]
            | {name: value for name, value in one.items() if name != "settings"}
            for search in self.document["searches"]
            for one in search["candidates"]
        )

    def _repr_html_(self) -> str:
        rows = [search["best"] for search in self.document["searches"]]
        caption = f"{self.document['caption']}. {self.document['verdict']}"
        return html_table(caption, rows, self.document["notes"])


@checked
def tune(
    scenario: str | Path | Scenario | Plan = "pick_place",
    *,
    decoder: Any = None,
    search: Any = None,
    budget: int = 30,
    each: bool = False,
    recordings: Any = None,
    trials: int | None = None,
    users: int | None = None,
    seed: int | None = None,
    user: str | None = None,
    settings: Mapping[str, Any] | None = None,
    plugins: Sequence[str | Path] = (),
    out: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = True,
    tell: Callable[[str], None] | None = None,
) -> Tuning:
    """Search a decoder's settings on the training repetitions, and test the winner on the others.

    Args:
        decoder: one, in any form that `simulate` takes.
        search: by the decoder's key, a `(low, high)` range or a list of values, as in
            `{"window_s": (0.05, 0.5), "vote": [1, 5]}`.
        budget: how many candidates to try.
        each: find a setting for each person, in place of one for all.
        trials: for each person and candidate. By default, 80 in the target test, and 16 in pick and
            place.
        out: a folder for the search, the winner and the report, or to resume from.
        scenario, recordings, users, seed, user, settings, plugins: as for `simulate`.
        jobs, scheduler, progress, tell: likewise.

    Returns:
        A `Tuning`.
    """
    from testbed.report.tuning import describe

    if isinstance(budget, bool) or budget not in range(1, MAX_BUDGET + 1):
        raise InputError(f"--budget {budget}: give a whole number from 1 to {MAX_BUDGET:,}.")
    is_block = isinstance(decoder, Mapping) and "preset" in decoder
    decoders = {str(decoder["preset"]): decoder} if is_block else decoder
    named = {"trials": trials, "seed": seed, "user": user, "users": users}
    plan = plan_loader(scenario, recordings, decoders, plugins, named, settings)([])
    if not (isinstance(scenario, Plan) or trials or "trials" in (settings or {})):
        plan = with_enough_trials(plan)
    name, choice = only_decoder(plan)
    space, budget = read_space(search, name, choice), int(budget)
    plans = [replace(plan, sources=(one,), pool=plan.sources) for one in plan.sources]
    plans = plans if each else [plan]
    report, steps = reporter("Candidates", progress), budget + 1
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(run_folder(Path(out).expanduser()))
        if folder:
            stack.enter_context(locked(folder))
        folders = _folders(folder, len(plans)) if each else [folder]
        studies = []
        for place, (one, own) in enumerate(zip(plans, folders, strict=True)):

            def advance(done: int, before: int = place * steps) -> None:
                report(before + done, len(plans) * steps)

            warn = tell or partial(print, file=sys.stderr)
            studies.append(
                run_study(
                    one, space, budget, own, advance, jobs=jobs, scheduler=scheduler, warn=warn
                )
            )
        document = describe(name, space, studies, each)
        if folder:
            publish(folder / REPORT, partial(_write_files, document, studies, folder, folders))
    return Tuning(document, tuple(study.results for study in studies))


def _folders(folder: Path | None, people: int) -> list[Path | None]:
    if folder and not (folder / "person-1").is_dir():
        require_empty(folder)
    return [folder and folder / f"person-{number + 1}" for number in range(people)]


def _write_files(
    document: dict[str, Any],
    studies: Sequence[Study],
    folder: Path,
    folders: Sequence[Path | None],
    report: Path,
) -> None:
    """Beside the draft of the `report`, as they will lie in `folder`."""
    from testbed.report.html import write_tuning_report

    for study, search, own in zip(studies, document["searches"], folders, strict=True):
        assert own is not None
        draft, choice = report.parent / own.relative_to(folder), study.test.scenario.decoders[TUNED]
        draft.mkdir(exist_ok=True)
        block = {"decoders": {f"{document['decoder']}-tuned": choice_block(choice, {})}}
        (draft / BLOCK).write_text(yaml.safe_dump(block, sort_keys=False), encoding="utf-8")
        search["block"] = str(own / BLOCK)
        is_object = isinstance(getattr(choice.settings, "plugin", None), ObjectPlugin)
        if len(study.test.sources) == 1 and choice.settings.reads_emg and not is_object:
            try:
                study.save_winner(draft / SAVED)
                search["saved"] = str(own / SAVED)
            except InputError as error:
                document["notes"].append(f"The winner is not saved. {error}")
    write_json(report.with_name("tuning.json"), document)
    write_tuning_report(document, report)
