"""The flags with which `site` or `hybrid` gives a raster's values. The page joins them into a command.

A GeoTIFF names its inputs without their folders. `page/inputs.json` has their paths, by their hashes.
"""

import json
import math
import os
import re
import shlex
from pathlib import Path
from typing import Any

from geosolar.core import downloaded, inputs
from geosolar.core.declaring import Need, flag
from geosolar.land import base
from geosolar.land.grid import Grid
from geosolar.maps.recipe import Recipe
from geosolar.output.folder import Folder
from geosolar.output.page.blocks import FOLDER

_PATHS = f"{FOLDER}/inputs.json"
_NOT_OF_SITE = ("region", "resolution", "version")
_IN_MEMORY = re.compile(r"[a-z_]+(\[\d+\])? \(\w+\)")  # as `as_input` names an object


def quoted(word: str, windows: bool = os.name == "nt") -> str:
    """A word as this system's shells take it: a POSIX shell, or both cmd and PowerShell.

    cmd knows no single quotes, so on Windows only a word that PowerShell would expand gets them.

    >>> print(quoted("data/mast.csv"), quoted("80,120"), quoted("mast (2).csv"))
    data/mast.csv "80,120" "mast (2).csv"
    >>> print(quoted("US$.toml", windows=False), quoted("US$.toml", windows=True), quoted("Ali's $x", True))
    'US$.toml' "US$.toml" 'Ali''s $x'
    """
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if windows:
        expands = re.search(r'[`"]|\$[\w$?^:({]', word)
        return "'{}'".format(word.replace("'", "''")) if expands else f'"{word}"'
    return shlex.quote(word) if re.search(r'[$`"!\\]', word) else f'"{word}"'


def _files(recipe: Recipe, name: str) -> list[tuple[str, str]]:
    """Each value of an option, with the hash of its file if it is one."""
    value, hashes = recipe.options[name], recipe.sha256
    if isinstance(value, list):
        return [(word, hashes.get(f"{name}_{n}", "")) for n, word in enumerate(value, 1)]
    return [(str(value), hashes.get(name, ""))]


def kept_paths(folder: Folder) -> dict[str, str]:
    """Store and return the path of each input by its hash: from the working folder, if it lies in that."""
    try:
        paths: dict[str, str] = json.loads((folder.out / _PATHS).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        paths = {}
    recipe, here = folder.run.recipe, Path.cwd()
    for name in recipe.options.keys() - {*_NOT_OF_SITE, *recipe.downloads}:
        for word, digest in _files(recipe, name):
            read = [path for path in inputs.files_read() if digest and path.name == word]
            for path in (path for path in read if len(read) == 1 or inputs.fingerprint(path) == digest):
                paths[digest] = (path.relative_to(here) if path.is_relative_to(here) else path).as_posix()
    if paths:
        (folder.stage / _PATHS).write_text(json.dumps(paths, sort_keys=True), encoding="utf-8")
    return paths


def _flags(folder: Folder, stem: str, paths: dict[str, str]) -> dict[str, str | None]:
    """The flag of each option that acts on a raster: empty for the default, None if it cannot be typed."""
    recipe, flags = folder.made_by[stem], dict[str, str | None]()
    for name in (name for name in folder.acting(stem) if name not in _NOT_OF_SITE):
        option, word = folder.run.declared[name], recipe.word(name)
        if not word and name in downloaded.BY_OPTION and downloaded.find(downloaded.BY_OPTION[name]):
            flags[name] = f"{flag(name)} none"  # or `site` would use what this layer did not
        elif name == "calendar":
            flags[name] = word
        elif word in ("", option.default) or name in recipe.downloads:
            flags[name] = ""
        elif option.switch:
            flags[name] = flag(name)
        elif any(_IN_MEMORY.fullmatch(word) for word, _ in _files(recipe, name)):
            flags[name] = None
        else:
            words = (quoted(paths.get(digest, word)) for word, digest in _files(recipe, name))
            flags[name] = " ".join(f"{flag(name)} {word}" for word in words)
    return flags


def _averages(folder: Folder, stem: str, grid: Grid) -> bool:
    """Whether a cell may differ from its centre. The mean of two by two pixels is the value between them."""
    pixels, words = grid.resolution / base.raster("elevation").pixel, folder.acting(stem)
    own_rasters = any(words.get(name) for name in ("dem", "wind_atlas", "solar_atlas", "solar_atlas_dni"))
    return own_rasters or not (pixels <= 1.001 or math.isclose(pixels, 2, rel_tol=1e-6))


def site_terms(folder: Folder, stem: str, grid: Grid, paths: dict[str, str]) -> dict[str, Any]:
    """What the page must know of a raster to print its command. A screening's figures are those of points."""
    layer, recipe = folder.layers.get(stem), folder.made_by[stem]
    period = layer.band.period if layer else None
    hub = float(recipe.word("height")) if not layer and folder.styles[stem].windy else None
    flags = _flags(folder, stem, paths)
    firm = layer is not None and Need.FIRM in layer.band.layer.needs
    if firm:  # `hybrid` has no method to choose, and its turbines stand at 100 m unless it is told
        height = folder.acting(stem)["height"]
        flags |= {"firm_method": "", "height": "" if height == "100" else f"--height {height}"}
    return {
        "command": "hybrid" if firm else "site",
        "estimated": firm and recipe.word("firm_method") == "estimated",
        "flags": flags,
        "has_files": any(
            digest for name in recipe.options if flags.get(name) for _, digest in _files(recipe, name)
        ),
        "height": layer.band.height if layer else hub,
        "calendar": period.calendar if period and period.number else recipe.word("calendar") or "gregorian",
        "averages": bool(layer) and _averages(folder, stem, grid),
    }
