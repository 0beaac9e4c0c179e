import json
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import testbed as tb
from testbed.data import load_recordings
from testbed.experiment import open_runs
from testbed.experiment.person import run as person_run
from testbed.experiment.person.schedule import blocks_of, williams_order
from testbed.live.clock import TickClock
from testbed.live.window import Window
from tests.live.stand_in import StandIn

BRIEF = {"break_s": 0, "pause_s": 0, "practice_trials": 1}
SET_BRIEF = [
    word for key, value in BRIEF.items() for word in ("--set", f"participant.{key}={value}")
]
EASY = ["--set", "task.radii=0.2", "--set", "task.dwell_s=0.3", "--set", "task.time_limit_s=4"]


@pytest.fixture(autouse=True)
def _unseen(monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")


def watching(monkeypatch, look):
    show = Window.show_trial
    monkeypatch.setattr(
        Window, "show_trial", lambda window, *shown: (show(window, *shown), look(window, shown[0]))
    )


def press(key, kind="KEYDOWN"):
    import pygame

    pygame.event.post(pygame.event.Event(getattr(pygame, kind), key=pygame.key.key_code(key)))


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5])
def test_over_participants_each_decoder_has_each_place_and_follows_each_other(count):
    orders = [williams_order(count, number + 1) for number in range(2 * count)]
    assert {*Counter(place for order in orders for place in enumerate(order)).values()} == {2}
    follows = Counter(pair for order in orders for pair in pairwise(order))
    assert len(follows) == count * (count - 1) and len({*follows.values()}) <= 1


def test_one_participant_meets_the_decoders_there_and_back():
    blocks = blocks_of(["x", "y", "z"], 5, participant=2)
    assert "".join(block.letter for block in blocks) == "ABCBA" and blocks[0].decoder == "y"
    played = sorted((block.decoder, trial) for block in blocks for trial in block.trials)
    assert played == [(name, trial) for name in "xyz" for trial in range(5)]


@pytest.mark.parametrize("source", ["keys", "lsl"])
def test_with_no_display_one_message_says_so(testbed, monkeypatch, source):
    import pygame

    monkeypatch.delenv("SDL_VIDEODRIVER")
    monkeypatch.setattr(pygame.display, "get_driver", lambda: "offscreen")
    finished = testbed("simulate", "targets", "--source", source)
    assert finished.status == 2 and finished.err.startswith("error: there is no display")
    assert not [*Path().iterdir()]


def test_keys_move_only_a_cursor(testbed):
    assert "`targets`" in testbed("simulate", "pick_place", "--source", "keys").err


def test_keys_play_held_out_emg_and_a_run_goes_on_after_a_break(testbed, monkeypatch):
    monkeypatch.setattr(TickClock, "wait", lambda clock: None)
    eye, quitting = StandIn(None), {"trial 2 of"}
    keys = {"wrist-flexion": "left", "wrist-extension": "right", "open": "up", "power": "down"}

    def look(window, picture):
        eye.look(picture)
        for movement, key in keys.items():
            press(key, "KEYDOWN" if movement == eye.intent.movement else "KEYUP")
        press("4")
        if any(words in window.heading for words in quitting):
            press("escape")

    watching(monkeypatch, look)
    options = ["targets", "--decoder", "lda-proportional", "--trials", 3, *EASY]
    command = ["simulate", *options, "--source", "keys", *SET_BRIEF, "--out", "run"]
    assert "To go on later" in testbed(*command).err
    assert [t.outcome for t in open_runs("run")[0].results.trials] == ["completed", "aborted"]
    quitting.clear()
    assert "neither a virtual user nor live EMG" in " ".join(testbed(*command).out.split())
    assert [t.outcome for t in open_runs("run")[0].results.trials] == ["completed"] * 3

    testbed("simulate", *options, "--set", "user.practice_s=5", "--jobs", 1, "--out", "predicted")
    [agreement] = json.loads(testbed("compare", "predicted", "run", "--json").out)["agreements"]
    assert {"capped_time_s", "throughput_bps", "turns_in_ten"} <= {
        row["score"] for row in agreement["scores"]
    }
    assert "checks nothing about people" in Path("predicted/report.html").read_text()


@pytest.mark.slow
def test_the_whole_way_from_a_calibration_to_the_report(testbed, monkeypatch):
    [recording] = load_recordings("synthetic-wrist")
    names, agents, headings = ["lda-adaptive", "slow"], [], set()
    scenario = Path("study.yaml")
    scenario.write_text(
        "recordings: ann.npz\ntrials: 2\nuser: {practice_s: 20}\nparticipant: " + json.dumps(BRIEF)
        + "\ndecoders: {ideal: , lda-adaptive: , slow: {preset: lda-proportional, gain: 0.02}}"
        # Slow enough for a move to outlast the reaction time that adapting waits for.
        + "\ntask: {kind: targets, speed: 0.6, distances: 0.7, radii: 0.2, dwell_s: 0.3,"
        + " time_limit_s: 4}"
    )  # fmt: skip
    take_turns = person_run.PersonRun._take_turns

    def noting(run, folder):
        agents.append([run._agents["lda-adaptive"].decoder._statistics.means.copy()])
        try:
            take_turns(run, folder)
        finally:
            agents[-1].append(run._agents["lda-adaptive"].decoder._statistics.means.copy())

    def look(window, picture):
        headings.add(window.heading)
        person.look(picture)
        if "trial 3" in window.heading and len(agents) == 1:
            person.spoil = lambda emg: emg * (np.arange(emg.shape[1]) != 4)

    monkeypatch.setattr(person_run.PersonRun, "_take_turns", noting)
    monkeypatch.setattr(person_run, "PATIENCE_S", 20)
    watching(monkeypatch, look)
    with StandIn(recording).streaming() as person:
        monkeypatch.setattr("testbed.cli.commands.streams.say", person.hear)
        moves = [
            word
            for name in ("wrist-flexion", "wrist-extension", "power", "open")
            for word in ("--movement", name)
        ]
        timing = ["--repetitions", 2, "--hold-s", 1.2, "--rest-s", 1.2, "--stream", person.name]
        assert testbed("data", "record", "--out", "ann.npz", *moves, *timing).status == 0
        assert testbed("simulate", scenario, "--jobs", 1, "--out", "predicted").status == 0
        live = ["--source", "lsl", "--set", f"lsl.stream={person.name}", "--out", "observed"]
        broken = testbed("simulate", scenario, *live)
        assert broken.status == 1 and "channel 5 went flat" in broken.err
        assert "EMG: channel 5" in Path("observed/trials.csv").read_text()
        person.spoil, person.intent = lambda emg: emg, type(person.intent)()
        assert testbed("simulate", scenario, *live).status == 0
    assert not any(name in heading for name in names for heading in headings)
    assert np.array_equal(agents[0][1], agents[1][0]) and not np.array_equal(*agents[0])
    stored = load_recordings("observed/emg/0001.npz")[0]
    assert (stored.channels, stored.synthetic) == (recording.channels, True)
    [agreement] = tb.compare("predicted", "observed", out="both.html").document["agreements"]
    assert agreement["observed_ranking"] == names and agreement["ranking_held"]
    assert [row["decoder"] for row in agreement["people"] if "ann" in row["recording"]] == names
