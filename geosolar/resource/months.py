"""A month's sun and wind in a block of cells, as the plain data from which a plant's energy is worked out."""

from dataclasses import dataclass

from geosolar.core.arrays import Floats, Values
from geosolar.physics.solar.tilt import Sky
from geosolar.physics.wind.distributions import Weibull


@dataclass(frozen=True)
class Sunlight:
    """The mean day of a month."""

    sky: Sky
    albedo: float
    temperature: Values  # °C, the mean of the air
    sunshine_fraction: Values


@dataclass(frozen=True)
class WindClimate:
    """The wind of a month at one height, as a part of some period."""

    weibull: Weibull
    air_density: Values  # kg/m³
    error: Floats  # the standard error of ln speed
    jet_error: Values = 0.0  # a further error, upward only
    share: float = 1.0  # of the period's days
