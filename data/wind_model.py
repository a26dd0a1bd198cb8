"""Fit the wind model to the Global Wind Atlas, and bundle its coefficients and their result.

    python data/wind_model.py SOURCES

The bundled rasters are computed from the bundled land and the coefficients alone. Nothing of the atlas ships.
"""

import json
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import base_layers
import numpy as np
import rasterio
import shapely
import wind_terms
from flows import Flows, summer_wind
from relief import BLOCK, Terrain
from scipy import ndimage, optimize, special
from wind_terms import Terms

import geosolar
from geosolar.bundled import FOLDER
from geosolar.land import base
from geosolar.land.grid import Grid, km_per_degree
from geosolar.land.rasters import BundledRaster
from geosolar.physics.wind.shear import Shear, terrain_effect
from geosolar.reading.roles import SECTORS
from geosolar.resource.wind_fields import unexplained, weibull_of
from geosolar.resource.wind_land import LIKELY_GAP, coefficients

COEFFICIENTS = FOLDER / "wind_model.toml"
COVER = {"forest": (1, 2, 3, 4, 5, 8, 9), "crops": (12, 14), "barren": (16,), "water": (0,)}
RIDGE = 30.0  # the penalty on each standardised coefficient, as a number of cells
ABROAD = 0.3  # the weight of a cell outside Iran
USUAL_SPEED = 6.0  # m/s; a cell weighs as the square of its speed over this: users care for windy land
HELD_OUT_DEGREES = 3
STEP = 0.004  # of the bundled rasters' values, which are logarithms or their errors
Weights = dict[str, float]


def outline() -> shapely.Geometry:
    """Iran as Natural Earth draws it, so that mending the coast around a town does not move the fit."""
    return base.vector("iran_as_published").geometry.iloc[0]


def weighted(terms: Terms, weights: Weights) -> np.ndarray:
    return weights.get("constant", 0.0) + sum(weights[name] * term for name, term in terms.items())


def terrain_of(heights: np.ndarray, north: float) -> Terrain:
    down, across = km_per_degree(north - (np.arange(len(heights))[:, None] + 0.5) / 120)
    return Terrain(heights, (down / 120, across / 120))


def fit_error(terms: Terms, residuals: np.ndarray) -> Weights:
    """The most likely ln of the residuals' standard deviation, as a line in the terms."""
    design = np.column_stack([np.ones(len(residuals)), *terms.values()])
    best = optimize.minimize(
        lambda b: np.mean(design @ b + residuals**2 * np.exp(-2 * design @ b) / 2),
        np.r_[np.log(residuals.std()), np.zeros(len(terms))],
        tol=1e-9,
    )
    return dict(zip(["constant", *terms], best.x, strict=True))


class Land:
    """The wind model's terms over the bundled terrain."""

    def __init__(self) -> None:
        self.pixels = base.raster("elevation")
        self.grid = Grid.covering(self.pixels.bounds, BLOCK / 120)
        self.terrain = terrain = terrain_of(self.pixels.values, self.pixels.bounds[3])
        classes, fine = base.raster("land_cover"), Grid.covering(self.pixels.bounds, 1 / 120)
        classes = terrain.blocks(classes.pick(fine.lat, fine.lon))
        cover = {name: np.isin(classes, codes).mean(axis=(1, 3)) for name, codes in COVER.items()}
        rain, temperature = (  # smoothed, so that the corners of their 0.25° cells do not show
            np.stack([terrain.smooth(x, 10) for x in base.raster(name).sample(self.grid.lat, self.grid.lon)])
            for name in ("precipitation", "sea_level_temperature")
        )
        self.water = terrain.smooth(cover["water"], 15)
        flows = Flows(
            terrain, temperature.astype(float), summer_wind(geosolar.station_table("wind"), self.grid)
        )
        self.gap, direction = flows.gaps(self.grid.mask(outline()))
        self.gaps = BundledRaster(np.stack([self.gap, *direction], dtype=np.float32), self.grid.transform)
        self.terms = {
            "regional": wind_terms.regional_terms(terrain, cover, rain.astype(float), flows),
            "detail": wind_terms.detail_terms(terrain),
            "flow_detail": wind_terms.flow_detail_terms(flows, self.gap),
            "regional_error": wind_terms.error_terms(terrain),
            "detail_error": wind_terms.detail_error_terms(terrain),
        }

    def regional(self, weights: dict[str, Weights]) -> BundledRaster:
        """The regional raster: ln speed, its standard error, that of the detail, and the share of water."""
        speed, *errors = (
            weighted(self.terms[part], weights[part])
            for part in ("regional", "regional_error", "detail_error")
        )
        return BundledRaster(
            np.stack([speed, *np.exp(errors), self.water], dtype=np.float32), self.grid.transform
        )

    def detail(self, weights: dict[str, Weights]) -> BundledRaster:
        """The detail raster: ln of the speed over the regional speed."""
        detail = sum(weighted(self.terms[part], weights[part]) for part in ("detail", "flow_detail"))
        return BundledRaster(detail.astype(np.float32), self.pixels.transform)


