"""The files of a run: the user's own, and each downloaded set unless its option names another or `none`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geosolar.api.options import Options
from geosolar.core import downloaded
from geosolar.core.declaring import Need
from geosolar.core.errors import InputError, OptionError, warn
from geosolar.core.inputs import Input, as_input, as_inputs
from geosolar.core.presenting import note
from geosolar.land.rasters import UserRaster
from geosolar.land.region import Region
from geosolar.plant.cost_tables import is_costs_file
from geosolar.reading import solar_atlas
from geosolar.reading.labels import listed
from geosolar.reading.rasters import ELEVATION
from geosolar.resource import wind_atlas

_RASTERS = {"dem": ELEVATION, "wind_atlas": wind_atlas.SPEED, "wind_atlas_k": wind_atlas.SHAPE}
_SOLAR = {"solar_atlas": "GHI", "solar_atlas_dni": "DNI"}
_STATIONS = ("solar_stations", "wind_stations", "add_solar_stations", "add_wind_stations")
_INSTEAD = {"dem": "the bundled elevation", "wind_atlas": "the bundled wind", "wind_atlas_k": "the bundled k"}
_INSTEAD |= {"solar_atlas": "the stations' GHI", "solar_atlas_dni": "the modelled DNI"}
VECTORS = ("grid", "roads", "protected")  # which OpenStreetMap also gives


def _is_off(value: object) -> bool:
    return isinstance(value, str) and value.lower() in ("", "none")


def find_osm(options: Options) -> Path | None:
    """The file of OpenStreetMap that a run uses."""
    if options.osm is None or _is_off(options.osm):
        return downloaded.find(downloaded.OSM) if options.osm is None else None
    if not Path(options.osm).is_file():
        raise OptionError(f"--osm: '{options.osm}' is neither none nor a file of `geosolar download osm`.")
    return Path(options.osm)


@dataclass(frozen=True)
class Sources:
    """The inputs of a run, each under the name of its option."""

    inputs: dict[str, list[Input]]  # the files, and the objects in their place
    rasters: dict[str, UserRaster]
    downloads: frozenset[str]
    switched_off: frozenset[str]

    @classmethod
    def find(cls, options: Options, region: Region) -> "Sources":
        given = {name: getattr(options, name) for name in (*_RASTERS, *_SOLAR, *VECTORS, "osm")}
        off = {name for name, value in given.items() if _is_off(value)}
        kept = {
            name: downloaded.find(file) for name, file in downloaded.BY_OPTION.items() if given[name] is None
        }
        for name, (main, file) in downloaded.COMPANIONS.items():
            if kept.get(main) and given[name] is None:
                kept[name] = downloaded.find(file)
        given |= kept | dict.fromkeys(off)
        rasters = {
            x: UserRaster(as_input(given[x], x), _RASTERS[x]) for x in _RASTERS if given[x] is not None
        }
        for name, (files, raster) in _solar_rasters(given, off, set(kept)).items():
            given[name], rasters[name] = files, raster
        for name in [name for name, raster in rasters.items() if not _overlaps(raster, region)]:
            if name not in kept:
                raise InputError(
                    f"{rasters[name].name} does not overlap the region. Check its CRS, and --region."
                )
            del rasters[name], given[name]
        given |= {name: getattr(options, name) for name in _STATIONS}
        turbine = as_input(options.turbine, "turbine")
        given["turbine"] = turbine if not isinstance(turbine, Path) or turbine.is_file() else None
        given |= {"costs": options.costs if is_costs_file(options.costs) else None, "region": region.source}
        inputs = {name: files for name, value in given.items() if (files := as_inputs(value, name))}
        return cls(inputs, rasters, frozenset(kept.keys() & inputs.keys()), frozenset(off))

    def one(self, name: str) -> Input | None:
        """The input of an option that takes no more than one."""
        if len(given := self.inputs.get(name, [])) > 1:
            remedy = f"Give the others to add_{name}" if name in _STATIONS else "Join yours into one"
            raise OptionError(f"{name} takes one file or table. {remedy}.")
        return given[0] if given else None

    def osm(self, name: str = "") -> Path | None:
        """The file of OpenStreetMap, unless it is switched off for the option `name`."""
        return path if name not in self.switched_off and isinstance(path := self.one("osm"), Path) else None

    def warn_of_gaps(self, region: Region, needs: Need) -> None:
        """Name each raster that the results need, and that leaves some of the region without a value."""
        for name, raster in self._needed(needs):
            if (share := raster.share_of(region.shape)) < 0.99:
                warn(f"{raster.name} covers {share:.1%} of the region; the rest comes from {_INSTEAD[name]}.")

    def warn_of_voids(self, places: pd.DataFrame, needs: Need) -> None:
        """Name the places (`site`, `lat` and `lon`) at which a raster that they need has no value."""
        for name, raster in self._needed(needs):
            if (void := np.isnan(raster.sample(places["lat"], places["lon"]))).any():
                names = listed(places["site"][void])
                warn(f"{raster.name} has no value at {names}, so {_INSTEAD[name]} is used there.")

    def _needed(self, needs: Need) -> list[tuple[str, UserRaster]]:
        return [
            (name, raster) for name, raster in self.rasters.items() if Options.DECLARED[name].acts_on & needs
        ]


def _solar_rasters(
    given: dict[str, object], off: set[str], downloads: set[str]
) -> dict[str, tuple[list[Input], UserRaster]]:
    """The inputs and the checked raster of each layer of a solar atlas. Its zip or folder gives both."""
    sources = {name: as_input(given[name], name) for name in _SOLAR if given[name] is not None}
    stated = set(sources)
    if "solar_atlas" in sources and solar_atlas.is_collection(sources["solar_atlas"]):
        sources.setdefault("solar_atlas_dni", sources["solar_atlas"])
    rasters = {}
    for name, layer in _SOLAR.items():
        if name not in sources or name in off:
            continue
        if found := solar_atlas.find(sources[name], layer):
            raster = UserRaster(found.inputs[0], solar_atlas.UNCHECKED, found.parts)
            unit = solar_atlas.interpret(raster, layer)
            rasters[name] = found.inputs, raster
            if name not in downloads:
                sets = "each month" if raster.monthly else "the year, and the stations the months"
                note(f"{raster.name}: {layer} is read in {unit}. It sets {sets}.")
            if name == "solar_atlas" and raster.name.lower().endswith(".zip"):
                note("A large zip is slow to read. For speed, unpack it and give its folder.")
        elif name in stated:
            raise InputError(f"{sources[name]} holds no raster of {layer}, such as {layer}.tif.")
    return rasters


def _overlaps(raster: UserRaster, region: Region) -> bool:
    return bool(region.shape.intersection(shapely.box(*raster.bounds)).area)
