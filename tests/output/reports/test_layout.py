"""Every report in both languages, as a headless browser lays it out on a phone and on A4."""

import re
import shutil
from typing import NamedTuple

import matplotlib.text
import numpy as np
import pandas as pd
import pytest
import shapely
from support import ROOT, solar_days, wind_reports

import geosolar
from geosolar.core.i18n import Text, digits
from geosolar.output.figures.plate import CREDITS

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")]
EXAMPLES = ROOT / "data" / "examples"
WHERE = {"lat": 34.4, "lon": 60.4, "elevation": 900}
PHONE = {"width": 390, "height": 844}
PX_PER_MM = 96 / 25.4
NAMES = [
    "Ahar",
    "Bandar-e Torkaman synoptic station",
    "ایستگاه همدیدی فرودگاه زاهدان",
    "Mast_2019_north_boom_final",
]


def many(record):
    """Synthetic records of as many stations as there are names, some of those long."""
    frames = [record(seed=i).assign(station=name, lat=32.0, lon=52 + i / 2) for i, name in enumerate(NAMES)]
    return pd.concat(frames, ignore_index=True)


# Each writes a report and returns its main figure, as the report should print it.
def site(**options):
    return f"{geosolar.site('Zabol', calendar='jalali', **options).summary['lcoe_solar_p50'][0]:.0f}"


def six_heights(**options):
    return site(height=[10, 40, 60, 80, 100, 120], **options)


def many_points(**options):
    points = pd.DataFrame({"name": NAMES, "lat": np.linspace(30, 34, len(NAMES)), "lon": 55.0})
    return f"{geosolar.site(points=points, **options).summary['lcoe_wind_100m_p50'][0]:,.1f}"


def screen_solar(report, lang, technology="solar"):
    folder = report.with_name("screening")
    sites = geosolar.screen(technology, region="Qom", top=3, out=folder, lang=lang).sites
    shutil.move(folder / "report.html", report)  # as if it were sent alone
    return f"{sites['lcoe_usd_mwh'][0]:.1f}"


def screen_wind(**options):
    return screen_solar(technology="wind", **options)


def fit_solar(**options):
    return f"{geosolar.fit_solar(solar_days(), lat=32, lon=54, **options).coefficients['b'][0]:.3f}"


def many_solar(**options):
    return f"{geosolar.fit_solar(many(solar_days), **options).coefficients['b'].iloc[-1]:.3f}"


def fit_wind(**options):
    return f"{geosolar.fit_wind(wind_reports(), **WHERE, **options).stations['mean_speed'][0]:.2f}"


def many_wind(**options):
    return f"{geosolar.fit_wind(many(wind_reports), **options).stations['mean_speed'].max():.2f}"


def mast(**options):
    files = EXAMPLES / "synthetic_levels.csv", EXAMPLES / "synthetic_reference.csv"
    fit = geosolar.fit_wind(files[0], long_term=files[1], calendar="jalali", **WHERE, **options)
    return f"{fit.stations['mean_speed'][0]:.2f}"


def solar_plant(**options):
    land, terms = shapely.box(56.275, 30.235, 56.29, 30.245), {"tariff_kwh": 0.06}
    result = geosolar.plant(
        "solar", parcel=land, protected=shapely.box(56.285, 30, 57, 31), finance=terms, **options
    )
    return f"{result.summary['lcoe_usd_mwh']:.1f}"


def wind_farm(**options):
    terms = {"currency": "IRR", "usd_rate": 1e6, "tariff_kwh": 6e4, "inflation": 40, "tariff_growth": 38}
    terms |= {"debt_share": 60, "interest": 23, "loan_years": 8, "tax": 25}
    result = geosolar.plant("wind", 34.4, 60.3, capacity_mw=40, finance=terms, calendar="jalali", **options)
    return f"{result.summary['lcoe_usd_mwh']:.1f}"


def hybrid(**options):
    points = pd.DataFrame({"name": NAMES[1:], "lat": [31.0, 31.9, 34.5], "lon": [61.4, 54.4, 60.1]})
    result = geosolar.hybrid(points=points, demand_mw=1500, max_battery_mwh=9000, cover=80, **options)
    return f"{result.summary['firm_usd_mwh']:.1f}"


def validate(**options):
    reference = pd.DataFrame({"lat": [30, 32, 34, 36], "lon": 55.0, "ghi": [5.9, 5.6, 5.5, 5.1]})
    return f"{geosolar.validate(reference, **options).summary['leave_one_out']['wind_speed']['rmse']:.3f}"


def stats(**options):
    table = geosolar.stats(layers="ghi,wpd,climate_zone", month="all", height=100, resolution=0.25, **options)
    return f"{table['mean'][table['file'] == 'ghi_annual.tif'].max():.2f}"


REPORTS = [site, six_heights, many_points, screen_solar, screen_wind, stats]
REPORTS += [fit_solar, many_solar, fit_wind, many_wind, mast, validate]
REPORTS += [solar_plant, wind_farm, hybrid]


class Report(NamedTuple):
    address: str
    figure: str
    letters: dict[tuple[int, int], float]  # the smallest, in pixels, in the pictures of each size
    clipped: set[str]  # labels that run off their picture


