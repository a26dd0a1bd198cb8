"""What a plant says of the user's hours, of a turbine's class, and of a roof."""

import html
import math

import numpy as np
import pytest
import shapely
import xarray as xr

import geosolar
from geosolar import InputError
from geosolar.resource.wind_land import profile_error

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
PLACE = 34.4, 60.3


@pytest.fixture(scope="module")
def mast():
    return geosolar.site(*PLACE).typical_year()[["time", "ghi", "wind_speed_10m", "wind_speed_100m"]]


def turbine(**options):
    return geosolar.plant("wind", *PLACE, capacity_mw=3.37, **options)


def errors(result):
    return result._study.errors.of_resource


def page(folder):
    return html.unescape((folder / "r.html").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_hours_from_afar_from_below_or_with_gaps_say_so_and_are_less_sure(mast, tmp_path):
    of_map = errors(turbine())["wind_map"]
    assert set(errors(turbine(weather=mast))) == {"own_weather", "short_record"}
    low = mast.drop(columns="wind_speed_100m").assign(lat=33.9, lon=51.6)
    far = turbine(weather=low, report=tmp_path / "r.html")
    assert (errors(far)["wind_map"], errors(far)["own_height"]) == (of_map, profile_error(10, 100))
    for words in ("km from the site", "comes from that at 10 m", "synthetic hours stand in"):
        assert words in " ".join(far.summary["warnings"]) and words in page(tmp_path)
    assert "at 160 m" not in " ".join(far.summary["warnings"])
    holed = turbine(weather=mast.drop(range(24, 24 * 74)))
    assert errors(holed)["wind_map"] == pytest.approx(of_map / 5)
    assert "1,752 of 8,760 hours lack" in " ".join(holed.summary["warnings"])


def test_hybrid_repeats_what_was_said_of_the_hours(mast):
    figures = geosolar.hybrid(*PLACE, weather=mast[:2400], cover=50).summary
    said = " ".join(figures["warnings"])
    assert "runs for 100 days" in said and "it has no temperature" in said and figures["weather"] == "file"


@pytest.mark.parametrize("name", ["year.csv", "year.nc", "year.epw", "year.sam.csv"])
@pytest.mark.slow
def test_our_own_synthetic_year_is_no_measurement(tmp_path, name):
    geosolar.site(*PLACE, seed=3, hourly=tmp_path / name)
    back, drawn = turbine(weather=tmp_path / name), turbine(seed=3)
    assert errors(back) == errors(drawn) and set(back.hourly["source"]) == {"synthetic"}
    said = " ".join(back.summary["warnings"])
    assert "unit of speed" not in said and "time zone" not in said
    if name in ("year.csv", "year.nc"):
        assert back.summary["net_mwh_p90"] == pytest.approx(drawn.summary["net_mwh_p90"], rel=0.002)


def test_another_netcdf_is_named_as_such(tmp_path):
    xr.Dataset({"ghi": ("time", np.ones(3))}).to_netcdf(tmp_path / "other.nc", engine="scipy")
    with pytest.raises(InputError, match="only those that --hourly wrote"):
        turbine(weather=tmp_path / "other.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "other.nc").read_bytes()[:30])
    with pytest.raises(InputError, match="NetCDF file is damaged"):
        turbine(weather=tmp_path / "cut.nc")


@pytest.mark.parametrize("name", ["year.epw", "year.sam.csv"])
@pytest.mark.slow
def test_a_files_albedo_and_the_horizon_are_named_as_unused(tmp_path, name):
    geosolar.site(*PLACE, albedo=0.35, hourly=tmp_path / name)
    result = geosolar.plant("solar", weather=tmp_path / name, report=tmp_path / "r.html")
    assert "give --albedo 0.35" in " ".join(result.summary["warnings"])
    assert "No horizon is counted" in page(tmp_path) and "under the horizon" not in page(tmp_path)
    assert "are synthetic, and have the map's error" in page(tmp_path)


@pytest.mark.parametrize("speed", [8.0, 9.5, 11.5])
@pytest.mark.slow
def test_no_weaker_turbine_is_advised_and_the_remedy_ends_the_warning(mast, tmp_path, speed):
    windy = mast[["time"]].assign(
        wind_speed_100m=mast["wind_speed_100m"] * speed / mast["wind_speed_100m"].mean()
    )
    result = turbine(weather=windy, report=tmp_path / "r.html")
    best, said = result.summary["cheapest"], result.summary["warnings"][-1]
    assert best["withstands"] or 1000 * best["rated_kw"] / (math.pi / 4 * best["rotor_m"] ** 2) > 254
    assert f"The windiest has {speed:.2f} m/s" in page(tmp_path)
    if speed > 10:
        assert "No bundled turbine" in said
        assert "states no class" in turbine(weather=windy, turbine=best["turbine"]).summary["warnings"][-1]
    else:
        other = turbine(weather=windy, turbine=said.partition("--turbine ")[2])
        assert "IEC class" not in " ".join(other.summary["warnings"])


@pytest.mark.slow
def test_a_roof_names_its_default_size_and_is_no_land(tmp_path):
    result = geosolar.plant("solar", *PLACE, mount="roof", report=tmp_path / "r.html")
    assert "default of 50 MW" in result.summary["warnings"][0]
    assert not any(words in page(tmp_path) for words in ("roads", "level ground", "prepared land"))
    small = geosolar.plant("solar", parcel=shapely.box(60.3, 34.4, 60.30006, 34.40005), mount="roof")
    assert small.designs["capacity_mw"].min() >= 0.0005
