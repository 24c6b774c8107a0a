"""Know at once that the site is current. Nothing that is slow to import belongs here."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import recomputed
from recomputed.location import SOURCES

HELPER = Path(recomputed.__file__).parent


@dataclass(frozen=True)
class Stamp:
    """A digest of all that a build reads, taken before it starts."""

    root: Path
    inputs: str
    listing: str

    @classmethod
    def of(cls, root: Path, *, solutions: bool) -> "Stamp":
        """The book at ``root`` as it is now."""
        listing, sources = _listing(_sources(root)), contents(_sources(root))
        return cls(root, digest([sources, installed(), solutions]), listing)

    @property
    def path(self) -> Path:
        """Where the last good build's stamp is kept."""
        return self.root / "_build" / "cache" / "site.stamp"

    def chapters_if_current(self) -> int | None:
        """The number of chapters, if a build would change nothing."""
        try:
            kept = json.loads(self.path.read_text(encoding="utf-8"))
            same = kept["inputs"] == self.inputs and kept["outputs"] == self._outputs()
            return int(kept["chapters"]) if same else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, chapters: int) -> None:
        """Record a good build, unless a source was saved while it went on."""
        if _listing(_sources(self.root)) == self.listing:
            kept = {"inputs": self.inputs, "outputs": self._outputs(), "chapters": chapters}
            self.path.write_text(json.dumps(kept), encoding="utf-8")

    def _outputs(self) -> str:
        build = self.root / "_build"
        return _listing([build / "html", build / "course", *sorted(build.glob("cache/*.json"))])


@cache
def installed() -> list[str]:
    """The versions of Python and of every installed package."""
    described = (found.metadata for found in distributions())
    return [sys.version, *sorted({f"{one['Name']}=={one['Version']}" for one in described})]


def digest(value: Any) -> str:
    """A short name for anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def contents(tops: Iterable[Path]) -> dict[str, str | None]:
    """The digest of each file in or under ``tops``."""
    return {str(path): file_digest(path) for path in _files(tops)}


def file_digest(path: Path) -> str | None:
    """The digest of a file, or None if there is none."""
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _sources(root: Path) -> list[Path]:
    return [*(root / name for name in (*SOURCES, "LICENSE")), HELPER]


def _listing(tops: Iterable[Path]) -> str:
    found = ((str(path), path.stat()) for path in _files(tops))
    return digest([(name, own.st_size, own.st_mtime_ns, own.st_ctime_ns) for name, own in found])


def _files(tops: Iterable[Path]) -> Iterator[Path]:
    for top in tops:
        found = [top]
        for folder, inner, names in os.walk(top, followlinks=True):
            inner[:] = sorted(set(inner) - {"__pycache__", ".ipynb_checkpoints"})
            found += [Path(folder, name) for name in sorted(names)]
        yield from filter(Path.is_file, found)
