"""The rules of pick and place: move each object to its target, then press the space bar."""

import math
from enum import Enum, auto

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import REST
from testbed.hand.commands import INDEX, MIDDLE, ROTATOR
from testbed.hand.grips import OPEN
from testbed.sim.arm import rotation
from testbed.sim.objects import Item
from testbed.sim.props import PropState, is_gripped
from testbed.tasks.base import Cause, Judge, Outcome
from testbed.tasks.pick_place.scene import KEY, KEY_SIZE_M, Bench
from testbed.tasks.pick_place.settings import PickPlaceSettings
from testbed.user.perception import HandSight
from testbed.user.skill import is_open

KNOCKED_OVER = "knocked_over"
LIFTED_M = 0.015  # An object that has risen this far in the hand is being carried.
SLIPPED_M = 0.03  # An object that has moved this far within the hand, and is loose, has left it.
SLIPS = 2  # One that slips out of this many lifts counts as dropped.
LANDED_M = 0.008
FALLEN_M = 0.02
TOPPLED = math.cos(math.radians(50))
LEVEL = math.cos(math.radians(8))
PRESSED_M = 0.002


def is_pointing(closure: Floats) -> bool:
    return bool(closure[INDEX] < 0.3 and (closure[MIDDLE:ROTATOR] > 0.6).all())


def to_form(grip: str, sight: HandSight) -> tuple[str, ...]:
    """A hand that is not open may be on its way to the grip, or in another one."""
    return (grip,) if is_open(sight) else (grip, OPEN)


class _Stage(Enum):
    WAITING = auto()
    CARRIED = auto()
    SET_DOWN = auto()


class _Progress:
    """Follows one object from its start to its target.

    Attributes:
        knocked_over: it fell before it was lifted, or after it was set down.
    """

    def __init__(self, item: Item, tolerance_m: float) -> None:
        self.item, self._tolerance_m = item, tolerance_m
        self.placed = self.knocked_over = False
        self._stage = _Stage.WAITING
        self._held_at: Floats = np.zeros(3)
        self._gripped_at_m, self._risen_m, self._slips = math.inf, 0.0, 0

    def is_lost(self, sight: HandSight) -> bool:
        """Whether it can no longer be relocated. Once it has stood on its target, it has been."""
        state = sight.props[self.item.name]
        height_m = state.centre_m[2] - self.item.target_m[2]
        upright = 1 if self.item.settings.shape == "sphere" else state.upright
        fallen = height_m < -FALLEN_M or (upright < TOPPLED and not state.force_n)
        self.knocked_over |= fallen and self._stage is not _Stage.CARRIED
        if self._stage is _Stage.SET_DOWN:
            self.placed |= not state.force_n
            return False
        if self._stage is _Stage.WAITING:
            if state.force_n and height_m > LIFTED_M and not state.supported:
                self._stage, self._held_at = _Stage.CARRIED, _in_hand(sight, state)
            return fallen or self._keeps_slipping(sight, state)
        on_target = math.dist(state.centre_m[:2], self.item.target_m[:2]) <= self._tolerance_m
        if on_target and state.supported and abs(height_m) < LANDED_M and upright > LEVEL:
            self._stage = _Stage.SET_DOWN
            return False
        slipped = math.dist(_in_hand(sight, state), self._held_at) > SLIPPED_M
        return fallen or (slipped and not is_gripped(state))

    def helpful(self, sight: HandSight) -> tuple[str, ...]:
        if self._stage is _Stage.SET_DOWN:
            return (OPEN,)
        held = self._stage is _Stage.CARRIED or is_gripped(sight.props[self.item.name])
        return (REST,) if held else to_form(self.item.settings.grip, sight)

    def loss(self) -> Cause:
        """How it looked when it was lost."""
        if self._stage is _Stage.CARRIED:
            return Cause(self.item.label, "", "slipped from the grip", "slip")
        if self._slips >= SLIPS:
            return Cause(self.item.label, "", "slipped out of two lifts", "slip")
        return Cause(self.item.label, "", "knocked over by the hand", "knock")

    def _keeps_slipping(self, sight: HandSight, state: PropState) -> bool:
        """The hand rises, and the object stays behind."""
        risen_m = sight.pose[2] - self._gripped_at_m
        self._slips += self._risen_m <= LIFTED_M < risen_m and state.supported
        self._risen_m = risen_m
        if not state.force_n:
            self._gripped_at_m = math.inf
        elif is_gripped(state):
            self._gripped_at_m = min(self._gripped_at_m, sight.pose[2])
        return self._slips >= SLIPS


def _in_hand(sight: HandSight, state: PropState) -> Floats:
    place: Floats = (np.array(state.centre_m) - sight.pose[:3]) @ rotation(*sight.pose[3:])
    return place


class PickPlaceJudge(Judge):
    """Judges one trial from what can be seen."""

    def __init__(self, settings: PickPlaceSettings, bench: Bench, trial: int = 0) -> None:
        self._key_m = bench.key_m
        self._mishap: Cause | None = None
        self._objects = [_Progress(item, settings.tolerance_m) for item in bench.items]
        self._in_turn = [self._objects[index] for index in settings.order(trial)]
        self.helpful = (self._in_turn[0].item.settings.grip,)

    @property
    def mishap(self) -> Cause | None:
        return self._mishap

    @property
    def goals_reached(self) -> int:
        return sum(progress.placed for progress in self._objects)

    @property
    def scores(self) -> dict[str, float]:
        return {KNOCKED_OVER: float(sum(progress.knocked_over for progress in self._objects))}

    def judge(self, sight: HandSight) -> Outcome | None:
        for item in (progress.item for progress in self._objects):
            if sight.props[item.name].force_n > (item.settings.crush_n or math.inf):
                self._mishap = Cause(item.label, "", "gripped too hard", "force")
                return Outcome.CRUSHED
        if lost := [progress for progress in self._objects if progress.is_lost(sight)]:
            self._mishap = lost[0].loss()
            return Outcome.DROPPED
        if turn := next((each for each in self._in_turn if not each.placed), None):
            self.helpful = turn.helpful(sight)
            return None
        self.helpful = (REST,) if is_pointing(sight.closure) else to_form("pointer", sight)
        if self._key_m is None:
            return Outcome.COMPLETED
        key = sight.props[KEY]
        pressed = self._key_m[2] - KEY_SIZE_M[2] / 2 - key.centre_m[2] > PRESSED_M
        by_pointing = INDEX in key.digits and is_pointing(sight.closure)
        return Outcome.COMPLETED if pressed and by_pointing else None
