"""A testbed for prosthetic-hand control. Each name here is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from testbed.api import compare, evaluate, simulate, tune
    from testbed.data import Recording
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'testbed' has no attribute '{name}'")
        return getattr(
            import_module("testbed.data" if name == "Recording" else "testbed.api"), name
        )

    def __dir__():
        return list(__all__)


__version__ = "0.3.0"

__all__ = ["Recording", "__version__", "compare", "evaluate", "simulate", "tune"]
