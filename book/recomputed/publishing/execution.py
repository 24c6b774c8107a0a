"""Execute one chapter in a fresh kernel, and find out which files it depended on."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from recomputed.publishing.errors import uncoloured
from recomputed.publishing.notebooks import BookError, Notebook, Outputs
from recomputed.publishing.processes import environment

_WATCH = """
import sys as _sys, os as _os
_opened = set()
def _watch(event, arguments, opened=_opened, os=_os):
    if event == "open" and isinstance(arguments[0], (str, os.PathLike)):
        opened.add(os.path.abspath(arguments[0]))
_sys.addaudithook(_watch)
"""
# One path a line: nbclient needs time quadratic in the length of an output line.
_REPORT = """
import json as _json
_modules = [getattr(m, "__dict__", {}).get("__file__") for m in list(_sys.modules.values())]
print(_json.dumps([path for path in [*_opened, *_modules] if isinstance(path, str)], indent=0))
"""
_READING_WARNING = re.compile(r"(?m)^.*: ReadingWarning: (.*)\n(?:  .*\n)?")


@dataclass(frozen=True)
class Run:
    """The outputs of each code cell, and every file that was read or imported for them."""

    outputs: Outputs
    files: list[Path]


def execute(notebook: Notebook, path: Path, root: Path, on_cell: Callable[[], Any]) -> Run:
    """Run every code cell. An error or a warning raises ``BookError`` naming chapter and cell."""
    numbered = [(n, c) for n, c in enumerate(notebook.cells, start=1) if c.cell_type == "code"]
    file = f"in {path.relative_to(root).as_posix()}"
    sources = [_WATCH, *(cell.source for _, cell in numbered), _REPORT]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    # With no folders to search, the kernel is this interpreter and never another "python3".
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        nbformat.v4.new_notebook(cells=cells),
        km=manager,
        timeout=None,
        startup_timeout=300,
        record_timing=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
    )
    with client.setup_kernel(cwd=str(path.parent), env=environment(root), cleanup_kc=True):
        client.execute_cell(cells[0], 0)
        for index, (number, cell) in enumerate(numbered, start=1):
            first_line = cell.source.strip().partition("\n")[0]
            where = f"{path.stem}, cell {number} ({first_line[:60]})"
            try:
                client.execute_cell(cells[index], index)
            except (CellExecutionError, DeadKernelError) as error:
                raise BookError(f"{where} failed {file}:\n{uncoloured(str(error))}") from None
            for caution in _take_cautions(cells[index]):
                print(f"  note on {where}: {caution}", flush=True)
            if warned := [out.text for out in cells[index].outputs if out.get("name") == "stderr"]:
                raise BookError(f"{where} gave a warning {file}:\n{uncoloured(''.join(warned))}")
            on_cell()
        client.execute_cell(cells[-1], len(cells) - 1)
    files = json.loads(cells[-1].outputs[0].text)
    return Run([cell.outputs for cell in cells[1:-1]], [Path(file) for file in files])


def _take_cautions(cell: Any) -> list[str]:
    """Remove the warnings of ``read_table``. Chapters older than those must still build."""
    cautions = []
    for output in [out for out in cell.outputs if out.get("name") == "stderr"]:
        cautions += _READING_WARNING.findall(output.text)
        output.text = _READING_WARNING.sub("", output.text)
        if not output.text:
            cell.outputs.remove(output)
    return cautions
