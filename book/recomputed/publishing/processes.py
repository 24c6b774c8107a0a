"""How the book's own processes start: their environment, and no needless wait."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

CHANGED_PAGES = "RECOMPUTED_CHANGED_PAGES"
# jsonschema imports this if JupyterLab has installed it, and spends two seconds compiling a
# grammar for addresses. No notebook or setting is checked against that grammar.
SLOW_AND_UNUSED = "rfc3987_syntax"
# Notebooks and pages are millions of long-lived objects, which the collector would scan in vain.
COLLECT_EVERY = 200_000
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def environment(root: Path) -> dict[str, str]:
    """The variables under which code uses the helper and the data of the book at ``root``."""
    search_path = filter(None, [str(root / "book"), os.environ.get("PYTHONPATH")])
    # Chapters run side by side, so threads within linear algebra would only compete.
    return dict.fromkeys(_THREAD_LIMITS, "1") | {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(search_path),
        "PYTHONUTF8": "1",
        "RECOMPUTED_DATA": str(root / "data"),
    }


@contextmanager
def hastened() -> Iterator[None]:
    """Apply those two savings to this process, for as long as a command runs."""
    thresholds, hidden = gc.get_threshold(), SLOW_AND_UNUSED not in sys.modules
    gc.set_threshold(COLLECT_EVERY)
    if hidden:
        sys.modules[SLOW_AND_UNUSED] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        if hidden:
            del sys.modules[SLOW_AND_UNUSED]
