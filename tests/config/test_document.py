from typing import Annotated

import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pydantic import Field

from testbed.config import Document, Settings, one_of
from testbed.errors import InputError


class Item(Settings):
    grip: Annotated[str, one_of("grip", ["power", "lateral"])]
    mass_kg: float = Field(default=1, gt=0)


class Limits(Settings):
    time_s: float = 75


class Plan(Settings):
    name: str = ""
    trials: int = 1
    limits: Limits = Limits()
    items: tuple[Item, ...] = ()


PLAN = """\
trials: 3
limits:
  time_s: 60
items:
  - grip: power
  - grip: lateral
    mass_kg: 0.5
"""
KEYS = st.text("abcxyz_", min_size=1, max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=10,
)
FRAGMENTS = [*"a1 \t\n[]{},'\"#?|>=%\\\0", ": ", "- ", "&a ", "*a", "<<: ", "!!int ", "---"]


def load(text, **overrides):
    document = Document(text, "plan.yaml")
    for key, value in overrides.items():
        document.override(key, value, f"--set {key}")
    return document.validate(Plan)


@given(st.dictionaries(KEYS, VALUES), st.booleans())
def test_written_values_are_read_back(values, flow):
    assert Document(yaml.safe_dump(values, default_flow_style=flow), "f").values == values


@settings(max_examples=300)
@given(st.lists(st.sampled_from(FRAGMENTS), max_size=12).map("".join))
@example("a: !!int ''")
@example("a: !!bool perhaps")
@example('a: "\\UFFFFFFFF"')
@example('a: "\\U00110000"')
def test_any_text_is_a_plan_or_a_refusal_that_names_the_file(text):
    try:
        assert isinstance(load(text), Plan)
    except InputError as refusal:
        assert str(refusal).startswith("plan.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_file_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "plan.yaml"
    typed = PLAN.upper().replace("  ", "\t") + "name: Zoë\t\n"
    path.write_text(typed, encoding=encoding, newline="\r\n")
    assert Document.read(path).validate(Plan) == load(PLAN + "name: Zoë")


@pytest.mark.parametrize("text", ["", "# nothing", "- a", "words"])
def test_file_without_settings_is_refused(tmp_path, text):
    path = tmp_path / "plan.yaml"
    path.write_text(text)
    with pytest.raises(InputError, match="line 1: expected settings"):
        Document.read(path)


@pytest.mark.parametrize(
    ("right", "wrong", "line", "expected"),
    [
        ("trials", "trails", 1, "Did you mean 'trials'"),
        ("time_s", "Time", 3, "Did you mean 'time_s'"),
        ("60", ".nan", 3, "limits.time_s: .*finite"),
        ("\n  time_s: 60", " 60", 2, "should be a block"),
        ("grip: power", "mass_kg: 1", 5, "items.0.grip: this is required"),
        ("lateral", "latral", 6, "Did you mean 'lateral'"),
        ("0.5", "0,5", 7, "Use a decimal point"),
        ("0.5", "-1", 7, "items.1.mass_kg: .*greater than 0"),
        ("0.5", "a: b", 7, "not valid YAML"),
        ("items", "Limits", 4, "already set on line"),
        ("60", "!!python/name:os.getcwd ''", 3, "not valid YAML"),
    ],
)
@settings(max_examples=5)
@given(padding=st.lists(st.sampled_from(["\n", "# note\n", " \t\n"])))
def test_mistake_is_refused_at_its_line(right, wrong, line, expected, padding):
    with pytest.raises(InputError, match=f"^plan.yaml, line {line + len(padding)}: .*{expected}"):
        load("".join(padding) + PLAN.replace(right, wrong))


@pytest.mark.parametrize("typed", ["2024-01-31", "010", "-010", "1:30", "1:30.5"])
def test_dates_octals_and_clock_times_stay_as_typed(typed):
    assert load(f"name: {typed}").name == typed


def test_empty_heading_keeps_the_defaults():
    assert load("limits:\n  # time_s: 5").limits.time_s == 75


@given(st.integers(), st.sampled_from([PLAN, PLAN.upper(), "limits:", "{}"]))
def test_override_changes_one_value(time_s, text):
    expected = load(text).model_copy(update={"limits": Limits(time_s=time_s)})
    assert load(text, **{"limits.Time_s": time_s}) == expected


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("trials", "many", "valid integer"),
        ("limts.time_s", 1, "Did you mean 'limits'"),
        ("limits", {"time": 1}, "Did you mean 'time_s'"),
        ("items.1.mass_kg", 0, "greater than 0"),
        ("items.2.grip", "power", "'items' has no part '2'"),
        ("trials.count", 1, "'trials' has no part 'count'"),
    ],
)
def test_bad_override_names_its_option(key, value, expected):
    with pytest.raises(InputError, match=f"^--set {key}: .*{expected}"):
        load(PLAN, **{key: value})


def test_mistake_beside_an_override_still_names_its_line():
    with pytest.raises(InputError, match=r"^plan\.yaml, line 6"):
        load(PLAN.replace("lateral", "x"), **{"items.1.mass_kg": 2})


def test_aliases_are_independent_copies_and_merge():
    text = "items: [&a {grip: power, mass_kg: 2}, *a, {<<: *a, mass_kg: 3}]"
    items = load(text, **{"items.0.grip": "lateral"}).items
    assert [(i.grip, i.mass_kg) for i in items] == [("lateral", 2), ("power", 2), ("power", 3)]


@pytest.mark.parametrize(
    "text",
    [
        "k0: &k0 x\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n},' * 9}]\n" for n in range(12)),
        "a: &a [*a]",
        "a: " + "[" * 600 + "]" * 600,
    ],
    ids=["nested aliases", "cycle", "brackets"],
)
def test_endless_expansion_is_refused(text):
    with pytest.raises(InputError, match=r"^plan\.yaml.*nested"):
        load(text)
