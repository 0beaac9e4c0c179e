"""Print the simulated hand's travel times and grip forces: `python benchmarks/hand.py`.

Grip force is half the sum of the normal forces between hand and object, once the digits have
stopped and before the lift. For a pinch, that is what a load cell between the digits would read.
"""

from contextlib import closing
from statistics import median

from testbed.data import load_recordings
from testbed.data.splits import Fold, folds
from testbed.decoders.ideal import IdealDecoder
from testbed.envs import Agent, PickPlaceEnv, Setup
from testbed.hand import DIGITS, Action, Command, HandSettings
from testbed.sim.props import is_gripped
from testbed.sim.settings import PhysicsSettings
from testbed.sim.world import World
from testbed.tasks.pick_place.plan import START_POSE
from testbed.timing import TICK_S

PWMS = (75, 150, 225, 297)
RATES_HZ = (240, 480)
GRASPS = 9  # The user's aim varies, and the force with it.
GAUGES = {
    "power": {"shape": "cylinder", "size_m": (0.064, 0.064, 0.2), "mass_kg": 0.5},
    "lateral": {
        "shape": "box",
        "size_m": (0.085, 0.054, 0.004),
        "mass_kg": 0.02,
        "stand_m": 0.12,
        "hold_depth_m": 0.012,
    },
}


def travel_time_s(digit: int, pwm: int) -> float:
    """From open until 99% closed, to the next tick, with full dynamics."""
    with closing(World(HandSettings().model, PhysicsSettings(fast=False))) as world:
        world.reset({}, START_POSE)
        world.hand.send([Command(digit, Action.CLOSE, pwm)])
        while world.hand.closure[digit] < 0.99:
            if not world.hand.running:
                raise RuntimeError(f"the {DIGITS[digit]} stalled on its way at PWM {pwm}.")
            world.step()
        return round(world.arm.time_s / TICK_S) * TICK_S


def grip_force_n(fold: Fold, grip: str, pwm: int, rate_hz: int, seed: int = 0) -> float:
    """Let `ideal` take hold of the grip's gauge."""
    task = {"objects": {"gauge": GAUGES[grip] | {"grip": grip}}}
    setup = Setup.model_validate(
        {"task": task, "hand": {"max_pwm": pwm}, "physics": {"rate_hz": rate_hz}}
    )
    agent = Agent(IdealDecoder(), setup.hand)
    with closing(PickPlaceEnv(setup, fold)) as env:
        observation, info = env.reset(seed=seed)
        held_ticks = 0
        while held_ticks < 3:
            observation, _, _, _, info = env.step(agent.act(observation, info))
            if info["outcome"]:
                raise RuntimeError(f"no {grip} grip at PWM {pwm}: {info['outcome']}.")
            gauge = env.world.props["object gauge"]
            held_ticks = held_ticks + 1 if is_gripped(gauge) and not env.world.hand.running else 0
        return gauge.force_n / 2


def print_row(label: str, cells: list[str]) -> None:
    print(f"{label:20}" + "".join(f"{cell:>13}" for cell in cells))


def main() -> None:
    heading = [f"PWM {pwm}" for pwm in PWMS]
    print_row("Travel time, s", heading)
    for digit, name in enumerate(DIGITS):
        print_row(name, [f"{travel_time_s(digit, pwm):.2f}" for pwm in PWMS])
    print()
    print_row("Grip force, N", heading)
    fold = folds(load_recordings("synthetic")[0])[0]
    for grip in GAUGES:
        for rate_hz in RATES_HZ:
            cells = []
            for pwm in PWMS:
                forces = [grip_force_n(fold, grip, pwm, rate_hz, seed) for seed in range(GRASPS)]
                cells.append(f"{median(forces):.0f} ({min(forces):.0f}-{max(forces):.0f})")
            print_row(f"{grip}, {rate_hz} Hz", cells)
    print(f"Median and range of {GRASPS} grasps.")


if __name__ == "__main__":
    main()
