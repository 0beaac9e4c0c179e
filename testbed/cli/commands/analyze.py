"""`testbed analyze`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from testbed.cli.options import AsJson, Changes, Jobs, Recordings, ScenarioName
from testbed.cli.printing.console import counting, print_json, tell
from testbed.files import free_name, require_new

app = typer.Typer(
    help="Study a decoder's features, sensors, chain order or classifier, offline.",
    no_args_is_help=True,
)

DecoderName = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A preset or a name in the scenario.",
        show_default="the scenario's first that suits",
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A new .png or .svg.", show_default="a new PNG here"),
]
Limit = Annotated[int, typer.Option(metavar="N", min=1, help="Stop after choosing this many.")]
MaxWindows = Annotated[
    int, typer.Option(metavar="N", min=100, help="Thin the training windows to this many.")
]


@app.command()
def features(
    scenario: ScenarioName = "pick_place",
    recording: Recordings = None,
    decoder: DecoderName = None,
    feature: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A candidate. Repeatable.", show_default="all"),
    ] = None,
    limit: Limit = 16,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Plot = None,
) -> None:
    """Rank EMG features by forward selection with LDA."""
    asked = (scenario, recording, decoder, changes, jobs)
    _run("features", *asked, as_json, out, candidates=feature or (), limit=limit)


@app.command()
def sensors(
    scenario: ScenarioName = "pick_place",
    recording: Recordings = None,
    decoder: DecoderName = None,
    limit: Limit = 16,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Plot = None,
) -> None:
    """Choose sensors by forward selection with LDA, and score each count."""
    asked = (scenario, recording, decoder, changes, jobs)
    _run("sensors", *asked, as_json, out, limit=limit)


@app.command()
def chains(
    scenario: ScenarioName = "pick_place",
    recording: Recordings = None,
    decoder: Annotated[str, typer.Option(metavar="NAME", help="An action decoder.")] = "action",
    orders: Annotated[
        int, typer.Option(metavar="N", min=1, max=720, help="Try a random sample of this many.")
    ] = 720,
    max_windows: MaxWindows = 4000,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Plot = None,
) -> None:
    """Score every order of a chain of digit classifiers, beside independent ones."""
    asked = (scenario, recording, decoder, changes, jobs)
    _run("chains", *asked, as_json, out, limit=orders, max_windows=max_windows)


@app.command()
def classifiers(
    scenario: ScenarioName = "pick_place",
    recording: Recordings = None,
    decoder: DecoderName = None,
    classifier: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One to try. Repeatable.", show_default="the paper's"),
    ] = None,
    max_windows: MaxWindows = 2000,
    changes: Changes = None,
    jobs: Jobs = None,
    as_json: AsJson = False,
    out: Plot = None,
) -> None:
    """Compare classifiers on the same features, with paired tests across recordings."""
    asked = (scenario, recording, decoder, changes, jobs)
    _run("classifiers", *asked, as_json, out, candidates=classifier or (), max_windows=max_windows)


def _run(
    kind: str,
    scenario: str,
    recordings: list[str] | None,
    decoder: str | None,
    changes: list[str] | None,
    jobs: int | None,
    as_json: bool,
    out: Path | None,
    **options: Any,
) -> None:
    from testbed.api import analyze
    from testbed.cli.printing.analyses import print_analysis
    from testbed.experiment.runs.captions import origin
    from testbed.report.figures.analyses import analysis_figure
    from testbed.report.figures.style import FIGURE_SUFFIXES, save_figure

    if out:
        require_new(out, *FIGURE_SUFFIXES)
    options |= {"recordings": recordings, "decoder": decoder, "changes": changes or ()}
    with counting("Folds") as advance:
        document = analyze(kind, scenario, jobs=jobs, on_progress=advance, **options)
    source = origin({one["recording"]: one["synthetic"] for one in document["recordings"]})
    title = f"{source}: {kind} for the {document['decoder']} decoder"
    if as_json:
        print_json(document)
    else:
        print_analysis(title, document)
    path = out or free_name(Path(f"{kind}.png"))
    save_figure(analysis_figure(title, document), path)
    tell(f"Wrote {path}")
