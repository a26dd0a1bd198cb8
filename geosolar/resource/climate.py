"""The months that a block of places' hours must keep, as months × places."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from geosolar.core.arrays import Array, Values
from geosolar.core.lazy import lazy
from geosolar.core.periods import GREGORIAN, Period
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.physics.solar.shading import Horizon
from geosolar.physics.wind import sampling
from geosolar.physics.wind.distributions import Weibull
from geosolar.reading.roles import SECTORS
from geosolar.resource import relief, roses
from geosolar.resource.atlas import Atlas
from geosolar.resource.cells import Cells
from geosolar.resource.sun import Sun, SunModel
from geosolar.resource.weather_model import Draw, blended
from geosolar.stations import tables


class _OtherYear(Sun):
    """A month whose sunshine fraction s departs from the long-term mean by `departure` √(s (1 - s))."""

    def __init__(self, model: SunModel, cells: Cells, period: Period, departure: Array) -> None:
        super().__init__(model, cells, period)
        usual = np.clip(self.sunshine, 0, 1)
        self.sunshine = np.clip(usual + departure * np.sqrt(usual * (1 - usual)), 0.02, 0.98)


@dataclass(frozen=True, eq=False)
class Climate:
    """The map's months at the `cells` that are inside their region, row by row; or those of another year."""

    atlas: Atlas
    cells: Cells
    draw: Draw

    def at_places(self, values: Values) -> Array:
        """A block's values at the places, along one last axis."""
        inside = self.cells.ground.inside
        return np.broadcast_to(values, np.broadcast_shapes(np.shape(values), inside.shape))[..., inside]

    def _twelve(self, months: Iterable[Values]) -> Array:
        return np.stack([self.at_places(month) for month in months]).astype(np.float32)

    @lazy
    def places(self) -> tuple[Array, Array]:
        """The latitudes and the longitudes."""
        return self.at_places(self.cells.lat), self.at_places(self.cells.lon)

    @lazy
    def elevation(self) -> Array:
        return self.at_places(self.cells.elevation).astype(np.float32)

    def _departures(self, name: str) -> Array:
        spread, correlation = (
            (sampling.MONTH_VARIATION, sampling.MONTH_CORRELATION)
            if name == "wind"
            else self.draw.model.numbers["years"][name]
        )
        return spread * self.draw.departures(name, *self.places, correlation)

    @lazy
    def _suns(self) -> list[Sun]:
        if not self.draw.vary:
            return [Sun(self.atlas.sun, self.cells, month) for month in GREGORIAN]
        departures = np.zeros((12, *self.cells.ground.inside.shape), dtype=np.float32)
        departures[:, self.cells.ground.inside] = self._departures("sun")
        return [_OtherYear(self.atlas.sun, self.cells, *x) for x in zip(GREGORIAN, departures, strict=True)]

    @lazy
    def _known(self) -> dict[object, Array]:
        return {}

    def _once(self, key: object, compute: Callable[[], Array]) -> Array:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def irradiance(self, name: str) -> Array:
        """The mean of `ghi`, `dni` or `dif` in W/m²; with `open_` in front, before any shading."""
        return self._once(name, lambda: self._twelve(getattr(sun, name) for sun in self._suns) / 0.024)

    @lazy
    def clearness(self) -> Array:
        return self._twelve(sun.clearness for sun in self._suns)

    @lazy
    def sunshine(self) -> Array:
        return self._twelve(sun.sunshine for sun in self._suns)

    @lazy
    def temperature(self) -> Array:
        usual = self._twelve(self.cells.temperature)
        return usual + self._departures("temperature") if self.draw.vary else usual

    def wind(self, height: float, part: slice = slice(None)) -> Weibull:
        """The distribution at `height`, at a `part` of the places."""

        def parameters() -> Array:
            months = [wind.weibull for wind in self.atlas.wind.months(self.cells, height).values()]
            k, c, calm = (self._twelve(getattr(x, name) for x in months) for name in ("k", "c", "calm"))
            if self.draw.vary:
                c *= np.exp(self._departures("wind") - sampling.MONTH_VARIATION**2 / 2)
            return np.stack([k, c, calm])

        return Weibull(*self._once(height, parameters)[..., part])

    @lazy
    def roses(self) -> Array:
        """Months × sectors × places, from the stations that have one. A month that one lacks is its year."""
        table = roses.known(self.atlas.wind.fields)
        stations = tables.places(table)
        row, shares = stations.index.get_indexer(table["station"]), np.full((len(stations), 12, 12), np.nan)
        shares[row, table["month"].to_numpy(dtype=int) - 1] = table[list(SECTORS)].to_numpy(dtype=float)
        shares = np.where(np.isnan(shares), np.nanmean(shares, axis=1, keepdims=True), shares)
        km = chords(cartesian(*stations[["lat", "lon"]].to_numpy(dtype=float).T), cartesian(*self.places))
        return roses.turned(blended(stations, shares + 1e-4, *self.places), *self.places, km.min(axis=0))[0]

    def horizon(self, part: slice) -> Horizon:
        """The horizon of a `part` of the places, as a column."""
        whole = self.cells.once(relief.horizon)
        arrays = {name: getattr(whole, name) for name in ("tangents", "shares", "stretch")}
        return replace(
            whole, **{k: self.at_places(v)[..., part, None] for k, v in arrays.items()}, _blocked={}
        )
