"""An output folder as a whole. Maps and a screening may share it, and every run adds to what is there."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from geosolar.core.declaring import Need
from geosolar.core.errors import OutputError, warn
from geosolar.core.files import refuse_overwrite
from geosolar.core.i18n import Text
from geosolar.core.presenting import track
from geosolar.land import base
from geosolar.land.grid import Bounds
from geosolar.maps import workers
from geosolar.maps.job import Job
from geosolar.maps.recipe import Recipe, credit
from geosolar.output import scales
from geosolar.output.backdrop import Backdrop, Look
from geosolar.output.gis import geotiff, overlays, projection, qgis, recipes, remarks, stored
from geosolar.output.gis.stored import Stored
from geosolar.output.hillshade import Hillshade
from geosolar.output.style import CREDIT, SUITABILITY, Style
from geosolar.reading.crs import WGS84
from geosolar.reading.labels import listed


def refuse_foreign(out: Path, stems: Iterable[str]) -> None:
    """Stop, before any work is done, if a GeoTIFF would replace an input or a user's own file."""
    targets = [*(out / f"{stem}.tif" for stem in stems), out / qgis.HILLSHADE]
    refuse_overwrite(targets)
    for target in targets:
        if target.is_file() and "geosolar_version" not in stored.tags_of(target):
            raise OutputError(
                f"{target} was not written by geosolar, and would be overwritten. "
                "Move it, or choose another --out."
            )


@dataclass(frozen=True)
class Run:
    """A job, its recipe, the declared options by which recipes are compared, and the form of its files."""

    job: Job
    recipe: Recipe
    declared: recipes.Declared
    crs: pyproj.CRS | None = None  # None for degrees
    look: Look = field(default_factory=Look)


