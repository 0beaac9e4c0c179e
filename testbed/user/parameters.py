"""The virtual user's parameters: each one's value, and what it rests on."""

from typing import Any, Literal

from pydantic import Field, model_validator

from testbed.config import Settings
from testbed.config.settings import problem_at
from testbed.errors import unknown_name

USUAL_EFFORT = 0.5  # Of maximum: a contraction whose effort was not recorded.
# Where each profile differs from the table.
_PROFILES: dict[str, dict[str, Any]] = {
    "trained": {},
    "novice": {
        "reaction_s": 0.45,
        "reaction_spread": 0.3,
        "patience_s": 3.5,
        "pause_s": 0.8,
        "fitts_intercept_s": 0.3,
        "fitts_slope_s": 0.2,
        "aim_sd_m": 0.002,
        "effort_spread": 0.2,
        "retry_effort_spread": 0.3,
        "practice_s": 60,
    },
    "rigid": {"varies_retries": False, "practice_s": 0},
}
PROFILES = tuple(_PROFILES)
# A stored run spells out every key. One with just these is of the first release, and its user.
FIRST_KEYS = {
    *("profile", "reaction_s", "reaction_spread", "patience_s", "pause_s", "fitts_intercept_s"),
    *("fitts_slope_s", "aim_sd_m", "effort_spread", "retry_effort_spread", "varies_retries"),
}
FIRST_RELEASE = {"practice_s": 0.0, "pace": 1.0, "pace_spread": 0.0}


def _row(
    value: float,
    bounds: tuple[float, float],
    basis: Literal["measured", "cited", "fitted", "assumed"],
    meaning: str,
) -> Any:
    low, high = bounds
    return Field(float(value), ge=low, le=high, description=meaning, title=basis)


class UserProfile(Settings):
    """A profile's name, or a block that names one under `profile` and changes some of it.

    A spread, or a noise on a gain, is the standard deviation of a logarithm.
    """

    profile: str
    # Perception and prediction
    reaction_s: float = _row(0.25, (0.05, 5), "assumed", "How late it sees: the median")
    reaction_spread: float = _row(0.15, (0, 1), "assumed", "Its spread between trials")
    prediction: float = _row(1, (0, 2), "assumed", "Share of unseen travel that it allows for")
    # Control
    closing_s: float = _row(0.71, (0.1, 10), "fitted", "Time that it allows for closing a gap")
    min_effort: float = _row(0.13, (0.01, 1), "fitted", "Least effort, as a share of maximum")
    max_effort: float = _row(0.94, (0.05, 1), "fitted", "Most effort, likewise")
    start_beyond: float = _row(0.7, (0, 2), "assumed", "Corrects beyond this much tolerance")
    reliability: float = _row(0.11, (0, 1), "fitted", "Shuns efforts less reliable than its best")
    patience_s: float = _row(2.5, (0.5, 60), "assumed", "Holds a grip that the hand ignores")
    pause_s: float = _row(0.33, (0.05, 5), "assumed", "Rests between two contractions")
    # Learning
    practice_s: float = _row(300, (0, 3600), "assumed", "With each decoder, before the trials")
    hold_s: float = _row(4, (0.1, 60), "assumed", "Keeps each grip or goal of the practice")
    memory_s: float = _row(3, (0.1, 1000), "assumed", "Forgets an effort's effect over this time")
    varies_retries: bool = Field(True, title="assumed", description="Explores within a trial too")
    try_s: float = _row(0.7, (0.1, 60), "assumed", "A try outlasts the quickest answer by this")
    learning_rate: float = _row(0.3, (0, 1), "assumed", "Weight of the latest try's reward")
    exploration: float = _row(6, (0, 20), "assumed", "Most change of a channel, in its spreads")
    retry_effort_spread: float = _row(0.2, (0, 1), "assumed", "Of the efforts that it explores")
    # Muscles
    activation_s: float = _row(0.24, (0, 2), "fitted", "Lag of an effort that it tracks with")
    switching_s: float = _row(0.05, (0, 2), "assumed", "And of a single contraction")
    effort_spread: float = _row(0.05, (0, 1), "assumed", "Noise on a single contraction's effort")
    pattern_noise: float = _row(2.6, (0, 5), "fitted", "On each channel, in the person's spreads")
    steady_noise: float = _row(0.5, (0, 5), "assumed", "Likewise, in rest or a single contraction")
    noise_s: float = _row(0.5, (0.01, 100), "assumed", "Time constant of those three noises")
    # Arm
    fitts_intercept_s: float = _row(0.2, (0.1, 5), "assumed", "Fitts's law of the quickest reach")
    fitts_slope_s: float = _row(0.15, (0, 2), "assumed", "Its slope, for each bit")
    pace: float = _row(2.7, (0.25, 10), "fitted", "Reaches take this many times longer")
    pace_spread: float = _row(0.45, (0, 1), "fitted", "Its spread between trials")
    aim_sd_m: float = _row(0.001, (0, 0.02), "assumed", "End-point noise on each level axis")
    # Released, and so still accepted.
    effort_noise: float | None = Field(None, ge=0, le=1)

    @property
    def notes(self) -> list[str]:
        unused = self.effort_noise is not None
        return ["user.effort_noise no longer acts: see user.pattern_noise"] * unused

    @model_validator(mode="before")
    @classmethod
    def _fill_from_profile(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = {"profile": given}
        if not isinstance(given, dict | None):
            return given
        changes = {str(key).strip().lower(): value for key, value in (given or {}).items()}
        name = str(changes.get("profile", PROFILES[0])).strip().lower()
        if name not in PROFILES:
            raise problem_at("profile", unknown_name("user", changes["profile"], PROFILES))
        if changes.keys() == FIRST_KEYS:
            changes |= FIRST_RELEASE
        return _PROFILES[name] | changes | {"profile": name}
