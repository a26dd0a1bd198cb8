"""The plots in reports. Each panel is a picture of its own, as wide as a phone or half a sheet of A4."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.text import Text as Label
from matplotlib.ticker import Formatter, MaxNLocator
from PIL import Image

from geosolar.core.arrays import Array
from geosolar.core.i18n import Text, in_digits_of
from geosolar.core.periods import BY_KEY
from geosolar.land import base
from geosolar.output.columns import MONTH_AXIS, WORDS, period_name
from geosolar.reading.roles import SECTORS

BLUE, RED, GREY = "#1f5f8b", "#c8553d", "#aab2ba"
WIDTH = 3.75  # inches
SMALLEST = 7.5  # points: over 9 px where a panel is 330 px wide
_PIXELS = 750  # across


class _InDigits(Formatter):
    """Another formatter's labels in the digits of a language."""

    def __init__(self, formatter: Formatter, lang: str) -> None:
        self.formatter, self.lang = formatter, lang

    def __call__(self, x: float, pos: int | None = None) -> str:
        return in_digits_of(self.formatter(x, pos), self.lang)

    def set_locs(self, locs: Any) -> None:
        self.formatter.set_locs(locs)


def png(figure: Figure, lang: str) -> bytes:
    """The figure in the digits of `lang`, with any letters enlarged that a phone would make too small."""
    width = figure.get_figwidth()
    if lang != "en":
        for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
            axis.set_major_formatter(_InDigits(axis.get_major_formatter(), lang))
    for text in figure.findobj(Label):
        text.set_text(in_digits_of(text.get_text(), lang))
        text.set_fontsize(max(float(text.get_fontsize()), SMALLEST * width / WIDTH))
    figure.set_dpi(_PIXELS / width)
    canvas, data = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    # A palette makes the file under half the size, which counts in a report of many stations.
    pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    pixels.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(data, "PNG")
    return data.getvalue()


def new_panel(height: float = 2.7) -> tuple[Figure, Any]:
    figure = Figure((WIDTH, height), layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=SMALLEST)
    return figure, axes


def new_panels(count: int, height: float = 2.7) -> tuple[list[Figure], list[Any]]:
    panels = [new_panel(height) for _ in range(count)]
    return [figure for figure, _ in panels], [axes for _, axes in panels]


def label_axes(axes: Any, lang: str, x: Text | None, y: Text, columns: int = 1) -> None:
    """Label both axes and add the legend, which stands above the plot if it has several `columns`."""
    axes.set_xlabel(x.say(lang) if x else "", fontsize=8)
    axes.set_ylabel(y.say(lang), fontsize=8)
    if axes.get_legend_handles_labels()[0]:
        look = {"fontsize": SMALLEST, "frameon": False, "handlelength": 1.3, "columnspacing": 1}
        owner, place = (axes.figure, "outside upper center") if columns > 1 else (axes, "best")
        owner.legend(markerfirst=lang != "fa", ncols=columns, loc=place, **look)


def colour_bar(colours: Any, name: Text, lang: str) -> None:
    bar = colours.figure.colorbar(colours, pad=0.02, aspect=28)
    bar.ax.tick_params(labelsize=SMALLEST)
    bar.set_label(name.say(lang), fontsize=8)


def solar_record(
    pairs: pd.DataFrame, line: tuple[float, float] | None, lang: str, calendar: str
) -> list[Figure]:
    """Clearness against sunshine, clearness through time, and measured against estimated H by month."""
    figures, (scatter, history, *monthly) = new_panels(3 if line else 2)
    kept = pairs["rule"] == ""
    for rows, colour, name in ((pairs[~kept], GREY, Text("Dropped")), (pairs[kept], BLUE, Text("Kept"))):
        dots = {"ms": 3 if len(pairs) < 1000 else 1.5, "color": colour, "label": name.say(lang)}
        scatter.plot(rows["s"], rows["k"], ".", **dots)
        history.plot(rows["year"] + (rows["time"].dt.day_of_year - 1) / 366, rows["k"], ".", **dots)
    if line:
        scatter.plot([0, 1], [line[0], sum(line)], color=RED, label=f"{line[0]:.3f} + {line[1]:.3f} s")
        means = pairs[kept].groupby("month")[["radiation", "fitted", "fao56"]].mean()
        monthly[0].bar(means.index, means["radiation"], color=GREY, label=Text("Measured").say(lang))
        for model, colour in (("fitted", RED), ("fao56", BLUE)):
            monthly[0].plot(means[model], ".-", color=colour, label=WORDS[model].say(lang))
        monthly[0].set(xticks=range(1, 13), ylim=0)
        label_axes(monthly[0], lang, MONTH_AXIS[calendar], Text("kWh/m²/day"), columns=3)
    scatter.set(xlim=(0, 1), ylim=(0, 1))
    history.set(ylim=(0, 1), xlim=(pairs["year"].min(), pairs["year"].max() + 1))
    history.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    label_axes(scatter, lang, Text("Sunshine fraction"), Text("Clearness"))
    label_axes(history, lang, Text("Year"), Text("Clearness"))
    return figures


