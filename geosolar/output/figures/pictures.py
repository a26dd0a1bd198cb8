"""Printable maps. The frame is built once, and each layer only swaps its image, title and key."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from geosolar.core.arrays import Array
from geosolar.core.i18n import Text, digits
from geosolar.land.zones import ZONES
from geosolar.output.backdrop import Backdrop
from geosolar.output.figures import basemap
from geosolar.output.figures.basemap import INK, ZONE_LINE, Frame
from geosolar.output.figures.lettering import Lettering
from geosolar.output.figures.painter import Painter
from geosolar.output.figures.plate import Plate, Subject
from geosolar.output.hillshade import Hillshade
from geosolar.output.style import POWER_LINE
from geosolar.stations import tables

_STATION: dict[str, Any] = {"marker": "o", "linestyle": "", "ms": 2.6, "mfc": "white", "mec": INK, "mew": 0.4}
_SITE: dict[str, Any] = {**_STATION, "marker": "D", "ms": 4, "mfc": "#e8112d", "mec": "white"}


def _times(pixels: Array, shares: Array) -> Array:
    """The rounded product of two arrays of bytes, over 255."""
    product = np.multiply(pixels, shares, dtype=np.uint16)
    product += 127
    product //= 255
    return product.astype(np.uint8)


def _overlay(layer: Array) -> Callable[[Array], None]:
    """A function that lays these RGBA pixels over opaque ones. It keeps only the few that are not clear."""
    drawn = np.flatnonzero(layer[..., 3] > 0)
    above = layer.reshape(-1, 4)[drawn]

    def lay(picture: Array) -> None:
        below = picture.reshape(-1, 4)
        below[drawn, :3] = _times(below[drawn, :3], 255 - above[:, 3:]) + _times(above[:, :3], above[:, 3:])

    return lay


def _painted(painter: Painter, subject: Subject) -> Array:
    pixels = painter.paint(subject.path, subject.style)
    if subject.doubtful:
        lines = painter.hatch(*subject.doubtful)
        pixels[lines, :3] = np.where(pixels[lines, 1:2] > 90, 40, 220)
    return pixels


def _shades(light: Array) -> Array:
    """Grey levels as RGBA bytes, to multiply pixels by."""
    return np.stack([light, light, light, np.full_like(light, 255)], axis=-1)


class Picture(Plate):
    """A plate with one large map. Its `shade` is asked for only once a map is drawn on it."""

    def __init__(
        self, backdrop: Backdrop, shade: Callable[[], Hillshade], sites: pd.DataFrame | None = None
    ) -> None:
        super().__init__(backdrop, 8.0, 8.85)
        self.frame = frame = Frame(backdrop.region, 7.2 / 6.5)
        self.axes = axes = frame.axes(self.figure, self.box(0.5, 1.65, 7.2, 6.5))
        self.painter, self.shade = (
            Painter(frame, round(7.2 * self.dpi), round(6.5 * self.dpi), self.dpi),
            shade,
        )
        self.raster = self.image(axes, frame)
        basemap.draw_outlines(axes, frame, zoned := backdrop.look.zones)
        basemap.draw_gridlines(axes, frame, self.lang)
        self.stations = {}
        for kind, table in backdrop.stations.items():
            places = tables.places(table)
            points = frame.points(places["lon"], places["lat"])
            self.stations[kind] = axes.add_artist(Line2D(*points.T, zorder=5.5, **_STATION))
        lettering = Lettering(axes, frame, self.lang, basemap.draw_scale_bar(axes, frame, self.lang))
        symbols = {
            Text("Station"): Line2D([], [], **_STATION),
            Text("Town"): Line2D([], [], marker="s", ms=3, linestyle="", color=INK),
        }
        if zoned:
            symbols[Text("Climate zone boundary")] = Line2D(
                [], [], color=INK, lw=0.6, ls=ZONE_LINE["linestyle"]
            )
        if len(lines := backdrop.power_lines):
            basemap.draw(axes, frame.project(lines), edgecolor=POWER_LINE, linewidth=0.5, zorder=2.8)
            symbols[Text("Power line")] = Line2D([], [], color=POWER_LINE, lw=0.7)
        if sites is not None:
            points = frame.points(sites["lon"], sites["lat"])
            axes.add_artist(Line2D(*points.T, zorder=5.8, **_SITE))
            lettering.reserve(points)
            for rank, point in zip(sites["rank"], points, strict=True):
                number = digits(str(rank), self.lang)
                lettering.beside(number, point, fontsize=7.5, weight="bold", color="#a00018")
            symbols[Text("Candidate site")] = Line2D([], [], **_SITE)
        for stations in self.stations.values():
            lettering.reserve(stations.get_xydata(), radius=3)
        lettering.towns()
        zones = [
            f"{digits(str(x), self.lang)} {ZONES[x].name(self.lang)}"
            for x in (lettering.zones() if zoned else ())
        ]
        lettering.surroundings()
        key = Text("Zones: {names}", names=zones).say(self.lang)
        self.credits += [
            self.legend({name.say(self.lang): symbol for name, symbol in symbols.items()}, 0.52, 6),
            self._text(4.0, 0.42, key if zones else "", ha="center", fontsize=7.5, color=INK),
        ]

    def _show(self, subject: Subject) -> Artist:
        """Change the caption, and return the stations that belong to this map."""
        self.caption(subject.style.title, subject)
        for kind, stations in self.stations.items():
            stations.set_visible(subject.style.windy == (kind == "wind"))
        return self.stations["wind" if subject.style.windy else "solar"]

    def save(self, subject: Subject, target: Path) -> None:
        """Save a map as vector graphics around its raster."""
        self._show(subject)
        self.raster.set_data(
            _times(_painted(self.painter, subject), _shades(self.painter.light(self.shade())))
        )
        self.figure.savefig(target)

    def _render(self, artists: Sequence[Artist]) -> Array:
        renderer = self.canvas.get_renderer()
        renderer.clear()
        for artist in sorted(artists, key=lambda artist: artist.get_zorder()):
            artist.draw(renderer)
        return np.asarray(renderer.buffer_rgba())  # valid until the next rendering

    @cached_property
    def _window(self) -> tuple[slice, slice]:
        (height, width), box = self.painter.size, self.axes.bbox
        top, left = round(self.canvas.get_width_height()[1] - box.y1), round(box.x0)
        return slice(top, top + height), slice(left, left + width)

    @cached_property
    def blank(self) -> tuple[Array, Array, Array]:
        """The picture with a black raster, the region's mask, and what no line hides of each pixel."""
        axes = self.axes
        apart = self.raster, axes.patch, axes.xaxis, axes.yaxis, *self.stations.values()
        drawn = [artist for artist in axes.get_children() if artist not in apart]
        axes.patch.set_zorder(0)
        self.figure.patch.set_zorder(-1)
        black = basemap.draw(axes, [self.frame.region], facecolor="black", zorder=1)
        under = [self.figure.patch, axes.patch, *self.credits, *(a for a in drawn if a.get_zorder() < 1)]
        picture, mask = self._render([*under, black]).copy(), self._render([black])[*self._window, 3].copy()
        black.remove()
        above = self._render([a for a in drawn if a.get_zorder() >= 1])
        _overlay(above)(picture)
        return picture, mask, 255 - above[*self._window, 3]

    @cached_property
    def _still(self) -> tuple[Array, Array]:
        """The blank picture, and how much of the raster's colour shows in each pixel."""
        picture, mask, uncovered = self.blank
        shares = _times(_times(mask, self.painter.light(self.shade())), uncovered)
        # A step down, so that rounding cannot carry a sum past white.
        shares -= (shares > 0) & (shares < 255)
        return picture, _shades(shares) & np.array([255, 255, 255, 0], np.uint8)

    def compose(self, subject: Subject) -> Callable[[], Array]:
        """Draw the caption now, for matplotlib serves one thread. The result gives the pixels on any."""
        still, shares = self._still
        add_caption = _overlay(self._render([self._show(subject), *self.changing]))

        def pixels() -> Array:
            picture = still.copy()
            picture[self._window] += _times(_painted(self.painter, subject), shares)
            add_caption(picture)
            return picture

        return pixels


