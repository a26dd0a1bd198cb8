"""A record in any named format reads back as it was written, with no flag but a position that it lacks."""

import csv
import re
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pvlib
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from reading.writers import ELEVATION, FORMS, LAT, LON, power_head, record, rp5, zipped

import geosolar
from geosolar.api.record_options import Source
from geosolar.core.periods import GREGORIAN
from geosolar.physics.solar import geometry
from geosolar.plant.power_curves import load_turbine
from geosolar.reading import formats
from geosolar.reading.table import read_tables
from geosolar.stations import solar_records, wind_records

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
PLACE = {"lat": LAT, "lon": LON, "elevation": ELEVATION}
WINDY = [name for name, form in FORMS.items() if form.height]


def written(folder, data, name="download"):
    (path := folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


def flags(form):
    return {} if "place" in form.has else PLACE


@pytest.mark.parametrize("name", WINDY)
def test_wind_reads_back(tmp_path, name):
    form = FORMS[name]
    table = record(form.step, 22 if form.step == "D" else 6)
    fit = geosolar.fit_wind(written(tmp_path, form.bytes(table)), **flags(form))
    row = fit.table.iloc[0]
    assert form.name in str(fit.account[0]) and "assumed. For knots" not in str(fit.warnings)
    assert row[["lat", "lon", "elevation_m", "height_m"]].tolist() == [LAT, LON, ELEVATION, form.height]
    assert (row["month"], row["reports"]) == (3, len(table) - 1)
    assert row["mean_speed"] == pytest.approx(table["speed"].mean(), abs=0.002)
    assert (row["prevailing_deg"] == 90) == ("direction" in form.has)
    # The standard atmosphere at 1,100 m has 887.9 hPa and 7.85 °C.
    pressure, celsius = 880 if "pressure" in form.has else 887.9, 14 if "temperature" in form.has else 7.85
    assert row["air_density"] == pytest.approx(100 * pressure / 287.05 / (273.15 + celsius), abs=2e-4)


@pytest.mark.parametrize("name", [name for name, form in FORMS.items() if "sunshine" in form.has])
def test_sunshine_and_radiation_read_back(tmp_path, name):
    form = FORMS[name]
    table = record(form.step)
    path = written(tmp_path, form.bytes(table))
    (station,) = solar_records.read_solar([path], Source(**flags(form))).stations
    days = table.groupby(table["time"].dt.normalize()).agg({"sunshine": "sum", "ghi": "mean"})
    assert list(station.rows["time"]) == list(days.index)
    np.testing.assert_allclose(station.rows["sunshine"], days["sunshine"], rtol=0.003)
    radiation = 0.024 * days["ghi"] if "radiation" in form.has else np.nan
    np.testing.assert_allclose(station.rows["radiation"], radiation, rtol=0.001)


@given(
    st.sampled_from(WINDY),
    st.integers(0, 999),
    st.dates(pd.Timestamp("2001").date(), pd.Timestamp("2029").date()),
)
@pytest.mark.slow
def test_any_record_reads_back_at_its_own_times(tmp_path_factory, name, seed, start):
    form = FORMS[name]
    table = record(form.step, 9 if form.step == "D" else 1, seed, start)
    path = written(tmp_path_factory.getbasetemp(), form.bytes(table))
    (station,) = wind_records.read_wind([path], Source(**flags(form)), None).stations
    assert list(station.rows["time"].dt.floor(form.step)) == list(table["time"][1:])
    np.testing.assert_allclose(station.rows["speed"], table["speed"][1:], atol=0.003)


@pytest.mark.slow
@settings(max_examples=250)
@given(
    st.sampled_from(list(FORMS)),
    st.floats(0, 1),
    st.integers(0, 40),
    st.binary(max_size=3)
    | st.sampled_from([b'"', b",", b";", b"\n", b"\t", b"-", b"9" * 30, b"inf", b"\r\n\r\n"]),
)
def test_a_damaged_file_gives_rows_or_a_message(tmp_path_factory, name, where, lost, inserted):
    form = FORMS[name]
    data = form.bytes(record(form.step, 4 if form.step == "D" else 1)[:12])
    at = int(where**2 * len(data))
    path = written(tmp_path_factory.getbasetemp(), data[:at] + inserted + data[at + lost :])
    try:
        table = read_tables(path, wind_records.SCHEMA if form.height else solar_records.SCHEMA)[0]
    except geosolar.GeosolarError as error:
        assert "download" in str(error)
    else:
        assert table.kept == len(table.frame) <= 24 and table.frame["time"].notna().all()


def test_the_manual_names_every_format_and_every_module_is_one():
    manual = (Path(__file__).parents[2] / "docs/reference/formats.md").read_text(encoding="utf-8")
    assert all(form.name in manual for form in FORMS.values())
    assert all(callable(module.read) and module.__doc__ for module in formats.modules())


@pytest.mark.parametrize(
    "name", ["GSOD", "ISD", "GHCNh as CSV", "Meteostat hourly", "Meteostat with sources"]
)
def test_a_services_dataframe_is_read_as_its_file_is(tmp_path, name):
    form = FORMS[name]
    path = written(tmp_path, form.bytes(record(form.step, 22)))
    tables = (geosolar.fit_wind(given, name="A", **flags(form)).table for given in (path, pd.read_csv(path)))
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize("name", ["723170TYA.CSV", "703165TY.csv"])
@pytest.mark.slow
def test_real_tmy3_files_agree_with_pvlib(name):
    path = Path(pvlib.__file__).parent / "data" / name
    hours, place = pvlib.iotools.read_tmy3(path, coerce_year=2001)
    month = (hours.index - pd.Timedelta(hours=1)).month
    table = (fit := geosolar.fit_wind(path)).table
    assert fit.stations["spikes"].item() == 8760 - table["reports"].sum() <= 1
    assert table.loc[0, ["lat", "lon", "elevation_m"]].tolist() == [
        place[k] for k in ("latitude", "longitude", "altitude")
    ]
    by_month = hours["wind_speed"].groupby(month)
    whole = table["reports"].to_numpy() == by_month.size().to_numpy()
    np.testing.assert_allclose(table["mean_speed"][whole], by_month.mean()[whole])
    assert geosolar.fit_solar(path).pairs["radiation"].sum() == pytest.approx(hours["ghi"].sum() / 1000)


@pytest.mark.parametrize(
    "name",
    ["GSOD", "NSRDB", "TMY3", "Open-Meteo", "POWER hourly", "PVGIS typical year", "TOA5", "KNMI hourly"],
)
def test_a_file_that_excel_saved_again_reads_the_same(tmp_path, name):
    form = FORMS[name]
    text = form.write(record(form.step, 22 if form.step == "D" else 6))
    rows = [next(csv.reader([line]), []) for line in text.splitlines()]
    width = max(map(len, rows))
    saved = [
        ";".join(re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", c.strip()) for c in [*r, *[""] * (width - len(r))])
        for r in rows
    ]
    tables = [
        geosolar.fit_wind(written(tmp_path, data), **flags(form)).table
        for data in (text, ("sep=;\r\n" + "\r\n".join(saved)).encode("utf-8-sig"))
    ]
    pd.testing.assert_frame_equal(*tables)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda start, end: f"{start:%m/%d/%Y},{start.hour + 1}:00:00",
        lambda start, end: f"{end.month}/{end.day}/{end.year},{end.hour}:00",
        lambda start, end: f"{start:%m/%d/%Y},{end:%H:%M}",
        lambda start, end: f"{start:%m/%d/%Y},{end:%I:%M:%S %p}",
        lambda start, end: f"{start:%m/%d/%Y,%H:%M}",
    ],
)
def test_tmy3s_hours_are_the_same_however_midnight_is_written(tmp_path, stamp):
    starts = pd.date_range("2021-01-31", periods=48, freq="h")
    text = "1,Made up,XX,3.5,32,54,1100\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Wspd (m/s)\n"
    text += "".join(f"{stamp(start, start + pd.Timedelta(hours=1))},0,5\n" for start in starts)
    assert list(read_tables(written(tmp_path, text), wind_records.SCHEMA)[0].frame["time"]) == list(starts)


