"""A plant's output and energy, computed from the resource.

A plant's *output* is what its layer holds: net AC kWh a day for each kWp of DC, or a turbine's gross
capacity factor.
"""

from collections.abc import Iterable

import numpy as np

from geosolar.core.arrays import Floats, Values, total
from geosolar.physics.solar import tilt
from geosolar.physics.solar.tilt import Plane, Sky
from geosolar.physics.wind.density import STANDARD_DENSITY
from geosolar.physics.wind.distributions import Weibull
from geosolar.physics.wind.quantiles import below_median
from geosolar.plant import pv
from geosolar.plant.specs import Plant, SolarPlant, WindPlant
from geosolar.resource.months import Sunlight, WindClimate

HOURS_A_YEAR = 8766


def module_plane(plant: SolarPlant, sky: Sky, fixed: Plane) -> Plane:
    """The plane of the modules: a tracker's at each moment, or else the `fixed` one."""
    return tilt.tracker(sky.hours) if plant.tracks else fixed


def pv_output(plant: SolarPlant, light: Sunlight, plane: Plane) -> Floats:
    """The net AC output of a mean day, in kWh for each kWp of DC."""
    air, sunshine = light.temperature, light.sunshine_fraction
    gross = pv.daily_output(light.sky, plane, light.albedo, air, sunshine, plant.module)
    return gross * (1 - plant.losses)


def pv_power(plant: SolarPlant, sky: Sky, plane: Plane, albedo: Values, air: Floats) -> tuple[Floats, Floats]:
    """The kW/m² on the modules and the net AC kW per kWp of DC, at each moment of `sky`. `air` is in °C."""
    on_plane, gross = pv.at_moments(sky, plane, albedo, air, plant.module)
    return on_plane, gross * (1 - plant.losses)


def gross_capacity_factor(
    plant: WindPlant, climates: Iterable[WindClimate], deviations: Values | None = None
) -> Floats:
    """The capacity factor before losses: in the expected wind, or `deviations` errors below its median."""

    def in_month(climate: WindClimate) -> Floats:
        wind = climate.weibull
        if deviations is not None:
            wind = Weibull(
                wind.k, wind.c * below_median(climate.error, deviations, climate.jet_error), wind.calm
            )
        return plant.turbine.capacity_factor(wind, climate.air_density) * climate.share

    return total(map(in_month, climates))


def gross_turbine_output(plant: WindPlant, speed: Floats, air_density: Values) -> Floats:
    """A turbine's power over its rating before losses, with the correction for density of IEC 61400-12-1."""
    return plant.turbine.output(speed * np.cbrt(air_density / STANDARD_DENSITY))


def net_capacity_factor(plant: Plant, output: Floats) -> Floats:
    """The mean net AC power at the gate over the plant's capacity, from its output."""
    return output / 24 if isinstance(plant, SolarPlant) else output * (1 - plant.losses)


def net_energy(plant: Plant, output: Floats) -> Floats:
    """The first year's net AC energy at the gate, in MWh for each kW of capacity, from a yearly output."""
    return net_capacity_factor(plant, output) * (HOURS_A_YEAR / 1000)
