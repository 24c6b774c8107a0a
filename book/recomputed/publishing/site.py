"""Build the website from freshly computed chapters, and replace the old one only on success."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from recomputed import data
from recomputed.location import SOURCES
from recomputed.publishing import chapters, course, layout, notebooks, student, workshop
from recomputed.publishing.errors import uncoloured
from recomputed.publishing.notebooks import BookError, Notebook
from recomputed.publishing.processes import (
    CHANGED_PAGES,
    COLLECT_EVERY,
    SLOW_AND_UNUSED,
    environment,
)
from recomputed.publishing.stamp import Stamp

# This names nothing of ours, since a book may bring an earlier release of the helper with it.
_JUPYTER_BOOK = (
    f"import gc, sys; gc.set_threshold({COLLECT_EVERY}); sys.modules[{SLOW_AND_UNUSED!r}] = None; "
    "from jupyter_book.cli.main import main; main()"
)


def build(root: Path, *, jobs: int | None = None, solutions: bool = True) -> Path:
    """Leave the site in ``_build/html`` and return that folder. No source file changes."""
    site, folder = root / "_build" / "html", root / "_build" / "cache" / "site"
    stamp = Stamp.of(root, solutions=solutions)
    with staged(root, jobs=jobs, solutions=solutions) as staging:
        print("Writing the pages", flush=True)
        with workshop.updated(folder, staging) as changed:
            pages = render(folder, changed=changed)
        _replace(site, shutil.copytree(pages, staging / "html"))
        if (site / "course").is_dir():
            course.remove_omitted(root, site.with_name("course"))
            shutil.copytree(site / "course", site.with_name("course"), dirs_exist_ok=True)
        stamp.store(len(notebooks.chapter_paths(root)))
    return site


@contextmanager
def staged(root: Path, *, jobs: int | None = None, solutions: bool = True) -> Iterator[Path]:
    """A scratch copy of the book whose chapters have current outputs."""
    staging = root / "_build" / "staging"
    staging.parent.mkdir(exist_ok=True)
    try:
        with FileLock(staging.with_name("build.lock"), timeout=0):
            current = chapters.recompute(root, jobs=jobs)
            for path, notebook in current.items() if not solutions else ():
                layout.number_cells(notebook)
                current[path] = student.without_solutions(notebook)
            stage(root, current, staging)
            yield staging
            shutil.rmtree(staging)
    except Timeout:
        raise BookError("Another build of this book is running.") from None


def stage(root: Path, current: dict[Path, Notebook], staging: Path) -> None:
    """Copy the book's sources to ``staging``, with ``current`` in place of the stored chapters."""
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    clutter = shutil.ignore_patterns("__pycache__", ".*")
    for name in SOURCES:
        if (root / name).is_dir():
            shutil.copytree(root / name, staging / name, ignore=clutter)
        else:
            shutil.copyfile(root / name, staging / name)
    if (root / "LICENSE").is_file():
        shutil.copyfile(root / "LICENSE", staging / "LICENSE")
    for path, notebook in current.items():
        notebooks.write(notebook, staging / path.relative_to(root))


def render(source: Path, *, builder: str = "html", changed: list[str] | None = None) -> Path:
    """Run Jupyter Book on ``source``, with warnings as errors, and return its output folder.

    ``changed`` lists the only pages that differ from those of the last, good run in ``source``.
    """
    options = ["--builder", builder, "-W", "--keep-going", "-q"]
    command = [sys.executable, "-c", _JUPYTER_BOOK, "build", str(source), *options]
    variables = environment(source) | {CHANGED_PAGES: json.dumps(changed)}
    result = subprocess.run(
        command, env=variables, capture_output=True, encoding="utf-8", check=False
    )
    if result.returncode:
        complaints = (result.stderr or result.stdout).partition("\nTraceback (most recent")
        message = _in_source_terms(complaints[0] or complaints[2], source, builder)
        raise BookError(f"The pages could not be built:\n{message}")
    return source / "_build" / builder


def _in_source_terms(message: str, source: Path, builder: str) -> str:
    """Sphinx's complaints, with the author's own files and cells in place of our copies'."""

    def place(found: re.Match[str]) -> str:
        # MyST-NB numbers a line by 10,000 times its cell's number.
        path, number = source / found[1], int(found[2]) // 10_000
        own = data.exhibits(source / "data").query("paper == @path.stem")
        page = layout.dressed(notebooks.read(path), own, for_print=builder == "latex")
        origins = [cell.metadata.get("origin") for cell in page.cells[max(number - 1, 0) :]]
        origin = next(filter(None, origins), None)
        return f"{found[1]}, cell {origin}" if number and origin else found[1]

    message = uncoloured(message)
    for folder in (source.resolve(), source):
        message = message.replace(f"{folder}{os.sep}", "").replace(str(folder), ".")
    return re.sub(r"(?m)^(\S+\.ipynb):(\d+)", place, message)


def _replace(site: Path, fresh: Path) -> None:
    previous = site.with_name(f"{site.name}.previous")
    if site.exists():
        shutil.rmtree(previous, ignore_errors=True)
        site.rename(previous)
    fresh.rename(site)
    shutil.rmtree(previous, ignore_errors=True)
