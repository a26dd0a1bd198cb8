"""Synthetic masts whose shear, faults and long-term means are known."""

import check_long_term
import numpy as np
import pandas as pd
import pytest
from scipy import signal, special
from support import RECORDS, needs_records

import geosolar
from geosolar.core.i18n import digits
from geosolar.physics.wind import mcp, sampling

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
HERE = {"lat": 34.4, "lon": 60.4, "elevation": 900, "unit": "speed=m/s"}


def weather(count, random, memory=0.9):
    """Rayleigh speeds with a mean of 1, which persist from step to step."""
    u, v = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=(2, count)))
    return np.hypot(u, v) / np.sqrt(np.pi / 2)


def mast(days=59, seed=0):
    """Pairs at 80 and 40 m in January and February, when the shear is 0.1 and 0.25."""
    random = np.random.default_rng(seed)
    times = pd.date_range("2021-01-01", periods=48 * days, freq="30min", name="time")
    top = 8 * weather(len(times), random)
    low = top * 0.5 ** np.where(times.month == 1, 0.1, 0.25)
    table = {"Spd80mN": top, "Spd80mS": top, "Spd40mN": low, "Spd40mS": low}
    table |= dict.fromkeys(("Dir78m", "Dir38m"), random.uniform(0, 360, len(times)))
    return pd.DataFrame(table | {"T2m": 10.0}, times).round(3)


def fit(table, **flags):
    return geosolar.fit_wind(table, **HERE | flags)


def dropped(result, rule):
    counts = result.sensors.set_index("sensor")[rule]
    return counts[counts > 0].to_dict()


def test_every_level_is_fitted_highest_first_and_the_shear_is_that_of_each_month():
    result = fit(table := mast())
    assert result.table[["height_m", "month"]].to_numpy().tolist() == [[80, 1], [80, 2], [40, 1], [40, 2]]
    means = table.groupby(table.index.month).mean()
    np.testing.assert_allclose(result.table["mean_speed"], [*means["Spd80mN"], *means["Spd40mN"]])
    assert result.shear["shear_exponent"][:2].tolist() == pytest.approx([0.1, 0.25], abs=1e-3)
    assert result.stations["height_m"].tolist() == [80] and result.levels["height_m"].tolist() == [80, 40]
    assert result.sensors.loc[:, "impossible":].sum(axis=None) == 0 and result.long_term.empty
    assert result.table["speed_error"][:2].tolist() == pytest.approx(
        0.155 * np.sqrt(365 / 12 / np.array([31, 28]))
    )


def test_a_height_column_gives_what_columns_by_level_give():
    wide = mast(31)[["Spd80mN", "Spd40mN", "Dir78m"]]
    rows = [
        pd.DataFrame({"height": height, "speed": wide[f"Spd{height}mN"], "direction": wide["Dir78m"]})
        for height in (40, 80)
    ]
    rows[0]["direction"] = np.nan
    by_rows, by_columns = fit(pd.concat(rows), name="A"), fit(wide, name="A")
    pd.testing.assert_frame_equal(by_rows.table, by_columns.table)
    pd.testing.assert_frame_equal(by_rows.shear, by_columns.shear)


def test_height_picks_the_level_that_the_whole_run_gives():
    every, one = fit(mast()).table, fit(mast(), height=40)
    pd.testing.assert_frame_equal(one.table, every[every["height_m"] == 40].reset_index(drop=True))
    assert "80 m: 2,832 reports are not fitted" in str(one.account)
    with pytest.raises(geosolar.InputError, match="Give one of 40, 80"):
        fit(mast(), height=60)


def test_each_anemometer_is_left_out_in_the_towers_wake():
    table = mast()
    shaded = table.copy()
    shaded.loc[table["Dir78m"].between(160, 200), "Spd80mN"] *= 0.75
    shaded.loc[~table["Dir78m"].between(20, 340), "Spd80mS"] *= 0.75
    result = fit(shaded)
    assert dropped(result, "shadowed") == pytest.approx({"Spd80mN": 2832 / 9, "Spd80mS": 2832 / 9}, rel=0.15)
    np.testing.assert_allclose(result.table["mean_speed"], fit(table).table["mean_speed"], rtol=1e-4)
    blind = fit(shaded.drop(columns=["Dir78m", "Dir38m"])).table["mean_speed"][0]
    assert blind / result.table["mean_speed"][0] == pytest.approx(1 - 0.25 / 9, abs=0.005)


