"""What the reports say: a site's answer, Persian digits, and Jalali months."""

import html
import re

import geopandas as gpd
import jdatetime
import numpy as np
import pandas as pd
import pytest
import shapely
from support import ROOT, run, saved, solar_days, wind_reports

import geosolar
from geosolar.core.i18n import in_digits_of
from geosolar.output.figures import charts, site_charts
from geosolar.studies.site.standing import shares_below

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
WHERE = {"lat": 32, "lon": 54, "elevation": 1200, "name": "دکل"}


def text_of(path):
    page = re.sub(r"(?s)<(style|script|footer|nav).*?</\1>", "", path.read_text(encoding="utf-8"))
    return html.unescape(re.sub("<[^>]*>", "|", page))


def row_of(text, name):
    """The numbers of the first table row that begins with `name`."""
    return [float(x) for x in re.findall(r"\|(-?[\d.]+)(?=\|)", re.search(rf"\|{name}\|.*", text)[0])]


@pytest.mark.slow
def test_the_terminal_shows_one_screen_and_the_rest_on_request():
    lines = run("site", "Khaf").stdout.splitlines()
    assert sum(max(-(-len(line.rstrip()) // 80), 1) for line in lines) <= 24
    row = geosolar.site("Khvaf").summary.iloc[0]
    expected = [
        f"{365.25 * row['pvout_p50']:,.0f}",
        f"{365.25 * row['pvout_p90']:,.0f}",
        f"{row['lcoe_solar_p50']:.0f}",
    ]
    assert next(line for line in lines if line.startswith("Sun, ")).split()[-5:-2] == expected
    whole = run("site", "Khaf", "--full").stdout
    assert all(
        words in whole for words in ("by hour of the mean day", "Source of error", "Sunrise", "Kashmar")
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "name", "answer"),
    [
        ("wind", "mast", "The wind at the height of measurement"),
        ("solar", "sun", "Ångström coefficients, with"),
    ],
)
def test_a_fits_page_opens_with_its_result(tmp_path, kind, name, answer):
    records = ROOT / "data" / "examples" / f"synthetic_{name}.csv"
    files = "--out", tmp_path / "table.csv", "--report", tmp_path / "fit.html"
    printed = run("fit", kind, records, "--lat", 37.5, "--lon", 57.3, *files).stdout
    page, account = text_of(tmp_path / "fit.html"), "How the records were read"
    assert page.index(answer) < page.index(account)
    assert printed.index(answer) > printed.index(account)


@pytest.mark.slow
def test_many_sites_fit_one_screen_too(tmp_path):
    points = saved(pd.DataFrame({"lat": np.linspace(30, 34, 60), "lon": 55.0}), tmp_path / "p.csv")
    shown = run("site", "--points", points).stdout
    assert "And 48 more" in shown and len(shown.splitlines()) <= 24
    assert "row 61" in run("site", "--points", points, "--full").stdout


def test_a_rank_is_the_share_of_the_map_that_yields_less(scenario):
    layers = geosolar.build_map(layers="pvout,capacity_factor_p50", height=100, resolution=1 / 15).compute()
    shares, found = np.array([0.1, 0.5, 0.9]), []
    for values in (layers.pvout, layers.capacity_factor_p50):
        weights = np.cos(np.radians(values.lat)).broadcast_like(values)
        found.append(values.weighted(weights).quantile(shares).to_numpy())
    np.testing.assert_allclose(shares_below(scenario, *found), [shares, shares], atol=0.03)


def test_the_drawn_speeds_have_the_sites_mean(scenario):
    months = geosolar.site("Zabol").monthly
    figure = site_charts.speeds(months[:-1], 100, scenario.wind.turbine, "en")
    speeds, shares = np.array([(bar.get_center()[0], bar.get_height()) for bar in figure.axes[0].patches]).T
    assert shares.sum() == pytest.approx(100)
    assert speeds @ shares / 100 == pytest.approx(months["wind_speed_100m"].iloc[-1], rel=0.005)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("از 1,200.5 تا 12% در 04:52", "از ۱٬۲۰۰٫۵ تا ۱۲٪ در ۰۴:۵۲"),
        ("P90 و ERA5 و CC BY 4.0 و iea-3.4", None),
        ("گزینه --height 40 و فایل 2020_mast.csv و \u2066data/3.csv\u2069", None),
    ],
)
def test_numbers_take_persian_digits_and_latin_names_do_not(text, expected):
    assert in_digits_of(text, "fa") == (expected or text) and in_digits_of(text, "en") == text


