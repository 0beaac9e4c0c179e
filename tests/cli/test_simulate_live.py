"""Whole runs in real time. Watchdogs are slackened where a busy machine could set them off."""

import json
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import can
import pytest

from testbed.envs import Agent, PickPlaceEnv
from testbed.experiment import load_plan
from testbed.experiment.execution.batches import Participant, inspect_subject
from testbed.experiment.execution.trial import Trial, play
from testbed.hand.can.protocol import Frame, decode_command
from testbed.hand.commands import STOP_ALL
from testbed.live.connect import connect
from testbed.live.rig import Rig

CLI = Path(__file__).parents[2] / "cli.py"
PATIENT = ["can.feedback_timeout_s=20", "can.heartbeat_timeout_s=20", "can.max_stall_s=20"]
SET_PATIENT = [word for change in PATIENT for word in ("--set", change)]
EMULATED = ["--backend", "can", "--can-interface", "emulator", *SET_PATIENT]


def logged_commands(path):
    frames = (Frame(message.arbitration_id, bytes(message.data)) for message in can.LogReader(path))
    return [command for frame in frames if (command := decode_command(frame))]


@contextmanager
def started(*arguments, **options):
    command = [sys.executable, CLI, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(pipe, words):
    lines = []
    for line in pipe:
        lines.append(line)
        if words in line:
            return line
    pytest.fail(f"never saw {words!r} in {lines}")


@pytest.mark.slow
@pytest.mark.parametrize("decoder", ["rda-reject", "lda-proportional"])
def test_the_frames_are_the_simulated_commands_tick_for_tick(tmp_path, decoder):
    plan = load_plan(
        "pick_place",
        decoders=[decoder],
        changes=[
            "task.time_limit_s=7",
            "user.pace=1",
            "user.practice_s=30",
            *PATIENT,
            "can.interface=emulator",
            "can.open_loop=true",  # On a busy machine, late feedback has commands sent again.
        ],
    )
    scenario, log = plan.scenario, tmp_path / "can.log"
    trial = Trial.numbered(0, 1, scenario)
    [subject] = plan.subjects()
    user = Participant(subject, decoder, trial, inspect_subject(subject)[0].checksum)
    simulated, logged_by_tick = [], []
    with user.environment() as env:
        play(env, user.agent, trial, lambda _: simulated.append(list(env.commands)))
    with connect(scenario.can, scenario.hand, log) as hand:
        rig = Rig(hand)
        send = rig.send

        def send_and_read_back(commands):
            before = len(logged_commands(log))
            send(commands)
            logged_by_tick.append(logged_commands(log)[before:])

        rig.send = send_and_read_back
        with user.environment(rig=rig) as env:
            play(env, user.agent, trial)
    assert sum(map(len, simulated)) > 20
    assert logged_by_tick == simulated[1:]


def test_hardware_in_the_loop_scores_like_the_simulation_and_reports_on_the_hand(testbed):
    short = ["simulate", "pick_place", "--decoder", "ideal", "--trials", 1, "--json"]
    short += ["--set", "task.time_limit_s=3.5"]
    simulated = json.loads(testbed(*short).out)["trials"][0]
    finished = testbed(*short, *EMULATED, "--out", "run")
    assert finished.status == 0
    assert "will take up to" in finished.err
    document = json.loads(finished.out)
    assert document == json.loads(Path("run/results.json").read_text())
    live = document["trials"][0].pop("live")
    assert {**document["trials"][0], "live": None} == simulated
    assert live["ticks"] == 70
    # The twin's digits stop on the bottle, and the emulated hand has none.
    assert {"stalled closing"} <= {found["twin"] for found in live["disagreements"]}
    assert logged_commands("run/can.log")[-6:] == list(STOP_ALL)


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.slow
def test_a_signal_stops_the_hand_and_keeps_the_trials(tmp_path, number, status):
    options = ["--decoder", "ideal", "--set", "task.time_limit_s=1.5", "--out", tmp_path, "--json"]
    with started("simulate", "pick_place", *options, *EMULATED) as process:
        read_until(process.stderr, "Trial 1")
        time.sleep(0.5)
        process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert process.returncode == status
    assert "Traceback" not in err
    assert json.loads(out)["trials"][0]["outcome"] == "timeout"
    assert json.loads((tmp_path / "results.json").read_text()) == json.loads(out)
    assert logged_commands(tmp_path / "can.log")[-6:] == list(STOP_ALL)


def test_a_failing_decoder_stops_the_hand(testbed, monkeypatch):
    act = Agent.act

    def fail_in_a_grip(agent, observation, info):
        if info["time_s"] > 1:
            raise ArithmeticError("broken")
        return act(agent, observation, info)

    monkeypatch.setattr(Agent, "act", fail_in_a_grip)
    finished = testbed("simulate", "pick_place", "--decoder", "ideal", *EMULATED, "--out", "run")
    assert (finished.status, finished.err.splitlines()[-1]) == (1, "error: ArithmeticError: broken")
    assert json.loads(Path("run/results.json").read_text())["trials"][0]["outcome"] == "aborted"
    assert logged_commands("run/can.log")[-6:] == list(STOP_ALL)


@pytest.mark.slow
def test_three_processes_move_the_hand_into_the_streamed_grips(testbed, real_data):
    subject, name = real_data / "biopatrec" / "4.mat", f"emg-{uuid4()}"
    assert testbed("train", subject, "--decoder", "lda-vote", "--out", "mine.npz").status == 0
    played = ["--movement", "power", "--movement", "open"]
    with (
        started("hand", "emulate", "--listen", "127.0.0.1:0") as emulator,
        started("data", "stream", subject, "--name", name, *played) as stream,
    ):
        address = read_until(emulator.stdout, "Listening").split()[-1]
        options = ["--source", "lsl", "--decoder", "mine.npz", "--set", f"lsl.stream={name}"]
        options += ["--backend", "can", "--can-interface", "slcan", *SET_PATIENT, "--out", "run"]
        options += ["--can-channel", f"socket://{address}", "--set", "lsl.resolve_timeout_s=60"]
        with started("simulate", "pick_place", *options, "--json") as loop:
            loop.stdin.write("s")
            loop.stdin.flush()
            read_until(emulator.stdout, "power")
            loop.stdin.write("fs")
            loop.stdin.flush()
            read_until(loop.stderr, "Trial 1")
            time.sleep(1.5)
            stream.kill()
            out, err = loop.communicate(timeout=60)
    assert loop.returncode == 1
    assert name in err.splitlines()[-1]
    assert [trial["outcome"] for trial in json.loads(out)["trials"]] == ["completed", "aborted"]
    assert logged_commands("run/can.log")[-6:] == list(STOP_ALL)


@pytest.mark.slow
def test_a_live_person_is_prompted_while_the_virtual_arm_moves(testbed, monkeypatch):
    from testbed.data import load_recordings
    from testbed.live.lsl.markers import Markers
    from testbed.live.lsl.player import Player

    events, poses, name = [], [], f"emg-{uuid4()}"
    monkeypatch.setattr(Markers, "push", lambda _, event: events.append(event))
    close = PickPlaceEnv.close
    monkeypatch.setattr(PickPlaceEnv, "close", lambda e: (poses.append(e.world.pose), close(e)))
    assert testbed("train", "synthetic", "--decoder", "lda-vote", "--out", "mine.npz").status == 0
    options = ["--decoder", "mine.npz", "--trials", 1, "--set", "task.time_limit_s=1.5"]
    with Player(load_recordings("synthetic")[0], name):
        finished = testbed(
            "simulate", "pick_place", "--source", "lsl", "--set", f"lsl.stream={name}", *options
        )
    assert finished.status == 0
    assert "POWER" in finished.err
    assert "Synthetic EMG" in finished.out
    assert (events[0], events[-1]) == ("start 0 mine.npz", "end 0 timeout")
    assert "prompt power" in events
    assert poses[0][1] > 0.3


@pytest.mark.slow
def test_a_decoder_adapts_on_a_live_stream_from_trial_to_trial(testbed, monkeypatch):
    from testbed.data import load_recordings
    from testbed.decoders import PRESETS
    from testbed.live.lsl.player import Player

    told, name = [], f"emg-{uuid4()}"
    kind = type(PRESETS["lda-adaptive"].build())
    monkeypatch.setattr(kind, "adapt", lambda self, context: told.append((self, context)))
    options = ["--decoder", "lda-adaptive", "--trials", 2, "--set", "task.time_limit_s=1"]
    options += ["--source", "lsl", "--set", f"lsl.stream={name}", "--recording", "synthetic"]
    with Player(load_recordings("synthetic")[0], name):
        finished = testbed("simulate", "pick_place", *options)
    assert finished.status == 0, finished.err
    assert len({id(decoder) for decoder, _ in told}) == 1 and "power" in told[0][1].helpful
    assert [context.outcome for _, context in told if context.outcome] == ["timeout"] * 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--backend", "can"], "--can-interface"),
        (["--can-interface", "emulator"], "--backend can"),
        (["--source", "lsl"], "testbed train"),
        (["--backend", "cna"], "'can'"),
    ],
)
def test_a_live_run_that_cannot_start_says_why_and_leaves_nothing(testbed, options, words):
    finished = testbed("simulate", "pick_place", *options)
    assert finished.status == 2
    assert words in finished.err
    assert not list(Path().glob("runs/*"))
