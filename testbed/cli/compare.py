"""`testbed compare`"""

from pathlib import Path
from typing import Annotated

import typer

from testbed.cli.console import print_json, tell
from testbed.cli.options import AsJson
from testbed.errors import InputError


def compare(
    folders: Annotated[
        list[Path], typer.Argument(metavar="RUN", help="Folders of runs, or of sweeps.")
    ],
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE_OR_DIR",
            help="The report: an .html file, or a folder for report.html.",
            show_default="the first run's folder",
        ),
    ] = None,
) -> None:
    """Say which decoder is better and how sure that is, and write an HTML report."""
    from testbed.cli.verdicts import print_comparison
    from testbed.experiment import open_runs
    from testbed.experiment.stored import runs_below
    from testbed.report.comparison import compare_runs
    from testbed.report.publishing import publish, report_path

    runs = []
    for folder in folders:
        if inside := runs_below(folder):
            raise InputError(f"{folder}: is not a run. Name those inside it, such as {inside[-1]}.")
        if not (found := open_runs(folder)):
            raise InputError(f"{folder}: no run of this sweep has begun. Resume it first.")
        runs += found
    path = report_path(out or folders[0])
    document = compare_runs(runs)
    if as_json:
        print_json(document)
    else:
        print_comparison(document)

    from testbed.report.html import write_report

    publish(path, lambda draft: write_report(runs, document, draft))
    tell(f"Wrote {path}")