@dataclass
class Country:
    """The atlas at 30″ over one country, for the detail."""

    path: Path

    def __post_init__(self) -> None:
        with rasterio.open(self.path) as file:
            speed, cell_mean, heights = file.read()
            self.terrain, self.known = terrain_of(heights, file.bounds.top), np.isfinite(speed)
            self.lon, self.lat = map(np.array, file.xy(*np.nonzero(self.known)))
        # Its 0.25° cells are centred on the corners of every 30th pixel, from the first.
        centres = np.pad(cell_mean, (0, 1), "edge")[::30, ::30]
        between = ndimage.map_coordinates(centres, (np.indices(speed.shape) + 0.5) / 30, order=1)
        self.speed, self.cell_mean, self.coarse = (
            x[self.known].astype(float) for x in (speed, cell_mean, between)
        )

    @cached_property
    def terms(self) -> Terms:
        return {name: term[self.known] for name, term in wind_terms.detail_terms(self.terrain).items()}

    def estimate(self, weights: Weights) -> np.ndarray:
        return self.coarse * np.exp(weighted(self.terms, weights))


def fit_detail(countries: list[Country]) -> Weights:
    """The detail's weights by least squares, with each country counting the same."""
    design = np.vstack([np.column_stack(list(c.terms.values())) / len(c.speed) ** 0.5 for c in countries])
    target = np.concatenate([np.log(c.speed / c.coarse) / len(c.speed) ** 0.5 for c in countries])
    return dict(zip(countries[0].terms, np.linalg.lstsq(design, target)[0], strict=True))


class FlowDetail:
    """What the terrain's detail misses in the countries' cells that lie within the bundled land."""

    def __init__(self, countries: list[Country], land: Land, detail: Weights) -> None:
        cells = np.hstack([[c.lat, c.lon, c.speed, c.estimate(detail)] for c in countries])
        within = shapely.contains_xy(shapely.box(*land.grid.bounds).buffer(-0.1), cells[1], cells[0])
        self.lat, self.lon, self.speed, self.before = cells[:, within]
        self.terms = {
            name: BundledRaster(term.astype(np.float32), land.pixels.transform).sample(self.lat, self.lon)
            for name, term in land.terms["flow_detail"].items()
        }

    def fit(self, used: np.ndarray | slice = slice(None)) -> Weights:
        design, missed = np.column_stack(list(self.terms.values())), np.log(self.speed / self.before)
        return dict(
            zip(self.terms, np.linalg.lstsq(design[used].astype(float), missed[used])[0], strict=True)
        )


def fit_jet_error(residuals: np.ndarray, error: np.ndarray, gap: np.ndarray) -> float:
    """The most likely u, where the misses upward in likely gaps have the variance error² + u² gap."""
    upward = (residuals > 0) & (gap > LIKELY_GAP)

    def unlikelihood(u: float) -> float:
        variance = (error**2 + u**2 * gap)[upward]
        return np.mean(np.log(variance) + residuals[upward] ** 2 / variance)

    return float(optimize.minimize_scalar(unlikelihood, bounds=(0, 1)).x)


