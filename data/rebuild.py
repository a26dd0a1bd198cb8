"""Rebuild everything in `geosolar/bundled/`.

    python data/rebuild.py SOURCES

SOURCES holds `records/`, `reference/` and `base-layers/`, as data/README.md describes.
"""

import sys
import warnings
from pathlib import Path

import base_layers
import covariances
import dust
import geopandas as gpd
import numpy as np
import pandas as pd
import pyranometers
import shapely
import weather
import weather_records
import wind_model
import zone_rule
from rasterio import features
from scipy import ndimage

import geosolar
from geosolar.api.options import Options
from geosolar.api.request import Request
from geosolar.bundled import FOLDER
from geosolar.core.files import write_csv
from geosolar.core.periods import YEAR
from geosolar.land import base, pixels
from geosolar.land.grid import Grid, Places
from geosolar.land.vectors import polygonal
from geosolar.maps.bands import Band, evaluate
from geosolar.physics.solar import diffuse
from geosolar.physics.weather import clouds
from geosolar.physics.wind import pattern, sampling
from geosolar.plant import pv, yield_errors
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.pyranometers import RANGE_KM, SEASON_ERROR
from geosolar.resource.wind_fields import weibull_of
from geosolar.stations.solar_fit import SolarFit

COEFFICIENTS = ["a", "b", "a_se", "b_se", "seasonal_error", "radiation_values"]
RADIATION_YEARS = "2005-2018"  # before 2005, about three in four monthly values fail quality control


def fit_radiation(records: Path) -> SolarFit:
    months, positions = records / "monthly_1959_2018.csv", records / "monthly_stations.csv"
    return geosolar.fit_solar(months, positions=positions, years=RADIATION_YEARS)


def solar_table(records: Path) -> pd.DataFrame:
    """The solar stations: sunshine from the 1991-2020 normals, a and b from monthly radiation records."""
    sunshine = geosolar.fit_solar(records / "normals_1991_2020.csv").table.loc[:, :"sunshine_fraction"]
    lines = fit_radiation(records).table.dropna(subset="a")
    only_lines = lines[~lines["station"].isin(sunshine["station"])].loc[:, :"month"]
    table = pd.concat([sunshine, only_lines]).join(
        lines.groupby("station")[COEFFICIENTS].first(), on="station"
    )
    table["name"] = table["name"].str.replace("_", " ")
    return table.sort_values(["station", "month"]).round(4)


def wind_table(records: Path) -> pd.DataFrame:
    """The wind stations, named as in the normals, whose spelling is more usual than the SYNOP list's."""
    reports, positions = records / "synop_3hourly_2000_2024.parquet", records / "synop_stations.csv"
    table = geosolar.fit_wind(
        reports, positions=positions, years="{}-{}".format(*weather_records.WIND_YEARS)
    ).table
    names = pd.read_csv(records / "normals_1991_2020.csv", dtype=str).groupby("wmo_id")["name"].first()
    table["name"] = table["station"].map(names).fillna(table["name"].str.title()).str.replace("_", " ")
    fitted = table.drop(columns=["mean_speed", "air_density", "wpd", "speed_error"])
    return fitted.round(4).round({name: 3 for name in fitted if name.startswith("dir_")})


def climate_zones() -> None:
    """Write the climate zones: classified at 2′, smoothed over some 20 km, with no patch under 5,000 km²."""
    scenario = Request.read(Options()).scenario
    grid = Grid.covering((43.5, 24.5, 64, 40.5), 1 / 30)
    centres = Ground(Places(grid.lat, grid.lon), np.ones(grid.shape, dtype=bool))
    sunshine, koppen = evaluate(
        scenario, Cells(centres, {}), [Band("sunshine_fraction", YEAR), Band("koppen")]
    )
    fine = Grid.covering(grid.bounds, 1 / 120)
    koppen, sunshine = (np.kron(values, np.ones((4, 4), dtype=np.float32)) for values in (koppen, sunshine))
    # The southern lowlands are the land below 1,000 m that is joined to the Persian Gulf.
    low = base.raster("elevation").sample(fine.lat, fine.lon) < 1000
    basins = ndimage.label(low & fine.mask(base.iran().buffer(0.3)))[0]
    south = ndimage.binary_dilation(
        basins == basins.flat[np.argmin(np.hypot(fine.lat - 30.4, fine.lon - 48.5))], iterations=10
    )
    classes = zone_rule.classify(koppen, sunshine, south, smoothing=20)
    near = fine.mask(base.iran().buffer(0.05))
    classes = features.sieve(classes, 7000, mask=near)
    base_layers.write_raster(FOLDER / "climate_zone.tif", classes, fine.transform)

    patches = [
        (shapely.geometry.shape(s), int(zone))
        for s, zone in features.shapes(classes, transform=fine.transform)
    ]
    frame = gpd.GeoDataFrame(patches, columns=["geometry", "zone"], crs="EPSG:4326")
    # Every corner of the staircase must be a vertex of both neighbours before they are simplified together.
    frame.geometry = shapely.set_precision(frame.segmentize(fine.resolution * 1.001).geometry.values, 1e-6)
    frame.geometry = shapely.coverage_simplify(frame.geometry.values, 0.025)
    frame = frame.dissolve("zone", as_index=False)
    frame.geometry = [polygonal(shape) for shape in frame.intersection(base.iran())]
    base_layers.write_vectors(FOLDER / "zones.gpkg", {"zones": frame})


