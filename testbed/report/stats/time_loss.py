"""Where each decoder loses its time against `ideal`."""

from typing import Any

import numpy as np

from testbed.arrays import Floats
from testbed.experiment.runs.trace import Trace
from testbed.report.stats.pairing import Group
from testbed.schemes import find_scheme
from testbed.timing import TICK_S

PARTS = ("waiting_s", "wrong_grips_s", "drops_s", "other_s")


def time_loss(group: Group) -> dict[str, Any]:
    """The `time_loss` of a group. Each part is net of the bound's on the same trial."""
    if group.has_cursor or not group.measure.is_time:  # The parts are those of a hand's time.
        return {"bound": None, "notes": [], "decoders": []}
    if not group.references:
        note = "Time lost is measured against ideal, which did not run. Add --decoder ideal."
        return {"bound": None, "notes": [note], "decoders": []}
    bound = group.references[0]
    least_s = _spent_s(group, bound)
    rows, untraced = [], 0
    for name in (name for name in group.trials if name not in group.references):
        lost_s = _spent_s(group, name) - least_s
        paired = ~np.isnan(lost_s[:, 0])
        if not paired.any():
            continue
        untraced += int(np.isnan(lost_s[paired, 1]).sum())
        lost_s = np.where(paired[:, None], np.nan_to_num(lost_s), np.nan)
        # A drop is charged with all that its trial lost in no other way.
        lost_s[:, 3] = np.where(
            lost_s[:, 3] > 0, lost_s[:, 0] - lost_s[:, 1:3].sum(1), lost_s[:, 3]
        )
        total_s, *means_s = (float(group.by_unit(part).mean()) for part in lost_s.T)
        total_s, parts_s = round(total_s, 6), _shared_out(total_s, means_s)
        rows.append({"decoder": name, "total_s": total_s} | dict(zip(PARTS, parts_s, strict=True)))
    note = f"Where a trace is missing ({untraced} pairs), waiting and wrong grips count as other."
    return {
        "bound": bound,
        "notes": [note] if untraced else [],
        "decoders": sorted(rows, key=lambda row: row["total_s"]),
    }


def _shared_out(total_s: float, parts_s: list[float]) -> list[float]:
    """With the remainder. Delays that overlap a reach cost less than their length, and a drop
    leaves work undone, so parts that exceed the total shrink alike.
    """
    parts, total_s = np.maximum(parts_s, 0), max(total_s, 0)
    if parts.sum() > total_s:
        parts *= total_s / parts.sum()
    return [round(float(part), 6) for part in (*parts, max(total_s - parts.sum(), 0))]


def delays_s(trace: Trace) -> tuple[float, float]:
    """The time spent waiting, and on wrong grips. No tick counts as both."""
    delays = find_scheme(trace.scheme).delays(trace.ticks())
    waiting, wrong = np.array([*delays], bool).reshape(-1, 2).T
    return int((waiting & ~wrong).sum()) * TICK_S, int(wrong.sum()) * TICK_S


def _spent_s(group: Group, decoder: str) -> Floats:
    """(slots, 4): capped time, waiting, wrong grips, drops. NaN where it is not known."""
    rows = []
    for (trial, run), capped_s in zip(group.trials[decoder], group.capped_s(decoder), strict=True):
        trace = run.intact_trace(trial)
        forfeit_s = capped_s - trial.time_s if trial.outcome in ("dropped", "crushed") else 0
        rows.append((capped_s, *(delays_s(trace) if trace else (np.nan, np.nan)), forfeit_s))
    return np.array(rows)
