"""`validate` takes monthly measurements, and a plant's monthly output."""

import json

import numpy as np
import pandas as pd
import pytest
from support import RECORDS, needs_records, run

import geosolar
from geosolar.core.periods import MONTHS

AT = {"lat": 32.4, "lon": 54.6}
DAYS = {calendar: np.array([len(month.days) for month in months]) for calendar, months in MONTHS.items()}


def site(**options):
    return geosolar.site(*AT.values(), **options)


def scores(table, **options):
    return geosolar.validate(table, **AT | options).summary["reference"]


def test_twelve_means_of_each_quantity_are_compared_with_what_site_gives():
    months = site(height="40,80").monthly[:12]
    table = pd.DataFrame({"month": range(1, 13), "GHI (MJ/m2)": 3.6 * months["ghi"] / 1.02})
    table = table.assign(dni=months["dni"], dif=months["dif"], gti=months["gti"] * DAYS["gregorian"])
    table[["speed 40 m", "speed 80 m"]] = months[["wind_speed_40m", "wind_speed_80m"]] * [1, 2]
    found = scores(table, unit="gti=kWh/m2")
    biases = {"ghi": 2, "dni": 0, "dif": 0, "gti": 0, "wind_speed_40m": 0, "wind_speed_80m": -50}
    assert {name: x["bias_pct"] for name, x in found.items()} == pytest.approx(biases, abs=1e-3)
    assert [found[x]["coverage_90"] for x in ("ghi", "dni", "wind_speed_80m")] == [1, None, 0]
    assert [x["estimated"] for x in found["ghi"]["by_month"]] == pytest.approx(months["ghi"].tolist())


def test_a_dated_month_has_a_wider_interval_than_a_long_term_mean():
    table = pd.DataFrame({"month": range(1, 13), "ghi": site().monthly["ghi"][:12]})
    means, dated = (geosolar.validate(x, **AT).compared for x in (table, table.assign(year=2020)))
    assert (means["high"] - means["estimated"]).tolist() == pytest.approx(
        1.645 * site().monthly["ghi_sd"][:12]
    )
    assert (dated["high"] > means["high"]).all()


@pytest.mark.parametrize("form", ["%b-%y", "%B %Y", "%Y-%m", "%Y%m"])
def test_a_month_may_be_written_with_its_year(form):
    dates = pd.date_range("2021-01", periods=12, freq="MS").strftime(form)
    rows = geosolar.validate(pd.DataFrame({"Month": dates, "ghi": site().monthly["ghi"][:12]}), **AT).compared
    assert (rows["start"].dt.year == 2021).all()
    assert rows["estimated"].tolist() == pytest.approx(rows["reference"].tolist())


def test_days_are_averaged_and_a_short_month_is_named():
    dates = pd.date_range("2021-01-01", "2022-01-10")
    table = pd.DataFrame({"date": dates, "ghi": site().monthly["ghi"].to_numpy()[dates.month - 1]})
    with pytest.warns(geosolar.GeosolarWarning, match="1 months have too few days"):
        found = scores(table)["ghi"]
    assert (found["points"], found["rmse"]) == pytest.approx((12, 0), abs=1e-5)


@pytest.mark.slow
def test_a_solar_plants_jalali_months_in_a_persian_workbook(tmp_path):
    mwh = 10 * site(calendar="jalali", mount="tracker").monthly["pvout"][:12] * DAYS["jalali"]
    names = [month.name("fa") for month in MONTHS["jalali"]]
    table = pd.DataFrame({"سال": 1402, "ماه": names, "تولید (کیلووات ساعت)": 1000 * mwh / 1.05})
    table.to_excel(tmp_path / "a.xlsx", index=False)
    flags = (
        "--lat",
        32.4,
        "--lon",
        54.6,
        "--capacity-mw",
        10,
        "--mount",
        "tracker",
        "--report",
        tmp_path / "a.html",
    )
    done = run("validate", "--reference", tmp_path / "a.xlsx", *flags, "--json")
    found = json.loads(done.stdout)["reference"]["solar_output"]
    assert [x["bias_pct"] for x in found["by_month"]] == pytest.approx([5] * 12, abs=1e-3)
    assert (found["unit"], found["by_month"][0]["month"], found["coverage_90"]) == ("MWh", "Farvardin", 1)
    assert "The 90% interval holds" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "for each kWp" not in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_wind_plants_months_with_its_capacity_in_a_column():
    plant = {"turbine": "v47", "height": 50, "costs": "wind_losses=20"}
    factors = 0.8 * site(**plant).monthly["capacity_factor_p50_50m"][:12]
    table = pd.DataFrame({"date": [f"2022-{month:02}" for month in range(1, 13)], "capacity (kW)": 6600})
    found = scores(table.assign(energy=6.6 * 24 * DAYS["gregorian"] * factors), **plant)["wind_output"]
    assert (found["rmse_pct"], found["coverage_90"]) == pytest.approx((0, 1), abs=1e-3)


@pytest.mark.parametrize(
    ("columns", "options", "cause"),
    [
        ({"energy_mwh": 150}, {"plant": "solar"}, "Give its --capacity-mw"),
        ({"energy_mwh": 150}, {"capacity_mw": 1}, "--plant solar or --plant wind"),
        ({"energy_mwh": 15000}, {"capacity_mw": 1, "plant": "solar"}, "of its capacity"),
        ({"ghi": 5}, {"capacity_mw": 1}, "--capacity-mw has no effect"),
        ({"ghi": 5}, {"turbine": "v47"}, "--turbine describes a wind plant"),
        ({"ghi": 5}, {"reference_height": 40}, "--reference-height has no effect"),
        ({"ghi": 5}, {"lat": None, "lon": None}, "--lat and --lon"),
        ({"ghi": 5}, {"lat": 54.6, "lon": 32.4}, "outside the map"),
        ({"rain": 5}, {}, "found no radiation"),
    ],
)
def test_what_is_lacking_or_idle_is_named(columns, options, cause):
    with pytest.raises(geosolar.GeosolarError, match=cause):
        scores(pd.DataFrame({"year": 2021, "month": range(1, 13), **columns}), **options)


@needs_records
@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
@pytest.mark.slow
def test_the_interval_holds_the_sound_months_of_real_pyranometers():
    positions = RECORDS / "monthly_stations.csv"
    pairs = geosolar.fit_solar(
        RECORDS / "monthly_1959_2018.csv", positions=positions, years="2005-2018"
    ).pairs
    sound = pairs.query("rule == ''")[["station", "year", "month", "radiation"]]
    assert (
        0.85
        <= geosolar.validate(sound, positions=positions).summary["reference"]["ghi"]["coverage_90"]
        <= 0.97
    )
