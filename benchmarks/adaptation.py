"""What `lda-adaptive` wins back after an armband is turned: python benchmarks/adaptation.py FOLDER

FOLDER is ElectrodeShift/ of github.com/LibEMG/CIILData. Name subjects after it to run only those.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import ttest_rel

import testbed

MOVEMENTS = dict(enumerate(("power", "open", "rest", "wrist-extension", "wrist-flexion")))
FIXED, ADAPTIVE = "lda-proportional", "lda-adaptive"
USERS, TRIALS_EACH = 4, 16


def read(folders: list[Path], name: str) -> testbed.Recording:
    files = [file for folder in folders for file in sorted(folder.glob("R_*_C_*.csv"))]
    signals = [np.loadtxt(file, delimiter=",") for file in files]
    lengths, labels = [*map(len, signals)], [int(file.stem[-1]) for file in files]
    repetitions = np.arange(len(files)) // len(MOVEMENTS) + 1
    return testbed.Recording.from_arrays(
        np.concatenate(signals),
        np.repeat(labels, lengths),
        200,
        MOVEMENTS,
        repetitions=np.repeat(repetitions, lengths),
        name=name,
        relabel=False,
    )


def trials_of(person: Path) -> pd.DataFrame:
    before = read([person / "training"], "before")
    after = read(sorted(person.glob("trial_[1-4]")), "after")
    same = {"decoders": [FIXED, ADAPTIVE], "users": USERS, "trials": USERS * TRIALS_EACH}
    runs = {
        "unmoved": testbed.simulate("targets", recordings=before, **same),
        "turned": testbed.simulate(
            "targets", recordings=after, settings={"fit_on": before}, **same
        ),
    }
    return pd.concat(
        run.to_frame().assign(band=band, person=person.name) for band, run in runs.items()
    )


def main(folder: Path, names: list[str]) -> None:
    trials = pd.concat(
        map(trials_of, [folder / n for n in names] or sorted(folder.glob("subject*")))
    )
    trials = trials.assign(completed=trials.outcome == "completed", turn=trials.trial // USERS)
    print(trials.pivot_table(["capped_time_s", "completed"], "band", "decoder").round(2))
    for title, some in (("All", trials), ("Last 8", trials[trials.turn >= TRIALS_EACH - 8])):
        times_s = some.pivot_table("capped_time_s", "person", ["band", "decoder"])
        if title == "All":
            print(times_s.round(1))
        means_s = times_s.mean()
        lost_s = means_s["turned", FIXED] - means_s["unmoved", FIXED]
        won = (means_s["turned", FIXED] - means_s["turned", ADAPTIVE]) / lost_s
        print(f"{title} of each user's trials: {won:.0%} of the {lost_s:.1f} s lost is won back.")
        still_s = means_s["turned", ADAPTIVE] - means_s["unmoved", ADAPTIVE]
        print(f"  With adaptation on both sides, the turn costs {still_s:.1f} s.")
        for band in ("turned", "unmoved"):
            low, high = ttest_rel(
                times_s[band, ADAPTIVE], times_s[band, FIXED]
            ).confidence_interval()
            print(f"  {band}: adapting changes the time by {low:+.2f} to {high:+.2f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
