"""Dress a chapter for the website or the PDF.

Chapters hold plain Markdown, which reads well in JupyterLab. Their cell tags say what becomes
a box, a folded solution or an anchor.
"""

import re
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import Any

import nbformat
import pandas as pd

from recomputed.checking import claims, findings, ledger
from recomputed.exhibit import Caption, Exhibit
from recomputed.publishing import latex, opening
from recomputed.publishing.markdown import literal
from recomputed.publishing.notebooks import Notebook, displays, folded_checks, records, tags
from recomputed.sliders.outputs import published

_FOLDED_CODE = {"code_prompt_show": "Show the code", "code_prompt_hide": "Hide the code"}
_LINK_WITHIN = re.compile(r"\[([^\]]+)\]\(#((?:claim|ref)-[^)\s]+)\)")
_FOR_STUDENTS = {"starter", "self-check", "written"}
_TEACHING = (
    '**For teaching.** <a href="../../course/slides/{key}.html">Slides</a> and a '
    '<a href="../../course/student/{key}.ipynb" download>student notebook</a> without solutions.'
)


def dressed(
    notebook: Notebook, exhibits: pd.DataFrame, *, lesson: str = "", for_print: bool = False
) -> Notebook:
    """A notebook with MyST markup in place of tags. ``exhibits`` are its paper's, if any.

    ``lesson`` is the key of its deck and student notebook, if it has them. Each cell's metadata
    give the number of the cell that it came from, as ``origin``.
    """
    number_cells(notebook)
    notebook.cells = [cell for cell in notebook.cells if not _FOR_STUDENTS & set(tags(cell))]
    waiting = {
        name: Exhibit(paper, name, route)
        for paper, name, route in exhibits[["paper", "exhibit", "route"]].to_numpy()
    }
    teaching = [_TEACHING.format(key=lesson)] if lesson and not for_print else []
    checks, cells = {id(cell) for cell in folded_checks(notebook)}, []
    scope = "".join(set(exhibits["paper"])) or notebook.cells[0].get("id", "page")
    for cell in notebook.cells:
        if id(cell) in checks and cell.cell_type == "code":
            cell.metadata["tags"] = [*dict.fromkeys([*tags(cell), "hide-input"])]
        elif cell.cell_type == "markdown":
            cell.source = _linked(cell.source, scope if for_print else "")
    for role, run in groupby(notebook.cells, lambda c: "check" if id(c) in checks else _role(c)):
        members = list(run)
        if role == "overview":
            text = "\n\n".join([*(cell.source for cell in members), *teaching])
            cells.append(_box("In this chapter", "overview", text))
            cells[-1].metadata["origin"] = members[-1].metadata["origin"]
            continue
        if role == "check" and for_print:
            cells += _checks_in_brief(members, scope)
            continue
        for title, group in _by_subject(members) if role == "check" else [("", members)]:
            parts = [
                part for cell in group for part in _dress(published(cell, still=for_print), waiting)
            ]
            if for_print:
                parts = [piece for part in parts for piece in _printed(part, scope)]
            if role == "solution":
                parts = _folded("Solution", "solution", parts, for_print=for_print)
            elif title:
                parts = _folded(title, "check", parts, for_print=for_print)
            cells += parts
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


def number_cells(notebook: Notebook) -> None:
    """Note each cell's place as its ``origin``, before others are added or removed."""
    for number, cell in enumerate(notebook.cells, start=1):
        cell.metadata.setdefault("origin", number)


def finding_anchor(cell: Any) -> str:
    """The id of the place where a cell's findings are demonstrated."""
    return f"finding-{cell['id']}"


def _role(cell: Any) -> str:
    own = tags(cell)
    if "summary" in own or "overview" in own:
        return "overview"
    return "solution" if "solution" in own else ""


def _linked(source: str, scope: str) -> str:
    """Links to a chapter's claims and references. In print, ``scope`` keeps its labels apart."""
    if not scope:
        return _LINK_WITHIN.sub(r'<a href="#\2">\1</a>', source)
    source = re.sub(r'<a id="(ref-[^"]+)"></a>', rf"({scope}-\1)=\n", source)
    return _LINK_WITHIN.sub(rf"[\1](#{scope}-\2)", source)


def _by_subject(checks: list[Any]) -> list[tuple[str, list[Any]]]:
    """The checks in groups, each under the heading that opens it."""
    groups: list[tuple[str, list[Any]]] = []
    for cell in (piece for whole in checks for piece in _at_headings(whole)):
        if cell.cell_type == "markdown" and cell.source.startswith("### "):
            heading, _, cell.source = cell.source.partition("\n")
            groups.append((heading.removeprefix("### "), []))
        elif not groups:
            groups.append(("Other checks", []))
        groups[-1][1].append(cell)
    return groups


