"""`site`, the layers and `screen` price one plant in one way. The grid and the roads are synthetic."""

import json
import tomllib
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import run

import geosolar
from geosolar.plant import cost_tables
from geosolar.studies.screen.rules import default_text

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
BOXES = {"solar": (52.0, 35.5, 52.6, 35.9), "wind": (59.9, 34.3, 60.3, 34.7)}  # both have mountains
PLANT_KEYS = [key for key in cost_tables.defaults() if not key.startswith("battery_")]  # those: test_hybrid
LINES = [shapely.LineString([(lon, 33), (lon, 37)]) for lon in (51.8, 59.7)]
NETWORKS = {
    "grid": gpd.GeoDataFrame({"kv": [230, 230]}, geometry=LINES, crs=4326),
    "roads": shapely.MultiLineString([[(lon, 33), (lon, 37)] for lon in (51.9, 59.8)]),
}


def answers(technology, top=1, **options):
    """Each parcel's cost by `screen`, by `site` at its centre, and in the layer there."""
    options = {"height": 100, "region": BOXES[technology], **options}
    parcels = geosolar.screen(technology, top=top, spacing_km=1, **options).sites
    sites = geosolar.site(parcels["lat"], parcels["lon"], month="annual", **options).summary
    layer = geosolar.build_map(layers=f"lcoe_{technology}", resolution="30arcsec", **options)
    cells = layer[f"lcoe_{technology}"].squeeze().compute()
    mapped = [cells.sel(lat=x.lat, lon=x.lon, method="nearest").item() for x in parcels.itertuples()]
    return parcels, sites.rename(columns=lambda name: name.replace("_100m", "")), np.array(mapped)


@pytest.mark.parametrize("technology", BOXES)
@pytest.mark.parametrize("networks", [{}, NETWORKS], ids=["no grid", "grid"])
def test_all_three_agree_at_a_parcels_centre_at_the_gate_and_connected(technology, networks):
    parcels, sites, mapped = answers(technology, top=4, capacity_mw=30, **networks)
    gate, connected = parcels["lcoe_gate_usd_mwh"], parcels["lcoe_usd_mwh"]
    assert len(parcels) == 4 and (connected > 1.03 * gate).all()
    np.testing.assert_allclose(sites[f"lcoe_{technology}_gate_p50"], gate, rtol=1e-5)
    np.testing.assert_allclose(sites[f"lcoe_{technology}_connected_p50"], connected, rtol=1e-5)
    for cost in (sites[f"lcoe_{technology}_p50"], mapped):
        np.testing.assert_allclose(cost, connected if networks else gate, rtol=1e-3)


def test_they_agree_at_their_default_sizes_too():
    parcels, sites, mapped = answers("wind", top=4, **NETWORKS)
    assert (parcels["capacity_mw"] == 100).all() and (sites["plant_mw"] == 50).all()
    np.testing.assert_allclose([sites["lcoe_wind_p50"], mapped], [parcels["lcoe_usd_mwh"]] * 2, rtol=1e-3)


def test_a_parcels_centre_is_typical_of_the_whole_parcel():
    parcels = geosolar.screen("wind", region="Qazvin", top=8).sites
    gaps = (parcels["lcoe_usd_mwh"] / parcels["parcel_lcoe_usd_mwh"] - 1).abs()
    assert gaps.median() < 0.015 and gaps.max() < 0.03  # on these ridges, any other centre may be 10% off


def costs_at_one_place(technology, **options):
    """By all three, with room for one parcel only."""
    centre, reach = (4148.5 / 120, 7216.5 / 120), 0.009
    box = centre[1] - reach, centre[0] - reach, centre[1] + reach, centre[0] + reach
    options = {"region": box, "height": 100, **NETWORKS, **options}
    free = {"exclude": {"town_km": False, "min_resource": False, "land_cover": [], "basin_floors": False}}
    parcel = geosolar.screen(
        technology, config=free | {"parcels": {"mw_per_km2": 250}}, top=1, **options
    ).sites
    site = geosolar.site(*centre, month="annual", **options).summary.filter(
        regex=f"lcoe_{technology}(_100m)?_p50"
    )
    layer = geosolar.build_map(layers=f"lcoe_{technology}", resolution="30arcsec", **options)
    return np.array(
        [parcel["lcoe_usd_mwh"].item(), site.iloc[0, 0], layer.to_array().squeeze()[1, 1].compute()]
    )


