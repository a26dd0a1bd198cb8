"""Provinces, coasts and regions as people name them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import REFERENCE, needs_records

import geosolar
from geosolar.core import downloaded
from geosolar.land import base
from geosolar.land.grid import Grid
from geosolar.land.provinces import provinces, provinces_at
from geosolar.land.region import find_region

TOWNS = base.cities()
LAT, LON = TOWNS[["lat", "lon"]].to_numpy().T


def test_towns_by_a_border_are_in_their_own_province():
    found = pd.Series(provinces_at(LAT, LON, None)["name"].to_numpy(), TOWNS["name"])
    right = {"Abarkuh": "Yazd", "Malard": "Tehran", "Faruj": "North Khorasan", "Galugah": "Mazandaran"}
    right |= {"Fardis": "Alborz", "Tabas": "South Khorasan", "Abyek": "Qazvin"}  # GeoNames has these wrong
    assert found[~found.index.duplicated()][list(right)].to_dict() == right


@needs_records
@pytest.mark.slow
def test_few_towns_lie_in_another_province_than_openstreetmaps():
    true = gpd.read_file(REFERENCE / "provinces_osm2025.gpkg")
    nearest = shapely.distance(true.geometry.to_numpy()[:, None], shapely.points(LON, LAT)).argmin(axis=0)
    pairs = pd.crosstab(nearest, provinces_at(LAT, LON, None)["name"].to_numpy())
    assert len(TOWNS) - pairs.max(axis=1).sum() <= 5


def test_the_provinces_cover_iran_exactly():
    shapes = provinces(None).geometry.to_numpy()
    assert shapely.area(shapes).sum() == pytest.approx(base.iran().area, rel=1e-9)
    assert shapely.union_all(shapes).symmetric_difference(base.iran()).area < 1e-7


@pytest.mark.parametrize("resolution", [1 / 60, 1 / 120])
def test_every_town_has_a_cell_with_a_value(resolution):
    grid = Grid.covering(base.iran().bounds, resolution)
    rows, columns = (grid.north - LAT / resolution).astype(int), (LON / resolution - grid.west).astype(int)
    assert grid.mask(base.iran())[rows, columns].all()
    assert not shapely.contains_xy(base.vector("ocean").geometry[0], LON, LAT).any()


@pytest.mark.parametrize("names", ["Fars,Bushehr", "فارس، بوشهر", ["Fars province", "bushehr"]])
def test_several_provinces_make_one_region(names):
    region, parts = find_region(names), [find_region(name).shape for name in ("Fars", "Bushehr")]
    assert region.names["en"] == "Fars, Bushehr" and region.shape.area == pytest.approx(
        shapely.area(parts).sum()
    )
    with pytest.raises(geosolar.OptionError, match="'Bushar' is no province"):
        find_region("Fars,Bushar")


@pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
def test_a_box_across_the_border_says_that_it_is_cut():
    assert find_region("54,31,55,32").shape.area == 1
    with pytest.warns(geosolar.GeosolarWarning, match=r"is cut to the [\d,]+ km² within them: 3\d\.\d%"):
        find_region("61,30,62,32")


def test_a_box_and_a_place_may_be_in_utm():
    options = {"input_crs": "utm40", "layers": "slope"}
    assert geosolar.stats(region="490000,3530000,510000,3540000", **options)[
        "area_km2"
    ].sum() == pytest.approx(200.16, abs=0.01)
    site = geosolar.site(500_000, 3_540_435, input_crs="utm40", month="annual").summary
    assert site.loc[0, ["lat", "lon"]].tolist() == pytest.approx([32, 57], abs=1e-4)


@pytest.mark.parametrize("layer", ["provinces", "counties"])
@pytest.mark.slow
def test_the_downloaded_borders_serve_everywhere(tmp_path, monkeypatch, layer):
    """Synthetic: Qom gains a square of Isfahan around Kashan. A download of 7fc6bc7 has only counties."""
    square, areas = (
        shapely.box(51.2, 33.9, 51.6, 34.4),
        provinces(None)[["name", "name_fa", "geometry"]].copy(),
    )
    areas.geometry = areas.difference(square).where(areas["name"] != "Qom", areas.union(square))
    empty = areas[:0].assign(kv=np.nan)
    for name in {*downloaded.OSM_LAYERS} - ({"provinces"} - {layer}):
        (areas if name == layer else empty).to_file(tmp_path / downloaded.OSM, layer=name)
    monkeypatch.setenv("GEOSOLAR_DATA", str(tmp_path))
    true_km2 = areas[areas["name"] == "Qom"].segmentize(0.01).to_crs(6933).area.item() / 1e6
    for osm, province in ((None, "Qom"), ("none", "Isfahan")):
        assert geosolar.site("Kashan", month="annual", osm=osm).summary["province"].item() == province
    quick = {"region": "Qom", "resolution": 0.1}
    geosolar.write_map(tmp_path / "maps", layers="slope", pictures=False, **quick)
    found = [
        pd.read_csv(tmp_path / "maps" / "statistics.csv")["area_km2"].iloc[-1],
        geosolar.stats(layers="slope", **quick)["area_km2"].item(),
        geosolar.screen("solar", top=1, **quick).potential["area_km2"].item(),
        gpd.read_file(tmp_path / "maps/overlays.gpkg", layer="provinces")
        .query("name == 'Qom'")
        .segmentize(0.01)
        .to_crs(6933)
        .area.item()
        / 1e6,
    ]
    assert found == pytest.approx([true_km2] * 4, rel=1e-4)
    if layer == "counties":
        rows = geosolar.stats("counties", layers="slope", **quick)
        assert rows[["area_type", "area", "province"]].to_numpy().tolist() == [["county", "Qom", "Qom"]]
