"""Gesture and force level together, after Rasines and colleagues."""
