"""What the tests share: running the command, the outside data, and makers of synthetic inputs."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio

from geosolar.physics.solar import geometry

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "data" / "published"
SOURCES = Path(os.environ.get("GEOSOLAR_SOURCES", ROOT.parent / "shared"))
RECORDS, REFERENCE = SOURCES / "records", SOURCES / "reference"
needs_records = pytest.mark.skipif(
    not RECORDS.is_dir(), reason="the observation records may not be redistributed; see data/README.md"
)
COMMAND = [sys.executable, "-m", "geosolar"]
COARSE = ("--resolution", "0.25", "--no-pictures", "--quiet")


def needs_environment(python, package):
    """Skip where a peer's own environment is missing, unless all tests are asked for."""
    return pytest.mark.skipif(
        not python.exists() and not os.environ.get("GEOSOLAR_ALL_TESTS"),
        reason=f"{package} has no environment here; `GEOSOLAR_ALL_TESTS=1 make test` makes one",
    )


def run(*arguments, ok=True, **keywords):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **keywords)
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stderr
    return done


def contents(folder):
    """The bytes of each file, but for the lock, which Windows removes and other systems leave."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".geosolar.lock")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def link(path, target):
    """Give a file a second name. On Windows only an administrator may make a symbolic link."""
    (path.hardlink_to if os.name == "nt" else path.symlink_to)(target)


def value_at(path, lat, lon):
    with rasterio.open(path) as file:
        return float(next(file.sample([(lon, lat)]))[0])


def write_raster(path, values, bounds, crs="EPSG:4326", nodata=None):
    height, width = values.shape
    west, south, east, north = bounds
    transform = rasterio.Affine((east - west) / width, 0, west, 0, (south - north) / height, north)
    with rasterio.open(path, "w", "GTiff", width, height, 1, crs, transform, values.dtype, nodata) as file:
        file.write(values, 1)
    return path


def solar_days(a=0.28, b=0.47, lat=32.0, years=4, sunny=(2.5, 1.2), noise=0.03, seed=1):
    """Synthetic daily records whose sunshine fraction has a beta distribution."""
    random = np.random.default_rng(seed)
    dates = pd.date_range("2011-01-01", f"{2010 + years}-12-31")
    day = dates.day_of_year.to_numpy()
    s = random.beta(*sunny, len(dates))
    clearness = np.maximum(a + b * s + random.normal(0, noise, len(dates)), 0.03)
    return pd.DataFrame(
        {
            "date": dates.strftime("%Y-%m-%d"),
            "sunshine": (s * geometry.day_length(lat, day)).round(1),
            "radiation": (3.6 * clearness * geometry.extraterrestrial(lat, day)).round(2),
        }
    )


def wind_reports(k=2.0, c=6.0, calm=0.0, years=3, step="3h", seed=2):
    """Synthetic reports."""
    random = np.random.default_rng(seed)
    times = pd.date_range("2011-01-01", f"{2011 + years}-01-01", freq=step, inclusive="left")
    speed = c * random.weibull(k, len(times)) * (random.random(len(times)) >= calm)
    direction = (random.normal(330, 20, len(times)) % 360).round(-1)
    return pd.DataFrame({"time": times, "speed_ms": speed.round(2), "direction": direction})


def monthly_rows(places, **columns):
    """A station table with the same values in every month, from (station, lat, lon) triples."""
    stations = pd.DataFrame(places, columns=["station", "lat", "lon"]).assign(**columns)
    return stations.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")


def saved(table, path, **keywords):
    table.to_csv(path, index=False, **keywords)
    return path
