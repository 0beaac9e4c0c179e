"""The control period that every part of the loop shares. A target test may set another."""

TICK_S = 0.05


def ticks(duration_s: float, tick_s: float = TICK_S) -> int:
    """The nearest whole number of ticks."""
    return round(duration_s / tick_s)


def samples_by_tick(tick: int, rate_hz: float, tick_s: float = TICK_S) -> int:
    """How many samples have arrived when `tick` ticks have passed."""
    # The allowance keeps 3 * 0.05 * 2000 from rounding down.
    return int(tick * tick_s * rate_hz + 1e-6)
