import json

import numpy as np
import pytest

from testbed.sim.props import PropState
from testbed.tasks.base import Outcome
from testbed.tasks.box_blocks.judge import BlockJudge
from testbed.tasks.box_blocks.scene import BLOCKS, lay_out
from testbed.tasks.box_blocks.settings import BlockSettings
from testbed.user.perception import HandSight

TASK = BlockSettings(time_limit_s=30)


def held(y):
    return PropState((0, y, 0.2), digits=frozenset({0, 1}), force_n=9, supported=False)


def lying(y):
    return PropState((0, y, 0.0125), supported=True)


def judged(*states, blocks=1):
    """The outcome and the scores, when the first blocks go through these states."""
    judge = BlockJudge(TASK)
    for state in (*states, *[states[-1]] * (600 - len(states))):
        props = dict.fromkeys(BLOCKS, lying(0.1)) | dict.fromkeys(BLOCKS[:blocks], state)
        if outcome := judge.judge(HandSight(np.zeros(6), (0,) * 6, np.zeros(6), props, False)):
            return outcome, *judge.scores.values()
    return None, *judge.scores.values()


def test_sixteen_blocks_lie_apart_on_one_side():
    props = lay_out(TASK)
    centres = np.array([props[name].centre_m for name in BLOCKS])
    gaps = np.abs(centres[:, None] - centres).max(2) + np.eye(16)
    assert gaps.min() > 0.05 and centres[:, 1].min() > 0.02
    assert props["partition"].size_m[2] == pytest.approx(0.15, abs=0.003)


def test_a_block_counts_once_it_is_carried_over_and_let_go():
    assert judged(held(0.1), held(-0.1), lying(-0.1)) == (Outcome.COMPLETED, 2, 0)
    assert judged(held(0.1), held(-0.1), lying(-0.1), blocks=2) == (Outcome.COMPLETED, 2, 0)
    assert judged(held(0.1), held(-0.1)) == (None, 0, 0)
    assert judged(held(0.1), lying(-0.1))[1] == 0


def test_a_dropped_block_ends_nothing_and_can_still_count():
    assert judged(held(0.1), lying(0.1), held(-0.1), lying(-0.1)) == (Outcome.COMPLETED, 2, 1)


@pytest.mark.slow
def test_results_rank_by_blocks(testbed):
    slow = (
        "--set",
        "decoders.chance={preset: lda, shuffle_labels: true}",
        "--set",
        "user.practice_s=0",
    )
    brief = ("--trials", 1, "--jobs", 1, "--set", "task.time_limit_s=15", "--out", "run")
    table = testbed(
        "simulate", "box_blocks", "--decoder", "chance", "--decoder", "ideal", *slow, *brief
    )
    assert table.out.index("Blocks") < table.out.index("ideal") < table.out.index("chance")
    (group,) = json.loads(testbed("compare", "run", "--json").out)["groups"]
    best, worst = group["decoders"]
    assert best["decoder"] == "ideal" and best["blocks_per_minute"] >= 8 > worst["mean"]
