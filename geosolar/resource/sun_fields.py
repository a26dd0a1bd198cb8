"""The kriged families of the sun: the sunshine fraction, and the Ångström lines."""

from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from geosolar.bundled import FOLDER
from geosolar.core.arrays import Array
from geosolar.core.errors import warn
from geosolar.physics.kriging.cross_validation import leave_one_out
from geosolar.physics.kriging.reml import Search
from geosolar.resource.cells import Cells
from geosolar.resource.fields import Family, StationFields, by_month, enough
from geosolar.stations import tables

# Ångström lines are kriged as their clearness at this sunshine fraction and their slope b. Unlike
# a and b, those two are nearly independent, and the first is what the map depends on.
PIVOT = 0.7
# Of the errors of a fitted a and b: -mean(s)/√mean(s²), for sunshine fractions s of 0.7 ± 0.2.
AB_CORRELATION = -0.96


def _rain(cells: Cells, months: Array) -> Array:
    return np.sqrt(cells.bundled("precipitation", months))


def _latitude(cells: Cells, _: Array) -> Array:
    return cells.lat.astype(np.float32)


def _elevation(cells: Cells, _: Array) -> Array:
    return np.sqrt(np.maximum(cells.elevation, 0))  # low cloud thins fastest near sea level


SUNSHINE_DRIFT = {"rain": _rain, "latitude": _latitude, "elevation": _elevation}


def _all_sunshine(cells: Cells, sunshine: Family) -> list[Array]:
    """The sunshine fraction and its variance in every month of the table."""
    return sunshine.at(cells, sunshine.months, len(sunshine.months))


def _mean_sunshine(sunshine: Family, cells: Cells, _: Array) -> Array:
    return cells.once(_all_sunshine, sunshine)[0].mean(axis=0)


def sunshine_at(cells: Cells, sunshine: Family) -> tuple[Array, Array]:
    """The monthly sunshine fraction, and its standard error."""
    sunshine.require(cells.months.tolist(), "sunshine")
    rows = np.searchsorted(sunshine.months, cells.months)
    fraction, variance = cells.once(_all_sunshine, sunshine)
    return np.clip(fraction[rows], 0.01, 0.99), np.sqrt(variance[rows])


@dataclass(frozen=True, eq=False)
class AngstromLines(Family):
    """The kriged clearness at `PIVOT`, then b: each once, or by month if the table's vary by month."""

    correlation: float  # between the kriging errors of those two
    seasonal_error: float  # of one line for all seasons


def lines_at(cells: Cells, lines: AngstromLines) -> list[Array]:
    """The monthly clearness at `PIVOT` and b, then the standard error of each."""
    seasonal = len(lines.kriging.values) > 2
    which = np.concatenate([cells.months, cells.months + 12]) if seasonal else np.arange(2)
    values, variances = lines.at(cells, which, len(which))
    shape = (len(cells.months), *cells.ground.inside.shape)
    return [np.broadcast_to(half, shape) for half in (*np.split(values, 2), *np.split(np.sqrt(variances), 2))]


@cache
def zone_lines() -> Array:
    """Ångström's a and b, indexed by climate zone."""
    lines = pd.read_csv(FOLDER / "zone_angstrom.csv", index_col="zone")
    return lines.reindex(range(6))[["a", "b"]].to_numpy(dtype=np.float32).T


@dataclass(frozen=True, eq=False)
class SunFields(StationFields):
    @property
    def pyranometers(self) -> pd.DataFrame:
        """The rows that give GHI itself."""
        return self.table[tables.is_auxiliary(self.table)]

    @cached_property
    def sunshine(self) -> Family:
        """Each month's sunshine fraction."""
        table = self.table.dropna(subset="sunshine_fraction")
        stations = tables.places(table)
        values = enough(by_month(table, stations, table["sunshine_fraction"]))
        search = Search(((50.0, 1500.0),), (0.02, 0.6))
        family = self.fit("sunshine", search, SUNSHINE_DRIFT, stations, values)
        self.warn_if_unstructured(family, "sunshine")
        return family

    @cached_property
    def lines(self) -> AngstromLines:
        """The Ångström lines of the table's stations."""
        family = self._fit_lines(self.table)
        self.warn_if_unstructured(family, "a and b")
        return family

    @cached_property
    def moini_lines(self) -> AngstromLines:
        """The Ångström lines of Moini and others (2010)."""
        return self._fit_lines(pd.read_csv(FOLDER / "moini2010_stations.csv").assign(month=1))

    def _fit_lines(self, table: pd.DataFrame) -> AngstromLines:
        if table.dropna(subset="a")["station"].nunique() < tables.MIN_STATIONS:
            warn("Too few of the solar stations have a and b, so those of the bundled stations are used too.")
            table = tables.merge(tables.load("solar").dropna(subset="a"), table.dropna(subset="a"))
        columns = table.columns.union(["a_se", "b_se", "seasonal_error"])
        table = table.dropna(subset="a").reindex(columns=columns)
        stations = tables.places(table)
        monthly = [pd.DataFrame(by_month(table, stations, table[x])) for x in ("a", "b", "a_se", "b_se")]
        count = 12 if max(part.nunique().max() for part in monthly[:2]) > 1 else 1
        a, b, a_se, b_se = (part.fillna(part.mean()).fillna(0).to_numpy()[:count] for part in monthly)
        values = np.vstack([a + PIVOT * b, b])
        at_pivot = np.sqrt(a_se**2 + PIVOT * b_se * (PIVOT * b_se + 2 * AB_CORRELATION * a_se))
        # As in Frère's model, the line changes with a climate's sunniness. Elevation is left out: no
        # pyranometer stands above 2,050 m to say what happens in the mountains.
        drift = {"mean sunshine": partial(_mean_sunshine, self.sunshine)}
        search, errors = Search(((100.0, 1500.0),), (0.02, 0.9)), np.vstack([at_pivot, b_se])
        family = self.fit("angstrom", search, drift, stations, values, errors, count)
        level, slope = (leave_one_out(family.kriging)[0] - values).reshape(2, -1)
        spread = np.sqrt((level @ level) * (slope @ slope))
        correlation = float(level @ slope / spread) if spread > 1e-12 else 0.0
        seasonal_error = float(np.nan_to_num(np.sqrt((table["seasonal_error"].astype(float) ** 2).mean())))
        return AngstromLines(**vars(family), correlation=correlation, seasonal_error=seasonal_error)
