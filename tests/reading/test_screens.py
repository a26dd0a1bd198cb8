"""Values that a service marks as modelled or as wrong are left out, counted and named."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from reading.writers import DAILY, ELEVATION, FORMS, HOURLY, LAT, LON, ghcnh, meteostat, record, zipped

import geosolar
from geosolar.reading.table import read_tables
from geosolar.stations import solar_records, wind_records

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
PLACE = {"lat": LAT, "lon": LON, "elevation": ELEVATION}


def mixed(step="h", observed="isd_lite", model="dwd_mosmix", column="wspd_source"):
    """A Meteostat table whose every third speed is a model's 1 m/s, and the mean of the others."""
    truth = record(step, 31, start="2021-03-01")[1:]
    is_model = truth.index % 3 == 0
    table = pd.DataFrame({"time": truth["time"], "temp": 14.0, "wdir": 90, "wpgt": None, "pres": 1015.0})
    table["wspd"] = 3.6 * truth["speed"].mask(is_model, 1.0)
    return table.assign(**{column: np.where(is_model, model, observed)}), truth["speed"][~is_model].mean()


@pytest.mark.parametrize(
    ("step", "observed", "model", "column"),
    [
        ("h", "isd_lite", "dwd_mosmix", "wspd_source"),
        ("h", "metar", "metno_forecast", "wspd_source"),
        ("h", "", "model", "wspd_source"),
        ("h", "dwd_poi", "dwd_mosmix", "source"),
        ("h", "D", "E", "wspd_flag"),
        ("D", "isd_lite metar", "metar dwd_mosmix", "wspd_source"),
        ("D", "E", "FG", "wspd_flag"),  # in days, E stands for SYNOP reports
    ],
)
@pytest.mark.slow
def test_meteostats_model_data_are_no_observations(tmp_path, step, observed, model, column):
    table, mean = mixed(step, observed, model, column)
    table.to_csv(path := tmp_path / "40000.csv", index=False)
    retitled = table.rename(columns={column: column.replace("_", " ").title()})
    lost = (table[column] == model).sum()
    for given, flags in ((path, {}), (retitled, {"column": "speed=wspd"})):
        fit = geosolar.fit_wind(given, **PLACE, **flags)
        assert fit.table["mean_speed"].item() == pytest.approx(mean)
        assert f"Rows dropped, model or forecast data: {lost} " in str(fit.account)
        assert f"{lost} of the {len(table)} values of wspd are model" in str(fit.warnings)


def test_each_quantity_goes_by_its_own_source():
    table, _ = mixed(model="metar")
    table.loc[:100, ["temp", "temp_source"]] = 40.0, "dwd_mosmix"
    fit = geosolar.fit_wind(table, **PLACE)
    assert fit.table["reports"].item() == len(table)
    assert fit.table["air_density"].item() == pytest.approx(88790 / 287.05 / 287.15, abs=2e-4)
    assert "Values of temp left out, model or forecast data: 100 " in str(fit.account)


def test_a_file_of_model_data_alone_says_so():
    with pytest.raises(geosolar.InputError, match=r"no usable rows.*model or forecast data: 743"):
        geosolar.fit_wind(mixed(observed="metno_forecast")[0], **PLACE)


def test_modelled_months_of_sunshine_are_left_out(tmp_path):
    text = "time,tavg,prcp,pres,tsun,tsun_flag\n"
    text += "".join(f"2021-0{m}-01,9,0,1015,{m}000,{flag}\n" for m, flag in enumerate(["E", "G", "HI"], 1))
    (path := tmp_path / "months.csv").write_text(text)
    assert read_tables(path, solar_records.SCHEMA)[0].frame["sunshine"].tolist() == [1000, 2000]


