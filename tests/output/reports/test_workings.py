"""A reader with a report and a calculator gets the report's own cost."""

import html
import re

import geopandas as gpd
import pytest
import shapely

import geosolar

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
OWN_COSTS = {"discount_rate": 11.25, "life_years": 18, "wind_degradation": 1.25, "solar_running_usd_mwh": 3}
MONEY = (
    "Capital # USD/kW, and #% more for each degree of slope. O&M a year: #% of the capital before slope, and "
    "# USD/MWh. Output falls by #% a year. Discount rate #% over # years."
)


def numbers(sentence, page):
    """The numbers that stand in place of each #, for each time that the page has the sentence."""
    pattern = re.escape(sentence).replace(r"\#", r"([\d,.]*\d)")
    return [[float(x.replace(",", "")) for x in found.groups()] for found in re.finditer(pattern, page)]


def table_with(heading, page):
    table = next(table for table in re.findall(r"(?s)<table>.*?</table>", page) if f">{heading}<" in table)
    headings, *rows = (re.findall(r"<t[dh](?: [^>]*)?>(.*?)</t", row) for row in table.split("<tr>")[1:])
    columns = [name for name in headings if name != "Kind"]
    cells = (dict(zip(headings, row, strict=True)) for row in rows)
    return [{name: float(row[name].replace(",", "") or "nan") for name in columns} for row in cells]


def connection_by_hand(page, row, megawatts, kilovolts):
    """In USD/kW."""
    if "pays for no line" in page or "To road km" not in row:
        return 0
    ((spur, substation, road, per_road),) = numbers(
        "Spur # USD/MW/km; substation # USD/MW; road # USD/km, one for every # MW", page
    )
    line_mw = substation_mw = megawatts
    smallest = (
        "At # kV or less, a spur is priced for # MW at least. Above that, it is priced for # MW at least"
    )
    for limit, medium, high, station in numbers(f"{smallest}, and its substation for # MW", page):
        line_mw = max(megawatts, high if kilovolts > limit else medium)
        substation_mw = max(megawatts, station if kilovolts > limit else 0)
    usd = spur * line_mw * row["Spur km"] + substation * substation_mw
    return (usd + road * row["To road km"] * max(megawatts / per_road, 1)) / (1000 * megawatts)


def cost_by_hand(money, row, connection):
    capital, premium, fixed, running, decline, rate, life = money
    spent, energy = capital * (1 + premium / 100 * row["Slope °"]) + connection, 0
    for year in range(1, int(life) + 1):
        spent += capital * fixed / 100 / (1 + rate / 100) ** year
        energy += row["Net kWh a year per kW"] * (1 - decline / 100) ** (year - 1) / (1 + rate / 100) ** year
    return 1000 * spent / energy + running


def line_of(kilovolts):
    return gpd.GeoDataFrame(
        {"kv": [kilovolts]}, geometry=[shapely.LineString([(50, 34.4), (52, 34.4)])], crs=4326
    )


@pytest.mark.parametrize(
    ("megawatts", "kilovolts", "costs"),
    [
        (5, 230, OWN_COSTS),
        pytest.param(50, None, {}, marks=pytest.mark.slow),
        pytest.param(5, 20, {}, marks=pytest.mark.slow),
        pytest.param(120, 230, {}, marks=pytest.mark.slow),
        pytest.param(0.5, 20, {}, marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_a_sites_cards_follow_from_what_its_report_states(tmp_path, megawatts, kilovolts, costs):
    options = {"capacity_mw": megawatts, "costs": costs} | ({"grid": line_of(kilovolts)} if kilovolts else {})
    geosolar.site(34.3, 50.6, report=tmp_path / "r.html", **options)
    page = html.unescape((tmp_path / "r.html").read_text(encoding="utf-8"))
    (size,), cards = numbers("Costs are for # MW", page)[0], numbers("<strong>#</strong> USD/MWh", page)
    rows = table_with("Net kWh a year per kW", page)
    assert len(cards) == 2
    for (card,), money, row in zip(cards, numbers(MONEY, page), rows, strict=True):
        cost = cost_by_hand(money, row, connection_by_hand(page, row, size, row.get("Line kV", 0)))
        assert cost == pytest.approx(row["USD/MWh"], rel=0.003) and abs(row["USD/MWh"] - card) <= 0.55


@pytest.mark.slow
@pytest.mark.parametrize("technology", ["solar", "wind"])
@pytest.mark.parametrize(
    "options", [{}, {"capacity_mw": 10, "costs": OWN_COSTS, "grid": line_of(132)}], ids=len
)
def test_a_rankings_costs_follow_from_what_its_report_states(tmp_path, technology, options):
    geosolar.screen(technology, region="Qom", top=3, out=tmp_path, **options)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert f"<h1>Suitability for {technology} farms: Qom province</h1>" in page
    ((size,),), (money,) = numbers("Parcels of # MW", page), numbers(MONEY, page)
    ranking = re.findall(r"<tr><td>\d</td><td>([\d.]+)<", page.partition(">Ranking</h2>")[2])[:3]
    for shown, row in zip(ranking, table_with("Net kWh a year per kW", page), strict=True):
        cost = cost_by_hand(money, row, connection_by_hand(page, row, size, row.get("Line kV", 0)))
        assert cost == pytest.approx(float(shown), rel=0.003)
