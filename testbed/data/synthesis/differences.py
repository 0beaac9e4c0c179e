"""How people, days and arm positions differ. The sizes are plausible, not measured."""

import numpy as np

from testbed.data.recording import POSES
from testbed.data.synthesis.recipe import Recipe

PERSON, DAY, POSITION, SAMPLES = range(4)  # Each has its own random streams.


def varied(recipe: Recipe, person: int, day: int, position: str) -> Recipe:
    """The recipe of one sitting. Each person uses the muscles in their own way, the band is turned
    a little further each day, and every pose but `near` changes each muscle's share.
    """
    if recipe.people == recipe.days == 1 and not recipe.positions:
        return recipe
    pose, sizes, names = POSES.index(position or POSES[0]), recipe.differences, [*recipe.muscles]

    def rng(*key: int) -> np.random.Generator:
        return np.random.default_rng([recipe.seed, person, *key])

    manner = rng(PERSON).lognormal(0, sizes.person, (len(recipe.movements), len(names)))
    gains = rng(DAY, day).lognormal(0, sizes.day, len(names))
    gains *= rng(POSITION, pose).lognormal(0, sizes.position * pose**0.5, len(names))
    turn_deg = sizes.turn_deg * (rng(DAY).uniform(-1, 1) + day - 1)
    muscles = {
        name: muscle.model_copy(
            update={
                "angle_deg": muscle.angle_deg + turn_deg,
                "amplitude_uv": muscle.amplitude_uv * gain,
            }
        )
        for (name, muscle), gain in zip(recipe.muscles.items(), gains, strict=True)
    }
    movements = {
        movement: {name: weight * row[names.index(name)] for name, weight in weights.items()}
        for (movement, weights), row in zip(recipe.movements.items(), manner, strict=True)
    }
    # Holding the arm out takes work, which the resting sensors pick up.
    tone = recipe.variation.tone * (1 + sizes.position) ** (2 * pose)
    variation = recipe.variation.model_copy(update={"tone": tone})
    seed = int(rng(SAMPLES, day, pose).integers(2**63))
    changes = {"muscles": muscles, "movements": movements, "variation": variation, "seed": seed}
    return recipe.model_copy(update=changes)
