"""How a cursor was moved, by a person or by the virtual user."""

import numpy as np

from testbed.arrays import Floats
from testbed.tasks.targets.settings import TargetSettings
from testbed.tasks.targets.target import Target

MOVING = 1e-6  # Of full speed. A smaller step is rounding.
HEADINGS = {
    "moving": "Share of steps with motion",
    "towards": "Share of motion towards the target",
    "largest_output": "Largest output, while moving",
    "turns_in_ten": "Turns in ten steps",
    "overshoots": "Overshoots",
    "first_move_s": "First motion (s)",
}


def behaviour(
    path: Floats, target: Target, task: TargetSettings, step_s: float
) -> dict[str, float]:
    """Measure how a cursor moved in one trial.

    Args:
        path: its places, (steps + 1, axes).
        target, task: `setup.task.target(k)` and `setup.task`.
        step_s: how long a step counts as.

    Returns:
        The measures that the report sets beside a person's, by name.
    """
    outputs = np.diff(path, axis=0) / (task.speeds * task.tick_s)
    sizes = np.abs(outputs)
    moving = sizes.max(1) > MOVING
    lessening = outputs * (target.centre - path[:-1]) > 0
    main = np.concatenate((outputs, -outputs), axis=1)[moving].argmax(1)
    inside = np.array([target.error(at) <= 1 for at in path])
    return {
        "moving": moving.mean(),
        "towards": sizes[lessening].sum() / sizes.sum() if moving.any() else np.nan,
        "largest_output": sizes.max(1)[moving].mean() if moving.any() else np.nan,
        "turns_in_ten": 10 * int(np.count_nonzero(np.diff(main))) / len(moving),
        "overshoots": int(np.count_nonzero(inside[:-1] & ~inside[1:])),
        "first_move_s": int(moving.argmax() if moving.any() else len(moving)) * step_s,
    }
