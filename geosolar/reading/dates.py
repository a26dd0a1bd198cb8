"""Gregorian and Jalali dates: from one column of dates, or from year, month, day and time columns."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache

import jdatetime
import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import InputError
from geosolar.core.periods import YEAR, Period, month_named, parse_periods
from geosolar.core.text import key, plain
from geosolar.reading.cells import Column
from geosolar.reading.numbers import is_missing

DATE_ORDERS = ("dmy", "mdy", "ymd")
NORMAL_YEAR = {"gregorian": 2001, "jalali": 1380}  # stands in where a table of normals has no years
_JALALI_YEARS = range(1200, 1500)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_CLOCK = re.compile(
    r"(?:^|[T\s,-]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?m\.?|ق\.?ظ|ب\.?ظ)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:[+-]\d\d:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_CLOCK_FIRST = re.compile(r"^(\d{1,2}:\d\d(?::\d\d)?(?:\s*[ap]m)?)[\s,-]+(\S.*)$", re.IGNORECASE)
_ISO = r"(?:1[89]|2[01])\d\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?"
_MANY = 5000  # distinct dates; too many to be months
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+", re.IGNORECASE)


@dataclass(frozen=True)
class Dates:
    """When each row starts (NaT if unknown), and how that was read."""

    start: Array
    days: Array | None  # length of each row's month, where rows are months
    calendar: str
    normals: bool = False  # months with no year
    order: str | None = None  # of day, month and year, where a column holds them as text

    @property
    def step(self) -> str:
        """What a row is: a "month", a "day", or an "hour" or less."""
        if self.days is not None:
            return "month"
        return "hour" if (self.start > self.start.astype("M8[D]")).any() else "day"


@dataclass(frozen=True)
class _Spelled:
    """A date's numbers in the order written; `order` is None while d/m/y and m/d/y are both possible."""

    numbers: tuple[int, ...]
    order: str | None
    seconds: float = 0.0
    calendar: str | None = None


@lru_cache(maxsize=65536)
def _day(year: int, month: int, day: int) -> np.datetime64:
    if year in _JALALI_YEARS:
        return np.datetime64(jdatetime.date(year, month, day).togregorian(), "s")
    if not 1800 <= year <= 2200:
        raise ValueError("the year is neither Gregorian nor Jalali")
    return np.datetime64(dt.date(year, month, day), "s")


def _split_clock(text: str) -> tuple[str, float]:
    if not (clock := _CLOCK.search(text)):
        return text, 0.0
    hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
    if hour > 24 or minute > 59:
        raise ValueError("no such time of day")
    if clock[4]:
        hour = hour % 12 + (12 if clock[4][0] in "pPب" else 0)
    return text[: clock.start()], 3600.0 * hour + 60 * minute + second


def _spell(cell: object) -> _Spelled:
    if isinstance(cell, dt.date):
        clock = cell if isinstance(cell, dt.datetime) else dt.time()
        seconds = 3600.0 * clock.hour + 60 * clock.minute + clock.second
        return _Spelled((cell.year, cell.month, cell.day), "ymd", seconds)
    text = plain(cell).removeprefix("'").removesuffix(".0")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # a date that Excel shows as a number
        return _spell(_EXCEL_EPOCH + dt.timedelta(seconds=round(float(text.replace(",", ".")) * 86400)))
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?(?:[T: ]?(\d\d)(\d\d)?(?:\d\d)?Z?)?", text):
        text = "-".join(filter(None, packed.groups()[:3])) + f" {packed[4] or 0}:{packed[5] or '00'}"
    text, seconds = _split_clock(_CLOCK_FIRST.sub(r"\2 \1", _WEEKDAY.sub("", text)))
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits = [word for word in words if word.isdecimal()]
    numbers = tuple(map(int, digits))
    if len(words) not in (2, 3) or len(words) - len(digits) > 1:
        raise ValueError("write it like 2020-06-21 or 1399/04/01")
    if len(digits) < len(words):
        if not (month := month_named(next(word for word in words if not word.isdecimal()))):
            raise ValueError("the month's name is unknown")
        order = "my" if len(digits) == 1 else "myd" if len(digits[0]) == 4 else "mdy"
        return _Spelled((month.number, *numbers), order, seconds, month.calendar)
    if len(digits[0]) == 4:
        return _Spelled(numbers, "ymd"[: len(digits)], seconds)
    if len(digits) == 2 and len(digits[1]) != 4:
        raise ValueError("it has no year of four digits")
    return _Spelled(numbers, "my" if len(digits) == 2 else None, seconds)


