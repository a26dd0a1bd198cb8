"""Compare the year's layers with an outside reference: a table of points, or a raster."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geosolar.core.arrays import Array
from geosolar.core.checking import choice
from geosolar.core.errors import InputError, OptionError
from geosolar.core.inputs import Input
from geosolar.core.periods import YEAR
from geosolar.land.grid import Grid
from geosolar.land.rasters import UserRaster
from geosolar.land.region import Region
from geosolar.maps.bands import Band, blocks_of_points, evaluate
from geosolar.maps.layers import LAYERS
from geosolar.maps.scenario import Scenario
from geosolar.maps.yields import Yields
from geosolar.physics.wind.quantiles import below_median
from geosolar.reading.headers import Schema
from geosolar.reading.places import check_positions
from geosolar.reading.rasters import POSITIVE, is_raster
from geosolar.reading.table import read_tables
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.wind_atlas import height_in_name, wind_height
from geosolar.stations.solar_records import KWH_PER_UNIT
from geosolar.stations.wind_records import METRES_PER_SECOND

Z90 = 1.645  # standard errors either side of an estimate that hold 90%
# What can be compared, and the words that name it in a raster's file name.
COMPARABLE = {"dni": "dni", "dif": "dif", "gti": "gti", "pvout": "pvout", "ghi": "ghi", "wind_speed": "wind"}
_ROLES = {"radiation": "ghi", "dni": "dni", "speed": "wind_speed"}
_SCHEMA = Schema(("lat", "lon", *_ROLES), (tuple(_ROLES), ("lat",), ("lon",)), mast=True)
_SPACING = 0.1  # degrees; a finer raster is compared as means over cells of this size


@dataclass(frozen=True)
class Reference:
    """One layer's values at `lat` and `lon`, which are points or the cells `inside` a grid."""

    name: str
    points: pd.DataFrame
    height: float | None = None  # as the source states it
    cells: tuple[Grid, Array] | None = None


def compare(
    scenario: Scenario, region: Region, narrowed: bool, source: Input, layer: str | None, height: float | None
) -> pd.DataFrame:
    """A row for each point of the reference; of a table, only those in the region if that was `narrowed`.

    The columns are `name` and `layer`, `lat`, `lon`, `reference`, `estimated` and, where an error is
    stated, `sd`, the `low` and `high` end of the 90% interval, and whether the reference is `within_90`.
    """
    if layer and not is_raster(source):
        raise OptionError(f"--reference-layer is for a raster. The columns of {source} name their layers.")
    if is_raster(source):
        references = [_from_raster(region, source, layer)]
    else:
        references = _from_table(region if narrowed else None, source, height)
    if height is not None and all(reference.name != "wind_speed" for reference in references):
        raise OptionError(f"--reference-height has no effect: {source} holds no wind speed.")
    frames = []
    for reference in references:
        name, points = reference.name, reference.points
        if not (points["reference"] > 0).any():
            raise InputError(f"{source} has no {name} values that overlap the region.")
        windy = name == "wind_speed"
        at = wind_height("--reference-height", height, reference.height, source) if windy else None
        bands = [Band(x, YEAR, at) for x in (name, LAYERS[name].error) if x]
        blocks = (
            [scenario.atlas.cells(Ground.of_cells(*reference.cells))]
            if reference.cells
            else blocks_of_points(scenario, *points[["lat", "lon"]].to_numpy().T)
        )
        values = pd.concat([_estimates(scenario, cells, bands) for cells in blocks]).set_index(points.index)
        rows = points.assign(name=name, layer=bands[0].series).join(values)
        rows = rows[rows["reference"] > 0].astype({"reference": float, "estimated": float, "sd": float})
        if not windy and rows["reference"].median() > 500:  # a yearly sum
            rows["reference"] /= 365.25
        typical = rows["reference"].median()
        if not 0.4 < (rows["estimated"] / rows["reference"]).median() < 2.5:
            raise InputError(f"{source}: values near {typical:.3g} cannot be {name} in {bands[0].unit()}.")
        within = rows["reference"].between(rows["low"], rows["high"])
        frames.append(rows.assign(within_90=within.astype(float).where(rows["sd"].notna())))
    return pd.concat(frames, ignore_index=True)


