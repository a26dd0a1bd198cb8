"""The results of `site` as CSV and as JSON. Both come in pieces, so that many sites need no more memory."""

import codecs
import json
from collections.abc import Iterator

import pandas as pd

from geosolar.core.files import csv_text
from geosolar.studies.site.sites import UNCERTAINTY, Sites, in_parts


def site_csv(sites: Sites) -> Iterator[bytes]:
    """The monthly table, with each site's place before it and its costs after."""
    yield codecs.BOM_UTF8
    for index, some in enumerate(in_parts(sites)):
        place = some.summary.loc[:, :"station_km"]
        costs = some.summary.filter(regex="^(site$|lcoe_|grid_km|road_km|plant_mw|basis|gap_wind)")
        text = csv_text(place.merge(some.monthly, on="site").merge(costs, on="site"))
        yield (text.partition("\n")[2] if index else text).encode()


def _records(table: pd.DataFrame) -> list[str]:
    return table.to_json(orient="records", lines=True, double_precision=8, force_ascii=False).split("\n")[:-1]


def site_objects(sites: Sites) -> Iterator[str]:
    """A line of JSON for each site."""
    shared = json.dumps({"units": sites.units, "uncertainty": str(UNCERTAINTY)}, ensure_ascii=False)[1:-1]
    for some in in_parts(sites):
        names = "monthly", "hourly", "stations", "rose", "errors"
        tables = {name: _records(getattr(some, name).drop(columns="site")) for name in names}
        for index, summary in enumerate(summaries := _records(some.summary)):
            parts = [summary[:-1], shared]
            for name, rows in tables.items():
                each = len(rows) // len(summaries)
                own = ",".join(rows[index * each : (index + 1) * each])
                parts.append(f'"{name}":{own}' if name == "rose" else f'"{name}":[{own}]')
            yield ",".join(parts) + "}"
