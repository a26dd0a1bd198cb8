"""`plant` and `hybrid` judge the user's weather by the place whose hours they take."""

import pandas as pd
import pytest

import geosolar

KHAF, ZABOL = (34.57, 60.14), (31.03, 61.49)
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")]


@pytest.fixture(scope="module")
def hours(tmp_path_factory):
    geosolar.site(*ZABOL, hourly=(path := tmp_path_factory.mktemp("hours") / "hours.csv"))
    return pd.read_csv(path)[["time", "ghi", "dni", "wind_speed_100m"]]


@pytest.mark.parametrize("windless", ["a", "z"])
def test_a_farm_needs_wind_at_its_own_place_in_the_file(hours, windless):
    places = {
        "m": hours.assign(site="m", lat=ZABOL[0], lon=ZABOL[1]),
        windless: hours.assign(site=windless, lat=KHAF[0], lon=KHAF[1], wind_speed_100m=float("nan")),
    }
    both = pd.concat([places[name] for name in sorted(places)], ignore_index=True)
    alone, beside = (geosolar.plant("wind", *ZABOL, capacity_mw=3.4, weather=x) for x in (hours, both))
    assert beside.summary["net_mwh_p50"] == pytest.approx(alone.summary["net_mwh_p50"])
    with pytest.raises(geosolar.InputError, match=f"no wind speed at '{windless}'"):
        geosolar.plant("wind", *KHAF, capacity_mw=3.4, weather=both)


def test_the_maps_wind_is_at_p50_and_warned_of_wherever_it_stands_in(hours):
    def wind(**options):
        result = geosolar.hybrid(*ZABOL, cover=50, **options)
        return result.sites["wind_cf"].item(), "gap wind" in " ".join(result.summary["warnings"])

    p50, warned = wind()
    assert warned and not wind(without="wind")[1]
    assert wind(weather=hours, scale_weather=True) == (pytest.approx(p50, rel=0.005), True)
    assert wind(weather=hours.drop(columns="wind_speed_100m")) == (pytest.approx(p50, rel=0.005), True)
    as_given, warned = wind(weather=hours)
    assert as_given > 1.005 * p50 and not warned
