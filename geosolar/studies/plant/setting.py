"""What the solar and the wind study share: what they are asked, and what they find."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import xarray as xr

from geosolar.core.errors import InputError
from geosolar.core.i18n import Text
from geosolar.land.grid import Places
from geosolar.maps.scenario import Scenario, View
from geosolar.plant.connection import Link
from geosolar.plant.cost_tables import defaults
from geosolar.plant.costs import lcoe
from geosolar.plant.energy import net_energy
from geosolar.plant.specs import Plant
from geosolar.resource import relief
from geosolar.resource.cells import Ground
from geosolar.resource.hourly import height_of
from geosolar.resource.own_hours import NEAR_KM, height_error, km_to
from geosolar.stations.weather_records import OwnWeather
from geosolar.studies.plant.energy import Errors, Year
from geosolar.studies.plant.land import Cut, Land, shares
from geosolar.studies.plant.parcel import Frame, Parcel
from geosolar.studies.site.hours import HourSource, SiteHours, columns_for
from geosolar.studies.site.sites import Sites, evaluate_sites

_SAMPLES = 12  # across a parcel, for its mean slope


@dataclass(frozen=True, eq=False)
class Setting:
    """Where a plant is to stand, and on what terms."""

    scenario: Scenario
    view: View
    source: HourSource
    name: str
    frame: Frame
    parcel: Parcel | None
    land: Land | None  # the parcel's
    cuts: Callable[[shapely.Geometry], list[Cut]]  # what the rules would take of any land in metres
    capacity_mw: float | None  # as stated
    stated: dict[str, float]  # the keys of `[costs]` that the user gave

    @property
    def on_own_weather(self) -> bool:
        """Whether the user's hours set the level of the resource. A synthetic file has the map's."""
        return bool(self.source.own) and not self.source.scale and not self.source.own[0].synthetic

    @property
    def shaded(self) -> bool:
        """Whether the horizon is counted. A file may hold its own, so it is added only if asked for."""
        return self.scenario.atlas.sun.shading or not self.source.own or self.source.scale

    def _own(self, place: tuple[float, float]) -> OwnWeather:
        return self.source.chosen(self._points(place))[0]

    def weather_notes(self, place: tuple[float, float]) -> list[Text]:
        """The warnings that the user's hours have drawn so far."""
        return [*self._own(place).notes] if self.source.own else []

    def errors(self, of_map: Errors, place: tuple[float, float], hub: float | None = None) -> Errors:
        """The errors in these hours: of the wind at a `hub`, or else of the light."""
        if not self.on_own_weather:
            return of_map
        own = self._own(place)
        days = own.hours[columns_for("wind" if hub else "solar", own)].notna().any(axis=1).resample("D").max()
        unmeasured = 1.0 if km_to(own, *place) > NEAR_KM else 1 - float(days.mean())
        years = len(own.hours) / 8760 * float(days.mean())
        return of_map.in_own_weather(years, unmeasured, height_error(own, hub) if hub else 0.0)

    def sized(self, capacity_mw: float) -> Scenario:
        """The scenario for a plant of this size, under an open sky: a plant counts its horizon as a loss."""
        old = self.scenario
        solar, wind = replace(old.solar, capacity_mw=capacity_mw), replace(old.wind, capacity_mw=capacity_mw)
        atlas = replace(old.atlas, sun=replace(old.atlas.sun, shading=False))
        return replace(old, atlas=atlas, solar=solar, wind=wind, networks=replace(old.networks, plant=solar))

    def costs_flag(self, key: str, capital: float) -> list[str]:
        """The flag that another design needs if the user stated a capital, which is for their own design."""
        costs = {name: x for name, x in self.stated.items() if name in defaults()} | {key: capital}
        return ["--costs " + ",".join(f"{name}={x:.10g}" for name, x in costs.items())] * (key in self.stated)

    def _points(self, place: tuple[float, float]) -> pd.DataFrame:
        return pd.DataFrame([(self.name, *place)], columns=["site", "lat", "lon"])

    def site(self, scenario: Scenario, place: tuple[float, float]) -> Sites:
        """What `site` finds at the place."""
        view = replace(self.view, heights=(scenario.wind.hub_height,))
        return evaluate_sites(scenario, view, self._points(place))

    def hours(self, scenario: Scenario, place: tuple[float, float], names: Sequence[str]) -> xr.Dataset:
        heights = [height for name in names if (height := height_of(name))]
        wanted = [*names, "filled"] if self.source.own else names
        return SiteHours(scenario, self._points(place), heights, self.source).dataset(wanted)

    def year(self, weather: xr.Dataset) -> Year:
        source = self.source.own[0].source if self.source.own else ""
        return Year.of(weather.indexes["time"], self.view.calendar, source)

    def require(self, technology: str, place: tuple[float, float]) -> None:
        """Stop if the user's weather at the place has no column of what the plant runs on."""
        if self.source.own and not columns_for(technology, own := self._own(place)):
            what = "radiation" if technology == "solar" else "wind speed"
            what += f" at '{own.name}'" * (len(self.source.own) > 1)
            raise InputError(
                f"{own.source} has no {what}. Name its column with --column, or leave out --weather."
            )

    def broken_rules(self, land: Land) -> list[Text]:
        """A warning of the rules that the land about a mere place would break."""
        if land.given or not (cuts := self.cuts(land.outline)):
            return []
        message = "Screening would rule out land about this place: {rules}. Give your own land as --parcel."
        return [Text(message, rules=shares(cuts, land.outline))]

    def slope(self, land: Land, shape: shapely.Geometry) -> float:
        """The mean slope of some land in degrees; without a parcel, that of the place, as in `site`."""
        lat, lon = (np.array([degrees]) for degrees in land.centre)
        if land.given:
            west, south, east, north = shape.bounds
            x, y = np.meshgrid(np.linspace(west, east, _SAMPLES), np.linspace(south, north, _SAMPLES))
            if (inside := shapely.contains_xy(shape, x, y)).any():
                lat, lon = land.frame.lat_lon(x[inside], y[inside])
        return float(
            self.scenario.atlas.cells(Ground.of_points(lat, lon)).terrain("slope", relief.SLOPE).mean()
        )


