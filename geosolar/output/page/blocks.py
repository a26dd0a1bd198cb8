"""Every cell of a layer, as scripts that the page loads when it needs them.

Browsers let a page on disk load scripts, but not read files. A block is two by two tiles of the cells or of
every second overview, in `page/<stem>.<factor>.<row>.<column>.js`.
"""

import base64
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import rasterio
from isal import isal_zlib
from rasterio.windows import Window

from geosolar.core.arrays import Array
from geosolar.land.grid import TILE
from geosolar.output.gis.geotiff import GDAL_OPTIONS, in_degrees
from geosolar.output.style import Style

Cells = Callable[[slice, slice], Array]
FOLDER = "page"
_NAME = re.compile(r"(.+)\.(\d+\.\d+\.\d+)\.js")


def decimals(style: Style, low: float, high: float) -> int:
    """The decimals that the page keeps: three digits on the layer's fixed scale, more of a narrow range.

    >>> decimals(Style("ghi", "", "", "", "", (1, 9)), 5.6, 8.2)
    2
    """
    if style.classes:
        return 0
    usual = max(math.ceil(math.log10(300 / style.scale[1])), 0)
    return next((n for n in (usual, usual + 1) if not 0 < (high - low) * 10**n < 40), usual + 2)


def _packed(values: Array, decimals: int) -> tuple[int, str]:
    """A tile's least step, and the deflated differences of its steps above that. Step 0 is no value."""
    steps = np.rint(values.ravel() * np.float32(10**decimals))
    steps -= (low := np.fmin.reduce(steps) - 1)
    steps = np.fmax(steps, 0)
    whole = steps.astype("<u2") if steps.max() < 65_000 else steps.clip(max=4e9).astype("<u4")
    changes = np.diff(whole, prepend=whole.dtype.type(0))
    return int(low), base64.b64encode(isal_zlib.compress(changes.data, 1)).decode()


def _tiles(
    file: rasterio.DatasetReader, cells: Cells | None, factor: int, row: int, column: int
) -> Iterator[tuple[str, Array]]:
    """The tiles of a block that hold a value, by name. GDAL takes them from the overview that suits."""
    side = 2 * TILE * factor
    window = Window(column * side, row * side, side, side).crop(file.height, file.width)
    shape = math.ceil(window.height / factor), math.ceil(window.width / factor)
    pixels = (
        cells(*window.toslices()) if cells and factor == 1 else file.read(1, window=window, out_shape=shape)
    )
    block = np.full((2 * TILE,) * 2, np.nan, np.float32)
    np.copyto(block[: shape[0], : shape[1]], pixels, where=pixels != file.nodata)
    for y, x in np.ndindex(2, 2):
        if not np.isnan(tile := block[y * TILE :, x * TILE :][:TILE, :TILE]).all():
            yield f"{2 * row + y}.{2 * column + x}", tile


def write(path: Path, folder: Path, style: Style | None = None, cells: Cells | None = None) -> None:
    """Write the blocks of a GeoTIFF into `folder`. With no `style`, it holds whole numbers.

    `cells` gives any rows and columns of it with NaN for nodata, and spares the file's unpacking.
    """
    (folder / FOLDER).mkdir(exist_ok=True)
    with rasterio.Env(**GDAL_OPTIONS), in_degrees(path) as file:
        ends = (float(file.tags(1).get(f"STATISTICS_{end}", 0)) for end in ("MINIMUM", "MAXIMUM"))
        digits = decimals(style, *ends) if style else 0
        for factor in (4**level for level in range(len(file.overviews(1)) // 2 + 1)):
            for row, column in np.ndindex(*(math.ceil(size / (2 * TILE * factor)) for size in file.shape)):
                if tiles := {
                    name: _packed(x, digits) for name, x in _tiles(file, cells, factor, row, column)
                }:
                    name = f"{path.stem}.{factor}.{row}.{column}"
                    script = f"geosolar.receive({json.dumps(name)},{digits},{json.dumps(tiles)});\n"
                    (folder / FOLDER / f"{name}.js").write_text(script, encoding="ascii", newline="\n")


def listed(folder: Path) -> dict[str, list[str]]:
    """The `<factor>.<row>.<column>` of each block in a folder, by stem."""
    names: dict[str, list[str]] = {}
    for file in sorted(os.listdir(folder / FOLDER)) if (folder / FOLDER).is_dir() else ():  # noqa: PTH208
        if name := _NAME.fullmatch(file):
            names.setdefault(name[1], []).append(name[2])
    return names


def files_of(folder: Path, stems: Iterable[str]) -> list[str]:
    """What the page holds of these layers, the single script of an earlier release included."""
    blocks = listed(folder)
    return [
        f"{FOLDER}/{name}.js"
        for stem in stems
        for name in (stem, *(f"{stem}.{x}" for x in blocks.get(stem, ())))
    ]
