"""Sharing work among this machine's cores."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed

from testbed.errors import TestbedError
from testbed.timeouts import when_ended

WATCH_S = 0.5

Unit = TypeVar("Unit")
Result = TypeVar("Result")


class LocalWorkers:
    """The counterpart of a `Cluster`."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs

    def play(
        self,
        work: Callable[[Unit], Result],
        units: Sequence[Unit],
        collect: Callable[[Result], None],
    ) -> None:
        run_in_processes(work, units, self._jobs if units else 1, collect)

    inspect = play

    def close(self) -> None:
        """joblib keeps its processes for the next run."""


def usable_jobs(asked: int | None, units: int) -> int:
    """All cores unless told otherwise, and never more processes than units of work."""
    return max(1, min(asked if asked and asked > 0 else int(cpu_count()), units))


def run_in_processes(
    work: Callable[[Unit], Result],
    units: Sequence[Unit],
    jobs: int,
    collect: Callable[[Result], None],
) -> None:
    """Pass each result to `collect` as it arrives. Any exception ends the workers."""
    if jobs == 1:
        for unit in units:
            collect(work(unit))
        return
    parallel = process_pool(jobs, return_as="generator_unordered", batch_size=1)
    # joblib replaces a worker that has grown by 300 MB, between units. No work is lost.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", module="joblib")
    with children_ignore_ctrl_c():
        results = parallel(delayed(work)(unit) for unit in units)
    try:
        for result in results:
            collect(result)
    except BrokenExecutor as error:
        raise TestbedError(
            "a worker process died, perhaps for lack of memory. Try again with fewer --jobs."
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib warns of the cancelled units.
            results.close()


def process_pool(jobs: int, **options: Any) -> Parallel:
    """Its workers end with this process, even if that is killed outright."""
    return Parallel(
        jobs, max_nbytes=None, initializer=_end_with, initargs=(os.getpid(),), **options
    )


def _end_with(parent_id: int) -> None:
    when_ended(parent_id, partial(os._exit, 1), WATCH_S)


@contextmanager
def children_ignore_ctrl_c() -> Iterator[None]:
    """Ctrl-C reaches every process of a terminal, and each would print a traceback.

    Processes started in here inherit the deafness, and leave the stopping to this one.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
