"""A pyranometer with no sunshine record corrects the map around it."""

import numpy as np
import pandas as pd
import pytest
from support import RECORDS, needs_records, run, write_raster

import geosolar

LAT, LON = 33.2, 55.0
AT = {"lat": LAT, "lon": LON}
pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")


@pytest.fixture(scope="module")
def hours():
    """Three years of the map's own weather, whose months vary as real ones do."""
    years = [
        geosolar.site(LAT, LON, vary=True, seed=seed).hours(["ghi"]).ghi.values[:, 0] for seed in range(3)
    ]
    return pd.Series(np.concatenate(years), pd.date_range("2021-01-01", periods=3 * 8760, freq="h"))


@pytest.fixture(scope="module")
def days(hours):
    return hours.resample("D").sum() / 1000


def fitted(days, **options):
    return geosolar.fit_solar(days.rename("GHI (kWh/m2)").rename_axis("date").reset_index(), **AT | options)


def tilted_over_level():
    months = geosolar.site(LAT, LON, tilt=25).monthly
    return (months["gti"] / months["ghi"]).to_numpy()


def year(lat=LAT, **options):
    return geosolar.site(lat, LON, **options).monthly.iloc[-1]


@pytest.mark.parametrize("factor", [0.9, 0.96, 1, 1.04, 1.1])
def test_its_spot_reads_within_two_percent_of_three_years(days, factor):
    fit = fitted(factor * days)
    assert fit.quality["kept"][0] == len(days)
    found = geosolar.site(LAT, LON, add_solar_stations=fit).monthly
    assert found["ghi"].iloc[-1] == pytest.approx(factor * days.mean(), rel=0.015)
    assert found["ghi"][:12].to_numpy() == pytest.approx(
        factor * days.groupby(days.index.month).mean(), rel=0.03
    )


def test_a_wide_gap_from_an_atlas_is_named(days, tmp_path):
    atlas = write_raster(
        tmp_path / "GHI.tif", np.full((20, 20), 0.86 * days.mean(), "float32"), (54, 32, 56, 34)
    )
    with pytest.warns(geosolar.GeosolarWarning, match=r"reads \+16% against the solar atlas"):
        year(solar_atlas=atlas, add_solar_stations=fitted(days))


def test_it_prevails_over_an_atlas_too(days, tmp_path):
    files = {
        name: write_raster(tmp_path / f"{layer}.tif", np.full((9, 9), 5.3, "float32"), (50, 28, 60, 40))
        for name, layer in (("solar_atlas", "GHI"), ("solar_atlas_dni", "DNI"))
    }
    fit = fitted(days * 5.8 / days.mean())
    near, far = (year(lat, add_solar_stations=fit, **files) for lat in (LAT, 28.5))
    assert near["ghi"] == pytest.approx(5.8, rel=0.015) and near["dni"] > 5.8
    assert far[["ghi", "dni"]].tolist() == pytest.approx([5.3, 5.3], rel=0.005)


@pytest.mark.slow
def test_the_correction_fades_and_the_error_grows_with_distance(days):
    fit, lats = fitted(1.1 * days), [LAT, LAT - 0.5, LAT - 1.5, LAT - 4]
    before, after = (
        pd.DataFrame([year(x, **more) for x in lats]) for more in ({}, {"add_solar_stations": fit})
    )
    moved = (after["ghi"] / before["ghi"] - 1).to_numpy()
    left = (after["ghi_sd"] / before["ghi_sd"] / (1 + moved)).to_numpy()
    assert (np.diff(moved) < 0).all() and moved[-1] < 0.002
    assert (np.diff(left) > 0).all() and 0.3 < left[0] < 0.55 and left[-1] > 0.99
    cell = geosolar.build_map(
        region="54.9,33.1,55.1,33.3", resolution=0.01, layers="ghi", add_solar_stations=fit
    )
    assert cell.ghi.interp(AT).compute().item() == pytest.approx(after["ghi"].iloc[0], rel=0.003)


@pytest.mark.parametrize("month", ["2021-01", "2022-07"])
@pytest.mark.parametrize("factor", [0.87, 1.1])
@pytest.mark.slow
def test_one_month_moves_the_map_little(days, month, factor):
    before, after = year(), year(add_solar_stations=fitted(factor * days[month]))
    assert 0 < abs(after["ghi"] / before["ghi"] - 1) < 0.01
    assert after["ghi_sd"] > 0.9 * before["ghi_sd"]


def test_beside_a_bundled_station_it_leaves_the_sunshine_alone(days):
    place = geosolar.station_table("solar").query("name == 'Yazd'").iloc[0]
    fit = fitted(days, lat=place["lat"], lon=place["lon"])
    before, after = (
        geosolar.site(place["lat"], place["lon"], **x).monthly for x in ({}, {"add_solar_stations": fit})
    )
    assert after["sunshine_fraction"].equals(before["sunshine_fraction"])
    assert not after["ghi"].equals(before["ghi"])


def test_a_bad_year_a_stuck_spell_and_a_dirty_month_are_dropped(days):
    spoiled = days.copy()
    spoiled["2023"] *= 0.85
    spoiled["2021-06"] *= 0.7
    spoiled["2022-03-05":"2022-03-24"] = 4.0
    fit = fitted(spoiled)
    assert fit.quality.iloc[0][["level", "outlier", "stuck"]].tolist() == [365, 30, 20]
    assert year(add_solar_stations=fit)["ghi"] == pytest.approx(days[:"2022"].mean(), rel=0.015)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda x: 0.7 * x, "it reads -3.% against the map"),
        (lambda x: x * 0.87 ** (x.index.year - 2021), "only 1 of 3 years"),
        (lambda x: x * tilted_over_level()[x.index.month - 1], "do not follow the seasons"),
        (lambda x: x[:9], "only 9 of its 9 days"),
    ],
    ids=["calibration", "drift", "tilted", "short"],
)
def test_a_bad_record_is_refused_with_its_cause(days, spoil, cause):
    with pytest.raises(geosolar.InputError, match=cause):
        fitted(spoil(days))


@needs_records
def test_ramsar_is_unusable_without_its_sunshine_too():
    with pytest.raises(geosolar.InputError, match="unusable: only 0 of 8 years"):
        geosolar.fit_solar(RECORDS / "daily_ramsar.csv", lat=36.9, lon=50.68, column={"sunshine": "none"})


@pytest.mark.slow
def test_a_loggers_hours_go_through_the_commands(hours, tmp_path):
    (1.08 * hours).round(1).rename("GHI (W/m2)").rename_axis("time").to_csv(tmp_path / "mast.csv")
    flags = "--lat", LAT, "--lon", LON, "--calendar", "jalali", "--report", "a.html"
    assert "Farvardin" in run("fit", "solar", "mast.csv", *flags, "--out", "t.csv", cwd=tmp_path).stdout
    found = year(add_solar_stations=tmp_path / "t.csv")
    assert found["ghi"] == pytest.approx(1.08 * 0.024 * hours.mean(), rel=0.015)
    with pytest.raises(geosolar.InputError, match="--add-solar-stations"):
        year(solar_stations=tmp_path / "t.csv")


def test_a_table_in_another_unit_is_refused():
    table = pd.DataFrame({"station": "p", **AT, "month": range(1, 13), "ghi": 20.0})
    with pytest.raises(geosolar.InputError, match="20 cannot be this month's GHI"):
        year(add_solar_stations=table)
