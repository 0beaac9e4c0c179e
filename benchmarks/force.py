"""The force decoder beside its paper: python benchmarks/force.py RECORDING [--classifiers]"""

import argparse
from typing import Any

import numpy as np

from testbed.data import load_recordings
from testbed.data.splits import Fold, folds
from testbed.decoders.force.settings import FEATURE_SETS, LOOK_BACKS, ForceSettings

PAPER_CLASSIFIERS = (
    *("lr", "lda", "sgd", "pa"),
    *("tree", "svm-linear", "svm-poly", "svm-rbf", "gnb"),
    *("ada", "bagging", "rf", "et"),
)
COLUMNS = {
    "Single windows": "unvoted_accuracy",
    "Majority of 20": "paper_accuracy",
    "Majority, from rest": "from_rest_accuracy",
    "Gesture only": "gesture_accuracy",
}


def print_row(splits: list[Fold], **changes: Any) -> None:
    settings = ForceSettings.model_validate(changes)
    scores = [settings.build().fit(fold.train).score(fold.held_out).metrics for fold in splits]
    means = [f"{np.mean([score[name] for score in scores]):.3f}" for name in COLUMNS.values()]
    print(f"| {' | '.join([*changes.values(), *means])} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording")
    parser.add_argument("--classifiers", action="store_true", help="compare all 13, with PPaL")
    options = parser.parse_args()
    splits = [fold for subject in load_recordings(options.recording) for fold in folds(subject)]
    headings = ["Features", "Classifier" if options.classifiers else "Look-back", *COLUMNS]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for features in FEATURE_SETS:
        if options.classifiers:
            for classifier in PAPER_CLASSIFIERS:
                print_row(splits, features=features, classifier=classifier)
        else:
            for look_back in LOOK_BACKS:
                print_row(splits, features=features, look_back=look_back)


if __name__ == "__main__":
    main()
