"""A user's own weather as the Dataset of hours, with its gaps filled and named."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
import xarray as xr

from geosolar.core.arrays import Array
from geosolar.core.errors import InputError
from geosolar.core.i18n import Text
from geosolar.core.lazy import lazy
from geosolar.physics.kriging.covariance import arc, cartesian, chords
from geosolar.physics.solar.clock import ClockHours
from geosolar.physics.weather import clouds, winds, year
from geosolar.physics.wind import density
from geosolar.reading import zones
from geosolar.reading.labels import listed
from geosolar.resource.atlas import Atlas
from geosolar.resource.cells import Cells
from geosolar.resource.climate import Climate
from geosolar.resource.hourly import albedo_in, dataset, height_of, wind_name
from geosolar.resource.synthetic import Synthetic
from geosolar.resource.weather_model import Draw
from geosolar.resource.wind_land import profile_error
from geosolar.stations.weather_records import HOUR, OwnWeather

SHORT_GAP = 3  # hours; a longer one is not interpolated
NEAR_KM = 50.0
# Hours by which a file's light may run beside the sun unremarked, and at all. Clouds move it by less.
_DOUBTFUL_LAG, _WRONG_LAG = 0.7, 2.0
_ONE = slice(0, 1)


def km_to(own: OwnWeather, lat: float, lon: float) -> float:
    """The distance from a file's place; NaN if it states none."""
    first, second = (cartesian(np.array([y]), np.array([x])) for y, x in ((own.lat, own.lon), (lat, lon)))
    return float(arc(chords(first, second)).item())


def _levels(own: OwnWeather, height: float) -> list[float]:
    """The heights of the file's wind, from the nearest to `height`."""
    levels = [column for column in own.hours if not isinstance(column, str)]
    return sorted(levels, key=lambda level: abs(np.log(level / height)))


def _apart(level: float, levels: list[float]) -> list[float]:
    """Those that show a shear. Close sensors differ more by their booms than by their heights."""
    return [z for z in levels if abs(np.log(z / level)) > 0.15]


def height_error(own: OwnWeather, height: float) -> float:
    """The error of ln speed from carrying the wind beyond the file's levels. Their shear halves it."""
    levels = _levels(own, height)
    if min(levels) <= height <= max(levels):
        return 0.0
    return profile_error(levels[0], height) / (2 if _apart(levels[0], levels) else 1)


