"""The sun over a block of cells in one month: from sunshine to the light on any plane."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosolar.core.arrays import Array, Values, total
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, Period
from geosolar.land import base
from geosolar.physics.solar import angstrom, diffuse, geometry, hours, shading, tilt
from geosolar.physics.solar.tilt import Plane, Sky
from geosolar.resource import relief
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.months import Sunlight
from geosolar.resource.sun_fields import PIVOT, AngstromLines, SunFields, lines_at, sunshine_at, zone_lines
from geosolar.stations import tables

CLEARNESS_LIMITS = (0.03, 0.95)
DIFFUSE_LIMITS = (0.1, 0.95)


@dataclass(frozen=True, eq=False)
class SunModel:
    """The stations' fields, and the models that turn them into light."""

    fields: SunFields
    angstrom: str | tuple[float, float]
    diffuse: str
    sky: str
    albedo: tuple[float, ...]  # by day of the year
    solar_constant: float
    shading: bool
    moments: int  # at which half a day is sampled
    symmetric: bool  # whether the afternoon may stand for the morning, where nothing shades

    @property
    def lines(self) -> AngstromLines:
        return self.fields.moini_lines if self.angstrom == "moini2010" else self.fields.lines


class Sun:
    """The mean day of a month in kWh/m²/day. What is `open` is before any shading by the terrain."""

    def __init__(self, model: SunModel, cells: Cells, period: Period) -> None:
        self.model, self.cells, self.period = model, cells, period
        self.albedo = sum(model.albedo[day - 1] for day in period.days) / len(period.days)

    @lazy
    def day(self) -> geometry.MeanDay:
        return geometry.mean_day(self.cells.lat, self.period.days, self.model.solar_constant)

    @lazy
    def h0(self) -> Array:
        return self.day.h0.astype(np.float32)

    @property
    def _kriged_sunshine(self) -> tuple[Array, Array]:
        return self.cells.once(sunshine_at, self.model.fields.sunshine)

    @lazy
    def sunshine(self) -> Array:
        return self.cells.during(self.period, self._kriged_sunshine[0])

    @lazy
    def coefficients(self) -> tuple[Values, Values]:
        cells, choice = self.cells, self.model.angstrom
        if isinstance(choice, tuple):
            return choice
        if choice in angstrom.MODELS:
            return angstrom.MODELS[choice](self.sunshine, cells.lat.astype(np.float32))
        if choice == "zones":
            a, b = zone_lines()[:, cells.category("climate_zone")]
            return a, b
        level, b = (cells.during(self.period, part) for part in cells.once(lines_at, self.model.lines)[:2])
        return level - PIVOT * b, b

    @lazy
    def clearness(self) -> Array:
        a, b = self.coefficients
        return np.clip(a + b * self.sunshine, *CLEARNESS_LIMITS)

    @lazy
    def open_ghi(self) -> Array:
        return self.clearness * self.h0

    @lazy
    def ghi(self) -> Array:
        if not self.model.shading:
            return self.open_ghi
        before, after = (sky.hours.over_day(sky.hours.ghi) for sky in (self.open_sky, self.sky))
        return self.open_ghi - (before - after)

    @lazy
    def clearness_variances(self) -> tuple[Values, Array]:
        """The variance of clearness that comes from the coefficients, and that from the kriged sunshine."""
        cells = self.cells
        if self.model.angstrom == "stations":
            lines = self.model.lines
            level, slope = (cells.during(self.period, part) for part in cells.once(lines_at, lines)[2:])
            slope = slope * (self.sunshine - PIVOT)
            of_line = level**2 + slope * (slope + 2 * lines.correlation * level) + lines.seasonal_error**2
        else:
            of_line = cells.once(_coefficient_variance, self.model)
        return of_line, (self.coefficients[1] * cells.during(self.period, self._kriged_sunshine[1])) ** 2

    @lazy
    def ghi_sd(self) -> Array:
        of_line, of_sunshine = self.clearness_variances
        return np.sqrt(of_line + of_sunshine) * (self.ghi / self.clearness if self.model.shading else self.h0)

    @lazy
    def open_dif(self) -> Array:
        model = diffuse.MODELS[self.model.diffuse]
        fraction = model(self.clearness, self.day.sunset.astype(np.float32), self.cells.once(land_of))
        return self.open_ghi * np.clip(fraction, *DIFFUSE_LIMITS)

    @lazy
    def dif(self) -> Array:
        if not self.model.shading:
            return self.open_dif
        return self.ghi - self.sky.hours.over_day(self.sky.hours.dni, self.sky.hours.sun[2])

    def _open_at(self, steps: hours.Steps) -> Sky:
        return tilt.SKIES[self.model.sky](hours.hourly_profile(self.day, self.open_ghi, self.open_dif, steps))

    def _shaded(self, sky: Sky, steps: hours.Steps) -> Sky:
        horizon, day = self.cells.once(relief.horizon), self.day
        edges = steps.edges[:, None, None] * day.sunset
        return shading.shaded(sky, horizon, horizon.sunlit(day.latitude, day.declination, edges))

    def sky_at(self, steps: hours.Steps) -> Sky:
        return self._shaded(self._open_at(steps), steps) if self.model.shading else self._open_at(steps)

    def _steps(self, shaded: bool) -> hours.Steps:
        return hours.gauss_steps(self.model.moments, self.model.symmetric and not shaded)

    @lazy
    def open_sky(self) -> Sky:
        return self._open_at(self._steps(self.model.shading))

    @lazy
    def sky(self) -> Sky:
        return self._shaded(self.open_sky, self._steps(True)) if self.model.shading else self.open_sky

    def open_and_shaded(self) -> tuple[Sky, Sky]:
        """The sky before and behind the horizon, whether or not the model applies shading."""
        if self.model.shading:
            return self.open_sky, self.sky
        return (sky := self._open_at(self._steps(True))), self._shaded(sky, self._steps(True))

    @lazy
    def open_dni(self) -> Array:
        return self.open_sky.hours.over_day(self.open_sky.hours.dni)

    @lazy
    def dni(self) -> Array:
        return self.sky.hours.over_day(self.sky.hours.dni)

    def on_plane(self, plane: Plane) -> Array:
        """The irradiation on a plane, HT."""
        if self.model.sky != "klein":
            return self.sky.daily(plane, self.albedo)
        monthly = tilt.klein(self.day, self.open_ghi, self.open_dif, plane.tilt, self.albedo)
        if self.model.shading:
            monthly *= self.sky.daily(plane, self.albedo) / self.open_sky.daily(plane, self.albedo)
        return monthly

    def trial_totals(self, azimuth: float) -> Array:
        """HT at each of the tilts from which the best is interpolated."""
        return np.stack([self.on_plane(Plane(angle, azimuth)) for angle in tilt.TRIAL_TILTS.tolist()])

    def light(self, sky: Sky) -> Sunlight:
        """The month's albedo, temperature and sunshine fraction, together with `sky`."""
        temperature = self.cells.during(self.period, self.cells.temperature)
        return Sunlight(sky, self.albedo, temperature, self.sunshine)


