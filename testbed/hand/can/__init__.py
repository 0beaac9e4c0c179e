"""The real hand, on a CAN bus. `settings` and `protocol` do not load python-can."""
