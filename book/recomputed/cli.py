"""The ``recomputed`` command."""

import argparse
import io
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from recomputed.location import is_book
from recomputed.publishing.errors import BookError
from recomputed.publishing.processes import environment, hastened
from recomputed.publishing.stamp import Stamp

# Each command imports its own modules: all together take longer than a build with nothing to do.


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names with accents, in any locale
    try:
        root = arguments.folder if arguments.run is _new else _root(arguments.folder)
        with hastened():
            return int(arguments.run(root, arguments))
    except BookError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. Finished chapters are kept for the next run.", file=sys.stderr)
        return 130


def _build(root: Path, arguments: argparse.Namespace) -> int:
    chapters = Stamp.of(root, solutions=arguments.solutions).chapters_if_current()
    if chapters is None:
        from recomputed.publishing import site

        site.build(root, jobs=arguments.jobs, solutions=arguments.solutions)
    else:
        print(f"Chapters: 0 to run, {chapters} unchanged\nNo page has changed")
    print(f"The site is ready: {root / '_build' / 'html' / 'index.html'}")
    return 0


def _course(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import chapters, course

    current = chapters.recompute(root, jobs=arguments.jobs)
    course.write(root, current, root / "_build" / "course")
    print(f"The slides and student notebooks are ready: {root / '_build' / 'course'}")
    return 0


def _pdf(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import pdf

    file = pdf.build(root, jobs=arguments.jobs, solutions=arguments.solutions)
    print(f"The PDF is ready: {file}")
    return 0


def _new(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import scaffold

    scaffold.new(root)
    print(f'The book is in {root}. Build it with: recomputed build "{root}"')
    return 0


def _add(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import headline, new_paper

    path = new_paper.add(root, arguments.key)
    headline.update(root)
    print(f"Your chapter is {path}, and its numbers are in {root / 'data' / arguments.key}.")
    print(f"Edit both, then run: recomputed refresh {arguments.key}")
    return 0


def _grade(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing.marking import grading, report

    if find_spec("nbgrader") is None:
        raise BookError("Marking needs nbgrader: run `pip install nbgrader`.")
    marks = grading.grade(root, arguments.work, jobs=arguments.jobs, timeout=arguments.timeout)
    print(f"The marks are ready: {report.write(marks, root / '_build')}")
    return 0


def _refresh(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import chapters, headline

    chapters.refresh(root, arguments.keys, jobs=arguments.jobs)
    headline.update(root)
    return _check(root, arguments)


def _check(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.publishing import guards

    faults = guards.faults(root, arguments.keys)
    print("\n".join([*faults, f"{len(faults)} fault(s)"]))
    return 1 if faults else 0


def _test(root: Path, arguments: argparse.Namespace) -> int:
    from recomputed.montecarlo import local_workers
    from recomputed.publishing import notebooks
    from recomputed.publishing.edition import Edition

    paths = notebooks.chapter_paths(root, arguments.keys) if arguments.keys else []
    workers = min(arguments.jobs or local_workers(), len(paths) or 8)
    # The cells of a notebook share a kernel, so they must all go to one worker.
    parallel = ["-n", str(workers), "--dist", "loadscope"] if workers > 1 else []
    omitted = [] if paths else [f"--ignore={page}.ipynb" for page in Edition.of(root).omitted]
    options = ["--nbval", "--nbval-current-env", *parallel, *omitted]
    # A build reports the warnings of read_table and does not store them, so nbval must see none.
    return _python(root, "pytest", *options, *map(str, paths), RECOMPUTED_QUIET_READING="1")


def _lab(root: Path, arguments: argparse.Namespace) -> int:
    if find_spec("jupyterlab") is None:
        raise BookError("JupyterLab is not installed: run `pip install jupyterlab`.")
    return _python(root, "jupyterlab", str(root / "book" / "chapters"))


def _python(root: Path, module: str, *options: str, **variables: str) -> int:
    return subprocess.call(
        [sys.executable, "-m", module, *options], cwd=root, env=environment(root) | variables
    )


def _root(folder: Path | None) -> Path:
    start = (folder or Path.cwd()).resolve()
    for candidate in [start] if folder else [start, *start.parents]:
        if is_book(candidate):
            return candidate
    raise BookError(f"{start} is not a copy of the book: it lacks _toc.yml or data/exhibits.csv")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a positive whole number, not {text!r}")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="recomputed", description="Build and test the book.")
    commands = parser.add_subparsers(required=True, metavar="command")
    for name, run, text in (
        ("build", _build, "run the chapters that changed and write the site to _build/html"),
        ("test", _test, "run all tests, or nbval on the chapters named"),
        ("refresh", _refresh, "store fresh outputs in the chapters named, or in all"),
        ("check", _check, "look for untreated exhibits, missing outputs and unlicensed data"),
        ("lab", _lab, "open the chapters in JupyterLab"),
        ("course", _course, "write slides and student notebooks to _build/course"),
        ("pdf", _pdf, "typeset the book as _build/book.pdf"),
        ("new", _new, "copy the book and its data to a new folder"),
        ("add", _add, "start a chapter on a paper of your own"),
        ("grade", _grade, "run and mark students' notebooks, and write _build/grades.csv"),
    ):
        command = commands.add_parser(name, help=text, description=text)
        command.set_defaults(run=run, folder=None)
        if name == "new":
            command.add_argument("folder", type=Path, help="a folder that is absent or empty")
        elif name == "add":
            command.add_argument("key", help="the first author and the year, such as bugar-2004")
        elif name == "grade":
            command.add_argument(
                "work", type=Path, metavar="folder", help="holds <student>/<chapter>.ipynb"
            )
            command.add_argument(
                "--timeout", type=_positive, default=60, help="seconds for each cell (default: 60)"
            )
        elif name in ("build", "lab", "course", "pdf"):
            command.add_argument(
                "folder", nargs="?", type=Path, help="the book (default: this one)"
            )
        else:
            command.add_argument("keys", nargs="*", metavar="chapter", help="such as bugar-2004")
        if name in ("build", "test", "refresh", "course", "pdf", "grade"):
            command.add_argument("-j", "--jobs", type=_positive, help="default: one for each core")
        if name in ("build", "pdf"):
            command.add_argument(
                "--no-solutions",
                dest="solutions",
                action="store_false",
                help="leave out the exercises' solutions",
            )
    return parser
