import pytest

from testbed.config import Document
from testbed.errors import InputError
from testbed.experiment import open_runs
from testbed.user.parameters import PROFILES, UserProfile
from tests.conftest import ROOT


def load(text):
    return Document(text, "user.yaml").validate(UserProfile)


@pytest.mark.parametrize("name", PROFILES)
def test_profile_loads_by_name_in_any_case(name):
    assert load(name.upper()) == load(f"Profile: {name}")
    assert load(name).profile == name


def test_default_is_trained():
    assert load("") == load("{}") == load("trained")


def test_rigid_differs_from_trained_only_in_learning_nothing():
    differences = set(load("rigid")) - set(load("trained"))
    assert differences == {("profile", "rigid"), ("varies_retries", False), ("practice_s", 0)}


def test_novice_is_slower_and_noisier():
    novice, trained = load("novice"), load("trained")
    for field in ("reaction_s", "fitts_slope_s", "aim_sd_m", "effort_spread"):
        assert getattr(novice, field) > getattr(trained, field)


def test_block_changes_only_what_it_names():
    changed = load("profile: novice\nReaction_S: 1.5")
    assert set(changed) - set(load("novice")) == {("reaction_s", 1.5)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("pause_s: 1\nprofile: novise", "line 2: profile: .*Did you mean 'novice'"),
        ("profile: rigid\nreactoin_s: 1", "line 2: .*Did you mean 'reaction_s'"),
        ("profile: rigid\nreaction_s: 0", "line 2: reaction_s: .*0.05"),
        ("[trained]", "line 1: should be a block"),
    ],
)
def test_bad_profile_is_refused_at_its_line(text, expected):
    with pytest.raises(InputError, match=f"user.yaml, {expected}"):
        load(text)


def test_a_block_that_the_first_release_stored_has_no_practice_and_the_fastest_pace():
    [run] = open_runs(ROOT / "tests/release/b04c464/run")
    rerun = Document.read(run.folder / "scenario.yaml").values["user"]
    for user in (run.setup.user, UserProfile.model_validate(rerun)):
        assert (user.profile, user.practice_s, user.pace, user.pace_spread) == ("trained", 0, 1, 0)
    assert 0 < load("novice").practice_s < load("{reaction_s: 0.3}").practice_s == 300


def test_the_manual_has_each_parameter_with_its_value_and_basis():
    page = (ROOT / "docs/user.md").read_text(encoding="utf-8").splitlines()
    rows = {
        cells[1]: cells[2:5:2]
        for cells in (line.replace(" ", "").split("|") for line in page)
        if cells[5:]
    }
    for name, field in list(UserProfile.model_fields.items())[1:-1]:
        value = "true" if field.default is True else f"{field.default:g}"
        assert rows[f"`{name}`"] == [value, field.title]
