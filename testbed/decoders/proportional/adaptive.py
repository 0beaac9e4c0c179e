"""LDA that goes on learning while it is used, with labels taken from the task."""

from collections import deque
from dataclasses import replace
from typing import Self

import numpy as np

from testbed.arrays import Floats
from testbed.data.recording import Recording
from testbed.decoders.base import Context
from testbed.decoders.pipeline.gaussians import ClassStatistics
from testbed.decoders.proportional.classified import AmplitudeDecoder
from testbed.decoders.proportional.settings import AdaptiveSettings
from testbed.decoders.state import DecoderState
from testbed.schemes.decision import Decision

REACTION_S = 0.6  # A contraction answers the task as it was up to this long ago.
ACTIVE = 0.2  # Of the way from rest's amplitude to a movement's. Below this, nobody contracts.
REFIT_EVERY = 5  # Windows.


class AdaptiveDecoder(AmplitudeDecoder):
    """A contraction is taken for the likeliest of the movements that would help. That class's mean
    and its pattern of amplitudes move towards the window, and so does the pooled covariance.
    """

    settings: AdaptiveSettings

    def fit(self, recording: Recording) -> Self:
        super().fit(recording)
        self._read_statistics()
        return self

    def restore_state(self, state: DecoderState) -> None:
        super().restore_state(state)
        self._read_statistics()

    def reset(self) -> None:
        super().reset()
        self._time_s = self._elapsed_s = 0.0
        self._recent: deque[tuple[float, set[str]]] = deque([(0.0, set())])

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        self._elapsed_s = len(emg) / self.front_end.rate_hz
        self._time_s += self._elapsed_s
        return super().step(emg, imu)

    def adapt(self, context: Context) -> None:
        self._recent.append((self._time_s, set(context.helpful)))
        while self._recent[0][0] < self._time_s - REACTION_S:
            self._recent.popleft()
        # Only what has helped for a whole reaction time can have been seen, and acted on.
        helpful = set.intersection(*(names for _, names in self._recent))
        labels = [label for label, name in enumerate(self.classes) if label and name in helpful]
        if not labels or (features := self._stream.features) is None:
            return
        label = labels[int(self.gaussians.log_posteriors(features)[0, labels].argmax())]
        now, usual = self._amplitudes() - self.levels[0], self.levels[label] - self.levels[0]
        if now.sum() > ACTIVE * usual.sum() > 0:
            # A window that could stand for several movements teaches less.
            rate = min(self._elapsed_s / self.settings.memory_s / len(labels) ** 2, 1)
            self._learn(label, features[0], rate)
            # The pattern alone: how hard the user contracts is the user's choice.
            self.levels[label] += rate * (now * usual.sum() / now.sum() - usual)

    def _learn(self, label: int, features: Floats, rate: float) -> None:
        means, pooled = self._statistics.means, self._statistics.pooled
        deviation = features - means[label]
        means[label] += rate * deviation
        pooled += rate / len(means) * (np.outer(deviation, deviation) + self._floor - pooled)
        self._windows += 1
        if self._windows % REFIT_EVERY == 0:
            self.classifier = replace(self.classifier, model=self._statistics.rda(0))

    def _read_statistics(self) -> None:
        self._statistics, self._windows = ClassStatistics.of_lda(self.gaussians), 0
        self.levels = self.levels.copy()
        self._floor = np.diag(self._statistics.pooled.diagonal() / 100)  # Keeps it invertible.
