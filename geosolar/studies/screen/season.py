"""The layers that a screening computes, and the months whose output ranks the land."""

from dataclasses import dataclass

import numpy as np

from geosolar.core.arrays import Array
from geosolar.core.periods import YEAR, Period
from geosolar.maps.layers import LAYERS, Layer

LEVELS = ("p50", "p90")
OUTPUT = {"solar": "pvout", "wind": "capacity_factor"}
NAMES = (*LEVELS, "elevation", "slope", "season p50", "season p90")


def layers_for(technology: str) -> list[Layer]:
    median = "pvout" if technology == "solar" else "capacity_factor_p50"
    unknown = ("capacity_factor_p10", "gap_wind") if technology == "wind" else ()
    return [LAYERS[name] for name in (median, f"{OUTPUT[technology]}_p90", "elevation", "slope", *unknown)]


@dataclass(frozen=True)
class Season:
    """The months of `--month`; none for the whole year."""

    months: tuple[Period, ...]

    @classmethod
    def of(cls, periods: tuple[Period, ...]) -> "Season":
        months = tuple(period for period in periods if period != YEAR)
        return cls(months if len({day for month in months for day in month.days}) < len(YEAR.days) else ())

    @property
    def periods(self) -> tuple[Period, ...]:
        return YEAR, *self.months

    @property
    def share(self) -> float:
        """The share of the year."""
        return sum(len(month.days) for month in self.months) / len(YEAR.days) or 1.0

    def named(self, values: Array) -> dict[str, Array]:
        """The bands of `layers_for` in `periods`, by the `NAMES`; for wind also `p10` and `gap`.

        Without months, the season is the year.
        """
        count = len(LEVELS) * len(self.periods)
        (elevation, slope, *unknown), outputs = values[count:], values[:count]
        outputs = outputs.reshape(len(LEVELS), len(self.periods), *values.shape[1:])
        days = np.array([len(month.days) for month in self.months], dtype=values.dtype)
        seasons = np.tensordot(days / days.sum(), outputs[:, 1:], (0, 1)) if self.months else outputs[:, 0]
        named = dict(zip(NAMES, [*outputs[:, 0], elevation, slope, *seasons], strict=True))
        return named | ({"p10": unknown[0], "gap": unknown[-1]} if unknown else {})
