"""A whole recording: on each day and in each position, every movement, round after round."""

from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from testbed.data.importing.joining import joined
from testbed.data.recording import Recording, Take
from testbed.data.synthesis import armband, fingers
from testbed.data.synthesis.differences import varied
from testbed.data.synthesis.muscles import activation
from testbed.data.synthesis.recipe import IMU_COLUMNS, Recipe


def synthesise(recipe: Recipe, person: int = 1) -> Recording:
    """One of the people that a recipe describes, in microvolts, with exact onsets and offsets."""
    pieces = {}
    for day, position in product(range(1, recipe.days + 1), recipe.positions or ("",)):
        piece = _sitting(varied(recipe, person, day, position), recipe.seed)
        name = str(day) * (recipe.days > 1)
        takes = tuple(replace(take, day=name, position=position) for take in piece.takes)
        pieces[Path(f"{day} {position}")] = replace(piece, takes=takes)
    return joined(pieces)


def _sitting(recipe: Recipe, seed: int) -> Recording:
    # Separate streams, so that turning the IMU off leaves the EMG as it was.
    muscle_rng, noise_rng, imu_rng, glove_rng = np.random.default_rng(recipe.seed).spawn(4)
    emg = armband.interference(recipe, noise_rng)
    lead = round(recipe.rest_s / 2 * recipe.rate_hz)
    active = round(recipe.contraction_s * recipe.rate_hz)
    takes = []
    order = product(range(1, recipe.repetitions + 1), recipe.synergies.items())
    for index, (repetition, (movement, synergy)) in enumerate(order):
        begin, end = index * recipe.take_samples, (index + 1) * recipe.take_samples
        drive = activation(recipe, synergy, muscle_rng)
        emg[begin:end] += armband.muscle_signals(recipe, drive, muscle_rng)
        takes.append(Take(movement, repetition, begin, begin + lead, begin + lead + active, end))
    sensors = recipe.sensors
    imu_columns = IMU_COLUMNS * sensors.count if sensors.imu else 0
    return Recording(
        name="synthetic",
        rate_hz=recipe.rate_hz,
        emg=emg,
        takes=tuple(takes),
        imu=armband.imu(recipe, imu_rng) if imu_columns else None,
        imu_sensors=tuple(column // IMU_COLUMNS for column in range(imu_columns)),
        synthetic=True,
        unit="uV",
        notes=(f"synthetic signals from seed {seed}: no person was recorded",),
        glove=fingers.glove(takes, recipe.rate_hz, glove_rng) if sensors.glove else None,
        grid=np.arange(sensors.count).reshape(-1, sensors.rings) if sensors.rings > 1 else None,
    )
