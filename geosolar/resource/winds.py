"""The wind over a block of cells at one height: in a Gregorian month, and in any mix of months.

A month's speed is built in steps: the stations at 10 m, the wind model aloft, an atlas, and masts. It is the
expected value, and its error is the standard error of its logarithm. A jet adds an error upward only.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosolar.core.arrays import Array, Values, total
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, YEAR, Period
from geosolar.physics.wind import density, pattern, shear
from geosolar.physics.wind.distributions import Weibull
from geosolar.physics.wind.quantiles import below_median
from geosolar.physics.wind.shear import MODEL_HEIGHT, REFERENCE_HEIGHT
from geosolar.resource import seasons
from geosolar.resource.cells import Cells
from geosolar.resource.months import WindClimate
from geosolar.resource.wind_fields import WindFields, surface_at, upper_at
from geosolar.resource.wind_land import WindLand, coefficients, profile_error

# The speed at 100 m is kept softly above this multiple of that at 10 m, which the Global Wind Atlas exceeds
# at all stations but one. A windy station can only be open; a calm one may be sheltered.
MIN_RISE = 1.2
_SOFTNESS = 16  # the power of that soft maximum


@dataclass(frozen=True)
class Correction:
    """The masts' correction to a block of cells. Monthly arrays follow the months of its `Cells`."""

    level: Array  # of the year's ln speed
    unexplained: Array  # the share of that level's variance that the masts leave
    speed: Array  # of each month's ln speed
    pattern: Array
    month_variance: Array  # what the masts' own months leave unsure


Corrector = Callable[[Cells, float], Correction | None]  # at a height


class NearGround:
    """One month's wind at 10 m, which all heights share."""

    def __init__(self, cells: Cells, fields: WindFields, month: Period) -> None:
        monthly, detail = cells.once(surface_at, fields.surface), cells.once(WindLand, fields.settings).detail
        kriged, log_k, logit_calm, self.variance = (cells.during(month, part) for part in monthly)
        self.log_speed = kriged + self.variance / 2 + shear.terrain_effect(REFERENCE_HEIGHT) * detail
        self.k, self.calm = np.exp(log_k), 1 / (1 + np.exp(-logit_calm))

    @lazy
    def weibull(self) -> Weibull:
        return Weibull(self.k, np.exp(self.log_speed) / Weibull(self.k, 1.0, self.calm).moment(1), self.calm)

    @lazy
    def pattern(self) -> Array:
        return pattern.log_energy_pattern_factor(Weibull(self.k, 1.0, self.calm))


def _log_speed_at_100m(cells: Cells, fields: WindFields, month: Period) -> Array:
    land = cells.once(WindLand, fields.settings)
    season = cells.during(month, cells.once(upper_at, fields.upper))
    modelled = land.regional + land.regional_error**2 / 2 + land.detail + season
    floor = cells.once(NearGround, fields, month).log_speed + math.log(MIN_RISE)
    return modelled + np.log1p(np.exp(np.minimum(_SOFTNESS * (floor - modelled), 80))) / _SOFTNESS


class Wind:
    """The wind of any period at one height."""

    speed: Array | lazy[Array]
    air_density: Array | lazy[Array]
    pattern: Array | lazy[Array]
    calm: Array | lazy[Array]
    error: Array | lazy[Array]
    gap: Array | lazy[Array]
    jet_error: Array | lazy[Array]

    @property
    def upward_error(self) -> Array:
        """The standard error of ln speed above the estimate. Below it, that is `error`."""
        return np.sqrt(self.error**2 + self.jet_error**2)

    def speed_at(self, deviations: float) -> Array:
        """The mean speed so many standard errors below its median; above it, if they are negative."""
        return self.speed * below_median(self.error, deviations, self.jet_error)

    @lazy
    def weibull(self) -> Weibull:
        return pattern.weibull_with(self.speed, self.pattern, self.calm)

    @lazy
    def power_density(self) -> Values:
        mean_cube = self.speed * self.speed * self.speed * np.exp(self.pattern)
        return density.power_density(self.air_density, mean_cube)


