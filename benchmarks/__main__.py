"""Run the workloads named on the command line, or run all and publish the figures."""

import importlib
import os
import sys
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import page
from benchmarks.timing import ONE_THREAD, Timing

FOLDER = Path(__file__).parent


def main(keys: list[str]) -> None:
    """Print each workload's figures. A full run also writes them to ``_build`` and the page."""
    papers = sorted(path.stem for path in FOLDER.glob("*_2???.py"))
    names = [*papers, "single_fits", "reading", "scaling", "building"]
    modules = {name.replace("_", "-"): name for name in names}
    if unknown := [key for key in keys if key not in modules]:
        sys.exit(f"There is no workload {unknown[0]!r}. The workloads are: {', '.join(modules)}")
    os.environ.update(ONE_THREAD)
    timings, growth = [], []
    for key in keys or modules:
        print(f"Timing {key}", flush=True)
        workload = importlib.import_module(f"benchmarks.{modules[key]}")
        # Idle linear-algebra threads spin, which would be charged to whoever is being timed.
        with threadpool_limits(1):
            for row in workload.measure():
                if isinstance(row, Timing):
                    timings.append(asdict(row) | {"ratio": row.ratio})
                else:
                    growth.append(asdict(row))
    columns = ["workload", "peer", "ours_s", "peer_s", "ratio", "ours_mb", "peer_mb"]
    tables = {"benchmark": pd.DataFrame(timings, columns=columns), "scaling": pd.DataFrame(growth)}
    for table in tables.values():
        if len(table):
            print(table.to_string(index=False, float_format="{:.4g}".format, na_rep=""))
    if not keys:
        (build := FOLDER.parent / "_build").mkdir(exist_ok=True)
        for name, table in tables.items():
            table.to_csv(build / f"{name}.csv", index=False, float_format="%.4g")
        page.publish(tables["benchmark"], tables["scaling"])
        print(f"Rewrote the tables of {page.PAGE.relative_to(FOLDER.parent)}")


if __name__ == "__main__":
    main(sys.argv[1:])
