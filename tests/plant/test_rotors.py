"""A turbine's rotor, and the hubs that are too low for it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio
import yaml
from support import ROOT

import geosolar
from geosolar.plant.power_curves import catalogue, load_turbine

SMALL = {"region": "Qom", "resolution": 0.1}


@pytest.mark.parametrize("name", catalogue())
def test_a_catalogued_turbine_fits_its_own_towers_and_its_curve_gives_its_rotor_away(name):
    turbine, spec = load_turbine(name), yaml.safe_load(catalogue()[name].read_text(encoding="utf-8"))
    assert turbine.rated == pytest.approx(spec["rated_power"] or 2000, rel=0.1)
    assert turbine.lowest_hub <= np.min(spec["hub_height"] or 100)
    if spec["rotor_diameter"]:
        assert turbine.rotor == spec["rotor_diameter"]
        assert replace(turbine, stated_rotor=None).rotor == pytest.approx(turbine.rotor, rel=0.08)


def test_a_users_curve_may_state_its_rotor():
    curve = pd.DataFrame({"speed": [3, 6, 11, 25], "power (kW)": [0, 1.6, 10, 10]})
    assert 5 < load_turbine(curve).rotor < 7 and load_turbine(curve).lowest_hub < 10
    assert load_turbine(curve.assign(rotor_diameter=8)).rotor == 8
    assert load_turbine(ROOT / "tests" / "reading" / "cases" / "curve.wtg").rotor == 90


def test_a_hub_too_low_keeps_its_keys_and_has_no_cost():
    row = geosolar.site("Khaf", height="10,79,80").summary.iloc[0]
    assert row[["lcoe_wind_10m_p50", "lcoe_wind_79m_p90"]].isna().all() and row["lcoe_wind_80m_p50"] > 0
    assert row["capacity_factor_10m_p50"] > 0
    assert geosolar.site("Khaf", height=40, turbine="v47").summary["lcoe_wind_40m_p50"].item() > 0


@pytest.mark.parametrize("height", ["10", "10,100"])
@pytest.mark.slow
def test_its_layer_is_written_empty_and_a_second_build_keeps_it(tmp_path, height):
    with pytest.warns(geosolar.GeosolarWarning, match="10 m is too low for a rotor of 130 m.*--height 80"):
        written = geosolar.write_map(tmp_path, layers="lcoe_wind", height=height + ",12", **SMALL)
    assert written["max"].isna().tolist() == [x != "100" for x in (height + ",12").split(",")]
    geosolar.write_map(tmp_path, layers="slope", pictures=False, **SMALL)
    with rasterio.open(tmp_path / "lcoe_wind_10m.tif") as file:
        assert file.read(1, masked=True).mask.all()
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert (
        '"lcoe_wind_10m"' in page and "hub is too low" in page and ":NaN" not in page and "[NaN" not in page
    )


@pytest.mark.slow
def test_a_screening_then_ranks_by_yield_and_the_reports_say_why(tmp_path):
    with pytest.warns(geosolar.GeosolarWarning, match="too low.*ranked by their yield"):
        result = geosolar.screen("wind", region="61,30.5,62,31.4", height=50, top=3, out=tmp_path)
    assert result.sites.filter(like="usd_mwh").isna().all(axis=None) and result.supply.empty
    assert result.sites["gwh_year_p90"].is_monotonic_decreasing and len(result.sites) == 3
    with pytest.warns(geosolar.GeosolarWarning, match="too low"):
        geosolar.site("Khaf", height=50, report=tmp_path / "site.html")
    assert all("too low" in (tmp_path / x).read_text(encoding="utf-8") for x in ("report.html", "site.html"))
