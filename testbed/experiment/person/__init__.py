"""A person at the target test."""
