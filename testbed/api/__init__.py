"""What the commands do, as functions that take Python objects."""

from testbed.api.analysis import analyze
from testbed.api.comparison import Comparison, compare, power
from testbed.api.inspection import Inspection, inspect_recordings
from testbed.api.studies import evaluate, simulate
from testbed.api.tuning import Tuning, tune
from testbed.experiment.evaluation import Evaluation
from testbed.experiment.sweep import SweepResults
from testbed.experiment.training import Trained, train

__all__ = [
    "Comparison",
    "Evaluation",
    "Inspection",
    "SweepResults",
    "Trained",
    "Tuning",
    "analyze",
    "compare",
    "evaluate",
    "inspect_recordings",
    "power",
    "simulate",
    "train",
    "tune",
]
