"""The decoder that opens, closes or stalls each digit, each tick."""

from typing import Self

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import DIGITS, Actions
from testbed.data.recording import Recording
from testbed.decoders.action.labels import ActionTable, Labeller, fit_labeller
from testbed.decoders.action.outputs import Outputs, fit_outputs, orders_of, restore_outputs
from testbed.decoders.action.search import search_classifier, search_space
from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.base import Decoder
from testbed.decoders.pipeline.classifiers import ClassifierChoice
from testbed.decoders.pipeline.front_end import FeatureStream, FrontEnd
from testbed.decoders.pipeline.front_end_state import export_front_end, restore_front_end
from testbed.decoders.pipeline.voting import MajorityVote
from testbed.decoders.settings import FrontEndSettings
from testbed.decoders.state import DecoderState
from testbed.schemes.decision import Decision
from testbed.scoring.actions import ACTION_NAMES, ACTION_VALUES, score_actions
from testbed.scoring.scores import Scores, with_own


class ActionDecoder(Decoder):
    """Features, a classifier for each digit, then optional rejection and voting.

    Its posteriors are three for each digit: `thumb-stall`, `thumb-close`, `thumb-open`, ...

    Attributes, once fitted:
        classifier: the one in the settings, with any parameters that the search chose.
    """

    scheme = "digits"
    labeller: Labeller
    classifier: ClassifierChoice
    outputs: Outputs

    def __init__(self, settings: ActionSettings) -> None:
        self.settings = settings
        self.step_size, self.min_confidence = settings.step_size, settings.min_confidence

    @property
    def front_end(self) -> FrontEnd:
        return self.labeller.front_end

    def fit(self, recording: Recording) -> Self:
        settings = self.settings
        labeller, table = fit_labeller(settings, recording)
        source = "the prompts" if labeller.glove_range is None else "the glove"
        notes = [*labeller.front_end.notes, f"digit actions are labelled from {source}"]
        for digit, actions in zip(DIGITS, table.actions.T, strict=True):
            for name, value in zip(ACTION_NAMES[1:], ACTION_VALUES[1:], strict=True):
                if value not in actions:
                    notes.append(f"the {digit} will never {name}: it never does in training")
        classifier = self._tune(table, notes)
        self.outputs = fit_outputs(
            classifier, table.features, table.actions, orders_of(settings), settings.seed
        )
        self.labeller, self.classifier, self.notes = labeller, classifier, tuple(notes)
        self.classes = tuple(f"{digit}-{name}" for digit in DIGITS for name in ACTION_NAMES)
        self.reads_imu = len(labeller.front_end.imu_columns) > 0
        self.reset()
        return self

    def reset(self) -> None:
        self._check_fitted()
        self._stream = FeatureStream(self.labeller.front_end)
        self._votes = self._new_votes()

    def step(self, emg: Floats, imu: Floats | None) -> Decision:
        """Holds the hand when there is no full window or no new sample."""
        self._check_fitted()
        features = self._stream.push(emg, imu)
        if features is None or len(emg) == 0:  # A stalled stream must not keep a digit moving.
            return Decision()
        probabilities = self.outputs.probabilities(features)[0]
        return Decision(
            posteriors=probabilities.ravel(), digits=self._decide(probabilities, self._votes)
        )

    def predict(self, recording: Recording) -> tuple[Ints, Ints]:
        """The true actions (windows, 6), and those of `step` with a `reset` before each take."""
        self._check_fitted()
        table = self.labeller.table(recording)
        probabilities = self.outputs.probabilities(table.features)
        decided: list[Actions] = []
        for take in np.unique(table.takes):
            votes = self._new_votes()
            decided += [self._decide(row, votes) for row in probabilities[table.takes == take]]
        return table.actions, np.array(decided)

    def score(self, recording: Recording) -> Scores:
        """The paper takes its labels as in training: from the glove, at each window's middle."""
        paper = score_actions(*self.predict(recording))
        return with_own(super().score(recording), paper.metrics)

    def export_state(self) -> DecoderState:
        self._check_fitted()
        front, outputs = export_front_end(self.labeller.front_end), self.outputs.export_state()
        values = front.values | outputs.values | {"classifier": self.classifier.model_dump()}
        values["features"] = list(self.labeller.front_end.names)
        arrays = front.arrays | outputs.arrays
        if self.labeller.glove_range is not None:
            arrays["glove_range"] = self.labeller.glove_range
        return DecoderState(values, arrays)

    def restore_state(self, state: DecoderState) -> None:
        fitted = FrontEndSettings(
            features=state.values["features"], window_s=self.settings.window_s
        )
        front_end = restore_front_end(fitted, state)
        has_glove = "glove_range" in state.arrays
        glove_range = state.floats("glove_range", 2, len(DIGITS)) if has_glove else None
        self.labeller = Labeller(front_end, glove_range)
        self.classifier = ClassifierChoice.model_validate(state.values["classifier"])
        self.outputs = restore_outputs(self.classifier, state, len(front_end.centre))

    def _tune(self, table: ActionTable, notes: list[str]) -> ClassifierChoice:
        """The classifier to fit. Appends to `notes`."""
        choice = self.settings.classifier
        if not self.settings.search_rounds:
            return choice
        if not search_space(choice):
            notes.append(f"no search: {choice} has no parameter left to tune")
        elif np.ptp(table.repetitions) == 0:
            notes.append("no search: one training repetition leaves none to validate on")
        else:
            choice = search_classifier(self.settings, table)
            notes.append(f"the search chose {choice}")
        return choice

    def _new_votes(self) -> list[MajorityVote]:
        return [MajorityVote(self.settings.vote, len(ACTION_NAMES)) for _ in DIGITS]

    def _decide(self, probabilities: Floats, votes: list[MajorityVote]) -> Actions:
        least, voted = self.min_confidence, []
        for vote, row in zip(votes, probabilities.tolist(), strict=True):
            voted.append(vote.push(row.index(best) if (best := max(row)) >= least else 0))
        return tuple(ACTION_VALUES[voted].tolist())
