"""The arguments and options that several commands take."""

from typing import Annotated

import typer

DEVICES, STUDIES = "Devices", "Larger studies"  # Headings in --help.

ScenarioName = Annotated[
    str, typer.Argument(help="A YAML file, or a bundled name such as pick_place.")
]
Recordings = Annotated[
    list[str] | None,
    typer.Option(
        "--recording",
        metavar="PATH",
        help="A file, a folder, or a name from `testbed data list`. Repeatable.",
    ),
]
Decoders = Annotated[
    list[str] | None,
    typer.Option(
        "--decoder",
        metavar="NAME",
        help="A preset such as lda, a name in the scenario, or a saved file. Repeatable.",
    ),
]
Plugins = Annotated[
    list[str] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Your own decoder: FILE.py, FILE.py:Class or module:Class. Repeatable.",
    ),
]
Trials = Annotated[
    int | None, typer.Option(metavar="N", help="Trials for each recording and decoder.")
]
Users = Annotated[
    int | None, typer.Option(metavar="N", help="Virtual users who share a recording's trials.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="The same seed gives the same trials.")]
User = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The virtual users' profile: trained, novice or rigid."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.", rich_help_panel=STUDIES),
]
Traceback = Annotated[  # `main` acts on it.
    bool, typer.Option("--traceback", help="After an error, show the calls that led to it.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change any scenario field, as in decoders.rda-reject.vote=5. Repeatable.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="How many processes.", show_default="all cores"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the full results as JSON.")]
CanInterface = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A python-can interface such as socketcan or pcan; or emulator.",
        rich_help_panel=DEVICES,
    ),
]
CanChannel = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="Such as can0, PCAN_USBBUS1 or /dev/ttyACM0.",
        rich_help_panel=DEVICES,
    ),
]
