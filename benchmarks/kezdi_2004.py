"""Fixed-effects standard errors: CPU time for one replication of one setting.

The paper's 160 printed settings count equally: five panel sizes, two designs and sixteen pairs of
autocorrelations. Ours is timed through ``simulate``. It gives the slope, four standard errors and,
at the two sizes where the paper prints them, the h tests. The 32 settings of a size share their
normal draws, and settings with the same regressor share its cross-products. Alone, it has one pair
of autocorrelations, but still both designs, which the experiment cannot run apart.

A peer's loop draws one panel for one setting. The ``numpy`` loop gives all that we do. A library
builds one model and gives the cluster, White and conventional standard errors, since neither has
Kiefer's or the tests. A peer's time does not depend on the autocorrelations, so each size is timed
at one pair in both designs. ``draws`` is the time to draw the 2NT normal numbers of one panel, with
the same generator and no sharing; ``draws-shared`` spreads that over the settings, as we do.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from linearmodels import PanelOLS

from benchmarks.timing import Timing, compare, generator
from recomputed.core.validation import Floats
from recomputed.experiments.panel_errors import PanelErrors, autoregression_matrix
from recomputed.montecarlo import simulate

EXPERIMENTS = (
    PanelErrors(500, 10, tests=True),
    PanelErrors(50, 10, tests=True),
    PanelErrors(50, 50),
    PanelErrors(10, 50),
    PanelErrors(10, 10),
)
SETTINGS, REPLICATIONS, BLOCK_SIZE = 32, 1000, 250
RHO_U, RHO_X = 2, 3  # positions in the experiment's rhos

Fit = Callable[[Floats, Floats], list[float]]


def with_numpy(x: Floats, y: Floats, *, tests: bool) -> list[float]:
    """The slope, four standard errors and perhaps the tests, with one row for each entity."""
    entities, periods = x.shape
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    total, factor = np.vdot(x, x), periods / (periods - 1)
    slope = np.vdot(x, y) / total
    residuals = y - slope * x
    moments, omega = x * residuals, residuals.T @ residuals / entities
    scores, variance = moments.sum(axis=1), omega.trace() / (periods - 1)
    fillings = np.array(
        [
            scores @ scores,
            np.vdot(omega, x.T @ x),
            factor * np.vdot(moments, moments),
            variance * total,
        ]
    )
    results = [slope, *np.sqrt(fillings) / total]
    if tests:
        white = (moments * moments).sum(axis=1)
        terms = [(x @ omega * x).sum(axis=1), white, variance * (x * x).sum(axis=1), factor * white]
        spread = ((np.array(terms) - scores**2) ** 2).sum(axis=1)
        results += [*(fillings[[1, 2, 3, 2]] - fillings[0]) ** 2 / spread]
    return results


def with_linearmodels(x: Floats, y: Floats) -> list[float]:
    """The slope and three standard errors of panels that have one row for each entity."""
    index = pd.MultiIndex.from_product([range(length) for length in x.shape])
    panel = pd.DataFrame({"x": x.ravel(), "y": y.ravel()}, index)
    model = PanelOLS(panel["y"], panel[["x"]], entity_effects=True, check_rank=False)
    fits = [
        model.fit(cov_type="clustered", cluster_entity=True, debiased=False),
        model.fit(cov_type="robust", debiased=False),
        model.fit(debiased=False),
    ]
    return [fits[0].params.item(), *(fit.std_errors.item() for fit in fits)]


def with_statsmodels(x: Floats, y: Floats) -> list[float]:
    """The same from one least-squares fit to data that NumPy has demeaned."""
    entities, periods = x.shape
    x, y = ((values - values.mean(axis=1, keepdims=True)).ravel() for values in (x, y))
    fit = sm.OLS(y, x, hasconst=False).fit()
    groups = np.repeat(np.arange(entities), periods)
    cluster = fit.get_robustcov_results("cluster", groups=groups, use_correction=False)
    return [
        fit.params[0],
        cluster.bse[0],
        fit.HC0_se[0] * np.sqrt(periods / (periods - 1)),
        fit.bse[0] * np.sqrt(fit.df_resid / (entities * (periods - 1))),
    ]


def peer_loop(fit: Fit, experiment: PanelErrors, designs: list[int]) -> list[list[float]]:
    """Draw and fit one panel for each of ``designs``."""
    rng, periods = generator(), experiment.periods
    to_x, to_u = (autoregression_matrix(experiment.rhos[i], periods) for i in (RHO_X, RHO_U))
    results = []
    for design in designs:
        shocks = rng.standard_normal((2, periods, experiment.entities))
        x = to_x @ shocks[0]
        u = to_u @ (np.sqrt(0.5 + 0.5 * x**2) * shocks[1] if design else shocks[1])
        results.append(fit(x.T, u.T))
    return results


def check() -> None:
    """Fail unless the peers give our results."""
    for experiment in EXPERIMENTS:
        columns = [
            np.atleast_3d(v[:, :, RHO_U, RHO_X]) for v in experiment(generator(), 2).values()
        ]
        ours = np.concatenate(columns, axis=-1)[[0, 1], [0, 1]]
        loop = peer_loop(partial(with_numpy, tests=experiment.tests), experiment, [0, 1])
        np.testing.assert_allclose(loop, ours, rtol=1e-9)
        for fit in (with_linearmodels, with_statsmodels):
            theirs = peer_loop(fit, experiment, [0, 1])
            np.testing.assert_allclose(theirs, ours[:, [0, 1, 3, 4]], rtol=1e-9)


def measure() -> list[Timing]:
    """Check that the peers agree with us, then time everyone."""
    check()
    alone = [replace(one, rhos=(one.rhos[RHO_U],)) for one in EXPERIMENTS]

    def run(experiments: Sequence[PanelErrors], replications: int) -> None:
        for experiment in experiments:
            simulate(experiment, replications=replications, seed=0, block_size=BLOCK_SIZE)

    def numpy_loop() -> None:
        for one in EXPERIMENTS:
            peer_loop(partial(with_numpy, tests=one.tests), one, [0, 1] * 250)

    def library_loop(fit: Fit, pairs: int) -> None:
        for experiment in EXPERIMENTS:
            peer_loop(fit, experiment, [0, 1] * pairs)

    def draw() -> None:
        for experiment in EXPERIMENTS:
            generator().standard_normal((100, 2, experiment.periods, experiment.entities))

    sides = {
        "ours": (partial(run, EXPERIMENTS, REPLICATIONS), REPLICATIONS * SETTINGS),
        "alone": (partial(run, alone, 1000), 1000 * 2),
        "numpy": (numpy_loop, 500),
        "linearmodels": (partial(library_loop, with_linearmodels, 1), 2),
        "statsmodels": (partial(library_loop, with_statsmodels, 50), 100),
        "draws": (draw, 100),
        "draws-shared": (draw, 100 * SETTINGS),
    }
    sizes = len(EXPERIMENTS)
    return compare("kezdi-2004", {name: (work, n * sizes) for name, (work, n) in sides.items()})
