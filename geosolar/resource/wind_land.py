"""The yearly wind of a block of cells, from the wind model or the user's atlas."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from geosolar.bundled import FOLDER
from geosolar.core.arrays import Array, Floats
from geosolar.core.lazy import lazy
from geosolar.land import base
from geosolar.land.measures import Measure
from geosolar.physics.terrain.smoothing import Spacing, smooth
from geosolar.physics.wind import shear
from geosolar.resource.cells import Cells

# An atlas's typical error in ln speed. Validations of the Global Wind Atlas are reported to find a mean
# absolute bias of about 11% (as quoted by others); no mast was at hand to measure it in Iran.
ATLAS_ERROR = 0.11
LIKELY_GAP = 0.5  # of `gap_wind`
_FINEST, _COARSEST = 1 / 60, 0.25  # degrees: cells that show all of the terrain's detail, and none of it


@cache
def coefficients() -> dict[str, dict[str, float]]:
    return tomllib.loads((FOLDER / "wind_model.toml").read_text(encoding="utf-8"))


def profile_error(start: float, end: float) -> float:
    """The standard error of ln speed that carrying it from one height to another adds."""
    return coefficients()["stations"]["profile error"] * abs(math.log(end / start))


def _detail_seen(size: float) -> float:
    """The share of the detail's variance that cells of `size` degrees show."""
    return float(np.interp(math.log(max(size, _FINEST)), np.log([_FINEST, _COARSEST]), [1, 0]))


def _smoothed(km: float, values: Floats, spacing: Spacing) -> Floats:
    return smooth(values, km, spacing)


@dataclass(frozen=True)
class WindSettings:
    """The settings by which the wind is carried from the stations to other places and heights."""

    terrain: bool  # whether the wind model is used
    extrapolates: bool  # whether `shear` carries the wind up from 10 m, in place of that model
    shear: shear.Shear
    atlas_height: float


class WindLand:
    """The yearly mean speeds of the wind model and the atlas, and the standard errors of their logarithms."""

    def __init__(self, cells: Cells, settings: WindSettings) -> None:
        self.ground, self.settings, self._rasters = cells.ground, settings, cells.rasters
        grid = cells.ground.places.grid
        self._cell_size = grid.resolution if grid else 0.0
        self._atlas = cells.rasters.get("wind_atlas")

    @lazy
    def _bundled(self) -> Array:
        return base.raster("wind_regional").at(self.ground.places)

    @lazy
    def detail(self) -> Array:
        """ln of the speed at 100 m over that of the 25 km around; 0 for `--wind-model stations`."""
        if not self.settings.terrain:
            return np.zeros(self.ground.inside.shape, dtype=np.float32)
        return base.raster("wind_detail").at(self.ground.places)

    @property
    def regional(self) -> Array:
        """ln of the model's speed at 100 m, without the detail."""
        return self._bundled[0]

    @property
    def water(self) -> Array:
        """The share of water within some 15 km."""
        return self._bundled[3]

    @lazy
    def atlas(self) -> Array:
        """The atlas's speed at its own height, with the detail that it is too coarse for; NaN off it."""
        speed = self.ground.read("wind_atlas", self._rasters)
        finest = max(self._cell_size, 1 / 120) * 1.001
        if not (self._atlas and self.settings.terrain) or self._atlas.pixel <= finest:
            return speed
        missing = self.detail
        if self._atlas.pixel < 0.8 * _COARSEST:
            # Averaging into pixels and interpolating between them smooths as a Gaussian of half a pixel does.
            km = 111 * self._atlas.pixel / 2
            resolved = Measure(partial(_smoothed, km), 4 * km)
            missing = missing - resolved.at(base.raster("wind_detail"), self.ground.places)
        return speed * np.exp(shear.terrain_effect(self.settings.atlas_height) * missing)

    @lazy
    def gap(self) -> Array:
        """How likely a jet is that the wind model under-reads; 0 where an atlas takes the model's place."""
        likely = np.clip(base.raster("wind_gaps").at(self.ground.places, slice(1))[0], 0, 1)
        return np.where(np.isnan(self.atlas), likely, 0) if self._atlas else likely

    @lazy
    def drift(self) -> Array:
        """ln of the regional speed at 100 m: the atlas's where there is one, else the model's or none."""
        height = self.settings.atlas_height
        at_100m = np.log(self.atlas) - shear.open_land(height) - shear.terrain_effect(height) * self.detail
        return np.where(np.isnan(at_100m), self.regional, at_100m) if self.settings.terrain else at_100m

    @lazy
    def detail_error(self) -> Array:
        """The error of the detail at 100 m, which averages out in a large cell."""
        return self._bundled[2] * math.sqrt(_detail_seen(self._cell_size))

    @property
    def regional_error(self) -> Array:
        return self._bundled[1]

    def model_error(self, height: float) -> Array:
        detail = shear.terrain_effect(height) * self.detail_error
        upward = profile_error(shear.MODEL_HEIGHT, max(height, shear.MODEL_HEIGHT))
        return np.sqrt(self.regional_error**2 + detail**2 + upward**2)

    def atlas_error(self, height: float) -> Array:
        """The atlas's error: wider where the model's is, and with the detail that the atlas cannot show."""
        assert self._atlas
        own = self.regional_error * (ATLAS_ERROR / coefficients()["regional_error"]["typical"])
        unseen = max(_detail_seen(self._cell_size) - _detail_seen(self._atlas.pixel), 0)
        upward = profile_error(self.settings.atlas_height, max(height, self.settings.atlas_height))
        return np.sqrt(own**2 + unseen * (shear.terrain_effect(height) * self._bundled[2]) ** 2 + upward**2)