def srw(year, count, stated=8760):
    head = f"1,city??,XX,Iran,{year},{LAT},{LON},Not Available,1,{stated},,\nSynthetic,,\n"
    head += "Temperature,Pressure,Speed,Direction,Temperature,Pressure,Speed,Direction\n"
    head += "C,atm,m/s,Degrees,C,atm,m/s,Degrees\n120,120,120,120,40,40,40,40\n"
    return head + "13,0.86,7,100,14,0.87,5,90\n" * count


@pytest.mark.parametrize(
    ("year", "count", "stated", "last"),
    [
        (2012, 8760, 8760, "2012-12-31 23:00"),
        (2012, 8784, 8784, "2012-12-31 23:00"),
        ("year??", 8760, "", "2001-12-31 23:00"),
        (2013, 17520, 8760, "2013-12-31 23:30"),
        (2013, 25, 105120, "2013-01-01 02:00"),
    ],
)
def test_an_srw_file_has_every_level_and_the_times_of_its_year(tmp_path, year, count, stated, last):
    path = written(tmp_path, "sep=,\n" + srw(year, count, stated))
    (station,) = wind_records.read_wind([path], Source(), None).stations
    rows = station.rows
    assert (station.lat, station.lon, rows["time"].max()) == (LAT, LON, pd.Timestamp(last))
    assert rows.groupby("height")[["speed", "direction"]].mean().to_numpy().tolist() == [[5, 90], [7, 100]]
    assert rows.loc[0, ["temperature", "pressure"]].tolist() == pytest.approx([14, 0.87 * 1013.25])


