"""Sharing work among the workers of a Dask cluster, which need none of this machine's files."""

import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, TypeVar

from testbed import __version__
from testbed.data import Recording
from testbed.data.sources import LoadedSource
from testbed.errors import DeviceError, InputError
from testbed.experiment.execution.batches import Batch
from testbed.experiment.execution.subjects import Subject

Result = TypeVar("Result")
CONNECT_S = 10
WORKERS_S = 60
# A process's fitted decoders and output streams cannot be shared by two trials at once.
_ONE_AT_A_TIME = threading.Lock()


class Cluster:
    """Recordings go to the scheduler as tasks, so a dead worker's copy can be made again."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'dask[distributed]'"
            ) from None
        self._address = address
        try:
            self._client: Any = Client(address, timeout=CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
        except ValueError as error:
            raise InputError(f"--scheduler {address}: {error}. Write tcp://HOST:PORT.") from error
        except OSError as error:
            raise DeviceError(
                f"no Dask scheduler answered at {address}. Check the address, and that it runs."
            ) from error

    def inspect(
        self,
        work: Callable[[Subject], Result],
        subjects: Sequence[Subject],
        collect: Callable[[Result], None],
    ) -> None:
        """Here, where the files are."""
        for subject in subjects:
            collect(work(subject))

    def play(
        self,
        work: Callable[[Batch], Result],
        batches: Sequence[Batch],
        collect: Callable[[Result], None],
    ) -> None:
        from distributed import as_completed

        client = self._client
        try:
            self._check_workers()
            pending: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
            groups = groupby(batches, key=lambda batch: batch.subject)
            for place, (subject, some) in enumerate(groups):
                with warnings.catch_warnings(action="ignore"):  # Of the size of the task.
                    signals = client.submit(
                        _Signals.of(subject).get, key=f"signals-{subject.key}-{subject.source.name}"
                    )
                for batch in some:
                    # Earlier recordings first, so that a worker holds few at a time.
                    pending.add(
                        client.submit(_play, work, batch, signals, priority=-place, pure=False)
                    )
            for future in pending:
                collect(future.result())
        except self._faults() as error:
            raise DeviceError(
                f"the cluster at {self._address} failed ({type(error).__name__}: {error}). "
                "Check its workers' logs."
            ) from error

    def close(self) -> None:
        self._client.close()

    def _check_workers(self) -> None:
        self._client.wait_for_workers(1, timeout=WORKERS_S)
        # Sent as source, since a worker that lacks the package could not load a function of ours.
        version = "__import__('testbed').__version__"
        for worker, found in self._client.run(eval, version, on_error="return").items():
            if found != __version__:
                raise DeviceError(
                    f"the worker at {worker} lacks ilimb-testbed {__version__}. Install it there."
                )

    @staticmethod
    def _faults() -> tuple[type[BaseException], ...]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        return (CancelledError, KilledWorker, CommClosedError, TimeoutError)


@dataclass(frozen=True, eq=False)
class _Signals:
    played: Recording
    fitted_on: Recording | None
    others: list[Recording]

    @classmethod
    def of(cls, subject: Subject) -> "_Signals":
        fitted_on = subject.fit_source.load() if subject.fit_source else None
        others = [source.load() for source in subject.everyone if source != subject.source]
        return cls(subject.source.load(), fitted_on, others)

    def get(self) -> "_Signals":
        return self


def _play(work: Callable[[Batch], Result], batch: Batch, signals: _Signals) -> Result:
    fitted_on = LoadedSource.of(signals.fitted_on) if signals.fitted_on else None
    subject = replace(
        batch.subject,
        source=LoadedSource.of(signals.played),
        fit_source=fitted_on,
        everyone=tuple(map(LoadedSource.of, signals.others)),
    )
    with _ONE_AT_A_TIME:
        return work(replace(batch, subject=subject))
