"""One small table in the forms that users have it. Each must read the same, or say what is wrong."""

import datetime as dt
import gzip

import jdatetime
import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from geosolar.core.errors import GeosolarError, GeosolarWarning
from geosolar.reading.headers import Hints, Schema
from geosolar.reading.numbers import parse_angle
from geosolar.reading.table import read_tables
from geosolar.stations.solar_records import SCHEMA
from geosolar.stations.wind_records import SCHEMA as WIND

DATES = [dt.date(2019, 7, 21), dt.date(2019, 7, 22), dt.date(2019, 8, 3)]
ROWS = [
    ["یزد", "31.9", "1230", str(d), s, r]
    for d, s, r in zip(DATES, ("12.5", "", "0.35"), ("2850", "2790.5", "980"), strict=True)
]
HEADER = ["station", "lat", "elevation", "date", "sunshine", "radiation"]
PERSIAN = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


def text(header=HEADER, rows=ROWS, separator=",", cell=str, end="\n"):
    return end.join(separator.join(row) for row in [header, *([cell(x) for x in row] for row in rows)]) + end


def dated(spell):
    return [[*row[:3], spell(date), *row[4:]] for row, date in zip(ROWS, DATES, strict=True)]


def jalali(date):
    return jdatetime.date.fromgregorian(date=date)


