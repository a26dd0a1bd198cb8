"""All bands of a grid, uncompressed on disk, so that memory does not grow with the grid."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from geosolar.arrays import Array
from geosolar.land.grid import TILE, Grid
from geosolar.output.gis.statistics import Areas


class Scratch:
    """Tiles arrive with all their bands, and leave one band at a time."""

    def __init__(self, folder: Path, grid: Grid, count: int) -> None:
        self.folder, self.grid, self.path = folder, grid, folder / "scratch.bin"
        self.areas = Areas()
        self.limits = np.tile(np.array([np.inf, -np.inf], dtype=np.float32), (count, 1))
        self._starts: dict[Grid, int] = {}

    def fill(self, tiles: Iterable[tuple[Grid, Array]]) -> None:
        """Store float32 tiles of bands × rows × columns, NaN outside the region."""
        with self.path.open("wb") as file:
            for tile, values in tiles:
                if not (inside := ~np.isnan(values[0])).any():
                    continue
                self.areas.add(tile, inside)
                flat = np.ascontiguousarray(values).reshape(len(self.limits), -1)
                self.limits[:, 0] = np.fmin(self.limits[:, 0], np.fmin.reduce(flat, axis=1))
                self.limits[:, 1] = np.fmax(self.limits[:, 1], np.fmax.reduce(flat, axis=1))
                self._starts[tile] = file.tell()
                file.write(flat.data)

    def _read(self, band: int, tile: Grid) -> Array:
        values = np.empty(tile.shape, dtype=np.float32)
        with self.path.open("rb") as file:
            file.seek(self._starts[tile] + band * values.nbytes)
            if file.readinto(values.data) < values.nbytes:
                raise OSError(f"{self.path} was cut short")
        return values

    def tile(self, band: int, row: int, column: int) -> Array | None:
        """The tile in this row and column of tiles, if it has any value."""
        tile = self.grid.part(row * TILE, column * TILE, TILE, TILE)
        return self._read(band, tile) if tile in self._starts else None

    def tiles(self, band: int) -> Iterator[tuple[Grid, Array]]:
        return ((tile, self._read(band, tile)) for tile in self._starts)

    def remove(self) -> None:
        self.path.unlink()
