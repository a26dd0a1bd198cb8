import importlib

import numpy as np
import pandas as pd
import pytest
from support import RECORDS, ROOT, SOURCES, monthly_rows, needs_records, saved

import geosolar
from geosolar.bundled import FOLDER
from geosolar.core.files import write_csv
from geosolar.stations import tables

PLACES = [("A", 30.0, 52.0), ("B", 33.0, 50.0), ("C", 34.0, 57.0), ("D", 29.0, 58.0)]
SOLAR = monthly_rows(PLACES, sunshine_fraction=0.7, a=0.25, b=0.5)
WIND = monthly_rows(PLACES, height_m=10, weibull_k=2.0, weibull_c=6.0, calm_fraction=0.1)


@pytest.mark.parametrize(
    ("kind", "table", "message"),
    [
        ("solar", SOLAR.rename(columns={"lat": "lon", "lon": "lat"}), "row 2.*swapped"),
        ("solar", SOLAR.assign(lat=3_500_000.0), "UTM metres"),
        ("solar", SOLAR.assign(sunshine_fraction=8.5), "row 2, column 'sunshine_fraction'.*converts hours"),
        ("solar", SOLAR.assign(b=0.9), r"a \+ b exceeds 1"),
        ("solar", SOLAR.assign(b=np.nan), "a is given without b"),
        ("solar", SOLAR[:24], "too few stations.*--add-solar-stations"),
        ("solar", pd.concat([SOLAR, SOLAR[:1]]), "row 50.*twice"),
        ("solar", pd.concat([SOLAR, SOLAR[:12].assign(station="E")]), "at one point"),
        ("solar", SOLAR.assign(month=13), "no month"),
        ("solar", SOLAR.assign(month=SOLAR["month"].where(SOLAR.index != 3)), "row 5.*month"),
        ("solar", SOLAR.assign(lon=10.0), "too far from Iran"),
        ("solar", WIND, "no sunshine_fraction or ghi column.*geosolar fit"),
        ("wind", WIND.assign(calm_fraction=40), "not a percentage"),
        ("wind", WIND.assign(weibull_k=-1), "weibull_k"),
        ("wind", WIND.assign(height_m=1230), "above the ground"),
    ],
)
def test_a_wrong_table_gets_a_message_that_names_the_mistake(tmp_path, kind, table, message):
    with pytest.raises(geosolar.InputError, match=message):
        tables.load(kind, saved(table, tmp_path / "table.csv"))


def test_names_survive_a_round_trip_and_are_never_formulas(tmp_path):
    names = {"A": "=1+1", "B": "بندر عباس", "C": "NA", "D": '<b>"x", y'}
    write_csv(tmp_path / "t.csv", SOLAR.assign(name=SOLAR["station"].map(names)))
    written = (tmp_path / "t.csv").read_bytes()
    assert written.startswith(b"\xef\xbb\xbf") and b",=1+1" not in written
    assert tables.places(tables.load("solar", tmp_path / "t.csv"))["name"].to_dict() == names


def test_an_added_station_replaces_one_at_its_point_but_not_one_with_its_code(tmp_path):
    mine = monthly_rows(
        [("mine", 31.0886, 61.543), ("40800", 28.0, 54.0)],
        height_m=10,
        weibull_k=2,
        weibull_c=3,
        calm_fraction=0,
    )
    with pytest.warns(geosolar.GeosolarWarning, match="replaces 'Zabol'"):
        merged = tables.load("wind", additions=[saved(mine, tmp_path / "mine.csv")])
    assert merged["station"].nunique() == 80 and set(merged.query("station == '40829'")["weibull_c"]) == {3}


def test_the_bundled_tables_are_complete():
    solar, wind = geosolar.station_table("solar"), geosolar.station_table("wind")
    assert solar["sunshine_fraction"].count() == 76 * 12 and wind["weibull_c"].count() == 79 * 12
    assert solar.dropna(subset="a")["station"].nunique() >= 30


@needs_records
@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
@pytest.mark.slow
def test_the_bundled_numbers_come_from_this_code(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "data")
    rebuild = importlib.import_module("rebuild")
    made = {
        "solar_stations": rebuild.solar_table,
        "wind_stations": rebuild.wind_table,
        "zone_angstrom": rebuild.zone_lines,
        "daily_cycles": lambda records: rebuild.weather.daily_cycles(records).astype({"station": str}),
        "yearly_cycles": lambda records: rebuild.weather.yearly_cycles(records).astype({"station": str}),
    }
    for name, make in made.items():
        bundled = pd.read_csv(FOLDER / f"{name}.csv", dtype={"station": str, "zone": str})
        pd.testing.assert_frame_equal(
            make(RECORDS).reset_index(drop=True), bundled, check_dtype=False, atol=1.1e-3
        )
    for name, (coded, fitted, rounding) in rebuild.constants(SOURCES).items():
        assert abs(coded - fitted) <= rounding, name
