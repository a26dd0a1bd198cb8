"""The map and the reports in a headless browser, opened from disk."""

import json
import re
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect
from support import COMMAND, monthly_rows, run, saved, value_at, write_raster
from typed_places import MEANT

import geosolar
from geosolar.core import downloaded
from geosolar.core.periods import BY_KEY
from geosolar.core.spelling import phonetic_key
from geosolar.core.text import plain
from geosolar.land import base

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")]
MARKUP = "</script><img src=x onerror=alert(1)>$&"


@pytest.fixture
def page(browser):
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 900}, offline=True), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("request", lambda asked: asked.url.startswith(("file:", "data:")) or trouble.append(asked.url))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def atlas(june, tmp_path_factory):
    """June, with December's sun on a coarser grid."""
    folder = shutil.copytree(june, tmp_path_factory.mktemp("page") / "نقشه #1")
    geosolar.write_map(folder, month=12, layers="ghi,ghi_sd", resolution=0.1, pictures=False)
    return folder


def visit(page, path, link=""):
    page.goto(path.as_uri() + link)
    page.wait_for_selector("#map[data-shown]")


def chosen(page):
    """The place in the link, once its values are shown."""
    lat, lon = map(float, re.search(r"at=([\d.]+),([\d.]+)", page.evaluate("location.hash")).groups())
    page.wait_for_function(f"place.readings && place.lat.toFixed(6) == {lat}")
    return lat, lon


def assert_shows_the_files(page, folder, period):
    lat, lon = chosen(page)
    cards = page.locator(".build").first.locator("article").all()
    for card in cards:
        name, text = card.get_attribute("data-series"), card.locator(".value").inner_text()
        if name == "climate_zone":
            assert int(text[0]) == value_at(folder / "climate_zone.tif", lat, lon)
            continue
        error = re.sub("^(ghi|wind_speed)", r"\1_sd", name)
        assert ("±" in text) == (error != name)
        for stem, shown in zip((name, error), text.replace(",", "").split(" ± "), strict=False):
            half = 0.5 * 10 ** -len(shown.partition(".")[2])
            # An error is cut to its estimate's decimals, and so is rounded twice.
            slack = half * (1.01 if stem == name else 1.11)
            assert float(shown) == pytest.approx(
                value_at(folder / f"{stem}_{period}.tif", lat, lon), abs=slack
            )
    return len(cards)


def test_search_zoom_and_click_give_the_geotiffs_values(atlas, page):
    visit(page, atlas / "index.html", "#layer=wind_speed_100m_m06")
    page.fill("#search", "khaf")
    page.keyboard.press("Enter")
    assert chosen(page) == (34.5763, 60.1409) and page.inner_text("#place h2") == "Khvaf"
    assert assert_shows_the_files(page, atlas, "m06") == 8
    start = page.evaluate("map.getZoom()")
    for step in (1, 2, 3):
        page.click(".leaflet-control-zoom-in")
        page.wait_for_function(f"map.getZoom() == {start + step} && !map._animatingZoom")
    seen = set()
    for x, y in ((600, 200), (750, 300), (1100, 500), (1300, 150)):
        page.mouse.click(x, y)
        assert_shows_the_files(page, atlas, "m06")
        seen.add(page.locator(".value").first.inner_text())
    assert len(seen) > 2


@pytest.mark.parametrize(
    "typed", ["31.905 54.355", "54.355, 31.905", "۳۱٫۹۰۵ ۵۴٫۳۵۵", "31°54'18\"N 54°21'18\"E"]
)
def test_a_position_as_people_type_it(atlas, page, typed):
    visit(page, atlas / "index.html")
    page.fill("#search", typed)
    page.keyboard.press("Enter")
    assert chosen(page) == (31.905, 54.355)


def test_the_search_puts_the_meant_place_first(atlas, page):
    visit(page, atlas / "index.html")
    meant = {
        "Esfahan": "Isfahan · Isfahan",
        "Urmia": "Orumiyeh",
        "Shirz": "Shiraz",
        "Khuzestan": "Khuzestan · Province",
        "تهران": "Tehran",
        "ابوموسی": "Abumusa island",
    }
    for typed, first in meant.items():
        page.fill("#search", typed)
        assert page.locator("#matches li").first.inner_text().startswith(first)


