"""Recordings: finding, reading, making and splitting them."""

from testbed.data.importing.arrays import from_arrays
from testbed.data.readers.npz import save_recording
from testbed.data.recording import GRIP_MOVEMENTS, REST, Recording, Take
from testbed.data.sources import RecordingSource, find_recordings, load_recordings

Recording.from_arrays = staticmethod(from_arrays)

__all__ = [
    "GRIP_MOVEMENTS",
    "REST",
    "Recording",
    "RecordingSource",
    "Take",
    "find_recordings",
    "load_recordings",
    "save_recording",
]
