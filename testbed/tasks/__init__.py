"""Tasks. Each folder holds one: its settings, its scene, its judge and the user's plan."""

from collections.abc import Container
from typing import Any

from testbed.config.settings import problem_at
from testbed.errors import unknown_name
from testbed.tasks.base import Measure, ScoredTask, TaskSettings
from testbed.tasks.box_blocks import BoxBlocks
from testbed.tasks.pick_place import PickPlace
from testbed.tasks.posture_match import PostureMatch
from testbed.tasks.targets import Targets
from testbed.text import keyword

# By `kind`, which is also the name of the task's bundled scenario.
TASKS: dict[str, type[ScoredTask]] = {
    "pick_place": PickPlace,
    "posture_match": PostureMatch,
    "targets": Targets,
    "box_blocks": BoxBlocks,
}


def make_task(settings: TaskSettings) -> ScoredTask:
    return TASKS[settings.kind](settings)


def measure_of(scores: Container[str]) -> Measure:
    """That of the task whose trials have these scores."""
    measures = (task.settings_class.measure for task in TASKS.values())
    return next((measure for measure in measures if measure.name in scores), Measure())


def read_task(given: Any) -> TaskSettings:
    """Choose the kind first, so that a refusal speaks of that kind alone.

    A block that names none is of the kind that knows most of its keys.
    """
    if isinstance(given, TaskSettings):
        return given
    if not isinstance(given, dict):
        return next(iter(TASKS.values())).settings_class.model_validate(given)
    keys = {str(key).strip().lower(): value for key, value in given.items()}
    known = {kind: keys.keys() & task.settings_class.model_fields for kind, task in TASKS.items()}
    kind = keyword(keys.get("kind", max(known, key=lambda kind: len(known[kind]))))
    if kind not in TASKS:
        raise problem_at("kind", unknown_name("kind of task", kind, TASKS))
    return TASKS[kind].settings_class.model_validate(keys | {"kind": kind})
