"""Write the folder of `screen`: the suitability, the parcels, the project and the report."""

import json
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from geosolar.core.arrays import Array
from geosolar.core.files import csv_text, staged_folder
from geosolar.core.i18n import Text
from geosolar.land.grid import Grid
from geosolar.maps.recipe import credit
from geosolar.output import hillshade
from geosolar.output.backdrop import Backdrop
from geosolar.output.folder import Folder, Run, refuse_foreign
from geosolar.output.gis import geotiff, overlays, remarks
from geosolar.output.page import blocks, features, page
from geosolar.output.rasters import write_rasters
from geosolar.output.reports.screening_report import screening_report
from geosolar.output.style import CREDIT, Style
from geosolar.output.templating import render
from geosolar.plant.cost_tables import defaults
from geosolar.reading.crs import WGS84
from geosolar.studies.screen.rules import Rules
from geosolar.studies.screen.screening import Screening


def _kml(sites: gpd.GeoDataFrame, title: str, backdrop: Backdrop) -> str:
    """The KML of each parcel's outline and pin, with the figures that decide."""
    lang, credits = backdrop.lang, [CREDIT, *credit(backdrop.downloads)]
    text = " ".join([*(line.say(lang) for line in credits), sites["basis"][0]])
    return render("sites.kml", lang, title=title, credit=text, sites=features.parcels(sites, lang))


def _in_crs(places: pd.DataFrame, crs: pyproj.CRS | None) -> pd.DataFrame:
    if not crs:
        return places
    points = gpd.points_from_xy(places["lon"], places["lat"], crs=WGS84).to_crs(crs)
    return places.assign(x=points.x, y=points.y, crs=crs.to_string())


def write_screening(result: Screening, run: Run, rules: Rules, costs: Mapping[str, float], out: Path) -> None:
    from geosolar.output.figures import album

    job, grid, sites = run.job, run.job.grid, result.sites
    style = Style.of_suitability(rules.technology, job.view.lang)
    of_rules = remarks.rule_tags(rules.technology, list(result.removed["rule"]))
    rule_style, stems = remarks.rule_style(of_rules, job.view.lang), [style.stem, remarks.RULED_OUT]
    assert rule_style
    refuse_foreign(out, stems)
    stale = [
        *blocks.files_of(out, [*stems, hillshade.STEM]),
        *(str(geotiff.original(Path(x))) for x in stems),
    ]
    stale.append("worth_a_mast.csv")
    with staged_folder(out, stale) as stage:

        def both(tile: Grid) -> Array:
            scores, rule = result.suitability[grid.window(tile)], result.ruled_out[grid.window(tile)]
            return np.stack([scores, rule + 0 * scores])

        tags = {"geosolar_rules": rules.describe(job.scenario.plant(rules.technology))}
        tags["geosolar_costs"] = json.dumps({key: costs.get(key, usual) for key, usual in defaults().items()})
        tags |= remarks.gap_tags(job) if rules.technology == "wind" else {}
        styled = [(style, run.recipe.tags | tags), (rule_style, run.recipe.tags | of_rules)]
        write_rasters(stage, grid, job.region, ((tile, both(tile)) for tile in job.tiles), styled)
        overlays.write_layer(stage / overlays.SITES, "sites", sites, crs=run.crs)
        places = {"sites": sites.drop(columns="geometry"), "worth_a_mast": result.worth_a_mast}
        tables = {name: _in_crs(table, run.crs) for name, table in places.items() if len(table)}
        for name, table in (tables | {"potential": result.potential, "supply": result.supply}).items():
            (stage / f"{name}.csv").write_text(csv_text(table), "utf-8-sig")
        folder = Folder(out, stage, run)
        (stage / "sites.kml").write_text(_kml(sites, style.title, folder.backdrop), encoding="utf-8")
        folder.write_project(style.stem, grid.bounds)
        if folder.layers:
            page.write_index(folder, style.stem)
        on_screen = page.embedded_map(folder, style.stem)
        alone, on_paper = album.screening_pictures(folder, sites, (0, float(np.nanmax(result.suitability))))
        (stage / f"{style.stem}.png").write_bytes(alone)
        document = screening_report(result, job, rules, (on_screen, on_paper))
        document.title = Text("{name}", name=run.look.title) if run.look.title else document.title
        (stage / "report.html").write_text(document.html(), encoding="utf-8")
        folder.project_rasters()