def _settle_order(
    column: Column, spelled: list[_Spelled | None], chosen: str | None, timed: bool
) -> str | None:
    """The order of day, month and year, from the dates that allow only one."""
    doubtful = {i: date.numbers for i, date in enumerate(spelled) if date and date.order is None}
    if not doubtful:
        return next((date.order for date in spelled if date and date.order == "ymd"), None)
    if chosen:
        return chosen
    first, second, last = np.array(list(doubtful.values())).T
    if last.min() > 99:
        # Monthly rows are dated the first, so a field that is always 1 while the other varies is the day.
        monthly = not timed and len(doubtful) >= 12
        day_first = first.max() > 12 or (monthly and first.max() == 1 and second.max() > 1)
        month_first = second.max() > 12 or (monthly and second.max() == 1 and 1 < first.max() <= 12)
        if day_first != month_first:
            return "dmy" if day_first else "mdy"
    index = next(iter(doubtful))
    column.fail(
        index,
        f"the order of day, month and year in '{column.values[index]}' is not clear. Give --date-order dmy, "
        "mdy or ymd, and --calendar jalali for Jalali years of two digits.",
    )


def _full_year(year: int, calendar: str) -> int:
    if year > 99:
        return year
    today = jdatetime.date.today() if calendar == "jalali" else dt.date.today()
    return today.year - (today.year - year) % 100


