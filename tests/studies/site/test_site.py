import json

import numpy as np
import pandas as pd
import pytest
from support import run, value_at

import geosolar
from geosolar.land.grid import Grid
from geosolar.output.site_files import site_objects
from geosolar.studies.site import sites as site_module


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tilt": "optimal", "units": "MJ", "resolution": 1 / 120},
        {"mount": "tracker", "calendar": "jalali"},
    ],
    ids=str,
)
def test_a_site_equals_the_raster_at_a_cells_centre(tmp_path, options):
    geosolar.write_map(
        tmp_path, month="6,annual", layers="all", region="51,35,52,36", pictures=False, **options
    )
    grid = Grid.covering((51, 35, 52, 36), options.get("resolution", 1 / 60))
    lat, lon = grid.lat[2, 0], grid.lon[0, 1]
    site = geosolar.site(lat, lon, **{name: value for name, value in options.items() if name != "resolution"})
    for _, row in site.monthly.iloc[[5, 12]].iterrows():
        for name in set(site.units) - {"direct", "day_length"}:
            assert row[name] == pytest.approx(
                value_at(tmp_path / f"{name}_{row['period']}.tif", lat, lon), rel=1e-4, abs=1e-6
            ), name
    assert site.summary["elevation_m"].item() == pytest.approx(
        value_at(tmp_path / "elevation.tif", lat, lon), rel=1e-4, abs=1e-6
    )


def test_hours_add_up_to_the_day_and_the_clock_is_irans():
    site = geosolar.site("Tehran")
    columns = ["ghi", "dni", "dif", "gti"]
    daily = site.hourly.groupby("period")[columns].sum() / 1000
    pd.testing.assert_frame_equal(
        daily, site.monthly.set_index("period")[columns][:12], rtol=1e-3, check_dtype=False
    )
    # Almanacs give 04:49 and 19:22 in mid-June, with some five minutes of refraction at each end.
    june = site.monthly.iloc[5]
    assert "04:52" <= june["sunrise"] <= "04:58" and "19:13" <= june["sunset"] <= "19:19"
    assert june["optimal_tilt"] < 10 < 55 < site.monthly["optimal_tilt"][11]


@pytest.mark.parametrize(
    ("place", "province"),
    [
        (["يزد"], "Yazd"),
        (["Bandar", "Abbas"], "Hormozgan"),
        (["ساوه"], "Markazi"),
        (["۳۱٫۰۹", "61°32'E"], "Sistan and Baluchestan"),
        (["Kish Island"], "Hormozgan"),
    ],
)
def test_places_by_name_or_position(place, province):
    assert geosolar.site(*place).summary["province"].item() == province


@pytest.mark.slow
def test_points_as_json_and_csv(tmp_path):
    (tmp_path / "p.csv").write_text("نام;عرض;طول\n=A;31,09;61,54\n=A;37,2;49,6\n", encoding="utf-8")
    zabol, rasht = json.loads(
        run("site", "--points", tmp_path / "p.csv", "--json", "--out", tmp_path / "out.csv").stdout
    )
    assert (zabol["rose"]["name"], zabol["rose"]["prevailing_deg"], rasht["climate_zone"]) == (
        "Zabol",
        330,
        5,
    )
    assert all(
        zabol[f"{name}_p90"] < zabol[f"{name}_p50"]
        for name in ("ghi", "pvout", "capacity_factor_100m", "wind_speed_10m")
    )
    assert (len(zabol["monthly"]), len(zabol["hourly"])) == (13, 288)
    assert pd.read_csv(tmp_path / "out.csv")["site"].value_counts().to_dict() == {"'=A": 13, "'=A (2)": 13}


def test_a_site_builds_no_grid(monkeypatch):
    monkeypatch.delattr(Grid, "covering")
    assert geosolar.site(32, 54).summary["ghi_p50"].item() > 5


@pytest.mark.parametrize(
    ("place", "options", "message"),
    [
        ((48.85, 2.35), {}, "outside the region"),
        ((27.0, 51.5), {}, "outside the region"),
        ((54.3, 31.9), {}, "swapped"),
        ((3530000, 244000), {}, "UTM"),
        (("Yazd",), {"region": "Gilan"}, r"outside the region \(Gilan"),
        (("Yasd",), {}, "Did you mean Yazd"),
        ((31.9,), {}, "longitude"),
        ((), {}, "--points"),
    ],
)
def test_a_wrong_place_gets_a_clear_message(place, options, message):
    with pytest.raises(geosolar.OptionError, match=message):
        geosolar.site(*place, **options)


def test_the_table_of_errors_adds_up_to_each_p90():
    sites = geosolar.site([31.9, 37.27], [54.35, 49.59])
    for _, row in sites.summary.iterrows():
        for name, table in sites.errors[sites.errors["site"] == row["site"]].groupby("quantity"):
            errors = table.set_index("source")[["long_term", "one_year"]]
            whole = errors.loc["total"].to_numpy()
            np.testing.assert_allclose(np.linalg.norm(errors.drop("total"), axis=0), whole, rtol=0.02)
            shares = np.exp(-1.2816 * whole) if "wind" in name else 1 - 1.2816 * whole
            found = [row[f"{name}_{level}"] / row[f"{name}_p50"] for level in ("p90", "p90_1yr")]
            np.testing.assert_allclose(found, shares, rtol=1e-5)
            assert 0.015 < errors.loc["year_to_year", "one_year"] < 0.07
        assert 0.75 < row["capacity_factor_100m_p90_1yr"] / row["capacity_factor_100m_p90"] < 0.99
    assert {"tilt_model", "module_rating", "wind_map"} <= set(sites.errors["source"])


def test_the_report_keeps_costs_out_of_the_table_of_speeds(tmp_path):
    geosolar.site(34.57, 60.14, report=tmp_path / "site.html")
    page = (tmp_path / "site.html").read_text(encoding="utf-8")
    assert (
        page.count("Wind USD/MWh at 100 m P50") == 1
        and "P90 in one year" in page
        and "The horizon takes" in page
    )


def test_dust_follows_aridity():
    def diffuse_share(place, model):
        year = geosolar.site(*place, diffuse=model).monthly.iloc[-1]
        return year["dif"] / year["ghi"]

    lut, caspian = (
        diffuse_share(x, "iran") - diffuse_share(x, "erbs") for x in ((30.8, 58.5), (37.27, 49.59))
    )
    assert lut > caspian + 0.07


def test_many_sites_are_written_in_pieces_that_make_the_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(site_module, "AT_ONCE", 2)
    points = pd.DataFrame(
        {"name": ['a "b"', "یزد", "c\u2028", "d", "e"], "lat": [30, 31, 32, 33, 34], "lon": 55}
    )
    sites = geosolar.site(points=points, month="6,7", out=tmp_path / "out.csv")
    written = pd.read_csv(tmp_path / "out.csv")
    assert list(written["site"]) == list(sites.monthly["site"])
    np.testing.assert_allclose(written["pvout"], sites.monthly["pvout"], rtol=1e-6)
    objects = [json.loads(line) for line in site_objects(sites)]
    for name in ("monthly", "hourly", "stations", "errors"):
        rows = pd.DataFrame([{"site": found["site"], **row} for found in objects for row in found[name]])
        pd.testing.assert_frame_equal(rows, getattr(sites, name), check_dtype=False, rtol=1e-5, atol=1e-3)
