import numpy as np
from sklearn.naive_bayes import GaussianNB

from testbed.decoders import Decision, Decoder, DecoderState


class Bayes(GaussianNB):
    pass


class Loudness(Decoder):
    def fit(self, recording):
        self.level = float(np.std(recording.emg[: recording.takes[0].end]))

    def step(self, emg, imu):
        return Decision("power" if emg.std() > self.level else None)

    def export_state(self):
        return DecoderState({"level": self.level})

    def restore_state(self, state):
        self.level = state.values["level"]
