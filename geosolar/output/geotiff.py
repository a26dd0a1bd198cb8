"""Cloud-Optimized GeoTIFFs from a stream of tiles, in memory that does not grow with the grid.

GDAL's COG driver can only copy a finished raster. So tiles go first into one uncompressed scratch file,
and each band is then copied out through a small VRT that carries its metadata.
"""

import contextlib
import errno
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from geosolar.arrays import Array
from geosolar.atlas.grid import TILE, Grid
from geosolar.atlas.rasters import WGS84
from geosolar.output import statistics
from geosolar.output.style import Style, rgb
from geosolar.output.templating import render

NODATA = -9999.0
# In the default metadata domain: asked to copy any other, the COG driver drops the band's statistics.
STATISTICS_TAG = "geosolar_statistics"
# Level 1 is several times faster than the default, and the files are within 3% of its size.
COG_OPTIONS = {"driver": "COG", "compress": "DEFLATE", "level": 1, "blocksize": TILE, "bigtiff": "IF_SAFER"}
GDAL_OPTIONS = {
    "GDAL_CACHEMAX": 48_000_000,
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": False,
    "COG_TMP_COMPRESSION": "NONE",  # compressing the driver's temporary overviews takes a third of its time
}


def options_for(classes: bool) -> dict[str, str]:
    return (
        {"overview_resampling": "MODE"} if classes else {"overview_resampling": "AVERAGE", "predictor": "YES"}
    )


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    """GDAL's failures as `OSError`. It hides the cause, which in a folder that we made is space."""
    try:
        with rasterio.Env(**GDAL_OPTIONS):
            yield
    except (RasterioError, CPLE_BaseError) as error:
        raise OSError(errno.ENOSPC, str(error)) from error


class Scratch:
    """All bands of a grid, on disk."""

    def __init__(self, folder: Path, grid: Grid, count: int) -> None:
        self.path, self.grid, self.count = folder / "scratch.bin", grid, count
        self.areas = statistics.Areas()

    def _window(self, tile: Grid) -> Window:
        return Window.from_slices(*self.grid.window(tile))

    def fill(self, tiles: Iterable[tuple[Grid, Array]]) -> None:
        """Store tiles of bands × rows × columns, NaN outside the region."""
        layout = {
            "tiled": True,
            "blockxsize": TILE,
            "blockysize": TILE,
            "interleave": "band",
            "sparse_ok": True,
        }
        place = {
            "crs": WGS84,
            "transform": self.grid.transform,
            "width": self.grid.width,
            "height": self.grid.height,
        }
        with (
            _writing(),
            rasterio.open(
                self.path,
                "w",
                "GTiff",
                count=self.count,
                dtype="float32",
                nodata=NODATA,
                bigtiff="YES",
                **layout,
                **place,
            ) as file,
        ):
            for tile, values in tiles:
                if (inside := ~np.isnan(values[0])).any():
                    self.areas.add(tile, inside)
                    file.write(
                        values if inside.all() else np.fmax(values, NODATA, out=values),
                        window=self._window(tile),
                    )

    def tiles(self, band: int) -> Iterator[tuple[Grid, Array]]:
        with rasterio.open(self.path) as file:
            for tile in self.areas.runs:
                yield tile, file.read(band + 1, window=self._window(tile))

    def export(self, band: int, style: Style, tags: dict[str, str]) -> Path:
        """Write one band as a COG beside the scratch file."""
        target = self.path.with_name(f"{style.stem}.tif")
        with _writing():
            summary = statistics.summarise(self.areas, self.tiles(band))
            if summary.plain["MINIMUM"] == NODATA:  # GDAL reads a block that it failed to flush as nodata
                raise OSError(errno.ENOSPC, "a tile was lost")
            stored: dict[str, object] = {"areas": summary.by_area}
            if style.classes:
                stored = {"classes": statistics.class_areas(self.areas, self.tiles(band))}
            valid = 100 * self.areas.cells / (self.grid.width * self.grid.height)
            colours = {code: (*rgb(colour), 255) for code, (_, colour) in (style.classes or {}).items()}
            source = render(
                "band.vrt",
                grid=self.grid,
                scratch=str(self.path.resolve()),
                band=band + 1,
                style=style,
                tags=tags | {STATISTICS_TAG: json.dumps(stored, separators=(",", ":"))},
                colours=colours,
                statistics={
                    name: repr(float(x)) for name, x in {**summary.plain, "VALID_PERCENT": valid}.items()
                },
            )
            with rasterio.open(source) as vrt:
                rasterio.shutil.copy(vrt, target, **COG_OPTIONS, **options_for(classes=bool(colours)))
            with rasterio.open(target) as file:  # the last tile is the end of the file
                file.read(1, window=Window(file.width - 1, file.height - 1, 1, 1))
        return target
