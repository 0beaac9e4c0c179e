"""Scenarios, and running their trials."""

from testbed.experiment.plan import Plan, load_plan
from testbed.experiment.results import Results, Summary, TrialResult
from testbed.experiment.runner import run
from testbed.experiment.scenario import Scenario
from testbed.experiment.stored import StoredRun, open_runs

__all__ = [
    "Plan",
    "Results",
    "Scenario",
    "StoredRun",
    "Summary",
    "TrialResult",
    "load_plan",
    "open_runs",
    "run",
]
