import json
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError
from sklearn.metrics import precision_recall_fscore_support

from testbed.data.movements import DIGITS, digit_actions
from testbed.data.sources import load_recordings
from testbed.data.splits import folds
from testbed.decoders.action.labels import fit_labeller, glove_actions
from testbed.decoders.action.outputs import ALL_ORDERS, fit_outputs
from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.decoders.state import DecoderState
from testbed.errors import InputError
from testbed.scoring.actions import score_actions

VARIANTS = [
    {},
    {"vote": 3, "min_confidence": 0.9},
    {"structure": "chain", "order": DIGITS[::-1], "classifier": "tree"},
    {"structure": "ensemble", "chains": 3, "classifier": "rda", "search_rounds": 2},
    {"labels": "glove"},
]


@pytest.fixture(scope="module")
def gloved(recording):
    """In the glove, power closes the index and lets it return; the other digits never move."""
    glove = np.full((len(recording.emg), 6), 50.0)
    for take in recording.takes:
        if take.movement == "power":
            glove[take.onset : take.offset, 1] += 40 * np.hanning(take.offset - take.onset)
    return replace(recording, glove=glove)


def fit(recording, **settings):
    return ActionSettings(**settings).build().fit(recording)


def stream(decoder, recording):
    decided = []
    for take in recording.takes:
        decoder.reset()
        for start in range(take.begin, take.end, 50):
            decided.append(decoder.step(recording.emg[start : start + 50], None).digits)
    return np.array([digits for digits in decided if digits is not None])


def test_learns_each_digit_from_prompts(recording):
    fold = folds(recording)[0]
    decoder = fit(fold.train)
    scores = decoder.score(fold.held_out)
    assert scores.metrics["f1_macro"] > 0.75 > 0.35 > scores.metrics["f1_macro_always_stall"]
    assert tuple(scores.confusions) == DIGITS
    true, _ = decoder.predict(fold.held_out)
    assert set(map(tuple, true)) == {digit_actions(m) for m in ("rest", *recording.movements)}
    assert "the rotator will never open: it never does in training" in decoder.notes


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_restored_decoder_streams_the_batch_predictions(gloved, variant):
    fold = folds(replace(gloved, envelope="labels" in variant))[0]
    settings = ActionSettings(**{"labels": "prompts", **variant})
    decoder = settings.build().fit(fold.train)
    state = decoder.export_state()
    restored = ActionSettings.model_validate_json(settings.model_dump_json()).build()
    restored.classes = decoder.classes
    restored.restore_state(DecoderState(json.loads(json.dumps(state.values)), state.arrays))
    np.testing.assert_array_equal(
        stream(restored, fold.held_out), decoder.predict(fold.held_out)[1]
    )
    assert restored.score(fold.held_out).metrics == decoder.score(fold.held_out).metrics


def test_nothing_outside_the_training_takes_is_read(gloved):
    fold = folds(gloved)[1]
    emg, glove = gloved.emg.copy(), gloved.glove.copy()
    for take in fold.held_out.takes:
        emg[take.begin : take.end] = glove[take.begin : take.end] = np.nan
    clean, poisoned = (
        fit(train, classifier="rda", search_rounds=3).export_state()
        for train in (fold.train, replace(fold.train, emg=emg, glove=glove))
    )
    assert "mixing" in clean.values["classifier"]
    np.testing.assert_equal(vars(clean), vars(poisoned))


@pytest.mark.parametrize("rate_hz", [100, 2000])
def test_glove_labels_do_not_depend_on_the_rate(rate_hz):
    time_s = np.arange(20 * rate_hz) / rate_hz
    # Open, closing, still, creeping under the tolerance, closed, opening.
    positions = np.interp(time_s, [0, 2, 4, 8, 12, 13, 17, 20], [0, 0, 0.4, 0.4, 0.6, 1, 1, 0.3])
    actions = glove_actions(positions[:, None], rate_hz)[:, 0]
    assert actions[np.array([1, 3, 6, 10, 15, 19]) * rate_hz].tolist() == [-1, 1, 0, 0, 1, -1]


