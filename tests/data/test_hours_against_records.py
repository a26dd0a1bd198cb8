"""The synthetic hours against records that they were not fitted to: the figures of data/README.md."""

import check_hours
import numpy as np
import pytest
import weather
from support import RECORDS, REFERENCE, SOURCES, needs_records

from geosolar.resource.weather_model import Draw, bundled_model

pytestmark = [needs_records, pytest.mark.slow]


def test_days_correlate_as_the_records_even_years_do():
    table = check_hours.correlations(RECORDS, Draw())
    assert len(check_hours.headline(table)) == 24
    np.testing.assert_allclose(table["hours"], table["records"], atol=0.1)


def test_points_a_kilometre_apart_have_the_same_weather():
    assert check_hours.neighbours(RECORDS, 1).min() > 0.97


def test_the_longest_spells_lie_within_the_real_years_at_nine_stations_in_ten():
    spells = check_hours.spells(RECORDS, [Draw()])
    assert (spells.loc["first"] >= 0.9).all() and (spells.loc["stations"] > 60).all()


def test_zabols_summer_wind_peaks_when_the_real_one_does():
    peaks = check_hours.zabol(RECORDS)
    assert abs(peaks["wind_speed_10m"] - peaks["records"]) <= 2


def test_wind_aloft_lasts_and_ramps_as_real_wind_does():
    ours, real = check_hours.ramps_at_stations(RECORDS), check_hours.real_ramps(REFERENCE)
    assert ours["autocorrelation"].min() >= 0.9 and ours["jumps"].max() <= real["jumps"].max()
    assert ours.median().drop("speed").between(real.min().drop("speed"), real.max().drop("speed")).all()


def test_the_daily_cycle_aloft_beats_none_and_the_grounds():
    errors = check_hours.cycle_aloft(REFERENCE)
    assert errors["the model"] < 0.7 * errors.drop("the model").min()


def test_humidity_is_the_stations():
    assert check_hours.humidity(RECORDS)["at the stations"] < 3


def test_the_bundled_field_comes_from_this_code():
    def flat(value):
        parts = value.values() if isinstance(value, dict) else value
        return [x for part in parts for x in flat(part)] if isinstance(value, dict | list) else [value]

    np.testing.assert_allclose(
        flat(weather.model(SOURCES)), flat(bundled_model().numbers), rtol=0.05, atol=0.02
    )
