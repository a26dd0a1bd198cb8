"""Power curves: by name from NREL's turbine-models package, or from the user's table."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from geosolar.bundled import package_folder
from geosolar.core.arrays import Floats
from geosolar.core.checking import number
from geosolar.core.errors import InputError, OptionError, suggest, warn
from geosolar.core.inputs import InMemory, Input, as_input
from geosolar.core.text import key
from geosolar.physics.wind.density import STANDARD_DENSITY
from geosolar.plant.turbine import Turbine
from geosolar.reading.headers import Schema
from geosolar.reading.table import Table, read_tables
from geosolar.stations.wind_records import METRES_PER_SECOND

SHORT_NAMES = {
    "iea-3.4": "IEA_Reference_3.4MW_130",
    "v47": "VestasV47_660kW_47",
    "v82": "VestasV82_1.65MW_82",
    "ge-1.5": "DOE_GE_1.5MW_77",
}
_SCHEMA = Schema(("speed", "power", "thrust", "air_density", "rotor_diameter"), (("speed",), ("power",)))
MIN_CUT_OUT = 18.0  # m/s; a curve that ends sooner at full power has probably been cut short
_COMPOSITE_KW = 2000.0  # for the composite curves that state no rating: that of the WIND Toolkit's
_KILOWATTS = {"kW": 1.0, "MW": 1000.0, "W": 0.001}
_SHARES = {"fraction": 1.0, "%": 0.01}  # of the rated power
LARGEST_KW = 40_000.0  # well above any turbine that has been built
MAX_THRUST = 2.0  # Ct; makers state a little over 1 near the cut-in speed
_STEP = 1e-6  # m/s between the two sides of a step


@cache
def catalogue() -> dict[str, Path]:
    """The specification file of each onshore turbine."""
    folder = package_folder("turbine_models") / "specs" / "Onshore"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_turbine(choice: object) -> Turbine:
    source = as_input(choice, "turbine")
    if isinstance(source, InMemory) or source.is_file():
        return _from_table(source)
    specs = catalogue()
    wanted = key(SHORT_NAMES.get(str(choice).lower(), choice))
    matches = [name for name in specs if key(name) == wanted]
    matches = matches or [name for name in specs if wanted in key(name)]
    if len(matches) != 1:
        hint = suggest(choice, [*SHORT_NAMES, *specs])
        raise OptionError(f"--turbine: '{choice}' is no file and no single turbine. {hint}")
    return bundled(matches[0])


@cache
def bundled(name: str) -> Turbine:
    """The turbine of that name in the `catalogue`."""
    spec = yaml.safe_load(catalogue()[name].read_text(encoding="utf-8"))
    columns = pd.read_csv(package_folder("turbine_models") / "data" / spec["power_curve_file"])
    curve = columns.filter(regex="(?i)^wind.?speed|^power").iloc[:, :2].dropna()
    curve = curve.sort_values(curve.columns[0])
    speeds, power = curve.to_numpy(dtype=float).T
    cut_out = spec.get("cut_out_wind_speed")
    if isinstance(cut_out, int | float) and cut_out > speeds[-1]:  # measured curves end where the data did
        speeds, power = np.append(speeds, cut_out), np.append(power, power[-1])
    rated = spec.get("rated_power") or _COMPOSITE_KW
    power = power * rated if power.max() < 2 else power  # some curves are shares of the rating
    rated = rated if abs(rated / power.max() - 1) <= 0.1 else power.max()
    thrust = _thrust(speeds, columns["Ct [-]"][curve.index]) if "Ct [-]" in columns else None
    iec_class = (spec.get("iec_class") or "").rstrip("abc") or None  # the letter is that of turbulence
    rotor = spec.get("rotor_diameter")
    return Turbine(name, speeds, power.clip(0), float(rated), rotor, thrust, iec_class)


def _thrust(speeds: Floats, column: pd.Series) -> Floats | None:
    """Ct at every speed, from a column for the first of them that may have gaps. None if it is empty."""
    known = np.flatnonzero(column.notna())
    return np.interp(speeds, speeds[known], column.iloc[known]) if (column > 0).any() else None


def _from_table(path: Input) -> Turbine:
    table = read_tables(path, _SCHEMA)[0]
    table.require("speed", 0, 200)
    table.require("power", -np.inf, np.inf)
    if "air_density" in table:
        table.require("air_density", 0.7, 1.5, "Give kg/m³.")
        densities = table.frame["air_density"]
        table.frame = table.frame[densities == densities.iloc[(densities - STANDARD_DENSITY).abs().argmin()]]
    curve = table.frame = _in_order(table)
    speeds = curve["speed"].to_numpy() * METRES_PER_SECOND[table.units.get("speed", "m/s")]
    power = curve["power"].to_numpy().clip(0)
    if len(speeds) < 3 or power.max() <= 0 or not 10 <= speeds[-1] <= 60:
        raise InputError(f"{path}: a power curve needs three or more rows, in m/s, up to the cut-out speed.")
    rising = power[: power.argmax()]
    if (dips := rising < np.maximum.accumulate(rising) - 0.25 * power.max()).any():
        table.fail(dips, "power", "the power falls to {} before it reaches its highest. Check its digits.")
    if speeds[-1] < MIN_CUT_OUT and power[-1] > 0.9 * power.max():
        warn(
            f"{path}: the curve ends at {speeds[-1]:g} m/s at full power, so the turbine is taken to stop in "
            "any stronger wind. If it runs on, add a row for its cut-out speed, such as 25 m/s."
        )
    if "air_density" in table:  # the reverse of `Turbine.capacity_factor`'s correction
        speeds = speeds * np.cbrt(curve["air_density"].iloc[0] / STANDARD_DENSITY)
    name, rotor = path.stem if isinstance(path, Path) else path.name, curve.get("rotor_diameter")
    has_rotor = rotor is not None and rotor.notna().any()
    stated = number(f"{path}: rotor_diameter", rotor.max(), 1, 400) if has_rotor else None
    power = power * _kilowatts(table, Turbine(name, speeds, power, float(power.max())), stated)
    thrust = _thrust(speeds, curve["thrust"]) if "thrust" in table else None
    if thrust is not None and (wrong := (curve["thrust"] < 0) | (curve["thrust"] > MAX_THRUST)).any():
        warn(
            f"{path}: column '{table.headers['thrust']}' is not used, for {curve['thrust'][wrong].iloc[0]:g} "
            f"is no thrust coefficient. Give Ct from 0 to {MAX_THRUST:g}, or wakes get a generic curve."
        )
        thrust = None
    return Turbine(name, speeds, power, float(power.max()), stated, thrust)


def _in_order(table: Table) -> pd.DataFrame:
    """The rows by rising speed. A speed given twice is a step: at the cut-in, or down from full power."""
    curve = table.frame = table.frame.drop_duplicates(["speed", "power"]).sort_values(["speed", "power"])
    speeds, power = curve["speed"].to_numpy(), curve["power"].to_numpy()
    shifts = np.zeros(len(curve))
    for lower in np.flatnonzero(np.diff(speeds) == 0):
        goes_up = (power[lower + 2 :] > power[lower]).any()
        is_step = power[lower] <= 0 or (not goes_up and power[lower + 1] > 0.9 * power.max())
        if not is_step or (speeds == speeds[lower]).sum() > 2:
            problem = "{} appears twice, and is no step at the cut-in or the cut-out. Keep one curve."
            table.fail(np.arange(len(curve)) == lower + 1, "speed", problem)
        shifts[lower] = -_STEP if goes_up else _STEP
    return curve.assign(speed=speeds + shifts).sort_values("speed")


def _kilowatts(table: Table, as_written: Turbine, rotor: float | None) -> float:
    """The kilowatts in a unit of the table's power. One that is not stated is the one that a turbine fits."""
    peak, header, unit = as_written.rated, table.headers["power"], table.units.get("power")
    where, remedy = f"{table.source}: column '{header}'", "head it 'power (kW)', 'power (MW)' or 'power (W)'"
    # A rotor's area grows as its power does.
    by_rotor = (rotor / as_written.rotor) ** 2 if rotor else None
    if unit is None and by_rotor:
        unit = next((u for u, kw in _KILOWATTS.items() if 0.1 < by_rotor / kw < 10), None)
    if unit in _SHARES or (unit is None and abs(peak - 1) < 0.02):
        kilowatts = by_rotor or _COMPOSITE_KW * _SHARES[unit or "fraction"]
        warn(
            f"{where} is read as shares of the rated power, which is taken to be {peak * kilowatts:,.0f} kW. "
            f"For another rating, give the power itself, and {remedy}."
        )
        return kilowatts
    if unit is None:
        unit = "W" if peak > LARGEST_KW else "kW"
        # Under 40 it may be megawatts, and from 10,000 the watts of a small turbine.
        if not LARGEST_KW / 1000 < peak < 10_000:
            warn(
                f"{where} states no unit, and is read as {unit}: a turbine of "
                f"{peak * _KILOWATTS[unit]:,g} kW. To settle it, {remedy}."
            )
    if peak * _KILOWATTS[unit] > LARGEST_KW:
        raise InputError(
            f"{where} reaches {peak:,.0f} {unit}, which no turbine gives. With its true unit, {remedy}."
        )
    return _KILOWATTS[unit]
