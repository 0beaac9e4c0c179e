import json
from collections import deque
from contextlib import closing
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from PIL import Image

import testbed as tb
from testbed.envs import Setup
from testbed.errors import InputError
from testbed.experiment import load_plan, open_runs
from testbed.tasks.base import Outcome
from testbed.tasks.targets.judge import TargetJudge
from testbed.tasks.targets.settings import TargetSettings
from testbed.user.perception import Sight

QUICK = {"held_out": 1, "user.practice_s": 90}
THREE_AXES = [
    ["wrist-flexion", "wrist-extension"],
    ["tripod", "open"],
    ["wrist-pronation", "wrist-supination"],
]


def judged(places):
    judge = TargetJudge(TargetSettings(targets=[[0.6, 0]], dwell_s=0.1), 0)
    outcomes = [judge.judge(Sight(np.array(at))) for at in places]
    return outcomes[-1], judge.scores


def test_the_scores_of_a_path_that_overshoots_once():
    outcome, scores = judged([(0.3, 0), (0.6, 0), (0.8, 0), *[(0.6, 0)] * 3])
    assert outcome is Outcome.COMPLETED
    expected = {"throughput_bps": 2 / 0.3, "path_efficiency": 0.6, "overshoots": 1}
    assert scores == pytest.approx(expected, abs=1e-3)


def test_a_failure_carries_no_bits():
    outcome, scores = judged([(0, 0.4), (0.3, 0)])
    assert (outcome, scores["throughput_bps"]) == (None, 0)
    assert scores["path_efficiency"] == pytest.approx(0.3 / 0.9, abs=1e-3)


@pytest.mark.parametrize(("axes", "diagonals", "count"), [(1, 1, 8), (2, 1, 32), (3, 0, 24)])
def test_trials_go_through_every_target_once(axes, diagonals, count):
    task = TargetSettings(axes=THREE_AXES[:axes], radii=[0.05, 0.1], diagonals=diagonals)
    targets = {(*task.target(k).centre, task.target(k).tolerance[0]) for k in range(count)}
    assert len(targets) == task.variations == count


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("task.axes=[[open, open]]", "cannot push one way"),
        ("task.radii=0.4", "start inside"),
        ("backend=can", "no hand"),
    ],
)
def test_a_test_that_makes_no_sense_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load_plan("targets", changes=[change])


def test_a_scheme_without_strengths_is_refused():
    with pytest.raises(InputError, match="such as regression"):
        tb.simulate("targets", decoders="action", jobs=1)


def test_the_environment_passes_gymnasiums_checks():
    with gymnasium.make("testbed/Targets-v0") as env:
        check_env(env.unwrapped)


def speeds(env, act):
    """The user's strengths and the cursor's path on the way to the diagonal target (0.6, 0.6)."""
    task, rows = env.unwrapped.setup.task, []
    trial = next(k for k in range(16) if (task.target(k).centre == 0.6).all())
    for options in ({"practice": True}, {"trial": trial}):
        _, info = env.reset(seed=0, options=options)
        rows.clear()
        while not info["outcome"]:
            rows.append(
                dict(zip(info["intent"].split("+"), info.get("strengths", ()), strict=False))
            )
            pushes = [np.array(task.directions[name]) * s for name, s in act(rows[-1]).items()]
            *_, info = env.step(sum(pushes, np.zeros(2)))
    return rows, info


def cursor_env():
    setup = Setup.model_validate({"task": {"kind": "targets"}, "user": {"practice_s": 150}})
    return closing(gymnasium.make("testbed/Targets-v0", scenario=setup))


def test_the_user_eases_off_and_pushes_harder_on_a_slow_cursor():
    with cursor_env() as env:
        quick, _ = speeds(env, lambda meant: meant)
        slow, info = speeds(env, lambda meant: {name: s / 3 for name, s in meant.items()})
    strengths = [[row["open"] for row in rows if "open" in row] for rows in (quick, slow)]
    assert strengths[1][0] > 2 * min(strengths[1])
    assert np.mean(strengths[1]) > 1.5 * np.mean(strengths[0]) and info["outcome"] == "completed"


