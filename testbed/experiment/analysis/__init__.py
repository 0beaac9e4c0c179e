"""Offline studies of a decoder's design: its features, sensors, chain order and classifier."""
