"""The tables of `site`, computed by the same functions as the maps but with no grid."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.declaring import LIGHT, Need
from geosolar.core.errors import warn
from geosolar.core.i18n import Text
from geosolar.core.periods import MONTHS, YEAR, Period
from geosolar.land import base, towns, water
from geosolar.land.grid import Places
from geosolar.land.provinces import provinces_at
from geosolar.land.zones import KOPPEN, ZONES
from geosolar.maps.bands import Band, bands_of, blocks_of_points, evaluate_points
from geosolar.maps.layers import LAYERS
from geosolar.maps.scenario import Scenario, View
from geosolar.physics.kriging.covariance import arc, cartesian, chords
from geosolar.physics.solar import geometry
from geosolar.plant.costs import lcoe
from geosolar.plant.energy import net_capacity_factor
from geosolar.plant.labels import basis_line, hub_too_low
from geosolar.plant.specs import Plant
from geosolar.plant.yield_errors import P90, WIND_VARIATION
from geosolar.reading.labels import listed
from geosolar.reading.roles import SECTORS
from geosolar.resource import relief, roses
from geosolar.resource.atlas import Atlas
from geosolar.resource.cells import Cells, Ground
from geosolar.stations import tables
from geosolar.studies.site import errors as site_errors
from geosolar.studies.site.mean_day import clock_hours, solar_noon

if TYPE_CHECKING:
    import xarray as xr

    from geosolar.studies.site.hours import HourSource, SiteHours

NEAREST = 3
UNCERTAINTY = Text(
    "P50 is the median estimate of the long-term yearly mean, and P90 the value exceeded nine times in ten. "
    "They include the errors of interpolating between stations, of the Ångström coefficients, of the tilt "
    "and PV models, and of the wind model, atlas or masts. Only a one-year P90 includes year-to-year "
    "variation. The power curve's error is left out."
)
IN_LAKE = (
    "{names}: this lies in a lake or its dry bed. The costs are those of building on land, so it gets no "
    "cost and no rank."
)
_LAYERS = (
    "h0 ghi ghi_sd dni dif gti optimal_tilt pvout pvout_p90 sunshine_fraction air_density "
    "wind_speed wind_speed_sd wpd weibull_k weibull_c calm_fraction capacity_factor "
    "capacity_factor_p50 capacity_factor_p90 shading_loss "
    "elevation slope climate_zone koppen sky_view station_distance gap_wind"
)
_YEAR_ONLY = ("wind_speed_p50", "wind_speed_p90", "wind_speed_p10", "capacity_factor_p10")
_RAYS = 180  # of the horizon that is drawn
AT_ONCE = 250  # sites whose hours are worked out, or whose tables are written


def needs_at(atlas: Atlas, points: pd.DataFrame) -> Need:
    """The needs of the results at these points. The user's DEM counts only if it has a value at one."""
    dem = atlas.rasters.get("dem")
    on_dem = dem is not None and np.isfinite(dem.sample(points["lat"], points["lon"])).any()
    return Need.WIND | LIGHT | Need.NETWORKS | (Need.TERRAIN if on_dem else Need(0))


def evaluate_sites(
    scenario: Scenario, view: View, points: pd.DataFrame, source: "HourSource | None" = None
) -> "Sites":
    """The result of `site` at `points`, which have `site`, `lat` and `lon`."""
    if not scenario.wind.buildable:
        warn(hub_too_low(scenario.wind).say(view.lang))
    if (wet := water.in_lake(points["lat"].to_numpy(), points["lon"].to_numpy())).any():
        warn(Text(IN_LAKE, names=listed(points["site"][wet])).say(view.lang))
    view = replace(view, periods=(*(period for period in view.periods if period != YEAR), YEAR))
    bands = bands_of([LAYERS[name] for name in _LAYERS.split()], view, scenario)
    bands += [Band(name, YEAR, height) for name in _YEAR_ONLY for height in view.heights]
    values = evaluate_points(scenario, bands, points["lat"].to_numpy(), points["lon"].to_numpy())
    return Sites(scenario, view, points, dict(zip(bands, values, strict=True)), source)


