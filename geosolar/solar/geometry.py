"""Where the sun is, and what reaches the top of the atmosphere. After Duffie and Beckman, chapter 1."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geosolar.arrays import Array

SOLAR_CONSTANT = 1367.0  # W/m²
MJ_PER_KWH = 3.6


def declination(day: Array) -> Array:
    """Cooper's declination on a day of the year, in degrees.

    >>> round(float(declination(105)), 2)
    9.41
    """
    return 23.45 * np.sin(2 * np.pi * (284 + day) / 365)


def sunset_hour_angle(latitude: Array, declination: Array) -> Array:
    """Hour angle of sunset on a horizontal surface, in degrees: 0 in polar night, 180 in polar day.

    >>> round(float(sunset_hour_angle(43.0, 9.41)), 1)
    98.9
    """
    cosine = -np.tan(np.radians(latitude)) * np.tan(np.radians(declination))
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def day_length(latitude: Array, day: Array) -> Array:
    """Hours from sunrise to sunset of the sun's centre, without refraction."""
    return 2 * sunset_hour_angle(latitude, declination(day)) / 15


def cosine_integral(latitude: Array, declination: Array, sunset: Array) -> Array:
    """The zenith angle's cosine, integrated over the hour angle (radians) from noon to `sunset`."""
    phi, delta, omega = np.radians(latitude), np.radians(declination), np.radians(sunset)
    return np.cos(phi) * np.cos(delta) * np.sin(omega) + omega * np.sin(phi) * np.sin(delta)


def extraterrestrial(latitude: Array, day: Array, solar_constant: float = SOLAR_CONSTANT) -> Array:
    """H0, a day's irradiation on a horizontal surface above the atmosphere, in kWh/m².

    >>> round(float(extraterrestrial(43.0, 105)) * MJ_PER_KWH, 1)
    33.8
    """
    delta = declination(day)
    normal = solar_constant / 1000 * (1 + 0.033 * np.cos(2 * np.pi * day / 365))
    return 24 / np.pi * normal * cosine_integral(latitude, delta, sunset_hour_angle(latitude, delta))


def equation_of_time(day: Array) -> Array:
    """Solar time less mean time, in minutes. After Spencer."""
    angle = 2 * np.pi * (day - 1) / 365
    yearly = 0.001868 * np.cos(angle) - 0.032077 * np.sin(angle)
    half_yearly = -0.014615 * np.cos(2 * angle) - 0.04089 * np.sin(2 * angle)
    return 229.2 * (0.000075 + yearly + half_yearly)


def sun_vector(latitude: Array, declination: Array, hour_angle: Array) -> tuple[Array, Array, Array]:
    """The east, north and up parts of the unit vector toward the sun."""
    phi, delta, omega = np.radians(latitude), np.radians(declination), np.radians(hour_angle)
    meridian = np.cos(delta) * np.cos(omega)
    return (
        -np.cos(delta) * np.sin(omega),
        np.cos(phi) * np.sin(delta) - np.sin(phi) * meridian,
        np.sin(phi) * np.sin(delta) + np.cos(phi) * meridian,
    )


@dataclass(frozen=True)
class MeanDay:
    """The sun's geometry at some latitudes, averaged over the days of a period."""

    latitude: Array
    declination: float
    h0: Array  # kWh/m²/day
    length: Array  # hours

    @property
    def sunset(self) -> Array:
        return sunset_hour_angle(self.latitude, self.declination)


def mean_day(latitude: Array, days: Sequence[int], solar_constant: float = SOLAR_CONSTANT) -> MeanDay:
    """Average over `days`. Fitting and mapping both use this, so their H0 is the same."""
    latitude, day = np.asarray(latitude, dtype=float), np.asarray(days)
    return MeanDay(
        latitude,
        float(declination(day).mean()),
        extraterrestrial(latitude[..., None], day, solar_constant).mean(axis=-1),
        day_length(latitude[..., None], day).mean(axis=-1),
    )
