"""Why a trial failed, from what the user meant and what the hand did at each tick."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from testbed.data.movements import DIGITS, digit_actions
from testbed.data.recording import REST
from testbed.schemes.base import Scheme, Tick
from testbed.tasks.base import Cause
from testbed.timing import ticks

RECENT_S = 2.5  # A grip's sequence: a mistake that is older has had its effect.
LAG_S = 0.6  # Motion that outlasts its contraction by less is the decoder's delay.
STANDS_OUT = 0.15  # Of the trial's time.

Activity = tuple[str, str, str]  # The thing, the phase and the arm's position.


def find_cause(
    outcome: str,
    scheme: Scheme,
    history: Sequence[Tick],
    activities: Sequence[Activity],
    mishap: Cause | None,
) -> Cause:
    """`mishap` is what the judge saw. The cause is what the hand did to bring that about."""
    phases = [
        (thing, f"{phase} (arm: {position})".lstrip() if position else phase)
        for thing, phase, position in activities
    ]
    if outcome == "timeout":
        return _of_timeout(scheme, history, phases, mishap)
    if mishap is None:
        return Cause("object", "", "the operator saw a drop", "slip")
    thing, phase = phases[-1]
    mishap = replace(mishap, phase=phase if thing == mishap.thing else "waiting its turn")
    for at in reversed(range(len(history))[-ticks(RECENT_S) :] if outcome == "dropped" else ()):
        if mistake := _mistake(scheme, history, at, opening=True):
            return Cause(mishap.thing, mishap.phase, *mistake)
    return mishap


def _of_timeout(
    scheme: Scheme,
    history: Sequence[Tick],
    activities: Sequence[tuple[str, str]],
    mishap: Cause | None,
) -> Cause:
    """The trigger that took most ticks, of the kind that took most."""
    lost: Counter[Cause] = Counter()
    delays = list(zip(history, activities, scheme.delays(history), strict=True))
    answered = {(thing, t.intent) for t, (thing, _), (waiting, _) in delays if not waiting}
    mistake = None
    for at, (tick, (thing, phase), (waiting, wrong)) in enumerate(delays):
        mistake = _mistake(scheme, history, at) or (mistake if scheme.has_grips else None)
        if wrong and mistake:
            lost[Cause(thing, phase, *mistake)] += 1
        elif waiting:
            how = "slow to be accepted" if (thing, tick.intent) in answered else "never accepted"
            lost[Cause(thing, phase, f"{tick.intent} {how}", "ignored")] += 1
    kinds = Counter(cause.kind for cause in lost.elements())
    for kind, count in kinds.most_common(1):
        cause = next(cause for cause, _ in lost.most_common() if cause.kind == kind)
        # A digit that cannot be held still waits and errs by turns, and the judge says it better.
        if count >= STANDS_OUT * len(history) and not (mishap and mishap.kind == "unsteady"):
            return replace(mishap, trigger=cause.trigger, kind=kind) if mishap else cause
    if mishap:
        return mishap
    return Cause(
        *Counter(activities).most_common(1)[0][0],
        "time ran out, and no one fault stood out",
        "slow",
    )


def _mistake(
    scheme: Scheme, history: Sequence[Tick], at: int, opening: bool = False
) -> tuple[str, str] | None:
    """The trigger and its kind, if this tick began a grip, or drove a digit, that was not meant."""
    tick = history[at]
    if tick.mistaken:
        what = f"{tick.started} started"
    elif scheme.skill.closes_itself:  # The hand runs whole grips.
        return None
    else:
        meant = {earlier.intent for earlier in history[max(0, at - ticks(LAG_S)) : at + 1]}
        ways = np.sign(tick.pwm)
        unasked = (ways != 0) & (ways != [*map(digit_actions, meant)]).all(0)
        opened = unasked & (ways < 0)
        moved = np.flatnonzero(opened if opening or opened.any() else unasked)
        if not moved.size or (scheme.has_grips and not opening):
            return None
        part = "the hand" if len(moved) > 2 else DIGITS[moved[0]]
        what = f"{part} {'opened' if opened.any() else 'closed'}"
    if tick.intent == REST:
        return f"{what} during rest", "stray"
    return f"{what} in place of {tick.intent}", "confused"
