"""What a copy of the book holds: its papers, their exhibits, and the claims and the ledger."""

import posixpath
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from recomputed import data
from recomputed.checking import ledger
from recomputed.publishing import citations, contents, notebooks, opening
from recomputed.publishing.markdown import literal


@dataclass(frozen=True, eq=False)
class Catalogue:
    """``names`` has every paper, ``chapters`` the notebooks that exist, in book order.

    ``page`` is the page for which links are written.
    """

    root: Path
    names: dict[str, str]
    chapters: dict[str, notebooks.Notebook]
    exhibits: pd.DataFrame
    ledger: pd.DataFrame
    claims: pd.DataFrame
    works: citations.Works
    page: str = "book/findings/scorecard"

    @classmethod
    def of(cls, root: Path) -> "Catalogue":
        """Read the book at ``root``, with the outputs that its chapters store."""
        exhibits = data.exhibits(root / "data")
        entries = citations.bibliography(root)
        names = {}
        for key in exhibits["paper"].unique():
            if key not in entries:
                raise notebooks.BookError(f"references.bib has no entry for {key}")
            names[key] = citations.short(entries[key])
        listed = [page.removeprefix("book/chapters/") for page in contents.pages(root)]
        folder = root / "book" / "chapters"
        for key in (key for key in listed if key in names):
            if not (folder / f"{key}.ipynb").is_file():
                raise notebooks.BookError(f"_toc.yml lists book/chapters/{key}, which is missing")
        chapters = {key: notebooks.read(folder / f"{key}.ipynb") for key in listed if key in names}
        claims = pd.DataFrame(
            [
                (key, claim.name, claim.statement, claim.standing, claim.reason)
                for key, notebook in chapters.items()
                for claim in opening.judged(notebook)
            ],
            columns=["paper", "claim", "statement", "standing", "reason"],
        )
        rows = ledger.collect(chapters.values())
        return cls(root, names, chapters, exhibits, rows, claims, entries)

    @cached_property
    def every_notebook(self) -> dict[Path, notebooks.Notebook]:
        """The chapters, and the other notebooks that the contents list."""
        known = {
            self.root / f"book/chapters/{key}.ipynb": own for key, own in self.chapters.items()
        }
        paths = notebooks.chapter_paths(self.root)
        return {path: known.get(path) or notebooks.read(path) for path in paths}

    def address(self, key: str, anchor: str) -> str:
        """The way from ``page`` to a place in a chapter."""
        folder = posixpath.dirname(self.page) or "."
        return f"{posixpath.relpath(f'book/chapters/{key}.html', folder)}#{anchor}"

    def link(self, key: str, text: str, anchor: str = "") -> str:
        """A Markdown link to a chapter, or to a place in it."""
        if anchor:
            return f'<a href="{self.address(key, anchor)}">{literal(text)}</a>'
        return f"[{literal(text)}](/book/chapters/{key}.ipynb)"
