"""A solar atlas: its rasters of GHI and DNI, alone or in its own zip or folder, and their units."""

import re
import zipfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from geosolar.core.errors import InputError
from geosolar.core.inputs import Input
from geosolar.core.periods import GREGORIAN, month_named
from geosolar.reading.labels import listed
from geosolar.reading.rasters import Quantity, RasterSource, is_raster

FLAGS = {"GHI": "--solar-atlas", "DNI": "--solar-atlas-dni"}
UNCHECKED = Quantity(void=0, monthly=True)
# What a name may say that a raster holds. GHI comes last, for the others' descriptions may hold its words.
_LAYERS = {
    "PV output": r"pv ?out|photovoltaic|kwp",
    "tilted irradiation": r"gti|poa|tilted",
    "the optimal tilt": r"opta|tilt",
    "diffuse irradiation": r"dif|dhi|diffuse",
    "temperature": r"temp(?= ?\d*$)|temperature",
    "elevation": r"ele|elevation|dem",
    "wind": r"wind speed|weibull",
    "a standard error": r"ghi sd|standard error",
    "the irradiation above the air": r"h0|extraterrestrial",
    "DNI": r"dni|direct normal",
    "GHI": r"ghi|global horizontal",
}
_MONTH_FILE = re.compile(r"(?i)(?!.*(?:wh?|mj|per)[_ -]m2$)(.*[_ -]m?)(0?[1-9]|1[0-2])")  # kWh_m2 is none
_REACH = 256  # pixels about a raster's middle that tell its unit; reading all takes seconds
_KWH = {"kWh": 1.0, "MJ": 1 / 3.6, "Wh": 1e-3}
_YEAR = 365.25  # days, as the Global Solar Atlas counts them
_MONTHS = np.array([len(month.days) + (month.number == 2) / 4 for month in GREGORIAN])
_TYPICAL = {"GHI": (2.2, 8.0), "DNI": (1.5, 9.5)}  # kWh/m²/day: wide limits of a region's median
_MOST = {"GHI": 10, "DNI": 13}  # and of any pixel


@dataclass(frozen=True)
class Found:
    """One layer of an atlas: the user's inputs that hold it, and the rasters to open if not the first."""

    inputs: list[Input]
    parts: tuple[str, ...] = ()  # as GDAL names them: a member of a zip, or the twelve months


def layer_named(text: str) -> str | None:
    """What a file's name or description says that it holds.

    >>> layer_named("World_DNI_LTAy"), layer_named("PVOUT_01"), layer_named("atlas")
    ('DNI', 'PV output', None)
    """
    words = re.sub(r"[\W_]+", " ", text.lower())
    return next((x for x, spelling in _LAYERS.items() if re.search(rf"\b({spelling})(?![a-z])", words)), None)


def is_collection(source: Input) -> bool:
    return isinstance(source, Path) and (source.is_dir() or source.suffix.lower() == ".zip")


def _members(archive: Path) -> list[str]:
    """The names of the rasters in a zip."""
    try:
        with zipfile.ZipFile(archive) as file:
            return _rasters_among(file.namelist())
    except FileNotFoundError:
        raise InputError(f"{archive}: no such file.") from None
    except (zipfile.BadZipFile, OSError):
        raise InputError(f"{archive} is no zip, or is cut short. Download it again.") from None


def _rasters_among(names: list[str]) -> list[str]:
    return sorted(x for x in names if is_raster(Path(x)) and not PurePosixPath(x).name.startswith("."))


def _chosen(names: list[str], layer: str, source: object) -> list[str]:
    """Among some rasters' names, the layer's twelve months, or else its year; none if it is not there."""
    own = [name for name in names if layer_named(PurePosixPath(name).stem) == layer]
    numbered = {name: _MONTH_FILE.fullmatch(PurePosixPath(name).stem) for name in own}
    months = sorted((int(match[2]), name) for name, match in numbered.items() if match)
    if [number for number, _ in months] == list(range(1, 13)):
        return [name for _, name in months]
    if months:
        raise InputError(
            f"{source}: the monthly files of {layer} are {listed((x for _, x in months), 13)}, and not one "
            "for each of the twelve months. Give all twelve, or the raster of the year."
        )
    if len(own) > 1:
        raise InputError(
            f"{source} holds several rasters of {layer}: {listed(own)}. Give one of them. Months are named "
            f"{layer}_01 to {layer}_12."
        )
    return own


