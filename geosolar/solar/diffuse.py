"""The diffuse share of global irradiation.

A monthly model takes the clearness H/H0, the sunset hour angle in degrees and the elevation in metres.
"""

from collections.abc import Callable

import numpy as np

from geosolar.arrays import Array

# Fitted to the Global Solar Atlas's DNI at the stations by `data/rebuild.py`, which checks these figures.
DUST = (0.101, -0.045)  # at sea level, and per km of height


def page(clearness: Array, sunset: Array, elevation: Array) -> Array:
    """Page's line, 1 - 1.13 K."""
    return 1 - 1.13 * clearness


def naderloo(clearness: Array, sunset: Array, elevation: Array) -> Array:
    """The line that Naderloo and Dehlaghi use for Kermanshah, 1 - 1.15 K."""
    return 1 - 1.15 * clearness


def erbs(clearness: Array, sunset: Array, elevation: Array, blend: float = 6.0) -> Array:
    """Erbs, Klein and Duffie's monthly cubics, with K held within their range of 0.3 to 0.8.

    The paper switches cubics at a sunset angle of 81.4°, which would draw a seam across a map.
    Here they cross-fade over `blend` degrees around that angle.
    """
    k = np.clip(clearness, 0.3, 0.8)
    short_days = 1.391 + k * (-3.560 + k * (4.189 - 2.137 * k))
    share = np.clip(0.5 + (sunset - 81.4) / blend, 0, 1)
    return short_days + share * (_erbs_long_days(k) - short_days)


def iran(clearness: Array, sunset: Array, elevation: Array, dust: tuple[float, float] = DUST) -> Array:
    """Erbs's long-day cubic plus a term for dust, which thins with height as far up as the stations reach."""
    height = np.clip(elevation, 0, 2300) / 1000
    return _erbs_long_days(np.clip(clearness, 0.3, 0.8)) + dust[0] + dust[1] * height


def _erbs_long_days(k: Array) -> Array:
    return 1.311 + k * (-3.022 + k * (3.427 - 1.821 * k))


MODELS: dict[str, Callable[[Array, Array, Array], Array]] = {
    "iran": iran,
    "erbs": erbs,
    "page": page,
    "naderloo": naderloo,
}
