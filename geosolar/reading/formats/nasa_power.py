"""NASA POWER's CSV files: hourly, daily, monthly or normals. NASA Langley, POWER API documentation."""

import itertools
import re
from collections.abc import Iterator

from geosolar.reading.formats._shared import number
from geosolar.reading.layout import month_columns
from geosolar.reading.pages import Page, Row, Sheet
from geosolar.reading.preamble import stated_place
from geosolar.reading.roles import ROLES, Field
from geosolar.reading.zones import UTC, Clock

_FORM = "NASA POWER"
_MISSING = (-999.0, -99.0)
_ROLES = {
    "T2M": "temperature",
    "RH2M": "humidity",
    "ALLSKY_SFC_SW_DIFF": "dif",
    "PS": "pressure",
    "ALLSKY_SFC_SW_DWN": "radiation",
    "ALLSKY_SFC_SW_DNI": "dni",
}
_UNITS = {"speed": "m/s", "temperature": "C", "pressure": "kPa"}  # those of radiation vary by community
_ELEVATION = re.compile(r"(?i)elevation.*= *(-?\d+(?:\.\d+)?) meters")
_WIND = re.compile(r"W([SD])(\d+)M")


def read(page: Page) -> list[Sheet]:
    end = page.find("-END HEADER-")
    lines = [page.find("YEAR", "MO", "DY"), page.find("YEAR", "DOY"), page.find("PARAMETER", "ANN")]
    if (line := next((line for line in lines if line is not None), None)) is None:
        return []
    preamble, sheet = page.head[:line], page.sheet(_FORM, line)
    if end is None and not any(_WIND.fullmatch(name) or "_SFC_" in name for name in sheet.headers):
        return []  # somebody's own table
    if "PARAMETER" in sheet.headers and isinstance(sheet.content, Iterator):
        sheet.headers, sheet.content = _by_month(sheet.headers, sheet.content)
    sheet.fields = [field for name in sheet.headers if (field := _field(name, preamble))]
    sheet.place = stated_place(text for text in preamble if "Location" in text)
    if sheet.place and (match := _ELEVATION.search("\n".join(preamble))):
        sheet.place["elevation"] = match[1]
    # Local solar time, the default, is that of the nearest meridian in steps of 15°.
    if any(re.search(r"\bin UTC\b", text) for text in preamble):
        sheet.clock = UTC
    elif "lon" in sheet.place:
        sheet.clock = Clock(round(number(sheet.place["lon"]) / 15))
    return [sheet]


def _field(name: str, preamble: list[str]) -> Field | None:
    wind = _WIND.fullmatch(name := name.upper())
    if not (role := ("speed" if wind[1] == "S" else "direction") if wind else _ROLES.get(name)):
        return None
    described = "".join(line for line in preamble if line.strip('" ').startswith(f"{name} "))
    stated = "".join(re.findall(r"\(([^()]*)\)", described)[-1:])
    # kW-hr/m^2/day; and MJ/hr for the megajoules on a square metre in each hour
    stated = re.sub(r"/hr$", "", stated.replace("W-hr", "Wh"))
    unit = ROLES[role].unit(stated) or _UNITS.get(role)
    return Field(name, role, unit, float(wind[2]) if wind else None, _MISSING)


def _by_month(headers: list[str], rows: Iterator[Row]) -> tuple[list[str], Iterator[Row]]:
    """Pivot a row for each parameter and year to a row for each month, with a column for each parameter."""
    months = month_columns(headers)
    labels = [i for i, name in enumerate(headers) if name in ("YEAR", "LAT", "LON")]
    whole = [row for row in rows if len(row[1]) >= len(headers) and row[1][headers.index("PARAMETER")]]
    names = list(dict.fromkeys(str(cells[headers.index("PARAMETER")]) for _, cells in whole))
    long: dict[tuple[object, ...], tuple[int, list[object]]] = {}
    for (line, cells), place in itertools.product(whole, months):
        when = (*(cells[i] for i in labels), headers[place])
        values = long.setdefault(when, (line, [*when, *[""] * len(names)]))[1]
        values[len(when) + names.index(str(cells[headers.index("PARAMETER")]))] = cells[place]
    return [*(headers[i] for i in labels), "MONTH", *names], iter(long.values())
