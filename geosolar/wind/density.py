"""Air density, and the power that the wind carries."""

from geosolar.arrays import Array

LAPSE_RATE = 0.0065  # K/m
STANDARD_DENSITY = 1.225  # kg/m³


def standard_pressure(elevation: Array) -> Array:
    """Pressure of the standard atmosphere in hPa, at `elevation` metres."""
    return 1013.25 * (1 - LAPSE_RATE * elevation / 288.15) ** 5.25588


def air_density(pressure: Array, temperature: Array, vapour_pressure: Array = 0.0) -> Array:
    """Density of moist air in kg/m³, from station pressure and vapour pressure in hPa, and °C.

    >>> round(air_density(1013.25, 15.0), 3)
    1.225
    """
    return 100 * (pressure - 0.378 * vapour_pressure) / (287.05 * (temperature + 273.15))


def power_density(density: Array, mean_cube: Array) -> Array:
    """Wind power through a square metre, in W."""
    return 0.5 * density * mean_cube
