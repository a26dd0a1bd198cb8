"""Published coefficients of the Ångström-Prescott relation H/H0 = a + b s.

Each model takes the sunshine fraction s and the latitude in degrees, and returns a and b.
"""

from collections.abc import Callable

import numpy as np

from geosolar.core.arrays import Values

Coefficients = Callable[[Values, Values], tuple[Values, Values]]


def fao56(sunshine_fraction: Values, latitude: Values) -> tuple[Values, Values]:
    """The coefficients for places with no calibration.

        a = 0.25, b = 0.50

    Allen, Pereira, Raes and Smith (1998), Crop evapotranspiration, FAO Irrigation and Drainage Paper 56,
    equation 35.
    """
    return 0.25, 0.50


def frere(sunshine_fraction: Values, latitude: Values) -> tuple[Values, Values]:
    """Coefficients that follow the sunshine fraction s, from 0 to 1.

        a = -0.27 + 1.75 s - 1.34 s²
        b = 1.32 - 2.9 s + 2.3 s²

    Frère's relations, as given by Noori, Teymourtash and Zafarmand in their study of Bojnurd
    (docs/reference/data.md).
    """
    s = sunshine_fraction
    return -0.27 + 1.75 * s - 1.34 * s**2, 1.32 - 2.9 * s + 2.3 * s**2


def mcculloch(sunshine_fraction: Values, latitude: Values) -> tuple[Values, Values]:
    """Coefficients that follow the latitude φ, in degrees.

        a = 0.29 cos φ, b = 0.52

    Glover and McCulloch (1958), The empirical relation between solar radiation and hours of sunshine,
    Quarterly Journal of the Royal Meteorological Society 84(360), 172-175.
    """
    return 0.29 * np.cos(np.radians(latitude)), 0.52


MODELS: dict[str, Coefficients] = {"fao56": fao56, "frere": frere, "mcculloch": mcculloch}


def clearness(model: Coefficients, sunshine_fraction: Values, latitude: Values) -> Values:
    """H/H0 by one of the models, from the sunshine fraction s and the latitude in degrees.

        K = a + b s

    Prescott (1940), Evaporation from a water surface in relation to solar radiation, Transactions of the
    Royal Society of South Australia 64, 114-118.

    >>> clearness(fao56, 0.5, 32.0)
    0.5
    """
    a, b = model(sunshine_fraction, latitude)
    return a + b * sunshine_fraction