def test_the_search_reads_places_as_site_does(atlas, page):
    visit(page, atlas / "index.html")
    for typed, meant in MEANT.items():
        page.fill("#search", typed)
        sure = [place for place in page.evaluate("(text) => matches(text)", typed) if not place.get("guess")]
        assert bool(sure) == bool(meant), typed
        if sure:
            assert page.locator("#matches li").first.text_content() == sure[0]["text"]
            found = sure[0]["name"] if "bounds" in sure[0] else (sure[0]["lat"], sure[0]["lon"])
            assert found == pytest.approx(meant, abs=1e-5), typed
    for typed, answer in {"31°75'N 54°21'E": "under 60", "54.35 31.9": "exchanged"}.items():
        page.fill("#search", typed)
        assert answer in page.inner_text("#matches")


def test_every_town_is_found_without_its_madda(atlas, page):
    visit(page, atlas / "index.html")
    towns = base.cities().query("name_fa.str.contains('آ')")
    typed = towns["name_fa"].str.replace("آ", "ا").tolist()
    found = page.evaluate("(names) => names.map((name) => matches(name).map(({ lat }) => lat))", typed)
    assert len(found) > 300 and all(lat in among for lat, among in zip(towns["lat"], found, strict=True))


def figure(text):
    """A figure of the page, and half of its last digit."""
    text = plain(text).replace(",", "").replace("٬", "")
    return float(text), 0.5 * 10 ** -len(text.partition(".")[2])


