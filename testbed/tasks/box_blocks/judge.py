"""The rules of the Box and Block Test."""

from testbed.data.recording import REST
from testbed.hand.grips import OPEN
from testbed.sim.props import PropState, is_gripped
from testbed.tasks.base import Judge, Outcome
from testbed.tasks.box_blocks.scene import BLOCKS, DEPTH_M, WIDTH_M
from testbed.tasks.box_blocks.settings import BLOCKS_PER_MINUTE, SIDE_M, BlockSettings
from testbed.tasks.pick_place.judge import to_form
from testbed.timing import TICK_S, ticks
from testbed.user.perception import HandSight


def is_waiting(state: PropState) -> bool:
    """In or above the half that it started in."""
    x, y, _ = state.centre_m
    return abs(x) < DEPTH_M / 2 and 0 < y < WIDTH_M / 2


class BlockJudge(Judge):
    """A block counts once it has been let go beyond the partition, if the fingers took it across.
    Several that go at once count as one, and it does not matter where they land.
    """

    def __init__(self, settings: BlockSettings) -> None:
        self._limit_s, self._ticks = settings.time_limit_s, 0
        self._elapsed_s = self._limit_s
        self._lifted: set[str] = set()
        self._across: set[str] = set()
        self._gone: set[str] = set()
        self._moved = self._dropped = 0
        self._grip, self.helpful = settings.grip, (settings.grip,)

    @property
    def goals_reached(self) -> int:
        return self._moved

    @property
    def scores(self) -> dict[str, float]:
        rate = round(self._moved * 60 / self._elapsed_s, 6)
        return {BLOCKS_PER_MINUTE: rate, "blocks_dropped": float(self._dropped)}

    def judge(self, sight: HandSight) -> Outcome | None:
        self._ticks += 1
        left = {name: sight.props[name] for name in BLOCKS if name not in self._gone}
        for name, state in left.items():
            if is_gripped(state) and not state.supported and state.centre_m[2] > 2 * SIDE_M:
                (self._across if state.centre_m[1] < 0 else self._lifted).add(name)
            elif name in self._lifted - self._across and state.supported and not state.force_n:
                self._lifted.remove(name)
                self._dropped += 1
        if self._across and not any(sight.props[name].force_n for name in self._across):
            self._moved += 1
            self._gone, self._across = self._gone | self._across, set()
        held = (REST,) if any(map(is_gripped, left.values())) else to_form(self._grip, sight)
        self.helpful = (OPEN,) if self._across else held
        if len(self._gone) == len(BLOCKS):
            self._elapsed_s = self._ticks * TICK_S
            return Outcome.COMPLETED
        over = self._ticks >= ticks(self._limit_s)
        return Outcome.COMPLETED if over and self._moved else None