@pytest.fixture(scope="module")
def usual():
    return {technology: costs_at_one_place(technology, costs={"plant_mw": 50}) for technology in BOXES}


@pytest.mark.slow
@pytest.mark.parametrize("key", [*PLANT_KEYS, "--losses", "--capacity-mw", "[parcels] losses"])
def test_every_cost_and_loss_moves_all_three_alike(usual, key, tmp_path):
    own = {"solar": ("solar", "--losses"), "wind": ("wind",)}
    for technology in [x for x in BOXES if key.startswith(own[x])] or BOXES:
        check_change(usual, technology, key, tmp_path)


def check_change(usual, technology, key, folder):
    rules = folder / "rules.toml"
    rules.write_text(f'technology = "{technology}"\n[parcels]\ncapacity_mw = 50\nlosses = 25\n')
    options = {
        "--losses": {"losses": 25, "capacity_mw": 50},
        "--capacity-mw": {"capacity_mw": 35},  # from 50 MW up, a connection costs the same for each MW
        "plant_mw": {"costs": {"plant_mw": 35}},
        "[parcels] losses": {"costs": rules},
    }.get(key) or {"costs": {"plant_mw": 50, key: 2 * cost_tables.defaults()[key] + 1}}
    change = costs_at_one_place(technology, **options) / usual[technology] - 1
    assert abs(change).min() > 1e-4
    np.testing.assert_allclose(change, change[0], rtol=0.01)


def test_every_key_of_the_rules_file_feeds_the_screened_plant():
    def parcel(**config):
        return geosolar.screen("wind", region=BOXES["wind"], top=1, config=config).sites.iloc[0]

    own = parcel(costs={"plant_mw": 20, "wind_losses": 30})
    assert own["capacity_mw"] == 20 and own["net_capacity_factor_p50"] == 0.7 * own["capacity_factor_p50"]
    assert own["gwh_year_p50"] == pytest.approx(20 * 8.766 * own["net_capacity_factor_p50"])
    assert parcel(parcels={"capacity_mw": 20, "losses": 30})["lcoe_usd_mwh"] == own["lcoe_usd_mwh"]


def test_where_two_sources_conflict_the_run_says_which_counted():
    rules = {"parcels": {"capacity_mw": 40, "losses": 20}, "costs": {"wind_losses": 10, "life_years": 20}}
    options = {"capacity_mw": 20, "costs": {"plant_mw": 30, "life_years": 20}, "height": "90,120"}
    with pytest.warns(geosolar.GeosolarWarning) as caught:
        result = geosolar.screen("wind", region=BOXES["wind"], top=1, config=rules, **options)
    assert [str(warning.message) for warning in caught] == [
        "A screening has one hub height, so of --height only 120 m counts.",
        "--capacity-mw (20) counts, and plant_mw in --costs (30) does not.",
        "--capacity-mw (20) counts, and [parcels] capacity_mw in config (40) does not.",
        "[parcels] losses in config (20) counts, and wind_losses in config (10) does not.",
    ]
    (province,) = result.provinces.itertuples()
    assert result.sites["capacity_mw"].item() == 20
    assert province.net_capacity_factor_p50 == pytest.approx(0.8 * province.capacity_factor_p50)
    assert province.twh_year == pytest.approx(8.766 * province.capacity_gw * province.net_capacity_factor_p50)


@pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
@pytest.mark.parametrize("technology", BOXES)
def test_the_written_rules_state_nothing_twice_and_give_site_the_same_plant(tmp_path, technology):
    (path := tmp_path / "rules.toml").write_text(default_text(technology), encoding="utf-8")
    assert tomllib.loads(default_text(technology))["costs"].keys() == cost_tables.defaults().keys() - {
        "plant_mw"
    }
    assert geosolar.site("Yazd", costs=path).summary["plant_mw"].item() == 100


def test_parcel_losses_of_no_technology_are_named_as_unused(tmp_path):
    (path := tmp_path / "rules.toml").write_text("[costs]\nlife_years = 20\n[parcels]\nlosses = 30\n")
    with pytest.warns(geosolar.GeosolarWarning, match="losses is not used"):
        row = geosolar.site("Khaf", costs=path).summary.iloc[0]
    assert row["net_capacity_factor_100m_p50"] == 0.85 * row["capacity_factor_100m_p50"]


