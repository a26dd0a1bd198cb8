"""Every cell of a layer, as scripts that the page loads when it needs them.

Browsers let a page on disk load scripts, but not read files. A block is two by two tiles of the cells or of
every second overview, in `page/<stem>.<factor>.<row>.<column>.js`.
"""

import base64
import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import rasterio
from isal import isal_zlib
from rasterio.windows import Window

from geosolar.arrays import Array
from geosolar.land.grid import TILE
from geosolar.output.gis import pyramid
from geosolar.output.gis.pyramid import Tile
from geosolar.output.style import Style

FOLDER = "page"
_NAME = re.compile(r"(.+)\.(\d+\.\d+\.\d+)\.js")


def decimals(style: Style, low: float, high: float) -> int:
    """That the page keeps and shows: three digits on the layer's fixed scale, and more of a narrow range.

    >>> decimals(Style("ghi", "", "", "", "", (1, 9)), 5.6, 8.2)
    2
    """
    if style.classes:
        return 0
    usual = max(math.ceil(math.log10(300 / style.scale[1])), 0)
    return next((n for n in (usual, usual + 1) if not 0 < (high - low) * 10**n < 40), usual + 2)


def _packed(values: Array, decimals: int) -> str:
    """Whole steps above the least value, from 1; 0 is no value. Each is less the one before, and deflated."""
    steps = np.rint(values.ravel() * np.float32(10**decimals))
    low, high = float(np.fmin.reduce(steps)), float(np.fmax.reduce(steps))
    kind = "<u2" if high - low < 65_000 else "<u4"
    steps -= np.float32(low - 1)
    whole = np.fmax(steps, 0, out=steps).astype(kind)
    whole[1:] -= whole[:-1].copy()
    return f'[{low - 1:.0f},"{base64.b64encode(isal_zlib.compress(whole.data, 1)).decode()}"]'


def writing(tiles: Iterable[Tile], folder: Path, stem: str, decimals: int) -> Iterator[Tile]:
    """Pass `tiles` on, and write their blocks. A block's tiles follow each other at their own factor."""
    (folder / FOLDER).mkdir(exist_ok=True)
    waiting: dict[int, tuple[str, list[str]]] = {}

    def flush(name: str, parts: list[str]) -> None:
        script = f"geosolar.receive({json.dumps(name)},{decimals},{{{','.join(parts)}}});\n"
        (folder / FOLDER / f"{name}.js").write_bytes(script.encode())

    for tile in tiles:
        if tile.factor.bit_length() % 2 and not np.isnan(np.fmax.reduce(tile.values, axis=None)):
            name = f"{stem}.{tile.factor}.{tile.row // 2}.{tile.column // 2}"
            if waiting.setdefault(tile.factor, (name, []))[0] != name:
                flush(*waiting[tile.factor])
                waiting[tile.factor] = name, []
            waiting[tile.factor][1].append(f'"{tile.row}.{tile.column}":{_packed(tile.values, decimals)}')
        yield tile
    for block in waiting.values():
        flush(*block)


def write(tiles: Iterable[Tile], folder: Path, stem: str, decimals: int) -> None:
    for _ in writing(tiles, folder, stem, decimals):
        pass


def write_from_file(path: Path, folder: Path, style: Style, decimals: int) -> None:
    """For a GeoTIFF of an earlier release, or one whose blocks are lost."""
    with rasterio.open(path) as file:

        def read(row: int, column: int) -> Array:
            window = Window(column * TILE, row * TILE, TILE, TILE).crop(file.height, file.width)
            return file.read(1, window=window, masked=True).astype(np.float32).filled(np.nan)

        write(pyramid.tiles(read, file.shape, bool(style.classes)), folder, style.stem, decimals)


def listed(folder: Path) -> dict[str, list[str]]:
    """By stem: `<factor>.<row>.<column>` of each block in a folder."""
    found: dict[str, list[str]] = {}
    for path in sorted((folder / FOLDER).glob("*.js")):
        if name := _NAME.fullmatch(path.name):
            found.setdefault(name[1], []).append(name[2])
    return found


def files_of(folder: Path, stems: Iterable[str]) -> list[str]:
    """What the page holds of these layers, the single script of an earlier release included."""
    blocks = listed(folder)
    return [
        f"{FOLDER}/{name}.js"
        for stem in stems
        for name in (stem, *(f"{stem}.{x}" for x in blocks.get(stem, ())))
    ]
