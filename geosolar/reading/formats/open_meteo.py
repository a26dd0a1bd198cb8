"""Open-Meteo's CSV and Excel files: the places, and then a table for each step of time.

Open-Meteo, Historical Weather API. Its column names state their heights and units.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from geosolar.core.text import key, plain
from geosolar.reading.formats._shared import number
from geosolar.reading.layout import is_number
from geosolar.reading.naming import match
from geosolar.reading.pages import Page, Row, Sheet, Typed
from geosolar.reading.roles import Field
from geosolar.reading.zones import Clock

_MEASURED = (
    "speed",
    "direction",
    "temperature",
    "pressure",
    "sunshine",
    "radiation",
    "dni",
    "dif",
    "humidity",
)
_PLACE = {"lat": "latitude", "lon": "longitude", "elevation": "elevation"}


def _time(text: str) -> object:
    """A time cell as a date: ISO text, or with `timeformat=unixtime` seconds since 1970."""
    is_unix = text.lstrip("-").isdecimal() and len(text) > 5
    return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(text)) if is_unix else text


def read(page: Page) -> list[Sheet]:
    start = page.find("latitude", "longitude", "utc_offset_seconds")
    if start is None or isinstance(page.content, Typed):
        return []
    blocks: list[list[Row]] = []
    for line, cells in page.rows(page.separator(start), start):
        if not blocks or {"time", "currentweathertime"} & set(map(key, cells[:2])):
            blocks.append([])
        if any(map(plain, cells)):
            blocks[-1].append((line, cells))
    names = [key(cell) for cell in blocks[0][0][1]]
    places = [dict(zip(names, cells, strict=False)) for _, cells in blocks[0][1:]]
    # A table with one row for each place is the current weather.
    return [_sheet(block, places) for block in blocks[1:] if places and len(block) - 1 > len(places)]


def _sheet(block: list[Row], places: list[dict[str, object]]) -> Sheet:
    headers = [plain(cell) for cell in block[0][1]]
    fields = [Field("time", "date", convert=_time)]
    fields += [replace(f, header=h) for h in headers if (f := match(h.replace("_dominant", ""), _MEASURED))]
    rows: Iterator[Row] = iter(block[1:])
    sheet = Sheet("Open-Meteo", headers, rows, fields=fields)
    # Radiation is the mean of the hour before its time. Unix times are UTC, whatever the offset.
    first, seconds = plain(block[1][1]["location_id" in headers]), places[0].get("utcoffsetseconds")
    zone = 0.0 if _time(first) != first else number(seconds) / 3600 if is_number(seconds) else None
    sheet.clock = Clock(zone, -1.0)
    if "location_id" not in headers:
        sheet.place = {role: places[0].get(name) for role, name in _PLACE.items()}
        return sheet
    by_id = {plain(place.get("locationid")).removesuffix(".0"): place for place in places}
    for role, name in _PLACE.items():
        known = {code: place.get(name) for code, place in by_id.items()}
        fields.append(Field("location_id", role, convert=known.__getitem__))
    return sheet
