"""Write the folder of `build-map`: rasters, pictures, the project, the page and the statistics."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from geosolar.core.declaring import Need
from geosolar.core.files import csv_text, staged_folder
from geosolar.core.periods import YEAR
from geosolar.core.presenting import note
from geosolar.maps import workers
from geosolar.maps.budget import Budget, size
from geosolar.maps.recipe import credit
from geosolar.output import hillshade
from geosolar.output.folder import Folder, Run, refuse_foreign
from geosolar.output.gis import geotiff, remarks, stored
from geosolar.output.page import blocks, page
from geosolar.output.rasters import write_rasters
from geosolar.output.style import Style
from geosolar.resource.caveats import IN_REGION, wind_caveats

if TYPE_CHECKING:
    from geosolar.output.figures.pictures import Picture

PICTURE_FORMATS = ("png", "pdf", "svg")


def write_map(
    run: Run, out: Path, pictures: str | None, stretch: bool, scheduler: str | None
) -> pd.DataFrame:
    """Write every band, with pictures in the given format, and return each file's range."""
    job = run.job
    for line in credit(job.scenario.downloads):
        note(str(line))
    budget = Budget.of(job, bool(pictures))
    budget.check(out)
    note(
        f"Layers: {len(job.bands)}, of {job.grid.width:,} × {job.grid.height:,} cells: about "
        f"{size(budget.memory)} of memory, and {size(budget.disk)} of disk while they are written."
    )
    lang, stems = job.view.lang, [band.stem for band in job.bands]
    refuse_foreign(out, stems)
    windy = [band for band in job.bands if Need.WIND in band.layer.needs and band.name != "gap_wind"]
    gaps, stale = remarks.gap_tags(job) if windy else {}, list[str]()
    with workers.computed_tiles(job, scheduler) as tiles, staged_folder(out, stale) as stage:
        tags = {x: stored.band_tags(x, stretch and not x.layer.keeps_scale) for x in job.bands}
        styled = [(Style.of(x, lang), run.recipe.tags | tags[x] | (gaps if x in windy else {})) for x in tags]
        folder = Folder(out, stage, run)
        # Python has little to do while GDAL and Pillow compress, so its slowest tasks go beside theirs.
        blank = partial(_blank_picture, folder, pictures) if pictures else None
        picture = write_rasters(stage, job.grid, job.region, tiles, styled, blank)
        stale += [*_outdated_pictures(folder), *blocks.files_of(out, [*stems, hillshade.STEM])]
        stale += [str(geotiff.original(Path(f"{stem}.tif"))) for stem in stems]
        if pictures and picture:
            from geosolar.output.figures.album import draw_all

            drawn = stems + _redrawn(folder, stems, pictures)
            draw_all(folder, picture, drawn, pictures, partial(_describe, folder))
        else:
            _describe(folder)
        folder.project_rasters()
    if any(band.layer.kind.by_height for band in job.bands):
        for caveat in wind_caveats(job.scenario.atlas):
            note(caveat.say(lang))
    if gaps:
        note(IN_REGION.say(lang))
    rows = []
    for layer in (folder.layers[stem] for stem in stems):
        mean, band = layer.by_area.get("region", [None, None])[1], layer.band
        rows.append((layer.path.name, *layer.limits, mean, band.unit(), str(band.basis or "")))
    return pd.DataFrame(rows, columns=["file", "min", "max", "mean", "unit", "basis"])


def _blank_picture(folder: Folder, extension: str) -> "Picture":
    from geosolar.output.figures.album import prepared  # slow to import

    return prepared(folder, extension)


def _describe(folder: Folder) -> None:
    """Write the QGIS project, the page and the statistics. The first two open on GHI if they can."""
    job, bands = folder.run.job, folder.run.job.bands
    first = "ghi" if any(band.name == "ghi" for band in bands) else bands[0].name
    shown = min(bands, key=lambda x: (folder.layers[x.stem].empty, x.name != first, x.period != YEAR)).stem
    folder.write_project(shown, job.grid.bounds)
    page.write_index(folder, shown)
    table = stored.statistics_table(list(folder.layers.values()), job.view.lang, folder.run.declared)
    (folder.stage / "statistics.csv").write_text(csv_text(table), "utf-8-sig")


def _outdated_pictures(folder: Folder) -> list[str]:
    """The pictures of this run's layers that were made in another way before."""
    changed = [
        stem for stem, old in folder.replaced.items() if folder.acting(stem, old) != folder.acting(stem)
    ]
    names = [name for stem in changed for name in (stem, folder.styles[stem].sheet) if name]
    return [f"{name}.{kind}" for name in names for kind in PICTURE_FORMATS]


def _redrawn(folder: Folder, stems: list[str], extension: str) -> list[str]:
    """Earlier months that were made like this run's, and whose pictures share their colour scale."""

    def way(stem: str) -> tuple[object, ...]:
        return folder.layers[stem].band.series, folder.acting(stem), folder.made_by[stem].word("lang")

    months = [stem for stem, layer in folder.layers.items() if layer.stretched and folder.styles[stem].sheet]
    built = [way(stem) for stem in months if stem in stems]
    drawn = [stem for stem in months if stem not in stems and (folder.out / f"{stem}.{extension}").is_file()]
    return [stem for stem in drawn if way(stem) in built]
