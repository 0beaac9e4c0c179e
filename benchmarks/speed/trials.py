"""Whole trials on real EMG: against the plain loop, and on two cores against one."""

import os
import time
from pathlib import Path

from benchmarks.speed.rows import Row
from testbed.experiment import Plan, load_plan, run
from testbed.experiment.execution.batches import Participant, inspect_subject
from testbed.experiment.execution.trial import Trial, play

DATA = Path(os.environ.get("TESTBED_DATA", Path(__file__).resolve().parents[3] / "shared" / "data"))


def real_plan(trials: int, *changes: str) -> Plan:
    subjects = [str(DATA / "biopatrec")]
    return load_plan(
        "pick_place", recordings=subjects, decoders=["rda-reject"], trials=trials, changes=changes
    )


def against_plain_loop() -> Row:
    """The first trial of each subject, fast and plain in turn. Fitting is not timed."""
    sides = [real_plan(1).subjects(), real_plan(1, "physics.fast=false").subjects()]
    simulated_s, cpu_s = [0.0, 0.0], [0.0, 0.0]
    for pair in zip(*sides, strict=True):
        for side, subject in enumerate(pair):
            facts, _ = inspect_subject(subject)
            trial = Trial.numbered(0, len(facts.held_out), subject.scenario)
            user = Participant(subject, "rda-reject", trial, facts.checksum)
            with user.environment() as env:
                began_s = time.process_time()
                simulated_s[side] += play(env, user.agent, trial).time_s
                cpu_s[side] += time.process_time() - began_s
    fast, plain = (hand / cpu for hand, cpu in zip(simulated_s, cpu_s, strict=True))
    speeds = (f"{speed:.1f} x real time" for speed in (fast, plain))
    return Row("Trials of rda-reject, one core", *speeds, fast / plain)


def two_cores() -> Row:
    """Thirty trials by the clock on the wall, with the workers already started."""
    wall_s = {}
    for jobs in (2, 1):
        run(real_plan(1, "task.time_limit_s=1"), jobs=jobs)
        began_s = time.perf_counter()
        run(real_plan(3), jobs=jobs)
        wall_s[jobs] = time.perf_counter() - began_s
    times = (f"{wall_s[jobs]:.1f} s" for jobs in (2, 1))
    return Row("Two cores against one", *times, wall_s[1] / wall_s[2])


def measure() -> list[Row]:
    return [against_plain_loop(), two_cores()]
