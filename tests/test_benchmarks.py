"""The benchmark's peers give our results, and its figures reach the speed page unchanged."""

import importlib
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import building, mihalyffy_2004, page, scaling, single_fits, timing

import small_book


@pytest.mark.parametrize("key", page.SIMULATIONS)
def test_the_peers_agree_and_a_wrong_loop_is_caught(key, monkeypatch):
    workload = importlib.import_module(f"benchmarks.{key.replace('-', '_')}")
    workload.check()
    right = workload.with_numpy
    monkeypatch.setattr(workload, "with_numpy", lambda *a, **k: 1.0001 * np.array(right(*a, **k)))
    with pytest.raises(AssertionError, match="Not equal"):
        workload.check()


@pytest.mark.parametrize("pair", single_fits.PAIRS.values(), ids=single_fits.PAIRS)
def test_a_single_fit_agrees_with_its_library(pair):
    data = single_fits.sample(1000)
    np.testing.assert_allclose(pair.ours(data), pair.theirs(data), rtol=pair.tolerance)


def test_a_time_is_the_least_of_the_rounds_for_one_fit(monkeypatch):
    monkeypatch.setattr(timing, "cpu_seconds", lambda work, repeats: work())
    seconds = {"ours": [30, 20], "alone": [4, 5], "numpy": [16, 24]}
    fits = {"ours": 10, "alone": 1, "numpy": 2}
    sides = {name: (iter(seconds[name]).__next__, fits[name]) for name in seconds}
    found = [(one.workload, one.peer, one.ratio) for one in timing.compare("w", sides, rounds=2)]
    assert found == [("w", "numpy", 4), ("w-alone", "numpy", 2)]


def test_the_jackknife_is_skipped_without_r(monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert mihalyffy_2004.measure() == []
    assert "R, survey or MASS is not installed" in capsys.readouterr().out


def test_building_is_skipped_without_the_release(monkeypatch, capsys):
    monkeypatch.setattr(building, "RELEASE", "no-such-commit")
    assert building.measure() == []
    assert "git cannot find the commit" in capsys.readouterr().out


def test_a_jobs_time_counts_its_children_and_a_failure_has_none(tmp_path):
    spin = "import time\nwhile time.process_time() < 0.5: pass"
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {spin!r}])"
    assert building.cpu_seconds(tmp_path, "-c", parent) >= 0.5
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        building.cpu_seconds(tmp_path, "-c", "1 / 0")


def test_a_build_that_misses_the_new_prose_is_not_timed(tmp_path, monkeypatch):
    small_book.create(tmp_path)
    chapter = "book/chapters/second-2001.ipynb"
    small_book.edit(tmp_path / chapter, "Words.", "## Words")
    assert building.build_after_prose(tmp_path, chapter) > 0
    assert sorted(building.longest_chapters(tmp_path)) == ["first-2001", "second-2001"]
    monkeypatch.setattr(building, "build", lambda book: 0.0)
    with pytest.raises(RuntimeError, match="missed the new sentence"):
        building.build_after_prose(tmp_path, chapter)


def test_memory_is_that_of_the_job():
    growth = scaling.grow("Regional multipliers", 2)
    assert growth.large == 20
    assert growth.large_mb - growth.small_mb > 8 * (20 * 82) ** 2 / 1e6


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(3849, 1, "4,000"), (9.6, 1, "10"), (0.96, 1, "1"), (0.0234, 1, "0.02"), (551, 2, "550")],
)
def test_rounding(value, digits, text):
    assert page.rounded(value, digits) == text


@pytest.fixture
def figures():
    peers = ("numpy", "draws", "draws-shared", "statsmodels")
    rows = [(key, peer) for key in page.SIMULATIONS for peer in peers]
    rows += [(f"{key}-alone", "numpy") for key in page.SIMULATIONS]
    rows += [("fit-within-10000", "linearmodels"), ("reading-points", "pandas")]
    rows += [("build-full", "release")]
    timings = pd.DataFrame(rows, columns=["workload", "peer"])
    timings = timings.assign(ours_s=0.002, peer_s=0.006, ratio=3.0, ours_mb=500.0, peer_mb=250.0)
    timings.loc[timings["workload"].str.endswith("alone"), ["ours_s", "ratio"]] = 0.003, 2.0
    return timings, pd.DataFrame([scaling.Growth("Job", "rows", 100, 1000, 0.21, 187, 2.1, 479)])


def test_publishing_rewrites_the_tables_and_keeps_the_prose(figures, tmp_path):
    before = page.PAGE.read_text(encoding="utf-8")
    (copy := tmp_path / "speed.md").write_text(before, encoding="utf-8")
    page.publish(*figures, copy)
    after = copy.read_text(encoding="utf-8")
    generated = re.compile(r"<!-- make bench: .*?<!-- end: ", re.DOTALL)
    assert generated.split(after) == generated.split(before)
    assert "| `kezdi-2004` | 6,000 | 2,000 | 3 | 3,000 | 2 |" in after
    assert "| `within` | linearmodels | 10,000 | 6 | 2 | 3 |" in after
    assert "| Job | rows | 100 → 1,000 | 0.2 → 2 | 190 → 480 |" in after
    assert "| Decimal points | 0.006 | 0.002 | 3 | 250 | 500 | 0.5 |" in after
    assert "| A full build | 0.006 | 0.002 | 3 |" in after
    assert "This run skipped `mihalyffy-2004`" in after
    page.publish(*figures, copy)
    assert copy.read_text(encoding="utf-8") == after


def test_a_page_without_a_marker_is_left_alone(figures, tmp_path):
    broken = page.PAGE.read_text(encoding="utf-8").replace("<!-- end: reading -->", "")
    (copy := tmp_path / "speed.md").write_text(broken, encoding="utf-8")
    with pytest.raises(ValueError, match="end: reading"):
        page.publish(*figures, copy)
    assert copy.read_text(encoding="utf-8") == broken
