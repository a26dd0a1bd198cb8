"""The synthetic hours of a few places, as hours × places. Each quantity is computed when first asked for.

Sun, wind and temperature are normal fields of 192 waves each, at scales of about 1,000, 300 and 40 km, which
put each month's values in order. `bundled/weather_model.toml` has the numbers that `data/weather.py` fits.

- A day's sunshine has a beta distribution, and its light rises with it as at Ramsar.
- Hours of light follow Collares-Pereira and Rabl's course, with Aguiar's passing clouds and Erbs's split,
  adjusted to the map's DNI and DIF.
- Temperature is the month's mean, spells, and the nearest stations' daily cycle, which clouds damp.
- Humidity is the nearest stations' monthly vapour pressure, higher on warm and on dull days.
- Wind has the month's Weibull distribution. Near the ground it has the stations' daily cycle; aloft it peaks
  at night in the deserts and in the afternoon on the coasts.
- Direction follows the nearest stations' rose, and turns neither with the time of day nor with height.
"""

from functools import cache

import numpy as np

from geosolar.core.arrays import Array
from geosolar.core.lazy import lazy
from geosolar.physics.solar import geometry
from geosolar.physics.solar.clock import ClockHours
from geosolar.physics.weather import air, clouds, winds, year
from geosolar.physics.weather.field import in_season
from geosolar.physics.wind import density, shear
from geosolar.resource.climate import Climate
from geosolar.resource.weather_model import cycle_at


@cache
def _cycle_terms() -> Array:
    return air.cycle_terms(year.HOURS, np.arange(8760) % 24 + 0.5).astype(np.float32)


def _flat(by_day: Array) -> Array:
    return by_day.reshape(8760, -1)


def _seasonal(values: tuple[float, float], days: Array = year.DAYS) -> Array:
    return in_season(values, days).astype(np.float32)[:, None]


