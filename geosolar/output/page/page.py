"""The map as a piece of HTML that holds all its code, and `index.html` around it."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from markupsafe import Markup

from geosolar.bundled import package_folder
from geosolar.core import positions, spelling
from geosolar.core.declaring import Need
from geosolar.output import hillshade, scales
from geosolar.output.folder import Folder
from geosolar.output.gis import remarks, statistics, stored
from geosolar.output.gis.qgis import HILLSHADE
from geosolar.output.page import blocks, commands, features
from geosolar.output.style import POWER_LINE, SUITABILITY, ZERO_COLOUR, Style, hex_colour
from geosolar.output.templating import render
from geosolar.plant.labels import NO_COST
from geosolar.resource import caveats

_EMBEDDED = 8_000_000  # bytes of blocks that a report holds; the finest of a larger grid stay in `page/`
_OF_STYLE = "stem label unit group series series_title colours scale classes zero run windy".split()


def _leaflet(name: str) -> Markup:
    code = (package_folder("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
    return Markup(re.sub(r"url\([^)]*\)", "none", re.sub("//# sourceMappingURL=.*", "", code)))


def _blocks(folder: Folder) -> dict[str, list[str]]:
    """The blocks of every raster in the folder, written now where there are none."""
    if hillshade.STEM not in blocks.listed(folder.stage):
        blocks.write(folder.stage / HILLSHADE, folder.stage)
    for stem in folder.styles.keys() - blocks.listed(folder.out).keys() - blocks.listed(folder.stage).keys():
        style = Style.of(folder.layers[stem].band, "en") if stem in folder.layers else folder.styles[stem]
        blocks.write(folder.latest(f"{stem}.tif"), folder.stage, style)
    return blocks.listed(folder.out) | blocks.listed(folder.stage)


def _layer(folder: Folder, style: Style) -> dict[str, Any]:
    lang, layer = folder.backdrop.lang, folder.layers.get(style.stem)
    entry = {name: getattr(style, name) for name in _OF_STYLE}
    if style.period:
        entry |= {"period": style.period.key, "period_name": style.period.name(lang)}
    if not layer:
        return entry | {"series": style.stem, "series_title": style.title}
    if layer.empty:
        return entry | {"caveat": NO_COST.say(lang)}
    if error := layer.band.layer.error:
        entry["error"] = replace(layer.band, name=error).stem
    if style.windy:
        options = layer.recipe.options
        warnings = caveats.for_source(options["wind_model"] != "stations", "wind_atlas" in options)
        entry["caveat"] = " ".join(text.say(lang) for text in warnings)
    if layer.by_area:
        entry["own_scale"] = scales.fitted([layer])
    by_area = [[area, [float(f"{x:.4g}") for x in row[1:]]] for area, row in layer.by_area.items()]
    return entry | {"limits": layer.limits, "by_area": by_area, "by_class": list(layer.classes.items())}


def _of_wind(folder: Folder, style: Style) -> bool:
    layer = folder.layers.get(style.stem)
    return Need.WIND in layer.band.layer.needs if layer else style.windy


def _map(folder: Folder, stems: Iterable[str], shown: str, scripts: Iterable[str] = ()) -> Markup:
    backdrop, written = folder.backdrop, _blocks(folder)
    paths = commands.kept_paths(folder)
    lang, styles = backdrop.lang, [folder.styles[stem] for stem in stems]
    grids = {hillshade.STEM: folder.hillshade.grid} | {
        stem: folder.layers[stem].grid
        if stem in folder.layers
        else stored.grid_at(folder.latest(f"{stem}.tif"))
        for stem in (style.stem for style in styles)
    }
    gaps = {
        x.stem: stored.tags_of(folder.latest(f"{x.stem}.tif")).get(remarks.GAPS)
        for x in styles
        if _of_wind(folder, x)
    }
    outlines = list(dict.fromkeys(filter(None, gaps.values())))
    rules = folder.rules
    if rules and SUITABILITY in grids:
        grids[rules.stem] = grids[SUITABILITY]
    data = {
        "rules": rules and rules.classes,
        "gaps": [json.loads(outline) for outline in outlines],
        "gaps_of": {stem: outlines.index(outline) for stem, outline in gaps.items() if outline},
        "in_gap": caveats.in_gaps().say(lang),
        "shown": shown,
        "folder": blocks.FOLDER,
        "areas": stored.area_names(lang),
        "columns": statistics.COLUMNS[1:],
        "spelling": spelling.RULES,
        "around": spelling.AROUND,
        "angles": {"tidying": positions.TIDYING, "angle": positions.ANGLE, "gap": positions.GAP},
        "outlines": features.outlines(backdrop),
        "places": features.places(backdrop),
        "parcels": features.parcels(folder.sites, lang),
        "zero": ZERO_COLOUR,
        "power_line": POWER_LINE,
        "palettes": {style.colours: "".join(hex_colour(x)[1:] for x in style.palette) for style in styles},
        "layers": [
            _layer(folder, x) | commands.site_terms(folder, x.stem, grids[x.stem], paths) for x in styles
        ],
        "rasters": {
            stem: {"bounds": grid.bounds, "shape": grid.shape, "blocks": " ".join(written.get(stem, ()))}
            for stem, grid in grids.items()
        },
    }
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return Markup(
        render(
            "map/map.html",
            lang,
            data=Markup(text.replace("<", "\\u003c")),
            leaflet=_leaflet,
            scripts=Markup("".join(scripts)),
        )
    )


def write_index(folder: Folder, shown: str) -> None:
    folder = folder.in_own_language
    lang = folder.backdrop.lang
    page = render(
        "index.html",
        lang,
        map=_map(folder, folder.styles, shown),
        credit=" ".join(x.say(lang) for x in folder.credit),
    )
    (folder.stage / "index.html").write_text(page, encoding="utf-8")


def embedded_map(folder: Folder, stem: str) -> Markup:
    """One layer of this run with its cells inside, so that the page can be sent on its own."""
    written, room, scripts = _blocks(folder), _EMBEDDED, []
    names = [
        (block, name) for name in (hillshade.STEM, stem, remarks.RULED_OUT) for block in written.get(name, ())
    ]
    for block, name in sorted(names, key=lambda pair: -int(pair[0].partition(".")[0])):
        script = (folder.stage / blocks.FOLDER / f"{name}.{block}.js").read_text(encoding="ascii")
        if (room := room - len(script)) < 0:
            break
        scripts.append(script)
    return _map(folder, [stem], stem, scripts)