class MonthWind(Wind):
    """The wind of a Gregorian month."""

    def __init__(
        self, fields: WindFields, cells: Cells, month: Period, height: float, masts: Corrector | None = None
    ) -> None:
        self.fields, self.cells, self.month, self.height = fields, cells, month, height
        self.settings, self._corrector = fields.settings, masts
        self._land, self._has_atlas = cells.once(WindLand, fields.settings), "wind_atlas" in cells.rasters

    @lazy
    def _ground(self) -> NearGround:
        return self.cells.once(NearGround, self.fields, self.month)

    @lazy
    def _model_weight(self) -> float:
        """The weight of the wind model at this height; 0 where the wind at 10 m is only extrapolated."""
        extrapolated = self.settings.extrapolates or self.height <= REFERENCE_HEIGHT or not self.fields.upper
        return 0.0 if extrapolated else shear.upper_weight(self.height, MODEL_HEIGHT)

    @property
    def _atlas_weight(self) -> float:
        return shear.upper_weight(self.height, self.settings.atlas_height) if self._has_atlas else 0.0

    @lazy
    def modelled_speed(self) -> Array:
        """The mean speed from the stations and the wind model alone."""
        if self.height == REFERENCE_HEIGHT:
            return np.exp(self._ground.log_speed)
        if not self._model_weight:
            return self.settings.shear.to_height(self._ground.weibull, self.height).moment(1)
        at_100m, detail = self.cells.once(_log_speed_at_100m, self.fields, self.month), self._land.detail

        def standard(height: float) -> Array:
            return at_100m + shear.open_land(height) + (shear.terrain_effect(height) - 1) * detail

        gap_at_10m = self._ground.log_speed - standard(REFERENCE_HEIGHT)
        return np.exp(standard(self.height) + (1 - self._model_weight) * gap_at_10m)

    @lazy
    def speed_with_atlas(self) -> Array:
        if not self._atlas_weight:
            return self.modelled_speed
        ratios = self.cells.once(_atlas_ratios, self.fields)
        return self.modelled_speed * ratios[(self.month.number - 1) % len(ratios)] ** self._atlas_weight

    @lazy
    def speed_without_masts(self) -> Array:
        if self.fields.seasons.empty:
            return self.speed_with_atlas
        months, weight = self.cells.once(_in_lent_season, self.fields, self.height)
        return self.speed_with_atlas + weight * (months[self.month.number - 1] - self.speed_with_atlas)

    @lazy
    def _masts(self) -> Correction | None:
        return self.cells.once(self._corrector, self.height) if self._corrector else None

    @lazy
    def speed(self) -> Array:
        speed = self.speed_without_masts
        return speed * np.exp(self.cells.during(self.month, self._masts.speed)) if self._masts else speed

    def modelled_pattern(self, speed: Array) -> Array:
        """ln of the energy pattern factor. A power or log law scales all speeds, and keeps that of 10 m."""
        weight = shear.upper_weight(self.height, MODEL_HEIGHT) if self.settings.shear.law == "justus" else 0.0
        if not weight:
            return self._ground.pattern
        aloft = pattern.pattern_aloft(speed, self.height)
        return aloft if weight == 1 else (1 - weight) * self._ground.pattern + weight * aloft

    def pattern_without_masts(self, speed: Array) -> Array:
        modelled = self.modelled_pattern(speed)
        if "wind_atlas_k" in self.cells.rasters:
            return modelled + self._atlas_weight * self.cells.once(_atlas_pattern_gap, self.fields)
        return modelled

    @lazy
    def pattern(self) -> Array:
        log_factor = self.pattern_without_masts(self.speed)
        if self._masts:
            log_factor = log_factor + self.cells.during(self.month, self._masts.pattern)
        return pattern.clip_pattern(log_factor, self.calm)

    @lazy
    def calm(self) -> Array:
        return pattern.calm_aloft(self._ground.calm, self.height)

    @lazy
    def air_density(self) -> Array:
        return self.cells.during(self.month, self.cells.air_density)

    @lazy
    def level_error_without_masts(self) -> Array:
        """The error that all months share. The kriged months' errors are taken to move together."""
        land, height = self._land, self.height
        local = shear.terrain_effect(height) * land.detail_error if self.settings.terrain else 0.0
        slope = self.settings.shear.line(height)[1]
        if weight := self._model_weight:
            near_ground = np.sqrt(self._ground.variance + local**2)
            error = (1 - weight) * near_ground + weight * land.model_error(height)
        else:
            upward = profile_error(REFERENCE_HEIGHT, height)
            error = np.sqrt(slope**2 * self._ground.variance + local**2 + upward**2)
        if weight := self._atlas_weight:
            error = error + weight * np.where(np.isnan(land.atlas), 0, land.atlas_error(height) - error)
        return error

    @lazy
    def level_error(self) -> Array:
        error, masts = self.level_error_without_masts, self._masts
        return np.maximum(error, np.abs(masts.level)) * np.sqrt(masts.unexplained) if masts else error

    @lazy
    def error(self) -> Array:
        """The whole error: the level's, and the season's where the model or an atlas sets the year."""
        weight = max(self._model_weight, self._atlas_weight)
        variance: Values = (weight * self.fields.season_error) ** 2 if weight else 0.0
        if masts := self._masts:
            variance = variance * masts.unexplained + self.cells.during(self.month, masts.month_variance)
        return np.sqrt(self.level_error**2 + variance)

    @lazy
    def gap(self) -> Array:
        """How likely a jet is that neither an atlas nor a mast has seen."""
        masts = self.cells.once(self._corrector, MODEL_HEIGHT) if self._corrector else None
        return self._land.gap * masts.unexplained if masts else self._land.gap

    @lazy
    def jet_error(self) -> Array:
        return self._model_weight * coefficients()["gaps"]["error"] * np.sqrt(self.gap)

    @property
    def climates(self) -> list[WindClimate]:
        """The month's distribution, air density and error, as a list of one."""
        return [WindClimate(self.weibull, self.air_density, self.error, self.jet_error)]


