"""One download with which a reader of the site can run this edition."""

import json
import zipfile
from collections.abc import Iterator
from importlib.metadata import metadata
from pathlib import Path

import recomputed
from recomputed.publishing import notebooks
from recomputed.publishing.catalogue import Catalogue
from recomputed.publishing.edition import Edition

NAME = "statistics-recomputed"
INSTALL = f'python -m pip install "./{NAME}[lab]"'
_BUNDLED = ("book", "data", "_config.yml", "_toc.yml", "LICENSE")


def write(book: Catalogue, site: Path) -> None:
    """Put the package, the edition's pages and data and its student notebooks into one zip."""
    files = dict(_edition(book))
    package = Path(recomputed.__file__).parent
    for path in _files(package):
        if (inner := path.relative_to(package)).parts[0] != "bundled":
            files[f"recomputed/{inner.as_posix()}"] = path
    files |= {f"student/{path.name}": path for path in _files(site / "course" / "student")}
    with zipfile.ZipFile(
        site / f"{NAME}.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
    ) as archive:
        for name, path in files.items():
            archive.write(path, f"{NAME}/{name}")
        archive.writestr(f"{NAME}/pyproject.toml", _project(book.root))


def _edition(book: Catalogue) -> Iterator[tuple[str, Path]]:
    """The book's files, without omitted notebooks and the data that only those use."""
    omitted = Edition.of(book.root).omitted
    listed = book.every_notebook.values()
    code = "".join(cell.source for notebook in listed for cell in notebooks.code_cells(notebook))
    unused = [key for key in book.names if key not in book.chapters and key not in code]
    folders = ("book/recomputed/", *(f"data/{key}/" for key in unused))
    for path in (path for name in _BUNDLED for path in _files(book.root / name)):
        name = path.relative_to(book.root).as_posix()
        if not name.startswith(folders) and name.removesuffix(".ipynb") not in omitted:
            yield name, path


def _files(top: Path) -> list[Path]:
    found = [top] if top.is_file() else sorted(path for path in top.rglob("*") if path.is_file())
    return [
        path
        for path in found
        if not any(part.startswith((".", "__pycache__")) for part in path.relative_to(top).parts)
    ]


def _project(root: Path) -> str:
    """A ``pyproject.toml`` with the requirements of the installed package."""
    installed, groups = metadata("recomputed"), dict[str, list[str]]()
    for line in installed.get_all("Requires-Dist") or []:
        requirement, _, extra = line.partition("; extra == ")
        groups.setdefault(extra.strip("'\""), []).append(requirement)
    lines = [
        '[build-system]\nrequires = ["hatchling"]\nbuild-backend = "hatchling.build"',
        '[project]\nname = "recomputed"',
        f'version = "{installed["Version"]}"',
        f'requires-python = "{installed["Requires-Python"]}"',
        f"dependencies = {json.dumps(groups.pop(''))}",
        "[project.optional-dependencies]",
        *(f"{extra} = {json.dumps(own)}" for extra, own in groups.items()),
        '[project.scripts]\nrecomputed = "recomputed.cli:main"',
        '[tool.hatch.build.targets.wheel]\npackages = ["recomputed"]',
        "[tool.hatch.build.targets.wheel.force-include]",
        *(f'"{name}" = "recomputed/bundled/{name}"' for name in _BUNDLED if (root / name).exists()),
    ]
    return "\n".join(lines) + "\n"
