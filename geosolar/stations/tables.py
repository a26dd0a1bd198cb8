"""Station tables: one row per station, Gregorian month and, for wind, height, read and checked."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from geosolar.bundled import FOLDER
from geosolar.core.checking import HEIGHT_LIMITS
from geosolar.core.errors import InputError, warn
from geosolar.core.i18n import Text
from geosolar.core.inputs import Input
from geosolar.core.periods import GREGORIAN
from geosolar.core.presenting import note
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.physics.solar.geometry import mean_day
from geosolar.physics.wind import sampling
from geosolar.physics.wind.distributions import SHAPE_RANGE
from geosolar.physics.wind.shear import REFERENCE_HEIGHT
from geosolar.reading.headers import Schema
from geosolar.reading.places import METRES_PER_FOOT, check_positions
from geosolar.reading.roles import SECTORS
from geosolar.reading.table import PLACE, Table, read_tables
from geosolar.stations.locating import MAX_STATIONS
from geosolar.stations.wind_records import METRES_PER_SECOND

KINDS = ("solar", "wind")
MIN_STATIONS = 3
SAME_POINT = 0.05  # km
_CLEARNESS = (0.08, 0.9)  # that a month can have
_ERRORS = ("speed_error", "drift_error")
_VALUES = {
    "solar": ("sunshine_fraction", "a", "b", "a_se", "b_se", "seasonal_error", "ghi", "ghi_days"),
    "wind": (
        "height",
        "weibull_k",
        "weibull_c",
        "calm_fraction",
        "reports",
        *_ERRORS,
        *SECTORS,
        "season_only",
    ),
}
_NEEDS = {"solar": (("sunshine_fraction", "ghi"),), "wind": (("weibull_c",), ("weibull_k",))}
_FOR_READERS = {"mean_speed", "air_density", "wpd", "prevailing_deg", "radiation_values", "sunshine_days"}
_COLUMN_NAMES = {"elevation": "elevation_m", "height": "height_m"}


def bundled_path(kind: str) -> Path:
    return FOLDER / f"{kind}_stations.csv"


def load(kind: str, path: Input | None = None, additions: Sequence[Input] = ()) -> pd.DataFrame:
    """The `solar` or `wind` table at `path`, or the bundled one, with the stations of `additions`."""
    table = _read(kind, path) if path else _bundled(kind)
    for addition in additions:
        table = merge(table, _read(kind, addition))
    count = table["station"][~is_auxiliary(table)].nunique()
    others = "pyranometers" if kind == "solar" else "rows marked season_only"
    if count < MIN_STATIONS:
        raise InputError(
            f"{path}: too few stations. Kriging needs {MIN_STATIONS}, and the table has {count}"
            f"{f', for {others} only correct a map' * bool(is_auxiliary(table).any())}. "
            f"To use them beside the bundled stations, give the file to --add-{kind}-stations."
        )
    if count > MAX_STATIONS:
        raise InputError(f"{count} {kind} stations are too many; the limit is {MAX_STATIONS}.")
    return table


def _bundled(kind: str) -> pd.DataFrame:
    """The bundled table as `_read` would give it, without the search for its layout and the checks."""
    table = pd.read_csv(bundled_path(kind), dtype={"station": str})
    if kind == "wind":
        table["speed_error"] = sampling.monthly_error(table["reports"] / sampling.REPORTS_A_DAY)
    columns = [_COLUMN_NAMES.get(name, name) for name in (*PLACE, "month", *_VALUES[kind])]
    numbers = dict.fromkeys(set(columns) - {"station", "name", "month"}, float)
    return table.reindex(columns=columns).astype(numbers | {"month": "int32"})


def places(table: pd.DataFrame) -> pd.DataFrame:
    """One row per station, in an order that does not depend on the table's."""
    return table.groupby("station")[["name", "lat", "lon", "elevation_m"]].first().sort_values(["lat", "lon"])


def is_auxiliary(table: pd.DataFrame) -> pd.Series:
    """Whether each row only corrects the stations' map: a pyranometer's GHI, or a season with no level."""
    return (table.filter(["ghi", "season_only"]) > 0).any(axis=1)


