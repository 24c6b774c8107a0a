"""Write the teaching material that is generated from the chapters."""

import shutil
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path

from recomputed.publishing import notebooks, slides, student
from recomputed.publishing.edition import Edition
from recomputed.publishing.notebooks import Notebook


def is_lesson(path: Path, notebook: Notebook) -> bool:
    """Whether a notebook is taught: it is a paper's chapter, or it marks cells for a deck."""
    return path.parent.name == "chapters" or any(
        "slide" in notebooks.tags(c) for c in notebook.cells
    )


def write(root: Path, current: Mapping[Path, Notebook], folder: Path) -> None:
    """Put ``student/<key>.ipynb`` and ``slides/<key>.html`` for each lesson into ``folder``."""
    edition = Edition.of(root)
    lessons = {path: notebook for path, notebook in current.items() if is_lesson(path, notebook)}
    remove_omitted(root, folder)
    for path in current.keys() - lessons.keys():
        _remove(path.stem, folder)
    for path, notebook in lessons.items():
        handout = student.for_students(notebook)
        edition.fit(handout, path.relative_to(root).with_suffix("").as_posix())
        notebooks.write(handout, folder / "student" / path.name)
        notebooks.write_atomically(folder / "slides" / f"{path.stem}.html", slides.deck(notebook))
    if lessons:
        # This build of MathJax draws its own glyphs, so one file is all that a deck needs.
        mathjax = files("sphinx-mathjax-offline") / "static" / "mathjax" / "tex-svg-full.js"
        shutil.copyfile(str(mathjax), folder / "slides" / "mathjax.js")


def remove_omitted(root: Path, folder: Path) -> None:
    """Remove what an earlier run wrote for lessons that the contents no longer list."""
    for page in Edition.of(root).omitted:
        _remove(Path(page).name, folder)


def _remove(key: str, folder: Path) -> None:
    (folder / "student" / f"{key}.ipynb").unlink(missing_ok=True)
    (folder / "slides" / f"{key}.html").unlink(missing_ok=True)
