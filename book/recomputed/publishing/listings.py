"""Reference lists computed from the book: exhibits, methods, data and the API."""

import ast
import json
import pkgutil
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from types import ModuleType

from recomputed import experiments, methods
from recomputed.checking.ledger import EVIDENCE
from recomputed.exhibit import Exhibit
from recomputed.publishing import notebooks
from recomputed.publishing.catalogue import Catalogue
from recomputed.publishing.markdown import literal, markdown_table


def exhibits(book: Catalogue) -> str:
    """For each chapter, its exhibits with links to the cells that treat them."""
    checked = book.ledger.groupby(["paper", "exhibit", "evidence"]).size()
    parts = []
    for key in book.chapters:
        own = book.exhibits[book.exhibits["paper"] == key]
        rows = [
            [
                book.link(key, Exhibit(key, name, route).title, name),
                literal(what),
                route,
                *(f"{checked.get((key, name, kind), 0):,}" for kind in EVIDENCE),
            ]
            for name, what, route in own[["exhibit", "what", "route"]].to_numpy()
        ]
        table = markdown_table(["Exhibit", "Content", "Route", *EVIDENCE], rows, align="lllrrr")
        parts.append(f":::{{dropdown}} {book.names[key]}\n{table}\n:::")
    return "\n\n".join(parts)


def method_index(book: Catalogue) -> str:
    """Each method that a chapter's overview names, with links to its chapters."""
    spelling, chapters = {}, defaultdict(list)
    for key, notebook in book.chapters.items():
        overview = "".join(c.source for c in notebook.cells if "overview" in notebooks.tags(c))
        for line in re.findall(r"\*\*Methods\.\*\* *(.+)", overview):
            for method in map(str.strip, line.rstrip(". ").split(";")):
                spelling[method.casefold()] = method[0].upper() + method[1:]
                chapters[method.casefold()].append(book.link(key, book.names[key]))
    entries = [f"- **{spelling[name]}**: {', '.join(chapters[name])}" for name in sorted(chapters)]
    return "\n".join(entries)


def package_index(book: Catalogue) -> str:
    """Each package of methods, with its purpose and the chapters that call it."""
    code = {
        key: "\n".join(cell.source for cell in notebooks.code_cells(notebook))
        for key, notebook in book.chapters.items()
    }
    rows = [
        [
            f"{{mod}}`~{package}`",
            literal(purpose),
            ", ".join(book.link(key, book.names[key]) for key in code if package in code[key]),
        ]
        for package, purpose in _subjects().items()
    ]
    return markdown_table(["Package", "Subject", "Chapters"], rows)


def data_catalogue(book: Catalogue) -> str:
    """Every data package with its sources, terms and files."""
    folder, parts = book.root / "data", []
    for heading, pattern in (("Stand-in data", "stand-ins/*"), ("The papers' numbers", "*")):
        parts.append(f"## {heading}")
        for path in sorted(folder.glob(f"{pattern}/datapackage.json")):
            package = json.loads(path.read_text(encoding="utf-8"))
            owners = [package, *package["resources"]]
            sources, terms = (
                "; ".join(
                    dict.fromkeys(_credit(e) for owner in owners for e in owner.get(field, []))
                )
                for field in ("sources", "licenses")
            )
            files = ", ".join(f"`{resource['path']}`" for resource in package["resources"])
            parts.append(
                f"`{path.parent.name}`\n: **{literal(package.get('title', path.parent.name))}.** "
                f"{literal(package.get('description', ''))}\n\n"
                f"  *Source.* {sources}\n\n  *Terms.* {terms}\n\n  *Files.* {files}"
            )
    return "\n\n".join(parts)


def methods_api(book: Catalogue) -> str:
    """What each package of methods offers, and then the simulation designs."""
    parts = []
    for package in map(import_module, _subjects()):
        parts += [f"## {package.__name__.removeprefix('recomputed.')}", _automodule(package)]
    parts.append("## experiments")
    for module in pkgutil.iter_modules(experiments.__path__):
        parts += [
            f"### {module.name}",
            _automodule(import_module(f"{experiments.__name__}.{module.name}")),
        ]
    return "\n\n".join(parts)


def _subjects() -> dict[str, str]:
    """Each package of methods with its purpose, read without the slow import of its libraries."""
    found = {}
    for path in sorted(Path(methods.__file__).parent.glob("*/__init__.py")):
        docstring = ast.get_docstring(ast.parse(path.read_bytes())) or ""
        found[f"{methods.__name__}.{path.parent.name}"] = docstring.partition("\n")[0]
    return found


def _automodule(module: ModuleType) -> str:
    """Its names, with those of any module that it offers whole."""
    offered = [getattr(module, name) for name in getattr(module, "__all__", [])]
    modules = [module, *(one for one in offered if isinstance(one, ModuleType))]
    lines = [f".. automodule:: {one.__name__}\n   :members:\n" for one in modules]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def _credit(entry: dict[str, str]) -> str:
    return literal(entry.get("title") or entry["name"])
