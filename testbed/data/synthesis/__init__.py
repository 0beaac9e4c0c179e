"""Synthetic recordings, made from a recipe and a seed."""

from testbed.data.synthesis.recipe import Recipe, read_recipe
from testbed.data.synthesis.session import synthesise

__all__ = ["Recipe", "read_recipe", "synthesise"]
