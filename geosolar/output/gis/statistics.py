"""Area-weighted statistics by zone and by province, gathered tile by tile."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from geosolar.arrays import Array
from geosolar.land import base
from geosolar.land.grid import Grid
from geosolar.land.region import province_codes

PERCENTILES = (10, 25, 50, 75, 90)
COLUMNS = ("area_km2", "mean", "min", *(f"p{p}" for p in PERCENTILES), "max")
# A float32's leading bits grow with its logarithm. Dropping the last 13 gives classes 0.1% wide.
# Values nearer to 0 than the first class, about 0.001, count as 0.
_SHIFT, _FIRST = 13, (127 - 10) << 10


@dataclass(frozen=True)
class _Runs:
    """A tile as stretches of cells that share a row and a patch; patch 0 is outside the region."""

    lengths: Array
    patches: Array
    cell_area: Array
    land: Array


class Areas:
    """The patches into which provinces and zones cut a region."""

    def __init__(self) -> None:
        self.patches: dict[int, int] = {0: 0}  # (province × 8 + zone): patch
        self.runs: dict[Grid, _Runs] = {}
        self.cells = 0

    def add(self, tile: Grid, inside: Array) -> None:
        zones = base.raster("climate_zone").pick(tile.lat, tile.lon)
        codes = np.where(inside, province_codes(tile).astype(int) * 8 + zones, 0)
        starts = np.flatnonzero(np.diff(codes, axis=1, prepend=-1))
        patches = [
            self.patches.setdefault(code, len(self.patches)) for code in codes.ravel()[starts].tolist()
        ]
        lengths = np.diff(starts, append=codes.size)
        self.runs[tile] = _Runs(
            lengths, np.array(patches), tile.cell_area[starts // tile.width, 0], np.array(patches) > 0
        )
        self.cells += int(inside.sum())

    def groups(self) -> dict[str, Array]:
        """The patches of the region, of each zone and of each province, by a key such as `zone:5`."""
        provinces, zones = np.divmod(list(self.patches), 8)
        names = base.vector("provinces")["name"]
        return {
            "region": zones > 0,
            **{f"zone:{zone}": zones == zone for zone in np.unique(zones) if zone},
            **{
                f"province:{names.iloc[code - 1]}": provinces == code for code in np.unique(provinces) if code
            },
        }


@dataclass(frozen=True)
class Summary:
    """`plain` is unweighted, as GDAL's statistics are; `by_area` holds `COLUMNS` for each group."""

    plain: dict[str, float]
    by_area: dict[str, list[float]]


def _class_of(values: Array) -> Array:
    """0 for the values that count as 0, and mirrored below them."""
    bits = values.view(np.int32)
    if bits.min() >= 0:
        return np.maximum((bits >> _SHIFT) - _FIRST, 0)
    return _class_of(np.abs(values)) * np.sign(bits)


def summarise(areas: Areas, tiles: Iterable[tuple[Grid, Array]], limits: Array) -> Summary:
    """`limits` are the least and the greatest value, as float32."""
    count, (first, last) = len(areas.patches), _class_of(limits).tolist()
    width = last - first + 1
    histogram = np.zeros(count * width)
    low, high, weighted = np.full(count, np.inf), np.full(count, -np.inf), np.zeros(count)
    total = squares = 0.0
    for tile, block in tiles:
        runs = areas.runs[tile]
        values = block.ravel() if runs.land.all() else block.ravel()[np.repeat(runs.land, runs.lengths)]
        lengths, patches, cell_area = (
            part[runs.land] for part in (runs.lengths, runs.patches, runs.cell_area)
        )
        starts, wide = np.cumsum(lengths) - lengths, values.astype(float)
        np.minimum.at(low, patches, np.minimum.reduceat(wide, starts))
        np.maximum.at(high, patches, np.maximum.reduceat(wide, starts))
        sums = np.add.reduceat(wide, starts)
        np.add.at(weighted, patches, sums * cell_area)
        total, squares = total + sums.sum(), squares + wide @ wide
        slots = np.repeat(patches * width - first, lengths)
        slots += _class_of(values).clip(first, last)
        np.add.at(histogram, slots, np.repeat(cell_area, lengths))

    table, classes = histogram.reshape(count, width), np.arange(first, last + 1, dtype=np.int32)
    middles = np.sign(classes) * ((np.abs(classes) + _FIRST << _SHIFT) + (1 << _SHIFT - 1)).view(np.float32)
    by_area = {}
    for name, patches in areas.groups().items():
        below = np.cumsum(table[patches].sum(axis=0))
        ends = low[patches].min(), high[patches].max()
        quantiles = np.clip(middles[np.searchsorted(below, np.array(PERCENTILES) / 100 * below[-1])], *ends)
        row = below[-1], weighted[patches].sum() / below[-1], ends[0], *quantiles, ends[1]
        by_area[name] = [float(f"{value:.7g}") for value in row]
    mean = total / areas.cells
    deviation = np.sqrt(max(squares / areas.cells - mean**2, 0))
    return Summary(
        {"MINIMUM": low[1:].min(), "MAXIMUM": high[1:].max(), "MEAN": mean, "STDDEV": deviation}, by_area
    )


def class_areas(areas: Areas, tiles: Iterable[tuple[Grid, Array]]) -> dict[int, float]:
    """km² of each class in the region."""
    totals = np.zeros(256)
    for tile, block in tiles:
        weights = np.repeat(areas.runs[tile].cell_area, areas.runs[tile].lengths)
        totals += np.bincount(np.nan_to_num(block).astype(int).ravel(), weights, 256)
    return {int(code): round(totals[code], 1) for code in np.flatnonzero(totals) if code}
