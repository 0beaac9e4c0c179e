"""`testbed power`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli.options import AsJson


def power(
    folders: Annotated[list[Path], typer.Argument(metavar="RUN", help="Folders of runs.")],
    trials: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            help="A participant's trials with each decoder. Repeatable.",
            show_default="5, 10, 20 and 40",
        ),
    ] = None,
    wanted: Annotated[
        float, typer.Option("--power", metavar="SHARE", help="The chance of finding a difference.")
    ] = 0.8,
    alpha: Annotated[float, typer.Option(metavar="P", help="The test's level.")] = 0.05,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The figure: .png or .svg.", show_default="RUN/power.png"
        ),
    ] = None,
) -> None:
    """Say how many participants and trials a real study would need to find each difference."""
    from testbed import api
    from testbed.cli.printing.console import print_json, tell
    from testbed.cli.printing.studies import print_power

    path = out or folders[0] / "power.png"
    document = api.power(folders, trials=trials or (), power=wanted, alpha=alpha, out=path)
    (print_json if as_json else print_power)(document)
    tell(f"Wrote {path}")
