"""The control period that every part of the loop shares."""

TICK_S = 0.05


def ticks(duration_s: float) -> int:
    """The nearest whole number of ticks."""
    return round(duration_s / TICK_S)


def samples_by_tick(tick: int, rate_hz: float) -> int:
    """How many samples have arrived when `tick` ticks have passed."""
    # The allowance keeps 3 * 0.05 * 2000 from rounding down.
    return int(tick * TICK_S * rate_hz + 1e-6)
