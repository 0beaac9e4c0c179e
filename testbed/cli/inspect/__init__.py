"""`testbed data inspect`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli.console import print_json, say, tell
from testbed.errors import InputError

__all__ = ["inspect"]


def inspect(
    path: Annotated[str, typer.Argument(help="A file, folder, manifest or catalogue name.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON document.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the channels: a new .png or .svg.")
    ] = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draft a manifest: a new .yaml.")
    ] = None,
) -> None:
    """Show what a recording holds, what is wrong with it, and which scenarios it can run."""
    from testbed.cli.inspect.facts import facts_of, show
    from testbed.cli.inspect.survey import surveys

    _check_new("--plot", plot, (".png", ".svg"))
    _check_new("--manifest", manifest, (".yaml", ".yml"))
    remaining = surveys(path)
    first = next(remaining)
    recordings = [facts_of(first), *map(facts_of, remaining)]
    if manifest and first.draft is None:
        raise InputError(f"{path}: is described already, so has no draft. Leave --manifest out.")
    if as_json:
        print_json({"format": 1, **recordings[0], "recordings": recordings})
    else:
        show(recordings)
    if manifest and first.draft:
        with manifest.open("x", encoding="utf-8") as file:
            file.write(first.draft.text(manifest.parent))
        tell(f"Drafted {manifest}. Complete it, then inspect it in place of {path}.")
    elif first.missing and first.draft and not as_json:
        say("\nA manifest can supply what is missing. `--manifest FILE.yaml` saves this draft:\n")
        say(first.draft.text(Path()).rstrip())
    if plot and not first.emg.size:
        tell(f"{plot} was not drawn: there is no EMG.")
    elif plot:
        from testbed.report.signals import draw_signals
        from testbed.report.style import save_figure

        faults = {fault["channel"] - 1: fault["kind"] for fault in recordings[0]["faults"]}
        takes = first.recording.takes if first.recording else ()
        figure = draw_signals(first.name, first.emg, first.rate_hz, first.names, takes, faults)
        save_figure(figure, plot)
        tell(f"Drew {first.name} in {plot}.")


def _check_new(option: str, path: Path | None, suffixes: tuple[str, ...]) -> None:
    if path is None:
        return
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{option} {path}: end the name in {' or '.join(suffixes)}.")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path}: already exists. Give {option} a new name.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
