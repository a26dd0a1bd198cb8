"""How a place stands in its surroundings. `spacing` is km between rows and between columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
import shallow_layer
from shallow_layer import ShallowLayer

from geosolar.core.arrays import Floats
from geosolar.physics.terrain.smoothing import Spacing, smooth

BLOCK = 5  # pixels of the 30″ terrain along a side of the cells in which the layers flow
_DIRECTIONS = {
    "north": (1, 0),
    "north-west": (0.5**0.5, 0.5**0.5),
    "west": (0, 1),
    "south-west": (-(0.5**0.5), 0.5**0.5),
}


def exposure(heights: Floats, km: float, cap: float, spacing: Spacing) -> Floats:
    """The height above the surroundings, softly capped at `cap` metres: -1 in a hollow, 1 on a summit.

        tanh((z - smooth(z))/cap)

    The topographic position index of Guisan, Weiss and Weiss (1999), GLM versus CCA spatial modeling of
    plant species distribution, Plant Ecology 143, 107-122.
    """
    return np.tanh((heights - smooth(heights, km, spacing)) / cap)


def ruggedness(heights: Floats, pixels: int = 5) -> Floats:
    """The standard deviation of the heights in a square window, in metres.

        √(mean(z²) - mean(z)²)

    Grohmann, Smith and Riccomini (2011), Multiscale analysis of topographic surface roughness in the
    Midland Valley, Scotland, IEEE Transactions on Geoscience and Remote Sensing 49(4), 1200-1213.
    """
    wide = heights.astype(float)
    return np.sqrt(
        np.maximum(
            scipy.ndimage.uniform_filter(wide**2, pixels) - scipy.ndimage.uniform_filter(wide, pixels) ** 2, 0
        )
    )


def upwind(values: Floats, flow: Floats, km: float, spacing: Spacing) -> Floats:
    """The mean of `values` over `km` upwind of each cell; downwind if `km` is negative.

        mean of values(x - d û), for distances d up to `km`, 5 km apart

    `flow` holds its southward and eastward parts, whose direction is û. After the upwind search of Winstral,
    Elder and Davis (2002), Spatial snow modeling of wind-redistributed snow using terrain-based parameters,
    Journal of Hydrometeorology 3(5), 524-538.
    """
    steps = np.stack([part / step for part, step in zip(flow, spacing, strict=True)]) / (
        np.hypot(*flow) + 1e-9
    )
    cells = np.indices(values.shape)
    samples = [
        scipy.ndimage.map_coordinates(values, cells - d * steps, order=1, mode="nearest")
        for d in np.linspace(0, km, round(abs(km) / 5) + 1)[1:]
    ]
    return np.mean(samples, axis=0)


@dataclass(frozen=True)
class Terrain:
    """Heights in metres on 30″ pixels, and the km between their rows and columns, as columns."""

    heights: Floats
    spacing: tuple[Floats, Floats]

    def blocks(self, values: Floats) -> Floats:
        """The pixels grouped into blocks, as rows × BLOCK × columns × BLOCK."""
        return values.reshape(len(values) // BLOCK, BLOCK, -1, BLOCK)

    def refined(self, values: Floats) -> Floats:
        """Values on blocks, interpolated back to the pixels."""
        return scipy.ndimage.zoom(values, BLOCK, order=3, grid_mode=True, mode="nearest")

    @cached_property
    def block_spacing(self) -> tuple[Floats, Floats]:
        return BLOCK * self.spacing[0][BLOCK // 2 :: BLOCK], BLOCK * self.spacing[1][BLOCK // 2 :: BLOCK]

    def smooth(self, values: Floats, km: float) -> Floats:
        return smooth(values, km, self.block_spacing)

    @cached_property
    def mean(self) -> Floats:
        return self.blocks(self.heights).mean(axis=(1, 3), dtype=float)

    @cached_property
    def ruggedness(self) -> Floats:
        return self.blocks(ruggedness(self.heights)).mean(axis=(1, 3))

    @cached_property
    def layer(self) -> ShallowLayer:
        """The shallow layer whose top is 500 m above the terrain of the 40 km around."""
        return ShallowLayer(
            shallow_layer.depth(self.mean, self.smooth(self.mean, 40) + 500, 30), self.block_spacing
        )

    @cached_property
    def speed_ups(self) -> dict[str, Floats]:
        """The layer's speed under a uniform wind of 1 from each of four directions."""
        south, east = (self.layer.flow(np.array(wind)) for wind in ((1.0, 0.0), (0.0, 1.0)))
        return {name: np.hypot(*(a * south + b * east)) for name, (a, b) in _DIRECTIONS.items()}