def _runs(marked: Array) -> list[tuple[int, int]]:
    """Where each run of marked hours starts and ends."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _bridged(values: Array) -> Array:
    """The values with their short gaps interpolated."""
    known, bridged = ~np.isnan(values), values.copy()
    if known.any():
        line = np.interp(np.arange(len(values)), np.flatnonzero(known), values[known])
        for start, end in _runs(~known):
            if end - start <= SHORT_GAP:
                bridged[start:end] = line[start:end]
    return bridged


class _Own:
    """The hours of one place, as flat arrays. Its public names are those of the Dataset of hours."""

    def __init__(self, atlas: Atlas, cells: Cells, own: OwnWeather, draw: Draw, scale: bool) -> None:
        self._own, self._scale, self._shading = own, scale, atlas.sun.shading
        unshaded = replace(atlas, sun=atlas.sun.unshaded)
        self._climate = Climate(unshaded, cells, replace(draw, vary=False))
        self._synthetic = Synthetic(Climate(unshaded, cells, draw), _ONE)
        lat, lon = self._climate.places
        # Weather from afar keeps its solar time, or its noon would not be the sun's here.
        self.moved = np.nan_to_num(np.round((own.lon - lon.item()) / 7.5) / 2)
        self.time = own.hours.index + self.moved * HOUR
        self._clock = ClockHours.at(self.time, lat, lon, atlas.sun.solar_constant)
        self._above, self._cos_zenith = self._clock.above[:, 0], self._clock.cos_zenith[:, 0]
        self._month = self.time.month.to_numpy() - 1
        self.gaps: dict[str, Array] = {}
        self.absent: list[str] = []
        self.notes: list[Text] = []

    def _given(self, column: str | float) -> Array:
        hours = self._own.hours
        return hours[column].to_numpy(copy=True) if column in hours else np.full(len(hours), np.nan)

    def _at_same_hours(self, synthetic: Array) -> Array:
        """The synthetic year at each hour's day and time."""
        day = self.time.day_of_year - 1 - (self.time.is_leap_year & (self.time.day_of_year > 59))
        return np.broadcast_to(synthetic, (8760, 1))[24 * day + self.time.hour, 0]

    def _note_gaps(self, name: str, given: Array) -> None:
        if (lacking := np.isnan(given)).all():
            self.absent.append(name)
        elif lacking.any():
            self.gaps[name] = lacking

    def _filled(self, name: str) -> Array:
        self._note_gaps(name, given := self._given(name))
        if name == "wind_direction":
            angle = np.radians(given)
            given = np.degrees(np.arctan2(_bridged(np.sin(angle)), _bridged(np.cos(angle)))).round(6) % 360
        if np.isnan(values := _bridged(given)).any():
            return np.where(np.isnan(values), self._at_same_hours(getattr(self._synthetic, name)), values)
        return values

    def _monthly(self, values: Array) -> Array:
        """The mean of each hour's calendar month, over all the years."""
        return pd.Series(values, dtype=float).groupby(self._month).transform("mean").to_numpy()

    def _check_light(self, ghi: Array) -> None:
        """Stop if the light is far off the sun's, in time or in size."""
        known, source = ~np.isnan(ghi), self._own.source
        if (self._above[known] > 0).sum() < 24:
            return
        if not 0.05 < (clearness := ghi[known].sum() / self._above[known].sum()) < 1:
            raise InputError(
                f"{source}: its radiation is {clearness:.1%} of that above the air, which cannot be. "
                "Give its true unit with --unit radiation=UNIT."
            )
        turn = np.exp(2j * np.pi * self.time.hour.to_numpy() / 24)[known]
        lag = np.angle(turn @ ghi[known] / (turn @ self._above[known]), deg=True) / 15
        zone = zones.spelled(self._own.zone + round(2 * lag) / 2)
        problem = f"{source}: its light runs {abs(lag):.1f} h {'behind' if lag > 0 else 'ahead of'} the sun."
        if abs(lag) > _WRONG_LAG:
            raise InputError(f"{problem} Give --time-zone={zone}, which fits it.")
        if abs(lag) > _DOUBTFUL_LAG:
            message = (
                "{source}: its light runs {lag:.1f} h {side} the sun. For summer time, or times that end "
                "their hours, give {form}."
            )
            side = Text("behind") if lag > 0 else Text("ahead of")
            self._own.remark(
                Text(message, source=source, lag=abs(lag), side=side, form=f"--time-zone={zone}")
            )

    def _open_light(self) -> tuple[Array, Array]:
        """GHI and DNI as the file has them. Where it lacks one, the other and DIF give it."""
        ghi, dni, dif = map(self._given, ("ghi", "dni", "dif"))
        lit, normal = self._above > 0, self._clock.normal[:, 0]
        ghi = np.where(np.isnan(ghi), dif + dni * self._cos_zenith, ghi)
        dni = np.where(np.isnan(dni), (ghi - dif) / self._cos_zenith, dni)
        self._check_light(ghi)
        if not np.isnan(ghi).all():
            ghi[np.isnan(ghi) & ~lit] = 0
        self._note_gaps("ghi", ghi)
        if np.isnan(ghi).any():
            with np.errstate(invalid="ignore", divide="ignore"):
                clearness = _bridged(np.where(self._above > 50, ghi / self._above, np.nan))
                drawn = self._synthetic.ghi / self._synthetic.above
            drawn = pd.DataFrame(drawn).interpolate(limit_direction="both").to_numpy()
            clearness = np.where(np.isnan(clearness), self._at_same_hours(drawn), clearness)
            ghi = np.where(np.isnan(ghi), self._above * np.minimum(clearness, 0.9), ghi)
        dni = np.where(np.isnan(dni), clouds.erbs_direct(ghi, self._cos_zenith, normal), dni)
        return ghi, np.clip(dni, 0, np.minimum(ghi / self._cos_zenith, 1400 * lit))

    def _with_maps_means(self, ghi: Array, dni: Array) -> tuple[Array, Array]:
        """The light with the map's months. A part of a month gets its share, by the light above the air."""
        usual = year.means(self._synthetic.above)[self._month, 0]
        share = self._monthly(self._above) / usual
        total, direct, dif = (
            self._climate.irradiance(x)[self._month, 0] * share for x in ("ghi", "dni", "dif")
        )
        factor = total / np.maximum(self._monthly(ghi), 1e-9)
        ghi, dni = ghi * factor, dni * factor
        most = clouds.most_direct(ghi, self._cos_zenith, (self._clock.normal * self._clock.mostly_day)[:, 0])
        for month in np.unique(self._month):
            hours = self._month == month
            wanted = direct[hours][0], (total - dif)[hours][0]
            dni[hours] = clouds.with_means(dni[hours], most[hours], self._cos_zenith[hours], *wanted)
        return ghi, dni

    @lazy
    def _light(self) -> tuple[Array, Array]:
        ghi, dni = self._with_maps_means(*self._open_light()) if self._scale else self._open_light()
        if self._shading:
            ghi, lit = self._clock.shaded(self._climate.horizon(_ONE), ghi[:, None], dni[:, None])
            return ghi[:, 0], dni * lit[:, 0]
        return ghi, dni

    @property
    def ghi(self) -> Array:
        return self._light[0]

    @property
    def dni(self) -> Array:
        return self._light[1]

    @property
    def dif(self) -> Array:
        return np.maximum(self.ghi - self.dni * self._cos_zenith, 0)

    @property
    def solar_zenith(self) -> Array:
        return self._clock.zenith

    @property
    def solar_azimuth(self) -> Array:
        return self._clock.azimuth

    @property
    def albedo(self) -> Array:
        return albedo_in(self._climate.atlas, self.time)

    @lazy
    def temperature(self) -> Array:
        celsius = self._filled("temperature")
        return celsius + self._scale * (self._climate.temperature[self._month, 0] - self._monthly(celsius))

    @property
    def relative_humidity(self) -> Array:
        return np.minimum(self._filled("relative_humidity"), 100)

    @lazy
    def pressure(self) -> Array:
        usual, given = self._synthetic.pressure.item(), self._given("pressure")
        if np.isnan(given).all():
            return np.full(len(given), usual)
        if abs((typical := np.nanmedian(given)) / usual - 1) > 0.05:
            message = (
                "{source}: {typical:.0f} hPa is not the pressure at this site's {elevation:.0f} m, so the "
                "standard {usual:.0f} hPa is used."
            )
            words = {"typical": typical, "elevation": self._climate.elevation.item(), "usual": usual}
            self._own.remark(Text(message, source=self._own.source, **words))
            return np.full(len(given), usual)
        return self._filled("pressure")

    @property
    def air_density(self) -> Array:
        return np.asarray(density.air_density(self.pressure, self.temperature))

    @property
    def wind_direction(self) -> Array:
        return self._filled("wind_direction")

    def _mean_speed(self, height: float) -> Array:
        return self._climate.wind(height).moment(1)[self._month, 0]

    def _variation(self, height: float) -> Array:
        return winds.variation(self._climate.wind(height))[self._month, 0]

    def _from_level(self, level: float, height: float, levels: list[float]) -> Array:
        """The speed at `height` from that at a `level`: by the mast's own shear, or else by the map's."""
        speed = _bridged(self._given(level))
        ratio = self._mean_speed(height) / self._mean_speed(level)
        if others := _apart(level, levels):
            both = pd.DataFrame({"level": speed, "other": self._given(others[0])}, self.time).dropna()
            means = both.groupby(both.index.hour).mean().reindex(self.time.hour)
            own = (means["other"] / means["level"]) ** (np.log(height / level) / np.log(others[0] / level))
            ratio = np.where(np.isfinite(own) & (own > 0), own, ratio)
        elif height > level:  # the wind is steadier aloft, and blows there during calms below
            steadiness = np.minimum(self._variation(height) / self._variation(level), 1)
            speed = steadiness * speed + (1 - steadiness) * self._monthly(speed)
        return speed * ratio

    def wind_speed(self, height: float) -> Array:
        """The file's speed at this height, or else from its nearest levels."""
        levels = _levels(self._own, height)
        self._note_gaps(wind_name(height), self._given(levels[0] if levels else height))
        if levels and levels[0] != height:
            own = _apart(levels[0], levels)
            by = Text("the file's own shear") if own else Text("the map's monthly shear")
            message = "the wind at {height:g} m comes from that at {level:g} m, by {by}"
            self.notes.append(Text(message, height=height, level=levels[0], by=by))
        speed = np.full(len(self.time), np.nan)
        for level in levels:
            speed = np.where(np.isnan(speed), self._from_level(level, height, levels), speed)
        if np.isnan(speed).any():
            speed = np.where(np.isnan(speed), self._at_same_hours(self._synthetic.wind_speed(height)), speed)
        return (
            speed * self._mean_speed(height) / np.maximum(self._monthly(speed), 1e-9)
            if self._scale
            else speed
        )


