"""The kriged families of the wind: at 10 m, and the stations' correction to the wind model at 100 m."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import warn
from geosolar.core.periods import GREGORIAN
from geosolar.physics.kriging.cross_validation import leave_one_out
from geosolar.physics.kriging.reml import Search
from geosolar.physics.wind import sampling, shear
from geosolar.physics.wind.distributions import Weibull
from geosolar.physics.wind.shear import MODEL_HEIGHT, REFERENCE_HEIGHT
from geosolar.resource.cells import Cells
from geosolar.resource.fields import Family, StationFields, by_month, enough
from geosolar.resource.wind_land import WindLand, WindSettings, coefficients, profile_error
from geosolar.stations import tables

CALM_LIMITS = (0.002, 0.95)
SLOWEST = 0.2  # m/s; stands in for an all-calm month, whose logarithm does not exist
MONTH_SHARES = np.array([len(month.days) / 365 for month in GREGORIAN])
# Half of the wind's variance is local. As a nugget it would erase what each station saw; as a short structure
# it is kept, at no cost in leave-one-out error. Less is left of it beside the model.
_PLAIN = Search(((30.0, 50.0), (150.0, 1500.0)), (0.01, 0.03))
_BESIDE_MODEL = Search(((20.0, 50.0), (150.0, 1500.0)), (0.01, 0.03))
# Aloft that local part is mostly shelter, which must not draw a spot around each station.
_ALOFT = Search(((150.0, 1500.0),), (0.4, 0.9))


def _regional_wind(settings: WindSettings, cells: Cells, _: Array) -> Array:
    return cells.once(WindLand, settings).drift


def _water(settings: WindSettings, cells: Cells, _: Array) -> Array:
    return cells.once(WindLand, settings).water  # over which the wind at 10 m is slowed less


@dataclass(frozen=True, eq=False)
class SurfaceWinds(Family):
    """The wind at 10 m, in twelve fields each: ln mean speed less `detail`, ln k, and logit of the calms."""

    detail: Array  # what the terrain close by adds to each station's ln speed


@dataclass(frozen=True, eq=False)
class UpperWinds(Family):
    """Each month's ln speed at 100 m, less the wind model's yearly one."""

    season_error: float  # of a month's ln speed against the year's


def surface_at(cells: Cells, surface: SurfaceWinds) -> list[Array]:
    """The monthly ln mean speed, ln k and logit of the calms at 10 m, then the variance of the first."""
    surface.require(cells.months.tolist(), "wind")
    which = np.concatenate([cells.months + offset for offset in (0, 12, 24)])
    values, variance = surface.at(cells, which, len(cells.months))
    return [*np.split(values, 3), variance]


def upper_at(cells: Cells, upper: UpperWinds) -> Array:
    """Each month's ln speed at 100 m, less the wind model's yearly one."""
    return upper.at(cells, cells.months, 0)[0]


def weibull_of(table: pd.DataFrame) -> Weibull:
    """The distributions in the rows of a station table. An all-calm month gets a stand-in."""
    calm = table["calm_fraction"].clip(upper=0.999)
    columns = table["weibull_k"].fillna(2.0), table["weibull_c"].fillna(1.0), calm
    return Weibull(*(column.to_numpy(dtype=float) for column in columns))


def unexplained(log_year: Array, regional: Array, water: Array) -> Array:
    """The residual of the stations' yearly ln speed from the model, less what smooth water adds at 10 m."""
    design = np.column_stack([np.ones(len(water)), water])
    return log_year - regional - design @ np.linalg.lstsq(design, log_year - regional, rcond=1e-2)[0]


@dataclass(frozen=True, eq=False)
class WindFields(StationFields):
    settings: WindSettings
    seasons: pd.DataFrame = field(default_factory=pd.DataFrame)  # the rows that give no level

    @cached_property
    def surface(self) -> SurfaceWinds:
        """The family at 10 m. Of a mast's levels, the one nearest to 10 m is brought there."""
        settings, distance = self.settings, np.log(self.table["height_m"].to_numpy(float) / REFERENCE_HEIGHT)
        nearest_first = self.table.iloc[np.argsort(abs(distance), kind="stable")]
        table = nearest_first.drop_duplicates(["station", "month"])
        stations, measured = tables.places(table), weibull_of(table)
        k, c, errors = np.empty((3, len(table)))
        for height, rows in table.groupby("height_m").indices.items():
            lowered = settings.shear.to_10m(weibull_of(table.iloc[rows]), height)
            k[rows], c[rows], errors[rows] = lowered.k, lowered.c, profile_error(height, REFERENCE_HEIGHT)
        mean = np.maximum(Weibull(k, c, measured.calm).moment(1), SLOWEST)
        calm = np.clip(measured.calm, *CALM_LIMITS)
        forms = np.log(mean), np.log(k), np.log(calm / (1 - calm))
        values = np.vstack([enough(by_month(table, stations, form)) for form in forms])
        land = WindLand(self.cells(stations), settings)
        detail = shear.terrain_effect(REFERENCE_HEIGHT) * land.detail[:, 0]
        values[:12] -= detail
        errors = by_month(table, stations, np.hypot(errors, table["speed_error"].fillna(0)))
        regional = partial(_regional_wind, settings)
        if settings.terrain:
            drift = {"regional wind": regional, "water": partial(_water, settings)}
            family = self.fit("wind", _BESIDE_MODEL, drift, stations, values, errors)
        else:
            family = self.fit("plain wind", _PLAIN, {"wind atlas": regional}, stations, values, errors)
        self.warn_if_unstructured(family, "wind speed")
        return SurfaceWinds(**vars(family), detail=detail)

    @cached_property
    def upper(self) -> UpperWinds | None:
        """The family at 100 m, unless too few stations give a whole year.

        The season is damped as in Justus and Mikhail's law.
        """
        logs = self.surface.kriging.values[:12]
        whole = np.isfinite(logs).all(axis=0)
        if whole.sum() < tables.MIN_STATIONS:
            if not self.settings.extrapolates:
                warn("Too few wind stations give all twelve months, so above 10 m it is only extrapolated.")
            return None
        speeds, stations = np.exp(logs[:, whole]), self.surface.stations[whole]
        land = WindLand(self.cells(stations), self.settings)
        season = speeds ** shear.Shear().line(MODEL_HEIGHT)[1]
        level = unexplained(np.log(MONTH_SHARES @ speeds), land.regional[:, 0], land.water[:, 0])
        values = np.log(season / (MONTH_SHARES @ season)) + coefficients()["stations"]["share"] * level
        family = self.fit("upper wind", _ALOFT, {}, stations, values)
        missed = leave_one_out(family.kriging)[0] - values
        return UpperWinds(**vars(family), season_error=float((missed - missed.mean(axis=0)).std()))

    @property
    def season_error(self) -> float:
        """The standard error of a month's ln speed aloft, against the year's."""
        return self.upper.season_error if self.upper else sampling.MONTH_VARIATION
