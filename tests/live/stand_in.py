"""A program in a person's place: it obeys prompts, looks at the window, and streams its EMG."""

import threading
from contextlib import contextmanager
from uuid import uuid4

import numpy as np
from PIL import ImageColor

from testbed.live.lsl.layout import describe
from testbed.live.lsl.library import load_pylsl, local_clock, new_stream_info
from testbed.tasks.targets.screen import HALF_PX
from testbed.user.intent import Intent
from testbed.user.muscles.forearm import Muscles
from testbed.user.parameters import UserProfile

ENDS = (("wrist-flexion", "wrist-extension"), ("open", "power"))  # Left, right; up, down.
TICK_S = 0.025


class StandIn:
    """Attributes:
    spoil: what becomes of each chunk on its way.
    """

    def __init__(self, recording):
        self.name, self.recording, self.intent = f"emg-{uuid4()}", recording, Intent()
        self.spoil = lambda emg: emg

    def hear(self, prompt):
        self.intent = Intent(prompt.split(":")[0].lower()) if ": hold" in prompt else Intent()

    def look(self, picture):
        cursor, target = (_middle(picture, *own) for own in (["#14395b"], ["#f3c98b", "#8fd3a8"]))
        gaps = (target - cursor) / HALF_PX
        axis = np.abs(gaps).argmax()
        strength = float(np.clip(2.5 * abs(gaps[axis]), 0.4, 1.2))
        moving = Intent(ENDS[axis][int(gaps[axis] > 0)], (strength,))
        self.intent = moving if abs(gaps[axis]) > 0.08 else Intent()

    @contextmanager
    def streaming(self):
        recording, stop = self.recording, threading.Event()
        info = new_stream_info(self.name, "EMG", recording.channels, recording.rate_hz, "double64")
        describe(info, recording, ["EMG"])
        outlet = load_pylsl().StreamOutlet(info)
        muscles = Muscles(recording, UserProfile.model_validate({}), tick_s=TICK_S)
        muscles.read(Intent(recording.movements[0].split("@")[0]))  # Its loop loads now.

        def send():
            due_s = local_clock()
            while not stop.wait(max(0, (due_s := due_s + TICK_S) - local_clock())):
                outlet.push_chunk(np.ascontiguousarray(self.spoil(muscles.read(self.intent)[0])))

        (thread := threading.Thread(target=send)).start()
        try:
            yield self
        finally:
            stop.set()
            thread.join()


def _middle(picture, *colours):
    found = [(picture[80:445, 112:480] == ImageColor.getrgb(one)).all(2) for one in colours]
    return np.argwhere(np.any(found, 0)).mean(0)[::-1]
