"""Why each decoder's trials failed, what costs it most, and which setting bears on that."""

from collections import Counter
from collections.abc import Mapping
from statistics import fmean
from typing import Any

import numpy as np

from testbed.experiment import TrialResult
from testbed.report.stats.pairing import Group

UNKNOWN = "not recorded"
_STEADIER = ("reject", "vote", "min_confidence", "dead_zone", "threshold", "wait_s")
# What each kind is, the decoder's settings to raise and to lower, and what else there is to try.
KINDS: dict[str, tuple[str, tuple[str, ...], tuple[str, ...], str]] = {
    "stray": ("the hand moved while the user rested", _STEADIER, (), "Add a vote or rejection"),
    "confused": (
        "one movement was taken for another",
        ("sensors", *_STEADIER, "window_s"),
        (),
        "See its confusion matrix",
    ),
    "ignored": (
        "a contraction was accepted late, or never",
        ("sensors",),
        ("max_threshold", "vote", "min_confidence", "dead_zone", "threshold"),
        "See its confusion matrix",
    ),
    "slip": (
        "the object slipped from the grip",
        ("vote",),
        ("step_size",),
        "Raise the object's effort",
    ),
    "knock": ("the hand knocked an object over", ("vote",), ("step_size",), "See the replay"),
    "force": (
        "the grip crushed the object",
        (),
        (),
        "Use a decoder that grades force, such as force",
    ),
    "unsteady": (
        "the goal could not be held",
        ("dead_zone",),
        ("step_size", "vote"),
        "Lower its speed",
    ),
    "short": (
        "the goal was not reached",
        ("step_size",),
        ("dead_zone", "min_confidence"),
        "See its confusion matrix",
    ),
    "slow": ("time ran out on retries and slow motion", ("step_size",), (), "See the replay"),
}
_OFF = {"vote": 1, "min_confidence": 0, "dead_zone": 0}  # These can go no lower.


def causes(group: Group, loss: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The `causes` of a group. `loss` is its time loss."""
    delays = {row["decoder"]: row for row in loss["decoders"]}
    least_s = float(np.nanmean(group.capped_s(loss["bound"]))) if loss["bound"] else None
    rows = []
    for name, played in group.trials.items():
        trials = [trial for trial, _ in played if trial.outcome != "aborted"]
        failed = [trial for trial in trials if trial.outcome != "completed"]
        if not trials or (name in group.references and not failed):
            continue
        counts = Counter((t.cause or UNKNOWN, t.cause_kind or UNKNOWN) for t in failed)
        kinds = Counter(trial.cause_kind or UNKNOWN for trial in failed)
        own, run = played[0]
        settings = run.manifest.scenario["decoders"][own.decoder]
        sentence = _sentence(trials, kinds, settings, delays.get(name), least_s, group.time_limit_s)
        rows.append(
            {
                "decoder": name,
                "trials": len(trials),
                "failed": len(failed),
                "kinds": dict(kinds.most_common()),
                "causes": [
                    {"cause": c, "kind": k, "trials": n} for (c, k), n in counts.most_common()
                ],
                "sentence": f"{name} {sentence}",
            }
        )
    return sorted(rows, key=lambda row: row["failed"] / row["trials"])


def _sentence(
    trials: list[TrialResult],
    kinds: Counter[str],
    settings: Mapping[str, Any],
    delays: Mapping[str, float] | None,
    least_s: float | None,
    limit_s: float,
) -> str:
    """What costs most is the commonest failure, unless the completed trials lose more time."""
    kind, count = next(iter(kinds.most_common()), (UNKNOWN, 0))
    said = f"failed {kinds.total()} of {len(trials)} trial{'s' * (len(trials) > 1)}"
    times_s = [trial.time_s for trial in trials if trial.outcome == "completed"]
    if delays and times_s and least_s is not None:
        late_s = fmean(times_s) - least_s
        waits = delays["waiting_s"] >= delays["wrong_grips_s"]
        explained = max(delays["waiting_s"], delays["wrong_grips_s"]) > 0
        if explained and late_s * len(times_s) > count * (limit_s - least_s):
            what = "waiting for the hand to answer" if waits else "motion that was not meant"
            advice = _advice("ignored" if waits else "confused", settings)
            late = f"completed trials take {late_s:.1f} s longer than ideal's"
            if delays["other_s"] > delays["waiting_s"] + delays["wrong_grips_s"]:
                what = f"slower steps and retries, then to {what}"
            return f"{said}, and loses most to {what}: {late}. {advice}."
    if kind not in KINDS:
        return f"{said}{'; the causes were not recorded' * bool(count)}."
    return f"{said}, {count} because {KINDS[kind][0]}. {_advice(kind, settings)}."


def _advice(kind: str, settings: Mapping[str, Any]) -> str:
    _, raised, lowered, otherwise = KINDS[kind]
    rejects, tries = settings.get("reject", False), []
    for key in (*raised, *lowered):
        value = settings.get(key)
        if value is None or value is True or (key in lowered and value == _OFF.get(key)):
            continue
        if key == "reject" and not value:
            tries.append("reject: true")
        elif rejects is True or key != "max_threshold":
            tries.append(f"a {'higher' if key in raised else 'lower'} {key} (now {value})")
    return f"Try {' or '.join(tries[:2])}" if tries else otherwise
