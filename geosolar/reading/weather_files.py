"""Two fixed formats, rewritten as ordinary rows under a header: EPW and the WMO's normals sheets."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from geosolar.errors import InputError
from geosolar.periods import month_named
from geosolar.text import key

Row = tuple[int, Sequence[object]]  # line number and cells
SUNSHINE_THRESHOLD = 120.0  # W/m² of direct irradiance, the WMO's definition of sunshine

# Header: field number, and the value from which the EnergyPlus data dictionary means "missing".
_EPW_FIELDS = {
    "temperature (C)": (6, 99.9),
    "pressure (Pa)": (9, 999999.0),
    "radiation (Wh/m2)": (13, 9999.0),
    "direction": (20, 999.0),
    "speed (m/s)": (21, 999.0),
}
_EPW_DIRECT = (14, 9999.0)
_EPW_HEADER_LINES = 8
_WMO_SUNSHINE = "8"  # the parameter code of "Total Number of Hours of Sunshine"


def epw(path: Path, rows: Iterator[Row]) -> Iterator[Row]:
    """An hourly year. A typical year's months come from different years, so all are given the first's.

    EPW has no sunshine, so an hour counts as sunny when its direct irradiance reaches the WMO's threshold.
    """
    head = [cells for _, cells in itertools.islice(rows, _EPW_HEADER_LINES)]
    body = [(line, cells) for line, cells in rows if any(cells)]
    if len(head[0]) < 10 or not body:
        raise InputError(f"{path}: this EPW file has no hours, or its LOCATION line is incomplete.")
    if str(head[-1][2:3]) != "['1']":
        raise InputError(f"{path}: the DATA PERIODS line must state one record an hour.")
    _, city, _, _, _, wmo, lat, lon, _, elevation = head[0][:10]
    leap_day = [cells[0] for _, cells in body if list(cells[1:3]) in (["2", "29"], ["02", "29"])]
    year = leap_day[0] if leap_day else body[0][1][0]
    place = ["station", "name", "lat", "lon", "elevation"]
    yield 1, [*place, "year", "month", "day", "hour", "sunshine (h)", *_EPW_FIELDS]

    def value(cells: Sequence[object], index: int, missing: float) -> float | None:
        number = float(str(cells[index]) or missing)
        return number if number < missing else None

    for line, cells in body:
        try:
            start = int(str(cells[3])) - 1  # hour 1 ends at 01:00
            values = [value(cells, *field) for field in _EPW_FIELDS.values()]
            direct = value(cells, *_EPW_DIRECT)
        except (ValueError, IndexError):
            raise InputError(f"{path}, row {line}: not a complete EPW record.") from None
        sunshine = None if direct is None else float(direct >= SUNSHINE_THRESHOLD)
        yield line, [wmo or city, city, lat, lon, elevation, year, *cells[1:3], start, sunshine, *values]


def wmo_score(cells: Sequence[object]) -> int:
    return sum(month_named(cell) is not None for cell in cells)


def wmo_normals(path: Path, rows: Iterator[Row]) -> Iterator[Row]:
    """The sunshine block of a single-station sheet of the 1991-2020 normals."""
    name: object = ""
    place: Sequence[object] = ()
    previous: list[str] = []
    for line, cells in rows:
        words = [key(str(cell).removesuffix(".0")) for cell in cells[:4]]
        if not any(words):
            continue
        if words[0] == "stationname":
            name = cells[1]
        elif previous[:2] == ["wmonumber", "latitude"]:
            place = cells[:4]
        elif place and words[1:3] == [_WMO_SUNSHINE, "sum"]:
            yield line, ["station", "lat", "lon", "elevation", "name", "month", "sunshine (h/month)"]
            for month, hours in enumerate(cells[4:16], 1):
                yield line, [*place, name, month, hours]
            return
        previous = words
    raise InputError(f"{path}: this WMO sheet has no position, or no sum of sunshine hours (parameter 8).")
