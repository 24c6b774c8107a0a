"""Tolerances that follow from rounded inputs or from Monte Carlo error."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from recomputed.checking.printed import Printed

FALSE_ALARM_RATE = 0.01


@dataclass(frozen=True, eq=False)
class Estimate:
    """Recomputed values, with how far chance alone could put them from the printed ones.

    ``sd`` is the standard deviation of that gap and ``bound`` its worst case. All three
    have the same labels. ``source`` says where the error comes from.
    """

    value: Any
    sd: Any
    bound: Any
    source: str

    def __getitem__(self, key: Any) -> "Estimate":
        return self.rearrange(lambda table: table[key])

    def rearrange(self, function: Callable[[Any], Any]) -> "Estimate":
        """Select, relabel or transpose the values together with their errors.

        Arithmetic belongs in the function given to :func:`propagate`, not here.
        """
        return Estimate(function(self.value), function(self.sd), function(self.bound), self.source)


def critical_value(cells: int) -> float:
    """The normal quantile that a correct table of ``cells`` exceeds once in a hundred times.

    >>> round(critical_value(1), 2), round(critical_value(100), 2)
    (2.58, 3.89)
    """
    return -NormalDist().inv_cdf(FALSE_ALARM_RATE / (2 * cells))


def propagate(function: Callable[..., Any], *inputs: Printed) -> Estimate:
    """Evaluate ``function`` at printed inputs, and measure the effect of their rounding.

    The function gets each input as a frame of floats and returns a frame, a Series or a dict.
    Each printed number is moved in turn to both ends of its rounding interval. The effects
    add up to the worst case; taken as independent uniform errors they give the ``sd``.

    >>> parts = Printed(pd.DataFrame({"share": ["1.2", "3.4"]}))
    >>> total = propagate(lambda table: {"total": table["share"].sum()}, parts)
    >>> total.value.round(2).item(), total.bound.round(2).item()
    (4.6, 0.1)
    """
    if not inputs or not all(isinstance(table, Printed) for table in inputs):
        raise ValueError("inputs must be one or more Printed tables")
    numbers = [table.numbers for table in inputs]
    value = labelled(function(*(table.copy() for table in numbers))).astype(float)
    centre = value.to_numpy()

    def effect(which: int, row: int, column: int, step: float) -> Any:
        moved = [table.copy() for table in numbers]
        moved[which].iat[row, column] = numbers[which].to_numpy()[row, column] + step
        result = labelled(function(*moved))
        where = f"{inputs[which].text.index[row]}, {inputs[which].text.columns[column]}"
        if result.shape != value.shape:
            raise ValueError(f"function changes the shape of its result when ({where}) moves")
        change = np.abs(_like(result, value).to_numpy(dtype=float) - centre)
        if (np.isfinite(centre) & ~np.isfinite(change)).any():
            raise ValueError(f"function is not finite over the rounding interval of ({where})")
        return change

    bound, squares = np.zeros_like(centre), np.zeros_like(centre)
    for which, table in enumerate(inputs):
        halves = table.half_units.to_numpy()
        for row, column in np.argwhere(halves > 0):
            half = halves[row, column]
            largest = np.maximum(
                effect(which, row, column, half), effect(which, row, column, -half)
            )
            bound += largest
            squares += largest**2
    return Estimate(value, value * 0 + np.sqrt(squares / 3), value * 0 + bound, "rounded inputs")


def monte_carlo(value: Any, *, ours: Any, theirs: Any) -> Estimate:
    """Simulated values, with the standard errors of our run and of the paper's.

    Either is 0 where that side is exact. If the paper ran ``R`` replications and we run ``r``,
    ``theirs`` is ``ours * sqrt(r / R)``.

    >>> monte_carlo({"size": 0.05}, ours=0.003, theirs=0.004).sd.item()
    0.005
    """
    value = labelled(value).astype(float)
    numbers = value.to_numpy()
    variance = np.where(np.isfinite(numbers), 0, np.nan)
    for name, error in (("ours", ours), ("theirs", theirs)):
        if not np.isscalar(error):
            error = _like(labelled(error), value).to_numpy(dtype=float, na_value=np.nan)
        error = variance * 0 + error
        if (~np.isnan(numbers) & ~(np.isfinite(error) & (error >= 0))).any():
            raise ValueError(f"{name} must give a non-negative standard error for every value")
        variance = variance + error**2
    zeros = value * 0
    return Estimate(value, zeros + np.sqrt(variance), zeros + np.inf, "Monte Carlo error")


def labelled(values: Any) -> Any:
    """A frame or a Series as it is, and a dict as a Series."""
    if isinstance(values, pd.DataFrame | pd.Series):
        return values
    if isinstance(values, Mapping):
        return pd.Series(dict(values))
    raise ValueError(f"values must be a DataFrame, a Series or a dict, not {type(values).__name__}")


def _like(values: Any, model: Any) -> Any:
    """``values`` in the order of ``model``. Reindexing is slow, and seldom needed."""
    axes = zip(values.axes, model.axes, strict=False)
    same = values.ndim == model.ndim and all(own.equals(other) for own, other in axes)
    return values if same else values.reindex_like(model)
