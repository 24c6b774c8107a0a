"""Mark a folder of submissions, each in a scratch copy and apart from the others."""

import shutil
import subprocess
import sys
import tempfile
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from recomputed.montecarlo import local_workers
from recomputed.publishing import chapters, notebooks
from recomputed.publishing.errors import BookError, uncoloured
from recomputed.publishing.marking.submission import Submission, Unreadable
from recomputed.publishing.notebooks import Notebook
from recomputed.publishing.processes import environment

# A whole notebook may take as long as this many of its cells may, after this long to start.
_CELL_LIMITS, _START_SECONDS = 5, 60


@dataclass(frozen=True)
class Mark:
    """One student's result on one exercise, or on a file that is no chapter."""

    student: str
    chapter: str
    exercise: int | None
    points: int | None
    remark: str
    task: str = ""
    code: str = ""
    written: str = ""


def grade(root: Path, folder: Path, *, jobs: int | None = None, timeout: int = 60) -> list[Mark]:
    """Every student's marks for each chapter that anyone handed in."""
    if not folder.is_dir():
        raise BookError(f"{folder} is not a folder.")
    students = sorted(
        p for p in folder.iterdir() if p.is_dir() and not p.name.startswith((".", "__"))
    )
    files = [path for own in students for path in sorted(own.glob("[!.]*.ipynb"))]
    known = {path.stem for path in (root / "book").glob("*/*.ipynb")}
    if not (keys := sorted({path.stem for path in files} & known)):
        raise BookError(
            f"{folder} holds no <student>/<chapter>.ipynb, such as ada/bugar-2004.ipynb."
        )
    solved = {path.stem: own for path, own in chapters.recompute(root, keys, jobs=jobs).items()}
    paths = [own / f"{key}.ipynb" for own in students for key in keys]
    marks = [
        Mark(_name(path), path.stem, None, 0, "not marked: the book has no chapter of this name")
        for path in files
        if path.stem not in known
    ]
    with ThreadPoolExecutor(jobs or local_workers()) as pool:
        try:
            results = pool.map(lambda path: _marks(root, path, solved[path.stem], timeout), paths)
            for done, (path, own) in enumerate(zip(paths, results, strict=True), start=1):
                score = (
                    f"{sum(m.points or 0 for m in own)} of {sum(m.points is not None for m in own)}"
                )
                print(f"[{done}/{len(paths)}] {_name(path)}, {path.stem}: {score}", flush=True)
                marks += own
        finally:
            pool.shutdown(cancel_futures=True)
    return sorted(marks, key=lambda mark: (mark.student, mark.chapter))


def _name(path: Path) -> str:
    name = path.parent.name.encode(errors="surrogateescape").decode(errors="backslashreplace")
    return unicodedata.normalize("NFC", name)


def _marks(root: Path, path: Path, chapter: Notebook, timeout: int) -> list[Mark]:
    tasks = dict(enumerate((own[0].source for own in notebooks.exercises(chapter)), start=1))
    try:
        if not path.exists():
            raise Unreadable("not handed in")
        submission = Submission.read(path)
        run = _run(root, submission.with_tests(chapter), path.parent, timeout)
    except (Unreadable, OSError) as error:
        return [Mark(_name(path), path.stem, n, 0, str(error), tasks[n]) for n in tasks]
    marks = []
    for number, task in tasks.items():
        own = [cell for cell in run.cells if cell.metadata["exercise"] == number]
        code = "\n\n".join(cell.source for cell in own if "nbgrader" not in cell.metadata)
        points, remark = _judged(own, run)
        written = submission.written(number)
        marks.append(Mark(_name(path), path.stem, number, points, remark, task, code, written))
    return marks


def _judged(cells: list[Any], run: Notebook) -> tuple[int | None, str]:
    """The points for an exercise's ``cells``, and the reason for any that are lost."""
    if not cells or "nbgrader" not in (test := cells[-1]).metadata:
        return None, "for the lecturer to mark"
    if "points" not in test.metadata:
        return 0, f"not reached: {run.metadata.get('stopped', 'the run broke off')}"
    if test.metadata["points"]:
        return 1, "right"
    before = [cell for cell in run.cells if not cell.metadata["exercise"]]
    causes = [
        ("", _error(cells[:-1])),
        ("", _error([test])),
        ("in the chapter's cells, ", _error(before)),
    ]
    return 0, "; ".join(dict.fromkeys(lead + error for lead, error in causes if error)) or "wrong"


def _error(cells: list[Any]) -> str:
    errors = [output for cell in cells for output in cell.outputs]
    if any(error.ename == "CellTimeoutError" for error in errors):
        return "a cell ran out of time"
    for error in errors:
        kind = "" if error.ename == "AssertionError" and error.evalue else f"{error.ename}: "
        return " ".join(uncoloured(kind + error.evalue).split())[:200]
    return ""


def _run(root: Path, notebook: Notebook, own_folder: Path, timeout: int) -> Notebook:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        work = shutil.copytree(own_folder, Path(scratch, "work"), ignore_dangling_symlinks=True)
        work.chmod(0o700)
        path = work / ".marking.ipynb"
        notebooks.write(notebook, path)
        command = [sys.executable, "-m", f"{__package__}.worker", str(path), str(timeout)]
        quiet: Any = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        with psutil.Popen(command, cwd=scratch, env=environment(root), **quiet) as worker:
            try:
                worker.wait(_START_SECONDS + _CELL_LIMITS * timeout)
                late = False
            except psutil.TimeoutExpired:
                late = True
                for process in [*worker.children(recursive=True), worker]:
                    with suppress(psutil.NoSuchProcess):
                        process.kill()
        try:
            run = notebooks.read(path)
        except BookError as error:
            raise Unreadable("the run destroyed its own results") from error
    if late:
        run.metadata["stopped"] = "the notebook ran out of time"
    return run
