"""The options of one call, checked once and turned into the frozen values that all else takes."""

import dataclasses
import functools
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from geosolar.api.options import Options
from geosolar.api.sources import VECTORS, Sources, find_osm
from geosolar.core import downloaded
from geosolar.core.checking import items
from geosolar.core.declaring import Need, flag
from geosolar.core.errors import OptionError, warn
from geosolar.core.inputs import Input, fingerprint
from geosolar.core.periods import MONTHS, parse_periods
from geosolar.core.presenting import note
from geosolar.core.version import __version__
from geosolar.land.grid import Bounds
from geosolar.land.region import Region, find_region
from geosolar.maps.bands import bands_of
from geosolar.maps.budget import firm_estimate
from geosolar.maps.job import Job, needs_of
from geosolar.maps.layers import Layer
from geosolar.maps.networks import Networks
from geosolar.maps.recipe import Recipe
from geosolar.maps.scenario import FirmTerms, Scenario, View
from geosolar.physics.wind.shear import Shear
from geosolar.plant import cost_tables
from geosolar.plant.cost_tables import Stated, costs_of
from geosolar.plant.labels import hub_too_low
from geosolar.plant.power_curves import load_turbine
from geosolar.plant.specs import SolarPlant, WindPlant
from geosolar.resource import wind_atlas
from geosolar.resource.atlas import Atlas, WindModel
from geosolar.resource.sun import DNI, GHI, PYRANOMETERS, SunModel
from geosolar.resource.sun_fields import SunFields
from geosolar.resource.wind_fields import WindFields
from geosolar.resource.wind_land import WindSettings
from geosolar.stations import tables

Spec = TypeVar("Spec")
MOST_EXACT = 20_000  # cells of firm power; all Iran has 15,500 at 0.1°


def _filled(kind: type[Spec], values: Mapping[str, Any], **own: Any) -> Spec:
    """A dataclass in which each field that is not among `own` takes the checked option of its name."""
    names = [field.name for field in dataclasses.fields(kind) if field.name not in own]  # type: ignore[arg-type]
    return kind(**{name: values[name] for name in names}, **own)


@dataclass(frozen=True)
class Request:
    options: Options  # as they were given
    resolution: float
    region: Region
    sources: Sources
    costs: dict[str, float]  # the keys of `[costs]` that were stated, as they counted
    scenario: Scenario
    view: View

    @classmethod
    def read(
        cls, options: Options, from_rules: Iterable[Stated] = (), usual_mw: float | None = None
    ) -> "Request":
        """Check the options. A screening adds what its rules say of the plant, and its own default size."""
        values, region = options.checked(), find_region(options.region, find_osm(options))
        sources = Sources.find(options, region)
        size = [Stated("plant_mw", values["capacity_mw"], "--capacity-mw")] if values["capacity_mw"] else []
        costs = cost_tables.settled([*size, *cost_tables.stated_by_option(options.costs), *from_rules])
        costs = {"plant_mw": usual_mw, **costs} if usual_mw else costs
        solar, wind = _plants(values, costs)
        _check_mount(solar, options, values["sky"])
        vectors = [(sources.one(name), sources.osm(name)) for name in ("grid", "roads")]
        networks = Networks(solar, vectors[0], vectors[1], sources.osm(), region.bounds)
        firm = FirmTerms(cost_tables.battery_of(costs), values["cover"])
        scenario = Scenario(_atlas(values, sources, solar), solar, wind, networks, sources.downloads, firm)
        periods = parse_periods(items(options.month), values["calendar"])
        view = _filled(View, values, periods=periods, heights=values["height"])
        return cls(options, values["resolution"], region, sources, costs, scenario, view)

    def scenario_for(self, needs: Need, bounds: Bounds | None = None) -> Scenario:
        """The scenario for results with these needs, which credits only the downloads that they rest on."""
        used = {name for name in self.sources.downloads if Options.DECLARED[name].acts_on & needs}
        used |= self.sources.downloads & {"osm"} if self.region.from_osm else set()
        networks = replace(self.scenario.networks, bounds=bounds) if bounds else self.scenario.networks
        return replace(self.scenario, downloads=frozenset(used), networks=networks)

    def job(self, layers: list[Layer], also: Need = Need.TERRAIN, touching: bool = False) -> Job:
        """The plan for mapping these layers. The hill shading under every map needs the terrain."""
        bands = bands_of(layers, self.view, self.scenario)
        scenario = self.scenario_for(needs_of(bands) | also)
        self.sources.warn_of_gaps(self.region, needs_of(bands) | also)
        for plant in (scenario.wind_at(band.height) for band in bands if band.layer.is_cost and band.height):
            if not plant.buildable:
                (warn if self.options.changed("height") else note)(hub_too_low(plant).say(self.view.lang))
        firm = Need.FIRM in needs_of(bands)
        scenario = self._with_firm_method(scenario) if firm else scenario
        job = Job.plan(scenario, self.view, bands, self.region, self.resolution, touching)
        if firm:
            note(firm_estimate(job))
        return job

    def _with_firm_method(self, scenario: Scenario) -> Scenario:
        if not scenario.wind.buildable:
            warn(hub_too_low(scenario.wind).say(self.view.lang))
        many = self.resolution < 0.0999 and self.region.shape.area / self.resolution**2 > MOST_EXACT
        method = self.options.checked()["firm_method"] or ("estimated" if many else "exact")
        return replace(scenario, firm=replace(scenario.firm, estimated=method == "estimated"))

    def warn_of_idle(self, needs: Need) -> None:
        """Name the options that act on no layer with these needs. The calendar also says what a month is."""
        names_months = any(period.number for period in self.view.periods)
        if idle := [name for name in self.options.idle(needs) if not (name == "calendar" and names_months)]:
            warn(f"These have no effect on the layers asked for: {', '.join(map(flag, idle))}.")

    def recipe(self, job: Job, **counted: object) -> Recipe:
        """The recipe of the job's files. `counted` replaces options that other sources have settled."""
        given, inputs = vars(self.options) | counted, self.sources.inputs
        inputs = {name: files for name, files in inputs.items() if name not in counted}
        if Need.FIRM in job.needs:
            given["firm_method"] = "estimated" if job.scenario.firm.estimated else "exact"
        given["areas"] = None  # they only cut the results into rows
        # Only where `none` leaves out part of another input does it differ from giving nothing.
        given |= dict.fromkeys(self.sources.switched_off - {*VECTORS, "solar_atlas_dni"})
        if isinstance(given["costs"], Mapping):
            known = cost_tables.defaults()
            given["costs"] = [f"{key}={value:g}" for key, value in self.costs.items() if key in known]
        words: dict[str, Any] = {}
        hashed: dict[str, list[Input]] = {f"{x}_stations": [tables.bundled_path(x)] for x in tables.KINDS}
        for name, option in self.options.DECLARED.items():
            if files := inputs.get(name):
                words[name] = [file.name for file in files] if option.repeatable else files[0].name
                each = {f"{name}_{n}": [file] for n, file in enumerate(files, 1)}
                hashed |= each if option.repeatable else {name: files}
            elif given[name] is not None:
                words[name] = bool(given[name]) if option.switch else ",".join(items(given[name]))
        hashes = {name: _fingerprint(files) for name, files in hashed.items()}
        stated = {name: word for name, word in words.items() if word}
        return Recipe(__version__, stated, hashes, sorted(job.scenario.downloads))


