"""Figures with sliders: Python draws every setting, and a small script shows the one chosen."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recomputed.sliders.slider import Slider

if TYPE_CHECKING:
    from recomputed.sliders.figure import Explorable, explore

__all__ = ["Explorable", "Slider", "explore"]


def __getattr__(name: str) -> Any:
    # A build reads stored frames without drawing any, and should not wait for Matplotlib.
    if name in __all__:
        return getattr(import_module(f"{__name__}.figure"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
