"""A book of two tiny chapters with the real helper, for tests that must change or break one."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from recomputed.publishing.processes import environment

ROOT = Path(__file__).resolve().parent.parent
SETUP = """
import matplotlib.pyplot as plt
from recomputed import Answer, Paper, compare
from recomputed.methods.doubling import double
paper = Paper("first-2001")
"""
TABLE = """
table = paper.printed("table-1")
compare(table, double(table.numbers["Input"]).rename("Output"))
"""
FIGURE = """
fig, ax = plt.subplots()
ax.plot(paper.data("series")["Level"])
paper.figure(fig, "A series", alt="A rising line", exhibit="figure-1")
"""


def create(root):
    helper = ("book/recomputed", "book/_static")
    for folder in helper:
        shutil.copytree(ROOT / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "_config.yml", root)
    package = {
        "sources": [{"title": "Made up for a test"}],
        "licenses": [{"name": "CC0-1.0"}],
        "resources": [
            {"name": "table-1", "path": "table-1.csv", "title": "Doubles", "primaryKey": ["Row"]},
            {"name": "series", "path": "series.csv", "title": "Levels"},
        ],
    }
    entry = "@misc{{{0}-2001, author={{{0}}}, title={{Test}}, year={{2001}}}}\n"
    files = {
        "_toc.yml": "format: jb-book\nroot: book/index\nchapters:\n"
        "- file: book/chapters/first-2001\n- file: book/chapters/second-2001\n",
        "book/index.md": "# Small\n\n```{computed} headline\n```\n\n"
        "```{computed} missing-chapters\n```\n\n```{bibliography}\n```\n",
        "book/references.bib": "".join(map(entry.format, ["first", "second", "third"])),
        "book/recomputed/methods/doubling.py": "def double(x):\n    return 2 * x\n",
        "data/exhibits.csv": "paper,exhibit,what,route\nfirst-2001,table-1,Doubles,derive\n"
        "first-2001,figure-1,Levels,recompute\nsecond-2001,text-essay,Words,describe\n"
        "third-2001,table-1,Untreated,derive\n",
        "data/first-2001/datapackage.json": json.dumps(package),
        "data/first-2001/table-1.csv": "Row,Input,Output\nÉva,1.5,3.0\nÖdön,2.5,5.0\n",
        "data/first-2001/series.csv": "Level\n10\n20\n40\n",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    first = [code(SETUP), code(TABLE, "table-1"), code(FIGURE, "figure-1", "slide")]
    write_chapter(root, "first-2001", first)
    write_chapter(root, "second-2001", [markdown("Words.", "text-essay"), code("print(1 + 1)")])


def code(source, *tags):
    return new_code_cell(source.strip(), metadata={"tags": list(tags)})


def markdown(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def write_chapter(root, key, body):
    cells = [markdown(f"# {key}"), markdown("", "summary"), *body]
    for number in (1, 2, 3):
        cells += [markdown(f"### Exercise {number}\nCount.", "exercise")]
        cells += [code(f"print({number})", "solution")]
    (root / "book/chapters").mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells), root / f"book/chapters/{key}.ipynb")


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def python(root, *arguments):
    """Run Python in the book at ``root``, with that book's own helper and data."""
    return subprocess.run(
        [sys.executable, "-B", *arguments],
        cwd=root,
        env=environment(root),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )


def recomputed(root, *arguments):
    return python(root, "-m", "recomputed", *arguments)
