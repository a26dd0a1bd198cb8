"""Masts correct the map: what they measured, less what the map says there without them, is kriged."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.periods import GREGORIAN
from geosolar.physics.kriging.residuals import Correlation, Residuals
from geosolar.physics.wind import mcp, pattern, sampling, shear
from geosolar.resource.cells import Cells, Ground
from geosolar.resource.fields import by_month
from geosolar.resource.wind_fields import MONTH_SHARES, SLOWEST, WindFields, weibull_of
from geosolar.resource.wind_land import WindLand, coefficients, profile_error
from geosolar.resource.winds import Correction, MonthWind
from geosolar.stations import tables
from geosolar.stations.wind_climate import drift_errors

MAST_HEIGHT = 20.0  # metres; a station that reaches this is a mast
ANEMOMETER_ERROR = 0.02  # of ln speed, assumed for calibration and mounting
MAX_SHEAR_GAP = 0.2  # by which a mast's shear exponent may differ from the map's, above its top


@dataclass(frozen=True)
class _Level:
    """The gaps between one level of a mast and the map. Monthly arrays are NaN where not measured."""

    height: float
    gap: float  # in the year's ln speed
    error: float  # of that
    map_error: float
    season_gaps: Array
    season_errors: Array
    pattern_gaps: Array


class Masts:
    def __init__(self, fields: WindFields, table: pd.DataFrame) -> None:
        self._season_error, stations = fields.season_error, tables.places(table)
        months = [GREGORIAN[month] for month in fields.surface.months]
        cells = Cells(Ground.of_points(stations["lat"], stations["lon"]), fields.rasters, months)
        self._positions, self._levels = cells.positions, [list[_Level]() for _ in stations.index]
        for height, rows in table.groupby("height_m"):
            for mast, level in self._compare(fields, cells, float(height), rows, stations).items():
                self._levels[mast].append(level)
        land = cells.once(WindLand, fields.settings)
        regional, detail = np.mean(land.regional_error**2), np.mean(land.detail_error**2)
        ranges = coefficients()["error_range_km"]
        share = float(regional / (regional + detail))
        self._correlation = Correlation(ranges["regional"], ranges["detail"], share)
        self._fitted: dict[float, Residuals] = {}

    @classmethod
    def of(cls, fields: WindFields) -> "Masts | None":
        """The masts among the wind stations, if there are any."""
        table = fields.table[fields.table["height_m"] > shear.REFERENCE_HEIGHT]
        table = table[(table["month"] - 1).isin(fields.surface.months)] if len(table) else table
        table = table[table.groupby("station")["height_m"].transform("max") >= MAST_HEIGHT]
        return cls(fields, table) if len(table) else None

    def _compare(
        self, fields: WindFields, cells: Cells, height: float, rows: pd.DataFrame, stations: pd.DataFrame
    ) -> dict[int, _Level]:
        measured = weibull_of(rows)
        speed = by_month(rows, stations, np.maximum(measured.moment(1), SLOWEST))
        patterns = by_month(rows, stations, pattern.log_energy_pattern_factor(measured))
        errors = by_month(rows, stations, rows["speed_error"])
        drifts = by_month(rows, stations, drift_errors(rows))
        mapped, map_errors = np.full((2, *speed.shape), np.nan)
        for month in cells.months:
            wind = MonthWind(fields, cells, GREGORIAN[month], height)
            mapped[month] = wind.speed_without_masts[:, 0]
            map_errors[month] = np.hypot(wind.level_error_without_masts, wind.jet_error)[:, 0]
            patterns[month] -= wind.pattern_without_masts(speed[month, :, None])[:, 0]
        levels = {}
        for mast in np.flatnonzero(np.isfinite(speed).any(axis=0)).tolist():
            seen = np.isfinite(speed[:, mast])
            # A table that states no error is taken to be one year's record, and its months to be sure.
            variance = np.nan_to_num(errors[seen, mast], nan=sampling.MONTH_VARIATION) ** 2 + 1e-6
            # Days count, but a month that is far less sure than the others counts for less.
            shares = MONTH_SHARES[seen] * np.minimum(2 * np.median(variance) / variance, 1)
            shares /= shares.sum()
            gap = math.log((shares @ speed[seen, mast]) / (shares @ mapped[seen, mast]))
            unseen = self._season_error**2 * (1 / seen.sum() - 1 / 12)
            sampled = mcp.error_of_year(np.sqrt(variance), drifts[seen, mast], shares) ** 2
            levels[mast] = _Level(
                height,
                gap,
                math.sqrt(sampled + unseen + ANEMOMETER_ERROR**2),
                float(map_errors[seen, mast].mean()),
                np.log(speed[:, mast] / mapped[:, mast]) - gap,
                np.nan_to_num(errors[:, mast], nan=ANEMOMETER_ERROR),
                patterns[:, mast],
            )
        return levels

    def _at(self, height: float, levels: list[_Level]) -> tuple[Array, Array]:
        """One mast's residuals at `height`, and their noise: the year, then monthly speed, pattern, variance.

        A residual beyond what both errors explain shows that the map is worse there than it says. Its
        variance is widened to match, so that a sound mast prevails and a short record does not.
        """
        logs, gaps = np.log([level.height for level in levels]), [level.gap for level in levels]
        nearest = levels[int(np.argmin(np.abs(logs - math.log(height))))]
        gap, top = float(np.interp(math.log(height), logs, gaps)), levels[-1].height
        beyond = profile_error(top, max(height, top))
        if height > top and logs[-1] - logs[0] > 0.2:  # the measured shear goes on, and halves that error
            slope = np.clip(np.polyfit(logs, gaps, 1)[0], -MAX_SHEAR_GAP, MAX_SHEAR_GAP)
            gap, beyond = gap + slope * math.log(height / top), beyond / 2
        # Below its lowest level the residual fades, for the mast is among the stations at 10 m already.
        weight = shear.upper_weight(height, levels[0].height)
        own = nearest.error**2 + beyond**2
        noise = own / max(nearest.map_error**2, gap**2 - own)
        noise += (1 - weight) ** 2
        seen = np.isfinite(nearest.season_gaps)
        season = np.nan_to_num(nearest.season_gaps)
        prior = self._season_error**2 + (2 * season) ** 2 + ANEMOMETER_ERROR**2
        season_noise = np.where(seen, nearest.season_errors**2 / prior + 1e-4, 1e6)
        patterns = np.where(seen, nearest.pattern_gaps, np.nanmean(nearest.pattern_gaps))
        left = prior * season_noise / (1 + season_noise)
        values = weight * np.concatenate([[gap], season, patterns, left])
        return values, np.concatenate([[noise], season_noise, np.full(24, noise)])

    def correction(self, cells: Cells, height: float) -> Correction | None:
        if height <= shear.REFERENCE_HEIGHT:
            return None
        if height not in self._fitted:
            values, noise = np.stack([self._at(height, levels) for levels in self._levels], axis=-1)
            self._fitted[height] = Residuals(self._positions, self._correlation, values, noise)
        wanted = np.concatenate([[0], *(start + cells.months for start in (1, 13, 25))])
        predicted = cells.unpacked(self._fitted[height].predict(cells.positions, wanted))
        level, (season, patterns, variance) = predicted[0], np.split(predicted[1:-1], 3)
        unexplained, variance = np.maximum(predicted[-1], 0), np.maximum(variance, 0)
        return Correction(level, unexplained, level + season, patterns, variance)
