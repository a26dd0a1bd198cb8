"""One band as a GeoTIFF that describes itself, with its statistics."""

import json
from collections.abc import Iterable
from pathlib import Path

from geosolar.output.gis import cog, pyramid, statistics
from geosolar.output.gis.scratch import Scratch
from geosolar.output.style import Style, rgb
from geosolar.output.templating import render

STATISTICS_TAG = "geosolar_statistics"


def metadata(title: str, unit: str, tags: dict[str, str], numbers: dict[str, float]) -> str:
    statistics = {name: repr(float(number)) for name, number in numbers.items()}
    return render("metadata.xml", title=title, unit=unit or "1", tags=tags, statistics=statistics)


def export(
    scratch: Scratch, band: int, tiles: Iterable[pyramid.Tile], style: Style, tags: dict[str, str]
) -> Path:
    """Write one band beside the scratch file. `tiles` are that band's."""
    target, areas, grid = scratch.folder / f"{style.stem}.tif", scratch.areas, scratch.grid
    summary = statistics.summarise(areas, scratch.tiles(band), scratch.limits[band])
    stored: dict[str, object] = {"areas": summary.by_area}
    if style.classes:
        stored = {"classes": statistics.class_areas(areas, scratch.tiles(band))}
    described = metadata(
        style.title,
        style.unit,
        tags | {STATISTICS_TAG: json.dumps(stored, separators=(",", ":"))},
        summary.plain | {"VALID_PERCENT": 100 * areas.cells / (grid.width * grid.height)},
    )
    colours = {code: rgb(colour) for code, (_, colour) in (style.classes or {}).items()}
    cog.write(target, grid, tiles, described, bool(colours), colours)
    return target