class Sheet(Plate):
    """A plate with twelve monthly maps on one colour scale."""

    def __init__(self, backdrop: Backdrop, shade: Hillshade) -> None:
        super().__init__(backdrop, 10.0, 8.9)
        frame = Frame(backdrop.region, 2.25 / 2.05)
        self.painter = Painter(frame, round(2.25 * self.dpi), round(2.05 * self.dpi), self.dpi)
        self.shades = _shades(255 - (255 - self.painter.light(shade)) // 2)  # at this size only a texture
        self.panels = []
        for month in range(12):
            row, column = divmod(month, 4)
            column = 3 - column if self.lang == "fa" else column
            axes = frame.axes(self.figure, self.box(0.5 + 2.315 * column, 6.0 - 2.28 * row, 2.25, 2.05))
            basemap.draw(axes, [frame.region], edgecolor=INK, linewidth=0.4, zorder=3)
            name = axes.text(0.5, 1.02, "", transform=axes.transAxes, ha="center", va="bottom", fontsize=8.5)
            self.panels.append((self.image(axes, frame), name))

    def save(self, months: Sequence[Subject], target: Path) -> None:
        for month, (image, name) in zip(months, self.panels, strict=True):
            image.set_data(_times(_painted(self.painter, month), self.shades))
            name.set_text(month.style.period.name(self.lang) if month.style.period else "")
        ends = [end for month in months for end in month.limits]
        keyed = next((month for month in months if month.doubtful), months[0])
        self.caption(keyed.style.series_title, replace(keyed, limits=(min(ends), max(ends))))
        self.figure.savefig(target)