@pytest.mark.parametrize(
    ("fault", "rule"),
    [
        (lambda speeds: 0.0, "stuck"),
        (lambda speeds: speeds * 0.2, "failed"),
        (lambda speeds: -7999, "impossible"),
    ],
)
def test_a_failed_anemometer_leaves_its_level_to_its_partner(fault, rule):
    table = mast()
    broken = table.copy()
    broken.loc["2021-02", "Spd80mS"] = fault(table.loc["2021-02", "Spd80mS"])
    result = fit(broken)
    assert dropped(result, rule) == pytest.approx({"Spd80mS": 28 * 48}, rel=0.05)
    np.testing.assert_allclose(result.table["mean_speed"], fit(table).table["mean_speed"], rtol=0.003)


def test_a_channel_that_never_worked_is_no_level_and_a_dead_vane_gives_way():
    result = fit(mast().assign(Spd100m=0.35, Dir78m=45.0))
    assert result.levels["height_m"].tolist() == [80, 40] and result.table["dir_060"].max() < 0.12
    assert dropped(result, "stuck") == {"Spd100m": 2832, "Dir78m": 2832} and "Spd100m" in str(result.warnings)


def test_an_hourly_mast_also_loses_its_dead_weeks():
    table = mast()[["Spd80mN", "Dir78m", "Dir38m"]][::2].copy()
    table.loc["2021-02", ["Spd80mN", "Dir78m"]] = 0.0
    assert dropped(fit(table), "stuck") == {"Spd80mN": 28 * 24, "Dir78m": 28 * 24}


def test_a_month_in_which_the_top_was_dead_keeps_its_lower_level():
    table = mast()
    table.loc["2021-02", ["Spd80mN", "Spd80mS"]] = 0.0
    result = fit(table)
    assert result.table[["height_m", "month"]].to_numpy().tolist() == [[80, 1], [40, 1], [40, 2]]
    assert result.shear["period"].tolist() == ["1", "annual"]


@pytest.mark.parametrize(("celsius", "count"), [(-3.0, 20), (10.0, 0)])
def test_cups_that_stand_still_for_hours_are_iced_only_in_frost(celsius, count):
    table = mast(31)[["Spd80mN"]].assign(temperature=celsius)
    table.iloc[100:120, 0] = 0.3
    assert fit(table).sensors["iced"].sum() == count


def test_a_vane_frozen_in_a_wind_takes_the_cups_with_it():
    table = mast(31)[["Spd80mN", "Dir78m"]].assign(temperature=-3.0)
    table.iloc[100:110, 0], table.iloc[100:110, 1] = np.linspace(3, 4, 10), 77.0
    assert fit(table).sensors["iced"].tolist() == [10, 10]


def test_a_direction_that_also_holds_still_in_warm_air_is_not_frozen():
    table = mast(31)[["Spd80mN", "Dir78m"]]
    steady = table.assign(Dir78m=table["Dir78m"][::6].reindex(table.index).ffill())
    assert (
        fit(steady.assign(temperature=np.where(table.index.day < 15, -3.0, 9.0))).sensors["iced"].sum() == 0
    )


def test_a_calm_night_near_the_ground_is_no_fault():
    table = mast(31)[["Spd80mN"]]
    assert (
        dropped(
            fit(table.assign(Spd10m=table["Spd80mN"] * np.where(table.index.hour < 6, 0.2, 0.8))), "failed"
        )
        == {}
    )


