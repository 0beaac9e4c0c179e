"""Whether intervals and verdicts on one recording hold: python benchmarks/intervals.py FOLDER

FOLDER has biopatrec/ and ninapro-db1/. Each run sets three decoders side by side that differ only
by a millisecond of window, so a clear pair is false, and the mean of all runs stands for the truth.
Name tasks after FOLDER to run only those.
"""

import sys
from pathlib import Path

import pandas as pd

import testbed

BOTTLE_ALONE = {"task.leave_out": "card,cd,space_bar", "task.time_limit_s": 25}
# The scenario, the preset, the recordings, how many seeds, and any settings.
STUDIES = [
    ("targets", "lda", [f"biopatrec/{n}.mat" for n in (1, 2)], 6, {"held_out": 3}),
    ("targets", "lda-proportional", ["biopatrec/4.mat"], 4, {}),
    ("pick_place", "lda", [f"biopatrec/{n}.mat" for n in (1, 6)], 4, BOTTLE_ALONE),
    ("posture_match", "action", ["ninapro-db1/S1_A1_E1.mat"], 4, {}),
]


def runs_of(scenario: str, preset: str, file: Path, seeds: int, settings: dict) -> pd.DataFrame:
    decoders = {f"{ms} ms": {"preset": preset, "window_s": ms / 1000} for ms in (126, 127, 128)}
    same = {"recordings": file, "decoders": decoders, "trials": 32, "settings": settings}
    tables = []
    for seed in range(seeds):
        comparison = testbed.compare(testbed.simulate(scenario, seed=seed, **same))
        is_clear = comparison.to_frame(pairs=True).clear.any()
        tables.append(comparison.to_frame().assign(false_verdict=is_clear))
    rows = pd.concat(tables)
    covers = (rows.low <= rows["mean"].mean()) & (rows["mean"].mean() <= rows.high)
    return rows.assign(covers=covers, width_s=rows.high - rows.low)


def summary(rows: pd.DataFrame) -> str:
    return (
        f"{rows.false_verdict.sum() // 3} of {len(rows) // 3} runs have a clear pair; "
        f"{rows.covers.sum()} of {len(rows)} intervals cover ({rows.covers.mean():.1%}); "
        f"mean {rows['mean'].mean():.1f} s, width {rows.width_s.mean():.1f} s"
    )


def main(folder: Path, tasks: list[str]) -> None:
    found = []
    for scenario, preset, files, seeds, settings in STUDIES:
        for file in files if scenario in tasks or not tasks else ():
            found.append(runs_of(scenario, preset, folder / file, seeds, settings))
            print(f"{scenario}, {preset}, {file}: {summary(found[-1])}", flush=True)
    print(f"In all: {summary(pd.concat(found))}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
