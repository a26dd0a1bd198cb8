"""The sun over a block of cells in one month: from sunshine to the light on any plane."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geosolar.core.arrays import Array, Values, total
from geosolar.core.errors import warn
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, Period
from geosolar.land import base
from geosolar.physics.solar import angstrom, diffuse, geometry, hours, shading, tilt
from geosolar.physics.solar.tilt import Plane, Sky
from geosolar.physics.weather.year import MONTH_DAYS
from geosolar.resource import relief
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.months import Sunlight
from geosolar.resource.pyranometers import SEASON_ERROR, Mapped, Pyranometers
from geosolar.resource.sun_fields import PIVOT, AngstromLines, SunFields, lines_at, sunshine_at, zone_lines
from geosolar.resource.weather_model import bundled_model
from geosolar.stations import tables

CLEARNESS_LIMITS = (0.03, 0.95)
DIFFUSE_LIMITS = (0.1, 0.95)
GHI, DNI, PYRANOMETERS = "solar_atlas", "solar_atlas_dni", "pyranometers"
# The standard deviation of the atlas's yearly GHI about the ground's at 320 sites of all climates. Solargis,
# Accuracy and comparisons, solargis.com/docs/accuracy-and-comparisons/overview.
ATLAS_ERROR = 0.03
_MONTH_SHARES = (MONTH_DAYS / 365).astype(np.float32)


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
    better: frozenset[str]  # the sources that correct the stations' map: `GHI`, `DNI` and `PYRANOMETERS`

    @property
    def lines(self) -> AngstromLines:
        return self.fields.moini_lines if self.angstrom == "moini2010" else self.fields.lines

    @cached_property
    def of_stations(self) -> "SunModel":
        """The model with no better source."""
        return replace(self, better=frozenset()) if self.better else self

    @cached_property
    def unshaded(self) -> "SunModel":
        """The model with no horizon. It holds the `pyranometers`, which a worker could not fit again."""
        return replace(self, shading=False) if self.shading else self

    @cached_property
    def of_atlas(self) -> "SunModel":
        """The model with no better source than the atlas's GHI, and unshaded."""
        return replace(self, better=self.better & {GHI}, shading=False)

    @cached_property
    def pyranometers(self) -> Pyranometers:
        table = self.fields.pyranometers
        cells = Cells(Pyranometers.ground(table), self.fields.rasters)
        suns = [Sun(self.of_atlas, cells, month) for month in GREGORIAN]
        parts = [(sun.ghi, sun.ghi_sd / sun.ghi, sun.variation) for sun in suns]
        fitted = Pyranometers(table, cells, Mapped(*np.stack(parts, axis=1)))
        at_odds = np.isfinite(cells.user_raster(GHI)[:, 0]) & (fitted.gaps.abs() > 3 * ATLAS_ERROR)
        for name, gap in fitted.gaps[at_odds].items():
            warn(f"{name} reads {gap:+.0%} against the solar atlas. A long record prevails, so check it.")
        return fitted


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
        """Ångström's a and b, both scaled to the level of an atlas and of pyranometers."""
        a, b = self._line
        if not self.model.better - {DNI}:
            return a, b
        year = self.cells.whole_year
        factor = year.during(self.period, year.once(_levels, self.model)[0])
        return a * factor, b * factor

    @property
    def _line(self) -> tuple[Values, Values]:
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
    def clearness_variances(self) -> dict[str, Values]:
        """The variance of clearness, by its source."""
        cells, model = self.cells, self.model
        if model.angstrom == "stations":
            lines = model.lines
            level, slope = (cells.during(self.period, part) for part in cells.once(lines_at, lines)[2:])
            slope = slope * (self.sunshine - PIVOT)
            of_line = level**2 + slope * (slope + 2 * lines.correlation * level) + lines.seasonal_error**2
        else:
            of_line = cells.once(_coefficient_variance, model.of_stations)
        of_sunshine = (self.coefficients[1] * cells.during(self.period, self._kriged_sunshine[1])) ** 2
        parts = {"sunshine_map": of_sunshine, "angstrom_line": of_line}
        if GHI in model.better:
            known = np.isfinite(cells.user_raster(GHI))
            errors = {"sunshine_map": SEASON_ERROR, "angstrom_line": 0, GHI: ATLAS_ERROR}
            parts = {
                name: np.where(known, (error * self.clearness) ** 2, parts.get(name, 0))
                for name, error in errors.items()
            }
        if PYRANOMETERS in model.better:
            # Kriging leaves a share of the variance: its square is the map's, and the rest the instruments'.
            left = cells.whole_year.once(_levels, model)[1]
            own = sum(parts.values()) * left * (1 - left)
            parts = {name: part * left**2 for name, part in parts.items()} | {PYRANOMETERS: own}
        return parts

    @lazy
    def ghi_sd(self) -> Array:
        variance = sum(self.clearness_variances.values())
        return np.sqrt(variance) * (self.ghi / self.clearness if self.model.shading else self.h0)

    @property
    def variation(self) -> Array:
        """The standard deviation of this month's GHI from year to year, as a share of it."""
        spread = bundled_model().numbers["years"]["sun"][0] * np.sqrt(self.sunshine * (1 - self.sunshine))
        return spread * self.coefficients[1] / self.clearness

    @lazy
    def _modelled_fraction(self) -> Array:
        model = diffuse.MODELS[self.model.diffuse]
        fraction = model(self.clearness, self.day.sunset.astype(np.float32), self.cells.once(land_of))
        return np.clip(fraction, *DIFFUSE_LIMITS)

    def _dif_with(self, beam_factor: Array) -> Array:
        fraction = 1 - beam_factor * (1 - self._modelled_fraction)
        return self.open_ghi * np.clip(fraction, DIFFUSE_LIMITS[0] / 2, DIFFUSE_LIMITS[1])

    def dni_with(self, beam_factor: Array) -> Array:
        """The open DNI if the modelled beam is multiplied by a factor, at the diffuse light's expense."""
        day = hours.hourly_profile(self.day, self.open_ghi, self._dif_with(beam_factor), self._steps(False))
        return day.over_day(day.dni)

    @lazy
    def open_dif(self) -> Array:
        if DNI not in self.model.better:
            return self.open_ghi * self._modelled_fraction
        year = self.cells.whole_year
        return self._dif_with(year.during(self.period, year.once(_beam_factors, self.model.of_atlas)))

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


