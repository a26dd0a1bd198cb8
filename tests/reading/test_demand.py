"""Synthetic demands in the forms that users have."""

import jdatetime
import numpy as np
import pandas as pd
import pytest

from geosolar import GeosolarWarning, InputError
from geosolar.reading.demand import read_demand
from geosolar.reading.headers import Hints
from geosolar.resource.hourly import TIME

pytestmark = pytest.mark.filterwarnings("error::geosolar.GeosolarWarning")
DAY = 10.0 + np.arange(24)
YEAR = pd.date_range("2023-03-21", periods=8784, freq="h")[:8760]  # most of 1402
JALALI = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند".split()


def dated(time):
    return np.asarray(100.0 * time.month + time.day + time.hour / 100)


def jalali(time):
    return [jdatetime.date.fromgregorian(date=day).strftime("%Y/%m/%d") for day in time.date]


@pytest.fixture
def read(tmp_path):
    def hours(table, suffix=".csv", time=TIME, **hints):
        path = tmp_path / f"load{suffix}"
        if isinstance(table, str):
            path.write_text(table, encoding="utf-8")
        else:
            getattr(pd.DataFrame(table), "to_csv" if suffix == ".csv" else "to_excel")(path, index=False)
        return read_demand(path, Hints(**hints)).at(time)

    return hours


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "table",
    [
        {"hour": range(24), "demand_mw": DAY},
        {"Hour": range(1, 25), "Load (kW)": 1000 * DAY},
        {"ساعت": [f"{hour}:00" for hour in range(24)], "بار (مگاوات)": DAY},
        {"hour": range(23, -1, -1), "Factory": DAY[::-1]},
        {"time": [f"{x // 4}:{x % 4 * 15:02}" for x in range(96)], "kWh": DAY.repeat(4) * 250},
        {"MW": DAY},
        {f"H{hour + 1}": [DAY[hour]] for hour in range(24)},
    ],
)
def test_a_days_shape_repeats(read, table, suffix):
    assert read(table, suffix) == pytest.approx(np.tile(DAY, 365))


def test_a_bare_column_needs_no_header(read):
    assert read("\n".join(map(str, DAY))) == pytest.approx(np.tile(DAY, 365))


def test_a_week_keeps_its_weekdays(read):
    days = ["شنبه", "یکشنبه", "دوشنبه", "سه‌شنبه", "چهارشنبه", "پنج‌شنبه", "جمعه"]
    values, wanted = np.repeat([5, 5, 5, 5, 5, 3, 1], 24), np.array([5, 5, 5, 3, 1, 5, 5])[TIME.day_of_week]
    assert read({"روز": np.repeat(days, 24), "ساعت": [*range(24)] * 7, "MW": values}) == pytest.approx(wanted)
    with pytest.warns(GeosolarWarning, match="begin on Saturday"):
        assert read({"hour": range(168), "MW": values}) == pytest.approx(wanted)


def test_each_month_has_its_shape_in_its_own_calendar(read):
    long = {"month": np.arange(1, 13).repeat(24), "hour": [*range(24)] * 12, "MW": np.arange(288)}
    assert read(long) == pytest.approx(24 * (TIME.month - 1) + TIME.hour)
    wide = {"ساعت": range(1, 25), **{name: 24 * n + np.arange(24) for n, name in enumerate(JALALI)}}
    rows = {"ماه": JALALI, **{hour + 1: 24 * np.arange(12) + hour for hour in range(24)}}
    for hours in (read(wide, ".xlsx"), read(rows), read(long, calendar="jalali")):
        assert pd.Series(hours, TIME)[
            ["2001-03-20 23:00", "2001-03-21 00:00", "2001-07-23 05:00"]
        ].tolist() == [287, 0, 101]
    with pytest.raises(InputError, match="either calendar"):
        read(dict(zip(["ماه", "ساعت", "بار"], long.values(), strict=True)))