@functools.cache
def bundled_sun() -> SunModel:
    """The default model of the sun, with no downloaded data."""
    return Request.read(Options(**dict.fromkeys(downloaded.BY_OPTION, "none"))).scenario.atlas.sun


def _fingerprint(files: list[Input]) -> str:
    """The hash of one input, or that of the hashes of an atlas's twelve months."""
    hashes = "".join(map(fingerprint, files))
    return hashlib.sha256(hashes.encode()).hexdigest() if files[1:] else hashes


def _plants(values: Mapping[str, Any], costs: Mapping[str, float]) -> tuple[SolarPlant, WindPlant]:
    terms = {"solar_losses": 0, **cost_tables.defaults(), **costs}
    pv_losses = values["losses"] + (1 - values["losses"]) * terms["solar_losses"] / 100
    values = {**values, "capacity_mw": terms["plant_mw"], "hub_height": max(values["height"])}
    values["turbine"] = load_turbine(values["turbine"])
    return (
        _filled(SolarPlant, values, losses=pv_losses, costs=costs_of("solar", costs)),
        _filled(WindPlant, values, losses=terms["wind_losses"] / 100, costs=costs_of("wind", costs)),
    )


def _check_mount(plant: SolarPlant, options: Options, sky: str) -> None:
    turned = plant.azimuth != 180 or plant.tracks
    if plant.tilt == "terrain" and turned:
        raise OptionError("--tilt terrain faces as the ground does. Leave out --azimuth and --mount.")
    if plant.tracks and (options.changed("tilt") or options.changed("azimuth")):
        warn("A tracker sets its own plane, so --tilt and --azimuth do not change HT or PV output.")
    if sky == "klein" and (turned or plant.tilt == "terrain"):
        raise OptionError("--sky klein holds only for a fixed plane at --azimuth 180. Use hdkr or isotropic.")


def _atlas(values: Mapping[str, Any], sources: Sources, plant: SolarPlant) -> Atlas:
    """The models of the sun and the wind. The plant only sets how finely the day is sampled."""

    def stations(kind: str) -> dict[str, Any]:
        own = sources.one(f"{kind}_stations")
        table = tables.load(kind, own, sources.inputs.get(f"add_{kind}_stations", []))
        return {"table": table, "rasters": rasters, "engine": values["engine"], "replaced": own is not None}

    rasters, albedo = sources.rasters, np.empty(365)
    for month, value in zip(MONTHS[values["calendar"]], values["albedo"], strict=True):
        albedo[np.array(month.days) - 1] = value
    sampling = {"moments": plant.moments, "symmetric": plant.symmetric}
    fields = SunFields(**stations("solar"))
    better = rasters.keys() & {GHI, DNI} | ({PYRANOMETERS} if len(fields.pyranometers) else set())
    if values["shading"] and GHI in better:
        warn("A solar atlas may count the terrain's shade already; --shading then counts it twice.")
    sun = _filled(
        SunModel, values, fields=fields, albedo=tuple(albedo.tolist()), better=frozenset(better), **sampling
    )
    terrain, law = values["wind_model"] == "terrain", values["shear"]
    speed, shape = rasters.get("wind_atlas"), rasters.get("wind_atlas_k")
    height = wind_atlas.check(speed, shape, values["wind_atlas_height"])
    own = {"terrain": terrain, "extrapolates": bool(law) or not terrain, "shear": Shear(*law or ())}
    settings = _filled(WindSettings, values, atlas_height=height, **own)
    wind = stations("wind")
    table, lent = wind["table"], tables.is_auxiliary(wind["table"])
    wind |= {"table": table[~lent], "seasons": table[lent]} if lent.any() else {}
    return Atlas(sun, WindModel(WindFields(**wind, settings=settings)), rasters)
