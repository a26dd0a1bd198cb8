"""The hours of some sites: their weather and each plant's output, as a Dataset or as tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from geosolar.core.checking import items
from geosolar.core.errors import OptionError, suggest, warn
from geosolar.core.text import key
from geosolar.maps.bands import blocks_of_points
from geosolar.maps.hours import OUTPUTS, fixed_planes, hours_in_blocks, weather_needs, with_output
from geosolar.maps.scenario import Scenario
from geosolar.plant.hourly import wind_hours
from geosolar.reading.labels import listed
from geosolar.resource.hourly import ZONE, described, every_name, height_of, joined
from geosolar.resource.own_hours import km_to, own_hours
from geosolar.resource.weather_model import Draw, checked_seed
from geosolar.stations.weather_records import OwnWeather

BASIS = "pvout net AC per kWp of DC; turbine gross"
_COLUMNS = {  # of the table, where the Dataset has another name
    "solar_cf": "pvout",
    "temperature": "temperature_c",
    "wind_direction": "wind_direction_deg",
    "pressure": "pressure_hpa",
}


def columns_for(technology: str, own: OwnWeather) -> list[str | float]:
    """The columns of the user's hours that hold light for `solar`, or wind speeds for `wind`."""
    given = own.hours.dropna(axis=1, how="all")
    return [x for x in given if (x in ("ghi", "dni") if technology == "solar" else not isinstance(x, str))]


@dataclass(frozen=True)
class HourSource:
    """Where a study's hours come from."""

    draw: Draw = field(default_factory=Draw)
    own: tuple[OwnWeather, ...] = ()  # the places of the user's file
    scale: bool = False  # whether those get the map's months

    def places(self) -> pd.DataFrame:
        """The file's own places as points, for a run that names none."""
        points = pd.DataFrame(
            [(own.name, own.lat, own.lon) for own in self.own], columns=["name", "lat", "lon"]
        )
        if points.isna().any(axis=None):
            raise OptionError(f"{self.own[0].source} states no position. Give a place before the options.")
        return points

    def chosen(self, points: pd.DataFrame) -> list[OwnWeather]:
        """The file's place for each point: the one of its name, or else the nearest. None serves two."""
        chosen = []
        for site, lat, lon in points[["site", "lat", "lon"]].itertuples(index=False):
            near = sorted(self.own, key=lambda own: np.nan_to_num(km_to(own, lat, lon), nan=np.inf))[0]
            named = next((own for own in self.own if key(own.name) == key(site)), None)
            if not named and len(self.own) > 1 and np.isnan(near.lat):
                raise OptionError(
                    f"{near.source} has no place named '{site}', and no positions. Its places are: "
                    f"{listed(own.name for own in self.own)}. Name yours alike, in --points FILE."
                )
            if (own := named or near) in chosen:
                raise OptionError(
                    f"{own.source}: '{site}' would get the hours of '{own.name}', as another site does. "
                    "Give a file with a column `site` and hours for each, or one site at a time."
                )
            chosen.append(own)
        return chosen

    def matched(self, points: pd.DataFrame) -> list[OwnWeather]:
        """The `chosen` places on one clock, with a warning of the others."""
        chosen = self.chosen(points)
        if others := [own.name for own in self.own if own not in chosen]:
            warn(f"{self.own[0].source}: the hours of these places are not used: {listed(others)}.")
        spans = {(own.hours.index[0], own.hours.index[-1]) for own in chosen}
        if len({first.minute for first, _ in spans}) > 1:
            raise OptionError(f"{self.own[0].source}: its places' hours begin at different minutes.")
        time = pd.date_range(min(spans)[0], max(last for _, last in spans), freq="h", name="time")
        return [replace(own, hours=own.hours.reindex(time)) for own in chosen]


