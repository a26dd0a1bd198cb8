"""A screening's parcel keeps its rank and its connection in the commands that follow."""

import re

import pytest
from support import run

import geosolar

TERMS = "[finance]\ntariff_kwh = 0.03\n"
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def screened(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screened")
    (folder / "terms.toml").write_text(TERMS)
    return folder, geosolar.screen(
        "solar", region="50.6,34.4,51.2,34.8", top=2, spacing_km=5, out=folder
    ).sites


def test_the_points_of_a_screening_are_named_by_rank(screened):
    folder, _ = screened
    assert geosolar.hybrid(points=folder / "sites.csv", cover=50).sites["site"].tolist() == [
        "rank 1",
        "rank 2",
    ]


def test_a_plant_says_what_the_screenings_connection_does_to_its_cost_and_npv(screened):
    folder, sites = screened
    job = "plant", "solar", "--parcel", "sites.gpkg", "--row", 2, "--finance", "terms.toml", "--out", "farm"
    said, row = " ".join(run(*job, cwd=folder).stdout.split()), sites.iloc[1]

    def number(pattern):
        return float(re.search(pattern.replace("#", r"(-?[\d.]+)"), said)[1])

    assert f"Solar plant of 100 MW: rank 2, near {row['town']}" in said
    assert {*said.rpartition("Wrote to farm: ")[2].split(", ")} == {
        x.name for x in (folder / "farm").glob("[!.]*")
    }
    connection = number("leaves out the connection. Connected .* costs # USD") - number("at the gate #")
    assert connection == pytest.approx(row["spur_usd_mwh"] + row["road_usd_mwh"], abs=0.2)
    # With no tax, a dollar more invested is a dollar less of NPV.
    extra = number("adds # million USD")
    assert number("Project's NPV #") - number("makes the project's NPV #") == pytest.approx(extra, abs=0.11)
    assert extra / number("Investment #") == pytest.approx(
        (row["spur_usd_mwh"] + row["road_usd_mwh"]) / (row["capital_usd_mwh"] + row["slope_usd_mwh"]),
        rel=0.02,
    )


def test_a_plant_too_small_for_a_line_is_not_said_to_lack_one():
    said = run("plant", "solar", 31.9, 54.35, "--capacity-mw", 0.005, "--mount", "roof").stdout
    assert "at the gate" in said and "leaves out the connection" not in " ".join(said.split())
