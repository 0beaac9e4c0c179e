"""The EMG's rate, from a manifest, the file's word and its time stamps, which may disagree."""

import numpy as np

from testbed.arrays import Floats
from testbed.data.advice import listed
from testbed.data.importing.columns import ranges
from testbed.data.importing.contents import Contents, Stream
from testbed.data.importing.guessing.interpretation import Interpretation
from testbed.data.importing.manifest import Manifest
from testbed.data.importing.time_stamps import (
    bridged,
    pace_of,
    seconds_per_unit,
    unit_of_bursts,
    usual_step,
)
from testbed.data.importing.vocabulary import SECONDS, is_rate, time_unit_of
from testbed.data.limits import MAX_RATE_HZ

_RATE_TOLERANCE = 0.01


def find_rate(found: Interpretation, contents: Contents, manifest: Manifest) -> None:
    clock = found.clock
    rate_hz = manifest.rate_hz or clock.rate_hz
    variables = {name: value for name, value in contents.numbers if is_rate(name)}
    if not rate_hz and len(set(variables.values())) == 1:
        name, rate_hz = next(iter(variables.items()))
        found.notes.append(f"the rate is {rate_hz:g} Hz, from '{name}'")
    own_hz = [clock.rate_hz] if clock.rate_hz else sorted(set(variables.values()))
    if rate_hz and own_hz and all(_differ(each, rate_hz) for each in own_hz):
        found.notes.append(f"read at {rate_hz:g} Hz, though the file states {own_hz[0]:g} Hz")
    for stream in dict.fromkeys(c.stream for chosen in found.roles.values() for c in chosen):
        known_hz = rate_hz if len(stream.values) == len(clock.values) else stream.rate_hz
        if (stamps_s := _stamps_s(found, manifest, stream, known_hz)) is not None:
            found.stamps_s[stream] = stamps_s
    pace = pace_of(found.stamps_s[clock]) if clock in found.stamps_s else None
    if pace and pace.arrivals:
        found.notes.append("the rows arrived in bursts, so the time stamps give only the mean rate")
    if pace and not rate_hz:
        rate_hz = pace.rate_hz
        found.guess("rate_hz", f"the rate is {rate_hz:g} Hz, from the time stamps")
    elif pace and rate_hz and _differ(pace.rate_hz, rate_hz):
        found.guess(
            "rate_hz", f"read at {rate_hz:g} Hz, though the time stamps show {pace.rate_hz:g} Hz"
        )
    if rate_hz and 1 <= rate_hz <= MAX_RATE_HZ:
        found.rate_hz = float(rate_hz)
    elif rate_hz:
        found.ask("rate_hz", f"its rate, {rate_hz:g} Hz, is outside 1 to {MAX_RATE_HZ:,}", 1000)
    elif variables:
        found.ask("rate_hz", f"the rate could be any of {listed(list(variables))}", 1000)
    elif found.roles["time"]:
        name = found.roles["time"][0].name
        found.ask("rate_hz", f"column {name} does not show the rate in a clear unit of time", 1000)
    else:
        found.ask("rate_hz", "has neither a sampling rate nor time stamps", 1000)


def check_one_rate(found: Interpretation) -> None:
    """Holding a slower channel's samples would distort its spectrum and its features."""
    emg, rates_hz = found.roles["emg"], {}
    for stream in dict.fromkeys(column.stream for column in emg):
        timed = not stream.rate_hz and stream in found.stamps_s
        pace = pace_of(found.stamps_s[stream]) if timed else None
        rates_hz[stream] = pace.rate_hz if pace else stream.rate_hz
    if not (main_hz := rates_hz[found.clock] or found.rate_hz):
        return
    odd = {s: hz for s, hz in rates_hz.items() if hz and _differ(hz, main_hz)}
    if odd:
        others = listed([f"{c.name} at {odd[c.stream]:g} Hz" for c in emg if c.stream in odd])
        cause = f"the EMG must have one rate, but has {main_hz:g} Hz and also column {others}"
        found.ask("emg", cause, ", ".join(ranges([c for c in emg if c.stream not in odd])))


def _differ(one_hz: float, other_hz: float) -> bool:
    return abs(one_hz / other_hz - 1) > _RATE_TOLERANCE


def _stamps_s(
    found: Interpretation, manifest: Manifest, stream: Stream, rate_hz: float | None
) -> Floats | None:
    if stream.times_s is not None and manifest.time is None:
        return stream.times_s
    fitting = [c for c in found.roles["time"] if len(c.values) == len(stream.values)]
    column = next((c for c in fitting if c.stream is stream), fitting[0] if fitting else None)
    if column is None or column.texts or not (step := usual_step(stamps := bridged(column.values))):
        return None
    if blank := np.count_nonzero(np.isnan(column.values)):
        found.notes.append(f"{blank:,} blank time stamp(s) are bridged")
    unit = SECONDS.get(manifest.time_unit or time_unit_of(column.name) or "")
    if unit is None and abs(step - 1) < 0.01:  # Milliseconds at 1 kHz, or sample numbers.
        unit = 1 / rate_hz if rate_hz else None
    elif unit is None and (
        unit := unit_of_bursts(stamps)
        or seconds_per_unit(step, rate_hz)
        or seconds_per_unit(step, None)
    ):
        name = next(name for name, seconds in SECONDS.items() if seconds == unit)
        found.notes.append(f"column {column.name} is taken for the time in {name}")
    return np.multiply(stamps, unit, dtype=np.float64) if unit else None
