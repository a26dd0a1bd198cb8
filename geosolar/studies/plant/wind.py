"""A wind farm on its land: where its turbines stand, and what they yield hour by hour."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import KDTree

from geosolar.core.arrays import Array
from geosolar.core.errors import OptionError
from geosolar.core.i18n import Text
from geosolar.maps.scenario import Scenario
from geosolar.plant import turbine_layout
from geosolar.plant.energy import net_energy
from geosolar.plant.specs import WindPlant
from geosolar.plant.turbine import Turbine
from geosolar.plant.turbine_choice import iec_class_for, withstands
from geosolar.plant.turbine_layout import Spacing
from geosolar.plant.wakes import farm_wakes
from geosolar.plant.yield_errors import WIND_VARIATION
from geosolar.reading.crs import WGS84
from geosolar.reading.labels import listed
from geosolar.resource.caveats import in_gaps
from geosolar.resource.hourly import wind_name
from geosolar.resource.wind_land import LIKELY_GAP
from geosolar.studies.plant.energy import Errors
from geosolar.studies.plant.land import Land
from geosolar.studies.plant.parcel import Positions
from geosolar.studies.plant.setting import Setting, Study, hourly_table, link_at
from geosolar.studies.plant.turbines import Rivals, Towers, resource_at, stronger

MOST_TURBINES = 600
_LATTICE = 20  # points along a side, at which the resource is read to place turbines
# Planning assumptions: shares of the energy, and for the wakes a share of their loss.
_POWER_CURVE_ERROR, _LOSSES_ERROR, _WAKE_ERROR = 0.04, 0.02, 0.25


@dataclass(frozen=True)
class WindBrief:
    """What the user asks of a wind farm. Losses are fractions, and the defaults are planning assumptions."""

    positions: Positions | None = None
    spacing: tuple[float, float] | None = None  # rotor diameters along the wind and across it
    export_mw: float = math.inf
    other_losses: float = 0.03  # ice, dust, heat, storms, and a curve that falls short
    ac_losses: float = 0.02
    availability: float = 0.97


def _rose(weather: xr.Dataset, plant: WindPlant) -> Array:
    """The share of the energy that comes from each of twelve sectors."""
    sector = np.rint(weather["wind_direction"].to_numpy()[:, 0] / 30).astype(int) % 12
    energy = np.bincount(
        sector, plant.turbine.output(weather[wind_name(plant.hub_height)].data[:, 0]) + 1e-9, 12
    )
    return energy / energy.sum()


def _resource(scenario: Scenario, land: Land) -> Callable[[Array, Array], Array]:
    """The median capacity factor at any metres east and north in the land."""
    west, south, east, north = land.usable.buffer(1).bounds
    axes = np.linspace(west, east, _LATTICE), np.linspace(south, north, _LATTICE)
    lat, lon = land.frame.lat_lon(*(x.ravel() for x in np.meshgrid(*axes, indexing="ij")))
    values = resource_at(scenario, lat, lon, scenario.wind.hub_height).capacity_factor(0)
    surface = RegularGridInterpolator(axes, values.reshape(_LATTICE, -1).astype(float))
    return lambda x, y: surface((x, y))


def _count(megawatts: float, turbine: Turbine) -> int:
    if not (count := round(1000 * megawatts / turbine.rated)):
        raise OptionError(
            f"{megawatts:g} MW is less than half of one turbine of {turbine.rated:,.0f} kW. Raise "
            "--capacity-mw, or give a smaller --turbine, such as v47 or a file with its power curve."
        )
    return count


def _wanted_mw(setting: Setting) -> float | None:
    """The size as stated or as screened; none if a parcel is to be filled."""
    usual = setting.parcel.screened_mw if setting.parcel else setting.scenario.wind.capacity_mw
    return setting.capacity_mw or usual


def _check_count(count: float) -> None:
    if count > MOST_TURBINES:
        raise OptionError(
            f"That is about {count:,.0f} turbines, and one farm has at most {MOST_TURBINES}. Give a lower "
            "--capacity-mw, or appraise it in parts."
        )


def _placed(setting: Setting, rose: Array, spacing: Spacing) -> tuple[Land, Array]:
    """The land, and the towers in its metres: as many as are asked for or were screened, or else as fit."""
    scenario, land = setting.scenario, setting.land
    turbine, megawatts = scenario.wind.turbine, _wanted_mw(setting)
    count, each = _count(megawatts, turbine) if megawatts else None, _land_each(turbine, spacing)
    _check_count(count or (land.usable.area / each if land else 0))

    def within(land: Land) -> Array:
        resource = _resource(scenario, land)
        return turbine_layout.place_turbines(land.usable, turbine.rotor, rose, count, resource, spacing)

    if not land:
        assert count
        land = Land.around(setting.frame, count * each)
        while len(towers := within(land) if count > 1 else np.zeros((1, 2))) < count:
            land = Land.around(setting.frame, 1.1 * land.outline.area)
        return land, towers
    if len(towers := within(land)) < (count or 0) and setting.capacity_mw:
        raise OptionError(
            f"The parcel is too small for {megawatts:g} MW, which are {count} turbines. Its usable "
            f"{land.usable.area / 1e6:.3g} km² hold {len(towers)}, or "
            f"{len(towers) * turbine.rated / 1000:g} MW. Leave out --capacity-mw to fill it, or give a "
            "closer --spacing."
        )
    return land, towers


def _land_each(turbine: Turbine, spacing: Spacing) -> float:
    usual = turbine_layout.ALONG * turbine_layout.ACROSS
    return turbine_layout.land_per_turbine(turbine.rotor) * spacing.along * spacing.across / usual


def _given(setting: Setting, positions: Positions) -> tuple[Land, Array, list[Text]]:
    """The land and the towers of the user's own layout, with a warning of each that stands badly."""
    turbine, names = setting.scenario.wind.turbine, np.array(positions.names)
    points = setting.frame.metres(positions.points)
    _check_count(len(towers := shapely.get_coordinates(points)))
    notes = turbine_layout.check_positions(towers, turbine.rotor, positions.source, positions.names)
    hull = points.convex_hull.buffer(turbine.rotor / 2)
    land = setting.land or Land(setting.frame, hull, hull, given=False)
    barred = [(cut.rule, cut.shape) for cut in (land.removed if land.given else setting.cuts(hull))]
    for rule, shape in [(Text("Outside the parcel"), hull.difference(land.outline)), *barred]:
        if (inside := shapely.contains_xy(shape.buffer(-0.05), *towers.T)).any():
            message = (
                "These turbines are appraised where you put them, though they break a rule. {rule}: {names}."
            )
            notes.append(Text(message, rule=rule, names=listed(names[inside])))
    if (stated := setting.capacity_mw) and round(1000 * stated / turbine.rated) != len(towers):
        message = "The layout sets the capacity, so the {mw:g} MW that you gave are not used."
        notes.append(Text(message, mw=stated))
    return land, towers, notes


