import subprocess
import sys

import pytest

from recomputed.publishing.processes import environment
from small_book import edit, python, recomputed


def contents(folder):
    return {
        path: path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and not {"_build", "__pycache__"} & set(path.relative_to(folder).parts)
    }


def ledger(book):
    return (book / "_build/html/ledger.csv").read_text(encoding="utf-8")


def test_a_build_serves_fresh_results_and_changes_no_source(book):
    edit(book / "data/first-2001/table-1.csv", "1.5", "1.7")
    before = contents(book)
    result = recomputed(book, "build")
    assert result.returncode == 0, result.stdout
    assert "1 to run, 1 unchanged" in result.stdout
    assert "first-2001,table-1,Éva / Output,3.0,3.400,0.050,unexplained," in ledger(book)
    front = (book / "_build/html/book/index.html").read_text(encoding="utf-8")
    assert "1 match, 1 unexplained" in front
    assert "No chapter yet (1 of 3 papers)" in front
    assert contents(book) == before


@pytest.mark.parametrize(
    ("file", "old", "new", "runs"),
    [
        ("book/recomputed/methods/doubling.py", "2 * x", "x + x", 1),
        ("data/first-2001/series.csv", "40", "41", 1),
        ("book/chapters/second-2001.ipynb", "1 + 1", "1 + 2", 1),
        ("book/chapters/second-2001.ipynb", "Words.", "Other words.", 0),
        ("book/recomputed/methods/finance/portfolio.py", "import numpy", "import  numpy", 0),
    ],
)
def test_only_what_changed_runs_again(book, file, old, new, runs):
    edit(book / file, old, new)
    assert f"{runs} to run" in recomputed(book, "refresh").stdout


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("chapters/second-2001.ipynb", "1 + 1", "1 / 0", "second-2001, cell 4 (print(1 / 0)) fail"),
        ("chapters/second-2001.ipynb", "1 + 1", "__import__('numpy').log(0)", "gave a warning"),
        ("index.md", "# Small", "# Small\n\n[lost](nowhere.md)", "nowhere.md"),
    ],
    ids=["an error", "a warning in a cell", "a warning in a page"],
)
def test_a_failure_is_named_and_leaves_the_last_site(book, file, old, new, message):
    site = book / "_build/html"
    site.mkdir()
    (site / "index.html").write_text("the last good site")
    edit(book / "book" / file, old, new)
    result = recomputed(book, "build")
    assert result.returncode == 1
    assert message in result.stdout
    assert contents(site) == {site / "index.html": b"the last good site"}


def test_a_failed_refresh_keeps_the_stored_outputs(book):
    edit(book / "book/recomputed/methods/doubling.py", "2 * x", "2 * y")
    before = contents(book)
    assert recomputed(book, "refresh").returncode == 1
    assert contents(book) == before


def test_plain_jupyter_book_works(book):
    result = python(
        book, "-c", "from jupyter_book.cli.main import main; main()", "build", ".", "-W"
    )
    assert result.returncode == 0, result.stdout
    assert ledger(book).count(",match,") == 2


def test_an_unknown_chapter_or_folder_is_named(book):
    assert "no chapter 'third-2001'" in recomputed(book, "refresh", "third-2001").stdout
    assert "is not a copy of the book" in recomputed(book, "build", "data").stdout


def test_a_killed_run_loses_nothing_and_resumes(book):
    stall = "__import__('time').sleep(600 * __import__('os').path.exists('stall'))"
    edit(book / "book/chapters/second-2001.ipynb", "1 + 1", stall)
    edit(book / "data/first-2001/series.csv", "40", "41")
    (book / "book/chapters/stall").touch()
    before = contents(book)
    command = [sys.executable, "-m", "recomputed", "build", "--jobs", "2"]
    with subprocess.Popen(
        command, cwd=book, env=environment(book), stdout=subprocess.PIPE, encoding="utf-8"
    ) as build:
        assert any("ran first-2001" in line for line in build.stdout)
        build.kill()
    assert contents(book) == before
    (book / "book/chapters/stall").unlink()
    result = recomputed(book, "build")
    assert result.returncode == 0, result.stdout
    assert "1 to run, 1 unchanged" in result.stdout
