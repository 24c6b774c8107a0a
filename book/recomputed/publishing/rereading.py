"""Decide which pages Sphinx reads and writes again, so that the site is that of a fresh build."""

import json
import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from recomputed.publishing import passages
from recomputed.publishing.processes import CHANGED_PAGES


def changed_pages() -> list[str] | None:
    """The pages that changed, if the build vouches that nothing else did."""
    pages: list[str] | None = json.loads(os.environ.get(CHANGED_PAGES, "null"))
    return pages


def _to_read(app: Sphinx, env: Any, *changes: Any) -> list[str]:
    env.recomputed_outline = _outline(env)
    if (changed := changed_pages()) is None:
        # Pages depend on the chapters' outputs and on the builder, and Sphinx tracks neither.
        return sorted(env.found_docs)
    return [*changed, *passages.outdated(env)]


def _to_write(app: Sphinx, env: Any) -> list[str]:
    # Sphinx would leave the other pages' menus and links as they were, and miss a broken link.
    return sorted(env.found_docs) if _outline(env) != env.recomputed_outline else []


def _outline(env: Any) -> list[str]:
    """All that one page can show of another: titles, headings, labels and citations."""
    targets = [target for domain in env.domains.values() for target in domain.get_objects()]
    slugs = [
        (page, slug, *place[1:])
        for page, metadata in env.metadata.items()
        for slug, place in metadata.get("myst_slugs", {}).items()
    ]
    headings = [(page, toc.pformat()) for page, toc in env.tocs.items()]
    cited = [(ref.docname, ref.targets) for ref in env.domaindata["cite"]["citation_refs"]]
    equations = env.domaindata["math"]["objects"].items()
    return sorted(map(repr, [*targets, *slugs, *headings, *cited, *equations]))


def _complete_search_index(app: Sphinx) -> list[Any]:
    # Sphinx loads the last search index without the API's entries, and with words now gone.
    kept = Path(app.doctreedir) / "index-entries.json"
    if indexer := getattr(app.builder, "indexer", None):
        if changed_pages() is not None:
            indexer._index_entries = json.loads(kept.read_bytes()) | indexer._index_entries
            for words in (indexer._mapping, indexer._title_mapping):
                for word in [word for word, pages in words.items() if not pages]:
                    del words[word]
        kept.write_text(json.dumps(indexer._index_entries), encoding="ascii")
    return []


def _drop_unused_files(app: Sphinx, error: Exception | None) -> None:
    if error is not None or changed_pages() is None:
        return
    for folder, used in (("_images", app.env.images), ("_downloads", app.env.dlfiles)):
        top = Path(app.outdir, folder)
        wanted = {top / name for _, name in used.values()}
        for path in set(filter(Path.is_file, top.rglob("*"))) - wanted:
            path.unlink()


def connect(app: Sphinx) -> None:
    """Register the handlers."""
    app.connect("env-get-outdated", _to_read)
    app.connect("env-updated", _to_write)
    app.connect("html-collect-pages", _complete_search_index)
    app.connect("build-finished", _drop_unused_files)
