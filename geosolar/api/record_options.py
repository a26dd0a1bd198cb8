"""The options of `fit`: how to read a set of observation files. `records` checks their values."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, TypedDict

from geosolar.api.options import CALENDAR_TITLES, INPUT_CRS, INPUT_CRS_CONTROL
from geosolar.core.declaring import Control, Given, Option, declared

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from geosolar.api.kinds import Table


# fmt: off
class PositionOptions(TypedDict, total=False):
    positions: Annotated["Table | None",
        Option("Position", "FILE", "A table of stations with lat, lon and elevation."),
        Control("Positions of the stations", "table")]
    lat: Annotated["float | str | None",
        Option("Position", "DEGREES", "Of a single station."),
        Control("Latitude of a single station")]
    lon: Annotated["float | str | None",
        Option("Position", "DEGREES", "Of a single station."),
        Control("Longitude of a single station")]


class _Station(TypedDict, total=False):
    elevation: Annotated["float | str | None",
        Option("Position", "METRES", "Of a single station."),
        Control("Elevation of a single station in metres")]
    name: Annotated["str | None",
        Option("Position", "TEXT", "Of a single station; else the file's name."),
        Control("Name of a single station")]
    input_crs: Annotated["str | int | None", replace(INPUT_CRS, group="Position"), INPUT_CRS_CONTROL]


class ColumnOptions(TypedDict, total=False):
    column: Annotated["Mapping[str, str] | Iterable[str] | None",
        Option("Reading", "ROLE=NAME", "Which column is which, such as sunshine=SD or speed@80=WS1.",
               repeatable=True),
        Control("Columns, one on each line (such as speed@80=WS1)")]
    unit: Annotated["Mapping[str, str] | Iterable[str] | None",
        Option("Reading", "ROLE=UNIT", "A column's unit, such as speed=kt.", repeatable=True),
        Control("Units, one on each line (such as speed=kt)")]
    years: Annotated["int | str | None",
        Option("Reading", "FIRST-LAST", "Use only these years, such as 2011-2023 or 1390-1402."),
        Control("Years to use (such as 2011-2023)")]


class _Calendar(TypedDict, total=False):
    calendar: Annotated["str | None",
        Option("Reading", "NAME",
               "gregorian or jalali: of the report's months, and of dates whose years do not show it."),
        Control("Calendar of the dates", "choice", CALENDAR_TITLES)]


class TextOptions(TypedDict, total=False):
    date_order: Annotated["str | None",
        Option("Reading", "ORDER", "dmy, mdy or ymd, where the dates do not show it."),
        Control("Order of the dates", "choice",
                {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"})]
    encoding: Annotated["str | None",
        Option("Reading", "NAME", "Of a text file, where it is not recognised."),
        Control("Text encoding (such as cp1256)")]
# fmt: on


class RecordOptions(PositionOptions, _Station, ColumnOptions, _Calendar, TextOptions, total=False):
    pass


class Source(Given):
    DECLARED = declared(RecordOptions)
