"""The network as a classifier of windows: training, early stopping and the threshold."""

import copy
from collections.abc import Callable

import numpy as np
import torch
from torch.nn import functional

from testbed.arrays import Bools, Floats
from testbed.decoders.cnn.images import Windows
from testbed.decoders.cnn.metrics import exact_match
from testbed.decoders.cnn.network import bp_mll_loss, build_network, torch_threads
from testbed.decoders.cnn.settings import CnnSettings
from testbed.decoders.state import DecoderState

WEIGHT_DECAY = 2e-6
VALIDATE_EVERY = 2  # Epochs.
WINDOWS_AT_ONCE = 256
# From the middle outwards, so that a tie goes to the least extreme.
THRESHOLDS = tuple(tenths / 10 for tenths in sorted(range(11), key=lambda k: abs(k - 5)))
LOSSES: dict[str, Callable[[torch.Tensor, torch.Tensor], torch.Tensor]] = {
    "cross-entropy": functional.binary_cross_entropy_with_logits,
    "bp-mll": bp_mll_loss,
    "softmax": functional.cross_entropy,
}


def best_threshold(probabilities: Floats, truth: Bools) -> float:
    return max(THRESHOLDS, key=lambda threshold: exact_match(truth, probabilities > threshold))


class LabelModel:
    """Windows in, labels out.

    Attributes:
        label_sets: (sets, labels) the distinct movements, among which the softmax variant picks.
        threshold: the probability over which a label is present.
        history: the exact match at each validation of the last `fit`.
    """

    def __init__(self, settings: CnnSettings, grid: tuple[int, ...], label_sets: Bools) -> None:
        self.settings, self.label_sets = settings, label_sets
        self.threshold = 0.5
        self.history: list[float] = []
        self._softmax = settings.loss == "softmax"
        outputs = label_sets.shape[0 if self._softmax else 1]
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(settings.seed)
            self.network = build_network(
                (settings.depth, *grid), outputs, settings.width, settings.dropout
            ).eval()

    def fit(self, windows: Windows, labels: Bools, validation: Windows, truth: Bools) -> None:
        """Keep the weights and threshold with the best exact match on `validation`."""
        settings = self.settings
        targets = (labels[:, None] == self.label_sets).all(2) if self._softmax else labels
        optimiser = torch.optim.Adam(
            self.network.parameters(), settings.learning_rate, weight_decay=WEIGHT_DECAY, fused=True
        )
        self.history = []
        with torch.random.fork_rng(devices=[]), torch_threads(settings.threads):
            torch.manual_seed(settings.seed)
            for epoch in range(1, settings.epochs + 1):
                self._train_epoch(optimiser, windows, targets)
                if epoch % VALIDATE_EVERY and epoch < settings.epochs:
                    continue
                probabilities = self.probabilities(validation)
                threshold = settings.threshold or best_threshold(probabilities, truth)
                self.history.append(exact_match(truth, probabilities > threshold))
                since_best = len(self.history) - 1 - int(np.argmax(self.history))
                if since_best == 0:
                    weights, self.threshold = copy.deepcopy(self.network.state_dict()), threshold
                if since_best >= settings.patience:
                    break
        self.network.load_state_dict(weights)

    def probabilities(self, windows: Windows) -> Floats:
        """(windows, labels). The softmax variant gives 1 for the labels of its likeliest set."""
        batches = [np.empty((0, self.label_sets.shape[1]), np.float32)]
        with torch.inference_mode(), torch_threads(self.settings.threads):
            for first in range(0, len(windows), WINDOWS_AT_ONCE):
                logits = self._logits(windows.select(slice(first, first + WINDOWS_AT_ONCE)))
                if self._softmax:
                    batches.append(self.label_sets[logits.argmax(1).numpy()].astype(np.float32))
                else:
                    batches.append(logits.sigmoid().numpy())
        return np.concatenate(batches)

    def predict(self, windows: Windows) -> Bools:
        return self.probabilities(windows) > self.threshold

    def export_state(self) -> DecoderState:
        weights = self.network.state_dict()
        arrays = {f"network.{name}": weight.numpy().copy() for name, weight in weights.items()}
        return DecoderState({"threshold": self.threshold}, arrays)

    def restore_state(self, state: DecoderState) -> None:
        self.threshold = float(state.values["threshold"])
        self.network.load_state_dict(
            {
                name: torch.tensor(state.floats(f"network.{name}", *weight.shape))
                for name, weight in self.network.state_dict().items()
            }
        )

    def _train_epoch(
        self, optimiser: torch.optim.Optimizer, windows: Windows, targets: Bools
    ) -> None:
        self.network.train()
        order = torch.randperm(len(windows)).numpy()
        # Even batches: a last one of a single window would break the batch norms.
        for rows in np.array_split(order, max(1, len(order) // self.settings.batch_size)):
            wanted = torch.from_numpy(targets[rows]).float()
            optimiser.zero_grad()
            loss = LOSSES[self.settings.loss](self._logits(windows.select(rows)), wanted)
            torch.autograd.backward(loss)
            optimiser.step()
        self.network.eval()

    def _logits(self, windows: Windows) -> torch.Tensor:
        images = torch.from_numpy(windows.cut())
        # Centred images train faster, and zero padding then looks like a quiet electrode.
        images -= images.mean((2, 3), keepdim=True)
        logits: torch.Tensor = self.network(images)
        return logits
