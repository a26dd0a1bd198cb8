"""Firm power in a block of cells: what a MW of each plant gives and costs there, and the cheapest mix."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from geosolar.core.arrays import Array, Values
from geosolar.core.lazy import lazy
from geosolar.core.periods import YEAR
from geosolar.maps.hours import fixed_planes, weather_needs, with_output
from geosolar.maps.scenario import Scenario
from geosolar.maps.yields import Yields
from geosolar.physics.solar.tilt import Plane
from geosolar.physics.wind.quantiles import below_median
from geosolar.plant.connection import Link
from geosolar.plant.costs import annual_usd_kw, battery_annual_usd
from geosolar.plant.dispatch import Balance
from geosolar.plant.energy import net_capacity_factor
from geosolar.plant.sizing import cheapest
from geosolar.resource.cells import Cells
from geosolar.resource.hourly import synthetic_blocks, wind_name

NAMES = ("solar_cf", "wind_cf")
_AT_ONCE = 128  # cells that are sized together; fewer leave more of the time to Python


class Offer:
    """PV and wind at the `cells` that are inside their region, row by row. Arrays end in an axis of those."""

    def __init__(self, scenario: Scenario, cells: Cells) -> None:
        self.scenario, self.cells = scenario, cells.whole_year
        self._yields = Yields(scenario, self.cells, YEAR, scenario.wind.hub_height)

    def at_places(self, values: Values) -> Array:
        inside = self.cells.ground.inside
        return np.broadcast_to(values, inside.shape)[inside]

    @lazy
    def planes(self) -> Plane:
        return fixed_planes(self.scenario, self.cells)

    @lazy
    def _solar_mean(self) -> Array:
        return net_capacity_factor(self.scenario.solar, self._yields.over_year(lambda month: month.pvout))

    def means(self, deviations: float = 0) -> Array:
        """The yearly net output of 1 MW of each, as in `site`: at P50, or with less wind by `deviations`."""
        wind = net_capacity_factor(self.scenario.wind, self._yields.capacity_factor(deviations))
        return np.stack(
            [self.at_places(self._solar_mean), self.at_places(wind) * self.scenario.wind.buildable]
        )

    def wind_factor(self, deviations: float = 0) -> Array:
        """The wind's speed at P50, or `deviations` errors below it, over that of the synthetic hours."""
        return self.at_places(below_median(self._yields.wind.error, deviations))

    @property
    def gap(self) -> Array:
        return self.at_places(self._yields.wind.gap)

    @property
    def wind_level(self) -> Array:
        """The log of the mean speed at P50, in air of one density."""
        wind = self._yields.wind
        return np.log(self.at_places(wind.speed * np.cbrt(wind.air_density)) * self.wind_factor())

    def prices(self, means: Array, part: Array | slice = slice(None), level: bool = False) -> Array:
        """The yearly USD of a kW of PV and of wind with these `means`, and of a kWh and a kW of battery.

        They are those of a `part` of the places, on their own slope or on `level` ground.
        """
        scenario, slope = self.scenario, 0.0 if level else self.at_places(self._yields.slope)[part]
        link = Link(*(self.at_places(value)[part] for value in vars(self._yields.link).values()))
        solar, wind = (
            annual_usd_kw(x, y, slope, link)
            for x, y in zip((scenario.solar, scenario.wind), means, strict=True)
        )
        # A turbine that cannot be built gives nothing, so any price keeps it out.
        wind = wind if scenario.wind.buildable else solar
        return np.stack(np.broadcast_arrays(solar, wind, *battery_annual_usd(scenario.firm.battery)))

    def outputs(
        self,
        weather: xr.Dataset,
        wind_factor: Values,
        part: Array | slice = slice(None),
        names: tuple[str, ...] = NAMES,
    ) -> Array:
        """The net output of 1 MW of each as plants × hours × places, with the wind's speed times a factor."""
        scenario, speed = self.scenario, wind_name(self.scenario.wind.hub_height)
        factor = np.asarray(wind_factor, np.float32) * scenario.wind.buildable
        weather = weather.assign({speed: (("time", "site"), weather[speed].to_numpy() * factor)})
        fixed = Plane(np.asarray(self.planes.tilt)[part], np.asarray(self.planes.azimuth)[part])
        hours = with_output(scenario, weather, fixed, names)
        return np.stack([hours[name].to_numpy() for name in names], dtype=np.float32)

    def weather(self) -> Iterator[tuple[slice, xr.Dataset]]:
        return synthetic_blocks(self.scenario.atlas, self.cells, weather_needs(self.scenario, NAMES))


def mean_of(outputs: Array) -> Array:
    return outputs.mean(axis=-2, dtype=float)


def to_means(outputs: Array, means: Array) -> Array:
    """The factors that give hours these yearly `means`, which they miss by a percent or so."""
    return (means / np.maximum(mean_of(outputs), 1e-12))[:, None].astype(np.float32)


class Mix(NamedTuple):
    """A design for a steady MW."""

    solar_mwh: Array  # generated in an average hour, with what is curtailed
    wind_mwh: Array
    battery_mwh: Array
    battery_mw: Array


def steady_mix(scenario: Scenario, outputs: Array, prices: Array) -> Array:
    """The cheapest `Mix` at each place."""
    balance = Balance.of(outputs, np.ones(outputs.shape[1]), scenario.firm.battery.round_trip)
    sizes = cheapest(balance, prices.T, scenario.firm.cover).T
    sizes[:2] *= mean_of(outputs)
    return sizes


def exact_mix(offer: Offer, means: Array) -> Array:
    """The cheapest `Mix` of each place on its own hours, as `hybrid` finds it."""
    prices, factor, waiting = offer.prices(means), offer.wind_factor(), []
    mix, start = np.empty_like(prices), 0
    for part, weather in offer.weather():
        outputs = offer.outputs(weather, factor[part], part)
        waiting.append(outputs * to_means(outputs, means[:, part]))
        if part.stop >= min(start + _AT_ONCE, len(factor)):
            some = slice(start, start := part.stop)
            mix[:, some] = steady_mix(offer.scenario, np.concatenate(waiting, axis=2), prices[:, some])
            waiting.clear()
    return mix
