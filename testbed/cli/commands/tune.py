"""`testbed tune`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli import options


def tune(
    scenario: options.ScenarioName,
    decoder: Annotated[
        str | None, typer.Option(metavar="NAME", help="A preset, or a name in the scenario.")
    ] = None,
    searches: Annotated[
        list[str] | None,
        typer.Option(
            "--search",
            metavar="KEY=LOW..HIGH",
            help="One of the decoder's keys, with a range or with values A,B,C. Repeatable.",
        ),
    ] = None,
    budget: Annotated[int, typer.Option(metavar="N", help="How many candidates to try.")] = 30,
    each: Annotated[
        bool, typer.Option("--each", help="Find a setting for each person, not one for all.")
    ] = False,
    recordings: options.Recordings = None,
    plugins: options.Plugins = None,
    trials: options.Trials = None,
    users: options.Users = None,
    seed: options.Seed = None,
    user: options.User = None,
    changes: options.Changes = None,
    jobs: options.Jobs = None,
    as_json: options.AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="For the winner and the report. If it holds part of this search, that is resumed.",
            show_default="runs/DATE",
        ),
    ] = None,
    scheduler: options.Scheduler = None,
    traceback: options.Traceback = False,
) -> None:
    """Search a decoder's settings in closed loop, and test the winner on held-out repetitions."""
    from testbed import api
    from testbed.cli.commands.running import resumable
    from testbed.cli.printing.console import counting, print_json, tell
    from testbed.cli.printing.studies import print_tuning
    from testbed.experiment import load_plan
    from testbed.experiment.runs.folder import run_folder
    from testbed.experiment.tuning.study import with_enough_trials

    given = {"recordings": recordings or (), "plugins": plugins or (), "changes": changes or ()}
    plan = load_plan(
        scenario,
        decoders=decoder or (),
        trials=trials,
        users=users,
        seed=seed,
        user=user,
        **given,  # type: ignore[arg-type]
    )
    if trials is None and not any(one.lower().startswith("trials") for one in changes or ()):
        plan = with_enough_trials(plan)
    with run_folder(out) as folder, resumable(folder), counting("Candidates") as advance:
        tuning = api.tune(
            plan,
            search=searches,
            budget=budget,
            each=each,
            out=folder,
            jobs=jobs,
            scheduler=scheduler,
            progress=advance,
            tell=tell,
        )
    (print_json if as_json else print_tuning)(tuning.to_json())
    tell(f"Wrote {folder / 'report.html'}")
