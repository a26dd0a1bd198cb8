"""A solar plant: its chain of losses, its designs, and how it stands beside `site`."""

import functools
import math

import numpy as np
import pandas as pd
import pytest
import shapely

import geosolar
from geosolar import GeosolarWarning, InputError, OptionError

PLACE = 30.2405, 56.2835
LAND = shapely.box(56.275, 30.235, 56.29, 30.245)


@functools.cache
def plant(**options):
    return geosolar.plant("solar", *([] if "parcel" in options else PLACE), **options)


def keywords(flags):
    words = flags.split()
    return {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}


def test_the_losses_lead_from_gross_to_net_and_the_hours_and_months_add_up():
    result, figures = plant(), plant().summary
    kept = math.prod(1 - loss / 100 for loss in figures["losses"].values())
    net = pytest.approx(figures["net_mwh_p50"])
    assert figures["gross_mwh"] * kept == net and result.hourly["net_mw"].sum() == net
    assert result.monthly["net_mwh"].sum() == net and len(result.hourly) == 8760
    stated = {"soiling": 3, "dc_wiring": 3.5, "ac_wiring": 1, "availability": 1, "export_limit": 0}
    assert {name: figures["losses"][name] for name in stated} == pytest.approx(stated)
    assert result.hourly["net_mw"].max() == pytest.approx(50 / 1.2 * 0.99 * 0.99)


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
@pytest.mark.parametrize("town", ["Yazd", "Rasht", "Tabriz", "Ahvaz", "Bandar Abbas"])
@pytest.mark.slow
def test_a_plain_plant_agrees_with_site_and_its_steps_explain_the_rest(town):
    figures, site = geosolar.plant("solar", town).summary, geosolar.site(town).summary.iloc[0]
    expected = 50 * site["pvout_p50"] * 365.25
    print(f"{town}: {figures['net_mwh_p50'] / expected - 1:+.2%}")
    assert figures["site"]["net_mwh_p50"] == pytest.approx(expected)
    assert figures["net_mwh_p50"] == pytest.approx(expected, rel=0.025)
    assert figures["lcoe_usd_mwh"] * figures["net_mwh_p50"] == pytest.approx(
        site["lcoe_solar_p50"] * expected
    )
    assert 1 < figures["site"]["factors"]["solar_hours"] < 1.035  # the one step that is a remainder
    p90 = site["pvout_p90_1yr"] / site["pvout_p50"]
    assert figures["net_mwh_p90"] / figures["net_mwh_p50"] == pytest.approx(p90, abs=1e-4)


def test_the_levels_follow_from_the_errors_that_are_shown():
    errors, levels = plant().errors.set_index("source") / 100, plant().exceedance.set_index("level")
    assert errors.loc["year_to_year", "life"] == pytest.approx(errors.loc["year_to_year", "one_year"] / 5)
    whole = np.sqrt((errors.drop("total") ** 2).sum())
    assert errors.loc["total"].tolist() == pytest.approx(whole.tolist())
    for column, span in (("first_year_mwh", "one_year"), ("life_mwh", "life")):
        expected = [1 - z * whole[span] for z in (0, 0.6745, 1.2816)]
        assert (levels[column] / levels[column]["P50"]).tolist() == pytest.approx(expected)
    assert levels["life_mwh"]["P50"] == pytest.approx(
        levels["first_year_mwh"]["P50"] * (1 - 0.995**25) / 0.005
    )


@pytest.mark.slow
def test_trackers_take_more_land_and_a_parcel_holds_fewer():
    assert plant().summary["area_km2"] == pytest.approx(50 / 58.8)
    fixed, tracking = plant(parcel=LAND).summary, plant(parcel=LAND, mount="tracker").summary
    assert tracking["capacity_mw"] / fixed["capacity_mw"] == pytest.approx(0.33 / 0.4)
    assert 1.12 < tracking["kwh_kw"] / fixed["kwh_kw"] < 1.25
    part = plant(parcel=LAND, capacity_mw=20).layout.to_crs(32640).area[0]
    assert part == pytest.approx(20 / 58.8 * 1e6, rel=2e-3)