def test_paired_anemometers_that_disagree_are_named_and_one_can_be_chosen():
    table = mast(31).assign(Spd80mS=lambda t: 0.9 * t["Spd80mS"])
    assert "at 80 m differ by 11%" in str(fit(table).warnings)
    assert fit(table, column="speed=Spd80mN").table["mean_speed"].item() == pytest.approx(
        table["Spd80mN"].mean()
    )


def test_half_hourly_reports_in_whole_knots_may_be_calm_for_days():
    table = mast(31)[["Spd80mN"]].round().rename(columns={"Spd80mN": "speed"})
    table.iloc[100:300] = 0.0
    result = fit(table, unit="speed=kt")
    assert result.stations["stuck"].item() == 0 and "height" not in str(result.warnings)


def pair(seed, years=20, noise=0.12):
    """Daily means of a reference and of a site whose summer wind the reference lacks."""
    random = np.random.default_rng(seed)
    days = pd.date_range("2001-01-01", f"{2000 + years}-12-31", name="time")
    stamp = (12 * days.year + days.month - 1).to_numpy()
    months, own = np.exp(random.normal(0, [[0.15], [0.05]], (2, 12 * years)))[:, stamp - stamp[0]]
    reference = 5 * months * weather(len(days), random, 0.5)
    summer = 2 - 1.5 * np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365)
    site = (summer + 1.2 * reference) * own * np.exp(random.normal(0, noise, len(days)))
    return pd.Series(site, days, name="speed 80m"), pd.Series(reference, days, name="speed (m/s)"), stamp


def test_the_stated_error_holds_nine_in_ten_true_means_and_beats_no_correction():
    gaps, errors, plain = [], [], []
    for seed in range(25):
        site, reference, stamp = pair(seed)
        truth = site.groupby(site.index.month).mean().to_numpy()
        found = mcp.long_term(site.where(site.index.year == 2010).to_numpy(), reference.to_numpy(), stamp)
        gaps += [np.log(found.mean / truth)]
        errors += [found.error]
        plain += [np.log(site["2010"].resample("MS").mean().to_numpy() / truth)]
    assert 0.87 < np.mean(np.abs(gaps) < 1.645 * np.array(errors)) < 0.98
    # It errs on the safe side: a month left out also bears the noise of the months that predict it.
    assert 1 < np.mean(errors) / np.std(gaps) < 1.5
    assert np.std(gaps) < 0.5 * np.std(plain) and abs(np.mean(gaps)) < 0.01


def test_a_drift_between_the_two_places_does_not_average_out_over_the_year():
    site, reference, stamp = pair(0)
    estimate = mcp.long_term(site.where(site.index.year == 2010).to_numpy(), reference.to_numpy(), stamp)
    result = fit(site["2010"], long_term=reference)
    steady = sampling.yearly_error(estimate.error, estimate.mean / estimate.mean.sum())
    assert estimate.drift > steady
    np.testing.assert_allclose(result.table["speed_error"], np.hypot(estimate.error, estimate.drift), 0.01)
    years = result.long_term["speed_error"].iloc[-1], result.levels["speed_error"].item()
    assert years == pytest.approx([np.hypot(steady, estimate.drift)] * 2, rel=0.01)
    assert mcp.long_term(site.to_numpy(), reference.to_numpy(), stamp).drift == 0  # no year is unseen


@needs_records
@pytest.mark.slow
def test_the_90_percent_interval_holds_the_years_and_months_of_real_stations():
    years = check_long_term.trials(check_long_term.daily_means(RECORDS), 12)
    assert check_long_term.likeliest_drift(years) == pytest.approx(mcp.DRIFT, abs=0.05)
    scores = check_long_term.judged(years, years, 12)
    assert 0.85 < scores["years within"] < 0.95 and 0.85 < scores["months within"] < 0.95


def test_an_exact_relation_leaves_only_the_references_own_error():
    _, reference, stamp = pair(0)
    site = (2 + 1.2 * reference).where(reference.index.year == 2010)
    found = mcp.long_term(site.to_numpy(), reference.to_numpy(), stamp)
    july = reference[reference.index.month == 7]
    assert (found.slope, found.r, found.mean[6]) == pytest.approx((1.2, 1, 2 + 1.2 * july.mean()))
    share = 1.2 * july.mean() / (2 + 1.2 * july.mean())
    assert found.error[6] == pytest.approx(share * 0.155 * np.sqrt(365 / 12 / 620))


