"""Bring the chapters' outputs up to date, side by side."""

import sys
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event

from recomputed.publishing import citations, notebooks, opening
from recomputed.publishing.cache import ChapterCache
from recomputed.publishing.notebooks import BookError, Notebook, Outputs


def recompute(
    root: Path, keys: Sequence[str] = (), *, jobs: int | None = None
) -> dict[Path, Notebook]:
    """The chapters with current outputs. Only those whose code or inputs changed are run."""
    stored = {path: notebooks.read(path) for path in notebooks.chapter_paths(root, keys)}
    kept = {path: ChapterCache(root, path.stem).outputs(stored[path]) for path in stored}
    outputs = {path: own for path, own in kept.items() if own is not None}
    stale = {path: stored[path] for path in stored if path not in outputs}
    print(f"Chapters: {len(stale)} to run, {len(outputs)} unchanged", flush=True)
    if stale:
        outputs |= _run_all(root, stale, jobs)
    works, current = citations.bibliography(root), {}
    for path, notebook in stored.items():
        current[path] = notebooks.with_outputs(notebook, outputs[path])
        opening.update(current[path])
        citations.update(current[path], works, path.stem)
    return current


def refresh(root: Path, keys: Sequence[str] = (), *, jobs: int | None = None) -> None:
    """Store current outputs in the chapters' own files."""
    before = {path: path.read_bytes() for path in notebooks.chapter_paths(root, keys)}
    current = recompute(root, keys, jobs=jobs)
    if edited := [path.name for path in before if path.read_bytes() != before[path]]:
        raise BookError(f"{edited[0]} was saved during the run, so nothing was stored. Run again.")
    for path, notebook in current.items():
        notebooks.write(notebook, path)


def _run_all(root: Path, stale: dict[Path, Notebook], jobs: int | None) -> dict[Path, Outputs]:
    # Imported late, since a change of prose runs nothing.
    from tqdm import tqdm

    from recomputed.montecarlo import local_workers
    from recomputed.publishing.execution import execute

    cells = sum(len(notebooks.code_cells(notebook)) for notebook in stale.values())
    bar, interrupted = tqdm(total=cells, unit=" cells", disable=None, leave=False), Event()

    def on_cell() -> None:
        if interrupted.is_set():
            raise CancelledError
        bar.update()

    def run(path: Path) -> Outputs:
        started = time.time()
        result = execute(stale[path], path, root, on_cell)
        seconds = time.time() - started
        ChapterCache(root, path.stem).store(
            stale[path], result.outputs, result.files, started=started, seconds=seconds
        )
        bar.write(f"  ran {path.stem} in {seconds:.0f} s")
        sys.stdout.flush()
        return result.outputs

    # The slowest go first, so that no core is left waiting on one of them at the end.
    order = sorted(stale, key=lambda path: -ChapterCache(root, path.stem).seconds)
    outputs, failures = {}, []
    with bar, ThreadPoolExecutor(jobs or local_workers()) as pool:
        futures = {pool.submit(run, path): path for path in order}
        try:
            for future in as_completed(futures):
                try:
                    outputs[futures[future]] = future.result()
                except BookError as error:
                    failures.append(str(error))
        finally:
            interrupted.set()
            pool.shutdown(cancel_futures=True)
    if failures:
        raise BookError("\n\n".join(failures))
    return outputs