def _to_atlas(cells: Cells, name: str, modelled: Array) -> Array:
    """The twelve factors that bring `modelled` months to an atlas's, or their year to its; 1 in its voids."""
    months = cells.user_months(name)
    factors = (
        cells.user_raster(name) / np.tensordot(_MONTH_SHARES, modelled, 1)
        if months is None
        else months / modelled
    )
    return np.broadcast_to(np.nan_to_num(factors, nan=1), modelled.shape)


def _levels(year: Cells, model: SunModel) -> tuple[Array, Values]:
    """Each month's factor on the stations' GHI, and the share of the variance that pyranometers leave."""
    ghi = np.stack([Sun(model.of_stations, year, month).open_ghi for month in GREGORIAN])
    factors = np.ones_like(ghi)
    if GHI in model.better:
        factors = _to_atlas(year, GHI, ghi)
        if np.mean(np.abs(np.log(factors[:, year.ground.inside])) > 0.25) > 0.5:
            warn(f"{year.rasters[GHI].name} lies far from the stations' GHI. Check its quantity and unit.")
    if PYRANOMETERS not in model.better:
        return factors, 1.0
    measured, left = model.unshaded.pyranometers.correction(year, ghi * factors)
    return factors * measured, left


def _beam_factors(year: Cells, model: SunModel) -> Array:
    """Each month's factor on the beam that gives the atlas's DNI, which is nearly in proportion to it."""
    suns = [Sun(model, year, month) for month in GREGORIAN]
    factors = np.ones((12, *year.ground.inside.shape), dtype=np.float32)
    for _ in range(3):
        step = _to_atlas(year, DNI, np.stack([x.dni_with(f) for x, f in zip(suns, factors, strict=True)]))
        factors *= step
    if (np.abs(step[:, year.ground.inside] - 1) > 0.01).any():
        name = year.rasters[DNI].name
        warn(f"{name}: in places its DNI does not fit the GHI, and the nearest that does is used.")
    return factors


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
