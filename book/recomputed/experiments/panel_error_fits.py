"""Within fits of many simulated panels at once, for every pair of autocorrelations.

Arrays have the axes replication, rho of x, rho of u, period and entity. No residual u - b x is
formed: each sum over residuals is expanded into sums over u and x, which settings can share.
"""

import numpy as np

from recomputed.core.validation import Floats

# Beyond this many products of two periods in one panel, their table is not worth its memory.
_MOST_PRODUCTS = 1_000_000


class Filters:
    """The matrices that turn shocks into series, one for each rho, and what follows from them."""

    def __init__(self, levels: Floats) -> None:
        self.levels = levels
        self.demeaned = levels - levels.mean(axis=1, keepdims=True)
        self.overlap = self.demeaned.mT[:, None] @ self.demeaned
        self.own_overlap = (self.demeaned.mT @ self.demeaned)[:, None]
        # Each period with those up to half a circle ahead gives every pair; a few come twice.
        periods = levels.shape[-1]
        lag, first = np.indices((periods // 2 + 1, periods))
        self.ahead = (first + lag) % periods
        self.pairs = (first * periods + self.ahead).ravel()
        self.multiplicity = np.where(2 * lag % periods, 2.0, 1.0).ravel()
        # In a long panel, a first rho of zero is better served by subtracting means.
        self.plain = int(periods > 20 and np.array_equal(levels[0], np.eye(periods)))

    def apply(self, shocks: Floats, room: Floats) -> Floats:
        """The demeaned series of ``shocks`` at every rho, written into ``room``."""
        periods, entities = shocks.shape[2:]
        stacked = self.demeaned[self.plain :].reshape(-1, periods)
        np.matmul(stacked, shocks, out=room[:, :, self.plain * periods :])
        if self.plain:
            means = np.full(periods, 1 / periods) @ shocks
            np.subtract(shocks, means[:, :, None], out=room[:, :, :periods])
        return room.reshape(*shocks.shape[:2], -1, periods, entities)


class Regressors:
    """Demeaned panels of x, made from the same shocks at every rho."""

    def __init__(self, filters: Filters, shocks: Floats, *, tests: bool) -> None:
        self.filters, self.shocks, self.tests = filters, shocks, tests
        self.periods, self.entities = shocks.shape[2:]
        ones = np.ones(self.periods)
        self.levels = filters.levels @ shocks
        self.x = x = (self.levels - (ones / self.periods @ self.levels)[:, :, None])[:, :, None]
        self.squares = x * x
        self.cubes = self.squares * x
        self.variation = ones @ self.squares
        self.total = self.variation.sum(axis=-1, keepdims=True)
        # The tests need each entity's own sums, and the standard errors only their totals.
        self.summed = _over_time if tests else _over_all
        self.fourths = self.summed(self.squares, self.squares)
        self.products: Floats | None = None
        if not tests:
            self.gram = x @ x.mT if self.periods <= self.entities else x.mT @ x
            self.gram_norm = _over_all(self.gram, self.gram)
            self.weighted = self.gram @ x if self.periods <= self.entities else None
        elif len(filters.pairs) * self.entities <= _MOST_PRODUCTS:
            products = shocks[:, 0].take(filters.ahead, axis=1)
            products *= shocks
            self.products = products.reshape(len(shocks), -1, self.entities)

    def scaled(self, shocks: Floats) -> Floats:
        """The shocks of u with variance (1 + x²)/2. This uses up the levels of x."""
        variance = np.square(self.levels, out=self.levels)
        variance += 1
        return np.multiply(np.sqrt(variance, out=variance), shocks * 0.5**0.5, out=variance)

    def fit(self, shocks: Floats, room: Floats, out: Floats) -> None:
        """Write the slope, its four variances and any test statistics along ``out``.

        ``shocks`` are those of u, and ``room`` is overwritten with the panels made from them.
        """
        periods, entities = self.periods, self.entities
        u = self.filters.apply(shocks, room)
        scores = _over_time(u, self.x)
        slope, factor = _total(scores) / self.total, periods / (periods - 1)
        scores -= slope * self.variation
        cluster = np.square(scores, out=scores)
        kiefer, norm = self._kiefer_terms(shocks, slope) if self.tests else self._kiefer(u, slope)
        variance = (norm - slope**2 * self.total) / (entities * (periods - 1))
        white = self.summed(u, self.cubes)
        white -= slope / 2 * self.fourths
        white *= -2 * slope
        white += self.summed(np.square(u, out=u), self.squares)
        fillings = np.array(
            [_total(cluster), _total(kiefer), factor * _total(white), variance * self.total]
        )
        out[0], out[1:5] = slope[..., 0], (fillings / self.total**2)[..., 0]
        if self.tests:
            terms = kiefer, white, variance * self.variation, factor * white
            spread = [np.vecdot(np.subtract(term, cluster, out=term), term) for term in terms]
            out[5:] = (fillings[[1, 2, 3, 2]] - fillings[0])[..., 0] ** 2 / spread

    def _kiefer(self, u: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """The sum of x' Ω x over the entities, from products over the longer axis, and of u²."""
        if self.weighted is not None:
            gram = u @ u.mT
            own, mixed = _over_all(gram, self.gram), _over_all(u, self.weighted)
            norm = np.einsum("...tt->...", gram)[..., None]
        else:
            cross = self.x.mT @ u
            own, mixed = _over_all(cross, cross), _over_all(cross, self.gram)
            norm = _over_all(u, u)
        return (own - slope * (2 * mixed - slope * self.gram_norm)) / self.entities, norm

    def _kiefer_terms(self, shocks: Floats, slope: Floats) -> tuple[Floats, Floats]:
        """Each entity's x' Ω x, as a quadratic form in the shocks of its x, and the sum of u²."""
        filters, periods = self.filters, self.periods
        both = np.empty((*shocks.shape[:2], 2 * periods, self.entities))
        both[..., :periods, :], both[..., periods:, :] = shocks, self.shocks
        weights = np.empty((*slope.shape[:3], periods, 2 * periods))
        weights[..., :periods] = filters.overlap
        weights[..., periods:] = -slope[..., None] * filters.own_overlap
        gram = (both @ both.mT)[:, :, None]
        norm = _over_all(gram[..., :periods, :periods], filters.own_overlap[None, None, :, 0])
        form = weights @ (gram / self.entities) @ weights.mT
        if self.products is None:
            return _over_time(form @ self.shocks[:, None], self.shocks[:, None]), norm
        packed = form.reshape(len(form), -1, periods**2).take(filters.pairs, axis=-1)
        return (packed * filters.multiplicity @ self.products).reshape(*form.shape[:3], -1), norm


def _total(terms: Floats) -> Floats:
    return (terms @ np.ones(terms.shape[-1]))[..., None]


def _over_time(first: Floats, second: Floats) -> Floats:
    return np.einsum("...ti,...ti->...i", first, second)


def _over_all(first: Floats, second: Floats) -> Floats:
    return np.vecdot(*(panels.reshape(*panels.shape[:3], 1, -1) for panels in (first, second)))
