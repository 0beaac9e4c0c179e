"""A whole session: every movement in turn, round after round."""

from itertools import product

import numpy as np

from testbed.data.recording import Recording, Take
from testbed.data.synthesis import armband
from testbed.data.synthesis.muscles import activation
from testbed.data.synthesis.recipe import IMU_COLUMNS, Recipe

__all__ = ["synthesise"]


def synthesise(recipe: Recipe) -> Recording:
    """The recording that a recipe describes, in microvolts, with exact onsets and offsets."""
    # Separate streams, so that turning the IMU off leaves the EMG as it was.
    muscle_rng, noise_rng, imu_rng = np.random.default_rng(recipe.seed).spawn(3)
    emg = armband.interference(recipe, noise_rng)
    lead = round(recipe.rest_s / 2 * recipe.rate_hz)
    active = round(recipe.contraction_s * recipe.rate_hz)
    takes = []
    order = product(range(1, recipe.repetitions + 1), recipe.movements)
    for index, (repetition, movement) in enumerate(order):
        begin, end = index * recipe.take_samples, (index + 1) * recipe.take_samples
        drive = activation(recipe, movement, muscle_rng)
        emg[begin:end] += armband.muscle_signals(recipe, drive, muscle_rng)
        takes.append(Take(movement, repetition, begin, begin + lead, begin + lead + active, end))
    imu_columns = IMU_COLUMNS * recipe.sensors.count if recipe.sensors.imu else 0
    return Recording(
        name="synthetic",
        rate_hz=recipe.rate_hz,
        emg=emg,
        takes=tuple(takes),
        imu=armband.imu(recipe, imu_rng) if imu_columns else None,
        imu_sensors=tuple(column // IMU_COLUMNS for column in range(imu_columns)),
        synthetic=True,
        notes=(f"synthetic signals from seed {recipe.seed}: no person was recorded",),
    )