def pyranometer(months: pd.DataFrame, lang: str) -> Figure:
    """Each month's measured GHI over the map's, through time."""
    figure, axes = new_panel()
    kept = months["rule"] == ""
    axes.axhline(1, color=RED, lw=0.8)
    for rows, colour, name in ((months[~kept], GREY, Text("Dropped")), (months[kept], BLUE, Text("Kept"))):
        when = rows["year"] + (rows["month"] - 0.5) / 12
        axes.plot(when, rows["ghi"] / rows["map"], ".", ms=5, color=colour, label=name.say(lang))
    axes.set(xlim=(months["year"].min(), months["year"].max() + 1))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    label_axes(axes, lang, Text("Year"), Text("Measured over map"), columns=2)
    return figure


def sunshine_year(table: pd.DataFrame, lang: str, calendar: str) -> Figure:
    figure, axes = new_panel()
    months = table.pivot(index="month", columns="station", values="sunshine_fraction")
    axes.plot(months, ".-", lw=0.8, color=BLUE, alpha=0.6)
    axes.set(xticks=range(1, 13), ylim=(0, 1))
    label_axes(axes, lang, MONTH_AXIS[calendar], Text("Sunshine fraction"))
    return figure


def wind_record(histogram: pd.DataFrame, years: pd.DataFrame, trend: float, lang: str) -> list[Figure]:
    """The histogram with every fitted curve, and the yearly means with their trend."""
    figures, (speeds, *history) = new_panels(2 if len(years) > 1 else 1)
    speeds.bar(histogram["speed"], 100 * histogram["observed"], color=GREY, label=Text("Measured").say(lang))
    for method in histogram.columns.intersection(list(WORDS)).drop("station"):
        speeds.plot(histogram["speed"], 100 * histogram[method], lw=1.3, label=WORDS[method].say(lang))
    label_axes(speeds, lang, Text("Speed m/s"), Text("Share of reports %"), columns=2)
    for axes in history:
        axes.plot(years["year"], years["mean_speed"], "o-", color=BLUE, label=Text("Measured").say(lang))
        if np.isfinite(trend):
            line = trend / 10 * years["year"]
            line += (years["mean_speed"] - line).median()
            axes.plot(years["year"], line, color=RED, label=Text("Trend").say(lang))
        axes.set_ylim(0, 1.3 * years["mean_speed"].max() + 0.1)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        label_axes(axes, lang, Text("Year"), Text("Mean m/s"))
    return figures


def mast(
    table: pd.DataFrame, shear: pd.DataFrame, corrected: pd.DataFrame, lang: str, calendar: str
) -> list[Figure]:
    """Each level's monthly means, beside what was measured at the highest; and the shear, if there is any."""
    shear = shear[shear["period"] != "annual"]
    figures, (speeds, *others) = new_panels(2 if len(shear) else 1)
    for height, level in table.groupby("height_m", sort=False):
        months = level.set_index("month").reindex(range(1, 13))
        means, label = months["mean_speed"], Text("at {height} m", height=f"{height:g}").say(lang)
        error = means * months["speed_error"]
        speeds.errorbar(months.index, means, error, marker=".", capsize=2, label=label)
    if len(top := corrected.query("period != 'annual' and height_m == height_m.max()")):
        label = Text("Measured at {height:g} m", height=top["height_m"].iloc[0]).say(lang)
        speeds.plot(top["period"].astype(int), top["measured_speed"], "x", color="#333", label=label)
    speeds.set(xticks=range(1, 13), ylim=0)
    speed = Text("Long-term m/s") if len(top) else Text("Mean m/s")
    label_axes(speeds, lang, MONTH_AXIS[calendar], speed, columns=3)
    for axes in others:
        axes.bar(shear["period"].astype(int), shear["shear_exponent"], color=BLUE)
        axes.set(xticks=range(1, 13), xlim=(0.4, 12.6))
        label_axes(axes, lang, MONTH_AXIS[calendar], Text("Shear exponent"))
    return figures


