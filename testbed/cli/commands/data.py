"""`testbed data ...`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli.commands import inspect, streams
from testbed.cli.printing.console import out, progress_bar, say, tell
from testbed.errors import InputError, unknown_name

app = typer.Typer(help="Find, fetch, inspect, make and stream recordings.", no_args_is_help=True)


@app.command("list")
def list_recordings() -> None:
    """Show the recordings that can be given by name."""
    from rich.table import Table

    from testbed.data.datasets.catalogue import bundled_recipes, cache_folder, public_sets
    from testbed.data.synthesis import read_recipe

    table = Table("Name", "State", "Contents", box=None, pad_edge=False)
    for name, path in bundled_recipes().items():
        table.add_row(name, "built in", read_recipe(path).description)
    for name, public in public_sets().items():
        state = f"{public.fetched}/{len(public.checksums)} fetched"
        table.add_row(name, state, f"{public.description}\n{public.credit}\n{public.licence}")
    out.print(table)
    say(f"`testbed data fetch NAME` downloads a set to {cache_folder()}")


@app.command()
def fetch(
    name: Annotated[
        str, typer.Argument(help="A set from `testbed data list`, or part of one: biopatrec/1-10.")
    ],
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="A web folder that has the same files.")
    ] = None,
) -> None:
    """Download a public set and verify its checksums. TESTBED_CACHE chooses the folder."""
    from testbed.data.datasets.catalogue import bundled_recipes, public_sets
    from testbed.data.datasets.fetch import fetch_file

    if name.lower() in bundled_recipes():
        say(f"{name} is built in: there is nothing to download.")
        return
    set_name, _, subjects = name.lower().partition("/")
    public = public_sets().get(set_name)
    if public is None:
        raise InputError(unknown_name("public set", name, public_sets()))
    if not (files := public.files_of(subjects)):
        first, *_, last = known = public.subjects
        gaps = f": {', '.join(known)}" * (len(known) <= int(last) - int(first))
        raise InputError(f"{name}: no such subjects. Give some of {set_name}/{first}-{last}{gaps}.")
    tell(f"{public.credit}. Licence: {public.licence}.")
    with progress_bar() as progress:
        for file in progress.track(files, description=f"Fetching {public.name}"):
            fetch_file(public, file, mirror)
    say(f"{len(files)} files verified in {public.folder}")
    say(f"Use them with --recording {name.lower()}")


@app.command()
def synth(
    file: Annotated[Path, typer.Option("--out", metavar="FILE", help="The new .npz file.")],
    recipe: Annotated[str, typer.Argument(help="A YAML file, or a built-in name.")] = "synthetic",
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Replaces the recipe's seed.")
    ] = None,
) -> None:
    """Write a synthetic recording to a file."""
    from testbed.data import save_recording
    from testbed.data.datasets.catalogue import find_recipe
    from testbed.data.synthesis import read_recipe, synthesise

    described = read_recipe(find_recipe(recipe), seed)
    recording = synthesise(described)
    if described.people > 1:
        tell(f"note: this is the first of its {described.people} people")
    save_recording(recording, file)
    say(
        f"{file}: synthetic, {recording.channels} channels at {recording.rate_hz:g} Hz, "
        f"{len(recording.movements)} movements x {len(recording.repetitions)} repetitions"
    )


app.command()(inspect.inspect)
app.command()(streams.record)
app.command()(streams.stream)
