import subprocess
import sys

import pytest

_SCRIPT = """
import testbed as tb
from testbed.compiled import load_loops

settings = {"user.practice_s": 0, "task.time_limit_s": 2, "held_out": 1}
decoders = {"lda-ramp": "lda-ramp", "rda": {"preset": "rda-reject", "features": "hjorth kurt mav"}}
tb.simulate("targets", decoders=decoders, trials=1, jobs=1, settings=settings)
print({loop.__name__: len(loop.signatures) for loop in load_loops() if len(loop.signatures) != 1})
"""


@pytest.mark.slow
def test_the_loops_that_are_loaded_ahead_are_those_that_a_trial_calls():
    """Another kind of array would be compiled in mid-trial, for a second or more."""
    assert subprocess.check_output([sys.executable, "-c", _SCRIPT], text=True).strip() == "{}"
