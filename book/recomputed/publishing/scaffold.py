"""Start a copy of the book in a new folder."""

import shutil
import tempfile
from pathlib import Path

import recomputed
from recomputed import data
from recomputed.location import SOURCES
from recomputed.publishing.notebooks import BookError


def new(target: Path) -> None:
    """Copy the book's pages and data, but not the helper, to a folder that is absent or empty."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise BookError(f"{target} exists and is not an empty folder, so nothing was copied.")
    package = Path(recomputed.__file__).resolve().parent
    original = package / "bundled" if data.is_book(package / "bundled") else package.parent.parent
    clutter = shutil.ignore_patterns("recomputed", "__pycache__", ".*")
    try:
        target.mkdir(parents=True, exist_ok=True)
        # Copying to a draft first means that an interruption leaves no half-made book.
        with tempfile.TemporaryDirectory(dir=target) as draft:
            for name in (*SOURCES, "LICENSE"):
                if (original / name).is_dir():
                    shutil.copytree(original / name, Path(draft, name), ignore=clutter)
                elif name in SOURCES or (original / name).exists():
                    shutil.copyfile(original / name, Path(draft, name))
            for made in list(Path(draft).iterdir()):
                made.rename(target / made.name)
    except OSError as error:
        raise BookError(f"The book could not be copied to {target}: {error}") from error
