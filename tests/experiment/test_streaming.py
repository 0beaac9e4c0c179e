"""A live stream as the papers had it, and an operator between its trials."""

import json
import os
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

import numpy as np
import pytest

from testbed.decoders import PRESETS
from testbed.errors import InputError
from testbed.experiment import load_plan
from testbed.experiment.operating import await_start
from testbed.experiment.streaming import attach, fit_for_a_person
from testbed.live.keys import Keys
from testbed.live.lsl.inlet import LslSource
from testbed.live.lsl.player import Player
from testbed.live.lsl.settings import LslSettings
from testbed.live.rig import Rig
from tests.hand.rig import wait_for


def typed(text):
    reading, writing = os.pipe()
    os.write(writing, text.encode())
    os.close(writing)
    return Keys(reading)


def opened(name, **settings):
    return LslSource(LslSettings(stream=name, resolve_timeout_s=30, check=False, **settings), 30)


@pytest.fixture(scope="module")
def two_sensor(recording_file):
    plan = load_plan("pick_place", recordings=[recording_file], decoders=["two-sensor"])
    return fit_for_a_person(plan)


def only(recording, sensors):
    columns = [at for own in sensors for at, s in enumerate(recording.imu_sensors) if s == own]
    owners = tuple(sensors.index(recording.imu_sensors[at]) for at in columns)
    return replace(
        recording, emg=recording.emg[:, sensors], imu=recording.imu[:, columns], imu_sensors=owners
    )


def test_two_sensors_alone_give_the_decisions_of_all(synthetic, two_sensor):
    decoder, name, rig = two_sensor["two-sensor"].decoder, f"emg-{uuid4()}", Rig()
    sensors = sorted(decoder.sensors, reverse=True)
    few = only(synthetic, sensors)
    with Player(few, name), opened(name, sensors=[s + 1 for s in sensors]) as stream:
        attach(rig, stream, two_sensor, print)
        stream.settings = stream.settings.model_copy(update={"sensors": (1, 1)})
        with pytest.raises(InputError, match="the decoders read sensors"):
            attach(Rig(), stream, two_sensor, print)
    own = slice(synthetic.takes[0].onset, synthetic.takes[0].onset + 2000)
    posteriors = []
    for signals in (
        rig.placing.apply(few.emg[own], few.imu[own]),
        (synthetic.emg[own], synthetic.imu[own]),
    ):
        decoder.reset()
        posteriors.append(decoder.step(*signals).posteriors)
    np.testing.assert_allclose(*posteriors)


def test_an_imu_may_come_apart_at_its_own_rate(synthetic):
    ramp = np.arange(len(synthetic.emg), dtype=float)[:, None].repeat(2, 1)
    counting = replace(synthetic, emg=ramp, imu=ramp, imu_sensors=(1, 0))
    name, blocks = f"emg-{uuid4()}", []
    with Player(counting, name, imu_rate_hz=50), opened(name, imu_stream=f"{name}-imu") as stream:
        stream.flush()
        wait_for(
            lambda: sum(len(emg) for emg, _ in blocks) > 2000, lambda: blocks.append(stream.read())
        )
    emg, imu = map(np.concatenate, zip(*blocks, strict=True))
    assert (stream.layout.imu_sensors, imu.shape[1]) == ((1, 0), 2) and not (imu % 40).any()
    assert 0 <= np.median(emg - imu) <= 40


def test_an_operator_changes_thresholds_and_steps(two_sensor):
    decoder, changes, said = two_sensor["two-sensor"].decoder, {}, []
    keys = typed("tpower 0.3\nt0,9\ntlateral 0.6\nt7\ntfist 0.5\nz0.1\ns")
    assert await_start(keys, decoder, changes, said.append)
    assert changes == {"threshold": 0.9, "threshold.lateral": 0.6}
    thresholds = dict(zip(decoder.classes, decoder.thresholds, strict=True))
    assert (thresholds["power"], thresholds["lateral"]) == (0.9, 0.6)
    assert sum("Nothing changed" in line for line in said) == 3
    action = PRESETS["action"].build()
    assert not await_start(typed("z0.1\nt0.5\nq"), action, {}, print)
    assert (action.step_size, action.min_confidence) == (0.1, 0.5)


@pytest.mark.slow
def test_a_run_records_the_operators_change(testbed, synthetic, recording_file, monkeypatch):
    name, keys = f"emg-{uuid4()}", typed("sfz0.02\nsf")
    monkeypatch.setattr("testbed.experiment.live.operator_keys", lambda: nullcontext(keys))
    options = ["--source", "lsl", "--set", f"lsl.stream={name}", "--set", "lsl.check=false"]
    options += ["--backend", "can", "--can-interface", "emulator", "--recording", recording_file]
    options += ["--set", "can.feedback_timeout_s=20", "--set", "can.heartbeat_timeout_s=20"]
    with Player(synthetic, name):
        finished = testbed(
            "simulate",
            "pick_place",
            *options,
            "--decoder",
            "action",
            "--trials",
            2,
            "--out",
            "run",
            "--json",
        )
    assert [t["changes"] for t in json.loads(finished.out)["trials"]] == [{}, {"step_size": 0.02}]
    assert "step_size" in Path("run/trials.csv").read_text().splitlines()[0]
