"""Printing the documents of `testbed analyze`."""

from typing import Any

from testbed.cli.printing.console import out, say
from testbed.cli.printing.tables import WIDTH, heading_of, print_table
from testbed.experiment.runs.display import shown
from testbed.text import plain

TRAINING = "\nScored on held-out repetitions, after training on up to {max_windows} windows."


def print_analysis(title: str, document: dict[str, Any]) -> None:
    out.print(plain(title), width=WIDTH)
    printers = {"chains": _print_chains, "classifiers": _print_classifiers}
    printers.get(document["analysis"], _print_selection)(document)


def _print_selection(document: dict[str, Any]) -> None:
    kind, summary = document["analysis"], document["summary"]
    ranks, scores = list(summary["mean_rank"].items()), summary["f1_macro"]
    print_table(
        [kind[:-1].capitalize(), "Mean rank"],
        ([name, f"{rank:.1f}"] for name, rank in ranks[: len(scores)]),
    )
    print_table(
        [f"Number of {kind}", "Macro F1"],
        ([str(number), f"{score:.3f}"] for number, score in enumerate(scores, 1)),
    )
    say(f"\nEach fold chooses its {kind} in training, and is scored on the held-out part.")


def _print_chains(document: dict[str, Any]) -> None:
    summary = document["summary"]
    names = {
        "independent": "Independent",
        "chosen": "Chain chosen in training",
        "worst": f"Worst of {len(summary['orders'])} chains",
        "median": "Median chain",
        "best": "Best chain, in hindsight",
    }
    rows = ([name, f"{summary[key]:.3f}"] for key, name in names.items())
    print_table(["Outputs", "Macro F1"], rows)
    say(TRAINING.format(**document))


def _print_classifiers(document: dict[str, Any]) -> None:
    from testbed.report.stats.inference import MIN_PAIRS

    summary = document["summary"]
    best = next(iter(summary))
    p = {t["second"]: f"{t['p_holm']:.3f}" for t in document["tests"] if t["first"] == best}
    print_table(
        ["Classifier", *map(heading_of, summary[best]), *["p against\nthe first"] * bool(p)],
        (
            [name, *(shown(*score) for score in own.items()), *[p.get(name, "-")] * bool(p)]
            for name, own in summary.items()
        ),
    )
    say(TRAINING.format(**document))
    if p:
        say("p: two-sided paired test of mean macro F1, with Holm's correction for all pairs.")
    elif len(summary) > 1:
        say(f"No paired tests: they take {MIN_PAIRS} recordings or more.")
