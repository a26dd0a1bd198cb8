"""The errors of the maps: leave-one-out at the stations, and against an outside reference."""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geosolar.core.arrays import Array
from geosolar.core.declaring import Given, Need, flag
from geosolar.core.errors import InputError, OptionError
from geosolar.core.inputs import Input
from geosolar.core.periods import GREGORIAN
from geosolar.land.region import Region
from geosolar.maps.layers import LAYERS
from geosolar.maps.scenario import Scenario
from geosolar.physics.kriging.cross_validation import leave_one_out, variogram
from geosolar.physics.solar.geometry import mean_day
from geosolar.resource import fields
from geosolar.studies.validate import monthly, reference
from geosolar.studies.validate.measurements import Measurements

_CROSS_VALIDATION = Need.TERRAIN | Need.SOLAR_STATIONS | Need.WIND_STATIONS | Need.WIND


@dataclass(frozen=True)
class Validation:
    """The result of `validate`."""

    summary: dict[str, Any]  # plain numbers, as `--json` prints them
    errors: pd.DataFrame  # each station and month left out: observed, estimated and the standard error
    variograms: pd.DataFrame  # observed and modelled semivariance, as shares of the sill
    compared: pd.DataFrame  # each point of the reference, or each of its months


def compare(
    scenario: Scenario,
    region: Region,
    options: Given,
    source: Input | Measurements | None,
    layer: str | None,
    height: float | None,
) -> pd.DataFrame:
    """A row for each of the reference's yearly means or months, with the map's estimate."""
    if isinstance(source, Measurements):
        rows = source.rows
        if height is not None and height not in set(rows["height"]):
            raise OptionError(
                f"--reference-height has no effect: the table has no wind speed at {height:g} m."
            )
        if options.changed("region"):
            rows = rows[shapely.intersects_xy(region.shape, rows["lon"], rows["lat"])]
        if rows.empty:
            raise InputError("None of the reference's places lies in the region.")
        return monthly.compare(scenario, rows)
    if source:
        return reference.compare(scenario, region, options.changed("region"), source, layer, height)
    if layer or height is not None:
        raise OptionError(f"--reference-{'layer' if layer else 'height'} has no effect without --reference.")
    return pd.DataFrame({"name": [], "layer": []})


def validate(scenario: Scenario, compared: pd.DataFrame) -> Validation:
    """Cross-validate the stations, and sum up the `compared` rows."""
    sun = scenario.atlas.sun
    sunshine, lines, winds = sun.fields.sunshine, sun.lines, scenario.atlas.wind.fields.surface
    lat = sunshine.stations["lat"].to_numpy()
    hours = np.array([mean_day(lat, month.days).length for month in GREGORIAN])
    estimate, variance = leave_one_out(sunshine.kriging)
    observed = sunshine.kriging.values * hours
    checks = {"sunshine": (sunshine, "h/day", observed, estimate * hours, np.sqrt(variance) * hours)}

    levels = slice(len(lines.kriging.values) // 2)
    estimate, variance = (part[levels] for part in leave_one_out(lines.kriging))
    checks["clearness"] = lines, "", lines.kriging.values[levels], estimate, np.sqrt(variance)

    estimate, variance = (part[:12] for part in leave_one_out(winds.kriging))
    logs = winds.kriging.values[:12], estimate + variance / 2
    observed, speed = (np.exp(part + winds.detail) for part in logs)
    checks["wind_speed"] = winds, "m/s", observed, speed, speed * np.sqrt(variance)

    summary: dict[str, Any] = {"leave_one_out": {}}
    errors, variograms = [], []
    for name, (field, unit, observed, estimated, sd) in checks.items():
        scores = _scores(field, observed, estimated, sd, lognormal=name == "wind_speed")
        summary["leave_one_out"][name] = {"unit": unit, **scores}
        month, station = known = np.nonzero(np.isfinite(observed))
        table = field.stations.reset_index().iloc[station].assign(field=name, month=month + 1)
        errors.append(table.assign(observed=observed[known], estimated=estimated[known], sd=sd[known]))
        classes = variogram(field.kriging, np.arange(len(observed)))
        variograms.append(pd.DataFrame(classes, columns=["km", "observed", "model"]).assign(field=name))
    if len(compared):
        sum_up = monthly.summary if "period" in compared else reference.scores
        summary["reference"] = {str(x): sum_up(rows) for x, rows in compared.groupby("layer", sort=False)}
    at_stations, by_distance = (pd.concat(frames, ignore_index=True) for frames in (errors, variograms))
    return Validation(summary, at_stations, by_distance, compared.drop(columns="name"))


def needs_of(compared: pd.DataFrame, options: Given, technology: str | None) -> Need:
    """What the results rest on. This stops at an option that acts on none of them."""
    names = set(compared["name"])
    of_plant = [flag(name) for name in ("capacity_mw", "costs") if options.changed(name)]
    if (of_plant := of_plant + ["--plant"] * bool(technology)) and not names & monthly.OUTPUTS.keys():
        raise OptionError(f"{of_plant[0]} has no effect: the reference has no column of a plant's energy.")
    for name in ("height", "turbine"):
        if options.changed(name) and "wind_output" not in names:
            raise OptionError(
                f"In validate, {flag(name)} describes a wind plant whose output the --reference holds. Leave "
                "it out; the height of wind speeds is --reference-height."
            )
    needs = reduce(or_, (LAYERS[monthly.OUTPUTS.get(name, name)].needs for name in names), _CROSS_VALIDATION)
    # These also say how a table is read: its positions, and the numbers of its months.
    of_reading = {"input_crs", "calendar"} if "period" in compared else {"input_crs"}
    for name in sorted({*options.idle(needs | Need.COSTS)} - of_reading):
        layers = [x for x in reference.COMPARABLE if options.DECLARED[name].acts_on & LAYERS[x].needs]
        raise OptionError(
            f"In validate, {flag(name)} has no effect without a --reference that holds "
            f"{' or '.join(layers)}. Leave it out."
        )
    return needs


def _scores(
    field: fields.Family, observed: Array, estimated: Array, sd: Array, lognormal: bool
) -> dict[str, Any]:
    known = np.isfinite(observed)
    error, model = (estimated - observed)[known], field.kriging
    count = known.sum(axis=1, keepdims=True)
    others = (np.nansum(observed, axis=1, keepdims=True) - observed) / np.maximum(count - 1, 1)
    return {
        "stations": len(field.stations),
        "rmse": float(np.sqrt(np.mean(error**2))),
        "bias": float(error.mean()),
        "rmse_of_national_mean": float(np.sqrt(np.mean((others - observed)[known] ** 2))),
        "coverage_90": reference.coverage(observed[known], estimated[known], sd[known], lognormal),
        "drift": model.drift.names,
        "ranges_km": [round(length) for length in model.covariance.ranges],
        "shares": [round(share, 3) for share in model.covariance.shares],
        "nugget": round(model.covariance.nugget, 3),
        "spatial_structure": model.structured,
    }
