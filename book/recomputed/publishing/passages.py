"""The ``{computed}`` directive, which fills a page with passages made from the chapters."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from recomputed.publishing import claim_map, errata, listings, scorecard, stamp
from recomputed.publishing.catalogue import Catalogue

_PASSAGES: dict[str, Callable[[Catalogue], str]] = {
    "claims-headline": claim_map.headline,
    "claims-picture": claim_map.picture,
    "claims": claim_map.listing,
    "standings": claim_map.standings,
    "headline": scorecard.headline,
    "routes": scorecard.routes,
    "scorecard-table": scorecard.table,
    "missing-chapters": scorecard.missing,
    "errata-headline": errata.headline,
    "errata-filter": errata.paper_filter,
    "errata": errata.listing,
    "reading-notes": errata.reading_notes,
    "exhibits": listings.exhibits,
    "method-index": listings.method_index,
    "package-index": listings.package_index,
    "data-catalogue": listings.data_catalogue,
    "methods-api": listings.methods_api,
}
_PICTURE = "scorecard-picture"
_ONLY_ON_THE_SITE = ("exhibits", "scorecard-table", "methods-api")
catalogue = cache(Catalogue.of)


class Computed(SphinxDirective):
    """``{computed} name …`` inserts passages that are computed from the chapters."""

    required_arguments = 1
    final_argument_whitespace = True

    def run(self) -> list[nodes.Node]:
        """Parse the passages as part of the page."""
        root, names, page = Path(self.env.srcdir), self.arguments[0].split(), self.env.docname
        if names == [_PICTURE]:
            _note(self.env, _PICTURE)
            picture = Path(self.env.doctreedir) / "scorecard.png"
            scorecard.draw(catalogue(root), picture)
            alt = "Stacked bars of each paper's exhibits by route and recomputed values by verdict."
            return [nodes.image(uri="/" + Path(os.path.relpath(picture, root)).as_posix(), alt=alt)]
        if unknown := [name for name in names if name not in _PASSAGES]:
            raise self.error(f"no computed passage is called {unknown[0]!r}")
        if self.env.app.builder.format != "html" and names[0] in _ONLY_ON_THE_SITE:
            return [nodes.paragraph(text="This list is on the book's website.")]
        for name in names:
            _note(self.env, name)
        text = " ".join(_text(root, page, name) for name in names).strip()
        return self.parse_text_to_nodes(text, allow_section_headings=True)


def outdated(env: Any) -> list[str]:
    """The pages with a passage that would now read differently."""
    return [
        page
        for page, shown in _shown(env).items()
        if any(stamp.digest(_text(Path(env.srcdir), page, name)) != shown[name] for name in shown)
    ]


def forget(app: Any, env: Any, page: str) -> None:
    """Drop the record of a page that is about to be read again."""
    _shown(env).pop(page, None)


@cache
def _text(root: Path, page: str, name: str) -> str:
    """A passage, or the numbers that the picture shows."""
    book = replace(catalogue(root), page=page)
    if name == _PICTURE:
        return scorecard.counts(book, "recomputed").to_csv()
    return _PASSAGES[name](book)


def _note(env: Any, name: str) -> None:
    # The API is slow to list and depends on the helper alone, whose change starts a fresh build.
    if name != "methods-api":
        text = _text(Path(env.srcdir), env.docname, name)
        _shown(env).setdefault(env.docname, {})[name] = stamp.digest(text)


def _shown(env: Any) -> dict[str, dict[str, str]]:
    shown: dict[str, dict[str, str]] = vars(env).setdefault("recomputed_passages", {})
    return shown
