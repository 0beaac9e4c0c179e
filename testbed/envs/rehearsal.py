"""A trial with faultless control and no EMG, in which the user tries an object out."""

from testbed.data.recording import GRIP_MOVEMENTS
from testbed.decoders.ideal import IdealDecoder
from testbed.envs.agent import Agent
from testbed.envs.loop import Loop
from testbed.envs.plants import SimulatedHand
from testbed.envs.setup import Setup, able_schemes
from testbed.envs.sources import VirtualUser
from testbed.hand import HandSettings
from testbed.schemes import find_scheme
from testbed.sim.settings import PhysicsSettings
from testbed.tasks import make_task
from testbed.tasks.base import HandTask, Outcome
from testbed.user.parameters import UserProfile


class IdealRehearsal:
    """With the usual user and physics, so that a sweep of either leaves the holds alone.

    Two that are equal find the same, which lets a task keep what it has found.
    """

    def __init__(self, hand: HandSettings, scheme: str) -> None:
        self._hand, self._scheme = hand, scheme
        self.model, self.skill = hand.model, find_scheme(scheme).skill
        self._key = (hand.model_dump_json(), scheme)

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IdealRehearsal) and self._key == other._key

    def play(self, task: HandTask, trial: int) -> Outcome:
        hand, settings = self._hand, task.settings
        task.time_limit_s = settings.time_limit_s * hand.slowdown
        known = dict.fromkeys((*settings.efforts, *settings.movements, *GRIP_MOVEMENTS))
        user = VirtualUser(UserProfile.model_validate({}), self._scheme, tuple(known))
        agent = Agent(IdealDecoder(self._scheme), hand, settings)
        with Loop(SimulatedHand(hand, PhysicsSettings(), task), user, task) as env:
            observation, info = env.reset(seed=trial, options={"trial": trial})
            while not info["outcome"]:
                observation, *_, info = env.step(agent.act(observation, info))
        return Outcome(info["outcome"])


def troubles_of(setup: Setup) -> list[str]:
    """What even `ideal` cannot do in the task, and why."""
    task = make_task(setup.task)
    rehearsal = IdealRehearsal(setup.hand, able_schemes(setup.task.kind)[0])
    return task.prepare(rehearsal) if isinstance(task, HandTask) else []
