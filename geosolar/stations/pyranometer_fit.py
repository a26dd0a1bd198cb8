"""A record of radiation with no sunshine: its quality control, and its monthly means.

With no sunshine to judge it by, each month is set against the map's, allowing for that month's weather.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.i18n import Text
from geosolar.core.periods import MONTHS
from geosolar.physics.solar.geometry import mean_day
from geosolar.stations.calendars import months_of
from geosolar.stations.locating import Station
from geosolar.stations.solar_quality import CLEARNESS_LIMITS, FULL_YEAR

# From a latitude and a longitude: the map's clearness in the twelve months, and how much, as a share of it,
# one year's month differs from that.
Usual = Callable[[float, float], tuple[Array, Array]]
RULES = ("impossible", "stuck", "scatter", "level", "outlier", "refused")  # in the order applied
STUCK_DAYS = 10
# These limits are assumptions.
LEVEL_TOLERANCE = 0.08  # of a year about the station's others, whose weather differs too
MAX_GAP = 0.2  # of a sound year from the map: four of the map's standard errors
DOUBTFUL_GAP = 0.12
MAX_SEASON = 0.3  # of winter's gap in ln GHI from summer's, as a sensor on a tilted plane shows
MAX_SCATTER, MAX_DEPARTURE = 2.5, 4.0  # of a year's months, and of one, in their standard deviations
LEAST_SPREAD = 0.04  # of a month about the map's: its course through the year is no surer
MIN_DAYS, MIN_MONTH_DAYS = 14, 7  # of a record, and of a calendar month in its table


@dataclass(frozen=True)
class Pyranometer:
    """A station's record as single days, each with its `row`, clearness `k`, the map's, and its `rule`."""

    station: Station
    days: pd.DataFrame
    refusal: Text | None

    @property
    def counts(self) -> dict[str, int]:
        """How many rows each rule dropped; under no name, how many are sound."""
        return {str(rule): n for rule, n in self.days.groupby("row")["rule"].min().value_counts().items()}

    def table(self, calendar: str = "gregorian") -> pd.DataFrame:
        """The station's rows of the table. Clearness carries a part of a month to the whole."""
        sound = self.days[self.days["rule"] == ""]
        months = sound.groupby(months_of(sound["time"], calendar))
        sums = months[["radiation", "h0"]].sum().assign(days=months.size()).query(f"days >= {MIN_MONTH_DAYS}")
        h0 = np.ravel([mean_day(self.station.lat, MONTHS[calendar][m - 1].days).h0 for m in sums.index])
        table = pd.DataFrame({**self.station.place, "month": sums.index.to_numpy()})
        days = np.nan if self.station.rows["normals"].any() else sums["days"].to_numpy()
        return table.assign(ghi=(sums["radiation"] / sums["h0"]).to_numpy() * h0, ghi_days=days)

    def months(self) -> pd.DataFrame:
        """Each month of the record: its mean GHI, the map's on those days, and the rule that dropped it."""
        days = self.days.assign(map=self.days["usual"] * self.days["h0"], name=self.station.name)
        # A month is drawn without its dropped days, unless it has no others.
        days = days[(days["rule"] == "") | (days.groupby(["year", "month"])["rule"].transform("min") != "")]
        months = days.assign(station=self.station.code).groupby(["station", "name", "year", "month"])
        means = {"ghi": ("radiation", "mean"), "map": ("map", "mean")}
        return months.agg(days=("k", "size"), **means, rule=("rule", "min")).reset_index()


def against_map(months: pd.DataFrame) -> float:
    """How far the sound `months` of a pyranometer read above the map, as a share of it."""
    sound = months[months["rule"] == ""]
    return float(sound["ghi"] @ sound["days"] / (sound["map"] @ sound["days"]) - 1)


def screen(station: Station, usual: Usual) -> Pyranometer:
    """Drop impossible and stuck values, bad years and bad months, and refuse a record with too few left."""
    rows = station.rows.dropna(subset="radiation")
    rows = rows.assign(k=rows["radiation"] / rows["h0"], row=rows.index, rule="")
    low, high = np.where(rows[["days"]] > 1, CLEARNESS_LIMITS["monthly"], CLEARNESS_LIMITS["daily"]).T
    rows.loc[(rows["k"] < low) | (rows["k"] > high), "rule"] = "impossible"
    rows.loc[(rows["rule"] == "") & _stuck(rows), "rule"] = "stuck"
    days = rows.loc[rows.index.repeat(rows["days"])].reset_index(drop=True)
    days["time"] += pd.to_timedelta(days.groupby("row").cumcount(), "D")
    month, (clearness, variation) = days["time"].dt.month, usual(station.lat, station.lon)
    days = days.assign(month=month, usual=clearness[month - 1], variation=variation[month - 1])
    days["year"] = days["time"].dt.year
    refusal = _judge(days) if (days["rule"] == "").any() else None
    sound = days[days["rule"] == ""]
    if not refusal and (len(sound) < max(MIN_DAYS, len(days) / 2)):
        message = "only {kept:,} of its {total:,} days are sound, and a fit needs half, and {least} at least"
        refusal = Text(message, kept=len(sound), total=len(days), least=MIN_DAYS)
    if refusal:
        days.loc[sound.index, "rule"] = "refused"
    return Pyranometer(station, days, refusal)


