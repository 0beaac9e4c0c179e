"""A testbed for prosthetic-hand control. Import the package you need: this one loads nothing."""

__version__ = "0.1.0"
__all__ = ["__version__"]
