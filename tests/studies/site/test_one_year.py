"""What the variation between years does to a site's yields."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import monthly_rows

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
HERE = (34.0, 54.0)
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365


def test_ghi_varies_between_years_by_what_0_029_more_sunshine_would_add():
    """A finite difference of the map, by the stations' deviation in docs/reference/methods.md."""
    places = [("A", 30, 52), ("B", 33, 50), ("C", 35, 57)]
    usual, sunnier = (
        geosolar.site(*HERE, solar_stations=monthly_rows(places, sunshine_fraction=s, a=0.3, b=0.4))
        for s in (0.6, 0.629)
    )
    stated = usual.errors.set_index(["quantity", "source"])["one_year"]["ghi", "year_to_year"]
    gain = sunnier.summary["ghi_p50"].item() / usual.summary["ghi_p50"].item() - 1
    assert stated == pytest.approx(gain, rel=1e-3)


def test_one_years_p90_capacity_factor_is_that_of_one_years_p90_wind():
    """A power curve that is a step at 6 m/s yields the share of the time above that, which SciPy gives."""
    curve = pd.DataFrame({"speed": [5.99, 6.01, 15, 25], "power": [0, 1000, 1000, 1000]})
    site = geosolar.site(*HERE, height=100, turbine=curve)
    summary, months = site.summary.iloc[0], site.monthly[:12]
    share = summary["wind_speed_100m_p90_1yr"] / site.monthly["wind_speed_100m"].iloc[-1]
    scale = months["weibull_c_100m"] * share * np.cbrt(months["air_density"] / 1.225)
    winds = stats.weibull_min(months["weibull_k_100m"], scale=scale)
    expected = DAYS @ ((1 - months["calm_fraction_100m"]) * (winds.cdf(25) - winds.cdf(6)))
    assert summary["capacity_factor_100m_p90_1yr"] == pytest.approx(expected, rel=0.01)