def _fits(turbine: Turbine, setting: Setting, brief: WindBrief, towers: Array, spacing: Spacing) -> bool:
    """Whether the same request could surely be built of another turbine."""
    if brief.positions:
        return not KDTree(towers).query_pairs(turbine_layout.CLOSE * turbine.rotor)
    megawatts, each, land = _wanted_mw(setting), _land_each(turbine, spacing), setting.land
    count = round(1000 * megawatts / turbine.rated) if megawatts else 1
    if not land:
        return 1 <= count <= MOST_TURBINES
    room = land.usable.intersection(land.outline.buffer(-turbine.rotor / 2)).area
    needed = (count - 1) * each if setting.capacity_mw else 0
    return room > needed and 1 <= count <= MOST_TURBINES and (bool(megawatts) or room / each <= MOST_TURBINES)


def _stages(gross: Array, waked: Array, brief: WindBrief) -> dict[str, Array]:
    """The farm's MW: `gross`, and what each loss leaves."""
    stages = {"gross": gross, "wake": waked, "other": waked * (1 - brief.other_losses)}
    stages["ac_wiring"] = stages["other"] * (1 - brief.ac_losses)
    stages["export_limit"] = np.minimum(stages["ac_wiring"], brief.export_mw)
    return stages | {"availability": stages["export_limit"] * brief.availability}


