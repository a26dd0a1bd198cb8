"""The plots of a plant's report: its layout, its losses, its months and its other designs."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from geosolar.core.i18n import Text
from geosolar.output.columns import MONTH_AXIS
from geosolar.output.figures import basemap
from geosolar.output.figures.charts import (
    BLUE,
    GREY,
    RED,
    SMALLEST,
    colour_bar,
    label_axes,
    new_panel,
    new_panels,
)
from geosolar.studies.plant.setting import Study

_USABLE, _RULED_OUT = "#e3eed3", "#eab8a8"
_NUMBERED = 30  # turbines; more numbers would hide the map
_PLAIN = FuncFormatter(lambda x, _: f"\u200e{x:z,.6g}".replace("-", "−"))


def _rows(field: shapely.Geometry, facing: float) -> shapely.Geometry:
    """Lines across a field that show which way its rows run."""
    reach = field.envelope.length / 4
    lines = shapely.MultiLineString([[(-reach, y), (reach, y)] for y in np.linspace(-reach, reach, 81)])
    turned = shapely.affinity.rotate(lines, -facing, (0, 0))
    return shapely.affinity.translate(turned, *field.envelope.centroid.coords[0]).intersection(field)


def layout(study: Study, lang: str) -> Figure:
    """The parcel with its usable land, and the turbines or the field of modules."""
    land, (figure, axes) = study.land, new_panel(3.7)
    in_km = land.outline.envelope.length > 8000

    def scaled(shape: Any) -> Any:
        return shapely.transform(shape, lambda points: points / (1000 if in_km else 1))

    keys = [(Text("Ruled out"), _RULED_OUT)] * bool(land.removed) + [(Text("Usable"), _USABLE)] * land.given
    basemap.draw(axes, [scaled(land.outline)], facecolor=_RULED_OUT)
    basemap.draw(axes, [scaled(land.usable)], facecolor=_USABLE)
    basemap.draw(axes, [scaled(land.outline)], edgecolor=basemap.INK, linewidth=0.9 * land.given, zorder=2)
    built = scaled(land.frame.metres(study.layout.geometry.to_numpy()))
    if study.plant.technology == "solar":
        keys.append((Text("Modules"), "#8fb3cc"))
        basemap.draw(axes, built, facecolor="#b9d0e0")
        facing = 90 if study.design["mount"] == "tracker" else study.design["azimuth"]
        basemap.draw(axes, [_rows(built[0], facing)], edgecolor=BLUE, linewidth=0.7)
    else:
        (x, y), factor = (
            shapely.get_coordinates(built).T,
            study.layout["net_mwh"] / 87.6 / study.design["rated_kw"] * 1000,
        )
        size = np.clip(1500 / len(x), 8, 45)
        dots = axes.scatter(x, y, size, factor, cmap="viridis", edgecolors="white", linewidths=0.4, zorder=3)
        if len(x) > 1:
            colour_bar(dots, Text("Net capacity factor %"), lang)
        for name, *spot in zip(study.layout["name"], x, y, strict=True) if len(x) <= _NUMBERED else ():
            look = {"fontsize": SMALLEST, "ha": "center", "parse_math": False, "clip_on": True}
            axes.annotate(name[:6], spot, (0, 4), textcoords="offset points", **look)
    west, south, east, north = shapely.total_bounds([scaled(land.outline), *built])
    half = 0.56 * max(east - west, north - south)
    axes.set(
        xlim=(west + east) / 2 + np.array([-half, half]), ylim=(south + north) / 2 + np.array([-half, half])
    )
    axes.set_aspect(1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set(major_formatter=_PLAIN, major_locator=MaxNLocator(5))
    names = (Text("km east"), Text("km north")) if in_km else (Text("Metres east"), Text("Metres north"))
    label_axes(axes, lang, *names)
    if keys:
        patches = [Patch(color=colour, label=name.say(lang)) for name, colour in keys]
        figure.legend(handles=patches, loc="outside upper center", ncols=3, fontsize=SMALLEST, frameon=False)
    return figure


def losses(names: list[Text], shares: np.ndarray, lang: str) -> Figure:
    """The energy from gross to net, as a waterfall. `shares` are those of the gross that each loss leaves."""
    figure, axes = new_panel(0.75 + 0.21 * (len(names) + 2))
    before, after = 100 * np.append(1, shares[:-1]), 100 * shares
    low = max(0, 5 * np.floor((after.min() - 4) / 5))
    rows = np.arange(len(names) + 2)
    axes.barh(rows[[0, -1]], [100, after[-1]], color=[GREY, BLUE])
    axes.barh(rows[1:-1], before - after, left=after, color=np.where(before > after, RED, BLUE))
    axes.set_yticks(rows, [name.say(lang) for name in (Text("Gross"), *names, Text("Net"))])
    axes.set(xlim=(low, max(100, after.max()) + 0.5), ylim=(rows[-1] + 0.6, -0.6), axisbelow=True)
    axes.grid(axis="x", color="#e5e8eb")
    axes.set_xlabel(Text("Percent of the gross").say(lang), fontsize=8)
    return figure


def months(monthly: pd.DataFrame, calendar: str, lang: str) -> Figure:
    figure, axes = new_panel()
    for name, colour, label in (("gross_mwh", GREY, Text("Gross")), ("net_mwh", BLUE, Text("Net"))):
        axes.bar(range(1, 13), monthly[name], color=colour, label=label.say(lang))
    axes.set_xticks(range(1, 13))
    axes.yaxis.set_major_formatter(_PLAIN)
    label_axes(axes, lang, MONTH_AXIS[calendar], Text("MWh"), columns=2)
    return figure


def sweeps(curves: list[tuple[Text, pd.DataFrame, float]], lang: str) -> list[Figure]:
    """Cost and yield against each choice: its name, a table indexed by its values, and the one chosen."""
    figures, panels = new_panels(len(curves), 2.4)
    for axes, (name, table, chosen) in zip(panels, curves, strict=True):
        other = axes.twinx()
        for own, column, colour, label in (
            (axes, "lcoe_usd_mwh", RED, Text("USD/MWh")),
            (other, "kwh_kw", BLUE, Text("Net kWh a year per kW")),
        ):
            own.plot(table[column], ".-", color=colour)
            own.plot(chosen, table[column][chosen], "o", color=colour, mfc="none", ms=9)
            own.set_ylabel(label.say(lang), fontsize=8, color=colour)
            own.tick_params(labelsize=SMALLEST)
            own.margins(0.08, 0.12)
            own.yaxis.set_major_formatter(_PLAIN)
        other.spines["top"].set_visible(False)
        axes.set_xlabel(name.say(lang), fontsize=8)
    return figures


def rose(shares: list[float], lang: str) -> Figure:
    """The share of the energy that comes from each direction."""
    figure = Figure((3.75, 2.9), layout="constrained")
    axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    axes.bar(
        np.radians(np.arange(0, 360, 30)), 100 * np.array(shares), np.radians(26), color=BLUE, zorder=1.6
    )
    points = Text("North"), Text("East"), Text("South"), Text("West")
    axes.set_xticks(np.radians([0, 90, 180, 270]), [point.say(lang) for point in points])
    axes.yaxis.set(major_locator=MaxNLocator(3), major_formatter=FuncFormatter(lambda x, _: f"{x:g}%"))
    axes.set_rlabel_position(30 * int(np.argmax(shares)) + 165)
    axes.tick_params(labelsize=SMALLEST)
    return figure
