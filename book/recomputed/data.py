"""Find and read the book's data packages."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

from recomputed.location import is_book

LEVEL_SEPARATOR = " | "


def folder() -> Path:
    """The ``data`` folder in use.

    That is ``RECOMPUTED_DATA`` if set, else the one of the book around the working directory,
    else the one that came with the package.
    """
    if chosen := os.environ.get("RECOMPUTED_DATA"):
        candidates = [Path(chosen)]
    else:
        package, here = Path(__file__).resolve().parent, Path.cwd()
        candidates = [path / "data" for path in (here, *here.parents) if is_book(path)]
        candidates += [package / "bundled" / "data", package.parent.parent / "data"]
    for candidate in candidates:
        if (candidate / "exhibits.csv").is_file():
            return candidate
    raise FileNotFoundError(
        f"{candidates[0]} holds no exhibits.csv. Set RECOMPUTED_DATA to the book's data folder."
    )


def exhibits(data_folder: Path | None = None) -> pd.DataFrame:
    """Every exhibit of every paper, with what it shows and its route."""
    return pd.read_csv((data_folder or folder()) / "exhibits.csv", dtype=str, encoding="utf-8")


def claims(data_folder: Path | None = None) -> pd.DataFrame:
    """The main claims of each paper. A book without ``claims.csv`` lists none."""
    path, needed = (data_folder or folder()) / "claims.csv", ["paper", "claim", "statement"]
    if not path.is_file():
        return pd.DataFrame(columns=needed, dtype=str)
    listed = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")
    if missing := [column for column in needed if column not in listed]:
        raise ValueError(f"claims.csv lacks the column {missing[0]!r}")
    for row in listed[listed.duplicated(["paper", "claim"])].itertuples():
        raise ValueError(f"claims.csv lists the claim {row.claim!r} of {row.paper} twice")
    return listed


def package(name: str) -> dict[str, Any]:
    """The descriptor of a data package, such as ``bugar-2004`` or ``stand-ins/eu-stocks``."""
    path = folder() / name / "datapackage.json"
    if not path.is_file():
        raise ValueError(f"there is no data package {name!r}: {path} is missing")
    descriptor: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    return descriptor


def resource(package_name: str, name: str | None = None) -> dict[str, Any]:
    """The descriptor of one file of a package. A package's only file needs no ``name``."""
    resources: list[dict[str, Any]] = package(package_name)["resources"]
    found = [entry for entry in resources if name in (None, entry["name"])]
    if len(found) != 1:
        names = ", ".join(entry["name"] for entry in resources)
        raise ValueError(f"name must be one of the resources of {package_name}: {names}")
    return found[0]


def read(package_name: str, name: str | None = None, *, as_text: bool = False) -> pd.DataFrame:
    """One CSV file of a package, indexed by its ``primaryKey`` if it declares one.

    With ``as_text`` every cell and label stays exactly as written, and a header such as
    ``2001 | Mean`` becomes two levels of column labels.
    """
    entry = resource(package_name, name)
    path = folder() / package_name / entry["path"]
    if as_text:
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")
    else:
        frame = pd.read_csv(path, encoding="utf-8")
    if key := entry.get("primaryKey"):
        frame = frame.set_index(key)
    if as_text and any(LEVEL_SEPARATOR in column for column in frame.columns):
        levels = [column.split(LEVEL_SEPARATOR) for column in frame.columns]
        depth = max(map(len, levels))
        frame.columns = pd.MultiIndex.from_tuples(
            [(*labels, *[""] * (depth - len(labels))) for labels in levels]
        )
    return frame


def stand_in(name: str, resource_name: str | None = None) -> pd.DataFrame:
    """A bundled extract of other real data, from ``data/stand-ins/<name>``."""
    return read(f"stand-ins/{name}", resource_name)
