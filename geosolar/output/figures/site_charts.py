"""The plots of a site's report."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geosolar.core.i18n import Text
from geosolar.core.periods import BY_KEY
from geosolar.output.figures.charts import BLUE, GREY, RED, SMALLEST, WIDTH, colour_bar, label_axes, new_panel
from geosolar.output.style import palette
from geosolar.physics.wind.distributions import Weibull
from geosolar.plant.turbine import Turbine
from geosolar.reading.roles import SECTORS


def _label_months(axes: Any, table: pd.DataFrame, lang: str) -> None:
    names = [name if lang == "fa" else name[:3] for name in table["month"].unique()]
    axes.set_xticks(range(len(names)), names, rotation=50, ha="right", rotation_mode="anchor")


def sun_by_month(months: pd.DataFrame, unit: str, lang: str) -> Figure:
    figure, axes = new_panel()
    x = np.arange(len(months))
    axes.bar(x, months["dif"], color="#9cc3dd", label=Text("Diffuse").say(lang))
    axes.bar(x, months["direct"], bottom=months["dif"], color="#e0b04c", label=Text("Direct").say(lang))
    axes.errorbar(x, months["ghi"], months["ghi_sd"], fmt="none", ecolor="#555", elinewidth=0.8, capsize=2)
    axes.plot(x, months["gti"], ".-", color=RED, label=Text("On the modules").say(lang))
    _label_months(axes, months, lang)
    label_axes(axes, lang, None, Text(unit), columns=3)
    return figure


def wind_by_month(months: pd.DataFrame, jets: dict[float, float], lang: str) -> Figure:
    """The speeds at each height of `jets`, which holds the variance that only the upper bars have."""
    figure, axes = new_panel()
    x = np.arange(len(months))
    for height in sorted(jets, reverse=True):
        speed, error = (months[f"{name}_{height:g}m"] for name in ("wind_speed", "wind_speed_sd"))
        name = Text("at {height} m", height=f"{height:g}").say(lang)
        below = np.sqrt(error**2 - jets[height] * speed**2)
        axes.errorbar(x, speed, [below, error], marker=".", capsize=2, elinewidth=0.8, label=name)
    _label_months(axes, months, lang)
    axes.set_ylim(0)
    label_axes(axes, lang, None, Text("Speed m/s"), columns=3)
    return figure


def heat_map(hourly: pd.DataFrame, column: str, lang: str) -> Figure:
    """A heat map with months across, and the hours of their mean days down."""
    figure, axes = new_panel()
    table = hourly.pivot_table(column, "hour", "month", sort=False)
    table = table[table.sum(axis=1) >= 0.5]
    edges = np.arange(table.shape[1] + 1) - 0.5, np.append(table.index, table.index[-1] + 1)
    colours = ListedColormap(palette("lajolla") / 255).with_extremes(bad="#f1f3f6")
    lit = table.where(table >= 0.5)
    mesh = axes.pcolormesh(*edges, lit, cmap=colours, vmin=0, edgecolors="white", lw=0.3)
    _label_months(axes, hourly, lang)
    axes.set(yticks=edges[1][::2], ylim=edges[1][[-1, 0]])
    axes.spines[:].set_visible(False)
    colour_bar(mesh, Text("W/m²"), lang)
    label_axes(axes, lang, None, Text("Hour"))
    return figure


def rose(row: pd.Series, lang: str) -> Figure:
    figure = Figure((WIDTH, 2.7), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    shares = 100 * row[list(SECTORS)].to_numpy(dtype=float)
    axes.bar(np.radians(30 * np.arange(12)), shares, np.radians(27), color=BLUE, zorder=2)
    points = Text("North"), Text("East"), Text("South"), Text("West")
    axes.set_xticks(np.radians([0, 90, 180, 270]), [point.say(lang) for point in points])
    axes.set_yticks(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, shares.max())[1:])
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_rlabel_position(15 + 30 * int((shares + np.roll(shares, -1)).argmin()))
    axes.tick_params(labelsize=SMALLEST)
    axes.grid(color="#d5dade", lw=0.6)
    axes.spines["polar"].set_color(GREY)
    return figure


def speeds(periods: pd.DataFrame, height: float, turbine: Turbine, lang: str) -> Figure:
    """The share of the time and of the turbine's energy in each class of speed, over these periods."""
    figure, axes = new_panel()
    names = "weibull_k", "weibull_c", "calm_fraction"
    k, c, calm = (periods[f"{name}_{height:g}m"].to_numpy()[:, None] for name in names)
    days, edges = [len(BY_KEY[key].days) for key in periods["period"]], np.arange(401) / 10
    below = np.average(calm + (1 - calm) * Weibull(k, c).cdf(edges), axis=0, weights=days)
    time = np.diff(below[1:], prepend=0)
    energy = time * turbine.output(edges[1:] - 0.05)
    time, energy = (100 * x.reshape(40, 10).sum(axis=1) / max(x.sum(), 1e-12) for x in (time, energy))
    middles = np.arange(40) + 0.5
    axes.bar(middles, time, 0.92, color="#9cc3dd", label=Text("Of the time").say(lang))
    axes.plot(middles, energy, ".-", color=RED, label=Text("Of the turbine's energy").say(lang))
    fastest = np.flatnonzero(np.maximum(time, energy) > 0.1)[-1]
    axes.set(xlim=(0, fastest + 2), ylim=0)
    axes.locator_params(axis="x", integer=True)
    label_axes(axes, lang, Text("Speed m/s"), Text("Share %"), columns=2)
    return figure
