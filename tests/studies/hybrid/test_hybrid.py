import json
import re

import numpy as np
import pandas as pd
import pytest
from firm_support import PEAKED, against_oracle, real_and_synthetic
from support import needs_records, run

import geosolar
from geosolar import GeosolarWarning, OptionError
from geosolar.plant import cost_tables

KHAF, YAZD, ZABOL = (34.57, 60.14), (31.9, 54.35), (31.03, 61.49)
SIZES = ["solar_mw", "wind_mw", "battery_mwh", "battery_mw"]


@pytest.fixture(scope="module")
def khaf():
    return geosolar.hybrid(*KHAF, demand_mw=100)


def cost(*place, **options):
    return geosolar.hybrid(*place, **options).summary["firm_usd_mwh"]


@pytest.mark.slow
def test_the_command_gives_hours_that_balance_and_a_cost_that_follows_from_them(tmp_path):
    PEAKED.to_csv(tmp_path / "load.csv", index=False)
    flags = "--demand", "load.csv", "--demand-mw", 100, "--cover", 95, "--hourly", "hours.csv", "--json"
    found = json.loads(run("hybrid", *KHAF, *flags, cwd=tmp_path).stdout)
    hours, one_way = pd.read_csv(tmp_path / "hours.csv"), found["round_trip"] ** 0.5
    generated = found["solar_mw"] * hours["solar_cf"] + found["wind_mw"] * hours["wind_cf"]
    into = generated - hours["served_mw"] - hours["curtailed_mw"]
    change = hours["stored_mwh"] - np.roll(hours["stored_mwh"], 1)  # the first hour follows the last
    assert change.to_numpy() == pytest.approx(np.where(into > 0, into * one_way, into / one_way), abs=1e-6)
    assert into.abs().max() <= found["battery_mw"] + 1e-6
    assert hours["stored_mwh"].between(0, found["battery_mwh"] + 1e-6).all()
    assert (hours["served_mw"] <= hours["demand_mw"]).all() and hours["demand_mw"].mean() == pytest.approx(
        100
    )
    assert 95 <= hours["served_mw"].mean() == pytest.approx(found["cover"]) == pytest.approx(95, abs=1e-4)
    yearly = 1000 * np.dot([found[name] for name in SIZES], list(found["annual_usd"].values()))
    assert found["firm_usd_mwh"] == pytest.approx(yearly / hours["served_mw"].sum())


@pytest.mark.parametrize("options", [{}, {"costs": "discount_rate=12", "mount": "tracker", "height": 120}])
def test_a_plant_with_no_battery_and_no_curtailment_costs_what_site_says(options):
    site = geosolar.site(35.9, 51.5, **options).summary.iloc[0]
    assert cost(35.9, 51.5, cover=5, without="wind,battery", **options) == pytest.approx(
        site["lcoe_solar_p50"], 1e-5
    )
    wind = site[f"lcoe_wind_{options.get('height', 100)}m_p50"]
    assert cost(35.9, 51.5, cover=2, without=["solar", "battery"], **options) == pytest.approx(wind, 1e-5)


@pytest.mark.parametrize("key", [key for key in cost_tables.defaults() if key.startswith("battery_")])
def test_every_term_of_the_battery_moves_the_cost_its_own_way(khaf, key):
    lower = cost(*KHAF, demand_mw=100, costs={key: round(0.7 * cost_tables.defaults()[key])})
    dearer = key in ("battery_life_years", "battery_round_trip")
    assert (1 if dearer else -1) * (lower / khaf.summary["firm_usd_mwh"] - 1) > 1e-3


@pytest.mark.parametrize(("cover", "doubted"), [(95, False), (99, True)])
@pytest.mark.slow
def test_a_high_cover_says_beside_its_cost_how_far_synthetic_years_can_be_off(cover, doubted):
    assert ("dull, calm days" in " ".join(run("hybrid", *YAZD, "--cover", cover).stdout.split())) == doubted


def test_the_batterys_costs_can_be_changed(khaf):
    assert khaf.summary["annual_usd"]["battery_kwh"] == pytest.approx(97 * (0.07 / (1 - 1.07**-15) + 0.025))
    own = geosolar.hybrid(*KHAF, demand_mw=100, costs="battery_usd_kwh=300,battery_round_trip=70").summary
    assert own["round_trip"] == 0.7 and own["battery_mwh"] < 0.9 * khaf.summary["battery_mwh"]
    with pytest.raises(OptionError, match="give 90"):
        geosolar.hybrid(*KHAF, costs={"battery_round_trip": 0.9})


@pytest.mark.parametrize("name", SIZES)
def test_each_size_can_be_fixed_or_capped(khaf, name):
    best = khaf.summary
    for option, size in ((name, 1.3 * best[name]), (f"max_{name}", 0.8 * best[name])):
        found = geosolar.hybrid(*KHAF, demand_mw=100, **{option: size}).summary
        assert found[name] == pytest.approx(size) and found["cover"] == pytest.approx(90, abs=1e-4)
        assert found["firm_usd_mwh"] > best["firm_usd_mwh"]