@pytest.mark.parametrize(
    "options",
    [
        {"parcel": LAND},
        {"parcel": LAND, "capacity_mw": 90},
        {"costs": "solar_capital_usd_kw=500,discount_rate=12", "export_mw": 30},
    ],
)
@pytest.mark.slow
def test_the_flags_of_the_cheapest_design_give_its_cost(options):
    result = plant(**options)
    best, designs = result.summary["cheapest"], result.designs
    assert best["lcoe_usd_mwh"] == designs["lcoe_usd_mwh"].min() < result.summary["lcoe_usd_mwh"]
    again = plant(**options | keywords(best["flags"])).summary
    names = "lcoe_usd_mwh", "capacity_mw", "kwh_kw"
    assert [again[x] for x in names] == pytest.approx([best[x] for x in names], rel=1e-4)


@pytest.mark.slow
def test_a_designs_capital_differs_by_its_inverters_land_and_trackers():
    row = plant().designs.query("mount == 'tracker' and gcr == 0.2 and dc_ac == 1.5").iloc[0]
    hectares = 0.1 / (210 * 0.7) * (1 / 0.2 - 1 / 0.4)
    assert row["capital_usd_kw"] == pytest.approx(
        691 + 80 + 50 * (1 / 1.5 - 1 / 1.2) + 30_000 * hectares, abs=0.06
    )
    assert plant(mount="tracker", costs="solar_capital_usd_kw=500").summary["capital_usd_kw"] == 500


@pytest.mark.slow
def test_soiling_follows_the_months_of_the_calendar():
    dusty = plant(soiling="0,0,0,20,0,0,0,0,0,0,0,0", calendar="jalali", dc_ac=0.8)
    ratio = dusty.hourly["net_mw"] / plant(soiling=0, dc_ac=0.8).hourly["net_mw"]
    days = dusty.hourly["time"][ratio < 0.9].dt.strftime("%d %b")
    assert (days.iloc[0], days.iloc[-1], dusty.monthly["month"][3]) == ("22 Jun", "22 Jul", "Tir")
    assert ratio[ratio < 0.9].median() == pytest.approx(0.8, abs=0.01)


def test_an_export_limit_caps_every_hour():
    free, capped = plant().hourly["net_mw"], plant(export_mw=30).hourly["net_mw"]
    assert capped.to_numpy() == pytest.approx(np.minimum(free, 30 * 0.99))
    assert plant(export_mw=30).summary["losses"]["export_limit"] == pytest.approx(
        100 * (1 - capped.sum() / free.sum())
    )


def test_one_figure_for_the_losses_means_what_it_does_in_site():
    assert plant(losses=14).summary["site"]["factors"]["flat_loss"] == pytest.approx(1)
    with pytest.raises(OptionError, match=r"--losses is one figure for all losses.*--soiling"):
        plant(losses=14, soiling=5)


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_a_valley_loses_to_its_horizon_what_site_finds():
    valley = 36.3, 51.25
    lost = geosolar.plant("solar", *valley).summary["losses"]["horizon"]
    assert lost > 8 and lost == pytest.approx(
        100 * geosolar.site(*valley).summary["shading_loss"][0], abs=0.5
    )


def test_a_roof_of_5_kw_runs_hotter_and_saves_its_own_use():
    terms = {"tariff_kwh": 0.02, "retail_kwh": 0.1, "load_kw": 1}
    roof = geosolar.plant("solar", "Yazd", capacity_mw=0.005, mount="roof", finance=terms)
    figures, kilowatts = roof.summary, 1000 * roof.hourly["net_mw"]
    assert (figures["losses"]["row_shade"], figures["warnings"], figures["investment_usd"]) == (
        0,
        [],
        5 * 691,
    )
    own = np.minimum(kilowatts, 1).sum()
    assert roof.cashflow["revenue"][1] == pytest.approx(0.1 * own + 0.02 * (kilowatts.sum() - own), rel=1e-3)
    assert (
        plant(mount="roof").summary["losses"]["temperature"] > plant().summary["losses"]["temperature"] + 0.5
    )