@dataclass(frozen=True, eq=False)
class SiteHours:
    scenario: Scenario
    points: pd.DataFrame  # with `site`, `lat` and `lon`
    heights: Sequence[float]
    source: HourSource

    @property
    def names(self) -> list[str]:
        return [*every_name(self.heights), *OUTPUTS, *(["filled"] if self.source.own else [])]

    def _own_blocks(self, names: Sequence[str]) -> Iterator[xr.Dataset]:
        scenario, source, time = self.scenario, self.source, None
        needs = [name for name in weather_needs(scenario, names) if name != "filled"]
        places = blocks_of_points(
            scenario, self.points["lat"].to_numpy(), self.points["lon"].to_numpy(), size=1
        )
        for own, cells in zip(source.matched(self.points), places, strict=True):
            weather = own_hours(scenario.atlas, cells, needs, own, source.draw, source.scale)
            if not (time := weather["time"] if time is None else time).equals(weather["time"]):
                raise OptionError(f"{own.source}: its places lie too far from the sites to share one clock.")
            yield with_output(scenario, weather, fixed_planes(scenario, cells), names)[list(names)]

    def _synthetic_blocks(self, names: Sequence[str]) -> Iterator[xr.Dataset]:
        lat, lon = self.points["lat"].to_numpy(), self.points["lon"].to_numpy()
        for cells in blocks_of_points(self.scenario, lat, lon, size=1024):
            yield from (block for _, block in hours_in_blocks(self.scenario, cells, names, self.source.draw))

    def blocks(self, names: Sequence[str] | None = None) -> Iterator[xr.Dataset]:
        """The Datasets of a few sites at a time, so that the hours of all are never in memory at once."""
        labels = iter(self.points["site"].astype(str))
        for block in (self._own_blocks if self.source.own else self._synthetic_blocks)(names or self.names):
            yield block.assign_coords(
                site=np.array([next(labels) for _ in range(block.sizes["site"])], object)
            )

    def dataset(self, variables: Iterable[str] | None = None, seed: int | None = None) -> xr.Dataset:
        names, source = self.names if variables is None else items(variables), self.source
        for name in set(names) - set(self.names):
            raise OptionError(f"The hours have no variable '{name}'. {suggest(name, self.names)}")
        if seed is not None:
            source = replace(source, draw=replace(source.draw, seed=checked_seed(seed)))
        return joined(replace(self, source=source).blocks(names), len(self.points))

    def decimals(self) -> dict[str, int]:
        """The decimals that files keep of each variable, and of the table's columns."""
        kept = {name: (OUTPUTS.get(name) or described(name)).decimals for name in self.names}
        hub = f"{self.scenario.wind.hub_height:g}m"
        kept |= {
            f"capacity_factor_{hub}": 4,
            f"turbine_kw_{hub}": 2 if self.scenario.wind.turbine.rated < 500 else 1,
        }
        return kept | {column: kept[name] for name, column in _COLUMNS.items()}

    def columns(self) -> Iterator[dict[str, Any]]:
        """The columns of each site's table. Those that are the same in every hour are single values."""
        wind, hub = self.scenario.wind, f"{self.scenario.wind.hub_height:g}m"
        first = ["ghi", "dni", "dif", "gti", "solar_cf", "temperature", "wind_direction"]
        first += filter(height_of, self.names)
        last = ["wind_cf", "relative_humidity", "pressure", "air_density", "albedo"]
        for block in self.blocks():
            time, gross = block.indexes["time"].tz_localize(ZONE), wind_hours(wind, block).T
            rows = {name: np.ascontiguousarray(values.data.T) for name, values in block.items()}
            places = zip(*(block[name].to_numpy().tolist() for name in ("site", "lat", "lon")), strict=True)
            for index, (site, lat, lon) in enumerate(places):
                source = (
                    np.where(rows["filled"][index], "filled", block.source)
                    if self.source.own
                    else block.source
                )
                yield {
                    "time": time,
                    **{_COLUMNS.get(name, name): rows[name][index] for name in first},
                    f"capacity_factor_{hub}": gross[index],
                    f"turbine_kw_{hub}": gross[index] * wind.turbine.rated,
                    **{
                        "source": source,
                        "basis": BASIS,
                        "site": site,
                        "lat": round(lat, 6),
                        "lon": round(lon, 6),
                    },
                    **{_COLUMNS.get(name, name): rows[name][index] for name in last},
                }

    def table(self) -> pd.DataFrame:
        """The hours of all sites, one site after another."""
        table = pd.concat(map(pd.DataFrame, self.columns()), ignore_index=True)
        return table.astype(dict.fromkeys(table.select_dtypes("float32"), float))
