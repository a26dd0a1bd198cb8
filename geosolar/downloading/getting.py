"""Getting several data sets, each with the remedy for its failure."""

import errno
from collections.abc import Callable
from functools import partial
from pathlib import Path

import shapely

from geosolar.core.downloaded import WIND_SPEED
from geosolar.core.errors import InputError, OptionError, OutputError
from geosolar.downloading import catalogue
from geosolar.downloading.dem import get_dem, tiles_of
from geosolar.downloading.failures import Unavailable
from geosolar.downloading.job import Job
from geosolar.downloading.osm import get_osm
from geosolar.downloading.solar import get_solar_atlas
from geosolar.downloading.sources import open_source
from geosolar.downloading.store import Store
from geosolar.downloading.wind import get_wind_atlas


def get(
    names: list[str], mirror: object, land: shapely.Geometry | None, update: bool, iran: shapely.Geometry
) -> None:
    """Get the named data sets; of the terrain, the tiles of `land`.

    One provider's failure does not keep the others' data away. A failure of the disk stops all.
    """
    store, failures = Store(), []
    if "dem" in names and land is None:
        placed = any(map(store.is_new, store.matching(*catalogue.DATA_SETS["dem"].places)))
        if update or mirror is not None or not placed:
            raise OptionError("dem needs --region: its name, a W,S,E,N box, a file of polygons, or iran.")
    getters: dict[str, Callable[[Job], None]] = {
        "wind-atlas": get_wind_atlas,
        "solar-atlas": get_solar_atlas,
        "osm": get_osm,
        "dem": partial(get_dem, land=land),
    }
    with open_source(mirror) as source:
        for name in names:
            try:
                with store.locked():
                    getters[name](Job(catalogue.DATA_SETS[name], store, source, update, iran))
            except Unavailable as error:
                failures.append(f"{error}\n{_by_hand(name, store, land)}")
            except InputError as error:
                failures.append(str(error))
            except OSError as error:
                failures.append(f"{_disk_trouble(error, store.folder)}\n{_by_hand(name, store, land)}")
                raise OutputError("\n".join(failures)) from error
    if failures:
        raise InputError("\n".join(failures))


def _by_hand(name: str, store: Store, land: shapely.Geometry | None) -> str:
    if name == "wind-atlas":
        what = f"{catalogue.WIND_ATLAS}/wind-speed/100 as {WIND_SPEED}"
    elif name == "solar-atlas":
        what = f"the GEOTIFF zip of GIS data from {catalogue.SOLAR_PAGE}"
    elif name == "osm":
        what = f"{catalogue.GEOFABRIK}/{catalogue.EXTRACT}"
    elif land is None:
        what = "each tile"
    else:
        tiles = tiles_of(land)
        tiles = [tile for tile in tiles if not store.has(tile.kept)] or tiles
        what = tiles[0].wanted("").address
        if tiles[1:]:
            what += f", and likewise {', '.join(map(str, tiles[1:]))},"
    return (
        f"To place it by hand, save {what} in {store.folder} and run: geosolar download {name}\n"
        "Or give --mirror an address or a folder that holds it."
    )


def _disk_trouble(error: OSError, folder: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        cause = f"the disk is full ({error.strerror}). Free some space"
    elif isinstance(error, PermissionError):
        name = Path(error.filename2 or error.filename or folder).name
        cause = f"{name} is read-only or open in another program, such as QGIS. Close it"
    elif isinstance(error, FileExistsError | NotADirectoryError):
        cause = "a file stands where a folder must be. Move it"
    else:
        cause = f"{error}. Mend that"
    return f"Cannot write to {folder}: {cause}, or set GEOSOLAR_DATA to another folder."
