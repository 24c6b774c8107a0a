from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from recomputed.experiments.panel_errors import PanelErrors, autoregression_matrix
from recomputed.methods.panels.within_estimator import COVARIANCES, covariance_test, within

MODEL = {"y": "y", "x": ["x"], "entity": "unit", "time": "t"}


def recursion(shocks, rho):
    series = shocks.copy()
    for t in range(1, len(series)):
        series[t] = rho * series[t - 1] + np.sqrt(1 - rho**2) * shocks[t]
    return series


@pytest.mark.parametrize("rho", [-0.5, 0, 0.9])
def test_the_autoregression_is_stationary(rho):
    matrix = autoregression_matrix(rho, 6)
    assert_allclose(matrix @ matrix.T, toeplitz(float(rho) ** np.arange(6)))


@pytest.mark.parametrize(("entities", "periods"), [(2000, 10), (10, 50), (12, 7), (800, 50)])
def test_every_setting_equals_a_plain_replication(entities, periods):
    # The large panels need several passes, and the last has too many products to tabulate.
    experiment = PanelErrors(entities, periods, rhos=(0.0, 0.9), tests=True)
    fast = experiment(np.random.default_rng(1), 3)
    first, second = np.random.default_rng(1).standard_normal((3, 2, periods, entities))[2]
    t, unit = np.indices((periods, entities)).reshape(2, -1)
    for design, row, column in product(range(2), repeat=3):
        x = recursion(first, experiment.rhos[column])
        u = recursion(second * np.sqrt((1 + x**2) / 2 if design else 1), experiment.rhos[row])
        panel = pd.DataFrame({"x": x.ravel(), "y": u.ravel(), "t": t, "unit": unit})
        fits = [within(panel, **MODEL, cov=cov) for cov in COVARIANCES]
        tests = [covariance_test(panel, **MODEL, cov=cov) for cov in COVARIANCES[1:]]
        tests.append(covariance_test(panel, **MODEL, cov="white", scale_variance=True))
        at = 2, design, row, column
        assert_allclose(fast["slope"][at], fits[0].params["x"])
        assert_allclose(fast["std_errors"][at], [fit.std_errors["x"] for fit in fits])
        assert_allclose(fast["h"][at], [test.statistic for test in tests])


@pytest.mark.parametrize("rhos", [(0.0, 0.5), (0.5, 0.0, -0.3), (0.0,)])
@pytest.mark.parametrize("size", [(9, 4), (4, 9), (30, 25), (10, 50)])
def test_asking_for_the_tests_changes_nothing_else(size, rhos):
    plain, tested = (
        PanelErrors(*size, rhos, tests)(np.random.default_rng(0), 5) for tests in (False, True)
    )
    assert_allclose(plain["std_errors"], tested["std_errors"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 5), "entities"),
        ((5, 1), "periods"),
        ((5, 2, (0,), True), "periods"),
        ((5, 5, (1,)), "rhos"),
    ],
)
def test_bad_designs_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        PanelErrors(*arguments)
