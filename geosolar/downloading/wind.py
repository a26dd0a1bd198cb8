"""The Global Wind Atlas: the mean speed, and the Weibull k where the source has it."""

from functools import partial
from pathlib import Path

import numpy as np
import shapely

from geosolar.core.downloaded import WIND_SHAPE, WIND_SPEED
from geosolar.core.errors import warn
from geosolar.core.presenting import note
from geosolar.downloading import catalogue
from geosolar.downloading.failures import Absent, Unavailable, Unfit
from geosolar.downloading.geotiffs import values_in_iran
from geosolar.downloading.job import Job
from geosolar.downloading.sources import FolderMirror, Wanted
from geosolar.reading.rasters import Quantity

_SPEED = Quantity(0, 40, "is no mean wind speed in m/s", void=0)
_SHAPE = Quantity(0.3, 10, "is no Weibull k", void=0)


def get_wind_atlas(job: Job) -> None:
    store = job.store
    check_speed, check_shape = partial(_check_speed, job.iran), partial(_check_shape, job.iran)
    job.adopt(WIND_SPEED, check_speed)
    job.adopt(WIND_SHAPE, check_shape)
    speed = job.update or not store.has(WIND_SPEED)
    # A speed that is in place needs no network, unless the transfer of its k was broken off.
    in_folder = isinstance(job.source, FolderMirror) and (job.source.folder / WIND_SHAPE).is_file()
    shape = job.update or (
        not store.has(WIND_SHAPE) and (speed or in_folder or store.part(WIND_SHAPE).exists())
    )
    if speed or shape:
        job.announce()
    if speed:
        job.obtain(Wanted(WIND_SPEED, f"{catalogue.WIND_ATLAS}/wind-speed/100"), check_speed)
    if shape:
        try:
            job.obtain(Wanted(WIND_SHAPE, f"{catalogue.WIND_ATLAS}/combined-Weibull-k/100"), check_shape)
        except Absent:
            store.discard(WIND_SHAPE)
            note(f"There is no {WIND_SHAPE} at {job.source.name}. The speed serves without it.")
        except Unavailable as error:
            warn(
                f"{error} The speed serves without the Weibull k. To add it, put {WIND_SHAPE} in "
                f"{store.folder} and run this again, or give --update."
            )


def _check_speed(iran: shapely.Geometry, path: Path) -> None:
    values = values_in_iran(iran, path, _SPEED)
    # Capacity factor, air density and Weibull k all stay below 3 nearly everywhere.
    if np.percentile(values, 95) < 3 or np.median(values) > 20:
        raise Unfit(f"has values around {np.median(values):.2g}, which {_SPEED.problem}")


def _check_shape(iran: shapely.Geometry, path: Path) -> None:
    if not 1 <= (typical := np.median(values_in_iran(iran, path, _SHAPE))) <= 4.5:
        raise Unfit(f"has values around {typical:.2g}, which {_SHAPE.problem}")
