from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import testbed as tb
from testbed.api import train
from testbed.data import load_recordings, save_recording
from testbed.decoders import Decision, Decoder, SavedDecoder
from testbed.decoders.storage.training import fingerprint
from testbed.errors import InputError

QUICK = {"user.practice_s": 0, "task.time_limit_s": 1, "task.dwell_s": 0.1}
PROTOCOLS = {
    "default": None,
    "yesterday": {"day": 1},
    "seated": {"day": [1, 2], "position": "near"},
    "strangers": {"day": 1, "people": "others"},
    "brief": {"people": "all", "own_repetitions": 1},
}


@cache
def people():
    whole = [load_recordings(f"synthetic-people/{number}")[0] for number in (1, 2, 3)]
    return [
        replace(one, takes=tuple(t for t in one.takes if t.position in ("near", "reach")))
        for one in whole
    ]


class Spy(Decoder):
    """It keeps what it is fitted on, and the held-out takes that the same fold plays."""

    scheme, fits, heard = "proportional", [], []

    def fit(self, recording):
        self.classes = ("rest", *recording.movements)
        self.prints = {fingerprint(recording, take) for take in recording.takes}
        assert sum(take.end - take.begin for take in recording.takes) == len(recording.emg)
        Spy.fits.append(recording)
        return self

    def step(self, emg, imu):
        return Decision(strengths={})

    def score(self, recording):
        Spy.heard.append((self.prints, {fingerprint(recording, t) for t in recording.takes}))
        raise InputError("no score")


def spied(fit_on, **settings):
    Spy.fits.clear()
    Spy.heard.clear()
    settings |= QUICK | {"play": {"day": 2, "position": "near"}, "decoders.spy.fit_on": fit_on}
    same = {"trials": 4, "users": 4, "jobs": 1, "settings": settings}
    return tb.simulate("calibration", recordings=people(), decoders={"spy": Spy()}, **same)


@pytest.mark.parametrize(
    ("name", "fits", "own", "others"),
    [
        ("default", 4, {"1 near": 4, "1 reach": 4, "2 near": 3, "2 reach": 4}, {}),
        ("yesterday", 1, {"1 near": 4, "1 reach": 4}, {}),
        ("seated", 4, {"1 near": 4, "2 near": 3}, {}),
        ("strangers", 1, {}, {"1 near": 8, "1 reach": 8}),
        ("brief", 2, {"2 near": 1}, {f"{d} {p}": 8 for d in "12" for p in ("near", "reach")}),
    ],
)
@pytest.mark.slow
def test_a_plug_in_gets_what_is_asked_once_and_nothing_that_is_played(name, fits, own, others):
    results = spied(PROTOCOLS[name])
    assert {(trial.day, trial.position) for trial in results.trials} == {("2", "near")}
    assert len(Spy.fits) == 3 * fits and len(Spy.heard) == 3 * 4
    assert not any(fitted & played for fitted, played in Spy.heard)
    for recording in Spy.fits:
        found = {True: Counter(), False: Counter()}
        for take in recording.with_movements(["open"]).takes:
            found[take.person == recording.name][f"{take.day} {take.position}"] += 1
        assert (found[True], found[False]) == (own, others)


def simulate(fit_on, recordings=None, **options):
    decoders = {"mine": {"preset": "lda-proportional", "fit_on": fit_on}}
    same = {"decoders": decoders, "trials": 1, "jobs": 1, "settings": QUICK} | options
    return tb.simulate("calibration", recordings=recordings or people(), **same)


@pytest.mark.parametrize(
    ("fit_on", "message"),
    [
        ({"day": 3}, r"people/1, decoders.mine.fit_on.day: unknown day '3'"),
        ({"dya": 1}, "Did you mean 'day'"),
        ({"people": "strangers"}, "own, others, all"),
        ({"own_repetitions": 0}, "leaves nothing to fit on"),
        ({"day": 2, "own_repetitions": 8}, "only 7 of .* Give at most 7"),
        ({"day": 3, "people": "others"}, "people/2, .*unknown day '3'"),
    ],
)
def test_a_protocol_that_cannot_be_followed_is_refused(fit_on, message):
    with pytest.raises(InputError, match=message):
        simulate(fit_on)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda one: {"emg": one.emg[:, :6]}, "has 8 channels, but .*other has 6 channels"),
        (lambda one: {"rate_hz": 1000}, "a rate of 500 Hz, but .*other has a rate of 1000 Hz"),
        (lambda one: {"unit": "mV"}, "EMG in uV, but .*other has EMG in mV"),
        (lambda one: {}, "other has a copy of a repetition"),
    ],
)
def test_recordings_that_cannot_be_pooled_get_one_message(change, message):
    first = people()[0]
    with pytest.raises(InputError, match=message):
        simulate({"people": "others"}, [first, replace(first, name="other", **change(first))])
    with pytest.raises(InputError, match="there is nobody but"):
        simulate({"people": "others"}, [first])


def test_the_report_counts_people_and_gives_each_day_and_position(tmp_path):
    options = {"trials": 4, "users": 4, "settings": QUICK | {"play": None}, "out": tmp_path / "run"}
    simulate({"day": 1, "position": "near"}, **options)
    [group] = tb.compare(tmp_path / "run", out=tmp_path / "page.html").to_json()["groups"]
    assert (group["unit"], group["units"]) == ("subject", 3)
    offline = {(row["day"], row["position"]): row["offline"] for row in group["conditions"]}
    assert len(offline) == 4 and all(row["mean"] for row in group["conditions"])
    assert offline["1", "near"] == max(offline.values()) > offline["2", "near"] + 0.02
    assert "Days and arm positions" in (tmp_path / "page.html").read_text()


@pytest.mark.slow
def test_evaluate_and_train_follow_the_selections(tmp_path):
    paths = [tmp_path / f"{number}.npz" for number in range(3)]
    for recording, path in zip(people(), paths, strict=True):
        save_recording(recording, path)
    rows = tb.evaluate(
        "calibration", recordings=paths, decoders=["today", "strangers"], jobs=1
    ).rows
    assert {(one["day"], one["position"]) for one in rows[0].conditions} == {
        ("2", "near"),
        ("2", "reach"),
    }
    today, strangers = np.reshape([r.scores.metrics["balanced_accuracy"] for r in rows], (3, 2)).T
    assert today.mean() > strangers.mean()
    options = {"scenario": "calibration", "changes": [f"recordings={tmp_path}"]}
    fitted = train(paths[0], tmp_path / "brief.decoder", decoder="brief", **options).train
    by_person = Counter(take.person for take in fitted.with_movements(["open"]).takes)
    assert [*by_person.values()] == [1, 16, 16] and fitted.takes[0].day == "2"
    assert len(SavedDecoder.read(tmp_path / "brief.decoder").training.fingerprints) == 33 * 4
