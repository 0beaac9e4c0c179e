"""Arm positions and a turned armband, on real EMG: python benchmarks/conditions.py

It needs `testbed data fetch unibo` and `testbed data fetch electrode-shift`.
"""

import pandas as pd
from scipy.stats import ttest_rel

import testbed

FIXED, ADAPTIVE = "lda-proportional", "lda-adaptive"
USERS, TRIALS_EACH = 4, 16


def positions() -> None:
    results = testbed.simulate("positions", recordings="unibo", trials=12, users=6)
    rates = results.to_frame().pivot_table("blocks_per_minute", "recording", "decoder")
    print(rates.round(1), rates.mean().round(1), sep="\n")
    print("Fitting in all positions gains", _interval(rates["all-positions"], rates["seated"]))


def turned_band() -> None:
    decoders = {name: {"preset": name, "fit_on": {"day": 1}} for name in (FIXED, ADAPTIVE)}
    same = {"decoders": decoders, "users": USERS, "trials": USERS * TRIALS_EACH}
    trials = pd.concat(
        testbed.simulate(
            "calibration", recordings="electrode-shift", settings={"play.day": day}, **same
        ).to_frame()
        for day in (1, 2)
    )
    trials = trials.assign(band=trials.day.map({"1": "unmoved", "2": "turned"}))
    trials = trials.assign(completed=trials.outcome == "completed")
    print(trials.pivot_table(["capped_time_s", "completed"], "band", "decoder").round(2))
    for title, first in (("All", 0), ("The last 8", TRIALS_EACH - 8)):
        some = trials[trials.trial // USERS >= first]
        times_s = some.pivot_table("capped_time_s", "recording", ["band", "decoder"])
        means_s = times_s.mean()
        lost_s = means_s["turned", FIXED] - means_s["unmoved", FIXED]
        won = (means_s["turned", FIXED] - means_s["turned", ADAPTIVE]) / lost_s
        print(f"{title} of each user's trials: {won:.0%} of the {lost_s:.1f} s lost is won back.")
        for band in ("turned", "unmoved"):
            change = _interval(times_s[band, ADAPTIVE], times_s[band, FIXED])
            print(f"  {band}: adapting changes the time by {change} s")


def _interval(first: pd.Series, second: pd.Series) -> str:
    low, high = ttest_rel(first, second).confidence_interval()
    return f"{low:+.2f} to {high:+.2f}"


if __name__ == "__main__":
    positions()
    turned_band()
