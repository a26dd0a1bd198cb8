"""From computed tiles to each band's GeoTIFF, its statistics and its blocks for the page.

Tiles arrive with every band, wait in a scratch file, and leave one band at a time.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from geosolar.core.arrays import Array
from geosolar.core.presenting import track
from geosolar.land.grid import Grid
from geosolar.land.region import Region
from geosolar.maps import workers
from geosolar.maps.store import TileStore
from geosolar.maps.tallies import Tally
from geosolar.output.gis import geotiff, statistics
from geosolar.output.page import blocks
from geosolar.output.style import Style, rgb

Result = TypeVar("Result")


def write_rasters(
    stage: Path,
    grid: Grid,
    region: Region,
    tiles: Iterable[tuple[Grid, Array]],
    described: Sequence[tuple[Style, dict[str, str]]],
    meanwhile: Callable[[], Result] | None = None,
) -> Result | None:
    """Write every band with its style and tags, and return what `meanwhile` makes while threads are at it.

    `tiles` are bands × rows × columns, and NaN where there is no value.
    """

    def export(band: int) -> None:
        (style, tags), tally, moments = described[band], Tally(areas), statistics.Moments()
        colours = {code: rgb(colour) for code, (_, colour) in (style.classes or {}).items()}
        with geotiff.drafted(target := stage / f"{style.stem}.tif", grid, bool(colours), colours) as file:
            for tile in store.starts:
                tally.add(tile, values := store.get(tile, range(band, band + 1))[0])
                moments.add(values)
                geotiff.put(file, grid.window(tile), values)
            stored = (
                {"classes": areas.class_areas(tally)} if style.classes else {"areas": areas.by_area(tally)}
            )
            tags = tags | {statistics.TAG: json.dumps(stored, separators=(",", ":"))}
            geotiff.describe(file, style.title, style.unit, tags, **moments.plain(grid.width * grid.height))
        blocks.write(target, stage, style, lambda y, x: store.window(y, x, range(band, band + 1))[0])

    with (scratch := stage / "scratch.bin").open("w+b") as waiting:
        store, areas = TileStore(waiting, grid), statistics.ZonesAndProvinces(region)
        for tile, values in tiles:
            areas.add(tile)
            if not all(np.isnan(band).all() for band in values):
                store.put(tile, values)
        with workers.thread_pool() as pool:
            written = pool.map(export, range(len(described)))
            made = meanwhile() if meanwhile else None
            list(track(written, "Writing", len(described)))
    scratch.unlink()
    return made
