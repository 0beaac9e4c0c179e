"""Searching a decoder's settings for the task's own measure."""