def answer_to(command, cwd):
    """Paste a command of the page into a shell."""
    assert "\n" not in command and not re.search(r"""[,'\\()&]""", re.sub('"[^"]*"', "", command))
    line = f"{shlex.join(COMMAND)} {command.removeprefix('geosolar ')} --json"
    done = subprocess.run(line, shell=True, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and (cwd / "site.html").is_file(), done.stderr
    return json.loads(done.stdout)


def assert_commands_give_the_panel(page, cwd):
    """Compare every figure, month and error of the panel with its command's, and count them."""
    chosen(page)
    compared, by_name = 0, {x.name(lang): x.key for x in BY_KEY.values() for lang in ("en", "fa")}
    summary = {"elevation": "elevation_m", "lcoe_solar": "lcoe_solar_p50", "climate_zone": "climate_zone"}
    for build in page.locator(".build").all():
        site = answer_to(build.locator("code").inner_text(), cwd)
        months = {row["period"]: row for row in site["monthly"]}
        for card in build.locator("article").all():
            name, value = card.get_attribute("data-series"), card.locator(".value").text_content()
            rows = [row.locator("td").all_text_contents() for row in card.locator("tr").all()]
            period = re.split("[,،] ", card.locator("h3").text_content())[-1]
            for month, text in [*rows, (period, value)]:
                error = re.sub("^(ghi|wind_speed)", r"\1_sd", name)
                for column, shown in zip((name, error), text.split(" ± "), strict=False):
                    given = site[summary[name]] if name in summary else months[by_name[month]][column]
                    number, half = figure(shown.split()[0])
                    assert given == pytest.approx(number, abs=1.11 * half), (column, month)
                    compared += 1
    return compared


def test_the_command_gives_the_cells_centre_on_a_ridge(atlas, page, tmp_path):
    visit(page, atlas / "index.html", "#layer=wind_speed_100m_m06&at=35.8880,51.7374")
    chosen(page)
    page.evaluate("document.querySelector('.build + .build').remove()")  # December's coarser cells
    assert page.inner_text("#place code") == "geosolar site 35.891666 51.741667 --report site.html"
    assert assert_commands_give_the_panel(page, tmp_path) == 11


def test_the_command_has_the_calendar_the_files_and_the_heights(tmp_path, page, monkeypatch):
    monkeypatch.chdir(tmp_path)
    masts = []
    for folder, lat, speed in (("my masts", 34.7, 10), ("دکل (2)", 34.75, 6)):
        (tmp_path / folder).mkdir()
        rows = monthly_rows([(folder, lat, 50.9)], height_m=60, weibull_k=2, weibull_c=speed, calm_fraction=0)
        masts.append(saved(rows, f"{folder}/mast.csv"))
    options = {"region": "50.8,34.6,51,34.8", "height": "50,80", "tilt": 10, "shading": True, "units": "MJ"}
    options |= {
        "calendar": "jalali",
        "month": "3,4,jan",
        "costs": "discount_rate=12,life_years=20",
        "lang": "fa",
    }
    layers = "gti,wind_speed,wind_speed_sd,lcoe_solar,elevation"
    geosolar.write_map("maps", layers=layers, add_wind_stations=masts, pictures=False, **options)
    later = {name: options[name] for name in ("region", "lang", "units", "shading", "tilt")}
    geosolar.write_map("maps", layers="h0", pictures=False, **later)  # which must not lose the paths
    visit(page, tmp_path / "maps" / "index.html", "#layer=gti_j03&at=34.702,50.902")
    assert assert_commands_give_the_panel(page, tmp_path) == 23
    assert page.locator(".build").count() == 1 and "--calendar jalali" in page.inner_text("#place code")


def test_the_firm_layers_have_a_command_of_their_own(tmp_path, page):
    options = {"region": "60,34.4,60.1,34.5", "pictures": False, "cover": 80, "height": "80,120"}
    geosolar.write_map(tmp_path, layers="ghi,firm_cost", **options)
    visit(page, tmp_path / "index.html", "#layer=firm_cost&at=34.46,60.06")
    chosen(page)
    hybrid, site = page.locator("#place code").all_inner_texts()
    assert site.startswith("geosolar site") and "--cover" not in site
    found = json.loads(run(*hybrid.split()[1:], "--json", cwd=tmp_path).stdout)
    shown = float(page.inner_text("[data-series=firm_cost]").split()[-2])
    assert shown == pytest.approx(found["firm_usd_mwh"], abs=0.06)  # its rounding, and the layer's 0.01
    geosolar.write_map(tmp_path / "quick", layers="firm_cost", firm_method="estimated", **options)
    visit(page, tmp_path / "quick" / "index.html", "#at=34.46,60.06")
    chosen(page)
    assert page.inner_text("#place code") == hybrid
    assert "estimated" in page.inner_text(".command") and "It gives these" not in page.inner_text(".command")


def test_two_builds_have_a_chart_and_a_command_each(tmp_path, page):
    small = {"region": "50.8,34.6,51,34.8", "pictures": False}
    geosolar.write_map(tmp_path, layers="gti,wpd", month="1,2", height=120, tilt=60, **small)
    geosolar.write_map(tmp_path, layers="gti", month="3,4,5", albedo=0.6, **small)
    visit(page, tmp_path / "index.html", "#layer=gti_m04&at=34.702,50.902")
    assert assert_commands_give_the_panel(page, tmp_path) == 10
    cards = page.locator("[data-series=gti]").all()
    assert [card.locator("rect").count() for card in cards] == [3, 2]
    assert [card.locator("bdi").inner_text() for card in cards] == [
        "tilt latitude; albedo 0.6",
        "tilt 60; albedo 0.2",
    ]
    first, second = page.locator("#place code").all_inner_texts()
    assert (
        "--albedo 0.6" in first
        and "--tilt" not in first
        and "--tilt 60" in second
        and "--albedo" not in second
    )


@pytest.mark.parametrize("technology", ["solar", "wind"])
def test_a_screenings_command_gives_the_parcels_figures(tmp_path, page, technology):
    rules = {"parcels": {"losses": 3}, "costs": {"discount_rate": 12}}
    options = {"region": "Qom", "top": 1, "capacity_mw": 50} | (
        {"height": 120, "resolution": 0.05} if technology == "wind" else {}
    )
    parcel = geosolar.screen(technology, config=rules, out=tmp_path, **options).sites.iloc[0]
    west, south, *_ = parcel.geometry.bounds
    visit(page, tmp_path / "report.html", f"#at={south + 1e-4:.6f},{west + 1e-4:.6f}")
    chosen(page)
    site, hub = answer_to(page.inner_text("#place code"), tmp_path), "_120m" * (technology == "wind")
    shown = page.locator(".parcel-facts td + td").all_inner_texts()
    for text, name in ((shown[0], "connected"), (shown[2], "gate")):
        number, half = figure(text)
        assert site[f"lcoe_{technology}_{name}{hub}_p50"] == pytest.approx(number, abs=1.01 * half)
    assert f"Of this cell, {5.6 if technology == 'wind' else 0.92} km across" in page.inner_text(
        "[data-series=suitability]"
    )


def test_the_page_says_where_a_command_cannot_give_its_figures(atlas, tmp_path, page):
    visit(page, atlas / "index.html", "#layer=ghi_m12&at=35.888,51.7374")
    chosen(page)
    coarse, fine = page.locator(".command").all_inner_texts()
    assert (
        "site 35.85 51.75 " in coarse and "whole cell, 11 km" in coarse and "It gives these figures" in fine
    )
    table = monthly_rows([("x", 34.7, 50.9)], sunshine_fraction=0.7)
    geosolar.write_map(tmp_path, layers="ghi", region="Qom", add_solar_stations=table, pictures=False)
    visit(page, tmp_path / "index.html", "#at=34.7,50.9")
    chosen(page)
    assert "given in Python" in page.inner_text(".command") and not page.locator("#place code").count()


def test_the_command_ignores_a_download_that_the_build_ignored(tmp_path, page, monkeypatch):
    monkeypatch.setenv("GEOSOLAR_DATA", str(tmp_path))
    write_raster(tmp_path / downloaded.WIND_SPEED, np.full((9, 9), 11, "float32"), (49, 33, 53, 36))
    options = {"layers": "wind_speed", "region": "Qom", "wind_atlas": "none", "pictures": False}
    geosolar.write_map(tmp_path / "maps", **options)
    visit(page, tmp_path / "maps" / "index.html", "#at=34.7,50.9")
    assert assert_commands_give_the_panel(page, tmp_path) == 2


def test_the_month_outlasts_a_layer_that_has_none(atlas, page):
    visit(page, atlas / "index.html", "#layer=ghi_m06")
    page.select_option("#layer", "climate_zone")
    page.reload()
    page.wait_for_selector("#map[data-shown=climate_zone]")
    page.select_option("#layer", "ghi")
    assert page.inner_text("#month-name") == "June"
    page.fill("#month", "1")
    for series in ("wpd_10m", "climate_zone", "ghi"):  # the first has only June
        page.select_option("#layer", series)
    assert page.inner_text("#month-name") == "December"


def test_a_link_or_a_province_leaves_no_stale_place(atlas, page):
    for leave in (
        lambda: page.evaluate("location.hash = 'layer=gti_m06'"),
        lambda: (page.fill("#search", "Fars province"), page.keyboard.press("Enter")),
    ):
        visit(page, atlas / "index.html", "#at=31.9,54.35")
        expect(page.locator(".pin")).to_have_count(1)
        leave()
        expect(page.locator(".pin, #place article")).to_have_count(0)
        assert "at=" not in page.evaluate("location.hash")


def test_zone_borders_have_a_light_casing_and_zones_are_named_in_words(atlas, page):
    visit(page, atlas / "index.html")
    colours = page.evaluate("overlays.zones.getLayers().slice(0, 2).map(({ options }) => options.color)")
    assert colours == ["white", "#20252b"]
    assert all(re.fullmatch(r"Zone \d", text) for text in page.locator(".zone bdi:visible").all_inner_texts())
    assert page.locator(".zone bdi:visible").count() > 5


@pytest.fixture(scope="module", params=["en", "fa"])
def year(request, tmp_path_factory):
    """Twelve Jalali months, whose names are the longest, and a screening, from a file with a long name."""
    folder = tmp_path_factory.mktemp(request.param)
    table = saved(monthly_rows([("x", 34.7, 50.9)], sunshine_fraction=0.7), folder / f"{'long_' * 15}.csv")
    options = {"region": "Qom", "resolution": 0.02, "lang": request.param, "add_solar_stations": table}
    geosolar.screen("solar", top=3, out=folder, **options)
    layers = "ghi,ghi_sd,wpd,elevation,climate_zone"
    geosolar.write_map(folder, layers=layers, month="all", calendar="jalali", pictures=False, **options)
    return folder


FAULTS = """(width) => {
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const faults = [], range = new Range();
  while (texts.nextNode()) {
    const node = texts.currentNode, element = node.parentElement;
    range.selectNode(node);
    const box = range.getBoundingClientRect(), chart = element.closest("svg");
    if (!node.data.trim() || !box.width || !element.checkVisibility()) continue;
    const scale = chart ? chart.getScreenCTM().a : element.currentCSSZoom;
    if (parseFloat(getComputedStyle(element).fontSize) * scale < 9) faults.push(`small: ${node.data}`);
    const frame = element.closest("svg, .scroll, article, #key, #atlas, body").getBoundingClientRect();
    const beyond = box.left < Math.max(frame.left, 0) - 1 || box.right > Math.min(frame.right, width) + 1
      || (chart && (box.top < frame.top - 1 || box.bottom > frame.bottom + 1));
    if (beyond && !element.closest("#map")) faults.push(`cut: ${node.data}`);
  }
  return document.documentElement.scrollWidth > width ? [...faults, "wider than the page"] : faults;
}"""


def test_on_a_phone_the_answer_to_a_tap_is_in_view_and_nothing_is_small_or_cut(year, page):
    page.set_viewport_size({"width": 390, "height": 664})  # what a phone's bars leave
    visit(page, year / "index.html", "#layer=wpd_100m_j04")
    expect(page.locator("#map")).to_be_in_viewport(ratio=1)
    page.click("#map", position={"x": 190, "y": 230})
    for part in (".value", ".pin", "#place h2"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
    assert page.locator("#statistics td").count() > 20 and page.evaluate(FAULTS, 390) == []
    page.select_option("#layer", "suitability")
    page.locator(".parcel bdi").first.click()
    expect(page.locator(".parcel-facts td").nth(1)).to_be_in_viewport(ratio=1)
    assert page.evaluate(FAULTS, 390) == []


@pytest.mark.parametrize("width", [390, 1900])
def test_on_a4_the_map_and_the_answer_are_on_the_first_sheet_and_nothing_is_small_or_cut(year, page, width):
    page.set_viewport_size({"width": width, "height": 900})
    visit(page, year / "index.html", "#layer=ghi_j04&at=34.7,50.9")
    chosen(page)
    view = page.evaluate("map.getZoom()")
    page.emulate_media(media="print")
    page.wait_for_selector("#map.on-paper")
    page.set_viewport_size({"width": 688, "height": 1017})  # 182 by 269 mm between the margins
    page.evaluate("scrollTo(0, 0)")
    for part in ("#map", "#legend", ".value"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    assert page.evaluate("map.getBounds().contains(rasters.ghi_j04.bounds)")
    assert page.evaluate(FAULTS, 688) == []
    page.emulate_media(media="screen")
    page.wait_for_function(f"map.getZoom() == {view}")


@pytest.mark.skipif(not shutil.which("pdftoppm"), reason="Poppler is not installed")
def test_a_real_printout_has_the_maps_colours(atlas, page, tmp_path):
    visit(page, atlas / "index.html", "#layer=wind_speed_100m_m06")
    page.pdf(path=tmp_path / "map.pdf", format="A4", prefer_css_page_size=True)
    subprocess.run(["pdftoppm", "-r", "40", "-singlefile", "map.pdf", "map"], cwd=tmp_path, check=True)
    pixels = np.array(Image.open(tmp_path / "map.ppm"))
    assert (np.ptp(pixels, axis=2) > 40).mean() > 0.08  # Iran fills an eighth of the sheet


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="Poppler is not installed")
def test_no_sheet_of_a_real_printout_ends_with_a_heading(tmp_path, page):
    geosolar.site("Zabol", calendar="jalali", report=tmp_path / "site.html")
    page.goto((tmp_path / "site.html").as_uri())
    page.add_style_tag(content="nav { visibility: hidden }")  # which repeats the headings
    page.pdf(path=tmp_path / "site.pdf", format="A4", prefer_css_page_size=True)
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "site.pdf", "-"], encoding="utf-8")
    sheets = [[" ".join(x.split()) for x in sheet.strip().splitlines()] for sheet in text.split("\f")[:-1]]
    headings = set(page.locator("body > :is(h2, h3)").all_inner_texts())
    assert len(sheets) > 3 and headings <= {line for sheet in sheets for line in sheet}
    assert [sheet[-1] for sheet in sheets if sheet[-1] in headings] == []


