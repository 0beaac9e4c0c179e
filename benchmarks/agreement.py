"""Does the fast loop agree with the plain one? `python benchmarks/agreement.py FAST_RUN PLAIN_RUN`

Make the runs with `testbed simulate ... --out`, the second with `--set physics.fast=false`.
The trials that both have are compared.
"""

import sys
from dataclasses import replace
from pathlib import Path
from statistics import median

from testbed.experiment import open_runs


def main(*folders: str) -> None:
    runs = [open_runs(Path(folder))[0].results for folder in folders]
    fast, plain = ({(t.recording, t.decoder, t.trial): t for t in run.trials} for run in runs)
    pairs = [(fast[key], plain[key]) for key in plain if key in fast]
    same = sum(a.outcome == b.outcome for a, b in pairs)
    exact = sum((a.outcome, a.time_s) == (b.outcome, b.time_s) for a, b in pairs)
    print(f"{len(pairs)} trials: {same / len(pairs):.1%} end alike, {exact} at the same tick")
    for name, run, trials in zip(("fast", "plain"), runs, zip(*pairs, strict=True), strict=True):
        middle_s = median(t.time_s for t in trials if t.outcome == "completed")
        rows = replace(run, trials=trials).summary
        ranking = ", ".join(f"{row.decoder} {row.capped_time_s:.1f}" for row in rows)
        print(f"{name:5}  median of completed {middle_s:.2f} s; capped time: {ranking}")


if __name__ == "__main__":
    main(*sys.argv[1:3])
