"""How a raster is named and coloured, the same in files, QGIS, pictures and the page."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from geosolar.bundled import package_folder
from geosolar.core.arrays import Array
from geosolar.core.declaring import Need
from geosolar.core.i18n import Text, digits
from geosolar.core.periods import Period
from geosolar.maps.bands import Band

CREDIT = Text(
    "geosolar. Stations: Iran Meteorological Organization, via NOAA NCEI and P. Shirazi. "
    "Terrain: NOAA GLOBE. Climate: Copernicus ERA5; Rubel et al.\n"
    "Land cover: NASA MODIS. Borders: Natural Earth. Provinces: © OpenStreetMap contributors. "
    "Towns: GeoNames. Wind model: fitted to the Global Wind Atlas (DTU, World Bank)."
)
ZERO_COLOUR, POWER_LINE = "#c9c9c9", "#e040e0"
SUITABILITY = "suitability"
SUITABILITY_TITLES = {
    "solar": Text("Suitability for solar farms"),
    "wind": Text("Suitability for wind farms"),
}


@dataclass(frozen=True)
class Style:
    """The names and colours of one raster, in one language."""

    stem: str
    title: str
    unit: str
    group: str
    colours: str
    scale: tuple[float, float]
    classes: dict[int, tuple[str, str]] | None = None  # code: name and colour
    series: str = ""
    series_title: str = ""
    period: Period | None = None
    windy: bool = False
    zero: str = ""  # what exactly 0 stands for, if it is no part of the scale
    zero_note: str = ""  # the same, for a legend that cannot show its colour
    run: str = ""  # the options that set it apart from other layers in its folder

    @classmethod
    def of(cls, band: Band, lang: str) -> "Style":
        layer = band.layer
        classes = {}
        for code, kind in (layer.classes or {}).items():
            number = f"{digits(str(code), lang)}  " if layer.numbered else ""
            classes[code] = number + kind.name(lang), kind.colour
        return cls(
            band.stem,
            band.title(lang),
            band.unit(lang),
            layer.kind.group.say(lang),
            layer.colours,
            band.scale,
            classes or None,
            band.series,
            band.series_title(lang),
            band.period,
            layer.needs & (Need.WIND | Need.SUN) == Need.WIND,
        )

    @classmethod
    def of_suitability(cls, technology: str, lang: str) -> "Style":
        title, zero = SUITABILITY_TITLES[technology].say(lang), Text("Ruled out").say(lang)
        note, windy = Text("(grey is ruled out)").say(lang), technology == "wind"
        return cls(SUITABILITY, title, "", title, "bamako_r", (0, 1), windy=windy, zero=zero, zero_note=note)

    @property
    def label(self) -> str:
        # Isolated, so that the options keep their order in right-to-left text.
        run = self.run if self.title[0].isascii() else f"\u2066{self.run}\u2069"
        label = f"{self.title} ({self.unit})" if self.unit else self.title
        return f"{label} [{run}]" if self.run else label

    @property
    def sheet(self) -> str | None:
        """The name of the twelve-panel picture in which this month appears."""
        if not (self.period and self.period.number):
            return None
        return self.series + ("_months_jalali" if self.period.calendar == "jalali" else "_months")

    @property
    def palette(self) -> Array:
        return palette(self.colours)


@cache
def palette(name: str) -> Array:
    """A colour map as 256 RGB bytes. The blackest end is left off, for lines would be lost on it."""
    colours = np.loadtxt(package_folder("cmcrameri") / "cmaps" / f"{name.removesuffix('_r')}.txt")
    colours = colours[colours @ [0.3, 0.6, 0.1] > 0.16]
    colours = colours[np.linspace(0, len(colours) - 1, 256).round().astype(int)]
    return np.round(255 * (colours[::-1] if name.endswith("_r") else colours)).astype(np.uint8)


def hex_colour(rgb: Array) -> str:
    return f"#{bytes(rgb).hex()}"


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))