def find(source: Input, layer: str) -> Found | None:
    """The layer in a raster, zip or folder; None if the last two lack it. A month brings the other eleven."""
    if not isinstance(source, Path):
        return Found([source])
    if source.is_dir():
        folder, paths = source, [path for depth in range(4) for path in source.glob("*/" * depth + "*.*")]
    elif is_collection(source):
        names = _chosen(_members(source), layer, source)
        return (
            Found([source], tuple(f"/vsizip/{{{source.absolute()}}}/{x}" for x in names)) if names else None
        )
    elif source.is_file() and layer_named(source.stem) == layer and _is_one_month(source):
        stem = source.stem.rstrip("0123456789")
        folder = source.parent
        paths = [x for x in folder.glob(f"*{source.suffix}") if x.stem.rstrip("0123456789") == stem]
    else:
        return Found([source])
    names = _chosen(_rasters_among([x.relative_to(folder).as_posix() for x in paths]), layer, source)
    files = [folder / name for name in names]
    return Found([*files], tuple(str(x.absolute()) for x in files if files[1:])) if files else None


def _is_one_month(path: Path) -> bool:
    """Whether a name ends in a month's number. A lone `GHI_2` is more likely a copy."""
    match = _MONTH_FILE.fullmatch(path.stem)
    return bool(match and (len(match[2]) == 2 or path.with_stem(f"{match[1]}12").exists()))


def interpret(raster: RasterSource, layer: str) -> str:
    """Stop at a raster that holds something else; else bring it to kWh/m²/day, and return its own unit."""
    flag = FLAGS[layer]
    named = next(filter(None, map(layer_named, (raster.label, raster.about))), layer)
    if named != layer:
        other = f" Give it to {FLAGS[named]}." if named in FLAGS else ""
        raise InputError(
            f"{raster.name} holds {named}, by its name or its tags.{other} {flag} takes {layer}, such as the "
            f"Global Solar Atlas's {layer}.tif."
        )
    words = re.split(r"[\W_]+", raster.label)
    if not raster.monthly and (months := [x for x in words if month_named(x)]):
        raise InputError(
            f"{raster.name} holds one month ({months[0]}). {flag} takes the year, or all twelve."
        )
    rows, columns = (slice(max(n // 2 - _REACH, 0), min(n // 2 + _REACH, n)) for n in raster.shape)
    middle = raster.pixels(rows, columns)
    values = middle[np.isfinite(middle)]
    if not len(values := values if len(values) else raster.overview()):
        raise InputError(f"{raster.name} is empty: every pixel is nodata or 0. Download or export it again.")
    typical, (low, high) = float(np.median(values)), _TYPICAL[layer]
    units = _units(f"{raster.label} {raster.about}", raster.monthly)
    fitting = [unit for unit, factor in units.items() if low <= typical * np.mean(factor) <= high]
    if not fitting:
        raise InputError(
            f"{raster.name}: values near {typical:.4g} are no {layer} in {' or '.join(units)}. If it is "
            f"{layer} in MJ/m², Wh/m² or W/m², put that unit in its name, as in {layer}_MJ.tif."
        )
    raster.factors = np.reshape(units[fitting[0]], (-1, 1, 1)).astype(np.float32)
    raster.quantity = Quantity(0, _MOST[layer], f"is no {layer} in kWh/m²/day.", void=0, monthly=True)
    return fitting[0]


def _units(text: str, monthly: bool) -> dict[str, float | np.ndarray]:
    """The units that a raster so described may have, with their factors to kWh/m²/day.

    Only the values tell a day's sum from a year's: the atlas calls both "yearly average, kWh/m²".
    """
    if re.search(r"(?i)(?<![a-z])w[ /_.-]*m(\^?-?2|²)", text):
        return {"W/m²": 0.024}
    energy = next((x for x in _KWH if re.search(rf"(?i)(?<![a-z]){x}(?![a-ln-z])", text)), "kWh")
    total = ("month", _MONTHS) if monthly else ("year", _YEAR)
    return {f"{energy}/m²/{span}": _KWH[energy] / days for span, days in (("day", 1), total)}