def test_the_key_does_not_part_a_unit_at_its_slash(tmp_path, page):
    geosolar.write_map(tmp_path, layers="ghi", month="tir", region="Qom", pictures=False)
    visit(page, tmp_path / "index.html")
    lines = """() => {
      const text = document.getElementById("heading").firstChild, unit = new Range();
      unit.setStart(text, text.data.indexOf("(kWh/"));
      unit.setEnd(text, text.length);
      return new Set([...unit.getClientRects()].map(({ top }) => top)).size;
    }"""
    assert page.evaluate(lines) == 1


def test_a_cell_is_drawn_where_it_lies_in_its_values_colour(atlas, page):
    visit(page, atlas / "index.html", "#layer=wpd_100m_m06&view=34.7,60.1,11&off=shade")
    for lat, lon in ((34.7083, 60.1083), (34.6417, 60.2417), (34.775, 59.975)):
        drawn, palette, (low, high) = page.evaluate(
            """([lat, lon]) => {
              const box = painting.overlay.getBounds(), { canvas } = painting;
              const x = (canvas.width * (lon - box.getWest())) / (box.getEast() - box.getWest());
              const y = (canvas.height * (box.getNorth() - lat)) / (box.getNorth() - box.getSouth());
              const pixel = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
              return [[...pixel], palettes[current.colours], current.scale];
            }""",
            [lat, lon],
        )
        share = (value_at(atlas / "wpd_100m_m06.tif", lat, lon) - low) / (high - low)
        assert palette.index(f"#{bytes(drawn[:3]).hex()}") == pytest.approx(256 * min(share, 1), abs=2)


