"""Area-weighted statistics by zone and by province, gathered tile by tile."""

from dataclasses import dataclass
from functools import cached_property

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

    @cached_property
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


def _class_of(values: Array) -> Array:
    """0 for the values that count as 0, and mirrored below them."""
    bits = values.view(np.int32)
    if (least := bits.min()) >= 0:
        classes = bits >> _SHIFT
        classes -= _FIRST
        return classes if least >> _SHIFT >= _FIRST else np.maximum(classes, 0, out=classes)
    return _class_of(np.abs(values)) * np.sign(bits)


class Tally:
    """Of some bands, whose least and greatest values are the float32 `limits`."""

    def __init__(self, areas: Areas, limits: Array) -> None:
        self.areas, count = areas, len(areas.patches)
        self._first, last = _class_of(np.ascontiguousarray(limits)).T
        self._km2 = [np.zeros((width, count)) for width in last - self._first + 1]  # by class and patch
        self._low, self._high = (np.full((len(limits), count), end, np.float32) for end in (np.inf, -np.inf))
        self._weighted, self._moments = np.zeros((len(limits), count)), np.zeros((2, len(limits)))

    def add(self, tile: Grid, block: Array) -> None:
        runs, values = self.areas.runs[tile], block.reshape(len(block), -1)
        if not runs.land.all():
            values = values.take(np.flatnonzero(np.repeat(runs.land, runs.lengths)), axis=1)
        lengths, patches, cell_area = (x[runs.land] for x in (runs.lengths, runs.patches, runs.cell_area))
        starts, wide, by_patch = (
            np.cumsum(lengths) - lengths,
            values.astype(float),
            np.ix_(range(len(block)), patches),
        )
        np.minimum.at(self._low, by_patch, np.minimum.reduceat(values, starts, axis=1))
        np.maximum.at(self._high, by_patch, np.maximum.reduceat(values, starts, axis=1))
        sums = np.add.reduceat(wide, starts, axis=1)
        np.add.at(self._weighted, by_patch, sums * cell_area)
        self._moments += sums.sum(axis=1), np.vecdot(wide, wide)
        slots = _class_of(values)
        slots -= self._first[:, None]
        slots *= len(self.areas.patches)
        slots += np.repeat(patches.astype(np.int32), lengths)
        km2 = np.repeat(cell_area, lengths)
        for table, own in zip(self._km2, slots.astype(np.intp), strict=True):
            np.add.at(table.ravel(), own, km2)

    def plain(self, band: int) -> dict[str, float]:
        """Unweighted, as GDAL's statistics are."""
        mean, square = self._moments[:, band] / self.areas.cells
        deviation = np.sqrt(max(square - mean**2, 0))
        return {
            "MINIMUM": self._low[band].min(),
            "MAXIMUM": self._high[band].max(),
            "MEAN": mean,
            "STDDEV": deviation,
        }

    def _middles(self, band: int) -> Array:
        classes = np.arange(len(self._km2[band]), dtype=np.int32) + self._first[band]
        return np.sign(classes) * ((np.abs(classes) + _FIRST << _SHIFT) + (1 << _SHIFT - 1)).view(np.float32)

    def by_area(self, band: int) -> dict[str, list[float]]:
        """`COLUMNS` for each group of `Areas`."""
        groups, middles, found = self.areas.groups, self._middles(band), {}
        running = (np.array(list(groups.values()), dtype=float) @ self._km2[band].T).cumsum(axis=1)
        for (name, patches), below in zip(groups.items(), running, strict=True):
            ends = self._low[band, patches].min(), self._high[band, patches].max()
            quantiles = middles[np.searchsorted(below, np.array(PERCENTILES) / 100 * below[-1])].clip(*ends)
            row = below[-1], self._weighted[band, patches].sum() / below[-1], ends[0], *quantiles, ends[1]
            found[name] = [float(f"{value:.7g}") for value in row]
        return found

    def class_areas(self, band: int) -> dict[int, float]:
        """km² of each whole number in the region. Up to 1,024, no two share a class of the histogram."""
        km2, middles = self._km2[band].sum(axis=1), self._middles(band)
        return {int(middles[index]): round(km2[index], 1) for index in np.flatnonzero(km2)}
