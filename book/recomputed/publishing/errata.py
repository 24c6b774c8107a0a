"""The errata: every finding that a chapter displays, those that matter most first."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

from recomputed.checking import reading_notes as notes
from recomputed.checking.claims import badge
from recomputed.checking.findings import CONCLUSIONS, MIME_TYPE, Finding
from recomputed.publishing import citations, notebooks
from recomputed.publishing.catalogue import Catalogue
from recomputed.publishing.layout import finding_anchor
from recomputed.publishing.markdown import literal


@dataclass(frozen=True)
class Entry:
    """A finding, and the place in its chapter that demonstrates it."""

    paper: str
    anchor: str
    minor: bool
    finding: Finding


def collect(book: Catalogue) -> list[Entry]:
    """All findings, in the order of the book."""
    return [
        Entry(key, finding_anchor(cell), record["minor"], Finding(**fields))
        for key, notebook in book.chapters.items()
        for cell in notebook["cells"]
        for record in notebooks.records(cell, MIME_TYPE)
        for fields in record["findings"]
    ]


def headline(book: Catalogue) -> str:
    """The findings counted, in a sentence."""
    entries = collect(book)
    main = [entry.finding for entry in entries if not entry.minor]
    singular = (1, "none")
    changes, weakened = (
        sum(f.conclusion == kind for f in main) or "none" for kind in ("changes", "weakened")
    )
    return (
        f"The chapters record {len(main)} findings and {len(entries) - len(main)} small points. "
        f"Of the findings, {changes} change{'s' * (changes in singular)} a conclusion "
        f"of the paper, {weakened} weaken{'s' * (weakened in singular)} one, "
        f"and {sum(finding.unsolved for finding in main) or 'none'} remain open puzzles."
    )


def listing(book: Catalogue) -> str:
    """Every finding once, in Markdown sections."""
    sections: dict[str, Callable[[Entry], bool]] = {
        "A conclusion changes": lambda e: e.finding.conclusion == "changes",
        "A conclusion is weakened": lambda e: e.finding.conclusion == "weakened",
        "Open puzzles": lambda e: e.finding.unsolved,
        "Other findings": lambda e: not e.minor,
        "Small points": lambda e: True,
    }
    left, parts = collect(book), []
    for heading, belongs in sections.items():
        entries, left = [e for e in left if belongs(e)], [e for e in left if not belongs(e)]
        entries.sort(key=lambda e: (e.minor, list(CONCLUSIONS).index(e.finding.conclusion)))
        if entries:
            parts.append(f"## {heading}")
        if entries and heading == "Open puzzles":
            parts.append("Each of these is a possible [student project](../course/project.md).")
        parts += [_card(book, entry) for entry in entries if not entry.minor]
        for key in dict.fromkeys(entry.paper for entry in entries if entry.minor):
            cards = [_card(book, entry) for entry in entries if entry.minor and entry.paper == key]
            parts.append(_folded(book, key, "small points", cards))
    return "\n\n".join(parts)


def reading_notes(book: Catalogue) -> str:
    """The oddities that probably come from our reading, folded by paper."""
    parts = []
    for key, notebook in book.chapters.items():
        lines = [
            f"**{literal(where)}.** {literal(note)}"
            for cell in notebook["cells"]
            for record in notebooks.records(cell, notes.MIME_TYPE)
            for where, note in record["notes"]
        ]
        if lines:
            parts.append(_folded(book, key, "reading notes", lines))
    return "\n\n".join(parts)


def paper_filter(book: Catalogue) -> str:
    """The list of papers by which ``errata.js`` filters the page."""
    options = "".join(
        f'<option value="{key}">{escape(book.names[key])}</option>' for key in sorted(book.chapters)
    )
    return (
        '```{raw} html\n<p id="errata-filter"><label>Paper <select><option value="">All</option>'
        f"{options}</select></label> <output></output></p>\n```"
    )


def _folded(book: Catalogue, key: str, what: str, items: list[str]) -> str:
    opening = f"::::{{dropdown}} {book.names[key]}: {what} ({len(items)})"
    return "\n\n".join([f"{opening}\n:class-container: of-paper paper-{key}", *items, "::::"])


def _card(book: Catalogue, entry: Entry) -> str:
    finding = entry.finding
    place = book.link(entry.paper, book.names[entry.paper], entry.anchor)
    lines = [
        f"**{'Open puzzle: ' * finding.unsolved}{literal(finding.title)}**",
        f"{place}, “{literal(citations.title(book.works[entry.paper]))}”: {literal(finding.where)}",
        *(f"*{name}.* {literal(text)}" for name, text in finding.details.items()),
    ]
    for paper, claim, statement, standing, _ in book.claims.to_numpy() if finding.claim else ():
        if (paper, claim) == (entry.paper, finding.claim):
            lines.append(f"*The claim.* {literal(statement)} {badge(standing)}")
    body = "\\\n".join(lines)  # one paragraph, with line breaks
    classes = f"erratum erratum-{finding.conclusion} of-paper paper-{entry.paper}"
    return f":::{{div}} {classes}\n{body}\n:::"