def test_the_keyboard_alone_and_a_link_that_restores_the_view(atlas, page, browser):
    visit(page, atlas / "index.html", "#layer=ghi_m06")
    for key in ("Tab", "Tab", "Tab", "ArrowRight", "Tab", "Equal"):
        page.keyboard.press(key)
    page.wait_for_selector("#map[data-shown=ghi_m12]")
    page.wait_for_function("!map._animatingZoom && map.getZoom() > 6")
    page.keyboard.press("Enter")
    lat, lon = chosen(page)
    value = float(page.locator(".value").first.inner_text().split()[0])
    assert value == pytest.approx(value_at(atlas / "ghi_m12.tif", lat, lon), abs=0.0051)
    assert page.locator("[data-series=ghi]").count() == 2 and not page.locator("#place svg").count()
    page.uncheck("#show-towns")
    page.check("#own-scale")
    other = browser.new_page(viewport=page.viewport_size, offline=True)
    other.goto(page.url)
    chosen(other)
    assert other.url == page.url and other.locator(".town").count() == 0
    assert [x.inner_text("#side") + x.inner_text("#legend") for x in (page, other)] == [
        page.inner_text("#side") + page.inner_text("#legend")
    ] * 2
    other.close()


def test_statistics_the_sea_and_a_broken_link(atlas, page):
    visit(page, atlas / "index.html", "#layer=nothing&view=x,1&at=26.5,52")
    chosen(page)
    assert "No layer has a value here" in page.inner_text("#place")
    expect(page.locator("#trouble")).to_contain_text(re.compile("nothing.*is not in this folder"))
    page.click("#summary summary")
    mean = pd.read_csv(atlas / "statistics.csv").query("area == 'Yazd' and file == 'ghi_m12.tif'")["mean"]
    shown = page.locator("#statistics tr", has_text="Yazd").locator("td").nth(1).inner_text()
    assert float(shown) == pytest.approx(mean.item(), abs=0.006)