@pytest.fixture(
    scope="module",
    params=[(write, lang) for write in REPORTS for lang in ("en", "fa")],
    ids=lambda case: f"{case[0].__name__}-{case[1]}",
)
def report(request, tmp_path_factory):
    (write, lang), path = request.param, tmp_path_factory.mktemp("report") / "report.html"
    letters, clipped, draw = {}, set(), matplotlib.text.Text.draw

    def watched(label, renderer):
        draw(label, renderer)
        if label.get_visible() and label.get_text().strip():
            size, box = (round(renderer.width), round(renderer.height)), label.get_window_extent(renderer)
            # A report shows a printed map without its foot, which holds the credits.
            foot = round(CREDITS * label.figure.dpi)
            for shown in [size, *([(size[0], size[1] - foot)] if box.y1 > foot else [])]:
                pixels = renderer.points_to_pixels(label.get_fontsize())
                letters[shown] = min(letters.get(shown, np.inf), pixels)
            if min(box.x0, box.y0, size[0] - box.x1, size[1] - box.y1) < -2:
                clipped.add(label.get_text())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matplotlib.text.Text, "draw", watched)
        figure = write(report=path, lang=lang)
    return Report(path.as_uri(), digits(figure, lang), letters, clipped)


@pytest.fixture(scope="module")
def tab(browser):
    """One for all, since opening a tab takes longer than a test."""
    return browser.new_page(viewport=PHONE, offline=True)


@pytest.fixture(params=["phone", "A4"])
def page(request, tab, report):
    page = tab
    page.emulate_media(media="screen")
    page.set_viewport_size(PHONE)
    page.goto("about:blank")  # or Firefox would restore the folds that were opened
    page.goto(report.address)
    if request.param == "A4":
        margins = re.findall(r"\d+", re.findall(r"@page {[^}]*margin:([^;]*)", page.content())[-1])
        top, side = int(margins[0]), int(margins[-1])
        size = {"width": int((210 - 2 * side) * PX_PER_MM), "height": int((297 - 2 * top) * PX_PER_MM)}
        page.emulate_media(media="print")
        page.set_viewport_size(size)
    return page


# Each piece of text that is shown, outside the interactive map, which has tests of its own.
TEXTS = """() => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [];
  for (let node; (node = walker.nextNode()); ) {
    const parent = node.parentElement;
    if (!node.data.trim() || !parent.checkVisibility() || parent.closest("figure.map")) continue;
    const range = document.createRange();
    range.selectNode(node);
    const { left, right, bottom } = range.getBoundingClientRect();
    const frame = (parent.closest(".scroll") ?? document.documentElement).getBoundingClientRect();
    const cut = left < Math.max(frame.left, 0) - 1 || right > Math.min(frame.right, innerWidth) + 1;
    texts.push({ text: node.data, px: parseFloat(getComputedStyle(parent).fontSize), bottom, cut });
  }
  return texts;
}"""
PICTURES = """() => [...document.querySelectorAll("figure:not(.map) img")].filter((x) => x.checkVisibility())
  .map((x) => [x.naturalWidth, x.naturalHeight, x.getBoundingClientRect().width, x.alt])"""
HEADINGS = """() => [...document.querySelectorAll(".rows")].map((table) => {
  const all = [...table.querySelectorAll("th")], shown = all.filter((x) => x.checkVisibility());
  return [all, shown].map((cells) => [...new Set(cells.map((x) => x.textContent))].sort());
})"""


def open_all(page):
    """Open the folds as a reader would. Paper must show them unasked."""
    if page.viewport_size == PHONE:
        page.evaluate("document.querySelectorAll('details').forEach((x) => (x.open = true))")


def test_the_main_figure_is_on_the_first_screen(page, report):
    texts, height = pd.DataFrame(page.evaluate(TEXTS)), page.viewport_size["height"]
    in_view = " ".join(texts["text"][~texts["cut"] & (texts["bottom"] <= height)])
    assert re.search(rf"(?<![\d.٫]){re.escape(report.figure)}(?![.٫]?\d)", in_view)


def test_no_text_is_under_9_px_even_in_a_chart(page, report):
    open_all(page)
    assert [text for text in page.evaluate(TEXTS) if text["px"] < 9] == []
    unlettered = [Text("Where the site lies").say(lang) for lang in ("en", "fa")]
    pictures = [picture for picture in page.evaluate(PICTURES) if picture[-1] not in unlettered]
    sizes = [(report.letters[width, height] * shown / width, alt) for width, height, shown, alt in pictures]
    assert min(sizes)[0] >= 9 and not report.clipped


def test_no_column_is_cut_or_left_out(page):
    open_all(page)
    assert [text["text"] for text in page.evaluate(TEXTS) if text["cut"]] == []
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    assert all(written == shown for written, shown in page.evaluate(HEADINGS))
    assert page.locator("table").count() and not page.locator(".scroll:visible tr:not(:visible)").count()


def test_every_link_leads_somewhere_in_the_report_itself(page):
    links = page.locator("a[href]:not([role=button]):visible").all()
    targets = [link.get_attribute("href") for link in links]
    assert [x for x in targets if not (x.startswith("#") and page.locator(x).is_visible())] == []
