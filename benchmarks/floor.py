"""The least that `build-map` could take: import its libraries, and write its arrays to the same files.

python benchmarks/floor.py FOLDER reads the .npy arrays there, and writes a COG of each.
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas  # noqa: F401
import jinja2  # noqa: F401
import numpy as np
import rasterio
import scipy.optimize  # noqa: F401
import typer  # noqa: F401

folder = Path(sys.argv[1])
setup = json.loads((folder / "setup.json").read_text())


def write(path: Path) -> None:
    values = np.load(path, mmap_mode="r")
    with rasterio.open(path.with_suffix(".tif"), "w", **setup["profiles"][path.stem]) as file:
        file.write(values, 1)


for profile in setup["profiles"].values():
    profile["transform"] = rasterio.Affine(*profile["transform"])
with rasterio.Env(**setup["gdal"]), ThreadPoolExecutor(setup["threads"]) as pool:
    list(pool.map(write, folder.glob("*.npy")))