def test_an_srw_file_that_is_no_year_has_no_times(tmp_path):
    with pytest.raises(geosolar.InputError, match="9,000 rows are not the hours of a year"):
        geosolar.fit_wind(written(tmp_path, srw(2013, 9000)))


def test_a_column_that_a_user_added_to_a_services_file_is_read(tmp_path):
    table = pd.read_csv(written(tmp_path, FORMS["Meteostat daily"].write(record("D"))))
    assert len(geosolar.fit_solar(table.assign(radiation=19.0), **PLACE).pairs) == 16


def test_gsodrs_converted_columns_are_not_read_as_knots():
    table = record("D", 22).rename(columns={"speed": "WDSP", "temperature": "TEMP"}).assign(STNID=1)
    found = geosolar.fit_wind(table, column="speed=WDSP", **PLACE).table
    assert found["mean_speed"][0] == pytest.approx(table["WDSP"].mean())


def test_a_point_that_is_no_number_gets_a_message(find):
    with pytest.raises(geosolar.InputError, match="coordinate that is no number"):
        find(None, None, shapely.Point(np.inf, 32))


def test_gsod_drops_the_thousands_of_its_pressures(tmp_path):
    text = FORMS["GSOD"].write(record("D", 22)).replace('"880.0"', '"007.8"')
    assert read_tables(written(tmp_path, text), wind_records.SCHEMA)[0].frame["pressure"][0] == 1007.8


def test_an_isd_calm_with_no_speed_is_a_calm(tmp_path):
    text = FORMS["ISD"].write(record(days=1)).replace("090,1,N,0300,3", "999,9,C,9999,9")
    assert read_tables(written(tmp_path, text), wind_records.SCHEMA)[0].frame["speed"][0] == 0


def test_the_years_of_isd_lite_are_one_station_that_noaas_list_places(tmp_path):
    paths = [
        written(tmp_path, FORMS["ISD-Lite"].bytes(record(start=f"{year}-03-01")), f"400000-99999-{year}")
        for year in (2020, 2021)
    ]
    history = '"USAF","WBAN","STATION NAME","LAT","LON","ELEV(M)"\n"007018","99999","","","",""\n'
    history += '"400000","99999","MADE UP","+32.000","+054.000","+1100.0"\n'
    row = geosolar.fit_wind(paths, positions=written(tmp_path, history)).table.iloc[0]
    assert row[["name", "lat", "elevation_m", "reports"]].tolist() == ["MADE UP", 32, 1100, 2 * 383]


def monthly(fraction):
    return [fraction * geometry.day_length(LAT, np.array(m.days, float)).sum() for m in GREGORIAN]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "2021,{month},15,9,21,3,11.2,1015.2,{minutes:.0f}"),
        ("", "1991,2021,{month},9,21,3,11.2,1015.2,{minutes:.0f}"),
        ("year,month,temp,wspd,pres,tsun\n", "2021,{month},15,10,1015,{minutes:.0f}"),
        ("STATIONS_ID;MESS_DATUM_BEGINN;MO_FK;MO_SD_S;eor\n", "44;2021{month:02d}01;2.5;{hours:.2f};eor"),
    ],
)
def test_monthly_sunshine_of_meteostat_and_dwd(tmp_path, head, row):
    rows = [row.format(month=m, hours=hours, minutes=60 * hours) for m, hours in enumerate(monthly(0.7), 1)]
    table = geosolar.fit_solar(written(tmp_path, head + "\n".join(rows)), **PLACE).table
    assert table["sunshine_fraction"].tolist() == pytest.approx([0.7] * 12, abs=1e-3)


