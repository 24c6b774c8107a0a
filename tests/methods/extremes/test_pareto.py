from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from recomputed.experiments.pareto import Design
from recomputed.methods.extremes.pareto import Pareto, by_likelihood, by_lmoments, by_moments

FITS = [by_moments, by_lmoments, by_likelihood]


def draw(shape, size):
    return stats.genpareto.rvs(-shape, 3, 2, size, random_state=np.random.default_rng(0))


@pytest.mark.parametrize("shape", [-0.4, 0, 0.4])
def test_the_shape_has_the_opposite_sign_to_scipys(shape):
    assert Pareto(3, 2, shape).quantile(0.9) == pytest.approx(
        stats.genpareto.ppf(0.9, -shape, 3, 2)
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_moments_are_matched(sign):
    x = sign * draw(-0.1, 60)
    fit = by_moments(x)
    implied = stats.genpareto.stats(-fit.shape, fit.location, fit.scale, moments="mvs")
    assert implied == pytest.approx((x.mean(), x.var(ddof=1), stats.skew(x)))


def test_lmoments_are_matched():
    x = draw(-0.3, 60)
    location, scale, k = astuple(by_lmoments(x))
    implied = location + scale / (1 + k), scale / (1 + k) / (2 + k), (1 - k) / (3 + k)
    assert implied == pytest.approx(stats.lmoment(x, [1, 2, 3]))


@pytest.mark.parametrize(("shape", "size"), [(-3, 200), (-0.4, 20), (0, 100), (0.8, 3000)])
@pytest.mark.parametrize("location", [None, 3])
def test_likelihood_agrees_with_scipy(shape, size, location):
    x = np.sort(draw(shape, size))
    excess = x[1:] - x[0] if location is None else x - location
    search = partial(optimize.fmin, xtol=1e-10, ftol=1e-10)
    c, _, scale = stats.genpareto.fit(excess, -shape, floc=0, scale=2.1, optimizer=search)
    fit = by_likelihood(x, location=location)
    assert (fit.scale, fit.shape) == pytest.approx((scale, -c), abs=1e-5)


@pytest.mark.parametrize("shape", [-3.0, -0.005, 0.45])
def test_likelihood_where_a_product_of_its_factors_would_fail(shape):
    # So many factors overflow or underflow, and near the exponential they cancel.
    values = stats.genpareto.rvs(-shape, size=20_000, random_state=1)
    fit = by_likelihood(values, location=0)
    ratio = fit.shape / fit.scale
    assert fit.shape == pytest.approx(-np.log1p(-ratio * values).mean(), rel=1e-9)
    assert np.mean(1 / (1 - ratio * values)) == pytest.approx(1 / (1 - fit.shape), rel=1e-9)
    assert fit.shape == pytest.approx(-stats.genpareto.fit(values, floc=0)[0], abs=1e-3)


def test_likelihood_at_exactly_the_exponential():
    # The exponential is stationary if the mean square is twice the squared mean.
    x = np.array([1, 1, 1, 3 + np.sqrt(12)])
    assert astuple(by_likelihood(x, location=0)) == pytest.approx((0, x.mean(), 0), abs=1e-6)


def test_a_likelihood_without_a_peak_gives_the_uniform():
    assert astuple(by_likelihood([1, 7, 8, 9, 10])) == (1, 9, 1)


@pytest.mark.parametrize("fit", FITS)
class TestEveryFit:
    def test_a_batch_equals_its_samples_one_by_one(self, fit):
        samples = draw(0.4, (3, 10, 20))
        single = [[astuple(fit(x)) for x in group] for group in samples]
        np.testing.assert_allclose(np.dstack(astuple(fit(samples))), single, atol=1e-8)

    @given(order=st.permutations(range(25)), unit=st.sampled_from([1e-9, 1.0, 1e9]))
    def test_order_shift_and_units(self, fit, order, unit):
        x = draw(-0.2, 25)
        base, other = fit(x), fit(unit * (x[order] + 50))
        restored = other.location / unit - 50, other.scale / unit, other.shape
        assert restored == pytest.approx(astuple(base))

    @pytest.mark.parametrize(
        ("values", "message"),
        [
            ([], "empty"),
            ([1, 2], "at least 3"),
            ([4, 4, 4], "all equal"),
            ([1, 2, np.nan], "missing"),
        ],
    )
    def test_bad_values(self, fit, values, message):
        with pytest.raises(ValueError, match=f"values .*{message}"):
            fit(values)


def test_degenerate_samples_and_bad_locations():
    with pytest.raises(ValueError, match="all values but one"):
        by_lmoments([0, 0, 0, 5])
    with pytest.raises(ValueError, match="ties at the location"):
        by_likelihood([0] * 30 + [1, 50, 1000])
    with pytest.raises(ValueError, match="location must not exceed"):
        by_likelihood([1, 2, 3], location=2)
    with pytest.raises(ValueError, match="location must be one number"):
        by_likelihood([1, 2, 3], location=[0, 0])


def test_the_design_draws_from_each_shape():
    design = Design(sizes=(2000,))
    for shape, x in zip(design.shapes, design.draw(np.random.default_rng(0), 1)[0][0], strict=True):
        assert stats.kstest(x, stats.genpareto(-shape).cdf).pvalue > 0.001


@pytest.mark.parametrize("location", [0.3, 0.1 + 0.2])
def test_values_at_the_location_up_to_rounding_give_no_false_peak(location):
    tail = 0.3 - np.log(np.arange(0.5, 20) / 20)
    exact = by_likelihood([0.3] * 3 + [*tail], location=0.3)
    blurred = by_likelihood([0.1 + 0.2] * 3 + [*tail], location=location)
    assert astuple(blurred) == pytest.approx(astuple(exact))


def test_locations_are_matched_to_samples_by_label():
    peaks = pd.DataFrame([[1, 2, 3, 5, 9, 30], [11, 12, 13, 15, 19, 40]], ["a", "b"])
    fit = by_likelihood(peaks, location=pd.Series({"b": 10, "a": 0}))
    assert fit.location.tolist() == [0, 10]
    assert fit.scale[0] == pytest.approx(fit.scale[1])
