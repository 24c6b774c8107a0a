"""A build that reuses the last one gives the site that a fresh build would."""

import re
import shutil
import zipfile

import pytest

import small_book
from recomputed.publishing.stamp import Stamp
from small_book import edit, python, recomputed

FIRST, SECOND = "book/chapters/first-2001.ipynb", "book/chapters/second-2001.ipynb"
NOTES = """# Notes

See [](chapters/second-2001.ipynb) and [the details](index.md#details).

```{computed} scorecard-picture
```

```{eval-rst}
.. autofunction:: recomputed.methods.doubling.double
```
"""


def build(book, *options):
    result = recomputed(book, "build", *options)
    assert result.returncode == 0, result.stdout
    return result.stdout


@pytest.fixture(scope="module")
def built_once(refreshed_book, tmp_path_factory):
    root = shutil.copytree(refreshed_book, tmp_path_factory.mktemp("rebuilding") / "book")
    (root / "book/notes.md").write_text(NOTES)
    with (root / "book/references.bib").open("a") as works:
        works.write("@misc{uncited, author={Uncited}, title={Test}, year={2001}}\n")
    edit(root / "_toc.yml", "chapters:\n", "chapters:\n- file: book/notes\n")
    edit(root / "book/index.md", "# Small\n", "# Small\n\n## Details\n")
    build(root)
    return root, shutil.copytree(root, root.with_name("kept"))


@pytest.fixture
def book(built_once):
    """The built book, put back on the path that its Sphinx environment knows."""
    root, kept = built_once
    shutil.rmtree(root)
    return shutil.copytree(kept, root)


def site(book):
    """Every file's content, without the times in archives and the digests in addresses."""
    top, found = book / "_build/html", {}
    for path in filter(lambda path: path.is_file(), top.rglob("*")):
        name = path.relative_to(top).as_posix()
        if path.suffix in (".zip", ".xlsx"):
            with zipfile.ZipFile(path) as archive:
                inner = set(archive.namelist()) - {"docProps/core.xml"}
                found |= {f"{name}/{member}": archive.read(member) for member in inner}
        else:
            found[name] = re.sub(rb"\?v=[0-9a-f]{8}", b"", path.read_bytes())
    return found


def differing(one, other):
    return sorted(name for name in one.keys() | other.keys() if one.get(name) != other.get(name))


def pages_written(book):
    folder = book / "_build/cache/site/_build/html/book"
    return {path.stem: path.stat().st_mtime_ns for path in folder.rglob("*.html")}


@pytest.mark.parametrize(
    ("file", "old", "new", "shown_in"),
    [
        (SECOND, "Words.", "Zebras.", "course/student/second-2001.ipynb"),
        (SECOND, "# second-2001", "# Another title", "book/notes.html"),
        (FIRST, "double(table", "1 + double(table", "book/index.html"),
        (FIRST, "ax.plot(paper", "ax.plot(2 * paper", "course/slides/first-2001.html"),
        ("book/notes.md", "See", "{cite:t}`uncited` says: see", "book/index.html"),
        ("data/exhibits.csv", "Untreated", "Still untreated", None),
        (
            "book/recomputed/methods/doubling.py",
            "(x):",
            '(x):\n    """Twice."""',
            "book/notes.html",
        ),
        ("book/_static/book.css", "{", "{ ", "_static/book.css"),
        ("_toc.yml", "- file: book/notes\n", "", "book/index.html"),
    ],
    ids=["prose", "title", "verdict", "figure", "citation", "data", "helper", "style", "contents"],
)
def test_the_site_after_an_edit_is_that_of_a_fresh_build(book, file, old, new, shown_in):
    before = site(book)
    edit(book / file, old, new)
    build(book)
    resumed = site(book)
    assert (shown_in or f"statistics-recomputed.zip/statistics-recomputed/{file}") in differing(
        before, resumed
    )
    shutil.rmtree(book / "_build/cache/site")
    shutil.rmtree(book / "_build/html")
    build(book)
    assert differing(resumed, site(book)) == []


def test_new_prose_rewrites_one_chapter_and_runs_none(book):
    before = pages_written(book)
    edit(book / SECOND, "Words.", "Zebras.")
    assert "0 to run" in build(book)
    rewritten = differing(before, pages_written(book))
    assert "second-2001" in rewritten
    assert not {"first-2001", "notes"} & set(rewritten)


def test_a_link_broken_from_afar_fails_every_build_until_it_is_mended(book):
    before = site(book)
    edit(book / "book/index.md", "## Details", "## Particulars")
    for _ in range(2):
        result = recomputed(book, "build")
        assert result.returncode == 1
        assert "notes.md" in result.stdout
        assert site(book) == before
    edit(book / "book/notes.md", "#details", "#particulars")
    build(book)
    assert b"index.html#particulars" in site(book)["book/notes.html"]


def test_an_idle_build_loads_no_library_and_a_damaged_site_is_mended(book):
    build(book)
    before = site(book)
    script = (
        "import sys; from recomputed.cli import main; main(['build']); "
        "print({'numpy', 'pandas', 'nbformat', 'sphinx'} & set(sys.modules) or 'none loaded')"
    )
    output = python(book, "-c", script).stdout
    assert "Chapters: 0 to run, 2 unchanged\nNo page has changed" in output
    assert "none loaded" in output
    (book / "_build/html/book/notes.html").unlink()
    build(book)
    assert site(book) == before


def test_solutions_come_and_go_with_their_option(book):
    before = site(book)
    build(book, "--no-solutions")
    assert "book/chapters/first-2001.html" in differing(before, site(book))
    build(book)
    assert differing(before, site(book)) == []


@pytest.fixture
def stamped(tmp_path):
    small_book.create(tmp_path)
    for name in ("html/index.html", "course/deck.html", "cache/first-2001.json"):
        (tmp_path / "_build" / name).parent.mkdir(parents=True)
        (tmp_path / "_build" / name).write_text("{}")
    Stamp.of(tmp_path, solutions=True).store(2)
    assert Stamp.of(tmp_path, solutions=True).chapters_if_current() == 2
    return tmp_path


@pytest.mark.parametrize(
    "name",
    [
        FIRST,
        "_config.yml",
        "book/new.md",
        "book/recomputed/methods/doubling.py",
        "data/first-2001/series.csv",
        "_build/html/index.html",
        "_build/course/deck.html",
        "_build/cache/first-2001.json",
        "_build/cache/site.stamp",
    ],
)
def test_any_changed_file_voids_the_stamp(stamped, name):
    with (stamped / name).open("a") as file:
        file.write("x")
    assert Stamp.of(stamped, solutions=True).chapters_if_current() is None


def test_another_package_voids_the_stamp(stamped, monkeypatch):
    monkeypatch.setattr("recomputed.publishing.stamp.installed", lambda: ["numpy==1"])
    assert Stamp.of(stamped, solutions=True).chapters_if_current() is None


def test_an_edit_that_is_undone_during_a_build_leaves_no_stamp(stamped):
    stamp = Stamp.of(stamped, solutions=True)
    stamp.path.unlink()
    edit(stamped / SECOND, "Words.", "Zebras.")
    edit(stamped / SECOND, "Zebras.", "Words.")
    stamp.store(2)
    assert not stamp.path.exists()