def test_the_table_holds_the_long_term_curve_and_its_error():
    reference = pair(1)[1]
    site = (2 + 1.2 * reference).rename("speed 80m")
    result, truth = fit(site["2010"], long_term=reference), fit(site).table
    columns = ["weibull_k", "weibull_c", "mean_speed", "wpd"]
    np.testing.assert_allclose(result.table[columns], truth[columns], rtol=1e-6)
    k, c = result.table["weibull_k"], result.table["weibull_c"]
    np.testing.assert_allclose(c * special.gamma(1 + 1 / k), result.long_term["mean_speed"][:12])
    np.testing.assert_allclose(result.long_term["measured_speed"][:12], site["2010"].resample("MS").mean())
    assert result.table["speed_error"].max() < 0.03


@pytest.mark.parametrize(("last", "months"), [("2010-04", 4), ("2010-08", 12)])
def test_missing_months_are_predicted_only_from_half_a_year_and_count_for_less(last, months):
    site, reference, _ = pair(2)
    table = fit(site["2010-01":last], long_term=reference).table
    errors = table.groupby(table["reports"] > 0)["speed_error"].mean()
    assert len(table) == months and table["weibull_c"].notna().all()
    assert errors.get(False, np.inf) > 2 * errors[True]


def test_of_several_references_the_nearest_in_its_weather_is_used():
    site, reference, _ = pair(3)
    both = [
        series.to_frame().assign(station=name) for name, series in (("far", pair(4)[1]), ("near", reference))
    ]
    assert "corrected against near" in str(fit(site["2010"], long_term=both).account)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda series: series[:"2010-02"], "3 months in common"),
        (lambda series: pair(9)[1], "correlate only"),
        (lambda series: series.resample("MS").mean(), "--long-term: .*monthly means"),
        (lambda series: series * np.nan, "--long-term: .*no usable rows"),
    ],
)
def test_a_reference_that_cannot_serve_is_refused(change, message):
    site, reference, _ = pair(3)
    with pytest.raises(geosolar.InputError, match=message):
        fit(site["2010"], long_term=change(reference))


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda series: series["2009":"2011"], "only 3.0 years"),
        (lambda series: series * np.linspace(1.3, 0.8, len(series)), "reference drifts"),
    ],
)
def test_a_doubtful_reference_is_used_with_a_warning(change, warning):
    site, reference, _ = pair(3)
    assert warning in str(fit(site["2010"], long_term=change(reference)).warnings)


def test_the_references_columns_have_flags_of_their_own():
    site, reference, _ = pair(3)
    odd = (3.6 * reference).rename("u")
    with pytest.raises(geosolar.InputError, match=r"--column long_term\.speed=NAME"):
        fit(site["2010"], long_term=odd)
    flags = {"column": "long_term.speed=u", "unit": ["speed=m/s", "long_term.speed=km/h"]}
    found = fit(site["2010"], long_term=odd, **flags)
    assert found.long_term["slope"][0] == pytest.approx(1.2, abs=0.06)
    with pytest.raises(geosolar.OptionError, match="needs --long-term"):
        fit(site["2010"], **flags)


@pytest.mark.parametrize(("lang", "heading"), [("en", "Measured shear"), ("fa", "تصحیح بلندمدت")])
@pytest.mark.slow
def test_the_report_shows_the_levels_the_shear_and_the_long_term(tmp_path, lang, heading):
    table = mast(90)
    reference = table["Spd80mN"].resample("D").mean().rename("speed (m/s)")
    fit(table, long_term=reference, lang=lang, report=tmp_path / "mast.html")
    page = (tmp_path / "mast.html").read_text(encoding="utf-8")
    assert (
        heading in page and "Spd40mS" in page and digits("0.250", lang) in page and page.count("<figure") == 3
    )