def zone_lines(records: Path) -> pd.DataFrame:
    lines = fit_radiation(records).coefficients.query("scope == 'zone'").rename(columns={"name": "zone"})
    return lines.drop(columns=["scope", "station"]).round(4)


def shape_law() -> tuple[float, float]:
    """The exponent and the factor of k against the mean speed, for a plain Weibull in each station-month."""
    winds = weibull_of(geosolar.station_table("wind"))
    mean = winds.moment(1)
    plain = pattern.weibull_with(mean, pattern.log_energy_pattern_factor(winds), np.zeros_like(mean))
    exponent, level = np.polyfit(np.log(mean), np.log(plain.k), 1)
    return exponent, np.exp(level)


def month_variation(records: Path) -> tuple[float, float]:
    """The interannual spread of a month's ln speed, and the correlation between the months of a year.

    Only months with over 200 reports count.
    """
    reports = pd.read_parquet(
        records / "synop_3hourly_2000_2024.parquet", columns=["wmo", "time_utc", "wind_speed_ms"]
    )
    time = reports["time_utc"].dt
    used = time.year.between(*weather_records.WIND_YEARS) & (reports["wind_speed_ms"] < 25)
    months = (
        reports["wind_speed_ms"]
        .where(used)
        .groupby([reports["wmo"], time.month, time.year])
        .agg(["mean", "count"])
    )
    means = months["mean"][(months["count"] > 200) & (months["mean"] > 0)]
    years = np.log(means).unstack(level=1).dropna()
    changes = years.groupby(level=0).diff().dropna()
    ratio = (changes.mean(axis=1) ** 2).groupby(level=0).mean() / (changes**2).mean(axis=1).groupby(
        level=0
    ).mean()
    return float(np.log(means).groupby(level=[0, 1]).std().median()), float((12 * ratio.median() - 1) / 11)


def constants(sources: Path) -> dict[str, tuple[float, float, float]]:
    """Each fitted number in the code: its value there, its value from the data, and the rounding."""
    records = sources / "records"
    normals = pd.read_csv(records / "normals_1991_2020.csv")
    dust_terms = dust.fit(sources / "reference")[0]
    exponent, factor = shape_law()
    variation, correlation = month_variation(records)
    return {
        "pattern.SHAPE_LAW[0]": (pattern.SHAPE_LAW[0], factor, 0.005),
        "pattern.SHAPE_LAW[1]": (pattern.SHAPE_LAW[1], exponent, 0.005),
        "sampling.MONTH_VARIATION": (sampling.MONTH_VARIATION, variation, 0.001),
        "sampling.MONTH_CORRELATION": (sampling.MONTH_CORRELATION, correlation, 0.005),
        **{f"diffuse.DUST[{i}]": (diffuse.DUST[i], fitted, 0.001) for i, fitted in enumerate(dust_terms)},
        **{
            f"clouds.{name}": (getattr(clouds, name), fitted, 0.01)
            for name, fitted in weather.cloud_constants(records).items()
        },
        "yield_errors.SUNSHINE_VARIATION": (
            yield_errors.SUNSHINE_VARIATION,
            weather.sunshine_variation(records),
            0.001,
        ),
        "pyranometers.RANGE_KM": (RANGE_KM, pyranometers.error_range(), 5),
        "pyranometers.SEASON_ERROR": (SEASON_ERROR, pyranometers.season_error(), 0.001),
        "pv.DAILY_RANGE": (pv.DAILY_RANGE, (normals["tmax_c"] - normals["tmin_c"]).mean(), 0.05),
        "pv.MODULE_WIND": (pv.MODULE_WIND, normals["wind_ms"].mean() * (2 / 10) ** (1 / 7), 0.05),
    }


def forget_rasters() -> None:
    pixels._read.cache_clear()
    base.raster.cache_clear()


def main(sources: Path) -> None:
    warnings.simplefilter("ignore", geosolar.GeosolarWarning)  # `geosolar fit` shows them
    records = sources / "records"
    for cut in (base_layers.rasters, base_layers.vectors, base_layers.cities):
        cut(sources / "base-layers", FOLDER)
    dust.write_land()
    moini = pd.read_csv(Path(__file__).parent / "published" / "moini2010_stations.csv")
    write_csv(
        FOLDER / "moini2010_stations.csv",
        moini[~moini["doubt"].fillna("").str.startswith("b:")].drop(columns="doubt"),
    )
    write_csv(FOLDER / "wind_stations.csv", wind_table(records))
    write_csv(FOLDER / "solar_stations.csv", solar_table(records))
    climate_zones()
    forget_rasters()
    write_csv(FOLDER / "zone_angstrom.csv", zone_lines(records))
    wind_model.main(sources)
    forget_rasters()
    covariances.main()
    weather.main(sources)
    for name, (coded, fitted, rounding) in constants(sources).items():
        if abs(coded - fitted) > rounding:
            sys.exit(f"{name} is {coded} in the code, but the data give {fitted:.4f}. Correct it.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
