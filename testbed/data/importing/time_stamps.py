"""Time stamps: the rate that they show, the rows that they skip, and one clock for all streams."""

from dataclasses import dataclass

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.importing.vocabulary import SECONDS

PLAUSIBLE_HZ = (15, 15_000)  # A factor of 1000, so only one unit of time fits.
_MIN_BURST_GAP_S = 0.1
_MIN_BURSTS = 5
_BURST_PERIOD_S = (0.004, 4)  # Likewise a factor of 1000.


@dataclass(frozen=True, eq=False)
class Pace:
    """Attributes:
    gaps: the rows after which samples are missing.
    restarts: how often the time goes back, as where files were pasted together.
    arrivals: the stamps tell when each burst of rows arrived, and not when it was sampled.
    """

    rate_hz: float
    gaps: Ints
    restarts: int
    arrivals: bool = False


def bridged(stamps: Floats) -> Floats:
    """With blank ones on the line between their neighbours, or at the ends, on its extension."""
    known = np.flatnonzero(np.isfinite(stamps))
    if not 2 <= len(known) < len(stamps):
        return stamps
    rows, values = np.arange(len(stamps)), stamps[known].astype(np.float64)
    step = np.median(np.diff(values) / np.diff(known))
    beyond = rows - rows.clip(known[0], known[-1])
    return np.asarray(np.interp(rows, known, values) + step * beyond)


def usual_step(stamps: Floats) -> float:
    """Roughly the time from row to row, even where stamps repeat; 0 if they never advance."""
    steps = np.diff(stamps[:100_000].astype(np.float64))
    rises = steps[steps > 0]
    return float(np.median(rises) * len(rises) / len(steps)) if rises.size else 0.0


def unit_of_bursts(stamps: Floats) -> float | None:
    """Seconds to a unit, where the rows come in bursts with most of the time between them."""
    steps = np.diff(stamps[:100_000].astype(np.float64))
    if (ends := _burst_ends(steps, 0.9)) is None:
        return None
    period, (low, high) = np.median(steps[ends]), _BURST_PERIOD_S
    return next((unit for unit in SECONDS.values() if low <= period * unit < high), None)


def seconds_per_unit(step: float, rate_hz: float | None) -> float | None:
    """The unit in which this step fits the known rate, else any rate that EMG is taken at."""
    low, high = (rate_hz / 3, rate_hz * 3) if rate_hz else PLAUSIBLE_HZ
    return next((unit for unit in SECONDS.values() if low <= 1 / (step * unit) < high), None)


def pace_of(times_s: Floats) -> Pace | None:
    """None if the stamps never advance."""
    if not usual_step(times_s):
        return None
    steps = np.diff(times_s)
    usual = float(np.median(steps[steps > 0][:100_000]))
    # Rounded stamps and radio bursts are uneven without any sample being lost.
    uneven = bool(np.count_nonzero(abs(steps - usual) > usual / 2) > len(steps) / 20)
    limit = max(10 * usual, _MIN_BURST_GAP_S) if uneven else 1.6 * usual
    late, back = steps > limit, steps < -limit
    if not uneven:  # A late stamp that the next one makes up for.
        late[:-1] &= steps[:-1] + steps[1:] > 2.5 * usual
    counted = (steps <= limit) & ~back if uneven else ~late & ~back
    rises = np.flatnonzero(steps > 0)
    if _MIN_BURSTS <= len(rises) < len(steps) / 2:  # Coarse stamps: count from tick to tick.
        counted[: rises[0] + 1] = counted[rises[-1] + 1 :] = False
    mean = float(steps.mean(where=counted))
    gaps: Ints = np.flatnonzero(late)
    if arrivals := _of_arrivals(times_s, steps) if gaps.size else None:
        (mean, gaps), uneven = arrivals, True
    if not mean > 0:
        return None
    rate_hz = 1 / mean
    whole, tolerance = (round(rate_hz, -1), 5e-3) if uneven else (round(rate_hz), 5e-5)
    rate_hz = whole if abs(whole - rate_hz) <= tolerance * rate_hz else float(f"{rate_hz:.6g}")
    return Pace(float(rate_hz), gaps, int(back.sum()), bool(arrivals))


def _burst_ends(steps: Floats, share: float) -> Ints | None:
    """The rows before long pauses, if those take up this `share` of the time."""
    rises = steps[steps > 0]
    ends = np.flatnonzero(steps > 10 * np.median(rises))
    return ends if len(ends) >= _MIN_BURSTS and steps[ends].sum() > share * rises.sum() else None


def _of_arrivals(times_s: Floats, steps: Floats) -> tuple[float, Ints] | None:
    """The time from sample to sample, and the gaps. None unless the rows come in brief bursts."""
    if (ends := _burst_ends(steps, 0.5)) is None:
        return None
    periods_s, rows = np.diff(times_s[ends]), np.diff(ends)
    if np.median(periods_s - steps[ends[:-1]]) > _MIN_BURST_GAP_S:
        return None  # Trials, with real pauses between them.
    # A burst that is late brings more rows, unless some were lost.
    unexplained_s = periods_s - rows * np.median(periods_s / rows)
    lost = unexplained_s > max(2 * float(np.median(periods_s)), _MIN_BURST_GAP_S)
    whole = ~lost & (periods_s > 0)
    return float(periods_s[whole].sum() / max(rows[whole].sum(), 1)), ends[:-1][lost]


def newest_rows(times_s: Floats, at_s: Floats) -> Ints:
    """The row that had last arrived at each moment, as it would live; the first before any had."""
    rows = np.searchsorted(np.fmax.accumulate(times_s), at_s + 1e-9, side="right") - 1
    return np.asarray(np.maximum(rows, 0))
