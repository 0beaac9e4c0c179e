from dataclasses import replace

import numpy as np
import pytest

torch = pytest.importorskip("torch", reason="the cnn extra is not installed")

from testbed.data.movements import digit_actions  # noqa: E402
from testbed.data.recording import Recording, Take  # noqa: E402
from testbed.decoders import load_decoder, save_decoder  # noqa: E402
from testbed.decoders.cnn.labels import actions_of  # noqa: E402
from testbed.decoders.cnn.model import LabelModel, best_threshold  # noqa: E402
from testbed.decoders.cnn.network import bp_mll_loss, build_network  # noqa: E402
from testbed.decoders.cnn.settings import CnnSettings  # noqa: E402
from testbed.errors import InputError  # noqa: E402

TINY = CnnSettings(width=8, depth=8, stride=6, epochs=6, batch_size=48, dropout=0, vote_s=0.06)
ROWS = {"index-close": [0], "index-close+thumb-open": [0, 1], "shrug": [2]}


@pytest.fixture(scope="module")
def grid():
    """A 4 x 3 grid, on which each label adds a signal to one row. Takes are 1.4 s long."""
    rng = np.random.default_rng(0)
    emg = rng.normal(size=(4 * len(ROWS), 1400, 4, 3))
    takes = []
    for index, movement in enumerate(list(ROWS) * 4):
        for row in ROWS[movement]:
            emg[index, 200:1200, row] += 12 * rng.normal(size=(1000, 1))
        begin = 1400 * index
        takes.append(Take(movement, index // 3, begin, begin + 200, begin + 1200, begin + 1400))
    layout = np.arange(12).reshape(4, 3)
    return Recording("toy", 1000.0, emg.reshape(-1, 12), tuple(takes), grid=layout)


@pytest.fixture(scope="module")
def train(grid):
    return grid.with_repetitions([0, 1, 2])


@pytest.fixture(scope="module")
def decoder(train):
    return TINY.build().fit(train)


def fit(recording, **changes):
    return TINY.model_copy(update=changes).build().fit(recording)


def same_weights(one, other):
    a, b = one.model.export_state().arrays, other.model.export_state().arrays
    return all(np.array_equal(a[name], b[name]) for name in a)


def test_the_full_size_has_the_papers_parameter_count():
    network = build_network((24, 16, 8), outputs=16, width=128, dropout=0.5)
    assert sum(weight.numel() for weight in network.parameters()) == 4_636_560


def test_bp_mll_is_the_mean_over_pairs_of_a_present_and_an_absent_label():
    outputs = np.array([0.9, 0.2, 0.6, 0.4, 0.3])
    pairs = [np.exp(outputs[off] - outputs[on]) for on in (0, 2) for off in (1, 3, 4)]
    loss = bp_mll_loss(torch.tensor(outputs[None]).logit(), torch.tensor([[1.0, 0, 1, 0, 0]]))
    assert float(loss) == pytest.approx(np.mean(pairs))


def test_a_threshold_that_is_set_is_not_fitted(train):
    assert fit(train, threshold=0.37, epochs=1).model.threshold == 0.37


def test_the_threshold_maximises_exact_match():
    truth = np.array([[True, False], [False, True]])
    assert best_threshold(np.array([[0.95, 0.85], [0.75, 0.99]]), truth) == 0.9
    assert best_threshold(truth.astype(float), truth) == 0.5


def test_it_decodes_held_out_contractions_and_gates_rest(decoder, grid):
    scores = decoder.score(grid.with_repetitions([3]))
    assert scores.metrics["paper_exact_match"] > 0.85
    assert min(scores.metrics["gate_rest_rate"], scores.metrics["gate_active_rate"]) > 0.9
    assert set(scores.confusions) > {"index-close", "thumb-open", "shrug"}
    assert any("shrug" in note for note in decoder.notes)


@pytest.mark.parametrize("loss", ["bp-mll", "softmax"])
def test_the_other_losses_learn(loss, train, grid):
    scores = fit(train, loss=loss, epochs=10).score(grid.with_repetitions([3]))
    assert scores.metrics["jaccard"] > 0.6


def test_steps_agree_with_the_batch(decoder, grid):
    take = grid.takes[10]
    decided = decoder.predict(replace(grid, takes=(take,))).decided
    decoder.reset()
    chunks = grid.emg[take.begin : take.end].reshape(-1, 50, 12)
    stepped = [decoder.step(chunk, None).digits for chunk in chunks]
    newest = (np.arange(50, 1401, 50) - TINY.depth) // TINY.stride
    assert stepped == [actions_of(row) for row in decided[newest]]
    assert stepped[15] == digit_actions(take.movement)
    assert stepped[0] == stepped[-1] == (0,) * 6


def test_the_vote_spans_no_more_than_its_setting(decoder):
    span = TINY.depth + (decoder.votes - 1) * TINY.stride
    assert 60 - TINY.stride < span <= 60


def test_it_holds_on_an_empty_tick_or_a_nan_and_then_recovers(decoder, grid):
    working = grid.emg[300:500]
    assert decoder.step(working[:0], None).digits is None
    assert decoder.step(working * np.nan, None).digits is None
    assert decoder.step(working, None).digits == digit_actions("index-close")


def test_a_fit_depends_on_its_seed_and_its_own_takes_alone(decoder, train):
    emg = train.emg.copy()
    emg[train.takes[-1].end :] = np.nan
    torch.manual_seed(123)
    before = torch.get_rng_state()
    assert same_weights(fit(replace(train, emg=emg)), decoder)
    assert torch.equal(torch.get_rng_state(), before)
    assert not same_weights(fit(train, seed=1), decoder)


def test_training_stops_early_and_keeps_the_best_weights(decoder, train):
    table = decoder.reader.table(train)
    windows = table.windows.select(table.working).select(slice(None, None, 8))
    labels = decoder.predict(train).truth[table.working][::8]
    model = LabelModel(TINY.model_copy(update={"epochs": 99, "patience": 2}), (4, 3), labels[:1])
    wrong = np.roll(labels, 50, axis=0)
    model.fit(windows, labels, windows, wrong)
    assert len(model.history) == np.argmax(model.history) + 3
    assert (model.predict(windows) == wrong).all(1).mean() == max(model.history)


def test_one_repetition_is_enough_but_is_noted(grid):
    assert any("flatters" in note for note in fit(grid.with_repetitions([0]), epochs=1).notes)


def test_a_saved_decoder_decides_the_same(decoder, train, grid, tmp_path):
    save_decoder(decoder, tmp_path / "a.decoder", preset="cnn", settings=TINY, train=train)
    loaded = load_decoder(tmp_path / "a.decoder")
    assert (loaded.predict(grid).decided == decoder.predict(grid).decided).all()


def test_unsuitable_recordings_are_refused(decoder, train):
    with pytest.raises(InputError, match=r"toy: .*needs an electrode grid.*12 channels"):
        fit(replace(train, grid=None))
    restless = tuple(replace(take, begin=take.onset, end=take.offset) for take in train.takes)
    with pytest.raises(InputError, match="no rest"):
        fit(replace(train, takes=restless))
    with pytest.raises(InputError, match="4 x 3 grid"):
        decoder.score(replace(train, grid=train.grid.T))
    with pytest.raises(InputError, match="no label for 'wave'"):
        decoder.score(replace(train, takes=(replace(train.takes[0], movement="wave"),)))
    with pytest.raises(InputError, match="12 channels"):
        decoder.step(np.zeros((50, 3)), None)
