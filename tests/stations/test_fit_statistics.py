"""The errors, scores and shares that the fits state, each worked out another way."""

import numpy as np
import pandas as pd
import pytest
from support import wind_reports

import geosolar
from geosolar.stations.angstrom_fit import AngstromLine, fit_line, scores, shrink

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
HERE = {"lat": 34.4, "lon": 60.4, "elevation": 900}


def test_years_with_lines_of_their_own_give_the_standard_error_of_the_mean_of_those_lines():
    """Where all years have the same sunshine, the pooled line is the mean of theirs, and its covariance
    is their sample covariance over their number: Fama and MacBeth (1973)."""
    s, lines = np.linspace(0.1, 0.9, 200), np.array([[0.25, 0.5], [0.3, 0.48], [0.22, 0.46], [0.27, 0.55]])
    years = [pd.DataFrame({"s": s, "k": a + b * s, "year": year}) for year, (a, b) in enumerate(lines)]
    found = fit_line(pd.concat(years))
    np.testing.assert_allclose(found.coefficients, lines.mean(axis=0))
    np.testing.assert_allclose(found.covariance, np.cov(lines.T) / len(lines), rtol=1e-6)


def test_equally_sure_lines_shrink_by_the_share_of_their_scatter_that_is_error():
    """With errors E and a sample covariance S, empirical Bayes with the moment estimate of the prior has the
    closed form mean + (I - E S⁻¹)(x - mean)."""
    own = np.random.default_rng(0).normal([0.28, 0.47], [0.04, 0.05], (30, 2))
    error = np.array([[0.015**2, -1e-4], [-1e-4, 0.02**2]])
    gain, mean = np.eye(2) - error @ np.linalg.inv(np.cov(own.T)), own.mean(axis=0)
    found = shrink([AngstromLine(line, error) for line in own])
    np.testing.assert_allclose([x.coefficients for x in found], mean + (own - mean) @ gain.T, atol=1e-5)
    np.testing.assert_allclose(found[0].covariance, gain @ error, rtol=1e-3)


def test_a_model_that_estimates_too_much_has_a_positive_bias():
    """By hand, from errors of 1, -1 and 3. MBE is estimated less measured (docs/reference/methods.md)."""
    found = scores(np.array([3.0, 3.0, 9.0]), np.array([2.0, 4.0, 6.0]))
    expected = {"mbe": 1, "rmse": np.sqrt(11 / 3), "relative_error_pct": 125 / 3, "r": np.sqrt(3) / 2}
    assert found == pytest.approx(expected)


def test_windy_months_weigh_more_in_the_error_of_the_years_mean_speed():
    """By Monte Carlo, with the months' stated errors, which correlate by 0.11 (docs/reference/methods.md)."""
    reports = wind_reports(c=2.5, years=1)
    reports.loc[reports["time"].dt.month.isin([6, 7, 8]), "speed_ms"] *= 4
    fit = geosolar.fit_wind(reports, **HERE)
    draws = np.random.default_rng(0).multivariate_normal(np.zeros(12), 0.11 + 0.89 * np.eye(12), 100_000)
    years = np.exp(draws * fit.table["speed_error"].to_numpy()) @ fit.table["mean_speed"].to_numpy()
    assert fit.levels["speed_error"].item() == pytest.approx(np.log(years).std(), rel=0.02)


def test_the_histograms_curves_leave_out_the_calms_as_its_bars_do():
    """The reports are drawn with 40% of calms, so all other classes together hold 60%."""
    histogram = geosolar.fit_wind(wind_reports(calm=0.4, years=2), **HERE).histogram
    np.testing.assert_allclose(histogram[["observed", "energy", "mle", "lsq"]].sum(), 0.6, atol=0.02)
