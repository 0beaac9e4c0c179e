"""Digit-action decoding: open, close or stall, for each of six digits at once."""