@pytest.mark.slow
def test_costs_may_be_typed_on_the_command_line():
    typed = json.loads(run("site", "Yazd", "--costs", "discount_rate=12, plant_mw=20", "--json").stdout)
    given = geosolar.site("Yazd", costs={"discount_rate": 12}, capacity_mw=20).summary.iloc[0]
    assert typed["lcoe_solar_connected_p50"] == pytest.approx(given["lcoe_solar_connected_p50"])
    assert typed["plant_mw"] == 20 and "at the gate" in typed["basis"]


@pytest.mark.parametrize(
    ("options", "basis"),
    [
        ({}, "at the gate"),
        (NETWORKS, "connected"),
        ({"roads": NETWORKS["roads"]}, "with a road but no power line"),
        (NETWORKS | {"capacity_mw": 0.5}, "at the gate"),
    ],
)
@pytest.mark.slow
def test_files_say_what_their_figures_are(tmp_path, options, basis):
    expected = {
        "pvout_annual": "net AC per kWp of DC",
        "capacity_factor_100m_annual": "gross",
        "lcoe_solar": basis,
    }
    small = {"region": "Qom", "resolution": 0.1, "height": 100, "pictures": False}
    written = geosolar.write_map(tmp_path, layers="pvout,capacity_factor,lcoe_solar", **small, **options)
    assert written["basis"].tolist() == list(expected.values())
    geosolar.write_map(tmp_path, layers="slope", **small)  # a later run reads it back from the files
    table = pd.read_csv(tmp_path / "statistics.csv").groupby("file")["basis"].first()
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    for stem, words in expected.items():
        with rasterio.open(tmp_path / f"{stem}.tif") as file:
            assert f", {words}" in file.descriptions[0] and file.descriptions[0].split(", Year")[0] in page
        assert table[f"{stem}.tif"] == words
    assert geosolar.build_map(layers="lcoe_solar", **options).lcoe_solar.long_name.endswith(basis)
    assert f"Costs are {basis} " in geosolar.site("Qom", **options).summary["basis"].item()


@pytest.mark.slow
def test_a_small_plants_screening_names_its_costs_and_keeps_the_digits_of_its_energy(tmp_path):
    done = run("screen", "wind", "--region", "Qom", "--capacity-mw", 0.5, "--top", 2, "--out", tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Connected" not in done.stdout and "Connected USD" not in report
    assert f"{pd.read_csv(tmp_path / 'sites.csv')['gwh_year_p50'][0]:#.3g}" in done.stdout
    assert "smaller than one turbine" in done.stderr


@pytest.mark.slow
def test_a_flag_given_twice_is_named():
    twice = run("site", "Qom", "--costs", "discount_rate=12", "--costs=wind_losses=10").stderr
    assert "--costs is given more than once" in twice
    assert "more than once" not in run("site", "Qom", "--costs", "discount_rate=12,wind_losses=10").stderr


def test_options_that_act_on_none_of_the_layers_are_named():
    options = {"region": "Qom", "capacity_mw": 5, "losses": 14}
    with pytest.warns(geosolar.GeosolarWarning, match="layers asked for: --capacity-mw[.]"):
        geosolar.build_map(layers="pvout", **options)


@pytest.mark.slow
def test_a_low_hub_leaves_whole_sentences(tmp_path):
    assert "wind is not priced" in " ".join(run("site", "Qom", "--height", 60).stdout.split())
    screened = run("screen", "wind", "--region", "Qom", "--height", 60, "--top", 1, "--out", tmp_path).stdout
    assert "Parcels of 100 MW" in screened and "ranked by yield" in screened


@pytest.mark.slow
def test_protected_areas_do_not_set_a_screening_apart_from_the_folders_layers(tmp_path):
    same = {"region": BOXES["solar"], "resolution": "30arcsec"}
    geosolar.write_map(tmp_path, layers="slope", pictures=False, **same)
    geosolar.screen("solar", top=1, protected=shapely.box(52.0, 35.5, 52.1, 35.6), out=tmp_path, **same)
    with zipfile.ZipFile(tmp_path / "geosolar.qgz") as project:
        text = project.read(next(x for x in project.namelist() if x.endswith(".qgs"))).decode()
    assert "Suitability for solar farms" in text and "[protected" not in text
