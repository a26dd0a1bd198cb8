"""Compare the maps' months with measured ones, by the functions that `site` uses."""

from typing import Any

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.periods import BY_KEY
from geosolar.maps.layers import LAYERS
from geosolar.maps.scenario import Scenario
from geosolar.maps.yields import Yields
from geosolar.physics.wind.quantiles import below_median
from geosolar.physics.wind.sampling import MONTH_VARIATION
from geosolar.physics.wind.shear import REFERENCE_HEIGHT
from geosolar.plant.energy import net_capacity_factor
from geosolar.plant.yield_errors import P90
from geosolar.resource.cells import Ground
from geosolar.studies.validate.reference import Z90, scores

OUTPUTS = {"solar_output": "pvout", "wind_output": "capacity_factor_p50"}  # and the layer behind each
_SIDES = np.array([-Z90, Z90])[:, None, None]


def compare(scenario: Scenario, measured: pd.DataFrame) -> pd.DataFrame:
    """The rows of some `Measurements`, with the `estimated` value and the `low` and `high` end of its 90%.

    The interval of a month of one year also holds the variation from year to year.
    """
    plants = measured["name"] == "wind_output"
    measured = measured.assign(height=measured["height"].mask(plants, scenario.wind.hub_height))
    frames = []
    for _, rows in measured.groupby(["name", "height", "period"], sort=False, dropna=False):
        name, height, period = rows.iloc[0][["name", "height", "period"]]
        cases = np.column_stack([rows["lat"], rows["lon"], rows["start"].notna()])
        distinct, place = np.unique(cases, axis=0, return_inverse=True)
        lat, lon, one_year = distinct.T
        cells = scenario.atlas.cells(Ground.of_points(lat, lon), [BY_KEY[period]])
        at = Yields(scenario, cells, BY_KEY[period], REFERENCE_HEIGHT if np.isnan(height) else height)
        values = (
            np.stack(_estimate(at, name, one_year[:, None]))[:, place, 0] * rows["mwh"].fillna(1).to_numpy()
        )
        layer = f"{name}_{height:g}m" if name == "wind_speed" else name
        frames.append(rows.assign(layer=layer, estimated=values[0], low=values[1], high=values[2]))
    rows = pd.concat(frames).sort_index().drop(columns=["height", "mwh"])
    within = rows["reference"].between(rows["low"], rows["high"])
    return rows.assign(within_90=within.astype(float).where(rows["low"].notna())).reset_index(drop=True)


def _estimate(at: Yields, name: str, one_year: Array) -> list[Array]:
    """A month's estimate and the ends of its interval; for a plant, as its net capacity factor."""
    if name == "wind_speed":
        wind = at.wind
        error = np.hypot(wind.error, MONTH_VARIATION * one_year)
        return [wind.speed, *(wind.speed * below_median(error, z, wind.jet_error) for z in (Z90, -Z90))]
    if name == "wind_output":
        wider = np.hypot(1, MONTH_VARIATION * one_year / at.wind.error)
        return [net_capacity_factor(at.scenario.wind, at.capacity_factor(z * wider)) for z in (0, Z90, -Z90)]
    if name == "solar_output":
        value, error = net_capacity_factor(at.scenario.solar, at.pvout), (1 - at.pvout_p90 / at.pvout) / P90
    else:
        value = np.asarray(LAYERS[name].of(at))
        error = at.sun.ghi_sd / value if name == "ghi" else np.nan * value  # the others state no error
    return [value, *np.maximum(value * (1 + _SIDES * np.hypot(error, at.sun.variation * one_year)), 0)]


def summary(rows: pd.DataFrame) -> dict[str, Any]:
    """One layer's `scores` with its `unit`, and the same `by_month` with the month's two means."""
    layer = rows["layer"].iloc[0]
    unit = "MWh" if layer in OUTPUTS else "m/s" if layer.startswith("wind") else LAYERS[layer].unit
    months = [
        {"period": key, "month": BY_KEY[str(key)].name()}
        | {"measured": float(own["reference"].mean()), "estimated": float(own["estimated"].mean())}
        | scores(own)
        for key, own in rows.groupby("period")
    ]
    return {"unit": unit, **scores(rows), "by_month": months}
