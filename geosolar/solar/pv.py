"""Output of crystalline-silicon modules, by the models that PVGIS uses."""

import numpy as np

from geosolar.arrays import Array
from geosolar.solar.hours import Hours
from geosolar.solar.tilt import Plane, Sky

# Means over the 76 stations of the 1991-2020 normals; `data/rebuild.py` checks both.
DAILY_RANGE = 12.6  # K, daily maximum less minimum
MODULE_WIND = 2.0  # m/s, brought from 10 m down to 2 m by the one-seventh law
WARMEST_HOUR_ANGLE = 45.0  # 15:00 solar time
ANGULAR_LOSS = 0.16  # Martin and Ruiz's coefficient for clean glass


def martin_ruiz(incidence: Array) -> Array:
    """Share of the beam that passes the glass, from the cosine of its angle of incidence."""
    return np.expm1(-incidence / ANGULAR_LOSS) / float(np.expm1(-1 / ANGULAR_LOSS))


def martin_ruiz_diffuse(tilt: Array) -> tuple[Array, Array]:
    """Shares of sky and of ground-reflected light that pass the glass."""
    beta = np.radians(np.maximum(np.asarray(tilt, dtype=float), 0.01))

    def passed(opening: Array) -> Array:
        x = np.sin(opening) + (opening - np.sin(opening)) / (1 - np.cos(opening))
        return -np.expm1(-x * (4 / (3 * np.pi) + (0.5 * ANGULAR_LOSS - 0.154) * x) / ANGULAR_LOSS)

    return passed(np.pi - beta), passed(beta)


def faiman(irradiance: Array, air_temperature: Array, wind_speed: Array = MODULE_WIND) -> Array:
    """Module temperature in °C, from irradiance on the plane in kW/m².

    >>> round(faiman(1.0, 25.0, 1.0), 1)
    56.4
    """
    return air_temperature + 1000 * irradiance / (25.0 + 6.84 * wind_speed)


def huld(irradiance: Array, module_temperature: Array) -> Array:
    """Power in kW per kWp, from the irradiance that reaches the cells in kW/m². PVGIS 5 coefficients.

    >>> float(huld(1.0, 25.0))
    1.0
    """
    g, t = np.log(np.maximum(irradiance, 1e-6)), module_temperature - 25
    warmth = t * (-0.004702 + g * (0.000149 + 0.000170 * g) + 0.000005 * t)
    return np.maximum(irradiance * (1 + g * (-0.017237 - 0.040465 * g) + warmth), 0)


def temperature_swing(hours: Hours) -> Array:
    """Air temperature less its daily mean: a cosine that peaks in mid-afternoon."""
    angle, peak = np.radians(hours.hour_angle), float(np.radians(WARMEST_HOUR_ANGLE))
    if hours.folded:  # the mean of the morning's and the afternoon's value
        return DAILY_RANGE / 2 * np.cos(angle) * float(np.cos(peak))
    return DAILY_RANGE / 2 * np.cos(angle - peak)


def daily_output(
    sky: Sky, plane: Plane, albedo: float, mean_temperature: Array, sunshine_fraction: Array
) -> Array:
    """kWh per kWp at the modules' terminals on the mean day.

    Modules are less efficient both when hot and when dim, so steady mean light would flatter them.
    The sun's share of the light is therefore packed into the time when it shines.
    """
    hours, dtype = sky.hours, sky.sunward.dtype
    sun, dome, horizon, ground = (
        source * np.asarray(share, dtype=dtype) for source, share in sky.parts(plane, albedo)
    )
    from_sky, from_ground = (share.astype(dtype) for share in martin_ruiz_diffuse(plane.tilt))
    shade, shade_effective = dome + horizon + ground, (dome + horizon) * from_sky + ground * from_ground
    sunny = np.maximum(sunshine_fraction, (sky.sunward / hours.extraterrestrial).max(axis=0))
    sun /= sunny
    air = mean_temperature + temperature_swing(hours)
    in_sun = huld(shade_effective + sun * martin_ruiz(plane.incidence(hours)), faiman(shade + sun, air))
    in_shade = huld(shade_effective, faiman(shade, air))
    return sunny * hours.over_day(in_sun) + (1 - sunny) * hours.over_day(in_shade)
