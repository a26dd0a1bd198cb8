"""Families of fields that are kriged together: their fitting, and their values in a block of cells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import InputError, warn
from geosolar.core.periods import GREGORIAN
from geosolar.physics.kriging import pykrige_engine
from geosolar.physics.kriging.lattice import Block
from geosolar.physics.kriging.predictor import Kriging
from geosolar.physics.kriging.reml import Search
from geosolar.resource import known_shapes
from geosolar.resource.cells import Cells, Ground, Rasters
from geosolar.stations import tables

# Drift terms by name, each a function of some cells and of months counted from 0. One declaration serves the
# stations and the cells. A monthly term has a first axis of those months. Few stations keep the first only.
Covariates = Mapping[str, Callable[[Cells, Array], Array]]


def drift_at(cells: Cells, covariates: Covariates, which: Array, fields: int) -> dict[str, Array]:
    """The drift terms at the cells that are kriged, for `which` of a family's `fields` fields.

    Fields come in twelves, by month. If they do not, they are yearly and take a monthly covariate's mean.
    """
    drift, yearly = {}, fields % 12 > 0
    for name, covariate in covariates.items():
        values = covariate(cells, np.arange(12) if yearly else which % 12)
        drift[name] = cells.packed(values.mean(axis=0) if yearly and values.ndim == 3 else values)
    return drift


@dataclass(frozen=True, eq=False)
class Family:
    """Fields that are kriged together, and their stations in the order of the `kriging`."""

    name: str
    kriging: Kriging
    covariates: Covariates
    stations: pd.DataFrame
    engine: str
    signature: list[float]  # of all that the fit depends on

    @property
    def months(self) -> Array:
        """The months that enough stations give, counted from 0."""
        return np.flatnonzero(np.isfinite(self.kriging.values[:12]).any(axis=1))

    def require(self, months: Sequence[int], what: str) -> None:
        if missing := [GREGORIAN[month].name() for month in months if month not in self.months]:
            raise InputError(
                f"Too few stations give {what} for {', '.join(missing)}; kriging needs "
                f"{tables.MIN_STATIONS}. Add those months to the table, or ask for other months. Results of "
                "the year, an atlas, a pyranometer and a lent season need all twelve."
            )

    def at(self, cells: Cells, which: Array, variances: int) -> list[Array]:
        """The fields `which` in a block of cells, and the variances of the first `variances` of them."""
        used = {name: self.covariates[name] for name in self.kriging.drift.names}
        drift = drift_at(cells, used, which, len(self.kriging.values))
        if self.engine == "pykrige":
            predicted = pykrige_engine.predict(self.kriging, cells.positions, drift, which, variances)
        else:
            grid = cells.ground.places.grid
            places = Block(cells.lat, cells.lon, grid.resolution, cells.kriged) if grid else cells.positions
            predicted = self.kriging.predict(places, drift, which, variances)
        return [cells.unpacked(values) for values in predicted]


@dataclass(frozen=True, eq=False)
class StationFields:
    """A station table, and what fitting its families takes. Each is fitted when it is first needed."""

    table: pd.DataFrame
    rasters: Rasters
    engine: str
    replaced: bool  # whether the user's table stands in place of the bundled one

    def cells(self, stations: pd.DataFrame) -> Cells:
        """The stations as cells, at their stated elevations."""
        ground = Ground.of_points(stations["lat"].to_numpy(), stations["lon"].to_numpy())
        ground.loaded["stated elevation"] = stations[["elevation_m"]].to_numpy(dtype=float)
        return Cells(ground, self.rasters)

    def fit(
        self,
        name: str,
        search: Search,
        covariates: Covariates,
        stations: pd.DataFrame,
        values: Array,
        errors: Array | None = None,
        lead: int = 12,
    ) -> Family:
        """Fit a family to `values`, which are fields × stations. The first `lead` set the covariance."""
        cells = self.cells(stations)
        drift = drift_at(cells, covariates, np.arange(len(values)), len(values))
        lat, lon = cells.lat[:, 0], cells.lon[:, 0]
        data = lat, lon, values, *drift.values(), np.zeros(1) if errors is None else errors
        signature = known_shapes.signature([*data, np.array([*search.ranges, search.nugget])])
        kriging = Kriging(lat, lon, values, drift, search, slice(lead), errors, known_shapes.find(signature))
        return Family(name, kriging, covariates, stations, self.engine, signature)

    def warn_if_unstructured(self, family: Family, what: str) -> None:
        if self.replaced and not family.kriging.structured:
            warn(
                f"The stations show no spatial structure in {what}: between them the map is little more "
                "than their mean."
            )


def by_month(table: pd.DataFrame, stations: pd.DataFrame, values: Array | pd.Series) -> Array:
    """A column of a station table as months × stations."""
    grid = np.full((12, len(stations)), np.nan)
    grid[table["month"].to_numpy() - 1, stations.index.get_indexer(table["station"])] = values
    return grid


def enough(grid: Array) -> Array:
    """Months × stations, with NaN in each month that too few stations give."""
    grid[np.isfinite(grid).sum(axis=1) < tables.MIN_STATIONS] = np.nan
    if np.isnan(grid).all():
        raise InputError(f"Too few stations: no month has values from {tables.MIN_STATIONS} of them.")
    return grid