def test_the_user_allows_for_motion_that_outlasts_a_contraction():
    setup = Setup.model_validate({"task": {"kind": "targets"}, "user": {"practice_s": 60}})
    with closing(gymnasium.make("testbed/Targets-v0", scenario=setup, scheme="grip")) as env:
        directions, recent = setup.task.directions, deque(maxlen=4)
        _, info = env.reset(seed=0, options={"practice": True})
        while not info["outcome"]:
            recent.appendleft(info["intent"])
            moving = next((directions[name] for name in recent if name in directions), (0, 0))
            *_, info = env.step(np.array(moving, float))
        assert env.unwrapped.source.memory.forward_model.run_on_ticks == pytest.approx(3, abs=0.5)


def test_two_movements_are_made_at_once_only_where_the_decoder_allows_it():
    with cursor_env() as env:
        both, _ = speeds(env, lambda meant: meant)
        one, info = speeds(env, lambda meant: dict(sorted(meant.items())[:1]))
    assert max(map(len, both)) == 2 and max(map(len, one)) == 1
    assert info["outcome"] == "completed"


def test_the_user_allows_for_a_late_cursor_of_constant_speed():
    line = [{}] * 8

    def late(meant):
        line.append(dict.fromkeys(sorted(meant)[:1], 0.5))
        return line.pop(0)

    with cursor_env() as env:
        _, info = speeds(env, late)
        assert env.unwrapped.memory.forward_model.lag_ticks == pytest.approx(8, abs=1.5)
        assert np.max(env.unwrapped.path) < 0.7  # Unaware, it would run 0.3 too far.
    assert info["outcome"] == "completed"


@pytest.mark.parametrize(
    ("name", "task", "scaled"),
    [("biopatrec/2.mat", {}, True), ("contraction-intensity", {"task.axes": THREE_AXES}, False)],
)
def test_real_recordings_run_as_they_are(real_data, name, task, scaled):
    results = tb.simulate(
        "targets",
        recordings=real_data / name,
        decoders="lda-proportional",
        trials=12,
        users=1,
        jobs=1,
        settings=QUICK | task,
    )
    assert results.summary[0].completion_rate >= 1 / 3
    assert any("only one effort" in note.text for note in results.notes) == scaled


def test_a_run_is_filmed_and_its_report_draws_the_paths(testbed, tmp_path):
    options = ["--decoder", "ideal", "--decoder", "regression", "--users", 1, "--jobs", 1]
    options += [word for key, value in QUICK.items() for word in ("--set", f"{key}={value}")]
    finished = testbed(
        "simulate", "targets", *options, "--out", "run", "--video", "a.gif", "--json"
    )
    document = json.loads(finished.out)
    assert all(row["scores"]["throughput_bps"] > 0 for row in document["summary"])
    assert Image.open(tmp_path / "a.gif").n_frames > 40
    [run] = open_runs("run")
    trial = run.results.trials[0]
    assert run.trace(trial).cursor[-1] == pytest.approx(run.setup.task.target(0).centre, abs=0.1)
    assert testbed("compare", "run").status == 0
    drawn = {path.stem for path in (tmp_path / "run/report_figures").iterdir()}
    assert {"paths", "difficulty"} <= drawn


STUDIES = Path(__file__).parents[2] / "benchmarks" / "validity"
BOXES = {
    "kind": "targets",
    "axes": [[f"{digit}-close", f"{digit}-open"] for digit in ("index", "middle", "ring")],
    "range": [[-10, 10], [-10, 10], [5, 150]],
    "speed": [10, 10, 20],
    "shape": "box",
    "tolerance": [0.5, 0.5, 10],
    "decision_interval_s": 0.125,
    "start": [0, 0, 90],
    "targets": [[3.5, 0, 48], {"at": [-2, 2, 72], "start": [0, 0, 30], "tolerance": [1, 1, 5]}],
}


