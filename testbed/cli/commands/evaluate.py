"""`testbed evaluate`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli.options import (
    AsJson,
    Changes,
    Decoders,
    Jobs,
    Plugins,
    Recordings,
    ScenarioName,
    Traceback,
)
from testbed.cli.printing.console import counting, print_json, tell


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
    traceback: Traceback = False,
) -> None:
    """Score a scenario's decoders offline, on the repetitions that simulate holds out."""
    from testbed import api
    from testbed.cli.printing.scores import print_scores
    from testbed.experiment import load_plan

    plan = load_plan(
        scenario,
        recordings=recordings or (),
        decoders=decoders or (),
        changes=changes or (),
        plugins=plugins or (),
    )
    with counting("Fits") as advance:
        result = api.evaluate(plan, out=out, jobs=jobs, progress=advance)
    if as_json:
        print_json(result.to_json())
    else:
        print_scores(result)
    if out:
        tell(f"Wrote scores.json and the confusion matrices to {out}")
