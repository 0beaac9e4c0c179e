"""The rules of the target test: bring the cursor into the target, and dwell there."""

import math

from testbed.tasks.base import Cause, Judge, Outcome
from testbed.tasks.targets.settings import Target
from testbed.timing import TICK_S, ticks
from testbed.user.sight import Sight


class TargetJudge(Judge):
    """Judges one trial. An overshoot is a leaving of the target before the dwell is over."""

    def __init__(self, target: Target, dwell_s: float) -> None:
        self._target, self._dwell_ticks = target, ticks(dwell_s)
        self._at, self._path = 0 * target.centre, 0.0
        self._ticks = self._inside_ticks = self._overshoots = 0

    @property
    def scores(self) -> dict[str, float]:
        """A failure carries no bits, and its path is as efficient as it came nearer."""
        centre, done = self._target.centre, self._inside_ticks > self._dwell_ticks
        gained = (
            math.hypot(*self._at) if done else math.hypot(*centre) - math.dist(self._at, centre)
        )
        return {
            "throughput_bps": round(self._target.bits / (self._ticks * TICK_S), 4) if done else 0.0,
            "path_efficiency": round(max(gained, 0) / self._path, 4) if self._path else 0.0,
            "overshoots": float(self._overshoots),
        }

    @property
    def mishap(self) -> Cause:
        if self._overshoots:
            return Cause("target", "dwelling", "the cursor would not stay in it", "unsteady")
        return Cause("target", "approaching", "the cursor did not get there in time", "short")

    def judge(self, sight: Sight) -> Outcome | None:
        self._ticks += 1
        self._path += math.dist(self._at, sight.position)
        self._at = sight.position
        inside = math.dist(self._at, self._target.centre) <= self._target.radius
        self._overshoots += bool(self._inside_ticks) and not inside
        self._inside_ticks = self._inside_ticks + 1 if inside else 0
        return Outcome.COMPLETED if self._inside_ticks > self._dwell_ticks else None
