"""Where each decoder loses its time against `ideal`."""

from typing import Any

import numpy as np

from testbed.arrays import Bools, Floats
from testbed.data.movements import CO_CONTRACTION, digit_actions, without_effort
from testbed.data.recording import REST
from testbed.experiment.trace import Trace
from testbed.hand.model import OPEN
from testbed.report.pairing import Group
from testbed.timing import TICK_S

__all__ = ["PARTS", "delays_s", "time_loss"]

PARTS = ("waiting_s", "wrong_grips_s", "drops_s", "other_s")
CARRIED_M = 0.0005  # An object that goes further in a tick is being carried.
Marks = tuple[list[bool], list[bool]]  # By tick: waiting, and wrong.


def time_loss(group: Group) -> dict[str, Any]:
    """The `time_loss` of a group. Each part is net of the bound's on the same trial."""
    if not group.bounds:
        note = "Time lost is measured against ideal, which did not run. Add --decoder ideal."
        return {"bound": None, "notes": [note], "decoders": []}
    bound = group.bounds[0]
    least_s = _spent_s(group, bound)
    rows, untraced = [], 0
    for name in (name for name in group.trials if name not in group.bounds):
        lost_s = _spent_s(group, name) - least_s
        paired = ~np.isnan(lost_s[:, 0])
        if not paired.any():
            continue
        untraced += int(np.isnan(lost_s[paired, 1]).sum())
        lost_s = np.where(paired[:, None], np.nan_to_num(lost_s), np.nan)
        total_s, *parts_s = (round(float(group.by_unit(part).mean()), 6) for part in lost_s.T)
        parts_s.append(round(total_s - sum(parts_s), 6))
        rows.append({"decoder": name, "total_s": total_s} | dict(zip(PARTS, parts_s, strict=True)))
    note = f"Where a trace is missing ({untraced} pairs), waiting and wrong grips count as other."
    return {
        "bound": bound,
        "notes": [note] if untraced else [],
        "decoders": sorted(rows, key=lambda row: row["total_s"]),
    }


def delays_s(trace: Trace) -> tuple[float, float]:
    """The time spent waiting, and on wrong grips. No tick counts as both."""
    mark = {"digits": _mark_digits, "two-site": _mark_two_site}.get(trace.scheme, _mark_grips)
    # A tick answers the intent of the row before it. No intent, as of a person, is index -1.
    names = [*map(without_effort, trace.names), REST]
    waiting, wrong = (
        np.array(marks, bool)
        for marks in mark(trace, [names[i] for i in trace.intent[:-1].tolist()])
    )
    return int((waiting & ~wrong).sum()) * TICK_S, int(wrong.sum()) * TICK_S


def _spent_s(group: Group, decoder: str) -> Floats:
    """(slots, 4): capped time, waiting, wrong grips, drops. NaN where it is not known."""
    rows = []
    for (trial, run), capped_s in zip(group.trials[decoder], group.capped_s(decoder), strict=True):
        trace = run.trace(trial)
        forfeit_s = capped_s - trial.time_s if trial.outcome in ("dropped", "crushed") else 0
        rows.append((capped_s, *(delays_s(trace) if trace else (np.nan, np.nan)), forfeit_s))
    return np.array(rows)


def _mark_grips(trace: Trace, intents: list[str]) -> Marks:
    """A repair lasts until the hand has opened, or has begun the grip that the user wants."""
    steps_m = np.abs(np.diff(trace.props[:, :, :3], axis=0))
    carrying = (steps_m.max((1, 2), initial=0) > CARRIED_M).tolist()
    waiting, wrong = [], []
    driven = _any_digit(trace.pwm != 0)
    grip, repairing = OPEN, False
    for intent, started, mistaken, moving, carried in zip(
        intents, trace.started[1:].tolist(), _mistakes(trace), driven, carrying, strict=True
    ):
        if started >= 0:
            grip = trace.names[started]
            repairing = mistaken or (repairing and grip == OPEN)
        elif grip == OPEN and not moving:
            repairing = False
        waiting.append(intent not in (REST, grip))
        wrong.append(repairing and not carried)
    return waiting, wrong


def _mark_two_site(trace: Trace, intents: list[str]) -> Marks:
    """After a stray switch, all switching and motion is repair until the user closes anew."""
    closing, opening = _any_digit(trace.pwm > 0), _any_digit(trace.pwm < 0)
    waiting, wrong = [], []
    switched = repairing = False
    previous = REST
    for intent, started, mistaken, closes, opens in zip(
        intents, trace.started[1:].tolist(), _mistakes(trace), closing, opening, strict=True
    ):
        switching = intent == CO_CONTRACTION
        switched = switching and (switched or started >= 0)
        repairing = mistaken or (repairing and not intent == "power" != previous)
        previous = intent
        answered = {REST: True, CO_CONTRACTION: switched, OPEN: opens}.get(intent, closes)
        waiting.append(not answered)
        wrong.append(repairing and (switching or closes or opens))
    return waiting, wrong


def _mark_digits(trace: Trace, intents: list[str]) -> Marks:
    """Wrong motion is a digit driven as it was not asked to be, while none moves as asked."""
    actions = {intent: digit_actions(intent) for intent in set(intents)}
    driven = np.sign(trace.pwm[1:])
    wanted = np.array([actions[intent] for intent in intents]).reshape(driven.shape)
    unanswered = ~(driven * wanted > 0).any(1)
    return (wanted.any(1) & unanswered).tolist(), (driven.any(1) & unanswered).tolist()


def _mistakes(trace: Trace) -> list[bool]:
    return list((np.diff(trace.unintended) > 0).tolist())


def _any_digit(rows: Bools) -> list[bool]:
    return list(np.asarray(rows[1:].any(1)).tolist())