def test_the_browser_keeps_a_page_on_disk_from_other_files_as_a_users_does(atlas, browser):
    page = browser.new_page()
    visit(page, atlas / "index.html")
    assert page.evaluate("fetch('statistics.csv').then(() => 'read', () => 'refused')") == "refused"
    page.close()


def test_without_its_folder_the_page_says_so(atlas, tmp_path, page):
    page.goto(shutil.copy(atlas / "index.html", tmp_path / "index.html").as_uri())
    expect(page.locator("#trouble")).to_contain_text("missing from the page folder")


def test_the_page_hears_names_as_the_command_does(atlas, page):
    visit(page, atlas / "index.html")
    names = [*base.cities()["name"], *base.cities()["name_fa"], "Khvāf", "Bandar-e ‘Abbās"]
    assert page.evaluate("(names) => names.map(sound)", names) == list(map(phonetic_key, names))


def test_a_wide_range_and_negative_values_survive(tmp_path, page):
    heights = np.array([[-27.0, 5600.0], [900.0, -3.0]], "float32").repeat(10, 0).repeat(10, 1)
    dem = write_raster(tmp_path / "dem.tif", heights, (54, 32, 54.2, 32.2))
    options = {
        "region": "54,32,54.2,32.2",
        "resolution": 0.01,
        "pictures": False,
        "height": "10,40",
        "turbine": "v47",
    }
    geosolar.write_map(tmp_path, layers="elevation,lcoe_wind", dem=dem, **options)
    visit(page, tmp_path / "index.html")
    assert page.evaluate("rasters.lcoe_wind_10m.read(32.155, 54.045)") is None  # that hub is too low
    for stem in ("elevation", "lcoe_wind_40m"):
        for lat, lon in ((32.155, 54.045), (32.155, 54.155), (32.045, 54.155)):
            read = page.evaluate(f"rasters.{stem}.read({lat}, {lon})")
            assert read["value"] == pytest.approx(value_at(tmp_path / f"{stem}.tif", lat, lon), abs=0.51)


