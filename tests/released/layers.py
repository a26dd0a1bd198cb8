"""Every layer under several sets of options, on synthetic inputs: python layers.py OUT.npz [KEY...]

Each KEY of the costs is set to 0. This uses the public API alone, so that it runs against any release.
"""

import sys
import warnings

import numpy as np
import pandas as pd
import shapely
import xarray as xr

import geosolar


def raster(low, high, name):
    axes = {"lat": np.linspace(33, 31, 60), "lon": np.linspace(53, 55, 60)}
    return xr.DataArray(np.random.default_rng(0).uniform(low, high, (60, 60)), axes, name=name)


LINE = shapely.LineString([(54, 30), (54, 35)])
MAST = pd.DataFrame({"station": "m", "lat": 32.4, "lon": 54.4, "month": range(1, 13), "height_m": 80})
MAST = MAST.assign(weibull_k=2.2, weibull_c=9.5, calm_fraction=0)
ATLAS = {"wind_atlas": raster(5, 8, "wind_speed"), "wind_atlas_k": raster(1.5, 2.5, "weibull k")}
USUAL = {
    "region": "53.5,31.5,54.5,32.5",
    "resolution": 0.05,
    "month": "1,khordad,annual",
    "height": "10,100,150",
    "diffuse": "erbs",
}
CASES = [
    {"region": None, "resolution": 0.5},
    {"grid": LINE, "roads": LINE},
    {"mount": "tracker", "shading": True},
    {"tilt": "optimal", "sky": "klein", "angstrom": "fao56", "units": "MJ"},
    {
        "tilt": "terrain",
        "dem": raster(900, 1500, "z"),
        "angstrom": "moini2010",
        "module": "pvgis5",
        "losses": 14,
    },
    {"add_wind_stations": MAST, **ATLAS, "turbine": "v47", "azimuth": 150, "tilt": 45, "angstrom": "zones"},
    {
        "wind_model": "stations",
        "shear": "power:0.2",
        "albedo": np.linspace(0.2, 0.6, 12),
        "calendar": "jalali",
    },
]

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    costs = {"road_usd_km": 407_000, "min_spur_mw": 68} | dict.fromkeys(sys.argv[2:], 0)
    built = [geosolar.build_map(layers="all", costs=costs, **USUAL | case).compute() for case in CASES]
    np.savez(sys.argv[1], **{f"{name} {n}": one[name] for n, one in enumerate(built) for name in one})
