"""A program written against a release keeps working."""

import inspect
import json
import shutil
from enum import EnumType
from pathlib import Path

import pytest

from tests.release.snapshot import described, flags, resolve

RELEASES = [Path(__file__).with_name(commit) for commit in ("b04c464", "d8d371f")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
NAMES = [
    pytest.param(name, then, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, then in json.loads((release / "names.json").read_text()).items()
]


def check_calls(then, now):
    """Every call that the old parameters took, the new ones take alike."""
    kinds = {name: (place, kind, required) for place, (name, kind, required) in enumerate(now)}
    for place, (name, kind, required) in enumerate(then):
        new_place, new_kind, now_required = kinds[name]
        assert kind == "KEYWORD_ONLY" or (place, kind) == (new_place, new_kind), name
        assert required or not now_required, name
    known = {name for name, _, _ in then}
    assert not [name for name, _, required in now if required and name not in known]


def keys_of(document, place=""):
    if isinstance(document, list):
        return {key for item in document for key in keys_of(item, place)}
    if not isinstance(document, dict):
        return {place}
    return {place}.union(*(keys_of(value, f"{place}.{key}") for key, value in document.items()))


@pytest.mark.parametrize(("name", "then"), NAMES)
def test_a_public_name_takes_the_calls_that_it_took(name, then):
    thing = resolve(name)
    now = described(thing)
    is_enum = isinstance(thing, EnumType)  # Its signature is Python's, and changes with it.
    if "parameters" in then and not is_enum:
        check_calls(then["parameters"], now["parameters"])
    for member, parameters in then.get("members", {}).items():
        assert member in now["members"], member
        if parameters is not None:
            check_calls(parameters, now["members"][member])
    assert inspect.isclass(thing) == ("members" in then)


@each_release
def test_every_command_keeps_its_flags(release):
    now = flags()
    for command, names in json.loads((release / "flags.json").read_text()).items():
        assert set(names) <= set(now[command]), command


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ("run/results.json", ["simulate", "scenario.yaml", "--trials", 1, "--jobs", 1]),
        ("evaluate.json", ["evaluate", "scenario.yaml", "--jobs", 1]),
        ("inspect.json", ["data", "inspect", "synthetic.npz"]),
    ],
)
def test_json_keeps_its_fields(testbed, stored, words):
    for name in ("scenario.yaml", "synthetic.npz"):
        shutil.copy(RELEASES[0] / name, name)
    finished = testbed(*words, "--json")
    assert finished.status == 0, finished.err
    for release in RELEASES:
        then = json.loads((release / stored).read_text())
        assert keys_of(then) <= keys_of(json.loads(finished.out))


def test_a_stored_target_test_is_reported_and_filmed(testbed):
    shutil.copytree(RELEASES[1] / "targets", "run")
    assert testbed("compare", "run").status == 0
    assert Path("run/report_figures/paths.svg").is_file()
    choice = ["--decoder", "ideal", "--trial", 0]
    assert testbed("replay", "run", *choice, "--video", "trial.gif").status == 0