@pytest.mark.slow
def test_every_persian_report_and_its_charts_use_persian_digits(tmp_path, monkeypatch):
    labels, png = [], charts.png

    def watched(figure, lang):
        drawn = png(figure, lang)
        labels.extend(text.get_text() for text in figure.findobj(charts.Label) if text.get_visible())
        return drawn

    monkeypatch.setattr(charts, "png", watched)
    options = {"lang": "fa", "calendar": "jalali"}
    geosolar.fit_solar(solar_days(), report=tmp_path / "s.html", **WHERE, **options)
    geosolar.fit_wind(
        ROOT / "data/examples/synthetic_levels.csv", report=tmp_path / "w.html", **WHERE, **options
    )
    geosolar.site(32, 54, report=tmp_path / "p.html", **options)
    geosolar.validate(report=tmp_path / "v.html", lang="fa")
    geosolar.screen("wind", region="Qom", top=2, out=tmp_path, lang="fa")
    assert len(labels) > 300
    for text in (*map(text_of, tmp_path.glob("*.html")), "|".join(labels)):
        plain = re.sub(
            r"\u2066[^\u2069]*[A-Za-z][^\u2069]*\u2069|[A-Za-z][\w.-]*( \d+)?", "", text, flags=re.ASCII
        )
        assert not re.findall(".{0,20}[0-9].{0,20}", plain) and re.search("[۰-۹]", plain)
    assert all(
        "خرداد" in text_of(tmp_path / f"{name}.html") and "ژوئن" not in text_of(tmp_path / f"{name}.html")
        for name in "swp"
    )


def in_tir(times):
    return np.array(
        [jdatetime.date.fromgregorian(date=day).month == 4 for day in pd.DatetimeIndex(times).date]
    )


def test_a_jalali_wind_report_holds_each_jalali_months_own_reports(tmp_path):
    reports = wind_reports()
    tir = in_tir(reports["time"])
    reports.loc[tir, "speed_ms"] *= 1.5
    fit = geosolar.fit_wind(reports, calendar="jalali", report=tmp_path / "r.html", **WHERE)
    pd.testing.assert_frame_equal(fit.table, geosolar.fit_wind(reports, **WHERE).table)
    assert round(reports["speed_ms"][tir].mean(), 2) in row_of(text_of(tmp_path / "r.html"), "Tir")


def test_a_jalali_sun_report_holds_each_jalali_months_own_days(tmp_path):
    days = solar_days().drop(columns="radiation")
    days.loc[in_tir(days["date"]), "sunshine"] = 7.0
    fit = geosolar.fit_solar(days, calendar="jalali", report=tmp_path / "r.html", **WHERE)
    assert row_of(text_of(tmp_path / "r.html"), "دکل")[-9] == 0.5  # of 14 hours
    assert fit.table["sunshine_fraction"].min() > 0.53


def test_long_term_values_are_mixed_into_jalali_months(tmp_path):
    examples = ROOT / "data" / "examples"
    fit = geosolar.fit_wind(
        examples / "synthetic_levels.csv",
        long_term=examples / "synthetic_reference.csv",
        calendar="jalali",
        report=tmp_path / "r.html",
        **WHERE,
    )
    speeds = fit.table[:12].set_index("month")["mean_speed"]
    table = text_of(tmp_path / "r.html").partition("Correction to the long term")[2]
    assert round((9 * speeds[6] + 22 * speeds[7]) / 31, 2) in row_of(table, "Tir")


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::matplotlib.MatplotlibDeprecationWarning")
@pytest.mark.parametrize(
    "options",
    [
        {"month": "annual", "height": 2},
        {"month": "6,mehr", "units": "MJ", "mount": "tracker", "shading": True},
    ],
    ids=str,
)
def test_a_site_has_its_answer_and_charts_whatever_is_asked(tmp_path, options):
    geosolar.site("Ramsar", report=tmp_path / "site.html", **options)
    text = text_of(tmp_path / "site.html")
    assert (
        text.index("Rank in Iran") < text.index("Wind speeds over the year") < text.index("Source of error")
    )
    assert "|--costs|" in text and "<" not in text
    assert not re.search(r"\b(nan|inf)\b", text)


@pytest.mark.slow
def test_the_answer_names_a_protected_area_and_the_length_of_the_connection(tmp_path):
    layers = {"protected": shapely.box(54, 31, 55, 32), "lines": shapely.LineString([(54, 30.5), (55, 30.5)])}
    for name in ("protected", "military", "lines", "substations", "roads"):
        frame = gpd.GeoDataFrame(
            {"kv": [230.0]}, geometry=[layers.get(name, shapely.Point(60, 36))], crs=4326
        )
        frame.to_file(tmp_path / "osm.gpkg", layer=name)
    inside, outside = (run("site", lat, 54.5, "--osm", tmp_path / "osm.gpkg").stdout for lat in (31.5, 32.5))
    assert "within: Protected areas." in inside and "within" not in outside
    assert "connected by 111 km of line" in inside
