"""The parts of the CNN decoder that need no PyTorch."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from testbed.data.movements import DIGIT_MOVEMENTS, digit_actions
from testbed.decoders.cnn.gate import RestGate
from testbed.decoders.cnn.images import to_images
from testbed.decoders.cnn.labels import LABELS, actions_of, encode, label_names, labels_of
from testbed.decoders.cnn.metrics import score_labels
from testbed.decoders.cnn.reading import GridReader, GridStream
from testbed.decoders.cnn.settings import CnnSettings
from testbed.emg.filters import CausalFilter, design_filter
from testbed.errors import InputError

PARTS = [*DIGIT_MOVEMENTS, "power", "open", "tripod", "pointer", "wrist-flexion", "shrug"]


@pytest.mark.parametrize(
    ("movement", "labels"),
    [
        ("rest", ()),
        ("tripod@20", ("thumb-close", "index-close", "middle-close", "rotator-close")),
        ("index-open+wrist-pronation", ("index-open", "wrist-pronation")),
        ("index-close+shrug", ("index-close", "shrug")),
        ("power+open", ("power+open",)),
    ],
)
def test_labels_follow_from_the_name(movement, labels):
    assert labels_of(movement) == labels


def test_only_an_unknown_movement_adds_to_the_sixteen_labels():
    assert len(label_names(["power", "wrist-extension"])) == 16
    assert label_names(["shrug", "power", "wave"]) == (*LABELS, "shrug", "wave")


@given(st.lists(st.sampled_from(PARTS), min_size=1, max_size=3).map("+".join))
def test_every_movement_has_a_label_and_gives_its_digit_actions_or_none(movement):
    (present,) = encode([movement], label_names([movement]))
    assert present.any()
    own_label = labels_of(movement) == (movement,) and "+" in movement
    assert actions_of(present) == ((0,) * 6 if own_label else digit_actions(movement))


def test_each_image_is_scaled_by_itself_and_laid_out_by_the_grid():
    emg = np.array([[0, 1, 2, 4, 99], [-40, -20, 0, 40, 99], [3, 3, 3, 3, 99]], float)
    images = to_images(emg, np.array([[3, 2], [1, 0]]))
    assert images.tolist() == [[[1, 0.5], [0.25, 0]]] * 2 + [[[0, 0], [0, 0]]]


@given(st.lists(st.integers(0, 200), max_size=8), st.integers(1, 30), st.integers(1, 40))
def test_a_stream_gives_the_same_windows_however_it_is_cut(cuts, depth, stride):
    emg = np.random.default_rng(0).normal(size=(200, 4))
    sections = design_filter(1000, (20, 380), 50)
    reader = GridReader(1000, 4, np.arange(4).reshape(2, 2), sections, depth, stride)
    whole, amplitudes = reader.cut(CausalFilter(sections)(emg))
    stream = GridStream(reader)
    pushed = [stream.push(emg[a:b]) for a, b in pairwise([0, *sorted(cuts), 200])]
    np.testing.assert_allclose(np.concatenate([w.cut() for w, _ in pushed]), whole.cut(), atol=1e-6)
    np.testing.assert_allclose(np.concatenate([a for _, a in pushed]), amplitudes)


def test_the_gate_discounts_a_noisy_electrode_and_survives_a_dead_one():
    working = np.arange(400) < 100
    amplitudes = np.random.default_rng(0).uniform(0.5, 1.5, (400, 5)) * [1, 1, 1, 1000, 0]
    amplitudes[working, :3] += 2
    assert (RestGate.fit(amplitudes, working).is_open(amplitudes) == working).all()


def test_metrics_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    truth = rng.random((200, 4)) < [0.5, 0.2, 0.1, 0]
    decided = truth ^ (rng.random((200, 4)) < [0.1, 0.3, 0.1, 0])
    scores = score_labels(truth, decided, "abcd")
    assert scores.metrics == pytest.approx(
        {
            "exact_match": metrics.accuracy_score(truth, decided),
            "hamming_loss": metrics.hamming_loss(truth, decided),
            "jaccard": metrics.jaccard_score(truth, decided, average="micro"),
            "precision": metrics.precision_score(truth, decided, average="micro"),
            "recall": metrics.recall_score(truth, decided, average="micro"),
            "f1_macro": metrics.f1_score(truth[:, :3], decided[:, :3], average="macro"),
        }
    )
    assert list(scores.confusions) == ["a", "b", "c"]
    expected = metrics.confusion_matrix(truth[:, 1], decided[:, 1])
    assert (scores.confusions["b"].counts == expected).all()


def test_without_torch_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match="pip install torch"):
        CnnSettings().build()


def test_settings_load_without_torch():
    code = "import sys, testbed.decoders.cnn.settings; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
