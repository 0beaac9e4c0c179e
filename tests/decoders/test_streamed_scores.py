import numpy as np
import pytest

from testbed.data import Recording, Take, load_recordings
from testbed.data.splits import folds
from testbed.decoders import PRESETS, Decision, Decoder
from testbed.errors import InputError


def levels(first="power", second="open"):
    """One channel that is 1 in the first movement and -1 in the second."""
    emg = np.zeros((6000, 1))
    emg[1000:2000], emg[4000:5000] = 1, -1
    takes = (Take(first, 1, 0, 1000, 2000, 3000), Take(second, 1, 3000, 4000, 5000, 6000))
    return Recording("levels", 1000, emg, takes)


class Reader(Decoder):
    """Decides from the sample in the middle of the last 128 ms."""

    def __init__(self, scheme, decide, classes=()):
        self.scheme, self.decide, self.classes = scheme, decide, classes
        self.resets = 0

    def fit(self, recording):
        return self

    def reset(self):
        self.resets += 1
        self.seen = [0.0] * 64

    def step(self, emg, imu):
        self.seen += emg[:, 0].tolist()
        emg[:] = np.nan
        return self.decide(int(self.seen[-64]))


@pytest.mark.parametrize(
    ("scheme", "decide"),
    [
        ("grip", lambda level: Decision((None, "power", "open")[level])),
        ("digits", lambda level: Decision(digits=(level,) * 5 + (max(level, 0),))),
        ("two-site", lambda level: Decision(drive=0.3 * level)),
    ],
)
def test_a_faultless_decoder_of_any_scheme_scores_one(scheme, decide):
    decoder, recording = Reader(scheme, decide), levels("power@20")
    assert decoder.score(recording).metrics["f1_macro"] == 1
    assert decoder.resets == 2
    assert np.isfinite(recording.emg).all()


def test_a_grip_that_was_never_made_gets_a_column():
    scores = Reader("grip", lambda level: Decision("tripod" if level else None)).score(levels())
    confusion = scores.confusions["class"]
    assert confusion.classes == ("rest", "power", "open", "tripod")
    assert confusion.counts.tolist() == [[76, 0, 0, 0], [0, 0, 0, 20], [0, 0, 0, 20], [0] * 4]
    assert scores.metrics["f1_macro"] == 1 / 4
    assert "cross_entropy" not in scores.metrics


def test_posteriors_of_one_grips_efforts_add_up():
    unsure = Decision(posteriors=np.array([1 / 3, 1 / 6, 1 / 6, 1 / 3]))
    decoder = Reader("grip", lambda _: unsure, ("rest", "power@20", "power@80", "open"))
    assert decoder.score(levels()).metrics["cross_entropy"] == pytest.approx(np.log(3))


def test_holding_the_hand_is_stalling():
    metrics = Reader("digits", lambda _: Decision()).score(levels()).metrics
    assert metrics["f1_macro"] == metrics["f1_macro_always_stall"] < 0.5


def test_takes_too_short_to_score_are_refused():
    brief = Recording("brief", 1000, np.ones((99, 1)), (Take("power", 1, 0, 0, 99, 99),))
    with pytest.raises(InputError, match="brief: no take lasts"):
        Reader("grip", lambda _: Decision()).score(brief)


@pytest.mark.parametrize(
    ("preset", "changes"),
    [("lda", {"window_s": 1}), ("force", {}), ("action", {"window_s": 0.5}), ("two-site", {})],
)
def test_a_preset_scores_as_it_would_as_a_plug_in(preset, changes):
    fold = folds(load_recordings("synthetic")[0].with_repetitions([1, 2]))[0]
    decoder = PRESETS[preset].changed(changes).build().fit(fold.train)
    own, common = (
        decoder.score(fold.held_out).metrics,
        Decoder.score(decoder, fold.held_out).metrics,
    )
    assert {name: own[name] for name in common} == common
    if preset == "lda":
        assert own["paper_accuracy"] > own["accuracy"] + 0.05


def test_two_site_is_not_scored_on_grips_that_its_user_never_makes():
    fold = folds(load_recordings("synthetic")[0].with_repetitions([1, 2]))[0]
    decoder = PRESETS["two-site"].build().fit(fold.train)
    whole, pair = (
        decoder.score(held_out).confusions["class"].counts
        for held_out in (fold.held_out, fold.held_out.with_movements(["power", "open"]))
    )
    assert whole[[0, 2]].tolist() == pair[[0, 2]].tolist()
