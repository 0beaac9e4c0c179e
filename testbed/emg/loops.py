"""The loops over samples of the filters and the features.

Windows are (windows, channels, samples), and a result has a value for each window and channel.
"""

import numpy as np

from testbed.arrays import Floats
from testbed.compiled import compiled


@compiled(2, 2, 1, 3)
def run_sections(sections: Floats, chunk: Floats, origin: Floats, state: Floats) -> Floats:
    """Filter `chunk - origin` as SciPy's `sosfilt` does. `state` is (sections, 2, channels), and
    is changed in place.
    """
    output = np.empty(chunk.shape)
    for sample in range(len(chunk)):
        for channel in range(len(origin)):
            output[sample, channel] = chunk[sample, channel] - origin[channel]
    for k in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[k]
        for sample in range(len(chunk)):
            for channel in range(len(origin)):
                value = output[sample, channel]
                output[sample, channel] = result = b0 * value + state[k, 0, channel]
                state[k, 0, channel] = b1 * value - a1 * result + state[k, 1, channel]
                state[k, 1, channel] = b2 * value - a2 * result
    return output


@compiled(3, 2, 1)
def slid(window: Floats, chunk: Floats, gains: Floats) -> Floats:
    """A window (1, channels, samples), after a chunk (samples, channels) times its gains."""
    length, after = window.shape[2], np.empty_like(window)
    new = chunk[max(len(chunk) - length, 0) :]
    for channel in range(len(gains)):
        kept, row = window[0, channel, len(new) :], after[0, channel]
        for i in range(len(kept)):
            row[i] = kept[i]
        row = row[len(kept) :]
        for i in range(len(new)):
            row[i] = new[i, channel] * gains[channel]
    return after


@compiled(3)
def areas(windows: Floats) -> Floats:
    totals = np.empty(windows.shape[:2])
    for place in np.ndindex(totals.shape):
        x, total = windows[place], 0.0
        for i in range(len(x)):
            total += abs(x[i])
        totals[place] = total
    return totals


@compiled(3)
def lengths(windows: Floats) -> Floats:
    totals = np.empty(windows.shape[:2])
    for place in np.ndindex(totals.shape):
        x, total = windows[place], 0.0
        for i in range(len(x) - 1):
            total += abs(x[i + 1] - x[i])
        totals[place] = total
    return totals


@compiled(3, 1)
def steps_over(windows: Floats, thresholds: Floats) -> Floats:
    """`thresholds` has one value, or one for each channel."""
    counts = np.empty(windows.shape[:2])
    for place in np.ndindex(counts.shape):
        x, threshold, count = windows[place], thresholds[place[1] % len(thresholds)], 0
        for i in range(len(x) - 1):
            count += abs(x[i + 1] - x[i]) > threshold
        counts[place] = count
    return counts


@compiled(3)
def moments(windows: Floats) -> Floats:
    """(3, windows, channels): the second, third and fourth, about the mean."""
    results = np.empty((3, windows.shape[0], windows.shape[1]))
    for place in np.ndindex(windows.shape[:2]):
        x, total, second, third, fourth = windows[place], 0.0, 0.0, 0.0, 0.0
        for i in range(len(x)):
            total += x[i] - x[0]  # So that a flat window's mean is exact, and its moments zero.
        mean = x[0] + total / len(x)
        for i in range(len(x)):
            off = x[i] - mean
            second, third, fourth = second + off**2, third + off**3, fourth + off**4
        for order, moment in enumerate((second, third, fourth)):
            results[order, place[0], place[1]] = moment / len(x)
    return results


@compiled(3)
def differences(windows: Floats) -> Floats:
    steps = np.empty((windows.shape[0], windows.shape[1], windows.shape[2] - 1))
    for place in np.ndindex(windows.shape[:2]):
        x, step = windows[place], steps[place]
        for i in range(len(step)):
            step[i] = x[i + 1] - x[i]
    return steps


@compiled(3, int, float)
def yule_walker(windows: Floats, order: int, floor: float) -> Floats:
    """(windows, channels, order): the coefficients after the leading 1, by Levinson and Durbin."""
    results = np.zeros((windows.shape[0], windows.shape[1], order))
    products, before = np.empty(order + 1), np.empty(order)
    for place in np.ndindex(windows.shape[:2]):
        x, coefficients = windows[place], results[place]
        for lag in range(order + 1):
            later, total = x[lag:], 0.0
            for i in range(len(later)):
                total += x[i] * later[i]
            products[lag] = total
        error = products[0] + floor
        for k in range(order):
            unexplained = products[k + 1]
            for i in range(k):
                before[i] = coefficients[i]
                unexplained += before[i] * products[k - i]
            coefficients[k] = reflection = -unexplained / error
            for i in range(k):
                coefficients[i] += reflection * before[k - 1 - i]
            error *= 1 - reflection**2
    return results
