"""The Global Solar Atlas: GHI and DNI, out of the zip that holds all its layers of Iran."""

import shutil
import zipfile
import zlib
from functools import partial
from pathlib import Path

import shapely

from geosolar.core.downloaded import SOLAR_DNI, SOLAR_GHI
from geosolar.core.errors import InputError
from geosolar.core.presenting import note
from geosolar.downloading import catalogue
from geosolar.downloading.failures import Absent, Unfit
from geosolar.downloading.geotiffs import values_in_iran
from geosolar.downloading.job import Job
from geosolar.downloading.sources import FolderMirror, Providers, Wanted
from geosolar.downloading.store import check_signature, require_space
from geosolar.reading import solar_atlas
from geosolar.reading.rasters import RasterSource

_KEPT = {"GHI": SOLAR_GHI, "DNI": SOLAR_DNI}


def get_solar_atlas(job: Job) -> None:
    store = job.store
    checks = {layer: partial(_check, job.iran, layer) for layer in _KEPT}
    for layer, name in _KEPT.items():
        job.adopt(name, checks[layer])
    archives = [
        name for name in store.matching(job.data.raw) if store.is_new(name) or not store.has(SOLAR_GHI)
    ]
    for name in archives:
        with job.placed(name) as path:
            _unpack(path, job)
            store.approve(name)
            note(f"Unpacked {path}, which you may now delete.")
    if store.has(SOLAR_GHI) and not job.update:
        return
    job.announce()
    others = job.source.folder.glob(job.data.raw) if isinstance(job.source, FolderMirror) else ()
    address = f"{catalogue.SOLAR_ATLAS}/{catalogue.SOLAR_ZIP}"
    try:
        wanted = Wanted(catalogue.SOLAR_ZIP, address, sorted(path.name for path in others), "solar-atlas")
        with job.fetched(wanted) as part:
            _unpack(part, job)
    except Absent as lacking:
        if isinstance(job.source, Providers):
            raise
        try:  # a mirror may be another computer's data folder
            for layer, name in _KEPT.items():
                job.obtain(Wanted(name, address), checks[layer])
        except Absent:
            if layer == "GHI":
                raise lacking from None
            note(f"There is no {SOLAR_DNI} at {job.source.name}. GHI serves without it.")


def _unpack(archive: Path, job: Job) -> None:
    """Take both layers out of a zip. Neither replaces an earlier copy until both have been checked."""
    check_signature(archive, (b"PK",), "a zip")
    with job.store.scratch() as scratch:
        try:
            with zipfile.ZipFile(archive) as file:
                for layer, name in _KEPT.items():
                    own = [x for x in file.infolist() if Path(x.filename).name.lower() == name.lower()]
                    if not own:
                        raise Unfit(f"holds no {name}; the atlas's GEOTIFF package does")
                    require_space(scratch, own[0].file_size)
                    with file.open(own[0]) as member, (scratch / name).open("wb") as copy:
                        shutil.copyfileobj(member, copy)
                    try:
                        _check(job.iran, layer, scratch / name)
                    except Unfit as fault:
                        raise Unfit(f"has a {name} that {fault}") from None
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise Unfit("is cut short or damaged") from None
        for name in _KEPT.values():
            job.store.publish(scratch / name, name)


def _check(iran: shapely.Geometry, layer: str, path: Path) -> None:
    values_in_iran(iran, path, solar_atlas.UNCHECKED)
    try:
        solar_atlas.interpret(RasterSource(path, solar_atlas.UNCHECKED), layer)
    except InputError as error:
        cause = str(error).removeprefix(str(path)).lstrip(": ").split(". ")[0]
        raise Unfit(f"cannot be used ({cause})") from None
