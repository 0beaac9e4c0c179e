"""Resident memory over 1,000 stored trials in one process: `python benchmarks/memory.py`.

The EMG is synthetic. Trials are cut to 3 s, by when the hand has closed on its first object:
what could leak is made once a trial.
"""

from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil

from testbed.experiment import load_plan, run


def main() -> None:
    finished = count(1)

    def report(_: object) -> None:
        if (number := next(finished)) % 200 == 0 or number == 50:
            print(
                f"{number:5} trials {psutil.Process().memory_info().rss / 1e6:7.1f} MB", flush=True
            )

    changes = ["task.time_limit_s=3", "held_out=1"]
    plan = load_plan("pick_place", decoders=["rda-reject"], trials=1000, changes=changes)
    with TemporaryDirectory() as folder:
        run(plan, jobs=1, on_trial=report, out=Path(folder))


if __name__ == "__main__":
    main()