def merge(table: pd.DataFrame, addition: pd.DataFrame) -> pd.DataFrame:
    """The two tables joined. A station of `addition` replaces one at the same point, in its own months.

    An auxiliary station replaces only its like, so that the sunshine or the mast beside it stays.
    """
    old, new = places(table), places(addition)
    kinds = (x.index.isin(rows["station"][is_auxiliary(rows)]) for x, rows in ((new, addition), (old, table)))
    same = (_distances(new, old) < SAME_POINT) & np.equal.outer(*kinds)
    twins = {new.index[i]: old.index[j] for i, j in np.argwhere(same)}
    for code, twin in twins.items():
        warn(f"Station '{new['name'][code]}' replaces '{old['name'][twin]}', which stands at the same point.")
    codes = dict(twins)
    for code in new.index.difference(list(twins)):
        codes[code] = code
        while codes[code] in old.index:
            codes[code] += "+"
    addition = addition.assign(station=addition["station"].map(codes))
    given, existing = (pd.MultiIndex.from_frame(part[["station", "month"]]) for part in (addition, table))
    return pd.concat([addition, table[~existing.isin(given)]], ignore_index=True)


def top_level(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each station and month: of a mast's levels, the highest."""
    if "height_m" not in table:
        return table
    return table.sort_values("height_m", ascending=False, kind="stable").drop_duplicates(["station", "month"])


def _distances(first: pd.DataFrame, second: pd.DataFrame) -> np.ndarray:
    return chords(*(cartesian(part["lat"].to_numpy(), part["lon"].to_numpy()) for part in (first, second)))


def _read(kind: str, path: Input) -> pd.DataFrame:
    needs = (*_NEEDS[kind], ("station", "name"), ("lat",), ("lon",), ("month",))
    sheets = read_tables(path, Schema((*PLACE, "month", *_VALUES[kind]), needs, monthly=True))
    table = pd.concat([_checked(kind, sheet) for sheet in sheets], ignore_index=True)
    if path != bundled_path(kind):
        for sheet in sheets:
            # Of a table as `fit` writes it, there is nothing to say about the columns.
            standard = all(_COLUMN_NAMES.get(role, role) == header for role, header in sheet.headers.items())
            standard &= set(sheet.unused) <= _FOR_READERS
            lines = [
                line for line in sheet.account() if not (standard and line.template.startswith("Columns"))
            ]
            note("\n  ".join(map(str, lines)))
    if table.empty:
        raise InputError(f"{path}: no row has a value.")
    stations = places(table)
    if len(stations) > MAX_STATIONS:  # `load` refuses so many
        return table
    if len(twins := np.argwhere(np.triu(_distances(stations, stations) < SAME_POINT, 1))):
        first, second = stations.index[twins[0]]
        raise InputError(
            f"{path}: stations '{first}' and '{second}' are at one point. Keep one, or correct its position."
        )
    return table


def _checked(kind: str, sheet: Table) -> pd.DataFrame:
    if sheet.calendar == "jalali":
        raise InputError(
            f"{sheet.source}: a station table's months are Gregorian. `geosolar fit` converts records."
        )
    frame = sheet.frame
    frame["station"] = frame["station" if "station" in sheet else "name"].astype(str)
    frame["name"] = frame["name" if "name" in sheet else "station"].astype(str).replace("", np.nan)
    frame["month"] = frame["time"].dt.month
    for role in {"lat", "lon", "elevation", "name"} & set(frame):  # these need stand only once for a station
        frame[role] = frame[role].fillna(frame.groupby("station")[role].transform("first"))
    frame["name"] = frame["name"].fillna(frame["station"])
    check_positions(sheet)
    for role, low, high in (("lat", 19, 46), ("lon", 38, 70)):
        sheet.require(role, low, high, "The station is too far from Iran to inform its map.")
        if (moved := (frame[role] - frame.groupby("station")[role].transform("first")).abs() > 0.01).any():
            problem = "{} differs from this station's earlier rows. Give each place its own code."
            sheet.fail(moved, role, problem)
    (_check_solar if kind == "solar" else _check_wind)(sheet)

    frame = sheet.frame
    keys = ["station", "month", *(["height"] if kind == "wind" else [])]
    if (twice := frame.duplicated(keys)).any():
        sheet.fail(twice, "month", "month {} appears twice for this station. Keep one row.")
    return frame.reindex(columns=[*PLACE, "month", *_VALUES[kind]]).rename(columns=_COLUMN_NAMES)


def _fraction(sheet: Table, role: str, advice: str) -> None:
    if sheet.units.get(role) == "%" and sheet.frame[role].max() > 1:
        sheet.frame[role] /= 100
    sheet.require(role, 0, 1, advice, blank=True)


def _check_solar(sheet: Table) -> None:
    advice = "Give sunshine over the day's length; `geosolar fit solar` converts hours."
    sheet.frame["sunshine_fraction"] = sheet.frame.get("sunshine_fraction", np.nan)
    _fraction(sheet, "sunshine_fraction", advice)
    frame = sheet.frame
    for role in ("a", "b", "a_se", "b_se"):
        frame[role] = frame.get(role, np.nan)
        sheet.require(role, 0, 1, blank=True)
    for role, other in ("ab", "ba"):
        if (half := frame[role].isna() & frame[other].notna()).any():
            sheet.fail(half, role, f"{other} is given without {role}. Give both, or leave both blank.")
    if (bright := frame["a"] + frame["b"] > 1).any():
        sheet.fail(bright, "b", "a + b exceeds 1, so a clear day would get more than H0.")
    if "ghi" in sheet:
        _check_pyranometers(sheet)
    sheet.drop(frame.filter(["sunshine_fraction", "a", "ghi"]).isna().all(axis=1), Text("no value"))


def _check_pyranometers(sheet: Table) -> None:
    """Keep `ghi` at the stations that have nothing else, and check it."""
    frame = sheet.frame
    others = frame[["sunshine_fraction", "a"]].notna().any(axis=1).groupby(frame["station"]).transform("any")
    if (others & frame["ghi"].notna()).any():
        warn(f"{sheet.source}: ghi is not used at the stations that have sunshine, or a and b.")
    frame["ghi"], frame["ghi_days"] = frame["ghi"].mask(others), frame.get("ghi_days", np.nan)
    sheet.require("ghi_days", 1, 1e5, blank=True)
    h0 = [
        mean_day(lat, GREGORIAN[m - 1].days).h0 for lat, m in zip(frame["lat"], frame["month"], strict=True)
    ]
    clearness = frame["ghi"] / np.ravel(h0)
    if (wrong := (clearness < _CLEARNESS[0]) | (clearness > _CLEARNESS[1])).any():
        problem = "{} cannot be this month's GHI in kWh/m²/day. `geosolar fit solar` converts other units."
        sheet.fail(wrong, "ghi", problem)
    if (frame["ghi"].notna() & frame["ghi_days"].isna()).any():
        warn(f"{sheet.source} gives no ghi_days, so its ghi counts as the record of one year.")


def _check_wind(sheet: Table) -> None:
    frame = sheet.frame
    for role, default in (("height", REFERENCE_HEIGHT), ("calm_fraction", 0.0)):
        if role not in sheet or frame[role].isna().all():
            warn(f"{sheet.source} gives no {_COLUMN_NAMES.get(role, role)}, so {default:g} is assumed.")
            frame[role] = default
    for role, high in (("reports", 1e8), ("speed_error", 2), ("drift_error", 2)):
        frame[role] = frame.get(role, np.nan)
        sheet.require(role, 0, high, blank=True)
    counted = sampling.monthly_error(frame["reports"] / sampling.REPORTS_A_DAY)
    frame["speed_error"] = frame["speed_error"].fillna(counted)
    frame["height"] *= METRES_PER_FOOT if sheet.units.get("height") == "ft" else 1
    frame["weibull_c"] *= METRES_PER_SECOND[sheet.units.get("weibull_c", "m/s")]
    _fraction(sheet, "calm_fraction", "Give a fraction, not a percentage.")
    blank = frame[["weibull_k", "weibull_c"]].isna()
    if (half := blank.any(axis=1) & ~blank.all(axis=1)).any():
        lacking = str(blank[half].iloc[0].idxmax())
        sheet.fail(half, lacking, "the value is missing. Give both k and c, or neither.")
    sheet.drop(blank.all(axis=1) & (frame["calm_fraction"] != 1), Text("no value"))
    sheet.require("calm_fraction", 0, 1)
    sheet.require("height", *HEIGHT_LIMITS, "Give the anemometer's height above the ground.")
    sheet.require("weibull_k", *SHAPE_RANGE, blank=True)
    sheet.require("weibull_c", 0.05, 30, "Give m/s.", blank=True)
    if "season_only" in sheet:
        _check_seasons(sheet)


def _check_seasons(sheet: Table) -> None:
    """Stop unless every station is marked `season_only` in all its rows or in none, and has a whole year."""
    sheet.require("season_only", 0, 1, "Give 1, or leave it blank.", blank=True)
    frame = sheet.frame
    marked = (frame["season_only"] > 0).groupby(frame["station"]).transform("any")
    if (mixed := marked & ~(frame["season_only"] > 0)).any():
        sheet.fail(mixed, "season_only", "this station's other rows have it. Mark them all, or none.")
    if (short := marked & (frame.groupby(["station", "height"])["month"].transform("nunique") < 12)).any():
        sheet.fail(short, "season_only", "a season needs all twelve months, and this station lacks some.")