@pytest.mark.slow
def test_selling_at_the_cost_of_energy_just_breaks_even():
    grid = shapely.LineString([(56.5, 30), (56.5, 31)])
    figures = plant(grid=grid, mount="tracker").summary
    terms = {"tariff_kwh": figures["lcoe_usd_mwh"] / 1000}
    earning = geosolar.plant("solar", *PLACE, grid=grid, mount="tracker", finance=terms).summary
    assert figures["cost_basis"] == "connected" and figures["investment_usd"] > 50_000 * (
        figures["capital_usd_kw"] + 85
    )
    assert earning["npv"] == pytest.approx(0, abs=1) and earning["irr_project"] == pytest.approx(7)


def test_a_cash_flow_with_no_irr_says_so():
    with pytest.warns(GeosolarWarning, match="has no IRR, because it loses money in every year"):
        figures = geosolar.plant("solar", *PLACE, finance={"tariff_kwh": 0.002}).summary
    assert figures["irr_project"] is None and figures["payback_years"] is None


@pytest.fixture(scope="module")
def hours():
    return geosolar.site(*PLACE).typical_year()[["time", "ghi", "dni", "temperature_c", "wind_speed_10m"]]


@pytest.mark.slow
def test_own_hours_of_any_length_make_one_year(hours):
    one = geosolar.plant("solar", *PLACE, weather=hours)
    assert one.summary["net_mwh_p50"] == pytest.approx(plant().summary["net_mwh_p50"], rel=0.002)
    longer = pd.concat([hours, hours[:4344].assign(time=hours["time"] + pd.Timedelta(days=365))])
    more = geosolar.plant("solar", *PLACE, weather=longer)
    assert more.summary["net_mwh_p50"] == pytest.approx(one.summary["net_mwh_p50"], rel=1e-4)
    assert len(more.hourly) == 8760 + 4344 and "own_weather" in more.errors["source"].tolist()


@pytest.mark.slow
def test_own_hours_are_used_as_they_are_unless_scaled(hours):
    dim = hours.assign(ghi=0.8 * hours["ghi"], dni=0.8 * hours["dni"])
    plain, scaled = (
        geosolar.plant("solar", *PLACE, weather=dim, scale_weather=x).summary for x in (False, True)
    )
    assert plain["gross_mwh"] / plant().summary["gross_mwh"] == pytest.approx(0.8, abs=0.01)
    assert scaled["gross_mwh"] == pytest.approx(plant().summary["gross_mwh"], rel=0.003)


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_own_hours_must_cover_the_year_and_hold_the_resource(hours):
    with pytest.raises(InputError, match="under 10 days of November, December"):
        geosolar.plant("solar", *PLACE, weather=hours[:7400])
    with pytest.raises(InputError, match="has no radiation"):
        geosolar.plant("solar", *PLACE, weather=hours[["time", "wind_speed_10m"]])


def test_another_seed_is_another_year_with_the_same_energy():
    other = plant(seed=3)
    assert not np.allclose(other.hourly["net_mw"], plant().hourly["net_mw"])
    assert other.summary["net_mwh_p50"] == pytest.approx(plant().summary["net_mwh_p50"], rel=0.01)


@pytest.mark.parametrize(
    "change",
    [
        {"sky": "hdkr"},
        {"sky": "isotropic"},
        {"tilt": 10},
        {"azimuth": 120},
        {"albedo": 0.1},
        {"module": "pvgis5"},
        {"inverter_efficiency": 96, "dc_losses": 5},
        {"availability": 95, "other_losses": 2, "ac_losses": 2},
    ],
    ids=str,
)
@pytest.mark.slow
def test_each_poorer_choice_lowers_the_energy(change):
    assert 0.85 < plant(**change).summary["net_mwh_p50"] / plant().summary["net_mwh_p50"] < 0.999


def test_terms_given_as_rules_are_sent_to_their_own_flag(tmp_path):
    (tmp_path / "terms.toml").write_text("[finance]\ntariff_kwh = 0.05")
    with pytest.raises(OptionError, match="Give it as --finance"):
        plant(rules=tmp_path / "terms.toml")


def test_options_that_do_not_act_are_named():
    with pytest.warns(
        GeosolarWarning, match="no effect on this solar plant: --turbine, --spacing, --height, --setback"
    ):
        plant(turbine="v47", spacing=5, height=80, setback=3)
