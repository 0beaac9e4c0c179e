"""The `testbed` command. Commands import what they need when they run, so help is quick."""

import io
import shlex
import sys
import traceback
from typing import Annotated, Any

import typer

from testbed import __version__
from testbed.cli.commands import (
    analyze,
    compare,
    data,
    evaluate,
    hand,
    power,
    replay,
    simulate,
    train,
    tune,
)
from testbed.cli.printing.console import tell
from testbed.errors import FixableError, TestbedError, set_flags
from testbed.signals import unwinding_on_signals

__all__ = ["main"]

HELP = ["-h", "--help"]

app = typer.Typer(
    help="Find out how well an EMG decoder would let a person use a prosthetic hand.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"help_option_names": HELP},
    pretty_exceptions_enable=False,
)
app.command()(simulate.simulate)
app.command()(compare.compare)
app.command()(tune.tune)
app.command()(power.power)
app.command()(replay.replay)
app.command()(evaluate.evaluate)
app.command()(train.train)
app.add_typer(analyze.app, name="analyze")
app.add_typer(data.app, name="data")
app.add_typer(hand.app, name="hand")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ilimb-testbed {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _without_flag_types(command: Any) -> Any:
    """Typer's help would show `<bool>` beside each flag."""
    for parameter in command.get_params(typer.Context(command, help_option_names=HELP)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for below in getattr(command, "commands", {}).values():
        _without_flag_types(below)
    return command


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 done, 1 a fault, 2 bad input, 130 interrupted."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name that it cannot encode loses no result.
        sys.stdout.reconfigure(errors="backslashreplace")
    typed = sys.argv[1:] if arguments is None else arguments
    try:
        with unwinding_on_signals():  # That stops a hand, and takes worker processes along.
            _without_flag_types(typer.main.get_command(app))(arguments, prog_name="testbed")
    except FixableError as error:
        tell(f"error: {error.problem}", style="red")
        tell(f"This runs:\n  {shlex.join(['testbed', *typed, *set_flags(error.settings)])}")
        sys.exit(error.exit_status)
    except TestbedError as error:
        if "--traceback" in typed:
            tell("".join(traceback.format_exception(error)))
        tell(f"error: {error}", style="red")
        sys.exit(error.exit_status)
    except OSError as error:
        tell(f"error: {error}", style="red")
        sys.exit(1)
