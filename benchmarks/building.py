"""Building the book: CPU seconds of today's sources beside those of the first release.

Each side gets a scratch copy with its own helper, and both use the installed libraries. A time
counts every process and thread of the job. The jobs are a build from nothing, a build with nothing
changed, a build after a sentence is added to one chapter, and the slowest chapter. That chapter is
run as a student would run it, in a fresh kernel and with no limit on threads. It is the costliest
of the three that took longest in that side's full build.
"""

import io
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from benchmarks.timing import ONE_THREAD, Timing
from recomputed.location import SOURCES

ROOT = Path(__file__).parents[1]
RELEASE = "41f88f6"
EDITED = "book/chapters/bugar-2004.ipynb"
CANDIDATES, ROUNDS = 3, 2
_UNLIKE_A_READER = (*ONE_THREAD, "PYTHONDONTWRITEBYTECODE")
_RUN_CHAPTER = """
import sys, nbclient, nbformat
nbclient.NotebookClient(nbformat.read(sys.argv[1], 4), timeout=None).execute()
"""


def cpu_seconds(book: Path, *arguments: str, folder: str = ".") -> float:
    """The CPU time of Python and all its children, with the helper and data of ``book``."""
    variables = {name: text for name, text in os.environ.items() if name not in _UNLIKE_A_READER}
    variables |= {"PYTHONPATH": str(book / "book"), "RECOMPUTED_DATA": str(book / "data")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = subprocess.run(
        [sys.executable, *arguments], cwd=book / folder, env=variables, capture_output=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if result.returncode:
        raise RuntimeError(f"a job failed in {book}:\n{result.stderr.decode(errors='replace')}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def build(book: Path) -> float:
    """The cost of ``recomputed build``."""
    return cpu_seconds(book, "-m", "recomputed", "build")


def build_after_prose(book: Path, chapter: str = EDITED) -> float:
    """The cost of a build after a sentence is added, which must then be on the site."""
    notebook = json.loads((book / chapter).read_bytes())
    cell = next(
        cell
        for cell in notebook["cells"][1:]
        if cell["cell_type"] == "markdown" and "".join(cell["source"]).startswith("## ")
    )
    text = "".join(cell["source"])
    sentence = f"This passage had {len(text)} characters."
    cell["source"] = f"{text}\n\n{sentence}"
    (book / chapter).write_text(json.dumps(notebook), encoding="utf-8")
    seconds = build(book)
    page = (book / "_build" / "html" / chapter).with_suffix(".html")
    if sentence not in page.read_text(encoding="utf-8"):
        raise RuntimeError(f"the build of {book} missed the new sentence")
    return seconds


def longest_chapters(book: Path) -> list[str]:
    """The chapters that took longest in the last build."""
    runs = {
        path.stem: json.loads(path.read_bytes())["seconds"]
        for path in book.glob("_build/cache/*-2???.json")
    }
    return sorted(runs, key=runs.__getitem__, reverse=True)[:CANDIDATES]


def run_chapter(book: Path, key: str) -> float:
    """The cost of one chapter, with that of the program that sends it its cells."""
    return cpu_seconds(book, "-c", _RUN_CHAPTER, f"{key}.ipynb", folder="book/chapters")


def compare(ours: Path, release: Path) -> list[Timing]:
    """Time each job on both books in turn. All but the full build keep their least time."""
    books = (ours, release)
    full = [build(book) for book in books]
    runs: dict[tuple[Path, str], list[float]] = {}
    for _ in range(ROUNDS):
        for book in books:
            runs.setdefault((book, "unchanged"), []).append(build(book))
            runs.setdefault((book, "prose"), []).append(build_after_prose(book))
            for key in longest_chapters(book):
                runs.setdefault((book, key), []).append(run_chapter(book, key))
    least = {job: min(times) for job, times in runs.items()}
    jobs = {
        "full": full,
        "chapter": [max(least[book, key] for key in longest_chapters(book)) for book in books],
        "prose": [least[book, "prose"] for book in books],
        "unchanged": [least[book, "unchanged"] for book in books],
    }
    return [Timing(f"build-{job}", "release", *seconds) for job, seconds in jobs.items()]


def measure() -> list[Timing]:
    """Copy both books and compare them, if the history holds the release."""
    command = ["git", "archive", "--format=zip", RELEASE]
    found = shutil.which("git") and subprocess.run(command, cwd=ROOT, capture_output=True)
    if not found or found.returncode:
        print(f"Skipped: git cannot find the commit {RELEASE} here.")
        return []
    with tempfile.TemporaryDirectory() as scratch:
        ours, release = Path(scratch, "ours"), Path(scratch, "release")
        with zipfile.ZipFile(io.BytesIO(found.stdout)) as archive:
            archive.extractall(release)
        ours.mkdir()
        for name in (*SOURCES, "LICENSE"):
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copyfile
            copy(ROOT / name, ours / name)
        return compare(ours, release)