class MixedWind(Wind):
    """The wind of the year or of a Jalali month, with the mean speed and power of its months."""

    def __init__(self, period: Period, months: dict[int, MonthWind]) -> None:
        self.period, self.months = period, months
        self._parts = [(months[month], days / len(period.days)) for month, days in period.overlap.items()]

    def mean(self, of: Callable[[MonthWind], Values]) -> Array:
        return total(np.multiply(of(wind), share) for wind, share in self._parts)

    @lazy
    def speed(self) -> Array:
        return self.mean(lambda wind: wind.speed)

    @lazy
    def air_density(self) -> Array:
        return self.mean(lambda wind: wind.air_density)

    @lazy
    def calm(self) -> Array:
        return self.mean(lambda wind: wind.calm)

    @lazy
    def pattern(self) -> Array:
        steady = density.power_density(self.air_density, self.speed * self.speed * self.speed)
        return np.log(self.mean(lambda wind: wind.power_density) / steady)

    @lazy
    def gap(self) -> Array:
        return self._parts[0][0].gap

    @lazy
    def jet_error(self) -> Array:
        return self._parts[0][0].jet_error

    def _error_of(self, wind: MonthWind) -> Array:
        return wind.level_error if self.period == YEAR else wind.error

    @lazy
    def error(self) -> Array:
        return self.mean(lambda wind: wind.speed * self._error_of(wind)) / self.speed

    @property
    def climates(self) -> list[WindClimate]:
        """The distribution, air density, error and share of each of the period's months."""
        return [
            WindClimate(x.weibull, x.air_density, self._error_of(x), self.jet_error, share)
            for x, share in self._parts
        ]


def months_at(
    fields: WindFields, cells: Cells, height: float, masts: Corrector | None = None
) -> dict[int, MonthWind]:
    """The wind of each Gregorian month, by its number."""
    return {month.number: MonthWind(fields, cells, month, height, masts) for month in GREGORIAN}


def wind_in(period: Period, months: dict[int, MonthWind]) -> MonthWind | MixedWind:
    return months[period.number] if period in GREGORIAN else MixedWind(period, months)


def _year_at_atlas(cells: Cells, fields: WindFields) -> MixedWind:
    return MixedWind(YEAR, months_at(fields, cells.whole_year, fields.settings.atlas_height))


def _atlas_ratios(cells: Cells, fields: WindFields) -> Array:
    """The atlas's speed over the modelled one at its height, in the year or in each of its twelve months.

    It is 1 where the atlas has no value.
    """
    year, atlas = _year_at_atlas(cells, fields), cells.once(WindLand, fields.settings).atlas
    if (months := cells.user_months("wind_atlas")) is None:
        return np.nan_to_num(atlas / year.mean(lambda wind: wind.modelled_speed), nan=1.0)[None]
    modelled = np.stack([wind.modelled_speed for wind in year.months.values()])
    return np.nan_to_num(atlas / cells.user_raster("wind_atlas") * months / modelled, nan=1.0)


def _in_lent_season(cells: Cells, fields: WindFields, height: float) -> tuple[Array, Array]:
    """The twelve speeds that have the map's year and the season of `fields.seasons`, and their weight."""
    year = MixedWind(YEAR, months_at(fields, cells.whole_year, height))
    season, weight = seasons.lent(cells, fields.seasons, height)
    return season * year.mean(lambda wind: wind.speed_with_atlas), weight


def _atlas_pattern_gap(cells: Cells, fields: WindFields) -> Array:
    """The gain in each month's pattern that gives the year the atlas's k; 0 where the atlas has none."""
    year = _year_at_atlas(cells, fields)

    def power(wind: MonthWind) -> Array:
        speed = wind.speed_without_masts
        return wind.air_density * speed**3 * np.exp(wind.modelled_pattern(speed))

    steady = year.air_density * year.mean(lambda wind: wind.speed_without_masts) ** 3
    of_atlas = pattern.log_energy_pattern_factor(Weibull(cells.user_raster("wind_atlas_k"), 1.0, year.calm))
    return np.nan_to_num(of_atlas - np.log(year.mean(power) / steady))