def _stuck(rows: pd.DataFrame) -> pd.Series:
    """The days of a long run of one value; but a month that is filled with its own mean is no such run."""
    runs = rows.groupby((rows["radiation"] != rows["radiation"].shift()).cumsum())["time"]
    first, last = runs.transform("first"), runs.transform("last")
    one_month = first.dt.is_month_start & last.dt.is_month_end & (first.dt.month == last.dt.month)
    return (runs.transform("size") >= STUCK_DAYS) & ~one_month


def _tilted(days: pd.DataFrame) -> bool:
    """Whether winter reads far above or below summer. Its brightest days count, impossible as they are."""
    lit = days[days["k"].between(0.01, 1.5)]
    months = lit.groupby(["year", "month"])[["k", "usual"]].mean()
    gap = np.log(months["k"] / months["usual"])
    winter, summer = (gap[gap.index.isin(numbers, level="month")] for numbers in ((11, 12, 1), (5, 6, 7)))
    return min(len(winter), len(summer)) > 1 and abs(winter.median() - summer.median()) > MAX_SEASON


def _judge(days: pd.DataFrame) -> Text | None:
    """Give the days of bad years and months their rule, and say why the whole record is bad, if it is."""
    groups = days[days["rule"] == ""].groupby(["year", "month"])
    means = groups[["k", "usual", "variation"]].mean()
    gap = np.log(means["k"] / means["usual"])
    weight = 1 / (LEAST_SPREAD**2 + means["variation"] ** 2 * 30 / groups.size())

    def by_year(values: pd.Series) -> pd.Series:
        return values.groupby(level="year").transform("sum")

    # The median keeps a few bad months from moving their year's level.
    odd = (gap - gap.groupby(level="year").transform("median")).abs() * weight**0.5 > MAX_DEPARTURE
    counted = weight.where(~odd | (by_year(~odd) == 0), 0)
    level, count = by_year(gap * counted) / by_year(counted), by_year(weight > 0)
    departures = np.minimum((gap - level) ** 2 * weight, MAX_DEPARTURE**2)
    scattered = by_year(departures) > MAX_SCATTER**2 * count
    # A year of few months may be further off by its weather alone.
    slack = 2 * by_year(counted) ** -0.5 * (1 - count / 12)
    far = np.abs(np.expm1(level)) > MAX_GAP + slack
    steady = ~scattered & ~far
    agrees = steady & (
        (level - level[steady].quantile(interpolation="nearest")).abs() <= LEVEL_TOLERANCE + slack
    )
    rules = pd.Series(np.select([scattered, ~agrees, odd], ["scatter", "level", "outlier"], ""), gap.index)
    of_days = rules.reindex(pd.MultiIndex.from_frame(days[["year", "month"]])).to_numpy()
    days["rule"] = days["rule"].mask(days["rule"] == "", of_days)

    if np.ptp(level) < 2 * MAX_GAP and (_tilted(days) or scattered.mean() > 0.9):
        return Text("its months do not follow the seasons; check the dates, and that the sensor lies level")
    years = (
        pd.DataFrame({"level": np.expm1(level), "good": agrees, "count": count}).groupby(level="year").first()
    )
    full = years[years["count"] >= FULL_YEAR]
    if len(full) > 1 and full["good"].mean() <= 0.5 and np.ptp(full["level"]) > LEVEL_TOLERANCE:
        return Text(
            "only {good} of {judged} years are steady and agree; they read from {low:+.0%} to {high:+.0%} "
            "against the map",
            good=int(full["good"].sum()),
            judged=len(full),
            low=full["level"].min(),
            high=full["level"].max(),
        )
    if far.mean() > 0.5:
        message = "it reads {gap:+.0%} against the map; check the unit, the position and the calibration"
        return Text(message, gap=np.expm1(level.median()))
    return None