def _remedy(windiest: float) -> Text:
    if other := stronger(windiest):
        return Text("This one is built for it: {form}", form=f"--turbine {other.name}")
    return Text("No bundled turbine states that class: ask a maker, and give its curve as --turbine.")


def _caveats(turbine: Turbine, windiest: float) -> list[Text]:
    notes = []
    words = {"speed": windiest, "needed": iec_class_for(windiest)}
    if withstands(turbine, windiest) is False:
        message = (
            "A mean wind of {speed:.2f} m/s calls for IEC class {needed}, and this turbine is of class "
            "{own}. {remedy}"
        )
        notes.append(Text(message, own=turbine.iec_class, remedy=_remedy(windiest), **words))
    elif not turbine.iec_class and words["needed"] != "III":
        message = (
            "A mean wind of {speed:.2f} m/s calls for IEC class {needed}, and this turbine states no class, "
            "so it may be too weak. {remedy}"
        )
        notes.append(Text(message, remedy=_remedy(windiest), **words))
    if not turbine.stated_rotor:
        message = (
            "This turbine states no rotor, so its spacing and wakes rest on an estimate of {rotor:.0f} m."
        )
        notes.append(Text(message, rotor=turbine.rotor))
    return notes


def wind_study(setting: Setting, brief: WindBrief) -> Study:
    turbine, hub = setting.scenario.wind.turbine, setting.scenario.wind.hub_height
    place = setting.land.centre if setting.land else (setting.frame.lat, setting.frame.lon)
    setting.require("wind", place)
    names = [wind_name(hub), "wind_direction", "air_density"]
    weather = setting.hours(setting.scenario, place, names)
    weather_notes = setting.weather_notes(place)  # before other heights are tried
    year, rose = setting.year(weather), _rose(weather, setting.scenario.wind)
    speed, direction, air = (weather[name].to_numpy()[:, 0].astype(float) for name in names)
    spacing = turbine_layout.spacing_for(rose)
    spacing = Spacing(*brief.spacing, spacing.axis) if brief.spacing else spacing
    if brief.positions:
        land, towers, notes = _given(setting, brief.positions)
    else:
        land, towers = _placed(setting, rose, spacing)
        towers, notes = towers[np.lexsort((towers[:, 0], -towers[:, 1]))], setting.broken_rules(land)
    count, rated, (lat, lon) = len(towers), turbine.rated / 1000, land.frame.lat_lon(*towers.T)
    scenario = setting.sized(round(count * rated, 9))
    site, link = setting.site(scenario, place), link_at(scenario, place)
    farm = Towers(setting, place, lat, lon)
    speedup = farm.speedups(found := farm.resource(hub))
    density = found.wind.air_density.ravel().astype(float)
    wakes = farm_wakes(turbine, towers, speedup, density[1:] / density[0])
    gross, waked = (rated * x for x in wakes.in_hours(speed, direction, air))
    each_gross, each_waked = year.weights @ gross, year.weights @ waked
    if not each_gross.all():
        raise OptionError(
            "The wind here never turns this turbine. Check --turbine, and the unit of any --weather."
        )
    wake_loss = 1 - each_waked.sum() / each_gross.sum()
    if "wind_losses" in setting.stated:  # one figure for all, as in `site`
        rest = 1 - (1 - scenario.wind.losses) / (1 - wake_loss)
        brief = replace(brief, other_losses=max(rest, 0), ac_losses=0, availability=1)
        if rest < 0:
            message = "The wakes alone take {wake:.1%}, which is more than the wind_losses that you gave."
            notes.append(Text(message, wake=wake_loss))
    stages = _stages(gross.sum(axis=1), waked.sum(axis=1), brief)
    energies = {name: float(year.weights @ power) for name, power in stages.items()}
    net, means = energies["availability"], speedup * (year.weights @ speed / 8760)

    def drop(error: float) -> float:
        output = wakes.in_hours(speed * math.exp(-error), direction, air)
        left = _stages(rated * output.gross.sum(axis=1), rated * output.waked.sum(axis=1), brief)[
            "availability"
        ]
        return 1 - float(year.weights @ left) / net

    others = {
        "power_curve": _POWER_CURVE_ERROR,
        "wake_model": _WAKE_ERROR * wake_loss,
        "losses": _LOSSES_ERROR,
    }
    errors = Errors({"wind_map": float(found.wind.error.ravel()[1:].mean())}, others, WIND_VARIATION, drop)
    slope = float(found.slope.ravel()[1:].mean())
    fits = partial(_fits, setting=setting, brief=brief, towers=towers, spacing=spacing)
    rivals = Rivals(farm, scenario.wind, year.weights, fits)
    designs = rivals.table(net, slope, link)
    layout = {
        "name": brief.positions.names if brief.positions else [str(n + 1) for n in range(count)],
        "lat": lat,
        "lon": lon,
        "elevation_m": found.cells.elevation.ravel()[1:].astype(float),
        "wind_speed": means,
        "air_density": density[1:] / density[0] * (year.weights @ air / 8760),
        "iec_class": [iec_class_for(mean) for mean in means],
        "gross_mwh": each_gross,
        "wake_loss": 100 * (1 - each_waked / each_gross),
        "net_mwh": each_waked * net / energies["wake"],
    }
    facts = {"turbine": turbine.name, "rated_kw": turbine.rated, "rotor_m": turbine.rotor, "hub_height": hub}
    facts |= {"wind_speed": means.mean(), "iec_class": iec_class_for(means.max())}
    facts |= {"thrust_curve": "generic" if turbine.stated_thrust is None else "stated", "rose": rose.tolist()}
    facts["spacing"] = None if brief.positions else spacing._asdict()
    site_gross = site.summary[f"capacity_factor_{hub:g}m_p50"].item()
    site_mwh, flat = (
        1000 * count * rated * float(net_energy(scenario.wind, site_gross)),
        1 - scenario.wind.losses,
    )
    limits = energies["export_limit"] / energies["ac_wiring"]
    steps = {
        "wind_hours": energies["gross"] * flat / site_mwh,
        "flat_loss": net / energies["gross"] / limits / flat,
    }
    taken = (
        land.usable.area if brief.positions else min(land.usable.area, count * _land_each(turbine, spacing))
    )
    in_gap = not setting.on_own_weather and found.wind.gap.max() > LIKELY_GAP
    return Study(
        setting=setting,
        scenario=scenario,
        plant=rivals.plant_for(turbine, hub),
        land=land,
        layout=gpd.GeoDataFrame(layout, geometry=shapely.points(lon, lat), crs=WGS84),
        area_km2=(taken if land.given else land.outline.area) / 1e6,
        slope=slope,
        link=link,
        year=year,
        hourly=hourly_table(
            weather,
            gross_mw=stages["gross"],
            net_mw=stages["availability"],
            wake_loss_mw=stages["gross"] - stages["wake"],
            wind_speed=(speed * speedup.mean()).round(2),
            wind_direction_deg=direction.round(1),
            air_density=air.round(4),
        ),
        energies=energies,
        errors=setting.errors(errors, place, hub),
        design=facts,
        designs=designs,
        cheapest=rivals.cheapest(designs),
        site=site,
        site_mwh=site_mwh,
        site_usd_mwh=site.summary[f"lcoe_wind_{hub:g}m_p50"].item(),
        steps=steps | {"limits": limits},
        weather_notes=weather_notes,
        notes=[*([in_gaps()] if in_gap else []), *land.notes, *notes, *_caveats(turbine, float(means.max()))],
    )
