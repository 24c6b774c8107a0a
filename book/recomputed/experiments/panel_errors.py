"""Standard errors of the within estimator when the regressor and the error are autoregressive."""

from dataclasses import dataclass

import numpy as np

from recomputed.core.validation import Floats, as_finite, require_count
from recomputed.experiments.panel_error_fits import Filters, Regressors

# Panels of u are processed about this many numbers at a time, so that they stay in the cache.
_CACHED_NUMBERS = 320_000


def autoregression_matrix(rho: float, periods: int) -> Floats:
    """The matrix that turns independent unit shocks into a stationary AR(1) of unit variance.

    >>> autoregression_matrix(0.6, 2).tolist()
    [[1.0, 0.0], [0.6, 0.8]]
    """
    if not -1 < rho < 1:
        raise ValueError(f"rho must lie strictly between -1 and 1, not {rho}")
    require_count("periods", periods)
    lags = np.subtract.outer(np.arange(periods), np.arange(periods))
    matrix = np.tril(float(rho) ** np.abs(lags))
    matrix[:, 1:] *= np.sqrt(1 - rho**2)
    return matrix


@dataclass(frozen=True)
class PanelErrors:
    """An experiment for ``simulate``: panels with one regressor and a true slope of zero.

    A replication draws ``rng.standard_normal((2, periods, entities))``, the shocks of x and of
    u, and uses them in every setting. Each result has the axes replication, design, rho of u and
    rho of x. Design 0 is homoskedastic. In design 1 the shock of u has variance (1 + x²)/2.

    ``"slope"`` is the within estimate. ``"std_errors"`` has a last axis for the cluster, Kiefer,
    White and conventional estimators. With ``tests``, ``"h"`` has one for h1, h2, h3, and h2
    again with the factor T/(T-1) in its variance too.

    >>> PanelErrors(50, 10)(np.random.default_rng(0), 3)["std_errors"].shape
    (3, 2, 4, 4, 4)
    """

    entities: int
    periods: int
    rhos: tuple[float, ...] = (0.0, 0.3, 0.5, 0.9)
    tests: bool = False

    def __post_init__(self) -> None:
        require_count("entities", self.entities, minimum=2)
        require_count("periods", self.periods, minimum=3 if self.tests else 2)
        if np.abs(as_finite("rhos", self.rhos, ndim=1)).max() >= 1:
            raise ValueError(f"rhos must lie strictly between -1 and 1, not {self.rhos}")

    def __call__(self, rng: np.random.Generator, size: int) -> dict[str, Floats]:
        """Simulate ``size`` replications of every setting."""
        filters = Filters(np.array([autoregression_matrix(rho, self.periods) for rho in self.rhos]))
        count, cells = len(self.rhos), self.entities * self.periods
        step = max(1, min(size, _CACHED_NUMBERS // (max(count, 3) ** 2 * cells)))
        results = np.empty((size, 2, count, count, 9 if self.tests else 5))
        room = np.empty((step, count, count * self.periods, self.entities))
        for start in range(0, size, step):
            part = results[start : start + step].transpose(1, 4, 0, 3, 2)
            shocks = rng.standard_normal((part.shape[2], 2, self.periods, self.entities))
            regressors = Regressors(filters, shocks[:, :1], tests=self.tests)
            for design, own in enumerate((shocks[:, 1:], regressors.scaled(shocks[:, 1:]))):
                regressors.fit(own, room[: len(own), : own.shape[1]], part[design])
        # A variance that is a difference of sums can be rounded to just below zero.
        named = {"slope": results[..., 0], "std_errors": np.sqrt(results[..., 1:5].clip(0))}
        return named | {"h": results[..., 5:]} if self.tests else named