def test_each_axis_has_its_own_range_speed_and_tolerance():
    setup = Setup.model_validate({"task": BOXES})
    with gymnasium.make("testbed/Targets-v0", scenario=setup, recording="synthetic-digits") as env:
        observation, info = env.reset(seed=0, options={"trial": 1})
        assert info["helpful"] == ("index-close", "middle-open", "ring-open")
        *_, info = env.step(np.array([-1, 0.5, 1]))
        assert env.unwrapped.path[-1] == pytest.approx([-1.25, 0.625, 32.5])
        assert info["helpful"] == ("middle-open", "ring-open") and info["time_s"] == 0.125
        assert observation["samples"] == env.unwrapped.training.rate_hz * 0.125
        while not info["outcome"]:
            *_, info = env.step(np.array([-1, 0, -1]))
        assert (env.unwrapped.path[-1].tolist(), info["time_s"]) == ([-10, 0.625, 5], 15)


@pytest.mark.parametrize(("shape", "inside"), [("box", True), ("sphere", False)])
def test_a_box_has_corners(shape, inside):
    target = TargetSettings(**BOXES | {"shape": shape}).target(0)
    assert (target.error(np.array([3.9, 0.4, 56])) <= 1) == inside


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"speed": [1, 2]}, "speed: has 2 values"),
        ({"targets": [[1, 2]]}, "has 2 values"),
        ({"targets": [[1, 2, 200]]}, "out of the cursor's range"),
        ({"start": [0, 0, 0]}, "start: 0, 0, 0 is out"),
        ({"targets": [[0, 0, 85]]}, "start inside"),
        ({"range": [1, -1]}, "low end first"),
    ],
)
def test_targets_that_do_not_fit_the_axes_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        tb.simulate("targets", settings={"task": BOXES | change})


@pytest.mark.parametrize(("study", "bits"), [("aalborg", 1.585), ("three-axis", 2.73)])
def test_a_real_study_fits_in_a_scenario_file(study, bits):
    task = load_plan(STUDIES / f"{study}.yaml").scenario.task
    assert task.variations == 16 and task.target(0).bits == pytest.approx(bits, abs=0.01)


@pytest.mark.parametrize("task", [BOXES, {"kind": "targets", "control": "position"}])
def test_the_user_reaches_boxes_and_holds_positions(task):
    settings = (
        QUICK | {"task": task} | ({"recordings": "synthetic-digits"} if "axes" in task else {})
    )
    results = tb.simulate("targets", decoders="ideal", trials=4, users=1, jobs=1, settings=settings)
    assert results.summary[0].completion_rate == 1
    last = results.stored.trace(results.trials[-1])
    assert (len(last.cursor) - 1) * last.tick_s == pytest.approx(results.trials[-1].time_s)
    assert all(last.names[at] != "rest" for at in last.intent[-8:]) == ("control" in task)


def test_ideal_is_no_bound_and_no_grip_explains_a_cursors_time(testbed):
    settings = {"held_out": 1, "user.practice_s": 0}
    tb.simulate(
        "targets", decoders=["ideal", "lda"], trials=2, jobs=1, settings=settings, out="run"
    )
    text = testbed("compare", "run").out + Path("run/report.html").read_text()
    assert "a bound" not in text and "rong grips" not in text
    rows = tb.compare("run").document["groups"][0]["decoders"]
    assert {(row["reference"], row["bound"]) for row in rows} == {(True, False), (False, False)}


def test_the_user_learns_that_a_cursor_of_constant_speed_runs_on():
    results = tb.simulate(
        "targets", decoders="lda", trials=16, users=1, jobs=1, settings={"user.practice_s": 60}
    )
    assert results.summary[0].completion_rate > 0.8


def test_a_key_that_no_longer_acts_gets_a_note():
    settings = {"user.effort_noise": 0.5, "user.practice_s": 0, "task.time_limit_s": 2}
    results = tb.simulate("targets", decoders="ideal", trials=1, jobs=1, settings=settings)
    assert any("effort_noise no longer acts" in note.text for note in results.notes)


def test_the_user_contracts_hard_enough_for_a_decoder_that_errs_on_weak_efforts():
    rng = np.random.default_rng(0)

    def fussy(meant):
        wrong = dict.fromkeys([rng.choice(["power", "open"])], 0.3)
        return dict.fromkeys([*meant][:1], 0.3) if min(meant.values(), default=1) > 0.8 else wrong

    with cursor_env() as env:
        rows, info = speeds(env, fussy)
    strong = [strength > 0.8 for row in rows for strength in row.values()]
    assert info["outcome"] == "completed" and np.mean(strong) > 0.9