def land_of(cells: Cells) -> diffuse.Land:
    rain, latitude = base.yearly_rain().at(cells.ground.places), cells.lat.astype(np.float32)
    return diffuse.Land(rain, latitude, *cells.bundled("dust_land"))


def over_year(cells: Cells, of: Callable[[Cells, Period], Values]) -> Array:
    """The mean of a monthly quantity over the year's days."""
    year = cells.whole_year
    return total(np.multiply(of(year, month), len(month.days) / 365) for month in GREGORIAN)


def best_tilt_of_year(cells: Cells, model: SunModel, azimuth: float) -> Array:
    """The fixed tilt that collects most over the year, which is not the mean of the months' best."""
    return tilt.best_tilt(over_year(cells, lambda year, month: Sun(model, year, month).trial_totals(azimuth)))


def _coefficient_variance(_: Cells, model: SunModel) -> float:
    """The mean square gap in clearness between the chosen coefficients and the bundled measured lines."""
    measured = tables.load("solar").groupby("station")[["lat", "lon", "a", "b"]].first().dropna()
    lat, lon, a, b = measured.to_numpy().T[..., None]
    months = [GREGORIAN[month] for month in model.fields.sunshine.months]
    stations = Cells(Ground.of_points(lat, lon), {}, months)  # a cluster's workers cannot open the user's DEM
    suns = [Sun(model, stations, month) for month in months]
    return float(np.mean([(sun.clearness - a - b * sun.sunshine) ** 2 for sun in suns]))
