"""The tables of the speed page, each written between its two markers.

Every ratio is the peer's cost over ours. Times and their ratios keep one significant digit, since
a second does not repeat from run to run. Memory keeps two.
"""

import os
import platform
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

PAGE = Path(__file__).parents[1] / "book" / "reference" / "speed.md"
SIMULATIONS = ("kezdi-2004", "kezdi-2001", "agoston-2001", "simkova-2017")
LIBRARIES = {
    "linearmodels": "linearmodels",
    "statsmodels": "statsmodels",
    "lifelines": "lifelines",
    "scipy": "SciPy",
    "survey": "R's `survey`, GREG",
    "survey (raking)": "R's `survey`, raking",
}

BUILDS = {
    "build-full": "A full build",
    "build-chapter": "The slowest chapter, run as a student would",
    "build-prose": "A build after one chapter's prose changed",
    "build-unchanged": "A build with nothing changed",
}


def rounded(value: float, digits: int = 1) -> str:
    """The value to this many significant digits, without an exponent."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(f'{mantissa}e{exponent}'):,.{max(0, digits - 1 - int(exponent))}f}"


def machine() -> str:
    """The processor and the versions that matter most."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return (
        f"Measured on {named[1] if named else platform.machine()} ({os.cpu_count()} cores), under "
        f"{platform.system()}, Python {platform.python_version()} and NumPy {np.__version__}."
    )


def sections(timings: pd.DataFrame, growth: pd.DataFrame) -> dict[str, str]:
    """The text that goes between each pair of markers."""
    return {
        "machine": machine(),
        "numpy": _numpy(timings),
        "draws": _draws(timings),
        "libraries": _libraries(timings),
        "single-fits": _single_fits(timings),
        "scaling": _scaling(growth),
        "reading": _reading(timings),
        "building": _building(timings),
    }


def filled(text: str, parts: Mapping[str, str]) -> str:
    """The page with each part in place of whatever stood between its markers."""
    for name, part in parts.items():
        begin, end = f"<!-- make bench: {name} -->", f"<!-- end: {name} -->"
        if text.count(begin) != 1 or text.count(end) != 1 or text.index(end) < text.index(begin):
            raise ValueError(f"the speed page must have {begin} and then {end}, once each")
        text = f"{text[: text.index(begin)]}{begin}\n\n{part}\n\n{text[text.index(end) :]}"
    return text


def publish(timings: pd.DataFrame, growth: pd.DataFrame, path: Path = PAGE) -> None:
    """Rewrite the page's tables and leave its prose alone."""
    text = filled(path.read_text(encoding="utf-8"), sections(timings, growth))
    path.write_text(text, encoding="utf-8")


def _table(header: Sequence[str], rows: Iterable[Sequence[str | float]], labels: int = 1) -> str:
    lines = [header, ["---"] * labels + ["--:"] * (len(header) - labels)]
    lines += [[cell if isinstance(cell, str) else rounded(cell) for cell in row] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _numpy(timings: pd.DataFrame) -> str:
    loop = timings[timings["peer"] == "numpy"].set_index("workload")
    pairs = {key: (loop.loc[key], loop.loc[f"{key}-alone"]) for key in SIMULATIONS}
    return _table(
        ["Workload", "Loop (µs)", "Ours (µs)", "Ratio", "Ours alone (µs)", "Ratio alone"],
        (
            [f"`{key}`", 1e6 * a.peer_s, 1e6 * a.ours_s, a.ratio, 1e6 * b.ours_s, b.ratio]
            for key, (a, b) in pairs.items()
        ),
    )


def _draws(timings: pd.DataFrame) -> str:
    ratio = timings.set_index(["workload", "peer"])["ratio"]
    return _table(
        ["Workload", "Ratio to `draws`", "Ratio to `draws-shared`"],
        ([f"`{key}`", ratio[key, "draws"], ratio[key, "draws-shared"]] for key in SIMULATIONS),
    )


def _libraries(timings: pd.DataFrame) -> str:
    rows = [
        [f"`{row.workload}`", LIBRARIES[row.peer], 1e6 * row.peer_s, row.ratio]
        for key in (*SIMULATIONS, "mihalyffy-2004")
        for row in timings[timings["workload"] == key].itertuples()
        if row.peer in LIBRARIES
    ]
    table = _table(["Workload", "Peer", "Peer (µs)", "Ratio"], rows, labels=2)
    if "survey" in set(timings["peer"]):
        return table
    return f"{table}\n\nThis run skipped `mihalyffy-2004`: R, `survey` or `MASS` was missing."


def _single_fits(timings: pd.DataFrame) -> str:
    rows = []
    for row in timings[timings["workload"].str.startswith("fit-")].itertuples():
        _, name, size = row.workload.split("-")
        costs = 1e3 * row.peer_s, 1e3 * row.ours_s, row.ratio
        rows.append([f"`{name}`", row.peer, f"{int(size):,}", *costs])
    return _table(["Ours", "Peer", "Rows", "Peer (ms)", "Ours (ms)", "Ratio"], rows, labels=2)


def _scaling(growth: pd.DataFrame) -> str:
    return _table(
        ["Job", "Unit", "Size", "CPU seconds", "Peak MB"],
        (
            [
                row.job,
                row.unit,
                f"{row.small:,} → {row.large:,}",
                f"{rounded(row.small_s)} → {rounded(row.large_s)}",
                f"{rounded(row.small_mb, 2)} → {rounded(row.large_mb, 2)}",
            ]
            for row in growth.itertuples()
        ),
        labels=2,
    )


def _building(timings: pd.DataFrame) -> str:
    rows = [
        [BUILDS[row.workload], row.peer_s, row.ours_s, row.ratio]
        for row in timings[timings["peer"] == "release"].itertuples()
    ]
    if not rows:
        return "This run skipped `building`: the first release was not in the history."
    return _table(["Job", "First release (s)", "Ours (s)", "Ratio"], rows)


def _reading(timings: pd.DataFrame) -> str:
    rows = []
    for row in timings[timings["peer"] == "pandas"].itertuples():
        memory = rounded(row.peer_mb, 2), rounded(row.ours_mb, 2), row.peer_mb / row.ours_mb
        name = row.workload.replace("reading-", "Decimal ")
        rows.append([name, row.peer_s, row.ours_s, row.ratio, *memory])
    header = ["File", "pandas (s)", "Ours (s)", "Ratio", "pandas (MB)", "Ours (MB)", "Ratio"]
    return _table(header, rows)
