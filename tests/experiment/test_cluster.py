import os
import shutil
import signal

import pytest

from testbed.experiment import load_plan, run
from testbed.experiment.execution import cluster

distributed = pytest.importorskip("distributed")


@pytest.mark.slow
def test_a_cluster_without_our_files_and_with_a_worker_killed_gives_the_local_results(
    real_data, tmp_path, monkeypatch
):
    recording = tmp_path / "subject.mat"
    shutil.copy(real_data / "biopatrec" / "4.mat", recording)
    plan = load_plan(
        "pick_place",
        recordings=[str(recording)],
        decoders=["ideal", "rda-reject"],
        trials=6,
        changes=["task.time_limit_s=3", "user.practice_s=20"],
    )
    local = run(plan, jobs=1, out=tmp_path / "local")
    read = cluster._Signals.of
    # Once it has been read here the file is gone, as it would be on another machine.
    monkeypatch.setattr(cluster._Signals, "of", lambda s: (read(s), recording.unlink())[0])
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as workers,
        distributed.Client(workers) as client,
    ):
        victims = [next(iter(client.run(os.getpid).values()))]

        def kill_one(_):
            if victims:
                os.kill(victims.pop(), signal.SIGKILL)

        remote = run(
            plan, scheduler=workers.scheduler_address, on_trial=kill_one, out=tmp_path / "remote"
        )
    assert not victims
    assert remote == local
    traces = [
        [path.read_bytes() for path in sorted((tmp_path / name).rglob("*.npz"))]
        for name in ("local", "remote")
    ]
    assert len(traces[0]) == 12
    assert traces[0] == traces[1]