def test_a_design_that_is_fixed_whole_is_only_run(khaf):
    sizes = {name: khaf.summary[name] for name in SIZES}
    assert cost(*KHAF, demand_mw=100, **sizes) == pytest.approx(khaf.summary["firm_usd_mwh"])
    assert 50 < geosolar.hybrid(*KHAF, demand_mw=150, **sizes).summary["cover"] < 80


def test_a_cover_out_of_reach_says_so_and_its_remedy_works():
    with pytest.raises(OptionError, match="90% cannot be reached") as error:
        geosolar.hybrid(*YAZD, without="wind,battery", max_solar_mw=5)
    most = float(re.search(r"--cover ([\d.]+)", str(error.value))[1])
    result = geosolar.hybrid(*YAZD, without="wind,battery", max_solar_mw=5, cover=most)
    assert most == pytest.approx(100 * np.minimum(5 * result.hourly["solar_cf"], 1).mean(), abs=0.12)
    assert result.covers["firm_usd_mwh"].isna().tolist() == [False] + [True] * 8


def test_a_portfolio_costs_less_than_either_place_and_its_caps_are_of_the_sum():
    both = geosolar.hybrid(points=[YAZD, ZABOL])
    assert both.summary["firm_usd_mwh"] < 0.99 * min(cost(*YAZD), cost(*ZABOL))
    assert both.sites["wind_mw"].idxmax() == 1
    output = both.summary["solar_mw"] * both.hourly["solar_cf"]
    assert output.to_numpy() == pytest.approx(both.hourly["solar_output_mw"].to_numpy())
    capped = geosolar.hybrid(points=[YAZD, ZABOL], max_solar_mw=2)
    assert capped.sites["solar_mw"].sum() == pytest.approx(2)


def test_a_lake_has_no_cost():
    with pytest.raises(OptionError, match="lake"):
        geosolar.hybrid(37.7, 45.3)
    with pytest.warns(GeosolarWarning, match="lake"):
        assert cost(points=[(37.7, 45.3), YAZD]) == pytest.approx(cost(*YAZD))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cover": 0.9}, "give 90"),
        ({"cover": 101}, "--cover"),
        ({"without": "wind", "wind_mw": 3}, "no room"),
        ({"solar_mw": 3, "max_solar_mw": 2}, "above"),
        ({"without": "solar,wind"}, "cannot be reached"),
        ({"demand": "100"}, "--demand-mw 100"),
        ({"demand_unit": "kW"}, "--demand FILE"),
        ({"height": 20, "wind_mw": 1}, "too low"),
    ],
)
def test_a_contradiction_is_named(options, message):
    with pytest.raises(OptionError, match=message):
        geosolar.hybrid(*YAZD, **options)


def test_a_series_is_a_demand():
    time = pd.date_range("2022", periods=8760, freq="h")
    load = pd.Series(2.0 + (time.month == 7), time, name="MW")
    assert geosolar.hybrid(*YAZD, demand=load).hourly["demand_mw"].tolist() == load.tolist()


def test_the_peaks_are_the_means_of_tavanirs_hours(khaf):
    hours = khaf.hourly.set_index("time")["2001-07-23":"2001-08-22"].at_time("13:00")  # Mordad, at 13:59
    row = khaf.peaks.set_index("period").loc["j05"]
    assert row["grid_peak_mw"] == 77_497 and len(khaf.peaks) == 12
    assert row["wind_output_mw"] == pytest.approx(hours["wind_output_mw"].mean())


@pytest.mark.slow
def test_other_covers_and_years_lie_about_the_design(khaf):
    covers, years = khaf.covers.set_index("cover")["firm_usd_mwh"], khaf.years["cover"]
    assert covers.is_monotonic_increasing and covers[90] == pytest.approx(khaf.summary["firm_usd_mwh"])
    assert len(years) == 11 and 84 < years[0] < 89
    assert years[1:].mean() == pytest.approx(90, abs=1.5) and 0.3 < years[1:].std() < 3


@pytest.mark.slow
def test_the_users_own_weather_is_used_as_it_is(tmp_path):
    geosolar.site(*KHAF, hourly=(path := tmp_path / "hours.csv"), seed=4)
    with pytest.warns(GeosolarWarning, match="not used"):
        own = geosolar.hybrid(weather=path, demand=PEAKED)
    for name in ("solar_cf", "wind_cf"):
        assert own.hourly[name].to_numpy() == pytest.approx(
            pd.read_csv(path).rename(columns={"pvout": "solar_cf"})[name], abs=0.02
        )
    assert own.summary["firm_usd_mwh"] == pytest.approx(cost(*KHAF, seed=4, demand=PEAKED), rel=0.03)
    assert own.years["cover"].between(80, 95).all()


@pytest.mark.slow
def test_a_whole_year_costs_what_pypsa_finds():
    assert 0 <= against_oracle(geosolar.hybrid(*YAZD, cover=70, demand=PEAKED)) + 1e-9 < 1e-4


@pytest.mark.slow
@needs_records
def test_synthetic_years_cost_about_what_real_ones_do():
    assert real_and_synthetic(seeds=3, covers=[0.9])["mean"].abs().max() < 7