def link_at(scenario: Scenario, place: tuple[float, float]) -> Link:
    link = scenario.networks.link(Places(np.array(place[:1]), np.array(place[1:])))
    return Link(*(np.asarray(part).item() for part in vars(link).values()))


def cost_of(plant: Plant, net_mwh: float, slope: float, link: Link) -> float:
    """The USD/MWh of a plant that delivers this energy in its first year."""
    output = net_mwh / (1000 * plant.capacity_mw) / net_energy(plant, np.ones(1))
    return float(lcoe(plant, output, slope, link).item())


def hourly_table(weather: xr.Dataset, **columns: Any) -> pd.DataFrame:
    """The table of `hourly.csv`, which says where each hour's weather comes from."""
    source = (
        np.where(weather["filled"][:, 0], "filled", weather.source) if "filled" in weather else weather.source
    )
    time = weather.indexes["time"].tz_localize(weather.attrs["time_zone"].removeprefix("UTC"))
    return pd.DataFrame({"time": time, **columns, "source": source})


@dataclass(frozen=True, eq=False)
class Study:
    """A plant as it was laid out and run."""

    setting: Setting
    scenario: Scenario  # at the plant's size
    plant: Plant  # with the capital of this design
    land: Land
    layout: gpd.GeoDataFrame  # the turbines, or the field of modules, in degrees
    area_km2: float
    slope: float
    link: Link
    year: Year
    hourly: pd.DataFrame
    energies: dict[str, float]  # the MWh that are `gross`, and that each loss leaves
    errors: Errors
    design: dict[str, Any]  # what `--json` says of it
    designs: pd.DataFrame  # the others that were tried
    cheapest: dict[str, Any]  # the best of those, with the `flags` that ask for it
    site: Sites
    site_mwh: float  # what `site` gives a plant of this size here
    site_usd_mwh: float
    steps: dict[str, float]  # the factors that lead from `site_mwh` to the net energy
    weather_notes: list[Text]  # of which the reader of the hours has warned
    notes: list[Text] = field(default_factory=list)

    @property
    def net_mwh(self) -> float:
        return list(self.energies.values())[-1]
