"""The Sphinx extension that lays out chapters, fills in computed pages and adds the downloads."""

from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from recomputed.publishing import bundle, course, downloads, layout, notebooks, passages, rereading
from recomputed.publishing.edition import Edition
from recomputed.publishing.passages import catalogue

# Sphinx scores one word in any heading as highly as the whole query in a page's title.
_FAVOUR_TITLES = """document.addEventListener("DOMContentLoaded", () => {
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const words = query.toLowerCase().split(/\\s+/).filter((word) => word.length > 3);
  Scorer.score = ([, title, , , score]) =>
    score + 5 * words.filter((word) => title.toLowerCase().includes(word)).length;
});"""
_edition = cache(Edition.of)


def _lay_out(app: Sphinx, docname: str, source: list[str]) -> None:
    root, path = Path(app.srcdir), Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        source[0] = _edition(root).fitted(source[0], docname)
        return
    notebook = notebooks.read(path)
    _edition(root).fit(notebook, docname)
    own = catalogue(root).exhibits.query("paper == @path.stem")
    lesson = path.stem if course.is_lesson(path, notebook) else ""
    page = layout.dressed(notebook, own, lesson=lesson, for_print=app.builder.format == "latex")
    source[0] = nbformat.writes(page)


def _offer_launching(app: Sphinx, config: Any) -> None:
    # Without a repository of the publisher's, the buttons would lead to Jupyter Book's own.
    options = config.html_theme_options
    if "executablebooks/jupyter-book" in (
        options.get("repository_url") or "executablebooks/jupyter-book"
    ):
        options["launch_buttons"] = {}


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    # The book does not use Thebe, whose settings Jupyter Book declares twice: a script error.
    context["script_files"] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename}{script.attributes}".lower()
    ]


def _favour_titles(app: Sphinx, page: str, *details: Any) -> None:
    if page == "search":
        app.add_js_file(None, body=_FAVOUR_TITLES)


def _add_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is not None or app.builder.format != "html":
        return
    book, site, changed = catalogue(Path(app.srcdir)), Path(app.outdir), rereading.changed_pages()
    downloads.write(book, site, resuming=changed is not None)
    lessons = {
        path: notebook
        for path, notebook in book.every_notebook.items()
        if changed is None or app.env.path2doc(str(path)) in changed
    }
    course.write(book.root, lessons, site / "course")
    bundle.write(book, site)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.add_directive("computed", passages.Computed)
    rereading.connect(app)
    app.connect("env-purge-doc", passages.forget)
    app.connect("source-read", _lay_out)
    app.connect("config-inited", _offer_launching)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("html-page-context", _favour_titles)
    app.connect("build-finished", _add_downloads)
    return {"parallel_read_safe": True}