def fit_steadiness(land: Land) -> float:
    """The von Mises concentration of the wind about the flow, from the stations that stand in gaps."""
    table = geosolar.station_table("wind").dropna(subset=list(SECTORS))
    gap, south, east = land.gaps.sample(table["lat"].to_numpy(), table["lon"].to_numpy())
    cosines = np.cos(np.radians(30 * np.arange(12)) - np.arctan2(-east, south)[:, None])
    along = (table[list(SECTORS)].to_numpy() * cosines).sum(axis=1)
    # By the energy that each month carries, for that is what a farm's layout is for.
    mean = np.average(along[gap > LIKELY_GAP], weights=weibull_of(table).moment(3)[gap > LIKELY_GAP])
    return float(optimize.brentq(lambda kappa: special.i1e(kappa) / special.i0e(kappa) - mean, 0, 50))


def correlation_range(residuals: np.ndarray, where: np.ndarray, km: float) -> float:
    """The distance from north to south in which residuals' correlation falls to 1/e, on rows `km` apart."""
    grid = np.full(where.shape, np.nan)
    grid[where] = residuals - residuals.mean()
    correlations = [1, *(np.nanmean(grid[lag:] * grid[:-lag]) / residuals.var() for lag in range(1, 20))]
    return km * float(np.interp(-1 / np.e, -np.minimum.accumulate(correlations), np.arange(20)))


def fit_detail_error(countries: list[Country]) -> tuple[Weights, float]:
    """The size and the range of the detail's error, from each country under the weights of the other."""
    residuals = [
        np.log(c.speed / c.estimate(fit_detail([o for o in countries if o is not c]))) for c in countries
    ]
    reach = np.mean(
        [correlation_range(r, c.known, 111 / 120) for r, c in zip(residuals, countries, strict=True)]
    )
    terms = [
        {
            name: c.terrain.refined(term)[c.known]
            for name, term in wind_terms.detail_error_terms(c.terrain).items()
        }
        for c in countries
    ]
    return fit_error(
        {name: np.concatenate([t[name] for t in terms]) for name in terms[0]}, np.concatenate(residuals)
    ), float(reach)