FORMS = {
    "plain": text().encode(),
    "byte-order mark": text(end="\r\n").encode("utf-8-sig"),
    "old Mac lines": text(end="\r").encode(),
    "Excel's Unicode text": text(separator="\t", end="\r\n").encode("utf-16"),
    "UTF-16 with no mark": text().encode("utf-16-be"),
    "Windows-1256": text().replace("ی", "ي").encode("cp1256"),
    "gzip": gzip.compress(text().encode()),
    "decimal commas": text(separator=";", cell=lambda x: x.replace(".", ",")).encode(),
    "quoted decimal commas": text(cell=lambda x: '"' + x.replace(".", ",") + '"').encode(),
    "thousands": text(
        cell=lambda x: {"1230": '"1,230"', "2850": '"2,850"', "2790.5": '"2,790.5"'}.get(x, x)
    ).encode(),
    "German thousands": text(
        separator=";", cell=lambda x: {"1230": "1.230", "2850": "2.850"}.get(x, x.replace(".", ","))
    ).encode(),
    "Persian digits": text(cell=lambda x: x.translate(PERSIAN).replace(".", "٫")).encode(),
    "Persian slash": text(cell=lambda x: x.translate(PERSIAN).replace(".", "/")).encode(),
    "Arabic digits": text(cell=lambda x: x.translate(str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩"))).encode(),
    "Persian headers": text(
        ["ايستگاه", "عرض جغرافيايي", "ارتفاع (متر)", "تاريخ", "ساعات آفتابي", "تابش كل"]
    ).encode(),
    "upper case and spaces": text([f" {name.upper()} " for name in HEADER], cell=lambda x: f" {x} ").encode(),
    "titles": ("Synoptic data, 2019\nStation,Yazd,Lat,31.9\n\n" + text()).encode(),
    "separator line": ("sep=;\n" + text(separator=";")).encode(),
    "empty rows and a footer": (text(end="\n,,,,,\n\n") + "Total,,,,12.85,6620\nSource: IRIMO\n").encode(),
    "units row": text(rows=[["", "deg", "m", "", "h", "J/cm2"], *ROWS]).encode(),
    "units in both rows": text(
        [*HEADER[:2], "elev_m", *HEADER[3:]], [["", "", "[m]", "", "[h]", ""], *ROWS]
    ).encode(),
    "a unit in the header and again below": text(
        [*HEADER[:4], "sunshine (h)", HEADER[5]], [["", "", "", "", "h", ""], *ROWS]
    ).encode(),
    "dashes for units": text(rows=[["-"] * 6, *ROWS]).encode(),
    "repeated header": text(rows=[ROWS[0], HEADER, *ROWS[1:]]).encode(),
    "merged station cells": text(rows=[ROWS[0], *(["", *row[1:]] for row in ROWS[1:])]).encode(),
    "degrees and minutes": text(cell=lambda x: "31°54'N" if x == "31.9" else x).encode(),
    "Jalali": text(rows=dated(lambda d: jalali(d).strftime("%Y/%m/%d"))).encode(),
    "Jalali month names": text(
        rows=dated(lambda d: f"{jalali(d).day} {jalali(d).j_months_fa[jalali(d).month - 1]} 1398")
    ).encode(),
    "Jalali parts": text(
        [*HEADER[:3], "سال,ماه,روز", *HEADER[4:]], dated(lambda d: jalali(d).strftime("%Y,%m,%d"))
    ).encode(),
    "Excel serials": text(rows=dated(lambda d: str((d - dt.date(1899, 12, 30)).days))).encode(),
    **{
        f"missing as {word}": text(cell=lambda x, word=word: x or word).encode()
        for word in ("NA", "-", "-99.9", "-999", "9999", "#N/A", "#DIV/0!", "9.96921e36")
    },
    **{
        f"dates as {form}": text(rows=dated(lambda d, form=form: d.strftime(form))).encode()
        for form in (
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%Y%m%d",
            "%d-%b-%y",
            '"%B %d, %Y"',
            "%Y-%m-%dT00:00:00Z",
            "%m/%d/%Y 12:00 AM",
        )
    },
}


def read(tmp_path, data, schema=SCHEMA, **hints):
    (path := tmp_path / "table.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_tables(path, schema, Hints(**hints))[0]


def assert_usual(table):
    frame = table.frame
    assert list(frame["station"]) == ["یزد"] * 3
    assert list(frame["time"].dt.date) == DATES
    expected = [[31.9, 1230, 12.5, 2850], [31.9, 1230, np.nan, 2790.5], [31.9, 1230, 0.35, 980]]
    np.testing.assert_allclose(frame[["lat", "elevation", "sunshine", "radiation"]], expected)


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_reads_like_a_clean_one(tmp_path, form):
    assert_usual(read(tmp_path, FORMS[form]))


def typed():
    frame = pd.DataFrame(ROWS, columns=HEADER).replace("", np.nan)
    return frame.astype(
        dict.fromkeys(["lat", "elevation", "sunshine", "radiation"], float) | {"date": "M8[s]"}
    )


def test_parquet_reads_the_same(tmp_path):
    typed().set_index("date").to_parquet(tmp_path / "t.parquet")
    assert_usual(read_tables(tmp_path / "t.parquet", SCHEMA)[0])


def test_a_workbook_is_read_past_its_notes_sheet_and_title(tmp_path):
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        pd.DataFrame({"Notes": ["synthetic"]}).to_excel(book, sheet_name="about")
        typed().to_excel(book, sheet_name="داده", startrow=2, startcol=1, index=False)
    assert_usual(read_tables(tmp_path / "t.xlsx", SCHEMA)[0])


def test_the_old_excel_format_reads_the_same(tmp_path):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    for (row, column), cell in np.ndenumerate(np.array([HEADER, *ROWS])):
        sheet.write(row, column, str(cell))
    book.save(str(tmp_path / "t.xls"))
    assert_usual(read_tables(tmp_path / "t.xls", SCHEMA)[0])


@pytest.mark.parametrize(
    ("months", "first"),
    [
        ("Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec", "2001-01-01"),
        (",".join(map(str, range(1, 13))), "2001-01-01"),
        (",".join(jdatetime.date.j_months_fa), "2001-03-21"),
    ],
)
def test_twelve_month_columns_unfold(tmp_path, months, first):
    frame = read(tmp_path, f"name,{months},Annual\nYazd,{','.join(map(str, range(201, 214)))}\n").frame
    assert list(frame["sunshine"]) == list(range(201, 213))
    assert frame["time"].iloc[0] == pd.Timestamp(first) and frame["days"].sum() == 365


@pytest.mark.parametrize(
    "times", [("03:00", "15:30"), ("3:00 AM", "3:30 PM"), ("300", "1530"), ("0.125", "0.6458333")]
)
def test_a_time_column_joins_the_date(tmp_path, times):
    table = read(tmp_path, "date,time,speed\n" + "".join(f"2020-01-05,{time},3\n" for time in times), WIND)
    assert list(table.frame["time"].dt.strftime("%d %H:%M")) == ["05 03:00", "05 15:30"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "empty"),
        ("date,sunshine\n", "no rows"),
        (b"II*\x00\x08\x00\x00\x00\x01" * 9, "not a table"),
        (text().replace("یزد", "Пизу Говулу").encode("cp1251"), "row 2.*not UTF-8"),
        (text().encode() + b"\xe9", "row 5.*not UTF-8"),
        ("date,sunshine (furlongs)\n2020-01-01,3\n", "no known unit of sunshine"),
        (b"\x89PNG\r\n\x1a\n\x00\x00" + b"abc" * 40, "not a table"),
        ("date,SD\n2020-01-01,3\n", "no sunshine.*columns are: date, SD.*--column sunshine=NAME"),
        ("date,sunshine\n2020-01-01,3\n2020-01-02,3..5\n", "row 3, column 'sunshine'.*not a number"),
        ("date,sunshine\n2020-01-01,3,5\n", "row 2: 3 cells"),
        ("date,sunshine\n01/02/2020,3\n03/04/2020,4\n", "row 2.*--date-order"),
        ("date,sunshine\n1398/07/31,3\n", "row 2.*'1398/07/31' is not a date"),
        ("year,month,day,sunshine\n2021,2,29,3\n", "row 2.*not a date"),
        ('date,radiation\n2020-01-01,"1,234"\n', "may mean 1234 or 1.234"),
        ("date,sunshine,sshn\n2020-01-01,3,4\n", "could each be the sunshine"),
        ("date,sunshine\n2020-01-01,3\nKerman\n2020-01-01,4\n", "row 3.*'Kerman'"),
    ],
)
def test_a_doubtful_file_gets_a_message_that_names_the_cause(tmp_path, data, message):
    with pytest.raises(GeosolarError, match=message):
        read(tmp_path, data)


@pytest.mark.parametrize(("name", "encoding"), [("قم", "cp1256"), ("Köln", "cp1252")])
def test_short_names_tell_the_code_page(tmp_path, name, encoding):
    assert read(tmp_path, text().replace("یزد", name).encode(encoding)).frame["station"][0] == name


def test_flags_say_what_the_file_does_not(tmp_path):
    hints = {"columns": {"sunshine": "sd", "date": "DAY"}, "date_order": "ymd", "calendar": "jalali"}
    table = read(tmp_path, "DAY,SD (min)\n98/04/31,300\n", **hints)
    assert table.frame["time"].iloc[0] == pd.Timestamp("2019-07-22") and table.units == {"sunshine": "min"}
    assert "sunshine = SD (min) [min]" in str(table.account()) and "Jalali" in str(table.account())


@given(
    st.integers(0, 89),
    st.integers(0, 59),
    st.integers(0, 59),
    st.sampled_from(["{}|{}|{}|N", "{}°{}'{}\"", "N {} {} {}", "{}:{}:{}"]),
)
def test_any_spelling_of_an_angle_is_read(degrees, minutes, seconds, form):
    assert parse_angle(form.format(degrees, minutes, seconds)) == pytest.approx(
        degrees + minutes / 60 + seconds / 3600
    )


@given(st.text("date,sunhi;\t\n\"'0123456789-/.۱٫ ", max_size=80))
def test_no_text_crashes_the_reader(tmp_path_factory, body):
    try:
        table = read(tmp_path_factory.getbasetemp(), "date,sunshine\n" + body)
    except GeosolarError as error:
        assert "table.csv" in str(error)
    else:
        assert table.kept == len(table.frame)


@pytest.mark.parametrize(
    ("headers", "heights"),
    [
        ("Spd80mN,Spd80mS,Spd80mNStd,Spd80mNMax,Spd40mSW", [80, 80, 40]),
        ("WS10M,WS50M", [50, 10]),
        ("ws2,ws10", [10]),
        ("80m wind speed,WS60 Ave,U50M,V50M,Anem 131 ft", [80, 60, 39.9]),
        ("wind_speed_100m (km/h),wind_speed_10m_max (km/h)", [100]),
        ("WS 80.5 m avg (m/s),WS80mAvg", [80.5, 80]),
        ("WS01 (m/s)", [None]),
        ("speed (0.1 m/s)", [None]),
        ("wind speed (meters/second)", [None]),
        ("سرعت باد 40 متر (متر بر ثانیه)", [40]),
    ],
)
def test_a_headers_height_is_found_and_no_other_number_is_taken_for_one(tmp_path, headers, heights):
    table = read(tmp_path, f"date,{headers}\n2020-01-01{',3' * (headers.count(',') + 1)}\n", WIND)
    assert [sensor.height for sensor in table.sensors.values()] == heights


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("date,WS10,WS11,WS12\n2020-01-01,3,4,5\n", "could each be the speed"),
        ("date,speed (1/10 m/s)\n2020-01-01,30\n", "no known unit"),
        (
            "date,time,speed\n" + "".join(f"0{d}/01/2021,{h}:00,3\n" for d in "456" for h in "369"),
            "--date-order",
        ),
        ("date,speed\n" + "".join(f"0{day}/01/2021,3\n" for day in "45678"), "--date-order"),
        ("year,day,speed\n2021,5,3\n", "no date"),
        ("year,doy,speed\n2021,366,3\n", "row 2.*366 is no day"),
        ("2020-01-01,3,4\n2020-01-02,3,4\n", "no header"),
        (
            'date,speed,note\n2020-01-01,3,"ice\n2020-01-02,4,\n2020-01-03,5,\n',
            "row 2.*quotation mark left open",
        ),
        ("date,speed,direction\n2020-01-01,3,windy\n", "--column direction=none"),
        ("A note on the time series of this station.\n\nSTN,DAY1,FG\n9,1,49\n", "columns are: STN, DAY1, FG"),
    ],
)
def test_a_doubtful_wind_record_gets_a_message_that_names_the_cause(tmp_path, data, message):
    with pytest.raises(GeosolarError, match=message):
        read(tmp_path, data, WIND)


