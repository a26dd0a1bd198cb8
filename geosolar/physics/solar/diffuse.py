"""The diffuse share of global irradiation.

A monthly model takes the clearness H/H0, the sunset hour angle in degrees and the `Land`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosolar.core.arrays import Floats
from geosolar.core.lazy import lazy

# Fitted to the Global Solar Atlas's DNI by `data/dust.py`, and checked by `data/rebuild.py`: a constant, then
# one for each of `Land.terms`.
DUST = (0.076, -0.053, -0.030, 0.063, 0.039, 0.043)


@dataclass(frozen=True)
class Land:
    """A place's rain and latitude, and the lie of the land around it."""

    rain: Floats  # mm a year
    latitude: Floats
    height: Floats  # km
    ruggedness: Floats  # ln(1 + σ/50 m), for the spread σ of the heights within 5 km
    barren: Floats  # the share of the land

    @lazy
    def terms(self) -> tuple[Floats, ...]:
        """The terms of `iran`, each held within the range that it was fitted on."""
        return (
            np.clip(self.height, 0, 2.3),
            np.log(np.clip(self.rain, 20, 1500) / 250),
            (np.clip(self.latitude, 25, 40) - 32) / 10,
            self.ruggedness,
            self.barren,
        )


def page(clearness: Floats, sunset: Floats, land: Land) -> Floats:
    """A month's diffuse fraction, from its clearness K.

        Hd/H = 1 - 1.13 K

    Page (1964), The estimation of monthly mean values of daily total short-wave radiation on vertical and
    inclined surfaces, Proceedings of the UN Conference on New Sources of Energy 4, 378-390.
    """
    return 1 - 1.13 * clearness


def naderloo(clearness: Floats, sunset: Floats, land: Land) -> Floats:
    """A month's diffuse fraction, from its clearness K.

        Hd/H = 1 - 1.15 K

    The line that Naderloo and Dehlaghi use in their study of Kermanshah province (docs/reference/data.md).
    """
    return 1 - 1.15 * clearness


def erbs(clearness: Floats, sunset: Floats, land: Land, blend: float = 6.0) -> Floats:
    """A month's diffuse fraction, from its clearness K, which is held within 0.3 to 0.8.

        Hd/H = 1.391 - 3.560 K + 4.189 K² - 2.137 K³  for ωs ≤ 81.4°
        Hd/H = 1.311 - 3.022 K + 3.427 K² - 1.821 K³  otherwise

    The paper's switch would draw a seam across a map, so the cubics cross-fade over `blend` degrees of the
    sunset angle ωs.

    Erbs, Klein and Duffie (1982), Estimation of the diffuse radiation fraction for hourly, daily and
    monthly-average global radiation, Solar Energy 28(4), 293-302.
    """
    k = np.clip(clearness, 0.3, 0.8)
    short_days = 1.391 + k * (-3.560 + k * (4.189 - 2.137 * k))
    share = np.clip(0.5 + (sunset - 81.4) / blend, 0, 1)
    return short_days + share * (_erbs_long_days(k) - short_days)


def iran(clearness: Floats, sunset: Floats, land: Land, dust: tuple[float, ...] = DUST) -> Floats:
    """A month's diffuse fraction: Erbs's long-day cubic, and a term for the dust and haze of the land.

        Hd/H = 1.311 - 3.022 K + 3.427 K² - 1.821 K³ + dust · (1, z, ln(P/250), (φ - 32°)/10°, R, B)

    P is the yearly rain in mm; z, R and B are the height in km, ruggedness and barren share of the land
    around. The dust term is geosolar's own; the cubic is that of `erbs`.
    """
    fraction = _erbs_long_days(np.clip(clearness, 0.3, 0.8)) + dust[0]
    for weight, term in zip(dust[1:], land.terms, strict=True):
        fraction = fraction + weight * term
    return fraction


def erbs_hourly(clearness: Floats) -> Floats:
    """An hour's diffuse fraction, from its clearness k.

        Id/I = 1 - 0.09 k  for k ≤ 0.22; 0.165  for k > 0.8
        Id/I = 0.9511 - 0.1604 k + 4.388 k² - 16.638 k³ + 12.336 k⁴  between

    Erbs, Klein and Duffie (1982), as in `erbs`.
    """
    between = np.polyval([12.336, -16.638, 4.388, -0.1604, 0.9511], clearness)
    return np.select([clearness <= 0.22, clearness <= 0.8], [1 - 0.09 * clearness, between], 0.165)


def _erbs_long_days(k: Floats) -> Floats:
    return 1.311 + k * (-3.022 + k * (3.427 - 1.821 * k))


MODELS: dict[str, Callable[[Floats, Floats, Land], Floats]] = {
    "iran": iran,
    "erbs": erbs,
    "page": page,
    "naderloo": naderloo,
}
