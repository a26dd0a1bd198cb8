import ast
import itertools
import re
import socket
import string
from dataclasses import replace

import matplotlib.text
import numpy as np
import pytest
import shapely
from cartopy.mpl.gridliner import Gridliner
from PIL import Image
from scipy import ndimage
from support import ROOT, saved, solar_days, wind_reports

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.core.i18n import persian
from geosolar.core.periods import BY_KEY, GREGORIAN
from geosolar.land import base
from geosolar.land.zones import zone_at
from geosolar.maps.bands import Band
from geosolar.maps.layers import LAYERS
from geosolar.output.backdrop import Backdrop
from geosolar.output.figures.pictures import Picture
from geosolar.output.figures.plate import Plate, Subject
from geosolar.output.hillshade import Hillshade
from geosolar.output.style import Style, rgb
from geosolar.studies.screen.rules import LAND_COVER


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("something reached for the network"))


def picture_of(**options):
    job, _ = plan_map(Options(**options))
    return Picture(Backdrop.of(job), lambda: Hillshade.of(None, job.region.bounds, job.region.shape))


@pytest.mark.slow
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize(
    ("lang", "region"), [("en", None), ("fa", None), ("en", "Hormozgan"), ("fa", "Tehran"), ("en", "Gilan")]
)
def test_no_label_collides_or_is_cut_off(june, lang, region):
    picture = picture_of(lang=lang, region=region)
    for band in (Band("wind_speed_sd", GREGORIAN[5], 100), Band("climate_zone")):
        hatched = (44, 25, 64, 40), np.ones((2, 2), bool)
        picture.compose(
            Subject(june / f"{band.stem}.tif", Style.of(band, lang), (1, 5), (1, 2, 3, 4, 5), hatched, 0.4)
        )
        picture.canvas.draw()
        legends = [text for legend in picture.figure.legends for text in legend.texts]
        texts = [text for text in (*picture.figure.texts, *picture.axes.texts, *legends) if text.get_text()]
        (gridlines,) = [x for x in picture.axes.artists if isinstance(x, Gridliner)]
        texts += (degrees := [text for text in gridlines.label_artists if text.get_visible()])
        assert len(degrees) >= 4
        boxes = [matplotlib.text.Text.get_window_extent(text) for text in texts]
        assert len(boxes) > 20
        assert all(picture.figure.bbox.contains(*corner) for box in boxes for corner in box.get_points())
        assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_the_longest_title_fits_the_sheet(lang):
    bands = [Band(name, BY_KEY["j02"], 137.5, cost_basis="road") for name in LAYERS]
    style = Style.of(max(bands, key=lambda band: len(band.title(lang))), lang)
    plate = Plate(Backdrop.of(plan_map(Options(lang=lang, layers="slope"))[0]), 8, 8.85)
    plate.caption(style.title, Subject(None, style, (0, 1)))
    box = plate.changing[0].get_window_extent()
    assert 0.02 < box.x0 / plate.figure.bbox.width < box.x1 / plate.figure.bbox.width < 0.98


def test_a_picture_shows_each_value_in_its_place(june):
    picture, style = picture_of(), Style.of(Band("climate_zone"), "en")
    pixels = picture.compose(Subject(june / "climate_zone.tif", style, (1, 5), (1, 2, 3, 4, 5)))()
    np.testing.assert_array_equal(Image.open(june / "climate_zone.png").size, pixels.shape[1::-1])
    for lat, lon, zone in ((34.3, 55.8, 4), (27.6, 54.0, 2), (39.3, 47.6, 5)):
        x, y = picture.axes.transData.transform(picture.frame.points([lon], [lat]))[0].astype(int)
        colours = pixels[-y - 8 : -y + 8, x - 8 : x + 8, :3].reshape(-1, 3)  # level ground has no shading
        assert (colours == rgb(style.classes[zone][1])).all(axis=1).mean() > 0.25
    numbers = {
        x.get_text()[5:]: x.get_position() for x in picture.axes.texts if x.get_text().startswith("Zone ")
    }
    assert sorted(numbers) == list("12345")
    for number, place in numbers.items():
        assert zone_at(*np.array(picture.frame.degrees(*np.array(place)[:, None]))[::-1]) == int(number)