@pytest.mark.parametrize(
    ("step", "stamp", "columns", "flag"), [("h", "%F,%H", HOURLY, "E"), ("D", "%F", DAILY, "G")]
)
@pytest.mark.slow
def test_a_source_map_is_read_from_beside_its_file(tmp_path, step, stamp, columns, flag):
    truth = record(step, 31, start="2021-03-01")[1:]
    text, count = meteostat(truth, "", stamp, columns), len(columns.split())
    marks = np.where(truth.index % 4, "B", flag)
    flags = "".join(
        f"{time:{stamp}}{f',{m}' * count}\n" for time, m in zip(truth["time"], marks, strict=True)
    )
    (path := tmp_path / "40000.csv").write_text(text)
    assert "does not say where" in str(geosolar.fit_wind(path, **PLACE).account)
    (beside := tmp_path / "40000.map.csv.gz").write_bytes(gzip.compress(flags.encode()))
    (archive := tmp_path / "both.zip").write_bytes(zipped(**{"40000": text, "40000.map.csv": flags}))
    for given in (path, archive):
        mean = geosolar.fit_wind(given, **PLACE).table["mean_speed"].item()
        assert mean == pytest.approx(truth["speed"][truth.index % 4 > 0].mean())
    with pytest.raises(geosolar.InputError, match="source map, and holds no values"):
        geosolar.fit_wind([path, beside], **PLACE)


def first_report(tmp_path, **cells):
    """The rows that are read of a GHCNh file of two times, once the first has these cells."""
    table = pd.read_csv(io.StringIO(ghcnh(record(days=1).assign(speed=5.0))), sep="|", dtype=str)[:4:2]
    table.loc[0, list(cells)] = list(cells.values())
    table.to_csv(path := tmp_path / "GHCNh.psv", sep="|", index=False)
    return read_tables(path, wind_records.SCHEMA)[0]


@pytest.mark.parametrize(
    ("quality", "source", "kept"),
    [
        *((code, "223", True) for code in ("", "0", "1", "4", "9", "9-Missing", "1.0")),
        *((code, "223", False) for code in ("2", "3", "5", "o", "K", "S", "w", "U", "C", "Ko")),
        *((code, "343", True) for code in "5AUPIMR"),
        *((code, "343", False) for code in "67CN"),
        ("1", "345", False),
    ],
)
def test_a_ghcnh_quality_code_means_what_its_source_means(tmp_path, quality, source, kept):
    table = first_report(tmp_path, wind_speed_Quality_Code=quality, wind_speed_Source_Code=source)
    assert table.kept == 1 + kept and ("suspect or wrong: 1 (at row 2)" in str(table.account())) != kept


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (
            {"wind_speed": "", "wind_speed_Measurement_Code": "C-Calm", "wind_direction": "000"},
            [0, np.nan, 14, 880],
        ),
        ({"wind_speed_Measurement_Code": "V", "wind_direction": "999"}, [5, np.nan, 14, 880]),
        ({"wind_direction_Quality_Code": "w", "temperature_Quality_Code": "C"}, [5, np.nan, np.nan, 880]),
        ({"temperature_Quality_Code": "C", "temperature_Source_Code": "343"}, [5, 90, 14, 880]),
        ({"station_level_pressure_Quality_Code": "p"}, [5, 90, 14, np.nan]),
        ({"wind_speed": "9", "wind_speed_Report_Type": "SOD-ASOS-AWOS"}, [5, 90, 14, 880]),
    ],
)
def test_ghcnhs_calms_variable_winds_and_summaries(tmp_path, cells, values):
    frame = first_report(tmp_path, **cells).frame
    np.testing.assert_equal(frame[["speed", "direction", "temperature", "pressure"]].to_numpy()[0], values)


def test_isd_names_what_failed_its_checks(tmp_path):
    text = FORMS["ISD"].write(record(days=1)).replace("+0140,1", "+0140,2", 3).replace("090,1", "090,7", 2)
    (path := tmp_path / "isd.csv").write_text(text)
    table = read_tables(path, wind_records.SCHEMA)[0]
    assert table.frame[["direction", "temperature"]].isna().sum().tolist() == [1, 2]
    assert "Rows dropped, marked as suspect or wrong: 1 (at row 2)" in str(table.account())
