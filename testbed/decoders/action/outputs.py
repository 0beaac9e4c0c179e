"""Six classifiers as one: independent, in a chain, or in an ensemble of chains."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from testbed.arrays import Floats, Ints
from testbed.data.movements import DIGITS
from testbed.decoders.action.settings import ActionSettings
from testbed.decoders.pipeline.classifiers import (
    ClassifierChoice,
    FittedClassifier,
    fit_classifier,
    restore_classifier,
)
from testbed.decoders.pipeline.gaussians import Gaussians, softmax
from testbed.decoders.state import DecoderState
from testbed.scoring.actions import ACTION_VALUES, CLASSES

Order = tuple[int, ...]  # Indices into DIGITS, from the head of a chain to its tail.
Link = tuple[int, tuple[int, ...]]  # A digit, and the digits whose actions it is told, sorted.

ALL_ORDERS: tuple[Order, ...] = tuple(permutations(range(len(DIGITS))))
PCA_COMPONENTS = {"knn": 50, "lr": 50}


@dataclass(frozen=True, eq=False)
class Outputs:
    """Fitted classifiers. Chains share those that they have in common, so 720 need only 192.

    Attributes:
        orders: none for independent outputs, one for a chain, more for a soft vote of chains.
    """

    orders: tuple[Order, ...]
    links: dict[Link, FittedClassifier]

    def probabilities(self, features: Floats) -> Floats:
        """(rows, columns) to (rows, 6, 3), in the order of `ACTION_NAMES`."""
        if self._linear:
            scores = (features.dot(self._linear[0]) + self._linear[1]).reshape(-1, CLASSES)
            return softmax(scores, np.zeros(CLASSES)).reshape(-1, len(DIGITS), CLASSES)
        chains = _chains(self.orders)
        total = np.zeros((len(features), len(DIGITS), CLASSES))
        actions = np.zeros((len(features), len(DIGITS)), int)
        for chain in chains:
            for digit, told in chain:
                found = self.links[digit, told].probabilities(_inputs(features, actions, told))
                actions[:, digit] = ACTION_VALUES[found.argmax(1)]
                total[:, digit] += found
        return total / len(chains)

    @cached_property
    def _linear(self) -> tuple[Floats, Floats] | None:
        """Independent LDAs, as one product."""
        weights, offsets = [], []
        for one in self.links.values():
            if self.orders or not isinstance(one.model, Gaussians) or not one.model.linear:
                return None
            weights.append(one.model.linear[0] @ np.eye(CLASSES)[one.seen])
            offsets.append(np.full(CLASSES, -np.inf))
            offsets[-1][one.seen] = one.model.linear[1]
        return np.hstack(weights), np.hstack(offsets)

    def predict(self, features: Floats) -> Ints:
        """(rows, columns) to the likeliest actions, (rows, 6)."""
        return np.asarray(ACTION_VALUES[self.probabilities(features).argmax(2)])

    def predict_each_chain(self, features: Floats) -> Iterator[Ints]:
        """The actions (rows, 6) that each of `orders` would give alone.

        Chains mostly tell a classifier the same about a row, so its answers are remembered.
        """
        rows = np.arange(len(features))
        answers = {
            link: np.full((CLASSES ** len(link[1]), len(rows)), -1, np.int8) for link in self.links
        }
        for chain in _chains(self.orders):
            actions = np.zeros((len(rows), len(DIGITS)), int)
            for digit, told in chain:
                known = answers[digit, told]
                cases = actions[:, told] % CLASSES @ CLASSES ** np.arange(len(told))
                new = np.flatnonzero(known[cases, rows] < 0)
                if len(new):
                    inputs = _inputs(features[new], actions[new], told)
                    known[cases[new], new] = self.links[digit, told].probabilities(inputs).argmax(1)
                actions[:, digit] = ACTION_VALUES[known[cases, rows]]
            yield actions

    def export_state(self) -> DecoderState:
        state = DecoderState({"orders": [list(order) for order in self.orders]})
        tables: dict[str, Floats] = {}
        for link, classifier in self.links.items():
            saved = classifier.export_state(_prefix(link))
            state.values.update(saved.values)
            state.arrays.update(saved.arrays)
            # Classifiers that are saved as their training table share all but the told columns.
            if (inputs := state.arrays.get(f"{_prefix(link)}_features")) is not None:
                shared, own = np.hsplit(inputs, [inputs.shape[1] - len(link[1])])
                tables |= {"training_features": shared, f"{_prefix(link)}_features": own}
        return DecoderState(state.values, state.arrays | tables)


def orders_of(settings: ActionSettings) -> tuple[Order, ...]:
    """The chains that the settings ask for. An ensemble's are drawn with their seed."""
    if settings.structure == "independent":
        return ()
    if settings.structure == "chain":
        return (tuple(DIGITS.index(digit) for digit in settings.order),)
    drawn = np.random.default_rng(settings.seed).permutation(len(ALL_ORDERS))
    return tuple(ALL_ORDERS[index] for index in drawn[: settings.chains])


def fit_outputs(
    choice: ClassifierChoice,
    features: Floats,
    actions: Ints,
    orders: Sequence[Order] = (),
    seed: int = 0,
) -> Outputs:
    """Fit to (rows, columns) and (rows, 6). In training, a chain is told the true actions."""
    components = PCA_COMPONENTS.get(choice.name)
    links = {
        (digit, told): fit_classifier(
            choice,
            _inputs(features, actions, told),
            actions[:, digit] % CLASSES,
            CLASSES,
            seed,
            components,
        )
        for digit, told in _links(orders)
    }
    return Outputs(tuple(orders), links)


def restore_outputs(choice: ClassifierChoice, state: DecoderState, columns: int) -> Outputs:
    orders = tuple(tuple(order) for order in state.values["orders"])
    if not set(orders) <= set(ALL_ORDERS):
        raise ValueError("not an order of the digits")
    links = {}
    for link in _links(orders):
        arrays, name = dict(state.arrays), f"{_prefix(link)}_features"
        if name in arrays:
            arrays[name] = np.hstack((arrays["training_features"], arrays[name]))
        links[link] = restore_classifier(
            choice,
            DecoderState(state.values, arrays),
            CLASSES,
            columns + len(link[1]),
            _prefix(link),
        )
    return Outputs(orders, links)


def _chains(orders: Sequence[Order]) -> list[list[Link]]:
    if not orders:
        return [[(digit, ()) for digit in range(len(DIGITS))]]
    return [
        [(digit, tuple(sorted(order[:place]))) for place, digit in enumerate(order)]
        for order in orders
    ]


def _links(orders: Sequence[Order]) -> Iterable[Link]:
    return dict.fromkeys(link for chain in _chains(orders) for link in chain)


def _inputs(features: Floats, actions: Ints, told: tuple[int, ...]) -> Floats:
    return np.hstack((features, actions[:, told])) if told else features


def _prefix(link: Link) -> str:
    digit, told = link
    return "_after_".join(DIGITS[index] for index in (digit, *told))