def test_the_persian_page_on_a_phone_with_a_name_that_holds_markup(tmp_path, page):
    table = monthly_rows([("x", 31.5, 54.9)], name=MARKUP, sunshine_fraction=0.7)
    options = {"month": "خرداد,تیر", "layers": "ghi,ghi_sd", "region": "یزد", "lang": "fa", "pictures": False}
    geosolar.write_map(tmp_path, add_solar_stations=saved(table, tmp_path / "mine.csv"), **options)
    page.set_viewport_size({"width": 360, "height": 700})
    visit(page, tmp_path / "index.html", "#at=31.9,54.3")
    chosen(page)
    assert page.get_attribute("html", "dir") == "rtl" and "خرداد" in page.inner_text("#heading")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert not re.search(r"(?<![\w.])[0-9]", re.sub("geosolar site.*", "", page.inner_text("#atlas")))
    page.fill("#search", "onerror")
    assert MARKUP in page.inner_text("#matches")
    page.keyboard.press("Enter")
    assert chosen(page) == (31.5, 54.9) and page.inner_text("#place h2") == MARKUP
    assert "/mine.csv --lang fa --report" in page.inner_text("#place code")
    assert page.locator("svg text").all_text_contents()[2:4] == ["خرداد", "تیر"]
    assert page.locator("svg rect").count() == page.locator("svg .error").count() == 2
    assert page.locator("#atlas img").count() == 0


def test_a_screenings_report_shows_its_parcels_on_the_map_without_any_other_file(tmp_path, page):
    sites = geosolar.screen("solar", region="Qom", top=3, out=tmp_path / "sites").sites
    visit(page, shutil.copy(tmp_path / "sites" / "report.html", tmp_path / "report.html"))
    assert not page.locator("#atlas a[href$='.tif']").count()
    assert page.locator(".parcel").all_inner_texts() == ["1", "2", "3"]
    page.locator(".parcel bdi").nth(1).click()
    lat, lon = chosen(page)
    assert (lat, lon) == pytest.approx((sites["lat"][1], sites["lon"][1]))
    assert f"{sites['lcoe_usd_mwh'][1]:.1f}" in page.inner_text("#place table")
    suitability = value_at(tmp_path / "sites" / "suitability.tif", lat, lon)
    assert float(page.inner_text(".value")) == pytest.approx(suitability, abs=0.00051)
    page.emulate_media(media="print")
    assert page.locator("figure.paper").is_visible() and not page.locator("#map").is_visible()


def test_the_key_hides_no_parcel(tmp_path, page):
    corners = shapely.box(52.9, 29.9, 53.3, 30.3) | shapely.box(56.5, 33.5, 56.52, 33.52)
    geosolar.screen("solar", region=corners, top=2, out=tmp_path)
    visit(page, tmp_path / "report.html")
    top = page.locator("#key").bounding_box()["y"]
    pins = [pin.bounding_box() for pin in page.locator(".parcel bdi").all()]
    assert len(pins) == 2 and all(pin["y"] + pin["height"] < top for pin in pins)


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_a_site_report_fits_a_phone_and_the_width_of_a4(tmp_path, page, lang):
    geosolar.site("Zabol", lang=lang, calendar="jalali", report=tmp_path / "site.html")
    page.goto((tmp_path / "site.html").as_uri())
    for media, width in (("screen", 360), ("print", 688)):  # 182 mm between the margins
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") == width
    tops = [page.locator(name).first.bounding_box()["y"] for name in (".answer", "figure", "table")]
    assert tops == sorted(tops)
