"""Offline studies of a decoder's design."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from testbed.arguments import checked
from testbed.config.document import Document
from testbed.decoders.action.outputs import ALL_ORDERS
from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.emg.features import FEATURES, with_sets_spelt_out
from testbed.errors import InputError, unknown_name
from testbed.experiment import Scenario, load_plan
from testbed.experiment.analysis import chains, classifiers, selection
from testbed.experiment.analysis.study import decoder_to_study, run_study

KINDS = ("features", "sensors", "chains", "classifiers")


@checked
def analyze(
    kind: str,
    scenario: str | Path | Scenario = "pick_place",
    *,
    recordings: Any = None,
    decoder: str | None = None,
    candidates: Sequence[str] = (),
    limit: int | None = None,
    max_windows: int | None = None,
    changes: Sequence[str] = (),
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Study a decoder's design on every fold of every recording, as `testbed analyze` does.

    Args:
        kind: `features` or `sensors`, to rank them by forward selection; `chains`, to score the
            orders of a chain of digit classifiers; or `classifiers`, to compare some.
        scenario, recordings, jobs: as for `simulate`.
        decoder: a preset or a name in the scenario. By default its first that suits; for chains,
            `action`.
        candidates: the features, or the classifiers, to try. By default all, or the paper's.
        limit: how many features or sensors to choose (16), or how many orders to try (720).
        max_windows: thin the training windows to this many: 4000 for chains, else 2000.
        changes: to the scenario, each as `KEY=VALUE`.
        on_progress: told how many folds are done, and how many there are.

    Returns:
        The document that `--json` prints.
    """
    if kind not in KINDS:
        raise InputError(unknown_name("analysis", kind, KINDS))
    decoder = decoder or ("action" if kind == "chains" else None)
    plan = load_plan(scenario, recordings=recordings, decoders=decoder, changes=changes)
    name, settings = decoder_to_study(plan.scenario)
    seed = plan.scenario.seed

    def study(
        analyse: Callable[..., Any], summary: Callable[..., Any], **more: Any
    ) -> dict[str, Any]:
        found = run_study(
            plan, partial(analyse, settings, **more), jobs=jobs, on_progress=on_progress
        )
        return {"format": 1, "analysis": kind, "decoder": name} | found.summarise(summary)

    if kind == "features":
        names = _features(candidates)
        return study(
            selection.rank_features, selection.summarise_selections, names=names, limit=limit or 16
        )
    if kind == "sensors":
        return study(selection.select_sensors, selection.summarise_selections, limit=limit or 16)
    thinned = {"max_windows": max_windows or (4000 if kind == "chains" else 2000)}
    if kind == "chains":
        if not isinstance(settings, ActionSettings):
            raise InputError(f"--decoder: {decoder} has one output, so no chain. Choose action.")
        orders = chains.sample_orders(limit or len(ALL_ORDERS), seed)
        summary = partial(chains.summarise_chains, orders=orders)
        return study(chains.score_chains, summary, orders=orders, **thinned) | thinned
    choices = list(map(_classifier, candidates or classifiers.usual_classifiers(settings)))
    document = study(
        classifiers.score_classifiers,
        classifiers.summarise_classifiers,
        choices=choices,
        seed=seed,
        **thinned,
    )
    return document | thinned | {"tests": _paired_tests(document)}


def _features(given: Sequence[str]) -> list[str]:
    asked = [name.strip().lower() for name in given or FEATURES]
    names = list(dict.fromkeys(with_sets_spelt_out(asked)))
    for name in names:
        if name not in FEATURES:
            raise InputError(f"--feature: {unknown_name('feature', name, FEATURES)}")
    return names


def _classifier(text: str) -> ClassifierChoice:
    document = Document(text if "{" in text else f"name: {text}", "--classifier")
    return document.validate(ClassifierChoice)


def _paired_tests(document: dict[str, Any]) -> list[dict[str, Any]]:
    from testbed.report.stats.inference import compare_pairs

    by_subject = {
        name: [one["summary"][name]["f1_macro"] for one in document["recordings"]]
        for name in document["summary"]
    }
    return [asdict(test) for test in compare_pairs(by_subject)]
