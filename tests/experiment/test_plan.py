import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from testbed.errors import InputError
from testbed.experiment import Scenario, load_plan


@pytest.fixture
def load(tmp_path):
    """Load the bundled task with other lines in front of it."""
    task = load_plan("pick_place").scenario.task.model_dump_json()

    def load(text, **options):
        path = tmp_path / "study.yaml"
        path.write_text(f"{text}\ntask: {task}\n")
        return load_plan(path, **options)

    return load


def test_a_decoder_is_its_preset_with_changes(load):
    decoders = load("decoders:\n  LDA:\n  quick: {preset: rda-reject, vote: 5}").scenario.decoders
    assert list(decoders) == ["lda", "quick"]
    quick = decoders["quick"].settings
    assert (quick.vote, quick.classifier.name, quick.reject) == (5, "rda", True)


@pytest.mark.parametrize("text", ["", "decoders: [ideal, lda]", "decoders:\n  ideal:\n  lda:"])
def test_setting_one_decoder_keeps_the_others(load, text):
    decoders = load(text, changes=["decoders.lda.window_s=0.2"]).scenario.decoders
    assert decoders["lda"].settings.window_s == 0.2
    assert list(decoders) == list(load(text).scenario.decoders)


def test_a_preset_outside_the_scenario_can_be_chosen_and_set(load):
    plan = load("decoders: [ideal]", decoders=["lda-vote"], changes=["decoders.lda-vote.imu=no"])
    ((name, choice),) = plan.scenario.decoders.items()
    assert (name, choice.settings.vote, choice.settings.imu) == ("lda-vote", 20, False)


@pytest.mark.parametrize(("option", "profile"), [(None, "rigid"), ("novice", "novice")])
def test_a_named_user_can_be_changed(load, option, profile):
    user = load("user: rigid", user=option, changes=["user.reaction_s=0.9"]).scenario.user
    assert (user.profile, user.reaction_s) == (profile, 0.9)


def test_a_resolved_scenario_reads_back_the_same(load):
    scenario = load("decoders:\n  ideal:\n  chance: {preset: lda, shuffle_labels: true}").scenario
    assert Scenario.model_validate(scenario.model_dump(mode="json")) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\ntrails: 3", "line 2: trails: unknown key 'trails'. Did you mean 'trials'?"),
        ("decoders:\n- ideal\n- lda-vot", "line 3: decoders.1: unknown decoder 'lda-vot'. Did"),
        ("decoders:\n  lda:\n  rda-rejct:", "line 3: decoders.rda-rejct: unknown decoder"),
        ("decoders:\n  a:\n    preset: ldaa", "line 3: decoders.a.preset: unknown preset"),
        ("decoders:\n  lda:\n    shufle_labels: 1", "Did you mean 'shuffle_labels'?"),
        ("decoders:\n  lda:\n    imu: no\n    vote: 0", "line 4: decoders.lda.vote: should be"),
        ("decoders:\n  ideal: {shuffle_labels: true}", "unknown key 'shuffle_labels'"),
        ("decoders: [lda, lda]", "listed twice"),
        ("decoders:", "at least one decoder"),
        ("sweep: {}\nformat: 2", "line 2: format: 2 is newer"),
        ("trials: 1000000000", "line 1: trials: should be less than"),
        ("movements: [power, open]", "line 1: movements: the task needs"),
        ("\nrecordings: synthetik", "line 2: recordings: unknown recording 'synthetik'. Did"),
        ("recordings: [synthetic, Synthetic]", "given twice"),
        ("recordings: []", "the list is empty"),
    ],
)
def test_a_refusal_names_the_line_and_the_mend(load, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 0}, "--trials 0: "),
        ({"user": "novise"}, "Did you mean 'novice'?"),
        ({"decoders": ["mien"]}, "Did you mean 'mine'?"),
        ({"changes": ["seed"]}, "write KEY=VALUE"),
        ({"changes": ["decoders.mine.vot=2"]}, "--set decoders.mine.vot=2: "),
    ],
)
def test_a_refusal_names_the_option(load, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load("decoders: {mine: lda}", **options)


def test_paths_start_where_they_were_written(load, tmp_path, monkeypatch):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    for folder in (tmp_path, elsewhere):
        (folder / "1.mat").touch()
    monkeypatch.chdir(elsewhere)
    assert load("recordings: 1.mat").sources[0].path == tmp_path / "1.mat"
    assert load("", recordings=["1.mat"]).sources[0].path == elsewhere / "1.mat"
    assert load("", changes=["recordings=1.mat"]).sources[0].path == elsewhere / "1.mat"


def test_recordings_of_one_name_stay_apart(load, tmp_path):
    for day in ("monday", "friday"):
        (tmp_path / day / "emg").mkdir(parents=True)
        (tmp_path / day / "emg" / "1.mat").touch()
    first, second = load("recordings: [monday/emg, friday/emg]").sources
    assert "monday" in first.name
    assert "friday" in second.name


KEYS = ["decoders", "lda", "preset", "vote", "user", "recordings", "held_out", "movements", "0"]
VALUES = ["", "lda", "3", "-1", "[]", "[1, lda]", "{lda: 3}", "{a: {preset: []}}", "[", "true"]


@given(st.lists(st.tuples(st.lists(st.sampled_from(KEYS), max_size=3), st.sampled_from(VALUES))))
def test_any_change_gives_a_plan_or_one_refusal(changes):
    try:
        plan = load_plan("pick_place", changes=[f"{'.'.join(k)}={v}" for k, v in changes])
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert plan.total_trials > 0
