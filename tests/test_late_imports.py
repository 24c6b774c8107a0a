"""The package imports its names on first use, which a user must not be able to tell."""

import subprocess
import sys

import pytest

import recomputed


def in_a_new_process(code):
    command = [sys.executable, "-c", f"import recomputed, sys; {code}"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_every_name_is_listed_before_any_library_is_loaded():
    listed = in_a_new_process("print(*dir(recomputed), *sys.modules)")
    assert set(recomputed.__all__) <= set(listed)
    assert not {"pandas", "matplotlib"} & set(listed)


def test_every_name_is_the_object_of_that_name():
    assert [getattr(recomputed, name).__name__ for name in recomputed.__all__] == recomputed.__all__


@pytest.mark.parametrize("path", ["checking.ledger", "reading.table", "plotting"])
def test_a_module_is_reached_without_an_import_of_its_own(path):
    assert in_a_new_process(f"print(recomputed.{path}.__name__)") == [f"recomputed.{path}"]


def test_a_misspelt_name_is_refused():
    with pytest.raises(AttributeError, match="has no attribute 'Papr'"):
        _ = recomputed.Papr
