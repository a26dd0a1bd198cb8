"""A map to be computed: its bands and its grid, cut into tiles that are independent of each other."""

import functools
import operator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from geosolar.core.arrays import Array, rows_of
from geosolar.core.declaring import Need
from geosolar.core.errors import OptionError
from geosolar.land.grid import Grid
from geosolar.land.measures import Measure
from geosolar.land.region import Region
from geosolar.maps.bands import Band, evaluate, evaluate_points
from geosolar.maps.layers import firm_of
from geosolar.maps.scenario import Scenario, View
from geosolar.maps.yields import Yields
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.relief import GRADIENT, SLOPE, user_horizon

MAX_CELLS = 5_000_000_000
_FIRM_SIDE, _FIRM_DEGREES = 32, 5  # cells along a piece; its degrees if they are estimated


def needs_of(bands: list[Band]) -> Need:
    return functools.reduce(operator.or_, (band.layer.needs for band in bands), Need(0))


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    view: View
    bands: list[Band]
    region: Region
    grid: Grid
    touching: bool = False  # whether a cell counts if any of it is in the region, and not only its centre

    @classmethod
    def plan(
        cls,
        scenario: Scenario,
        view: View,
        bands: list[Band],
        region: Region,
        resolution: float,
        touching: bool = False,
    ) -> "Job":
        """Check the grid, and fit the fields that the bands need, before any tile is computed."""
        grid = Grid.covering(region.bounds, resolution)
        if grid.width * grid.height > MAX_CELLS:
            raise OptionError(
                f"The grid is too large: {grid.width:,} × {grid.height:,} cells, and the limit is "
                f"{MAX_CELLS:,}. Choose a coarser --resolution or a smaller --region."
            )
        job = cls(scenario, view, bands, region, grid, touching)
        if not any(job.inside(tile).any() for tile in job.tiles):
            raise OptionError("No cell's centre lies in the region. Choose a finer --resolution.")
        point = region.shape.representative_point()
        with threadpool_limits(1):  # the matrices are small, and threads only get in each other's way
            evaluate_points(scenario, bands, np.array([point.y]), np.array([point.x]))
        return job

    @cached_property
    def tiles(self) -> list[Grid]:
        """The tiles that meet the region."""
        tiles = list(self.grid.tiles())
        boxes = shapely.box(*np.array([tile.bounds for tile in tiles]).T)
        return [tiles[i] for i in np.sort(shapely.STRtree(boxes).query(self.region.shape, "intersects"))]

    def pieces(self, tile: Grid) -> list[Grid]:
        """The parts in which a tile is computed. Firm power is too slow to give a thread a whole one."""
        if Need.FIRM not in self.needs:
            return [tile]
        side = (
            max(round(_FIRM_DEGREES / tile.resolution), _FIRM_SIDE)
            if self.scenario.firm.estimated
            else _FIRM_SIDE
        )
        return [piece for piece in tile.tiles(side) if self.inside(piece).any()] or [tile]

    @property
    def needs(self) -> Need:
        return needs_of(self.bands)

    @property
    def needs_horizon(self) -> bool:
        return self.scenario.atlas.sun.shading or Need.HORIZON in self.needs

    def inside(self, tile: Grid) -> Array:
        return tile.mask(self.region.shape, self.touching)

    def ground(self, tile: Grid) -> Ground | None:
        """The part of `tile` that holds cells of the region."""
        inside = self.inside(tile)
        if not inside.any():
            return None
        rows, columns = np.flatnonzero(inside.any(axis=1)), np.flatnonzero(inside.any(axis=0))
        part = tile.part(int(rows[0]), int(columns[0]), int(np.ptp(rows)) + 1, int(np.ptp(columns)) + 1)
        return Ground.of_cells(part, inside[tile.window(part)])

    def loaded_ground(self, tile: Grid) -> Ground | None:
        """A tile's ground with all that comes from the user's rasters, so that any machine can take it."""
        if cells := self.cells(tile):
            for name in cells.rasters:
                cells.user_raster(name)
                cells.user_months(name)
            for band in self.bands:
                if isinstance(band.layer.compute, Measure):
                    cells.user_terrain(band.name, band.layer.compute)
            if Need.SLOPE in self.needs:
                cells.user_terrain("slope", SLOPE)
            if self.scenario.solar.tilt == "terrain":
                cells.user_terrain("gradient", GRADIENT)
            if self.needs_horizon:
                user_horizon(cells)
        return cells.ground if cells else None

    def cells(self, tile: Grid, ground: Ground | None = None) -> Cells | None:
        ground = ground or self.ground(tile)
        return self.scenario.atlas.cells(ground, [band.period for band in self.bands]) if ground else None

    def values(self, tile: Grid, cells: Cells | None, layer: str | None = None) -> Array:
        """The values of `tile` as bands × rows × columns: of one layer, or of all."""
        bands = [band for band in self.bands if layer in (None, band.name)]
        values = np.empty((len(bands), *tile.shape), dtype=np.float32)
        part = cells.ground.places.grid if cells else None
        rows, columns = tile.window(part) if part else (slice(0, 0), slice(0, 0))
        values[:, : rows.start] = values[:, rows.stop :] = np.nan
        values[:, rows, : columns.start] = values[:, rows, columns.stop :] = np.nan
        if cells:
            with rows_of(cells.ground.inside.shape[1]):
                evaluate(self.scenario, cells, bands, out=values[:, rows, columns])
        return values

    def sized(self, cells: Cells | None) -> Cells | None:
        """The same cells once they hold their firm power, which its layers then share."""
        if cells:
            firm_of(Yields(self.scenario, cells))
        return cells

    def compute(self, tile: Grid, ground: Ground | None = None) -> Array:
        return self.values(tile, self.cells(tile, ground))
