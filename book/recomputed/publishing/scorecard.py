"""The scorecard: each paper's exhibits by route and its cells by verdict."""

from pathlib import Path

import pandas as pd

from recomputed.checking.ledger import EVIDENCE
from recomputed.checking.verdicts import COLOURS, SYMBOLS, VERDICTS
from recomputed.exhibit import ROUTES
from recomputed.publishing import opening
from recomputed.publishing.catalogue import Catalogue
from recomputed.publishing.markdown import markdown_table

_ROUTE_COLOURS = dict(zip(ROUTES, ("#08457e", "#6fa8d6", "#d9c7a0", "#cfcfcf"), strict=True))


def counts(book: Catalogue, evidence: str) -> pd.DataFrame:
    """One row a chapter; the columns are the routes, then the verdicts on one kind of evidence."""
    rows = book.ledger[book.ledger["evidence"] == evidence]
    routes = pd.crosstab(book.exhibits["paper"], book.exhibits["route"])
    verdicts = pd.crosstab(rows["paper"], rows["verdict"])
    table = pd.concat([routes, verdicts], axis=1).reindex(
        list(book.chapters), columns=[*ROUTES, *VERDICTS]
    )
    return table.fillna(0).astype(int)


def headline(book: Catalogue) -> str:
    """The totals of each kind of evidence, and the number of papers with a recomputed value."""
    with_data = book.ledger.loc[book.ledger["evidence"] == "recomputed", "paper"].nunique()
    without = len(book.chapters) - with_data
    rest = f" For {without} of the {len(book.chapters)} papers no printed value can be recomputed."
    return opening.by_evidence(book.ledger) + rest * (with_data > 0 and without > 0)


def table(book: Catalogue) -> str:
    """The counts as a Markdown table, with a row for each paper and kind of evidence."""
    scores = {kind: counts(book, kind) for kind in EVIDENCE}
    for own in scores.values():
        own.loc[""] = own.sum()
    rows = []
    for key in [*book.chapters, ""]:
        name = book.link(key, book.names[key]) if key else "**All**"
        lead = [name, *(f"{count:,}" for count in scores["mark"].loc[key][list(ROUTES)])]
        found = {kind: own.loc[key][list(VERDICTS)] for kind, own in scores.items()}
        lines = [[kind, *(f"{n:,}" for n in own)] for kind, own in found.items() if own.sum()]
        for line in lines or [["none", *[""] * len(VERDICTS)]]:
            rows.append([*lead, *line])
            lead = [""] * len(lead)
    header = ["Paper", *ROUTES, "Evidence", *SYMBOLS.values()]
    return markdown_table(header, rows, align="lrrrrlrrrr")


def routes(book: Catalogue) -> str:
    """The treated exhibits by route, in a sentence."""
    treated = book.exhibits[book.exhibits["paper"].isin(list(book.chapters))]
    return f"The papers have {opening.by_route(treated)}."


def missing(book: Catalogue) -> str:
    """The papers that have no chapter, in Markdown."""
    keys = [key for key in book.names if key not in book.chapters]
    if not keys:
        return "Every paper has its chapter."
    if left_out := [key for key in keys if (book.root / f"book/chapters/{key}.ipynb").exists()]:
        return f"This edition leaves out {len(left_out)} of the book's chapters."
    cited = "; ".join(f"{{cite:t}}`{key}`" for key in keys)
    return f"No chapter yet ({len(keys)} of {len(book.names)} papers): {cited}."


def draw(book: Catalogue, path: Path) -> None:
    """Save the routes, and the verdicts on recomputed values alone, as stacked bars."""
    # Imported late, since most builds keep the picture that they have.
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    from recomputed import plotting

    scores = counts(book, "recomputed").rename(index=lambda key: plotting.as_text(book.names[key]))
    cells = scores[list(VERDICTS)].sum(axis=1)
    shares = scores[list(VERDICTS)].div(cells.clip(lower=1), axis=0)
    plotting.use_style()
    figure = Figure(figsize=(8.5, 1.7 + 0.28 * len(scores)))
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, widths, colours in ((left, scores, _ROUTE_COLOURS), (right, shares, COLOURS)):
        start = pd.Series(0.0, scores.index)
        for name, colour in colours.items():
            axes.barh(scores.index, widths[name], left=start, color=colour, label=name, ec="white")
            start += widths[name]
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
        axes.grid(axis="y", visible=False)
    for row, total in enumerate(cells):
        if total:
            right.text(1.02, row, f"{total:,}", va="center", size=9)
        else:
            right.text(0.02, row, "no number recomputed", va="center", size=9, color="#555555")
    left.set(xlabel="Exhibits, by route", ylim=(len(scores) - 0.4, -0.6))
    left.locator_params(axis="x", integer=True)
    right.set(xlabel="Recomputed values, by verdict (count at right)", xlim=(0, 1))
    right.xaxis.set_major_formatter(PercentFormatter(1))
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=plotting.DPI)