@dataclass(frozen=True)
class Folder:
    """The folder `out` as it will be once the files that `run` wrote to `stage` have joined it."""

    out: Path
    stage: Path
    run: Run

    @cached_property
    def backdrop(self) -> Backdrop:
        screens = (self.stage / f"{SUITABILITY}.tif").exists()
        return Backdrop.of(self.run.job, screens or Need.NETWORKS in self.run.job.needs, self.run.look)

    def latest(self, name: str) -> Path:
        return self.stage / name if (self.stage / name).exists() else self.out / name

    @cached_property
    def layers(self) -> dict[str, Stored]:
        """The maps, by their stems."""
        return {layer.band.stem: layer for layer in stored.scan(self.out, self.stage)}

    @cached_property
    def _screening(self) -> dict[str, str]:
        """The screening's tags, if the folder has one."""
        tags = stored.tags_of(self.latest(f"{SUITABILITY}.tif"))
        return tags if "geosolar_rules" in tags else {}

    @cached_property
    def made_by(self) -> dict[str, Recipe]:
        """The recipe of each map, and then of the screening, by its stem."""
        made = {stem: layer.recipe for stem, layer in self.layers.items()}
        return made | ({SUITABILITY: Recipe.from_tags(self._screening)} if self._screening else {})

    @cached_property
    def replaced(self) -> dict[str, Recipe]:
        """The recipe of each raster that this run replaces, by its stem."""
        names = {stem: f"{stem}.tif" for stem in self.made_by}
        tags = {stem: stored.tags_of(self.out / x) for stem, x in names.items() if (self.stage / x).exists()}
        return {stem: Recipe.from_tags(x) for stem, x in tags.items() if x}

    @cached_property
    def in_own_language(self) -> "Folder":
        """The folder for its page and project. English is the default, so it does not outvote Persian."""
        job = self.run.job
        if job.view.lang == "fa" or all(recipe.word("lang") != "fa" for recipe in self.made_by.values()):
            return self
        return replace(self, run=replace(self.run, job=replace(job, view=replace(job.view, lang="fa"))))

    def tell_changes(self) -> None:
        """Say what this run replaces that was made in another way, and what becomes of a Persian page."""
        files: dict[tuple[str, str], list[str]] = {}
        for stem in self.replaced.keys() & self.layers.keys():
            ways = recipes.changes(self.acting(stem, self.replaced[stem]), self.acting(stem))
            files.setdefault(ways, []).append(f"{stem}.tif")
        for (before, after), names in sorted(files.items()):
            if before:
                warn(
                    f"In {self.out}, this run ({after}) replaces files of another ({before}): "
                    f"{listed(sorted(names), 4)}. To keep both, give each its own --out."
                )
        if earlier := self.replaced.get(SUITABILITY):
            rules = json.loads(stored.tags_of(self.out / f"{SUITABILITY}.tif").get("geosolar_rules", "{}"))
            warn(
                f"In {self.out}, this screening replaces the one for {rules.get('technology')} in "
                f"{recipes.region_of(earlier)}, with its parcels and its report. To keep both, give each its "
                "own --out."
            )
        if self.in_own_language is not self:
            warn(
                f"Other layers in {self.out} are in Persian, so its page and project stay in Persian. Give "
                "--lang fa for these layers too, or another --out for a page in English."
            )
        elif self.run.job.view.lang != "fa" and any(x.word("lang") == "fa" for x in self.replaced.values()):
            warn(f"{self.out} was in Persian, and is now in English. For Persian, give --lang fa.")

    def acting(self, stem: str, recipe: Recipe | None = None) -> recipes.Words:
        """The options that act on a raster: in its own recipe, or in another."""
        needs = self.layers[stem].band.layer.needs if stem in self.layers else recipes.EVERYTHING
        return recipes.acting(recipe or self.made_by[stem], needs, self.run.declared)

    @cached_property
    def credit(self) -> list[Text]:
        return [CREDIT, *credit({name for recipe in self.made_by.values() for name in recipe.downloads})]

    @cached_property
    def styles(self) -> dict[str, Style]:
        """The style of each map, and then of the screening, by its stem."""
        layers, lang = list(self.layers.values()), self.backdrop.lang
        styles = [
            replace(Style.of(layer.band, lang), scale=scale)
            for layer, scale in zip(layers, scales.scales(layers), strict=True)
        ]
        if tags := self._screening:
            styles.append(Style.of_suitability(json.loads(tags["geosolar_rules"])["technology"], lang))
        labels = recipes.labels([self.acting(style.stem) for style in styles])
        return {style.stem: replace(style, run=label) for style, label in zip(styles, labels, strict=True)}

    @cached_property
    def rules(self) -> Style | None:
        """The style of the screening's raster of rules, if the folder has one."""
        tags = stored.tags_of(self.latest(f"{remarks.RULED_OUT}.tif")) if self._screening else {}
        return remarks.rule_style(tags, self.backdrop.lang)

    @cached_property
    def sites(self) -> gpd.GeoDataFrame | None:
        """The screening's parcels in degrees, unless the user has removed them."""
        return None if self._sites is None else self._sites.to_crs(WGS84)

    @cached_property
    def _sites(self) -> gpd.GeoDataFrame | None:
        try:
            return gpd.read_file(self.latest(overlays.SITES), layer="sites") if self._screening else None
        except (DataSourceError, DataLayerError):
            return None

    @cached_property
    def hillshade(self) -> Hillshade:
        """The hill shading under all of the folder's rasters."""
        bounds = [layer.grid.bounds for layer in self.layers.values()]
        bounds += [stored.grid_at(self.latest(f"{SUITABILITY}.tif")).bounds] if self._screening else []
        (west, south, *_), (*_, east, north) = np.min(bounds, axis=0), np.max(bounds, axis=0)
        one_region = len(set(map(recipes.region_of, self.made_by.values()))) == 1
        within = self.backdrop.region.shape if one_region else base.iran()
        return Hillshade.of(self.backdrop.dem, (west, south, east, north), within)

    def write_project(self, shown: str, bounds: Bounds) -> None:
        """Write the QGIS project with its overlays and styles. An earlier month's follows a grown scale."""
        self.tell_changes()
        self.in_own_language._write_project(shown, bounds)

    def _write_project(self, shown: str, bounds: Bounds) -> None:
        styles = self.styles | ({self.rules.stem: self.rules} if self.rules else {})
        for stem, style in styles.items():
            stretched = stem in self.layers and self.layers[stem].stretched
            if (self.stage / f"{stem}.tif").exists() or (stretched and qgis.is_our_style(self.out, stem)):
                qgis.write_style(self.stage, style)
        written = overlays.write_overlays(self.stage, self.backdrop, self.sites, self.run.crs)
        qgis.write_hillshade(self.stage, self.hillshade)
        # The files of earlier runs keep their own CRS.
        earlier = [stem for stem in styles if not (self.stage / f"{stem}.tif").exists()]
        systems = {f"{stem}.tif": stored.crs_at(self.out / f"{stem}.tif") for stem in earlier}
        systems |= {} if self._sites is None else {overlays.SITES: self._sites.crs}
        view = qgis.View(shown, bounds, self.run.crs, self.run.look.zones)
        qgis.write_project(
            self.stage, [*styles.values()], view, systems, self.backdrop.lang, written, self.credit
        )

    def project_rasters(self) -> None:
        """Bring this run's GeoTIFFs to its CRS. This comes last: all else is made from them in degrees."""
        if crs := self.run.crs:
            paths, shade = [*self.stage.glob("*.tif")], self.stage / qgis.HILLSHADE
            with workers.thread_pool() as pool:
                done = pool.map(lambda path: projection.project(path, crs, geotiff.original(path)), paths)
                list(track(done, "Projecting", len(paths)))
            projection.project(shade, crs, spare := shade.with_suffix(".spare"))
            spare.unlink()  # every run makes the hill shading anew
