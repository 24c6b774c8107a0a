"""Sphinx's sources and environment, kept between builds while only pages change."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from recomputed.location import SOURCES
from recomputed.publishing import stamp


@contextmanager
def updated(folder: Path, staging: Path) -> Iterator[list[str] | None]:
    """Move the sources in ``staging`` to ``folder``, and yield the pages that changed.

    That is None if Sphinx must start afresh: anything else changed, or the last build here did
    not end well. Sphinx would not repeat that build's warnings.
    """
    mark = folder / "_build" / "sound"
    setting = stamp.digest([str(folder), stamp.installed(), stamp.contents([stamp.HELPER])])
    sound = mark.is_file() and mark.read_bytes() == setting.encode()
    changed = _changed_pages(folder, staging) if sound else None
    mark.unlink(missing_ok=True)
    if changed is None:
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)
    for name in changed if changed is not None else [path.name for path in staging.iterdir()]:
        shutil.move(staging / name, folder / name)
        (folder / name).touch()  # Sphinx goes by the time for a page that another includes
    yield None if changed is None else [Path(name).with_suffix("").as_posix() for name in changed]
    mark.write_bytes(setting.encode())


def _changed_pages(folder: Path, staging: Path) -> list[str] | None:
    old, new = _contents(folder), _contents(staging)
    changed = [name for name in new if new[name] != old.get(name)]
    only_pages = all(
        name.startswith("book/") and name.endswith((".md", ".ipynb")) for name in changed
    )
    return changed if only_pages and old.keys() == new.keys() else None


def _contents(folder: Path) -> dict[str, str | None]:
    found = stamp.contents(folder / name for name in (*SOURCES, "LICENSE"))
    return {Path(name).relative_to(folder).as_posix(): own for name, own in found.items()}