def _account(hours: _Own) -> list[Text]:
    """What was not in the file, a clause for each matter."""
    clauses = list(hours.notes)
    alike: dict[bytes, list[str]] = {}
    for name, lacking in hours.gaps.items():
        alike.setdefault(lacking.tobytes(), []).append(name)
    for names in alike.values():
        lacking = hours.gaps[names[0]]
        runs = sorted(_runs(lacking), key=lambda run: run[0] - run[1])
        spans = listed(
            (f"{end - start:,} h from {hours.time[start]:%Y-%m-%d %H:%M}" for start, end in runs), 3
        )
        message = "{count:,} of {total:,} hours lack {columns} ({form})"
        counts = {"count": int(lacking.sum()), "total": len(lacking)}
        clauses.append(Text(message, columns=", ".join(names), form=spans, **counts))
    if alike:
        clauses.append(
            Text("gaps of up to {hours} h are interpolated, and longer ones filled", hours=SHORT_GAP)
        )
    if hours.absent:
        message = "it has no {columns}, for which synthetic hours stand in"
        clauses.append(Text(message, columns=", ".join(hours.absent)))
    return clauses


def own_hours(
    atlas: Atlas, cells: Cells, names: Sequence[str], own: OwnWeather, draw: Draw, scale: bool = False
) -> xr.Dataset:
    """The Dataset of hours at one point, from a user's weather, and for as long as that runs.

    The hours are used as they are, unless they are to `scale` to the map's months. Long gaps, and quantities
    that the file lacks, come from the synthetic year of `draw`. A warning names them, and so does the
    attribute `comment`. The variable `filled` is 1 in each hour that had a gap.
    """
    hours = _Own(atlas, cells.whole_year, own, draw, scale)
    values = {
        name: (hours.wind_speed(z) if (z := height_of(name)) else getattr(hours, name)).reshape(-1, 1)
        for name in names
    }
    values["filled"] = np.any([np.zeros(len(hours.time)), *hours.gaps.values()], axis=0)[:, None]
    clauses = _account(hours)
    if (km := km_to(own, cells.lat.item(), cells.lon.item())) > NEAR_KM:
        far = Text("its place is {km:,.0f} km from the site", km=km)
        message = "{far}, so its times are moved by {hours:+g} h to keep their sun"
        clauses.insert(0, Text(message, far=far, hours=hours.moved) if hours.moved else far)
    if clauses:
        said = reduce(lambda first, second: Text("{first}; {second}", first=first, second=second), clauses)
        own.remark(Text("{source}: {what}.", source=own.source, what=said))
    source = "synthetic" if own.synthetic else "file and synthetic" if hours.absent else "file"
    block = dataset(values, hours.time, Climate(atlas, cells, draw), _ONE, source)
    return block.assign_attrs(
        months="long-term means" if scale else "the file's", comment="; ".join(map(str, clauses))
    )
