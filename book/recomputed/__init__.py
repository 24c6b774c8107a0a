"""The helper package of *Statistics, Recomputed*."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from recomputed import old_paths

if TYPE_CHECKING:
    from recomputed.answers import Answer
    from recomputed.checking.comparison import compare
    from recomputed.checking.findings import Finding
    from recomputed.checking.notes import Explained, Unexplained
    from recomputed.checking.printed import Printed
    from recomputed.checking.tolerance import monte_carlo, propagate
    from recomputed.paper import Paper
    from recomputed.reading.table import read_table
    from recomputed.sliders import Slider

old_paths.install()

__all__ = [
    "Answer",
    "Explained",
    "Finding",
    "Paper",
    "Printed",
    "Slider",
    "Unexplained",
    "compare",
    "monte_carlo",
    "propagate",
    "read_table",
]
# Each name is imported on first use, so that the command starts without pandas or Matplotlib.
_HOMES = {
    "Answer": "answers",
    "Explained": "checking.notes",
    "Finding": "checking.findings",
    "Paper": "paper",
    "Printed": "checking.printed",
    "Slider": "sliders.slider",
    "Unexplained": "checking.notes",
    "compare": "checking.comparison",
    "monte_carlo": "checking.tolerance",
    "propagate": "checking.tolerance",
    "read_table": "reading.table",
}
_MODULES = ("answers", "data", "exhibit", "methods", "paper", "plotting", "sliders", "tables")
_PACKAGES = ("checking", "reading")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
    if name in _PACKAGES:
        for home in _HOMES.values():  # `recomputed.checking.ledger` needs no import of its own
            import_module(f"{__name__}.{home}")
    if name in _MODULES + _PACKAGES:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