def test_a_column_can_be_left_out(tmp_path):
    table = read(tmp_path, "date,speed,direction\n2020-01-01,3,windy\n", WIND, columns={"direction": "none"})
    assert table.unused == ["direction"]


@pytest.mark.parametrize("form", ["01/{:02d}/2020", "{:02d}/01/2020"])
def test_twelve_firsts_of_the_month_are_months_in_either_order(tmp_path, form):
    frame = read(tmp_path, "date,sunshine\n" + "".join(f"{form.format(m)},200\n" for m in range(1, 13))).frame
    assert frame["time"].dt.month.tolist() == list(range(1, 13)) and frame["days"].sum() == 366


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [(("825", "1.144"), [825, 1144]), (("825", "1,144"), [825, 1144]), (("5", "1.144"), [5, 1.144])],
)
def test_a_number_with_two_readings_goes_on_from_the_whole_numbers_beside_it(tmp_path, cells, numbers):
    text = "date;radiation\n" + "".join(f"2020-01-0{day};{cell}\n" for day, cell in enumerate(cells, 1))
    assert read(tmp_path, text).frame["radiation"].tolist() == numbers


def test_thousands_that_contradict_the_files_decimal_mark_are_refused(tmp_path):
    with pytest.raises(GeosolarError, match=r"may mean 1\.144 or 1144"):
        read(tmp_path, "date;sunshine;radiation\n2020-01-01;3.5;825\n2020-01-02;4;1.144\n")


