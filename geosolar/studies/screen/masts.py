"""The open land where the wind may be furthest above the map's, so that a mast would tell most."""

import itertools

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.land import base, towns
from geosolar.land.provinces import provinces_at
from geosolar.maps.bands import evaluate_points
from geosolar.studies.screen import parcels
from geosolar.studies.screen.survey import Survey

PLACES = 10
SPACING_KM = 40.0  # a mast corrects the map about so far


def worth_a_mast(survey: Survey, scratch: Array) -> pd.DataFrame:
    """The parcels whose capacity factor at P10 lies furthest above P50. `scratch` has the grid's shape."""
    job, side = survey.job, (survey.plant.capacity_mw / survey.rules.mw_per_km2) ** 0.5
    survey.upside(scratch)
    ranked = parcels.pick(job.grid, job.tiles, scratch, side, SPACING_KM, None, typical=True)
    if not (chosen := list(itertools.islice(ranked, PLACES))):
        return pd.DataFrame()
    lat, lon = np.array([parcel.centre for parcel in chosen]).T
    centre = survey.season.named(evaluate_points(job.scenario, job.bands, lat, lon))
    town, column = towns.nearest(lat, lon), base.name_column(job.view.lang)
    table = {
        "rank": 0,
        "lat": lat,
        "lon": lon,
        "province": provinces_at(lat, lon, job.region.osm)[column],
        "town": towns.names(town, job.view.lang),
        "town_km": town["km"].to_numpy(),
        "upside": centre["p10"] - centre["p50"],
        **{f"capacity_factor_{level}": centre[level] for level in ("p50", "p10")},
        "gap_wind": centre["gap"],
    }
    best_first = pd.DataFrame(table).sort_values("upside", ascending=False, ignore_index=True)
    return best_first.assign(rank=best_first.index + 1)