@pytest.mark.parametrize(
    ("table", "suffix"),
    [
        ({"time": YEAR, "demand_mw": dated(YEAR)}, ".csv"),
        ({"time": YEAR - pd.to_timedelta(np.arange(8760) % 2, "s"), "MW": dated(YEAR)}, ".csv"),
        ({"Timestamp": YEAR + pd.Timedelta(hours=1), "Load [kW]": 1000 * dated(YEAR)}, ".xlsx"),
        ({"تاریخ": jalali(YEAR), "ساعت": YEAR.hour + 1, "مصرف (مگاوات)": dated(YEAR)}, ".xlsx"),
        ({"time": YEAR.tz_localize("+03:30").tz_convert("UTC"), "MW": dated(YEAR)}, ".csv"),
        ({"تاریخ": jalali(YEAR[::24]), **{f"H{n + 1}": dated(YEAR[n::24]) for n in range(24)}}, ".csv"),
        (
            {"date": pd.date_range(YEAR[0], periods=35040, freq="15min"), "kWh": dated(YEAR).repeat(4) * 250},
            ".csv",
        ),
    ],
)
@pytest.mark.slow
def test_dated_hours_serve_the_same_day_of_the_year(read, table, suffix):
    with pytest.warns(GeosolarWarning, match="24 of the 8,760 hours have no demand"):  # 20 March
        hours = read(table, suffix)
    known = TIME.strftime("%m%d") != "0320"
    assert hours[known] == pytest.approx(dated(TIME)[known])


def test_gaps_are_filled_and_named(read):
    values = 10.0 + TIME.hour + 50 * (TIME.day_of_week == 4)
    holed = np.where(np.isin(np.arange(8760), [5, 6, *range(1000, 1400)]), np.nan, values)
    with pytest.warns(GeosolarWarning, match="402 of the 8,760 hours"):
        assert read({"time": TIME, "MW": holed}) == pytest.approx(values)


def test_a_record_of_the_weathers_own_years_keeps_its_dates_and_else_the_latest_counts(read):
    time = pd.date_range("2021", "2023", freq="h", inclusive="left")
    table = {"time": time, "MW": time.year - 2020}
    assert read(table, time=time) == pytest.approx(time.year - 2020)
    with pytest.warns(GeosolarWarning, match="8,760 oldest hours are not used"):
        assert set(read(table)) == {2}


def test_weather_on_the_half_hour_gets_the_mean_of_two_hours(read):
    assert read({"MW": DAY}, time=TIME[:24] + pd.Timedelta("30min")) == pytest.approx(
        (DAY + np.roll(DAY, -1)) / 2
    )


def test_a_flag_settles_the_column_and_its_unit(read):
    table = {"hour": range(24), "north": DAY, "south": 2 * DAY}
    with pytest.raises(InputError, match="--demand-column"):
        read(table)
    with pytest.warns(GeosolarWarning, match="not used: north"):
        assert read(table, columns={"demand": "south"}, units={"demand": "kW"})[:24] == pytest.approx(
            DAY / 500
        )


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"hour": range(20), "MW": DAY[:20]}, "no whole day"),
        ({"hour": range(24), "MW": DAY - 11}, "row 2.*negative"),
        ({"hour": range(24), "MW": 0 * DAY}, "0 or missing"),
        ({"date": TIME[::24], "MW": 1}, "no hours"),
        ({"month": range(1, 13), "MWh": 700}, "no whole day"),
        ({"time": TIME.repeat(2), "MW": 1}, "one consumer"),
    ],
)
def test_what_is_no_demand_by_hour_is_refused(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)


@pytest.mark.parametrize("gap", [", ", "; ", " | ", "، ", " ، ", "\t "])
def test_spaces_beside_the_separator_do_not_become_the_separator(read, gap):
    rows = [f"{time:%Y-%m-%d %H:%M}{gap}{1000 * DAY[time.hour]}" for time in YEAR - pd.Timedelta(days=79)]
    assert read("\n".join([f"time{gap}load (kW)", *rows])) == pytest.approx(DAY[TIME.hour])