def test_every_row_is_kept_or_is_counted_and_named(tmp_path):
    lines = ["Title", "date,sunshine", "2020-01-01,3", "#2020-01-02,4", ",5", "date,sunshine", "2020-01-03,6"]
    table = read(tmp_path, "\n".join([*lines, "Total,9", "Source: a book, page 4, and more"]))
    assert (table.kept, sorted(row.rows for row in table.dropped)) == (2, ["1", "4, 8", "5", "6", "9"])


def test_a_list_of_places_says_which_rows_it_leaves_out(tmp_path):
    places = Schema(("name", "lat", "lon"), (("lat",), ("lon",)))
    with pytest.warns(GeosolarWarning, match="row 4: left out"):
        table = read(tmp_path, "name,lat,lon\n#T12,31,54\n,32,55\n#Yazd,33,56\n", places)
    assert table.frame["name"].tolist() == ["#T12", ""]


def test_a_wrapped_header_and_a_wrapped_remark_are_single_cells(tmp_path):
    table = read(
        tmp_path, 'date,"speed\n(kt)",note\n2020-01-01,3,"iced,\nthen, thawed, again"\n2020-01-02,4,\n', WIND
    )
    assert (table.kept, table.units) == (2, {"speed": "kt"})


@given(
    st.lists(st.integers(0, 3000), min_size=3, max_size=30),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(".,٫"),
    st.sampled_from(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%Y%m%d%H", "%H:%M %Y/%m/%d"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.dates(dt.date(1990, 1, 1), dt.date(2030, 1, 1)),
    st.sampled_from(["h", "6h", "D"]),
)
@pytest.mark.slow
def test_any_plain_record_reads_back_or_is_refused(
    tmp_path_factory, cents, separator, mark, form, code, day, step
):
    times, speeds = pd.date_range(day, periods=len(cents), freq=step), np.array(cents) / 100
    table = pd.DataFrame({"time": times.strftime(form), "speed": [str(x).replace(".", mark) for x in speeds]})
    try:
        found = read(
            tmp_path_factory.getbasetemp(), table.to_csv(index=False, sep=separator).encode(code), WIND
        )
    except GeosolarError as error:
        assert "--date-order" in str(error) and "/%Y" in form and times.day.max() <= 12
    else:
        assert found.frame["time"].tolist() == list(times) and found.frame["speed"].tolist() == list(speeds)
