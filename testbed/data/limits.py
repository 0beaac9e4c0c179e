"""Sizes beyond any real recording. Checking them first keeps a bad header from taking memory."""

from testbed.errors import InputError

MAX_CHANNELS = 2048
MAX_SAMPLES = 500_000_000
MAX_VALUES = 8_000_000_000  # 256 channels for an hour at 2 kHz are 1.8 billion.
MAX_RATE_HZ = 100_000
MAX_TAKES = 100_000
MAX_FILES = 200_000


def check_size(place: object, samples: int, columns: int) -> None:
    """Call with the size that a header claims, before anything of that size is made."""
    if samples > MAX_SAMPLES or columns > MAX_CHANNELS or samples * columns > MAX_VALUES:
        raise InputError(
            f"{place}: claims {samples:,} samples x {columns:,} columns. The limits are "
            f"{MAX_SAMPLES:,} samples, {MAX_CHANNELS:,} columns and {MAX_VALUES:,} values. "
            "Check that the file is whole, or split it."
        )
