"""The wind at a farm's towers, and what other turbines and hub heights would make of it."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import GeosolarWarning
from geosolar.core.periods import YEAR
from geosolar.maps.scenario import Scenario
from geosolar.maps.yields import Yields
from geosolar.physics.wind.quantiles import below_median
from geosolar.plant import power_curves
from geosolar.plant.connection import Link
from geosolar.plant.energy import gross_turbine_output
from geosolar.plant.specs import WindPlant
from geosolar.plant.turbine import Turbine
from geosolar.plant.turbine_choice import IEC_CLASSES, with_tower, withstands
from geosolar.resource.cells import Ground
from geosolar.resource.hourly import wind_name
from geosolar.studies.plant.setting import Setting, cost_of

HEIGHTS = (50, 65, 80, 100, 120, 140, 160)
_TALLEST = 1.5  # rotor diameters, of a hub that is tried


def resource_at(scenario: Scenario, lat: Array, lon: Array, height: float) -> Yields:
    return Yields(scenario, scenario.atlas.cells(Ground.of_points(lat, lon)), YEAR, height)


@dataclass(frozen=True, eq=False)
class Towers:
    """A farm's towers, and the `place` whose hours they share."""

    setting: Setting
    place: tuple[float, float]
    lat: Array
    lon: Array

    def resource(self, height: float) -> Yields:
        """The resource at the place, and then at each tower."""
        lat, lon = np.append(self.place[0], self.lat), np.append(self.place[1], self.lon)
        return resource_at(self.setting.scenario, lat, lon, height)

    def speedups(self, resource: Yields) -> Array:
        """Each tower's wind over the hours'. The map's have the expected wind, and P50 is the median."""
        speed, error = resource.wind.speed.ravel().astype(float), resource.wind.error.ravel()
        return speed[1:] / speed[0] * (1 if self.setting.on_own_weather else below_median(error[1:], 0))


def _bundled() -> dict[str, Turbine]:
    """The bundled turbines that state a rotor. The others are composites of many."""
    return {x.name: x for x in map(power_curves.bundled, power_curves.catalogue()) if x.stated_rotor}


def stronger(mean_speed: float) -> Turbine | None:
    """A bundled turbine whose class is built for this wind: a real one before a composite."""
    able = [x for x in map(power_curves.bundled, power_curves.catalogue()) if withstands(x, mean_speed)]
    return min(
        able, key=lambda x: (not x.stated_rotor, IEC_CLASSES[str(x.iec_class)], -x.rated), default=None
    )


def _suits(turbine: Turbine, mean_speed: float, others: list[Turbine]) -> bool:
    """Whether it may be advised. One of no class may not, if it has more rotor a kW than one too weak."""
    if (known := withstands(turbine, mean_speed)) is not None:
        return known
    weak = [other for other in others if withstands(other, mean_speed) is False]
    return all(turbine.rated / turbine.rotor**2 >= other.rated / other.rotor**2 for other in weak)


@dataclass(frozen=True, eq=False)
class Rivals:
    """Other turbines and heights, with the wind, size and share of losses of the `chosen` farm."""

    towers: Towers
    chosen: WindPlant
    weights: Array  # of the hours
    fits: Callable[[Turbine], bool]  # whether the farm could be built of that turbine

    def plant_for(self, turbine: Turbine, height: float) -> WindPlant:
        """The farm with that turbine and its tower. A capital that the user states is for the chosen one."""
        chosen, usual = self.chosen, self.chosen.costs
        stated = "wind_capital_usd_kw" in self.towers.setting.stated
        paid = with_tower(usual, chosen.turbine, chosen.hub_height) if stated else usual
        extra = with_tower(usual, turbine, height).capital_usd_kw - paid.capital_usd_kw
        costs = replace(usual, capital_usd_kw=max(usual.capital_usd_kw + round(extra, 1), 10.0))
        return replace(chosen, turbine=turbine, hub_height=height, costs=costs)

    def _runs(self) -> Iterator[tuple[WindPlant, float, float]]:
        """Each turbine at each height, with its gross full-load hours and the windiest tower's mean speed."""
        setting, own = self.towers.setting, self.chosen.turbine
        heights = sorted({*HEIGHTS, *setting.view.heights})
        names = [*map(wind_name, heights), "air_density"]
        with warnings.catch_warnings(action="ignore", category=GeosolarWarning):  # given for the hub
            weather = setting.hours(setting.scenario, self.towers.place, names)
        *winds, air = (weather[name].to_numpy()[:, 0].astype(float) for name in names)
        for height, wind in zip(heights, winds, strict=True):
            speedups = self.towers.speedups(self.towers.resource(height))
            windiest = float(speedups.max() * (self.weights @ wind)) / 8760
            for turbine in (_bundled() | {own.name: own}).values():
                asked = turbine is own and height in setting.view.heights
                if turbine.lowest_hub <= height <= (math.inf if asked else _TALLEST * turbine.rotor):
                    plant = self.plant_for(turbine, height)
                    output = gross_turbine_output(plant, wind * speedups.mean(), air)
                    yield plant, float(self.weights @ output), windiest

    def table(self, net_mwh: float, slope: float, link: Link) -> pd.DataFrame:
        """A row for each turbine and height. That of the chosen farm has its own energy and cost."""
        runs, chosen = list(self._runs()), (self.chosen.turbine, self.chosen.hub_height)
        own = next(hours for plant, hours, _ in runs if (plant.turbine, plant.hub_height) == chosen)
        return pd.DataFrame(
            {
                "turbine": plant.turbine.name,
                "hub_height": plant.hub_height,
                "rated_kw": plant.turbine.rated,
                "rotor_m": plant.turbine.rotor,
                "iec_class": plant.turbine.iec_class,
                "withstands": withstands(plant.turbine, windiest),
                "suits": _suits(plant.turbine, windiest, [*_bundled().values(), chosen[0]]),
                "fits": plant.turbine is chosen[0] or self.fits(plant.turbine),
                "kwh_kw": net_mwh * hours / own / plant.capacity_mw,
                "capital_usd_kw": plant.costs.capital_usd_kw,
                "lcoe_usd_mwh": cost_of(plant, net_mwh * hours / own, slope, link),
            }
            for plant, hours, windiest in runs
        )

    def cheapest(self, designs: pd.DataFrame) -> dict[str, Any]:
        """The cheapest row that fits the land and suits its wind; if there is none, the chosen one."""
        able = designs[designs["fits"] & designs["suits"]]
        own = (designs["turbine"] == self.chosen.turbine.name) & (
            designs["hub_height"] == self.chosen.hub_height
        )
        best = designs.loc[(able if len(able) else designs[own])["lcoe_usd_mwh"].idxmin()]
        flags = [f"--turbine {best['turbine']}"] * (best["turbine"] != self.chosen.turbine.name)
        flags += [f"--height {best['hub_height']:g}"]
        flags += self.towers.setting.costs_flag("wind_capital_usd_kw", best["capital_usd_kw"])
        return {**best.to_dict(), "flags": " ".join(flags)}
