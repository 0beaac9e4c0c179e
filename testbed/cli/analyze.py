"""`testbed analyze`"""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from testbed.cli import console
from testbed.cli.analysis_tables import print_chains, print_classifiers, print_selection
from testbed.cli.console import plain, print_json, tell
from testbed.cli.options import AsJson, Changes, Jobs, Recordings, ScenarioName
from testbed.cli.progress import counting
from testbed.cli.tables import WIDTH
from testbed.errors import InputError, unknown_name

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
    from testbed.emg import FEATURES
    from testbed.experiment.analysis.selection import rank_features, summarise_selections

    names = list(dict.fromkeys(name.strip().lower() for name in feature or FEATURES))
    for name in names:
        if name not in FEATURES:
            raise InputError(f"--feature: {unknown_name('feature', name, FEATURES)}")
    run = _Analysis("features", scenario, recording, decoder, changes, out)
    analyse = partial(rank_features, run.settings, names=names, limit=limit)
    run.show(run.compute(analyse, summarise_selections, jobs), print_selection, as_json)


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
    from testbed.experiment.analysis.selection import select_sensors, summarise_selections

    run = _Analysis("sensors", scenario, recording, decoder, changes, out)
    analyse = partial(select_sensors, run.settings, limit=limit)
    run.show(run.compute(analyse, summarise_selections, jobs), print_selection, as_json)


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
    from testbed.decoders.action.settings import ActionSettings
    from testbed.experiment.analysis.chains import sample_orders, score_chains, summarise_chains

    run = _Analysis("chains", scenario, recording, decoder, changes, out)
    if not isinstance(run.settings, ActionSettings):
        raise InputError(f"--decoder: {decoder} has one output, so no chain. Choose action.")
    tried = sample_orders(orders, run.plan.scenario.seed)
    analyse = partial(score_chains, run.settings, orders=tried, max_windows=max_windows)
    document = run.compute(analyse, partial(summarise_chains, orders=tried), jobs)
    run.show(document | {"max_windows": max_windows}, print_chains, as_json)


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
    from testbed.config import Document
    from testbed.decoders.classifiers import ClassifierChoice
    from testbed.experiment.analysis import classifiers as study
    from testbed.report.statistics import compare_pairs

    run = _Analysis("classifiers", scenario, recording, decoder, changes, out)
    choices = [
        ClassifierChoice.model_validate(name) for name in study.usual_classifiers(run.settings)
    ]
    if classifier:
        typed = (text if "{" in text else f"name: {text}" for text in classifier)
        choices = [Document(text, "--classifier").validate(ClassifierChoice) for text in typed]
    analyse = partial(
        study.score_classifiers,
        run.settings,
        choices=choices,
        max_windows=max_windows,
        seed=run.plan.scenario.seed,
    )
    document = run.compute(analyse, study.summarise_classifiers, jobs)
    by_subject = {
        name: [one["summary"][name]["f1_macro"] for one in document["recordings"]]
        for name in document["summary"]
    }
    tests = [asdict(test) for test in compare_pairs(by_subject)]
    run.show(document | {"max_windows": max_windows, "tests": tests}, print_classifiers, as_json)


class _Analysis:
    """What the four commands share. All input is checked before any work is done."""

    def __init__(
        self,
        kind: str,
        scenario: str,
        recordings: Sequence[str] | None,
        decoder: str | None,
        changes: Sequence[str] | None,
        out: Path | None,
    ) -> None:
        from testbed.experiment import load_plan
        from testbed.experiment.analysis.study import decoder_to_study
        from testbed.report.style import check_figure_path

        if out:
            check_figure_path(out)
        self.kind, self.out = kind, out
        self.plan = load_plan(
            scenario,
            recordings=recordings or (),
            decoders=[decoder] if decoder else (),
            changes=changes or (),
        )
        self.decoder, self.settings = decoder_to_study(self.plan.scenario)

    def compute(
        self, analyse: Callable[..., Any], summary: Callable[..., Any], jobs: int | None
    ) -> dict[str, Any]:
        from testbed.experiment.analysis.study import run_study

        with counting("Folds") as advance:
            study = run_study(self.plan, analyse, jobs=jobs, on_progress=advance)
        heading = {"format": 1, "analysis": self.kind, "decoder": self.decoder}
        return heading | study.summarise(summary)

    def show(
        self, document: dict[str, Any], print_text: Callable[[dict[str, Any]], None], as_json: bool
    ) -> None:
        from testbed.report.analyses import analysis_figure
        from testbed.report.captions import origin
        from testbed.report.style import save_figure

        source = origin({one["recording"]: one["synthetic"] for one in document["recordings"]})
        title = f"{source}: {self.kind} for the {self.decoder} decoder"
        if as_json:
            print_json(document)
        else:
            console.out.print(plain(title), width=WIDTH)
            print_text(document)
        free = (Path(f"{self.kind}{f'-{number}' * (number > 1)}.png") for number in count(1))
        path = self.out or next(path for path in free if not path.exists())
        save_figure(analysis_figure(title, document), path)
        tell(f"Wrote {path}")
