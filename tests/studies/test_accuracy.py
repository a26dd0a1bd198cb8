"""The bundled map against stations left out, the outside atlases and the papers."""

import numpy as np
import pandas as pd
import pytest
from support import PUBLISHED, RECORDS, REFERENCE, needs_records

import geosolar
from geosolar.core.periods import GREGORIAN, YEAR
from geosolar.maps.bands import Band, evaluate_points


def test_leave_one_out_errors_and_their_intervals():
    found = geosolar.validate().summary["leave_one_out"]
    assert found["sunshine"]["rmse"] <= 0.40 and found["wind_speed"]["rmse"] <= 0.84
    assert all(0.85 <= field["coverage_90"] <= 0.95 for field in found.values())


@needs_records
def test_ghi_and_dni_against_the_global_solar_atlas():
    found = geosolar.validate(REFERENCE / "solar_atlas_at_stations.csv").summary["reference"]
    assert (
        found["ghi"]["points"] == 76
        and found["ghi"]["rmse_pct"] <= 3.2
        and abs(found["ghi"]["bias_pct"]) <= 2
    )
    assert found["dni"]["rmse_pct"] <= 6


@needs_records
def test_a_wind_atlas_lowers_the_error_and_sets_the_mean_at_its_height():
    atlas = REFERENCE / "wind_atlas_mean.tif"
    found = geosolar.validate(atlas, wind_atlas=atlas).summary
    assert found["leave_one_out"]["wind_speed"]["rmse"] <= 0.79
    assert found["reference"]["wind_speed_100m"]["rmse_pct"] < 0.01


def test_the_map_keeps_what_stations_saw(scenario):
    assert evaluate_points(
        scenario, [Band("wind_speed", GREGORIAN[6], 10)], [31.0886], [61.543]
    ).item() == pytest.approx(9.8, rel=0.1)
    rasht, yazd = evaluate_points(scenario, [Band("ghi", YEAR)], [37.28, 31.9], [49.59, 54.35])[0]
    assert rasht < 0.75 * yazd


def test_ahvaz_matches_the_atlas_figures_that_its_paper_prints():
    site = geosolar.site(31.32, 48.67)
    ghi, dni, dif = 365 * site.monthly.iloc[-1][["ghi", "dni", "dif"]]
    assert ghi == pytest.approx(1983, rel=0.03) and (dni, dif) == pytest.approx((1804, 806), rel=0.05)
    published = pd.read_csv(PUBLISHED / "ahvaz_hourly_dni_wh_m2.csv", index_col=0).to_numpy()
    ours = site.hourly.pivot(index="hour", columns="period", values="dni").to_numpy()
    ours = (ours + np.roll(ours, -1, axis=0)) / 2  # the paper's clock is UTC+3
    assert np.corrcoef(ours.ravel(), published.ravel())[0, 1] > 0.97


def test_irans_means_against_the_world_banks():
    layers = geosolar.build_map(layers="ghi,pvout", resolution=0.2)
    means = layers.weighted(np.cos(np.radians(layers.lat))).mean().compute()
    assert means.ghi.item() == pytest.approx(5.52, rel=0.03) and means.pvout.item() == pytest.approx(
        4.92, rel=0.05
    )


@needs_records
def test_air_density_against_the_normals(scenario):
    normals = pd.read_csv(RECORDS / "normals_1991_2020.csv").groupby("wmo_id").mean(numeric_only=True)
    measured = (
        100
        * (normals["station_pressure_hpa"] - 0.378 * normals["vapour_pressure_hpa"])
        / (287.05 * (normals["tmean_c"] + 273.15))
    )
    ours = pd.Series(
        evaluate_points(
            scenario, [Band("air_density", YEAR)], normals["lat"].to_numpy(), normals["lon"].to_numpy()
        )[0],
        normals.index,
    )
    assert ours[40800] == pytest.approx(1.01, abs=0.01)  # Isfahan
    assert np.sqrt(((ours / measured - 1) ** 2).mean()) < 0.01