class Atlas:
    """The atlas's 0.25° cells that lie wholly within the bundled land, with the terms' means over them."""

    def __init__(self, reference: Path, land: Land) -> None:
        self.land, self.countries = (
            land,
            [Country(path) for path in sorted(reference.glob("fine_wind/*_30s.tif"))],
        )
        west, south, east, north = land.grid.bounds
        self.grid = Grid(
            0.25,
            4 * west + 0.5,
            4 * north - 0.5,
            round(4 * (east - west)) - 1,
            round(4 * (north - south)) - 1,
        )
        self.lat, self.lon = (x.ravel() for x in np.broadcast_arrays(self.grid.lat, self.grid.lon))
        with rasterio.open(reference / "wind_atlas_mean.tif") as file:
            self.speed = file.read(1)[rasterio.transform.rowcol(file.transform, self.lon, self.lat)].astype(
                float
            )
        self.iran = shapely.contains_xy(outline(), self.lon, self.lat)
        self.blocks = self.lat // HELD_OUT_DEGREES * 100 + self.lon // HELD_OUT_DEGREES
        detail_error, self.detail_km = fit_detail_error(self.countries)
        self.fixed = {"detail": fit_detail(self.countries), "detail_error": detail_error}
        self.flow_detail = FlowDetail(self.countries, land, self.fixed["detail"])
        self.fixed["flow_detail"], self.gap = self.flow_detail.fit(), self._means(land.gap)
        self.target = np.log(self.speed) - self._means(land.detail(self.fixed).values)
        self.terms, self.error_terms = (
            {name: self._means(term) for name, term in land.terms[part].items()}
            for part in ("regional", "regional_error")
        )

    def _means(self, values: np.ndarray) -> np.ndarray:
        half = len(values) // (2 * self.grid.height + 2)
        return (
            values[half:-half, half:-half]
            .reshape(self.grid.height, 2 * half, -1, 2 * half)
            .mean(axis=(1, 3))
            .ravel()
        )

    def _regional(self, used: np.ndarray) -> Weights:
        """The regional weights, by ridge regression on standardised terms. The level is Iran's."""
        design, home = np.column_stack(list(self.terms.values()))[used], self.iran[used]
        weight = np.where(home, 1, ABROAD) * (self.speed[used] / USUAL_SPEED) ** 2
        centre, level = (np.average(x[home], 0, weight[home]) for x in (design, self.target[used]))
        spread = design[home].std(axis=0)
        scaled = (design - centre) / spread
        matrix = (scaled.T * weight) @ scaled + RIDGE * np.eye(len(centre))
        slopes = np.linalg.solve(matrix, (scaled.T * weight) @ (self.target[used] - level)) / spread
        return {"constant": level - slopes @ centre, **dict(zip(self.terms, slopes, strict=True))}

    def fit(self, without: float | None = None) -> dict[str, Weights]:
        """All coefficients, from all blocks but one. Errors are fitted to blocks left out in turn."""
        used = self.blocks != without
        residuals, home = np.zeros(len(used)), used & self.iran
        for block in np.unique(self.blocks[home]):
            out = self.blocks == block
            residuals[out] = (self.target - weighted(self.terms, self._regional(used & ~out)))[out]
        plain = home & ((self.gap < LIKELY_GAP) | (residuals < 0))
        error = fit_error({name: term[plain] for name, term in self.error_terms.items()}, residuals[plain])
        errors = np.exp(weighted(self.error_terms, error))[home]
        error["typical"] = errors.mean()
        gaps = {"error": fit_jet_error(residuals[home], errors, self.gap[home])}
        gaps["steadiness"] = fit_steadiness(self.land)
        reach = correlation_range(residuals[home], home.reshape(self.grid.shape), 111 / 4)
        weights = {"regional": self._regional(used), "regional_error": error, "gaps": gaps, **self.fixed}
        weights["error_range_km"] = {"regional": reach, "detail": self.detail_km}
        return weights | {"stations": self._stations(weights, residuals, home)}

    def _stations(self, weights: dict[str, Weights], residuals: np.ndarray, home: np.ndarray) -> Weights:
        """How much of a station's residual shows in the atlas's, and how far Justus's law misses."""
        table = geosolar.station_table("wind")
        lat, lon = (table.groupby("station")[name].first().to_numpy() for name in ("lat", "lon"))
        low, high = (
            np.log(
                table.assign(u=Shear().to_height(weibull_of(table), z).moment(1))
                .groupby("station")["u"]
                .mean()
                .to_numpy()
            )
            for z in (10, 100)
        )
        regional, *_, water = self.land.regional(weights).sample(lat, lon)
        left = unexplained(
            low - terrain_effect(10) * self.land.detail(weights).sample(lat, lon), regional, water
        )
        cell = np.argmin(np.hypot(self.lat - lat[:, None], self.lon - lon[:, None]), axis=1)
        used = home[cell]
        missed = (high - np.log(self.speed[cell]))[used]
        return {
            "share": np.polyfit(left[used], residuals[cell[used]], 1)[0],
            "profile error": np.sqrt(np.mean(missed**2)) / np.log(10),
        }


def rasters(land: Land, weights: dict[str, Weights]) -> dict[str, BundledRaster]:
    """The model's rasters as they are bundled. Far from Iran the detail is left out, to halve its file."""
    detail = land.detail(weights)
    detail.values *= Grid.covering(detail.bounds, 1 / 120).mask(outline().buffer(0.75))
    return {"wind_regional": land.regional(weights), "wind_detail": detail, "wind_gaps": land.gaps}


def main(sources: Path) -> None:
    land = Land()
    lines = ["# The wind model's coefficients, which data/wind_model.py fits to the Global Wind Atlas."]
    for part, weights in Atlas(sources / "reference", land).fit().items():
        lines += [
            "",
            f"[{part}]",
            *(f"{json.dumps(name)} = {weight:.4f}" for name, weight in weights.items()),
        ]
    COEFFICIENTS.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    coefficients.cache_clear()
    for name, raster in rasters(land, coefficients()).items():
        steps = np.rint(raster.values / STEP).astype(np.int16)
        base_layers.write_raster(FOLDER / f"{name}.tif", steps, raster.transform, STEP)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
