"""One runner for every simulation: blocks of replications, each with its own seed."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from recomputed.core.validation import Floats, as_finite, column_names, require_count
from recomputed.progress import progress

Experiment = Callable[[np.random.Generator, int], Mapping[str, Any]]

# Moments are kept for this many groups of replications, which fixes the memory needed and
# gives the jackknife's standard errors a relative error of about 5%.
GROUPS = 200
_BLOCKS_IN_FLIGHT = 256

# Until glibc has seen a large array freed, it gives each block's arrays back to the system,
# and faulting them in again takes a tenth of a simulation's time. This one is never touched.
np.empty(30_000_000, dtype=np.uint8)


@dataclass(frozen=True, eq=False)
class Summary:
    """The mean and variance of one simulated quantity, of any shape, over the replications."""

    count: int
    mean: Any
    variance: Any

    @property
    def sd(self) -> Any:
        """The standard deviation over the replications."""
        return np.sqrt(self.variance)

    @property
    def std_error(self) -> Any:
        """The Monte Carlo standard error of the mean."""
        return np.sqrt(self.variance / self.count)


@dataclass(eq=False)
class _Groups:
    """Counts, means and centred sums of squares of consecutive groups of replications."""

    counts: Floats
    means: Floats
    squares: Floats
    columns: tuple[Any, ...] = ()

    @classmethod
    def of(cls, values: Floats, starts: Any, columns: tuple[Any, ...]) -> "_Groups":
        sizes = np.diff(starts, append=len(values))
        counts = sizes.reshape(-1, *[1] * (values.ndim - 1)).astype(float)
        means = np.add.reduceat(values, starts) / counts
        centred = values - np.repeat(means, sizes, axis=0)
        return cls(counts, means, np.add.reduceat(np.square(centred, out=centred), starts), columns)

    def absorb(self, first: int, other: "_Groups") -> None:
        part = slice(first, first + len(other.counts))
        total, step = self.counts[part] + other.counts, other.means - self.means[part]
        self.squares[part] += other.squares + step**2 * self.counts[part] * other.counts / total
        self.means[part] += step * (other.counts / total)
        self.counts[part] = total

    def summary(self, without: int | None = None) -> Summary:
        counts, means, squares = (
            array if without is None else np.delete(array, without, axis=0)
            for array in (self.counts, self.means, self.squares)
        )
        count = int(counts.sum())
        mean = (counts * means).sum(axis=0) / count
        spread = (squares + counts * (means - mean) ** 2).sum(axis=0)
        return Summary(count, mean, spread / (count - 1))


@dataclass(frozen=True, eq=False)
class Simulation:
    """The results of :func:`simulate`. ``simulation["name"]`` is a :class:`Summary`.

    ``draws`` holds every replication of the quantities that were asked for with ``keep``.
    """

    replications: int
    draws: dict[str, Floats] = field(repr=False)
    _groups: dict[str, _Groups] = field(repr=False)

    def __getitem__(self, name: str) -> Summary:
        if name not in self._groups:
            raise KeyError(f"the experiment returned {list(self._groups)}, not {name!r}")
        return self._groups[name].summary()

    def estimate(self, statistic: Callable[[Mapping[str, Summary]], Any]) -> tuple[Any, Any]:
        """A smooth function of the summaries and its Monte Carlo standard error.

        The error comes from a jackknife over groups of replications, so it allows for the
        correlation between, say, the numerator and denominator of a relative bias.
        """

        def evaluate(without: int | None) -> Any:
            return statistic({name: kept.summary(without) for name, kept in self._groups.items()})

        groups = min(GROUPS, self.replications)
        whole, jackknife = evaluate(None), [evaluate(group) for group in range(groups)]
        if isinstance(whole, pd.Series | pd.DataFrame):
            # A statistic that sorts its result can order it differently in each replicate.
            jackknife = [part.reindex_like(whole) for part in jackknife]
        return whole, np.std(jackknife, axis=0) * np.sqrt(groups - 1)


def simulate(
    experiment: Experiment,
    *,
    replications: int,
    seed: int | np.random.Generator,
    block_size: int = 1000,
    keep: bool | str | Sequence[str] = False,
    executor: Executor | None = None,
) -> Simulation:
    """Run ``experiment(rng, size)`` in blocks and summarise what it returns.

    The results depend on ``seed`` and ``block_size``, never on the executor or its workers.

    Parameters
    ----------
    experiment
        Simulates ``size`` replications at once and returns named, finite arrays whose first
        axis is the replication. It must draw only from ``rng``. A frame counts as an array with
        the same columns in every block, or, if returned alone, as one quantity a column.
    replications
        The number of replications, at least 3.
    seed
        The source of each block's own seed.
    block_size
        Replications per call. It bounds the memory in use; blocks that fit the cache run fastest.
    keep
        True, or the name or names of the quantities whose every draw is needed, as for a histogram.
    executor
        Any ``concurrent.futures.Executor``, such as Dask's ``client.get_executor()``. The default
        is a thread for each local core, or ``RECOMPUTED_WORKERS`` threads if that is set.

    Examples
    --------
    >>> def dice(rng, size):
    ...     return {"six": rng.integers(1, 7, size) == 6}
    >>> six = simulate(dice, replications=60_000, seed=1)["six"]
    >>> print(f"{six.mean:.2f} ± {six.std_error:.4f}")
    0.17 ± 0.0015
    """
    require_count("replications", replications, minimum=3)
    require_count("block_size", block_size)
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    require_count("seed", seed, minimum=0)
    # NumPy's narrow integers would overflow in the arithmetic of blocks.
    replications, block_size = int(replications), int(block_size)
    names = bool(keep) if isinstance(keep, int | np.bool_ | None) else tuple(column_names(keep))
    blocks = (
        _Block(seed, number, start, min(block_size, replications - start), replications, names)
        for number, start in enumerate(range(0, replications, block_size))
    )
    groups: dict[str, _Groups] = {}
    kept: dict[str, list[Floats]] = {}
    with (
        # Blocks already fill the cores, and threads within each would queue for one shared pool.
        threadpool_limits(1),
        nullcontext(executor) if executor else ThreadPoolExecutor(local_workers()) as pool,
        progress(replications, "replications") as advance,
    ):
        for block, (moments, draws) in _in_order(pool, experiment, blocks):
            groups = groups or {name: _empty_like(part, block) for name, part in moments.items()}
            if _shapes(moments) != _shapes(groups):
                raise ValueError(
                    "experiment must return the same names and shapes in every block, "
                    "and a frame's columns in the same order: use .reindex(columns=...)"
                )
            for name, part in moments.items():
                groups[name].absorb(int(block.groups()[0]), part)
            for name, values in draws.items():
                kept.setdefault(name, []).append(values)
            advance(block.size)
    return Simulation(replications, {name: np.concatenate(kept[name]) for name in kept}, groups)


def local_workers() -> int:
    """``RECOMPUTED_WORKERS`` if it is set, else the number of cores that this process may use."""
    if chosen := os.environ.get("RECOMPUTED_WORKERS"):
        if not chosen.isdecimal() or int(chosen) < 1:
            raise ValueError(f"RECOMPUTED_WORKERS must be a positive whole number, not {chosen!r}")
        return int(chosen)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class _Block:
    seed: int
    number: int
    start: int
    size: int
    replications: int
    keep: bool | tuple[str, ...]

    def groups(self) -> Any:
        """The group of each replication in the block."""
        own = np.arange(self.start, self.start + self.size, dtype=np.int64)
        return own * min(GROUPS, self.replications) // self.replications


def _run(experiment: Experiment, block: _Block) -> tuple[dict[str, _Groups], dict[str, Floats]]:
    # SFC64 is the fastest of NumPy's generators, and drawing is most of the work.
    bits = np.random.SFC64(np.random.SeedSequence(block.seed, spawn_key=(block.number,)))
    returned = experiment(np.random.Generator(bits), block.size)
    if not isinstance(returned, Mapping | pd.DataFrame) or not len(returned.keys()):
        raise ValueError("experiment must return a dict of arrays")
    results = {name: _numbers(name, values, block) for name, values in returned.items()}
    for name, values in results.items():
        if values.shape[:1] != (block.size,):
            raise ValueError(
                f"{name!r} has shape {values.shape}, not {block.size} replications first"
            )
        if not np.isfinite(values).all():
            raise ValueError(
                f"{name!r} is missing or infinite in block {block.number}; where a replication "
                "can fail, return a finite stand-in and a quantity that counts the failures"
            )
    keep = tuple(results) if block.keep is True else block.keep or ()
    if unknown := [name for name in keep if name not in results]:
        raise ValueError(f"keep names {unknown}, but experiment returns {list(results)}")
    starts = np.flatnonzero(np.diff(block.groups(), prepend=-1))
    moments = {
        name: _Groups.of(values, starts, tuple(getattr(returned[name], "columns", ())))
        for name, values in results.items()
    }
    return moments, {name: results[name] for name in keep}


def _numbers(name: str, values: Any, block: _Block) -> Floats:
    """Plain arrays pass without a copy. The rest may hide labels, dates or masked values."""
    if type(values) is np.ndarray and values.dtype.kind in "biuf":
        return np.asarray(values, dtype=float)
    return as_finite(f"{name!r} in block {block.number}", values)


def _in_order(pool: Executor, experiment: Experiment, blocks: Iterator[_Block]) -> Iterator[Any]:
    """Results in the order of the blocks, since floating-point sums depend on that order."""
    pending: deque[tuple[_Block, Future[Any]]] = deque()
    try:
        for block in blocks:
            pending.append((block, pool.submit(_run, experiment, block)))
            if len(pending) >= _BLOCKS_IN_FLIGHT:
                done, future = pending.popleft()
                yield done, future.result()
        while pending:
            done, future = pending.popleft()
            yield done, future.result()
    finally:
        for _, future in pending:
            future.cancel()


def _empty_like(part: _Groups, block: _Block) -> _Groups:
    size = min(GROUPS, block.replications)
    counts, means = (np.zeros((size, *a.shape[1:])) for a in (part.counts, part.means))
    return _Groups(counts, means, means.copy(), part.columns)


def _shapes(groups: dict[str, _Groups]) -> dict[str, Any]:
    return {name: (part.means.shape[1:], part.columns) for name, part in groups.items()}
