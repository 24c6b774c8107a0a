import nbformat
import pandas as pd

from recomputed.publishing import layout


def dressed(text, *described):
    cell = nbformat.v4.new_markdown_cell(text, metadata={"tags": list(described)})
    exhibits = pd.DataFrame({"paper": "first-2001", "exhibit": described, "route": "describe"})
    page = layout.dressed(nbformat.v4.new_notebook(cells=[cell]), exhibits)
    return "\n".join(cell.source for cell in page.cells)


def test_the_label_of_a_described_exhibit_stands_between_the_heading_and_the_text():
    page = dressed("## The data\n\nSix of the studies.", "figure-1")
    assert page.index("## The data") < page.index("Figure 1") < page.index("Six of the studies")


def test_two_passages_share_a_label_and_keep_their_anchors():
    page = dressed("Six of the studies.", "text-survey", "text-placebo", "figure-1")
    assert page.count("From the text") == page.count("Figure 1") == 1
    assert 'id="text-survey"' in page
    assert 'id="text-placebo"' in page
