"""Keep a chapter's outputs for as long as nothing that produced them has changed."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from recomputed.publishing.notebooks import Notebook, Outputs, code_cells, write_atomically
from recomputed.publishing.stamp import HELPER, digest, file_digest, installed


@dataclass(frozen=True)
class ChapterCache:
    """One chapter's last run, keyed by its code, the installed packages and the files it read."""

    root: Path
    key: str

    @property
    def path(self) -> Path:
        """Where the run is kept."""
        return self.root / "_build" / "cache" / f"{self.key}.json"

    @property
    def seconds(self) -> float:
        """How long the last run took, or 0 if there was none."""
        return float(self._entry().get("seconds", 0))

    def outputs(self, notebook: Notebook) -> Outputs | None:
        """The kept outputs, or None if they could be stale."""
        entry = self._entry()
        if entry.get("fingerprint") != _fingerprint(notebook):
            return None
        if any(file_digest(self.root / name) != own for name, own in entry["files"].items()):
            return None
        outputs: Outputs = entry["outputs"]
        return outputs

    def store(
        self,
        notebook: Notebook,
        outputs: Outputs,
        read: list[Path],
        *,
        started: float,
        seconds: float,
    ) -> None:
        """Keep a run, unless one of its files was saved while it went on."""
        files = sorted(filter(self._is_own, {path.resolve() for path in read}))
        digests = {self._name(path): file_digest(path) for path in files}
        if any(path.exists() and path.stat().st_mtime > started for path in files):
            return
        entry = {"fingerprint": _fingerprint(notebook), "files": digests, "seconds": seconds}
        write_atomically(self.path, json.dumps(entry | {"outputs": outputs}))

    def _entry(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.path.read_text(encoding="utf-8")))
        except (OSError, ValueError):
            return {}

    def _is_own(self, path: Path) -> bool:
        """Whether a file belongs to the book or the helper. Libraries count by their version."""
        folders = (self.root / "book", self.root / "data", HELPER)
        inside = any(path.is_relative_to(folder.resolve()) for folder in folders)
        return inside and "__pycache__" not in path.parts

    def _name(self, path: Path) -> str:
        return (path.relative_to(self.root) if path.is_relative_to(self.root) else path).as_posix()


def _fingerprint(notebook: Notebook) -> str:
    return digest([[cell.source for cell in code_cells(notebook)], installed()])
