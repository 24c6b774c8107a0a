"""Plant errors in a copy of the book, and report whether each chapter's tests notice.

Usage: python tools/mutate.py [KEY ...]. Each chapter gets one wrong number in a data file, and
one wrong operator in a helper function that it calls (in its own code, if it calls none).
The places are drawn at random, from a seed that is the chapter's key.
"""

import ast
import csv
import importlib
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from recomputed.montecarlo import local_workers
from recomputed.publishing import notebooks
from recomputed.publishing.processes import environment

ROOT = Path(__file__).resolve().parent.parent
SWAPS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
Mutation = Callable[[Path, Path, random.Random], str | None]


def wrong_number(root: Path, chapter: Path, rng: random.Random) -> str | None:
    """Change the leading digit of one number in the chapter's data package."""
    places = []
    for path in sorted((root / "data" / chapter.stem).glob("*.csv")):
        rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines(keepends=True)))
        places += [
            (path, rows, row, column)
            for row in rows[1:]
            for column in range(1, len(row))
            if re.fullmatch(r"[-–−]?[\d ,.]*[1-9][\d ,.]*\**", row[column])
        ]
    if not places:
        return None
    path, rows, row, column = rng.choice(places)
    old = row[column]
    row[column] = re.sub("[1-9]", lambda digit: str(int(digit[0]) % 9 + 1), old, count=1)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return f"{path.name}, {row[0]}, {rows[0][column]}: {old} -> {row[column]}"


def wrong_operator(root: Path, chapter: Path, rng: random.Random) -> str | None:
    """Swap one arithmetic operator in a value that a function returns or assigns."""
    notebook = notebooks.read(chapter)
    cells = [(cell, ast.parse(cell.source)) for cell in notebooks.code_cells(notebook)]
    in_helper = [
        (path, tree, node)
        for path, tree, function in _imported_functions(root, [tree for _, tree in cells])
        for node in _arithmetic(function)
    ]
    in_chapter = [(cell, tree, node) for cell, tree in cells for node in _arithmetic(tree)]
    if not in_helper and not in_chapter:
        return None
    owner, tree, node = rng.choice(in_helper or in_chapter)
    old = ast.unparse(node)
    node.op = SWAPS[type(node.op)]()
    if in_helper:
        owner.write_text(ast.unparse(tree), encoding="utf-8")
    else:
        owner.source = ast.unparse(tree)
        notebooks.write(notebook, chapter)
    return f"{owner.name if in_helper else chapter.name}: {old[:50]} -> {ast.unparse(node)[:50]}"


def _imported_functions(root: Path, cells: list[ast.Module]) -> Iterator[tuple]:
    for statement in (statement for cell in cells for statement in cell.body):
        if isinstance(statement, ast.ImportFrom) and re.match(
            r"recomputed\.(methods|experiments)\.", statement.module or ""
        ):
            module = importlib.import_module(statement.module)
            for name in (alias.name for alias in statement.names):
                if home := getattr(getattr(module, name, None), "__module__", None):
                    path = root / "book" / f"{home.replace('.', '/')}.py"
                    tree = ast.parse(path.read_text(encoding="utf-8"))
                    own = [one for one in tree.body if getattr(one, "name", "") == name]
                    yield from ((path, tree, one) for one in own)


def _arithmetic(tree: ast.AST) -> list[ast.BinOp]:
    values = [node.value for node in ast.walk(tree) if isinstance(node, ast.Return | ast.Assign)]
    return [value for value in values if isinstance(value, ast.BinOp) and type(value.op) in SWAPS]


def trial(key: str, mutation: Mutation) -> bool:
    """Whether the chapter's test fails on the mutation, or there is nothing to mutate."""
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        shutil.copy(ROOT / "pyproject.toml", root)
        for name in ("book", "data", "tests"):
            shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
        chapter = root / "book" / "chapters" / f"{key}.ipynb"
        change = mutation(root, chapter, random.Random(key))
        if change is None:
            print(f"skipped   {key}: no place for a {mutation.__name__}", flush=True)
            return True
        caught_by = ""
        if _fails(root, "--nbval", "--nbval-current-env", "--nbval-cell-timeout=300", chapter):
            caught_by = "nbval"
        # A chapter's data need not reach every branch of a method; its unit tests must.
        elif (tests := _unit_tests(change.partition(":")[0])) and _fails(root, *tests):
            caught_by = "unit test"
    print(f"{caught_by or 'SURVIVED':10} {key}: {change}", flush=True)
    return bool(caught_by)


def _unit_tests(file_name: str) -> list[Path]:
    """The folder of tests that mirrors a module's package."""
    helper = ROOT / "book" / "recomputed"
    mirrors = [Path("tests") / path.parent.relative_to(helper) for path in helper.rglob(file_name)]
    return [path for path in mirrors if path != Path("tests") and (ROOT / path).is_dir()]


def _fails(root: Path, *arguments: str | Path) -> bool:
    command = [sys.executable, "-m", "pytest", "-x", *arguments]
    return (
        subprocess.run(command, cwd=root, env=environment(root), capture_output=True).returncode
        == 1
    )


def main(keys: list[str]) -> int:
    """Run the trials. The unchanged chapters must pass `make test` for them to mean anything."""
    paths = [path for path in notebooks.chapter_paths(ROOT, keys) if path.parent.name == "chapters"]
    trials = [
        (path.stem, mutation) for path in paths for mutation in (wrong_number, wrong_operator)
    ]
    with ThreadPoolExecutor(local_workers()) as pool:
        survivors = list(pool.map(lambda pair: trial(*pair), trials)).count(False)
    print(f"{survivors} planted error(s) survived")
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
