"""A turbine: its rotor, its thrust, and its capacity factor in a given wind climate."""

import threading
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosolar.core.arrays import Floats, Values, bilinear
from geosolar.physics.wind.density import STANDARD_DENSITY
from geosolar.physics.wind.distributions import Weibull

PEAK_POWER_COEFFICIENT = 0.45
TIP_CLEARANCE = 15.0  # metres, or a blade's length if that is less; in turbine-models the least is 18
GENERIC_THRUST = 0.8  # Ct of a rotor at its best efficiency
_LOG_C = np.linspace(np.log(0.5), np.log(40.0), 640)
_LOG_K = np.linspace(np.log(0.5), np.log(30.0), 200)


@dataclass(frozen=True, eq=False)
class Turbine:
    """A power curve at standard air density. Output is zero outside its speeds."""

    name: str
    speeds: Floats  # m/s, rising
    power: Floats  # kW
    rated: float  # kW
    stated_rotor: float | None = None  # the diameter in metres
    stated_thrust: Floats | None = None  # Ct at each of the speeds; without it, a generic curve is used
    iec_class: str | None = None  # I, II or III

    @property
    def rotor(self) -> float:
        """The rotor's diameter in metres: as stated, or else the least that can give this curve.

        D = √(max(8 P/(π ρ v³))/Cp), with Cp = `PEAK_POWER_COEFFICIENT`
        """
        if self.stated_rotor:
            return self.stated_rotor
        rising = self.power > 0.2 * self.rated  # near the cut-in speed, rounding would decide
        swept = 2000 * self.power[rising] / (STANDARD_DENSITY * np.maximum(self.speeds[rising], 1) ** 3)
        return float(np.sqrt(4 / np.pi * swept.max() / PEAK_POWER_COEFFICIENT))

    @property
    def lowest_hub(self) -> float:
        """The lowest hub height at which the blades clear the ground, in metres."""
        return self.rotor / 2 + min(TIP_CLEARANCE, self.rotor / 2)

    def output(self, speed: Floats) -> Floats:
        """Power as a share of the rated power."""
        return np.interp(speed, self.speeds, self.power, left=0, right=0) / self.rated

    def thrust_coefficient(self, speed: Floats) -> Floats:
        """Ct as stated, or else generic. It is zero outside the curve's speeds."""
        thrust = self._generic_thrust if self.stated_thrust is None else self.stated_thrust
        return np.interp(speed, self.speeds, thrust, left=0, right=0)

    @cached_property
    def _generic_thrust(self) -> Floats:
        """Ct from the power curve: `GENERIC_THRUST` up to the best efficiency, and then falling with it.

            Cp ∝ P/v³ ∝ 4 a (1 - a)², and Ct = 4 a (1 - a)

        The actuator disc of Burton and others (2011), Wind Energy Handbook, 2nd edition, section 3.2.
        """
        efficiency = self.power / np.maximum(self.speeds, 1) ** 3
        best = np.argmax(efficiency * (self.power > 0.2 * self.rated))
        a = np.linspace(0, (1 - np.sqrt(1 - GENERIC_THRUST)) / 2, 100)
        disc = a * (1 - a) ** 2
        thrust = np.interp(efficiency / efficiency[best], disc / disc[-1], 4 * a * (1 - a))
        thrust[:best] = GENERIC_THRUST
        return thrust * (self.power > 0)

    @cached_property
    def _table(self) -> Floats:
        """Capacity factor by ln k and ln c, so that a cell needs a look-up and not an integral."""
        edges = np.linspace(self.speeds[0], self.speeds[-1], 161)
        output = self.output((edges[1:] + edges[:-1]) / 2)
        # By parts: each step in the output, times the share exp(-(v/c)^k) of the winds that reach it.
        rises = np.diff(output, prepend=0, append=0).astype(np.float32)
        ratios = (np.log(np.maximum(edges, 1e-9)) - _LOG_C[:, None]).astype(np.float32)
        shapes = np.exp(_LOG_K).astype(np.float32)
        return np.array([np.exp(-np.exp((k * ratios).clip(-30, 4))) @ rises for k in shapes]).clip(1e-20)

    def tabulate(self) -> None:
        """Start to work out the table of capacity factors on another thread."""
        threading.Thread(target=lambda: self._table).start()

    def capacity_factor(self, wind: Weibull, density: Values) -> Floats:
        """Mean output over rated power, before wake and other losses, in air of ρ kg/m³.

            CF = ∫ P(v (ρ/1.225)^⅓) dF(v)/rated power

        The correction for density is that for pitch-controlled turbines in IEC 61400-12-1 (2017), Power
        performance measurements of electricity producing wind turbines.
        """
        log_c = np.log(wind.c) + np.log(density / STANDARD_DENSITY) / 3
        row = (np.log(wind.k) - _LOG_K[0]) / (_LOG_K[1] - _LOG_K[0])
        column = (log_c - _LOG_C[0]) / (_LOG_C[1] - _LOG_C[0])
        return (1 - wind.calm) * bilinear(self._table, *np.broadcast_arrays(row, column))
