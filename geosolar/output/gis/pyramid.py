"""A raster's tiles and those of its overviews, from one reading of each tile and in bounded memory."""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from geosolar.arrays import Array
from geosolar.land.grid import TILE

Reader = Callable[[int, int], Array | None]  # the cells of a row and column of tiles; NaN for no value
_HALF = TILE // 2


class Tile(NamedTuple):
    """`TILE` × `TILE` pixels, each `factor` cells wide."""

    factor: int
    row: int
    column: int
    values: Array


def factors(shape: tuple[int, int]) -> list[int]:
    """From the cells themselves to the overview that fits in one tile.

    >>> factors((884, 1160))
    [1, 2, 4, 8]
    """
    return [2**n for n in range(((max(shape) - 1) // TILE).bit_length() + 1)]


def level_shape(shape: tuple[int, int], factor: int) -> tuple[int, int]:
    """Rounding keeps an overview within half of its own pixel of the grid's far edge."""
    return max(round(shape[0] / factor), 1), max(round(shape[1] / factor), 1)


def reader_of(values: Array) -> Reader:
    return lambda row, column: values[row * TILE : (row + 1) * TILE, column * TILE : (column + 1) * TILE]


def _sums(values: Array) -> Array:
    rows = values[::2] + values[1::2]
    return rows[:, ::2] + rows[:, 1::2]


def _means(values: Array, counts: Array | None) -> tuple[Array, Array]:
    """Of two by two pixels, each counted by the cells behind it that have a value."""
    if counts is None:
        if not (empty := np.isnan(values)).any():
            return _sums(values) / 4, np.full((_HALF, _HALF), 4, dtype=np.float32)
        sums, counts = _sums(np.where(empty, np.float32(0), values)), _sums((~empty).astype(np.float32))
    else:
        sums, counts = _sums(np.where(counts > 0, values * counts, np.float32(0))), _sums(counts)
    with np.errstate(invalid="ignore"):
        return sums / counts, counts


def _modes(values: Array) -> Array:
    """The commonest class of two by two pixels. NaN equals nothing, and so gets no vote."""
    four = np.stack([values[row::2, column::2] for row in (0, 1) for column in (0, 1)])
    votes = (four[:, None] == four).sum(axis=1, dtype=np.uint8)
    return np.take_along_axis(four, votes.argmax(axis=0)[None], axis=0)[0]


def tiles(read: Reader, shape: tuple[int, int], classes: bool = False) -> Iterator[Tile]:
    """Every tile that has a value, each after the four that it sums up."""

    def walk(factor: int, row: int, column: int) -> Generator[Tile, None, tuple[Array, Array | None] | None]:
        if row * TILE * factor >= shape[0] or column * TILE * factor >= shape[1]:
            return None
        if factor == 1:
            if (values := read(row, column)) is None:
                return None
            if values.shape != (TILE, TILE):
                values = np.pad(values, [(0, TILE - size) for size in values.shape], constant_values=np.nan)
            yield Tile(factor, row, column, values)
            return values, None
        values, counts = np.full((TILE, TILE), np.nan, np.float32), np.zeros((TILE, TILE), np.float32)
        for down, across in ((0, 0), (0, 1), (1, 0), (1, 1)):
            if finer := (yield from walk(factor // 2, 2 * row + down, 2 * column + across)):
                part = np.s_[down * _HALF : (down + 1) * _HALF, across * _HALF : (across + 1) * _HALF]
                values[part], counts[part] = (_modes(finer[0]), 1) if classes else _means(*finer)
        if not counts.any():
            return None
        yield Tile(factor, row, column, values)
        return values, counts

    yield from walk(factors(shape)[-1], 0, 0)