def _month_length(year: int, month: int) -> int:
    return int((_day(year + month // 12, month % 12 + 1, 1) - _day(year, month, 1)) / np.timedelta64(1, "D"))


def _in_bulk(values: pd.Index) -> Array | None:
    """A long record's times at once, if they are typed or are all in ISO form."""
    if values.inferred_type == "string" and not values.hasnans and values.str.fullmatch(_ISO).all():
        values = pd.to_datetime(values, format="ISO8601", errors="coerce")
        return None if values.hasnans else values.to_numpy("M8[s]")
    return values.tz_localize(None).to_numpy("M8[s]") if isinstance(values, pd.DatetimeIndex) else None


def _from_dates(column: Column, order: str | None, calendar: str, timed: bool) -> Dates:
    """The dates in one column. `timed` says that another column holds several times of day."""
    if len(column.values) > _MANY and (times := _in_bulk(column.values)) is not None:
        return Dates(times[column.codes], None, "gregorian", order="ymd")
    start = np.full(len(column.values), "NaT", dtype="M8[s]")
    spelled: list[_Spelled | None] = []
    parts: dict[int, tuple[int, int, int]] = {}
    try:
        for index, cell in enumerate(column.values):  # noqa: B007 (the error names it)
            spelled.append(None if is_missing(cell) else _spell(cell))
        several = timed or len({date.seconds for date in spelled if date}) > 2
        order = _settle_order(column, spelled, order, several)
        for index, date in enumerate(spelled):
            if date:
                named = dict(zip(date.order or str(order), date.numbers, strict=True))
                year = _full_year(named["y"], date.calendar or calendar)
                parts[index] = year, named["m"], named.get("d", 1)
                start[index] = _day(*parts[index]) + np.timedelta64(int(date.seconds), "s")
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        column.fail(index, f"'{column.values[index]}' is not a date: {error}.")
    calendar = "jalali" if any(year in _JALALI_YEARS for year, _, _ in parts.values()) else "gregorian"
    # Rows are months if they name no day, or if each of several months appears with a single date.
    months = {part[:2] for part in parts.values()}
    dayless = all(len(date.numbers) == 2 for date in spelled if date)
    if not dayless and (timed or len(months) < max(3, len(np.unique(start[list(parts)])))):
        return Dates(start[column.codes], None, calendar, order=order)
    days = np.zeros(len(start), dtype=int)
    for index, (year, month, _) in parts.items():
        start[index], days[index] = _day(year, month, 1), _month_length(year, month)
    return Dates(start[column.codes], days[column.codes], calendar, order=order)


def _whole_numbers(column: Column) -> Array:
    """A column of whole numbers; -1 where blank."""
    numbers = []
    for index, cell in enumerate(column.values):
        text = re.sub(r"[.,]0+$|(?<=^\d)[,. ](?=\d{3}$)", "", plain(cell))
        if not is_missing(cell) and not (text.isdecimal() and len(text) < 9):
            column.fail(index, f"'{cell}' is not a whole number.")
        numbers.append(-1 if is_missing(cell) else int(text))
    return np.array(numbers)[column.codes]


def month_periods(column: Column, calendar: str) -> list[Period | None]:
    """The month that each distinct value names; None for a blank or the whole year."""
    periods: list[Period | None] = []
    for index, cell in enumerate(column.values):
        try:
            blank = is_missing(cell) or key(cell) in ("total", "mean", "average")
            (period,) = [YEAR] if blank else parse_periods([re.sub(r"[.,]0+$", "", plain(cell))], calendar)
        except ValueError:
            column.fail(index, f"'{cell}' is no month. Give 1 to 12, or the month's name.")
        periods.append(None if period == YEAR else period)
    return periods


def _from_parts(columns: dict[str, Column], calendar: str, wide: bool) -> Dates:
    column = columns["month"]
    periods = month_periods(column, calendar)
    if any(period and period.calendar == "jalali" for period in periods):
        calendar = "jalali"
    month = np.array([period.number if period else -1 for period in periods])[column.codes]
    year = (
        _whole_numbers(columns["year"]) if "year" in columns else np.full(len(month), NORMAL_YEAR[calendar])
    )
    day = _whole_numbers(columns["day"]) if "day" in columns else np.ones(len(month), dtype=int)
    codes, distinct = pd.MultiIndex.from_arrays([year, month, day]).factorize()
    start, days = np.full(len(distinct), "NaT", dtype="M8[s]"), np.zeros(len(distinct), dtype=int)
    named = [
        period.calendar
        for period, cell in zip(periods, column.values, strict=True)
        if month_named(cell) and period
    ]
    for index, (y, m, d) in enumerate(distinct):
        try:
            if min(y, m, d) < 0:
                continue
            y = _full_year(int(y), calendar) if calendar == "jalali" else int(y)
            if named and (y in _JALALI_YEARS) != (named[0] == "jalali"):
                raise ValueError("the year and the month's name belong to different calendars")
            days[index] = _month_length(y, int(m))
            if not wide or d <= days[index]:  # a wide table has a cell for 30 February
                start[index] = _day(y, int(m), int(d))
        except (ValueError, OverflowError) as error:
            replace(column, codes=codes).fail(index, f"year {y}, month {m}, day {d} is not a date: {error}.")
        calendar = "jalali" if y in _JALALI_YEARS else calendar
    return Dates(start[codes], None if "day" in columns else days[codes], calendar, "year" not in columns)


def _from_day_of_year(year: Column, day: Column, calendar: str) -> Dates:
    years, days = _whole_numbers(year), _whole_numbers(day)
    first, length = np.full(len(years), "NaT", dtype="M8[s]"), np.full(len(years), 366)
    for number in np.unique(years[years >= 0]).tolist():
        rows, full = years == number, _full_year(number, calendar) if calendar == "jalali" else number
        try:
            first[rows] = _day(full, 1, 1)
            length[rows] = (_day(full + 1, 1, 1) - first[rows]).astype("m8[D]").astype(int)
        except ValueError as error:
            year.fail(year.codes[np.argmax(rows)], f"{number} is not a year: {error}.")
        calendar = "jalali" if full in _JALALI_YEARS else calendar
    if (wrong := (days == 0) | (days > length)).any():
        day.fail(day.codes[np.argmax(wrong)], f"{days[wrong][0]} is no day of that year.")
    start = first + (days - 1).astype("m8[D]")
    return Dates(np.where(days < 0, np.datetime64("NaT"), start), None, calendar)


def as_one_year(start: Array) -> Array:
    """A typical year, whose months come from different years, in its first row's year or its leap year."""
    times = pd.Series(start)
    if times.isna().all():
        return start
    leap_days = times[(times.dt.month == 2) & (times.dt.day == 29)]
    year = (leap_days if len(leap_days) else times.dropna()).iloc[0].year
    months = start.astype("M8[M]")
    moved = np.datetime64(f"{year}-01") + (months - start.astype("M8[Y]").astype("M8[M]"))
    return moved.astype("M8[s]") + (start - months)


def hour_starts(ends: Array) -> Array:
    """The starts of hours that end at these times, be midnight 24:00, or 0:00 of that day or of the next.

    A record that opens at 0:00 gives the starts already.
    """
    hour, at_midnight = np.timedelta64(1, "h"), ends == ends.astype("M8[D]")
    if at_midnight[0]:
        return ends
    wrapped = at_midnight & (ends.astype("M8[D]") == (np.roll(ends, 1) - hour).astype("M8[D]"))
    return ends + np.where(wrapped, 23, -1) * hour


def seconds_of_day(column: Column) -> Array:
    """The seconds in a time column: 15:00, 3:00 PM, the hour 15, 1500, or Excel's fraction of a day."""
    bare, seconds = {}, np.zeros(len(column.values))
    for index, cell in enumerate(column.values):
        text = plain(cell.time() if isinstance(cell, dt.datetime) else cell)
        try:
            if isinstance(cell, dt.timedelta):
                seconds[index] = cell.total_seconds()
            elif not is_missing(cell):
                rest, seconds[index] = _split_clock(text)
                if rest:
                    bare[index] = float(rest.replace(",", "."))
                    if not 0 <= bare[index] <= 2400:
                        raise ValueError
        except ValueError:
            column.fail(index, f"'{cell}' is not a time of day. Write it like 15:00.")
    numbers = np.array(list(bare.values()))
    if len(numbers) and numbers.max() > 24:
        numbers = numbers // 100 + numbers % 100 / 60
    elif len(numbers) and numbers.max() < 1:
        numbers = numbers * 24
    seconds[list(bare)] = numbers * 3600
    return seconds.round().astype("m8[s]")[column.codes]


def _holds_dates(column: Column, of_months: bool) -> bool:
    cell = next((cell for cell in column.values if not is_missing(cell)), "")
    date_like = r"\d{4}\D\d|\d\D\d{4}|\d{5}|\d\D\w+\D\d\d"
    date_like += r"|^[^\W\d_]+\W+(\d\d){1,2}$" * of_months  # Jan-21, as Excel shows a month
    return isinstance(cell, dt.date) or bool(re.search(date_like, plain(cell)))


def _day_of_year(columns: dict[str, Column]) -> Column | None:
    """The column that counts the days of the year, where no month and day give the date."""
    if "month" in columns and "day" in columns:
        return None
    day = columns.get("day")
    return columns.get("day_of_year") or (day if day and _whole_numbers(day).max() > 31 else None)


def parse_dates(columns: dict[str, Column], order: str | None, calendar: str, wide: bool) -> Dates | None:
    """The rows' dates, or None if no column gives any. They are as written: `zones` reads their zone."""
    if "date" not in columns and not wide:
        stand_in: list[str] = [role for role in ("day", "month") if role in columns and "year" not in columns]
        if "time" in columns and not {"month", "day"} <= set(columns):
            stand_in.append("time")
        for role in stand_in:
            if _holds_dates(columns[role], of_months=role == "month" and "day" not in columns):
                columns["date"] = columns.pop(role)
                break
    if "date" in columns:
        timed = "time" in columns and len(columns["time"].values) > 2
        dates = _from_dates(columns["date"], order, calendar, timed)
    elif "year" in columns and (day := _day_of_year(columns)):
        dates = _from_day_of_year(columns["year"], day, calendar)
    elif "month" in columns:
        dates = _from_parts(columns, calendar, wide)
    else:
        return None
    if "time" not in columns or dates.days is not None:
        return dates
    start = dates.start.astype("M8[D]") + seconds_of_day(columns["time"])
    if "minute" in columns:
        start += 60 * _whole_numbers(columns["minute"]).clip(0).astype("m8[s]")
    return replace(dates, start=start)