def roses(table: pd.DataFrame, lang: str, calendar: str) -> list[Figure]:
    """Small roses on one scale, north up, six to a panel."""
    shares = table[list(SECTORS)].to_numpy(dtype=float)
    titles = [period_name(period, lang, calendar) for period in table["period"]]
    ring = np.ceil(10 * shares.max()) / 10
    return [_rose_panel(shares[i : i + 6], titles[i : i + 6], ring, lang) for i in range(0, len(shares), 6)]


def _rose_panel(shares: Array, titles: list[str], ring: float, lang: str) -> Figure:
    """Roses in a single pair of axes, because polar ones are slow. `ring` is the outer circle's share."""
    across = 3
    down = math.ceil(len(shares) / across)
    figure = Figure((WIDTH, WIDTH / across * down * 1.12))
    axes = figure.add_axes((0, 0, 1, 1), aspect=1)
    axes.set(xlim=(-1.25, 2.5 * across - 1.25), ylim=(1.6 - 2.8 * down, 1.6))
    axes.set_axis_off()
    angles = np.radians(30 * np.arange(12)[:, None] + np.linspace(-13, 13, 5))
    for index, (rose, title) in enumerate(zip(shares, titles, strict=True)):
        row, column = divmod(index, across)
        x, y = 2.5 * (across - 1 - column if lang == "fa" else column), -2.8 * row
        tips = np.stack([np.sin(angles), np.cos(angles)], axis=-1) * (rose / ring)[:, None, None]
        petals = np.pad(tips, ((0, 0), (1, 0), (0, 0))) + np.array([x, y])
        axes.add_collection(PolyCollection(list(petals), facecolor=BLUE), autolim=False)
        for radius in (0.5, 1):
            axes.add_artist(Circle((x, y), radius, fill=False, color=GREY, lw=0.6))
        axes.text(x, y + 1.33, title, ha="center", fontsize=8, parse_math=False)
        axes.text(x, y + 1.03, Text("N").say(lang), ha="center", fontsize=SMALLEST, color="#555")
        axes.text(x + 0.66, y - 1.0, f"{ring:.0%}", fontsize=SMALLEST, color="#555")
    return figure


def measured_months(rows: pd.DataFrame, unit: Text, lang: str) -> Figure:
    """Each measured month, over the mean estimate of its calendar month and that of its interval."""
    figure, axes = new_panel()
    numbers = rows["period"].str[1:].astype(int)
    means = rows[["estimated", "low", "high"]].groupby(numbers).mean().reindex(range(1, 13))
    axes.bar(means.index, means["high"] - means["low"], 0.6, means["low"], color=GREY, alpha=0.5)
    axes.plot(means["estimated"], "_-", color=RED, lw=1, label=Text("Estimated").say(lang))
    axes.plot(numbers, rows["reference"], ".", ms=4, color=BLUE, label=Text("Measured").say(lang))
    axes.set(xticks=range(1, 13), xlim=(0.4, 12.6), ylim=0)
    label_axes(axes, lang, MONTH_AXIS[BY_KEY[rows["period"].iloc[0]].calendar], unit, columns=2)
    return figure


def errors(points: pd.DataFrame, variogram: pd.DataFrame | None, lang: str) -> list[Figure]:
    """The variogram if there is one, estimated against observed, and a map of each place's mean error."""
    figures, (*first, scatter, where) = new_panels(2 if variogram is None else 3)
    if variogram is not None:
        axes, km = first[0], variogram["km"]
        axes.plot(km, variogram["observed"], "o", color=BLUE, label=Text("Measured").say(lang))
        axes.plot(km, variogram["model"], color=RED, label=Text("Model").say(lang))
        axes.set(xlim=0, ylim=0)
        label_axes(axes, lang, Text("km"), Text("Semivariance over the sill"))
    scatter.plot(points["observed"], points["estimated"], ".", ms=3, color=BLUE, alpha=0.6)
    scatter.axline((points["observed"].mean(),) * 2, slope=1, color=RED, lw=1)
    label_axes(scatter, lang, Text("Reference") if variogram is None else Text("Measured"), Text("Estimated"))
    error = (points["estimated"] - points["observed"]).rename("error")
    mean = error.groupby([points["lon"], points["lat"]]).mean().reset_index()
    for ring in shapely.get_parts(base.iran().boundary):
        where.plot(*ring.xy, color=GREY, lw=0.7)
    limit, few = mean["error"].abs().max(), len(mean) < 500
    dots = where.scatter(
        mean["lon"], mean["lat"], c=mean["error"], s=20 if few else 2, cmap="RdBu_r", vmin=-limit, vmax=limit,
        edgecolors="#555", linewidths=0.3 if few else 0, zorder=3,
    )  # fmt: skip
    where.set_aspect(1.2)
    colour_bar(dots, Text("Mean error"), lang)
    return figures