class Sites:
    """The result of `site`. Each attribute is a DataFrame whose first column is `site`."""

    def __init__(
        self,
        scenario: Scenario,
        view: View,
        points: pd.DataFrame,
        values: dict[Band, Array],
        source: "HourSource | None" = None,
    ) -> None:
        self._source = source
        self._scenario, self._view, self._points, self._values = scenario, view, points, values
        self._lat, self._lon = points["lat"].to_numpy(), points["lon"].to_numpy()
        self._months = view.periods[:-1]
        self._link = scenario.networks.link(Places(self._lat, self._lon))

    def _cells(self) -> Cells:
        return self._scenario.atlas.cells(Ground.of_points(self._lat, self._lon))

    def _in(self, period: Period | None) -> dict[str, Array]:
        return {band.series: values for band, values in self._values.items() if band.period == period}

    @cached_property
    def _monthly_units(self) -> dict[str, str]:
        return {x.series: x.unit() for x in self._values if x.period and x.name not in _YEAR_ONLY}

    def _frame(self, parts: list[dict[str, Any]]) -> pd.DataFrame:
        """One table in the order of the sites, from parts that each hold a value for every site."""
        frames = [pd.DataFrame({"site": self._points["site"], **part}) for part in parts]
        return pd.concat(frames).sort_index(kind="stable").reset_index(drop=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row a site: where it is, and the year's P50 and P90."""
        view, land, year = self._view, self._in(None), self._in(YEAR)
        zones = land["climate_zone"].astype(int)
        row = {
            "lat": self._lat,
            "lon": self._lon,
            "province": provinces_at(self._lat, self._lon, self._scenario.networks.osm)[
                base.name_column(view.lang)
            ],
            "climate_zone": zones,
            "zone_name": [ZONES[zone].name(view.lang) for zone in zones],
            "koppen": [KOPPEN[int(code)].name(view.lang) for code in land["koppen"]],
            "elevation_m": land["elevation"],
            "slope_deg": land["slope"],
            "station_km": land["station_distance"],
            "optimal_tilt": year["optimal_tilt"],
            "ghi_p50": year["ghi"],
            "ghi_p90": year["ghi"] - P90 * year["ghi_sd"],
            "pvout_p50": year["pvout"],
            "pvout_p90": year["pvout_p90"],
        }
        for height in (f"{height:g}m" for height in view.heights):
            for name, level in itertools.product(("wind_speed", "capacity_factor"), ("p50", "p90")):
                row[f"{name}_{height}_{level}"] = year[f"{name}_{level}_{height}"]
        row |= {"grid_km": self._link.grid_km, "road_km": self._link.road_km}
        plants: dict[str, tuple[Plant, str]] = {"": (self._scenario.solar, "pvout")}
        plants |= {f"_{z:g}m": (self._scenario.wind_at(z), f"capacity_factor_{z:g}m") for z in view.heights}
        for (height, (plant, output)), level in itertools.product(plants.items(), ("p50", "p90")):
            cost = lcoe(plant, row[f"{output}_{level}"], land["slope"], self._link)
            row[f"lcoe_{plant.technology}{height}_{level}"] = cost
        row |= {"sky_view": land["sky_view"], "shading_loss": year["shading_loss"]}
        for name, error in self._long_term_errors.items():
            if name in ("ghi", "pvout"):
                share = 1 - P90 * np.hypot(error, self._error_parts["year_to_year"])
                row[f"{name}_p90_1yr"] = row[f"{name}_p50"] * np.maximum(share, 0)
            else:
                height = name.removeprefix("wind_speed_")
                row[f"{name}_p90_1yr"] = row[f"{name}_p50"] * np.exp(-P90 * np.hypot(error, WIND_VARIATION))
                row[f"capacity_factor_{height}_p90_1yr"] = self._error_parts[height]
        row["town_km"] = towns.nearest(self._lat, self._lon)["km"].to_numpy()
        connected = self._link.or_to(row["town_km"])
        for height, (plant, output) in plants.items():
            median, name = row[f"{output}_p50"], f"lcoe_{plant.technology}"
            row[f"{name}_gate{height}_p50"] = lcoe(plant, median, land["slope"])
            row[f"{name}_connected{height}_p50"] = lcoe(plant, median, land["slope"], connected)
            for level in ("p50", "p90") if height else ():
                row[f"net_{output}_{level}"] = net_capacity_factor(plant, row[f"{output}_{level}"])
        row["in_lake"] = wet = water.in_lake(self._lat, self._lon)
        row |= {name: np.where(wet, np.nan, cost) for name, cost in row.items() if name.startswith("lcoe_")}
        basis = basis_line(self._scenario.networks.cost_basis()).say(view.lang)
        row |= {"plant_mw": self._scenario.solar.capacity_mw, "basis": basis, "gap_wind": land["gap_wind"]}
        for z, name in itertools.product(view.heights, ("wind_speed", "capacity_factor")):
            row[f"{name}_{z:g}m_p10"] = year[f"{name}_p10_{z:g}m"]
        return self._frame([row])

    @cached_property
    def _long_term_errors(self) -> dict[str, Array]:
        year = self._in(YEAR)
        errors = {"ghi": year["ghi_sd"] / year["ghi"], "pvout": (1 - year["pvout_p90"] / year["pvout"]) / P90}
        for height in (f"{height:g}m" for height in self._view.heights):
            median, cautious = (year[f"wind_speed_{level}_{height}"] for level in ("p50", "p90"))
            errors[f"wind_speed_{height}"] = np.log(median / cautious) / P90
        return errors

    @cached_property
    def _error_parts(self) -> dict[str, Array]:
        blocks = blocks_of_points(self._scenario, self._lat, self._lon)
        parts = [site_errors.measured(self._scenario, cells, self._view.heights) for cells in blocks]
        return {name: np.concatenate([block[name] for block in parts]) for name in parts[0]}

    @cached_property
    def errors(self) -> pd.DataFrame:
        """The relative standard errors that go into the long-term P90, and into that of one year."""
        return self._frame(list(site_errors.rows(self._long_term_errors, self._error_parts)))

    @cached_property
    def horizon(self) -> pd.DataFrame:
        """The terrain's height above the level, by azimuth clockwise from north, in degrees."""
        seen = relief.horizon(self._cells(), _RAYS)
        heights = (np.arctan(seen.tangents) * seen.shares[:, None]).sum(axis=0)
        angles = np.degrees([seen.azimuths, heights])[..., 0]
        return self._frame([{"azimuth_deg": x, "height_deg": y} for x, y in zip(*angles, strict=True)])

    def hours(self, variables: Iterable[str] | None = None, *, seed: int | None = None) -> "xr.Dataset":
        """The weather and the plants' output as a Dataset of hours by sites: all, or only some `variables`.

        The hours are synthetic, unless `site` was given `weather`. Another `seed` is another year.
        """
        return self._hours().dataset(variables, seed)

    def typical_year(self) -> pd.DataFrame:
        """The same hours as a table, site after site: what `hourly` writes as CSV."""
        return self._hours().table()

    def _hours(self) -> "SiteHours":
        from geosolar.studies.site.hours import HourSource, SiteHours  # slow to import

        return SiteHours(self._scenario, self._points, self._view.heights, self._source or HourSource())

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """A row for each month and for the year. Times are Iran Standard Time, for the sun's centre."""
        parts = []
        for period in (*self._months, YEAR):
            values, length = self._in(period), geometry.mean_day(self._lat, period.days).length
            part: dict[str, Any] = {"period": period.key, "month": period.name(self._view.lang)}
            part |= {name: values[name] for name in self._monthly_units}
            part |= {"direct": values["ghi"] - values["dif"], "day_length": length}
            for name, side in (("sunrise", -1), ("sunset", 1)) if period != YEAR else ():
                minutes = np.rint(60 * (solar_noon(period, self._lon) + side * length / 2)).astype(int)
                part[name] = [f"{minute // 60:02d}:{minute % 60:02d}" for minute in minutes]
            parts.append(part)
        return self._frame(parts)

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """The mean day of each month: Wh/m² in the hour that begins at `hour`, Iran Standard Time."""
        months = self._months or MONTHS[self._view.calendar]
        cells = blocks_of_points(self._scenario, self._lat, self._lon, months, AT_ONCE)
        blocks = [clock_hours(self._scenario, block, months) for block in cells]
        names = {"period": [x.key for x in months], "month": [x.name(self._view.lang) for x in months]}
        index = pd.MultiIndex.from_product([self._points["site"], range(len(months)), range(24)])
        table = {"site": index.get_level_values(0)}
        table |= {name: pd.Index(values).take(index.codes[1]) for name, values in names.items()}
        table["hour"] = index.get_level_values(2)
        table |= {name: np.concatenate([x[name] for x in blocks]).ravel() for name in blocks[0]}
        return pd.DataFrame(table)

    def _nearest(self, stations: pd.DataFrame, count: int) -> list[dict[str, Any]]:
        positions = cartesian(*stations[["lat", "lon"]].to_numpy(dtype=float).T)
        km, names = arc(chords(cartesian(self._lat, self._lon), positions)), stations["name"].to_numpy()
        return [
            {"station": stations.index[order], "name": names[order], "km": km[np.arange(len(km)), order]}
            for order in np.argsort(km, axis=1).T[:count]
        ]

    @cached_property
    def stations(self) -> pd.DataFrame:
        """The nearest solar and wind stations."""
        places = {kind: tables.places(table) for kind, table in self._scenario.atlas.tables.items()}
        parts = [{"kind": kind, **near} for kind in places for near in self._nearest(places[kind], NEAREST)]
        return self._frame(parts)

    @cached_property
    def rose(self) -> pd.DataFrame:
        """The year's shares of the non-calm winds at the nearest station that has a rose.

        In a gap, a share `along_flow` of the rose is turned along the flow.
        """
        table = roses.known(self._scenario.atlas.wind.fields)
        blowing = table[list(SECTORS)].mul(1 - table["calm_fraction"], axis=0)
        weighted = blowing.groupby(table["station"]).sum()
        (near,) = self._nearest(tables.places(table), 1)
        own = weighted.div(weighted.sum(axis=1), axis=0).loc[near["station"]].to_numpy()
        shares, along = roses.turned(own.T, self._lat, self._lon, near["km"])
        sectors = dict(zip(SECTORS, shares, strict=True))
        return self._frame(
            [{**near, "prevailing_deg": 30 * shares.argmax(axis=0), **sectors, "along_flow": along}]
        )

    @property
    def units(self) -> dict[str, str]:
        """The unit of each layer in `monthly`."""
        return self._monthly_units | {"direct": Band("ghi", units=self._view.units).unit(), "day_length": "h"}


def hours_of(sites: Sites) -> "SiteHours":
    return sites._hours()


def in_parts(sites: Sites) -> Iterator[Sites]:
    """The same sites a few at a time, so that the tables of all are never in memory at once."""
    for part in (slice(start, start + AT_ONCE) for start in range(0, len(sites._points), AT_ONCE)):
        values = {band: values[part] for band, values in sites._values.items()}
        yield Sites(sites._scenario, sites._view, sites._points[part].reset_index(drop=True), values)
