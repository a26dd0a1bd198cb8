"""What a raster's tags say beside its values: where a gap wind is likely, and which rule rules land out."""

import json
from collections.abc import Mapping, Sequence

import contourpy
import numpy as np
import shapely

from geosolar.core.i18n import LANGUAGES, Text
from geosolar.land import base
from geosolar.land.grid import Grid
from geosolar.maps.bands import Band, evaluate_points
from geosolar.maps.job import Job
from geosolar.output.style import SUITABILITY_TITLES, Style
from geosolar.resource.wind_land import LIKELY_GAP

GAPS, RULED_OUT = "geosolar_gaps", "ruled_out"
_RULE_NAMES = "geosolar_rule_names"
_NEAR = 0.1  # degrees around the region, so that an outline closes outside it
# Paul Tol's muted colours, which readers with any kind of colour blindness tell apart.
_COLOURS = "#88ccee #ddcc77 #cc6677 #aa4499 #117733 #332288 #882255 #999933 #44aa99".split()


def gap_tags(job: Job) -> dict[str, str]:
    """The tag that outlines the likely gaps which no atlas or mast has seen, as rings of lon, lat, lon..."""
    bundled = base.raster("wind_gaps")
    grid, gaps = Grid.covering(bundled.bounds, bundled.pixel), bundled.values[0].copy()
    lat, lon = np.broadcast_arrays(grid.lat, grid.lon)
    asked = gaps > LIKELY_GAP / 2
    around = job.region.shape.simplify(_NEAR / 4).buffer(_NEAR)
    near = shapely.contains_xy(around, lon[asked], lat[asked])
    gaps[asked], asked[asked] = gaps[asked] * near, near
    if asked.any():
        gaps[asked] = evaluate_points(job.scenario, [Band("gap_wind")], lat[asked], lon[asked])[0]
    areas = map(shapely.Polygon, contourpy.contour_generator(lon, lat, gaps).lines(LIKELY_GAP))
    rings = [area.exterior for area in areas if job.region.shape.intersects(area)]
    paths = [shapely.get_coordinates(ring.simplify(0.002)).round(3) for ring in rings]
    text = json.dumps([path.ravel().tolist() for path in paths], separators=(",", ":"))
    return {GAPS: text} if paths else {}


def rule_tags(technology: str, rules: Sequence[Text]) -> dict[str, str]:
    """The tag that names each code of the raster of rules, in every language. Open land is 0, its nodata."""
    names = {lang: [x.say(lang) for x in rules[1:]] for lang in LANGUAGES}
    return {_RULE_NAMES: json.dumps({"technology": technology, **names}, ensure_ascii=False)}


def rule_style(tags: Mapping[str, str], lang: str) -> Style | None:
    """The style of the raster of rules that has these tags."""
    if _RULE_NAMES not in tags:
        return None
    stored = json.loads(tags[_RULE_NAMES])
    classes = {
        code: (name, _COLOURS[(code - 1) % len(_COLOURS)]) for code, name in enumerate(stored[lang], 1)
    }
    group = SUITABILITY_TITLES[stored["technology"]].say(lang)
    return Style(RULED_OUT, Text("Why land is ruled out").say(lang), "", group, "batlow", (0, 1), classes)