def test_monthly_power_gives_radiation_and_no_wind(tmp_path):
    text = (
        power_head("kW-hr/m^2/day") + "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
    )
    text += "ALLSKY_SFC_SW_DWN,2021,3,4,5,6,7,8,8,7,6,5,4,-999,5.5\nWS50M,2021" + ",6" * 13
    path, sunshine = (
        written(tmp_path, text),
        pd.DataFrame({"year": 2021, "month": range(1, 13), "sun": monthly(0.7)}),
    )
    assert geosolar.fit_solar([path, sunshine], **PLACE).pairs["radiation"].tolist() == [
        3,
        4,
        5,
        6,
        7,
        8,
        8,
        7,
        6,
        5,
        4,
    ]
    with pytest.raises(geosolar.InputError, match="monthly means"):
        geosolar.fit_wind(path)


def test_a_typical_years_months_become_one_year(tmp_path):
    years = pd.concat([record(start=f"{2000 + month}-{month:02d}-01", days=6) for month in range(1, 13)])
    for name in ("NSRDB", "TMY3", "EPW", "PVGIS typical year"):
        path = written(tmp_path, FORMS[name].bytes(years))
        assert len(geosolar.fit_wind(path).years) == 1
        with pytest.raises(geosolar.OptionError, match="typical year"):
            geosolar.fit_wind(path, years=2003)


def test_open_meteos_places_are_stations(tmp_path):
    text = FORMS["Open-Meteo, places and Unix time"].write(record(days=6))
    head, hours, _ = text.split("\n\n")
    others = "\n".join("1" + line[1:] for line in hours.splitlines()[1:])
    table = geosolar.fit_wind(
        written(tmp_path, f"{head}\n1,33,54,900,0,GMT,GMT\n\n{hours}\n{others}\n")
    ).table
    assert table[["lat", "reports"]].to_numpy().tolist() == [[32, 143], [33, 143]]


def test_a_tilted_pvgis_series_has_no_global_radiation(tmp_path):
    text = FORMS["PVGIS hourly"].write(record()).replace("Slope: 0", "Slope: 30")
    with pytest.raises(geosolar.InputError, match="no sunshine or radiation"):
        geosolar.fit_solar(written(tmp_path, text))


@pytest.mark.parametrize(
    ("words", "degrees"),
    [
        ("Wind blowing from the north-northeast", 22.5),
        ("Wind blowing from the south-west", 225),
        ("Ветер, дующий с востоко-юго-востока", 112.5),
        ("Ветер, дующий с северо-запада", 315),
        ("Calm, no wind", np.nan),
        ("Переменное направление", np.nan),
    ],
)
def test_rp5s_directions(tmp_path, words, degrees):
    text = rp5(record("3h", 1)).replace("Wind blowing from the east", words)
    np.testing.assert_equal(
        read_tables(written(tmp_path, text), wind_records.SCHEMA)[0].frame["direction"][0], degrees
    )


def test_another_services_wspd_is_not_taken_for_meteostats(tmp_path):
    table = record(days=6).rename(columns={"speed": "WSPD", "direction": "WDIR", "pressure": "PRES"})
    assert geosolar.fit_wind(table, **PLACE).table["mean_speed"][0] == pytest.approx(table["WSPD"].mean())


def test_a_zip_is_read_member_by_member_and_names_what_it_leaves(tmp_path):
    years = {str(year): record(start=f"{year}-03-01").to_csv(index=False) for year in (2020, 2021)}
    fit = geosolar.fit_wind(written(tmp_path, zipped(readme="About\x00", **years), "years.zip"), **PLACE)
    assert fit.table["reports"].item() == 2 * 383 and "not used: [readme.txt]" in str(fit.account)