def _checks_in_brief(checks: list[Any], scope: str) -> Iterator[Any]:
    """For print: a line for each fold, with its verdicts and findings. Claims stay whole."""
    lines = []
    for title, group in _by_subject(checks):
        rows = ledger.collect([{"cells": group}])
        reports = [one for cell in group for one in records(cell, findings.MIME_TYPE)]
        found = [one["title"] for report in reports for one in report["findings"]]
        parts = [
            *opening.in_brief(rows),
            *[f"Errata: {literal('; '.join(found))}."] * bool(found),
        ]
        lines.append(f"- **{literal(title)}.** {' '.join(parts)}")
    note = "In print each check is one line. The website shows its tables, figures and code."
    yield _markdown("\n".join([note, "", *lines]))
    for cell in (cell for cell in checks if records(cell, claims.MIME_TYPE)):
        for part in _dress(published(cell, still=True), {}):
            yield from _printed(part, scope)


def _at_headings(cell: Any) -> list[Any]:
    """The cell, and a further one for each heading within it."""
    if cell.cell_type != "markdown":
        return [cell]
    cell.source, *later = re.split(r"\n+(?=### )", cell.source)
    metadata = {"origin": cell.metadata["origin"]}
    return [cell, *(nbformat.v4.new_markdown_cell(text, metadata=metadata) for text in later)]


def _folded(title: str, kind: str, parts: list[Any], *, for_print: bool) -> list[Any]:
    if for_print:
        return [_markdown(f"**{literal(title)}.**"), *parts]
    handle = _markdown(f'<details class="{kind}"><summary>{escape(title)}</summary>')
    return [handle, *parts, _markdown("</details>")]


def _dress(cell: Any, waiting: dict[str, Exhibit]) -> Iterator[Any]:
    """The cell, after an anchor for its findings and each exhibit that it is the first to treat."""
    yield from _exhibit_anchors(cell, [waiting.pop(tag) for tag in tags(cell) if tag in waiting])
    if any(displays(cell, findings.MIME_TYPE)):
        yield _anchor(finding_anchor(cell))
    if "exercise" in tags(cell):
        heading, _, task = cell.source.partition("\n")
        box = _box(heading.lstrip("# "), "exercise", task)
        box.metadata["origin"] = cell.metadata["origin"]
        yield box
        return
    if cell.cell_type == "code":
        cell.metadata["mystnb"] = dict(_FOLDED_CODE)
        for output in displays(cell, ledger.MIME_TYPE):
            output.metadata["comparison"] = True
        for output in displays(cell, claims.MIME_TYPE):
            output.metadata["claim"] = output.data[claims.MIME_TYPE]["claim"]["name"]
        for output in cell.outputs:
            # Our own records are for the ledger and the errata; the page builder rejects them.
            for kind in [kind for kind in output.get("data", {}) if "vnd.recomputed" in kind]:
                del output.data[kind]
        for image in displays(cell, "image/png"):
            alt = image["metadata"].get("image/png", {}).get("alt", "")
            cell.metadata["mystnb"]["image"] = {"alt": alt}
    yield cell


def _exhibit_anchors(cell: Any, exhibits: list[Exhibit]) -> Iterator[Any]:
    """An anchor for each exhibit. One that is only described has no caption, so it gets a label."""
    titles: set[str] = set()
    for exhibit in exhibits:
        title = exhibit.title.replace("In the text", "From the text")
        if cell.cell_type != "markdown" or exhibit.route != "describe" or title in titles:
            yield _anchor(exhibit.name)
            continue
        if cell.source.startswith("## "):
            # Above the heading, the label would seem to end the section before.
            heading, _, cell.source = cell.source.partition("\n")
            yield nbformat.v4.new_markdown_cell(
                heading, metadata={"origin": cell.metadata["origin"]}
            )
        titles.add(title)
        yield _anchor(exhibit.name, Caption("", title, exhibit.route).to_html())


def _printed(cell: Any, scope: str) -> Iterator[Any]:
    """A cell for paper: no folded code, and tables set on their own so that they can break."""
    if cell.cell_type != "code":
        yield cell
        return
    if "hide-input" not in tags(cell):
        yield nbformat.v4.new_code_cell(cell.source)
    for output in cell.outputs:
        if html := output.get("data", {}).get("text/html"):
            brief = html.startswith("<details") and "comparison" in output.metadata
            text = latex.from_html(html, brief=brief)
            label = f"({scope}-claim-{name})=\n" if (name := output.metadata.get("claim")) else ""
            yield _markdown(f"{label}`````{{raw}} latex\n{text}\n`````")
        else:
            # The source is not shown, but a cell without one would be dropped with its output.
            metadata = {"tags": ["remove-input"]}
            yield nbformat.v4.new_code_cell(cell.source, outputs=[output], metadata=metadata)


def _anchor(name: str, label: str = "") -> Any:
    return _markdown(f'<div class="exhibit-anchor" id="{name}">{label}</div>')


def _box(title: str, kind: str, text: str) -> Any:
    return _markdown(f"`````{{admonition}} {title}\n:class: {kind}\n\n{text.strip()}\n`````")


def _markdown(source: str) -> Any:
    return nbformat.v4.new_markdown_cell(source)
