"""The generalized Pareto distribution, fitted by moments, L-moments or maximum likelihood.

Its quantile function is ``location + scale * (1 - (1 - p)**shape) / shape``. This is Hosking's
sign: a negative shape means a heavy tail. SciPy's ``genpareto`` has ``c = -shape``.

Each function fits one sample, or many at once along the last axis of an array. So a frame
has a sample in each row: transpose one that has a column for each site.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize.elementwise import find_root
from scipy.special import boxcox1p

from recomputed.core.validation import (
    Floats,
    aligned,
    as_finite,
    is_constant,
    require_finite,
    require_positive,
)
from recomputed.methods.extremes.lmoments import rank_weights

# Points at which the likelihood's slope is scanned: coarsely, then finely if no peak was seen.
_SCANS = (16, 400)
_VALUES_IN_CACHE = 100_000


@dataclass(frozen=True, eq=False)
class Pareto:
    """The parameters: numbers for one sample, arrays for many."""

    location: Any
    scale: Any
    shape: Any

    def __post_init__(self) -> None:
        require_finite(location=self.location, shape=self.shape)
        require_positive(scale=self.scale)

    def quantile(self, probability: Any) -> Any:
        """The value that is not exceeded with this probability.

        >>> float(Pareto(0, 1, -1).quantile(0.75))
        3.0
        """
        return self.location - self.scale * boxcox1p(-as_probability(probability), self.shape)


def as_probability(probability: Any) -> Floats:
    """The argument of a quantile function, which must lie strictly between 0 and 1."""
    values = as_finite("probability", probability)
    if ((values <= 0) | (values >= 1)).any():
        raise ValueError(
            "probability must lie strictly between 0 and 1; "
            "a return period of T years has the probability 1 - 1 / T"
        )
    return values


def from_lmoments(mean: Any, lscale: Any, lskewness: Any) -> Pareto:
    """The distribution with these L-moments."""
    require_finite(mean=mean, lskewness=lskewness)
    require_positive(lscale=lscale)
    if np.any(np.abs(lskewness) >= 1 - 1e-12):
        raise ValueError("the L-skewness must lie between -1 and 1: are all values but one equal?")
    shape = (1 - 3 * lskewness) / (1 + lskewness)
    return Pareto(mean - lscale * (shape + 2), lscale * (shape + 1) * (shape + 2), shape)


def by_lmoments(values: Any) -> Pareto:
    """Match the first three sample L-moments.

    >>> round(float(by_lmoments([0, 1, 2, 3]).shape), 9)
    1.0
    """
    ordered = np.sort(_samples(values))
    excess = ordered - ordered[..., :1]
    second, third = (excess @ rank_weights(excess.shape[-1], order) for order in (2, 3))
    return from_lmoments(ordered.mean(axis=-1), second, third / second)


def by_moments(values: Any) -> Pareto:
    """Match the mean, the variance (divisor n - 1) and the uncorrected skewness.

    The shape always exceeds -1/3, since heavier tails have no skewness.

    >>> round(float(by_moments([0, 1, 2, 3]).shape), 9)
    1.0
    """
    samples = _samples(values)
    mean, size = samples.mean(axis=-1), samples.shape[-1]
    centred = samples - mean[..., None]
    squares = centred * centred
    variance = squares.mean(axis=-1)
    skewness = (squares * centred).mean(axis=-1) / variance**1.5
    # With 1 + 2 shape = tan(a)**2 the population skewness is -2 tan(3a), which inverts exactly.
    root = np.tan((np.pi - np.arctan(skewness / 2)) / 3)
    shape, sd = (root**2 - 1) / 2, np.sqrt(variance * size / (size - 1))
    return Pareto(mean - sd * root, sd * root * (1 + shape), shape)


def by_likelihood(values: Any, *, location: Any = None) -> Pareto:
    """The highest local maximum of the likelihood, for the excesses over ``location``.

    By default the location is the smallest value, and the others are the excesses. The
    likelihood is unbounded for shapes above 1. If it rises all the way there without a peak,
    the result is the boundary: a shape of exactly 1, with the largest excess as the scale.

    >>> fit = by_likelihood([1, 2, 3, 5, 9, 30], location=0)
    >>> round(float(fit.scale), 2), round(float(fit.shape), 2)
    (5.91, -0.31)
    """
    samples = np.sort(_samples(values))
    if location is None:
        start, samples = samples[..., 0], samples[..., 1:]
    else:
        if isinstance(values, pd.DataFrame) and isinstance(location, pd.Series):
            location = aligned("location", location, values.index)
        start = as_finite("location", location)
        if start.shape not in ((), samples.shape[:-1]):
            raise ValueError("location must be one number, or one for each sample")
    excess = samples - start[..., None]
    # An excess that is only rounding noise would give the likelihood a false peak at that scale.
    excess[np.abs(excess) <= 1e-15 * np.abs(start[..., None])] = 0
    if (excess[..., 0] < 0).any():
        raise ValueError(
            "location must not exceed the smallest of the values: keep only those above it"
        )
    largest = excess[..., -1]
    relative = excess / largest[..., None]
    scale, shape = _maximise(relative.reshape(-1, samples.shape[-1]))
    return Pareto(
        start + 0 * largest,
        largest * scale.reshape(largest.shape),
        shape.reshape(largest.shape)[()],
    )


def _maximise(excess: Floats) -> tuple[Floats, Floats]:
    """Scales and shapes for rows of excesses whose largest is 1.

    Given the ratio of shape to scale, the best shape has a closed form. That leaves a search
    over one variable, the logarithm of one minus the ratio.
    """
    scale, shape = np.ones((2, len(excess)))
    rows, low, high = _brackets(excess)
    if len(rows):
        peaks = find_root(
            lambda gap, row: _slope(gap[:, None], excess[row])[:, 0],
            (low, high),
            args=(rows,),
            tolerances={"xatol": 1e-11, "xrtol": 1e-11},
        )
        if not peaks.success.all():
            raise ValueError("the likelihood of values could not be maximised")
        ratio = _ratio(peaks.x)
        shapes = -np.log1p(-ratio[:, None] * excess[rows]).mean(axis=1)
        best_first = np.argsort(np.log(shapes / ratio) - shapes)
        best = best_first[np.unique(rows[best_first], return_index=True)[1]]
        scale[rows[best]], shape[rows[best]] = shapes[best] / ratio[best], shapes[best]
    return scale, shape


def _brackets(excess: Floats) -> tuple[Any, Floats, Floats]:
    """Each interval that holds a peak, with the row that it belongs to."""
    smallest = excess.min(axis=1, where=excess > 0, initial=1).clip(1e-100)
    # No stationary point has a ratio below -2 / smallest**2. Towards a ratio of 1, the
    # scan ends where the largest excess alone decides the slope.
    first = np.arcsinh(np.log1p(2 / smallest**2))
    last = -np.arcsinh(min(2 * np.log(excess.shape[1]) + 5, 30))
    pending, found = np.arange(len(excess)), []
    for points in _SCANS:
        grid = np.sinh(np.linspace(first[pending], last, points, axis=1))
        rising = _slope(grid, excess[pending]) > 0
        row, step = np.nonzero(rising[:, :-1] & ~rising[:, 1:])
        found.append((pending[row], grid[row, step + 1], grid[row, step]))
        unsolved = np.isin(np.arange(len(pending)), row, invert=True)
        pending = pending[unsolved]
    if not rising[unsolved].any(axis=1).all():
        raise ValueError(
            "values has so many ties at the location that the likelihood has no peak; "
            "keep only the values above it, or use by_lmoments"
        )
    rows, low, high = map(np.concatenate, zip(*found, strict=True))
    return rows, low, high


def _ratio(log_gap: Floats) -> Floats:
    """Shape over scale, kept off the exponential case, where the formulas read 0 / 0."""
    return np.where(np.abs(log_gap) < 1e-8, 1e-8, -np.expm1(log_gap))


def _slope(log_gap: Floats, excess: Floats) -> Floats:
    """The profile log likelihood's slope in the ratio, times a positive factor.

    Each row of ``log_gap`` holds the points at which to evaluate that row of ``excess``.
    """
    ratio, size = _ratio(log_gap), excess.shape[1]
    product, inverses = np.empty((2, *ratio.shape))
    step, mean = max(1, _VALUES_IN_CACHE // (ratio.shape[1] * size)), np.full(size, 1 / size)
    # NumPy is fastest when the longer of the two axes, rows or points, lies innermost.
    order: Any = (0, 1, 2) if ratio.shape[1] > step else (0, 2, 1)
    # One logarithm of a product is far cheaper than a logarithm of every factor.
    with np.errstate(over="ignore", under="ignore", divide="ignore"):
        for first in range(0, len(excess), step):
            rows = slice(first, first + step)
            pair = (excess[rows].T[:, :, None], ratio[None, rows])
            factors = np.multiply(*(np.ascontiguousarray(own.transpose(order)) for own in pair))
            np.subtract(1, factors, out=factors)
            product[None, rows] = factors.prod(axis=0, keepdims=True).transpose(order)
            means = mean @ np.divide(1, factors, out=factors).reshape(size, -1)
            inverses[None, rows] = means.reshape(1, *factors.shape[1:]).transpose(order)
        shape, odds = -np.log(product) / size, inverses - 1
    # Near the exponential case the product loses digits, and far from it a float cannot hold it.
    unsafe = (np.abs(shape) < 0.01) | (np.abs(shape) * size > 700)
    row, point = np.nonzero(unsafe)
    for first in range(0, len(row), step := max(1, _VALUES_IN_CACHE // size)):
        at = row[first : first + step], point[first : first + step]
        moved = ratio[at][:, None] * excess[at[0]]
        shape[at], odds[at] = -np.log1p(-moved) @ mean, moved / (1 - moved) @ mean
    return (shape - odds + shape * odds) / (shape * shape * (1 + odds))


def _samples(values: Any) -> Floats:
    samples = as_finite("values", values)
    if samples.ndim == 0 or samples.shape[-1] < 3:
        raise ValueError("values must hold at least 3 observations along the last axis")
    if is_constant(samples).any():
        raise ValueError("values are all equal within a sample, so they have no shape")
    return samples