@pytest.mark.parametrize("text", ['{"hourly": {"time": []}}', "<html><table><tr><td>date</td></tr></table>"])
def test_json_and_html_are_named(tmp_path, text):
    with pytest.raises(geosolar.InputError, match=r"(JSON|HTML), and no table"):
        geosolar.fit_wind(written(tmp_path, text))


def curve_table(density, cut_out=25):
    points = "".join(
        f'<DataPoint WindSpeed="{v}" PowerOutput="{p}"/>' for v, p in ((3, 0), (12, 2e6), (20, 2e6))
    )
    strategy = f'<StartStopStrategy HighSpeedCutOut="{cut_out}"/>'
    content = f"{strategy}<DataTable>{points}</DataTable>"
    return f'<PerformanceTable AirDensity="{density}">{content}</PerformanceTable>'


@pytest.mark.parametrize(
    ("tables", "speeds"),
    [
        (curve_table(1.0, 22) + curve_table(1.225), [3, 12, 20, 25]),
        (curve_table(1.225, 19), [3, 12, 19]),
        (curve_table(1.225 * 0.9**3), [2.7, 10.8, 18, 22.5]),
    ],
)
def test_a_wtg_curve_is_that_of_standard_air_up_to_its_cut_out(tmp_path, tables, speeds):
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<WindTurbineGenerator>{tables}</WindTurbineGenerator>'
    turbine = load_turbine(written(tmp_path, text))
    assert (turbine.speeds.tolist(), turbine.rated) == (pytest.approx(speeds), 2000)


@pytest.mark.parametrize(
    "text",
    [
        "Speed;Power at 1,10 kg/m3 (MW);Power at 1,225 kg/m3 (MW)\n3;0;0\n8;0,8;0,9\n12;2;2\n25;2;2",
        "speed,power,air density\n3,0,1.1\n8,800,1.1\n25,2000,1.1\n3,0,1.225\n8,900,1.225\n25,2000,1.225",
    ],
)
def test_of_several_densities_the_standard_one_is_used(tmp_path, text):
    turbine = load_turbine(written(tmp_path, text))
    assert (turbine.output(8.0), turbine.rated) == (0.45, 2000)


def test_a_curves_row_without_power_is_named(tmp_path):
    with pytest.warns(geosolar.GeosolarWarning, match="row 5: left out"):
        load_turbine(written(tmp_path, "speed,power\n3,0\n12,2000\n20,2000\n25,\n"))
    with pytest.raises(geosolar.InputError, match="row 3, column 'power'"):
        load_turbine(written(tmp_path, "speed,power\n3,0\n12,\n20,2000\n25,2000\n"))


def test_a_curve_that_falls_before_its_peak_is_refused():
    with pytest.raises(geosolar.InputError, match=r"row 3.*falls to 1.1"):
        load_turbine(pd.DataFrame({"speed": [3, 8, 9, 12, 25], "power": [0, 825.5, 1.1, 2000, 2000]}))


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "kml", "shp", "gpx", "kmz", "zip"])
def test_vector_files_are_points(tmp_path, find, suffix):
    points = gpd.GeoDataFrame(
        {"name": ["یزد", "B"]}, geometry=shapely.points([54.3, 57], [32.1, 30]), crs=4326
    )
    inner = {"kmz": "kml", "zip": "shp"}.get(suffix, suffix)
    (folder := tmp_path / "پوشه").mkdir()
    path = folder / f"pins.{inner}"
    points.to_crs(32640 if inner in ("gpkg", "shp") else 4326).to_file(
        path, driver="KML" if inner == "kml" else None
    )
    if inner != suffix:
        with zipfile.ZipFile(path := tmp_path / f"my pins.{suffix}", "w") as archive:
            for part in folder.iterdir():
                archive.write(part, f"files/{part.name}")
                archive.writestr(f"__MACOSX/files/._{part.name}", "")
    found = find(None, None, path)
    assert list(found["site"]) == ["یزد", "B"] and list(found["lat"]) == pytest.approx([32.1, 30])


def test_a_shape_that_is_no_point_is_named(find):
    shapes = gpd.GeoSeries([shapely.Point(54, 32), shapely.box(54, 31, 55, 32)], crs=4326)
    with pytest.warns(geosolar.GeosolarWarning, match="no points.*2"):
        assert len(find(None, None, shapes)) == 1