def test_zone_borders_show_on_the_darkest_colour(june):
    picture, style = picture_of(), replace(Style.of(Band("ghi", GREGORIAN[5]), "en"), scale=(20, 30))
    pixels = picture.compose(Subject(june / "ghi_m06.tif", style, (1, 5)))()
    inland = base.zone_borders().intersection(shapely.box(52, 30, 58, 34))
    x, y = picture.axes.transData.transform(
        picture.frame.points(*shapely.get_coordinates(inland).T)
    ).T.astype(int)
    lightest = ndimage.maximum_filter(pixels[..., :3].min(axis=2), 5)
    assert np.median(lightest[-y - 12, x + 12]) < 60 and (lightest[-y, x] > 120).mean() > 0.95


@pytest.mark.parametrize(("format", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
@pytest.mark.slow
def test_vector_formats(tmp_path, format, start):
    geosolar.write_map(tmp_path, layers="wpd", height=100, region="Qom", format=format, lang="fa")
    assert (tmp_path / f"wpd_100m_annual.{format}").read_bytes().startswith(start)


@pytest.mark.slow
def test_stretch_spreads_a_province_over_more_colours(tmp_path):
    spreads = []
    for stretch in (False, True):
        geosolar.write_map(tmp_path, month=6, layers="ghi", region="Kermanshah", stretch=stretch)
        spreads.append(np.array(Image.open(tmp_path / "ghi_m06.png"))[700:900, 500:1100, 1].std())
    assert spreads[1] > 1.3 * spreads[0]


@pytest.mark.slow
def test_a_whole_year_gets_a_sheet(tmp_path):
    geosolar.write_map(tmp_path, month="all", calendar="jalali", layers="ghi", resolution=0.5)
    assert (
        len(list(tmp_path.glob("*.png"))) == 14
        and Image.open(tmp_path / "ghi_months_jalali.png").width == 2000
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("lang", ["en", "fa"])
def test_reports_are_self_contained_and_keep_users_text_as_text(tmp_path, lang):
    where = {"lat": 32, "lon": 54, "elevation": 1200, "name": "<script>$x_^$", "lang": lang}
    geosolar.fit_solar(saved(solar_days(), tmp_path / "s.csv"), report=tmp_path / "s.html", **where)
    geosolar.fit_wind(
        saved(wind_reports(), tmp_path / "w.csv"), report=tmp_path / "w.html", out=tmp_path / "t.csv", **where
    )
    geosolar.site(32, 54, add_wind_stations=tmp_path / "t.csv", report=tmp_path / "p.html", lang=lang)
    geosolar.validate(report=tmp_path / "v.html", lang=lang)
    for path in tmp_path.glob("*.html"):
        html = path.read_text(encoding="utf-8")
        assert (
            html.count("data:image/png") >= 2 and "<table" in html and ('dir="rtl"' in html) == (lang == "fa")
        )
        assert "<script" not in html and not re.search(r'(src|href)="(?!data:|#)', html)
        assert ("&lt;script&gt;" in html) == (path.name != "v.html")


def phrases():
    """Every literal that is given to `Text`, directly or through a variable called `message`."""
    for path in (ROOT / "geosolar").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            called = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Text" and node.args[0]
            named = (
                isinstance(node, ast.Assign)
                and getattr(node.targets[0], "id", "") == "message"
                and node.value
            )
            if isinstance(called or named, ast.Constant):
                yield (called or named).value
    for path in (ROOT / "geosolar" / "output" / "templates").rglob("*.*"):
        yield from (
            found[2] for found in re.finditer(r"""Text\((["'])(.*?)\1""", path.read_text(encoding="utf-8"))
        )


def test_every_phrase_has_a_translation_with_the_same_blanks():
    def blanks(template):
        return {(name, form) for _, name, form, _ in string.Formatter().parse(template) if name}

    for phrase in {*phrases(), *LAND_COVER, *(layer.unit for layer in LAYERS.values() if layer.unit)}:
        assert blanks(persian()[phrase]) == blanks(phrase), phrase
