"""Fit the dust term of the `iran` diffuse model to the Global Solar Atlas's yearly DNI.

    python data/dust.py SOURCES

This writes `dust_land.tif`, and prints the coefficients and their errors on blocks left out.
"""

import sys
from pathlib import Path

import base_layers
import numpy as np
import pandas as pd
import relief
from affine import Affine

from geosolar.api.request import bundled_sun
from geosolar.bundled import FOLDER
from geosolar.core.periods import GREGORIAN
from geosolar.land import base
from geosolar.physics.solar import diffuse
from geosolar.physics.terrain.smoothing import smooth
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.sun import Sun, land_of

BARREN = 16  # in the land cover's legend
PIXEL, SPACING = 0.1, (11.1, 9.4)  # degrees; km in the middle of Iran
CELL, BLOCK = 0.25, 2  # degrees


def write_land() -> None:
    """Write the three bands of `diffuse.Land`: the first two smoothed over 10 km, and the last over 50 km."""

    def coarse(values: np.ndarray, pixel: float) -> np.ndarray:
        side = round(PIXEL / pixel)
        return values.reshape(len(values) // side, side, -1, side).mean(axis=(1, 3))

    heights, cover = base.raster("elevation"), base.raster("land_cover")
    km = smooth(coarse(heights.values, heights.pixel), 10, SPACING) / 1000
    rugged = smooth(coarse(relief.ruggedness(heights.values), heights.pixel), 10, SPACING)
    barren = smooth(coarse(cover.values == BARREN, cover.pixel), 50, SPACING)
    bands = np.rint(1000 * np.stack([km, np.log1p(rugged / 50), barren])).astype(np.int16)
    transform = Affine(PIXEL, 0, cover.transform.c, 0, -PIXEL, cover.transform.f)
    base_layers.write_raster(FOLDER / "dust_land.tif", bands, transform, scale=0.001)


def fit(reference: Path) -> tuple[np.ndarray, pd.DataFrame]:
    """The coefficients, and each cell's `dni` with its estimates from the other blocks.

    Yearly DNI is all but linear in them, so this is one Gauss-Newton step from those in the code. A cell's
    `mean` is that of nine points in it, and is fitted; `centre` is the value at the middle one.
    """
    atlas = pd.read_csv(reference / "solar_atlas_dni_cells.csv")
    north, east = (CELL / 3 * (np.indices((3, 3)) - 1)).reshape(2, 9, 1)
    cells = Cells(Ground.of_points(atlas["lat"].to_numpy() + north, atlas["lon"].to_numpy() + east), {})
    model = bundled_sun()
    suns = [(Sun(model, cells, month), len(month.days) / 365) for month in GREGORIAN]
    dni = sum(share * sun.dni for sun, share in suns).reshape(9, -1)
    slope = -sum(share * sun.dni * sun.ghi / (sun.ghi - sun.dif) for sun, share in suns)
    slopes = np.stack([(slope * term).reshape(9, -1) for term in (1, *land_of(cells).terms)], axis=-1)
    gaps = atlas["dni"].to_numpy() - dni.mean(axis=0)

    def step(rows: np.ndarray | slice) -> np.ndarray:
        return np.linalg.lstsq(slopes.mean(axis=0)[rows], gaps[rows])[0]

    blocks, left_out = atlas.groupby([atlas["lat"] // BLOCK, atlas["lon"] // BLOCK]).ngroup(), dni.copy()
    for block in blocks.unique():
        inside = (blocks == block).to_numpy()
        left_out[:, inside] += slopes[:, inside] @ step(~inside)
    return diffuse.DUST + step(slice(None)), atlas.assign(mean=left_out.mean(axis=0), centre=left_out[4])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write_land()
    coefficients, cells = fit(Path(sys.argv[1]) / "reference")
    print("DUST =", tuple(coefficients.round(3).tolist()))
    for name in ("mean", "centre"):
        errors = (cells[name] - cells["dni"]) / cells["dni"].mean()
        rmse = (errors**2).mean() ** 0.5
        print(f"Blocks left out, cells' {name}: RMSE {rmse:.2%}, bias {errors.mean():+.2%}")
