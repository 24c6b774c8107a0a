import numpy as np
import pandas as pd
import pytest
from scipy import stats

from recomputed import Printed, compare, monte_carlo, propagate


def column(texts):
    return Printed(pd.DataFrame({"Value": texts}, dtype=str))


def tolerance(printed, estimate):
    return float(compare(printed, estimate).to_frame()["tolerance"].iloc[0])


def total(table):
    return {0: table["Value"].sum()}


def test_few_inputs_get_the_worst_case():
    assert tolerance(column(["3.0"]), propagate(total, column(["1.0", "2.0"]))) == 0.15


def test_many_inputs_get_the_spread_of_uniform_errors():
    allowance = stats.norm.isf(0.005) * np.sqrt(100) * stats.uniform(scale=0.1).std()
    found = tolerance(column(["100.0"]), propagate(total, column(["1.0"] * 100)))
    assert found == pytest.approx(0.05 + allowance, abs=0.001)


def test_exact_inputs_add_nothing_and_coarse_ones_add_more():
    counts = column(["100", "200"])
    assert propagate(total, counts.exact()).bound.item() == 0
    assert propagate(total, counts.rounded_to(100, rows=[0])).bound.item() == 50.5


def test_a_result_that_rounding_can_destroy_is_refused():
    with pytest.raises(ValueError, match="not finite"):
        propagate(lambda table: table.where(table >= 0), column(["0.0"]))


def test_correct_simulated_tables_rarely_raise_an_alarm_and_biased_ones_do():
    rng = np.random.default_rng(0)

    def alarms(bias):
        theirs, ours = rng.normal(0, 3, 20), rng.normal(bias, 4, 20)
        printed = column([f"{value:.3f}" for value in theirs])
        return compare(printed, monte_carlo(pd.Series(ours), ours=4, theirs=3)).counts["match"] < 20

    assert sum(alarms(0) for _ in range(300)) <= stats.binom.isf(0.001, 300, 0.01)
    assert all(alarms(20) for _ in range(10))


def test_standard_errors_are_matched_to_values_by_label():
    values = pd.DataFrame({"a": [1.0, 2.0], "b": [3.0, None]}, ["x", "y"])
    shuffled = (3 * values).iloc[::-1, ::-1]
    pd.testing.assert_frame_equal(
        monte_carlo(values, ours=shuffled, theirs=4 * values).sd, 5 * values
    )


def test_every_simulated_value_needs_its_standard_error():
    with pytest.raises(ValueError, match="ours must give"):
        monte_carlo({"a": 1, "b": 2}, ours={"a": 0.1}, theirs=0)
