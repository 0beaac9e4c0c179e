"""The rules and the outcomes of each task."""
