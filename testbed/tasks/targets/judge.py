"""The rules of the target test: bring the cursor into the target, and dwell there."""

import math

from testbed.data.recording import REST
from testbed.tasks.base import Cause, Judge, Outcome
from testbed.tasks.targets.settings import TargetSettings
from testbed.timing import ticks
from testbed.user.perception import Sight


class TargetJudge(Judge):
    """Judges one trial. An overshoot is a leaving of the target before the dwell is over."""

    def __init__(self, settings: TargetSettings, trial: int) -> None:
        self._target = target = settings.target(trial)
        self._tick_s, self._dwell_ticks = settings.tick_s, ticks(settings.dwell_s, settings.tick_s)
        self._ends = list(zip(settings.movements[::2], settings.movements[1::2], strict=True))
        # Within this error on every axis, the cursor is inside.
        self._near = 1 if target.is_box else len(self._ends) ** -0.5
        self._scales = 2 / (target.high - target.low)  # Lengths are those on the screen.
        self._start, self._centre = (
            (at * self._scales).tolist() for at in (target.start, target.centre)
        )
        self._distance = math.dist(self._start, self._centre)
        self._at, self._path = self._start, 0.0
        self.helpful = self._towards(target.errors(target.start))
        self._holding = self.helpful if settings.control == "position" else ()
        self._ticks = self._inside_ticks = self._overshoots = 0

    @property
    def scores(self) -> dict[str, float]:
        """A failure carries no bits, and its path is as efficient as it came nearer."""
        if done := self._inside_ticks > self._dwell_ticks:
            gained = math.dist(self._start, self._at)
        else:
            gained = max(self._distance - math.dist(self._at, self._centre), 0)
        time_s = self._ticks * self._tick_s
        return {
            "throughput_bps": round(self._target.bits / time_s, 4) if done else 0.0,
            "path_efficiency": round(gained / self._path, 4) if self._path else 0.0,
            "overshoots": float(self._overshoots),
        }

    @property
    def mishap(self) -> Cause:
        if self._overshoots:
            return Cause("target", "dwelling", "the cursor would not stay in it", "unsteady")
        return Cause("target", "approaching", "the cursor did not get there in time", "short")

    def judge(self, sight: Sight) -> Outcome | None:
        self._ticks += 1
        before, self._at = self._at, (sight.position * self._scales).tolist()
        self._path += math.dist(before, self._at)
        inside = self._target.contains(errors := self._target.errors(sight.position))
        self.helpful = (self._holding or (REST,)) if inside else self._towards(errors)
        self._overshoots += bool(self._inside_ticks) and not inside
        self._inside_ticks = self._inside_ticks + 1 if inside else 0
        return Outcome.COMPLETED if self._inside_ticks > self._dwell_ticks else None

    def _towards(self, errors: list[float]) -> tuple[str, ...]:
        ends, near = self._ends, self._near
        return tuple([ends[axis][off < 0] for axis, off in enumerate(errors) if abs(off) > near])