def _estimates(scenario: Scenario, cells: Cells, bands: list[Band]) -> pd.DataFrame:
    """The year's `estimated` value and `sd` in some cells, and the `low` and `high` end of its 90%."""
    estimated, *errors = evaluate(scenario, cells, bands)[:, cells.ground.inside]
    sd = errors[0] if errors else np.nan * estimated
    low, high = estimated - Z90 * sd, estimated + Z90 * sd
    if height := bands[0].height:
        wind = Yields(scenario, cells, YEAR, height).wind
        low, high = (wind.speed_at(deviations)[cells.ground.inside] for deviations in (Z90, -Z90))
    return pd.DataFrame({"estimated": estimated, "sd": sd, "low": low, "high": high})


def _from_table(region: Region | None, source: Input, height: float | None) -> list[Reference]:
    table = read_tables(source, _SCHEMA)[0]
    check_positions(table)
    frame, factors = table.frame, {**KWH_PER_UNIT, **METRES_PER_SECOND}
    if region:
        frame = frame[shapely.intersects_xy(region.shape, frame["lon"], frame["lat"])]
    columns = {name: role for role, name in _ROLES.items() if role in table}
    levels = {sensor.height: column for column, sensor in table.sensors.items()}
    if height in levels and height is not None:
        columns["wind_speed"] = levels[height]
    references = []
    for name, column in columns.items():
        values = frame[column] * factors.get(table.units.get(column, ""), 1.0)
        stated = table.sensors[column].height if column in table.sensors else None
        references.append(Reference(name, frame[["lat", "lon"]].assign(reference=values), stated))
    return references


def _from_raster(region: Region, source: Input, layer: str | None) -> Reference:
    raster = UserRaster(source, POSITIVE)
    layer = layer or next((name for name, word in COMPARABLE.items() if word in raster.label.lower()), None)
    if layer is None:
        raise OptionError(f"Say what {source} holds with --reference-layer: {', '.join(COMPARABLE)}.")
    west, south, east, north = region.bounds
    across = max(east - west, north - south)
    grid = Grid.covering(region.bounds, max(min(_SPACING, across / 50), min(raster.pixel, across / 5)))
    if raster.upright and grid.resolution == raster.pixel:  # its own cells, which need no interpolation
        x, y = (raster.transform.c / raster.pixel) % 1, (raster.transform.f / raster.pixel) % 1
        grid = Grid(raster.pixel, grid.west - 1 + x, grid.north + y, grid.width + 1, grid.height + 1)
    ground = Ground.of_cells(grid, grid.mask(region.shape))
    columns = {"lat": grid.lat, "lon": grid.lon, "reference": raster.at(ground.places)}
    points = pd.DataFrame({key: np.broadcast_to(x, grid.shape)[ground.inside] for key, x in columns.items()})
    name = choice("--reference-layer", layer, COMPARABLE)
    return Reference(name, points, height_in_name(raster.label), (grid, ground.inside))


def coverage(observed: Array, estimated: Array, sd: Array, lognormal: bool) -> float:
    """The share of the observations within the 90% interval. The wind's is symmetric in ln speed."""
    median = estimated * below_median(sd / estimated, 0)
    error = estimated * np.log(observed / median) if lognormal else observed - estimated
    return float(np.mean(np.abs(error) <= Z90 * sd))


def scores(rows: pd.DataFrame) -> dict[str, float | None]:
    """The errors of some rows, as estimated less reference. Percentages are of the reference's mean."""
    reference, estimated, within = rows["reference"], rows["estimated"], rows["within_90"]
    error: Array = (estimated - reference).to_numpy()
    mean, bias, rmse = float(reference.mean()), float(error.mean()), float(np.sqrt(np.mean(error**2)))
    varied = len(rows) > 2 and min(reference.nunique(), estimated.nunique()) > 1
    return {
        "points": len(rows),
        "bias": bias,
        "rmse": rmse,
        "bias_pct": 100 * bias / mean,
        "rmse_pct": 100 * rmse / mean,
        "r": float(estimated.corr(reference)) if varied else None,
        "coverage_90": float(within.mean()) if within.notna().any() else None,
    }
