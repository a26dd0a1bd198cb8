"""Published coefficients of the Ångström-Prescott relation H/H0 = a + b s.

Each model takes the sunshine fraction s and the latitude in degrees, and returns a and b.
"""

from collections.abc import Callable

import numpy as np

from geosolar.arrays import Array

Model = Callable[[Array, Array], tuple[Array, Array]]


def fao56(sunshine_fraction: Array, latitude: Array) -> tuple[Array, Array]:
    """The values of FAO Irrigation and Drainage Paper 56, for places with no calibration."""
    return 0.25, 0.50


def frere(sunshine_fraction: Array, latitude: Array) -> tuple[Array, Array]:
    """Frère's quadratics in s."""
    s = sunshine_fraction
    return -0.27 + 1.75 * s - 1.34 * s**2, 1.32 - 2.9 * s + 2.3 * s**2


def mcculloch(sunshine_fraction: Array, latitude: Array) -> tuple[Array, Array]:
    """Glover and McCulloch's a = 0.29 cos φ, b = 0.52."""
    return 0.29 * np.cos(np.radians(latitude)), 0.52


MODELS: dict[str, Model] = {"fao56": fao56, "frere": frere, "mcculloch": mcculloch}


def clearness(model: Model, sunshine_fraction: Array, latitude: Array) -> Array:
    """H/H0 by one of the models.

    >>> clearness(fao56, 0.5, 32.0)
    0.5
    """
    a, b = model(sunshine_fraction, latitude)
    return a + b * sunshine_fraction
