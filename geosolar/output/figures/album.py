"""Draw the pictures of a folder: one for each layer, and a sheet for each full year."""

import io
import zlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pandas as pd
from PIL import Image

from geosolar.core.arrays import Array
from geosolar.core.periods import YEAR
from geosolar.core.presenting import track
from geosolar.land.grid import Grid
from geosolar.maps import workers
from geosolar.maps.bands import Band, evaluate_roughly
from geosolar.maps.layers import LAYERS
from geosolar.output.figures.pictures import Picture, Sheet
from geosolar.output.figures.plate import CREDITS, Subject
from geosolar.output.folder import Folder
from geosolar.output.style import SUITABILITY

# The relative error that earns a hatch. At the wind's, the 90% interval spans half to twice the estimate.
DOUBT = {"ghi": 0.15, "wind_speed": 0.4}
_SAMPLES = 100  # along the region's longer side; the errors vary smoothly


def _with_doubts(folder: Folder, subjects: Sequence[tuple[Subject, Band]]) -> list[Subject]:
    """The subjects with the cells to hatch. Errors are computed anew, for they may not be built."""
    asked = {
        band: [Band(x, band.period or YEAR, band.height) for x in (name, LAYERS[name].error)]
        for subject, band in subjects
        if (name := band.layer.sure_as) and not subject.empty
    }
    bands = list(dict.fromkeys(band for pair in asked.values() for band in pair))
    region = folder.backdrop.region
    west, south, east, north = region.bounds
    grid = Grid.covering(region.bounds, max(east - west, north - south) / _SAMPLES)
    rough = evaluate_roughly(folder.run.job.scenario, bands, grid, np.ones(grid.shape, dtype=bool))
    values, inside, hatched = dict(zip(bands, rough, strict=True)), grid.mask(region.shape), []
    for subject, band in subjects:
        if band in asked:
            (estimate, error), limit = (values[x] for x in asked[band]), DOUBT[band.layer.sure_as]
            if ((doubtful := error > limit * estimate) & inside).any():
                subject = replace(subject, doubtful=(grid.bounds, doubtful), doubt=limit)
        hatched.append(subject)
    return hatched


def _png(pixels: Array, dpi: int) -> bytes:
    """Opaque RGBA pixels as a PNG. Run-length coding is the quickest that Pillow offers."""
    data = io.BytesIO()
    Image.fromarray(pixels).convert("RGB").save(data, "PNG", dpi=(dpi, dpi), compress_type=zlib.Z_RLE)
    return data.getvalue()


def subjects_of(folder: Folder, stems: Sequence[str]) -> list[Subject]:
    subjects = []
    for stem in stems:
        layer = folder.layers[stem]
        subject = Subject(layer.path, folder.styles[stem], layer.limits, tuple(map(int, layer.classes)))
        subjects.append((subject, layer.band))
    return _with_doubts(folder, subjects)


def _full_years(subjects: Sequence[Subject]) -> Iterator[tuple[str, list[Subject]]]:
    """The name of each twelve-panel sheet that these maps fill, and its months."""
    years: dict[str, list[Subject]] = {}
    for subject in sorted(subjects, key=lambda subject: subject.style.stem):
        if sheet := subject.style.sheet:
            years.setdefault(sheet, []).append(subject)
    return ((name, months) for name, months in years.items() if len(months) == 12)


def prepared(folder: Folder, extension: str) -> Picture:
    """The picture without a map, which can be drawn before the folder holds any."""
    picture = Picture(folder.backdrop, lambda: folder.hillshade)
    if extension == "png":
        _ = picture.blank
    return picture


def draw_all(
    folder: Folder, picture: Picture, stems: Sequence[str], extension: str, meanwhile: Callable[[], None]
) -> None:
    """Draw each layer's picture and each year's sheet. `meanwhile` runs while other threads save PNGs."""
    subjects = subjects_of(folder, stems)

    def queued() -> Iterator[Subject]:
        yield from subjects
        meanwhile()

    def start(subject: Subject) -> Future[int]:
        pixels, target = picture.compose(subject), folder.stage / f"{subject.style.stem}.png"
        return pool.submit(lambda: target.write_bytes(_png(pixels(), picture.dpi)))

    if extension == "png":
        with workers.thread_pool() as pool:
            list(track(workers.in_order(start, queued(), 12), "Drawing", len(subjects)))
    else:
        for subject in track(queued(), "Drawing", len(subjects)):
            picture.save(subject, folder.stage / f"{subject.style.stem}.{extension}")
    if years := list(_full_years(subjects)):
        sheet = Sheet(folder.backdrop, folder.hillshade)
        for name, months in track(years, "Drawing sheets", len(years)):
            sheet.save(months, folder.stage / f"{name}.{extension}")


def screening_pictures(
    folder: Folder, sites: pd.DataFrame, limits: tuple[float, float]
) -> tuple[bytes, bytes]:
    """The suitability with the ranked parcels, as PNGs: whole, and without credits for a report."""
    style, hub, dpi = folder.styles[SUITABILITY], folder.run.job.scenario.wind.hub_height, folder.run.look.dpi
    band = Band("wind_speed", YEAR, hub) if style.windy else Band("ghi", YEAR)
    (subject,) = _with_doubts(folder, [(Subject(folder.stage / f"{SUITABILITY}.tif", style, limits), band)])
    pixels = Picture(folder.backdrop, lambda: folder.hillshade, sites).compose(subject)()
    return _png(pixels, dpi), _png(pixels[: -round(CREDITS * dpi)], dpi)