def test_a_glove_is_used_when_there_is_one(gloved):
    _, table = fit_labeller(ActionSettings(), gloved)
    assert table.actions.any(0).tolist() == [digit == "index" for digit in DIGITS]
    train, validation = table.split()
    assert (set(train.repetitions), set(validation.repetitions)) == ({0, 2}, {1})


@pytest.mark.parametrize("added", [True, False])
def test_an_envelope_adds_its_level_to_the_features(recording, added):
    decoder = fit(replace(recording, emg=abs(recording.emg), envelope=True), envelope_mav=added)
    assert ("mav" in decoder.labeller.front_end.names) == added
    assert any("mav" in note for note in decoder.notes) == added


@pytest.mark.slow
@pytest.mark.parametrize("subject", [1])
def test_ninapro_db1(real_data, subject):
    (recording,) = load_recordings(real_data / "ninapro-db1" / f"S{subject}_A1_E1.mat")
    scores = [fit(fold.train).score(fold.held_out).metrics for fold in folds(recording)]
    assert np.mean([metrics["paper_f1_macro"] for metrics in scores]) >= 0.58


def test_chains_fitted_together_decide_as_they_would_alone():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(150, 3))
    actions = np.clip(features[:, :1] + rng.normal(size=(150, 6)), -1, 1).round().astype(int)
    choice, orders = ClassifierChoice(), ALL_ORDERS[::97]
    together = fit_outputs(choice, features, actions, orders)
    alone = [fit_outputs(choice, features, actions, [order]) for order in orders]
    each = list(together.predict_each_chain(features))
    np.testing.assert_array_equal(each, [chain.predict(features) for chain in alone])
    assert (each[0] != each[-1]).any()
    soft_vote = np.mean([chain.probabilities(features) for chain in alone], axis=0)
    np.testing.assert_allclose(together.probabilities(features), soft_vote)


def test_knn_works_on_fifty_components():
    rng = np.random.default_rng(0)
    features, actions = rng.normal(size=(80, 60)), rng.integers(-1, 2, (80, 6))
    outputs = fit_outputs(ClassifierChoice(name="knn"), features, actions)
    assert {link.model[-1].n_features_in_ for link in outputs.links.values()} == {50}


def test_metrics_agree_with_scikit_learn():
    true, decided = np.random.default_rng(0).integers(-1, 2, (2, 40, 6))
    decided[:10] = true[:10]
    true[:, 0], decided[:, 0] = abs(true[:, 0]), abs(decided[:, 0])
    expected = [
        precision_recall_fscore_support(*pair, average="macro", zero_division=0)[:3]
        for pair in zip(true.T, decided.T, strict=True)
    ]
    metrics = score_actions(true, decided).metrics
    found = [metrics[name] for name in ("precision", "recall", "f1_macro")]
    np.testing.assert_allclose(found, np.mean(expected, axis=0))
    assert metrics["exact_match"] == 0.25


def test_doubt_and_a_long_vote_stall_digits(recording):
    fold = folds(recording)[0]
    plain, doubting, voting = (
        np.count_nonzero(fit(fold.train, **settings).predict(fold.held_out)[1])
        for settings in ({}, {"min_confidence": 0.999}, {"vote": 200})
    )
    assert plain > doubting > voting == 0


def test_holds_the_hand_without_good_samples(recording):
    decoder = fit(recording)
    assert decoder.step(recording.emg[600:1000], None).digits is not None
    assert decoder.step(recording.emg[:0], None).digits is None
    assert decoder.step(np.full((50, 4), np.nan), None).digits is None


def test_refuses_unsuitable_recordings(recording):
    with pytest.raises(InputError, match=r"has no glove.*power, tripod, open"):
        fit(recording, labels="glove")
    wrist = tuple(replace(take, movement="wrist-flexion") for take in recording.takes)
    with pytest.raises(InputError, match=r"no digit ever moves\. It has wrist-flexion"):
        fit(replace(recording, takes=wrist))


@pytest.mark.parametrize(
    "given", [{"step_size": 0.001}, {"step_size": 1.1}, {"order": "thumb"}, {"structure": "chian"}]
)
def test_refuses_bad_settings(given):
    with pytest.raises(ValidationError, match=next(iter(given))):
        ActionSettings(**given)