class Synthetic:
    """The hours of a `part` of a climate's places. Its public names are those of the Dataset of hours."""

    def __init__(self, climate: Climate, part: slice) -> None:
        self._climate, self._part, self._numbers = climate, part, climate.draw.model.numbers
        self._lat, self._lon = (degrees[part] for degrees in climate.places)
        self._model = climate.atlas.sun
        times = year.DAYS[:, None], np.arange(24.0)
        self._clock = ClockHours(*times, self._lat, self._lon, self._model.solar_constant)

    def _scores(self, name: str, step: str = "own", twin: int = 0) -> Array:
        return self._climate.draw.scores(name, self._lat, self._lon, step, twin)

    def _daily_cycle(self, coefficients: Array) -> Array:
        ahead = (self._lon - geometry.STANDARD_MERIDIAN) / 15
        return _cycle_terms() @ air.on_clock(coefficients, ahead).astype(np.float32)

    def _yearly_cycle(self, quantity: str, days: Array) -> Array:
        return (air.season_terms(days) @ cycle_at("yearly", quantity, self._lat, self._lon)).astype(
            np.float32
        )

    def _mean(self, name: str) -> Array:
        return self._climate.irradiance(name)[:, self._part]

    @lazy
    def _sun_scores(self) -> Array:
        return self._scores("sun")

    @lazy
    def _days(self) -> tuple[Array, Array]:
        """The clearness of each day, and of a cloudless one."""
        months = (x[:, self._part] for x in (self._climate.sunshine, self._climate.clearness))
        return clouds.daily_clearness(self._sun_scores, *months)

    def _with_means(self, dni: Array, ghi: Array, lit: Array | float, prefix: str) -> Array:
        cos_zenith = _flat(self._clock.cos_zenith)
        # Other programs take the sun of the hour's middle, and SAM fails on a beam from below the horizon.
        most = clouds.most_direct(ghi, cos_zenith, _flat(self._clock.normal * self._clock.mostly_day) * lit)
        direct, beam = self._mean(f"{prefix}dni"), self._mean(f"{prefix}ghi") - self._mean(f"{prefix}dif")
        for number, hours in enumerate(year.months()):
            most[hours] = clouds.with_means(
                dni[hours], most[hours], cos_zenith[hours], direct[number], beam[number]
            )
        return most

    @lazy
    def _light(self) -> tuple[Array, Array]:
        """GHI and DNI."""
        clock, passing = self._clock, self._scores("passing_clouds").reshape(365, 24, -1)
        ghi = clouds.hourly_global(passing, clock.usual_course, clock.above, *self._days)
        ghi, cos_zenith = year.scaled(_flat(ghi), self._mean("open_ghi")), _flat(clock.cos_zenith)
        dni = self._with_means(clouds.erbs_direct(ghi, cos_zenith, _flat(clock.normal)), ghi, 1.0, "open_")
        if not self._model.shading:
            return ghi, dni
        shaded, lit = clock.shaded(self._climate.horizon(self._part), ghi, dni)
        shaded = year.scaled(shaded, self._mean("ghi"))
        return shaded, self._with_means(dni * lit, shaded, lit, "")

    @property
    def ghi(self) -> Array:
        return self._light[0]

    @property
    def dni(self) -> Array:
        return self._light[1]

    @property
    def dif(self) -> Array:
        return self.ghi - self.dni * _flat(self._clock.cos_zenith)

    @property
    def above(self) -> Array:
        """The irradiance above the air, on the horizontal."""
        return _flat(self._clock.above)

    @property
    def solar_zenith(self) -> Array:
        return _flat(self._clock.zenith)

    @property
    def solar_azimuth(self) -> Array:
        return _flat(self._clock.azimuth)

    @lazy
    def _warmth(self) -> Array:
        """Each day's departure from the season, in K."""
        links = self._numbers["links"]
        sun, wind = (_seasonal(links[f"{name}_temperature"]) for name in ("sun", "wind"))
        scores = sun * self._sun_scores + wind * self._scores("wind", "day")
        scores += np.sqrt(1 - sun**2 - wind**2) * self._scores("temperature")
        return scores * self._yearly_cycle("temperature_spread", year.DAYS)

    @lazy
    def temperature(self) -> Array:
        """The season, spells of days, and a daily cycle that clouds damp. After Richardson (1981)."""
        sunniness = self._days[0] / year.by_month(self._climate.clearness[:, self._part], 365)
        cycle = self._daily_cycle(cycle_at("daily", "temperature", self._lat, self._lon))
        hours = cycle * year.between_days(sunniness) + year.between_days(self._warmth)
        return year.shifted(hours, self._climate.temperature[:, self._part])

    @property
    def relative_humidity(self) -> Array:
        """From a vapour pressure that follows the stations' months, and rises on warm and on dull days."""
        fitted, saturated = self._numbers["vapour"], air.saturation_pressure(self.temperature)
        usual = np.exp(self._yearly_cycle("log_humidity", year.means(year.DAYS)))
        wanted = usual * air.saturation_pressure(self._climate.temperature[:, self._part])
        days = fitted["per_kelvin"] * self._warmth + fitted["per_sun_score"] * self._sun_scores
        vapour = np.exp(year.shifted(year.between_days(days), np.log(wanted)))
        for _ in range(3):
            vapour = np.minimum(year.scaled(vapour, wanted), saturated)
        return 100 * (vapour / saturated)

    @lazy
    def pressure(self) -> Array:
        return np.asarray(density.standard_pressure(self._climate.elevation[self._part]))

    @property
    def air_density(self) -> Array:
        return np.asarray(density.air_density(self.pressure, self.temperature))

    @lazy
    def _spells(self) -> Array:
        """The wind's scores that all heights share."""
        link = self._numbers["links"]["sun_wind"]
        own = np.sqrt(1 - _seasonal(link, year.HOURS) ** 2) * self._scores("wind")
        return own + year.between_days(_seasonal(link) * self._sun_scores)

    @lazy
    def _gusts(self) -> Array:
        return self._scores("gusts")

    def _wind_cycle(self, height: float) -> Array:
        """The stations' daily cycle, passing into that aloft. No term goes beyond what was fitted on."""
        profile = self._numbers["profile"]
        kept, per_kelvin, most = (
            float(np.interp(np.log(height), np.log(profile["heights"]), profile[name]))
            for name in ("kept", "per_kelvin", "most")
        )
        cycles = {name: cycle_at("daily", name, self._lat, self._lon) for name in ("wind", "temperature")}
        ground, celsius = (winds.limited(cycle, profile[f"most_{name}"]) for name, cycle in cycles.items())
        aloft = winds.limited(winds.cycle_aloft(ground, celsius, kept, per_kelvin), most)
        weight = shear.upper_weight(height, profile["heights"][0])
        return self._daily_cycle((1 - weight) * cycles["wind"] + weight * aloft)

    def wind_speed(self, height: float) -> Array:
        """Spells, hours of local wind and a daily cycle put each month's distribution in order."""
        scores, wind = self._spells, self._climate.wind(height, self._part)
        if gusts := self._numbers["gusts"] * (1 - shear.upper_weight(height, shear.MODEL_HEIGHT)):
            scores = (1 - gusts) ** 0.5 * scores + gusts**0.5 * self._gusts
        return winds.speed(winds.with_cycle(scores, self._wind_cycle(height), wind), wind)

    @property
    def wind_direction(self) -> Array:
        link = self._numbers["links"]["wind_prevailing"]
        along = link * self._spells + (1 - link**2) ** 0.5 * self._scores("wind", twin=1)
        return winds.direction(along, self._scores("wind", twin=2), self._climate.roses[..., self._part])
