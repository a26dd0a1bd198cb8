"""The `[finance]` table: the tariff, inflation, debt and tax, as users state them.

With no inflation, growth, steps, tax or own use, the break-even tariff is the plant's cost of energy. It is
so under any inflation if `tariff_growth` equals it and `growth_from_year` is 1.
"""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosolar.core.checking import number
from geosolar.core.errors import InputError, OptionError, suggest, warn
from geosolar.core.text import key, plain
from geosolar.plant.cost_tables import defaults
from geosolar.reading.toml import read_toml

TEMPLATE = """\
# Money is in your currency, and rates are in percent. The costs, the life and the real discount rate are
# those of [costs].
[finance]
# tariff_kwh =  # what a kWh sells for, by your contract. It must be given: no tariff is bundled
currency = "USD"  # any name, such as "IRR" or "toman"
usd_rate = 1  # units of that currency for one USD today, at which the costs are converted
tariff_growth = 0  # a year. A tariff that is fully indexed grows as inflation does
# tariff_steps = { 11 = 70, 21 = 50 }  # from year 11 it is 70% of what it would be, and from year 21, 50%
inflation = 0  # a year, in that currency. It raises the O&M and the discount rate
growth_from_year = 2  # 2: the prices and O&M given are those of year 1. 1: they are today's, and grow at once

debt_share = 0  # of the investment
interest = 0  # a year, nominal, as the bank quotes it
loan_years = 0  # of equal yearly payments

tax = 0  # of the profit. Losses are carried forward
tax_holiday_years = 0
depreciation_years = 0  # in a straight line; 0 is the plant's life

# For a roof: the energy used on the spot saves the retail price, and the rest is sold at the tariff.
# own_use = 60  # percent of the energy; or else give the load:
# load_kw = 2.5  # steady, or a list of 24 for the hours from midnight
# retail_kwh =
# retail_growth = 0
"""
_PERCENTS = {
    "tariff_growth": (-50, 500),
    "inflation": (-20, 500),
    "debt_share": (0, 100),
    "interest": (0, 500),
    "tax": (0, 95),
    "own_use": (0, 100),
    "retail_growth": (-50, 500),
}
_YEARS = {
    "loan_years": (0, 100),
    "tax_holiday_years": (0, 100),
    "depreciation_years": (0, 100),
    "growth_from_year": (1, 2),
}
_AMOUNTS = {"usd_rate": (1e-6, 1e12), "tariff_kwh": (0, 1e12), "retail_kwh": (0, 1e12)}
_KEYS = ("currency", *_AMOUNTS, "tariff_steps", *_PERCENTS, *_YEARS, "load_kw")
_DOLLARS = {key(name) for name in ("USD", "US$", "dollar", "dollars", "US dollar", "دلار")}
_USUAL_USD_KWH = (0.001, 1.0)


@dataclass(frozen=True)
class Terms:
    """The `[finance]` table, with its rates as fractions. `TEMPLATE` explains each."""

    tariff_kwh: float
    currency: str = "USD"
    usd_rate: float = 1.0
    tariff_growth: float = 0.0
    tariff_steps: tuple[tuple[int, float], ...] = ()  # each step's first year, rising, and its share
    inflation: float = 0.0
    growth_from_year: int = 2
    debt_share: float = 0.0
    interest: float = 0.0
    loan_years: int = 0
    tax: float = 0.0
    tax_holiday_years: int = 0
    depreciation_years: int = 0
    own_use: float = 0.0
    load_kw: tuple[float, ...] = ()  # for each hour of the day
    retail_kwh: float = 0.0
    retail_growth: float = 0.0


def read_terms(choice: Any) -> Terms:
    """The checked terms of `--finance`: a TOML file or a dict, with or without the heading `[finance]`."""
    if isinstance(choice, str | os.PathLike):
        source, tables = str(choice), read_toml(Path(choice))
    elif isinstance(choice, Mapping):
        source, tables = "--finance", dict(choice)
    else:
        raise OptionError(f"--finance is a TOML file or a dict, not '{choice}'.")
    loose = [name for name in tables if name in _KEYS]
    table = tables.get("finance", tables if loose else None)
    if not isinstance(table, Mapping):
        raise InputError(
            f"{source} has no [finance] table with a tariff_kwh. `geosolar plant solar --write-config FILE` "
            "shows one."
        )
    if table is not tables and loose:
        raise OptionError(f"{source}: move {', '.join(loose)} below the line [finance].")
    if table is not tables and (others := [name for name in tables if name != "finance"]):
        hint = " The costs count only if --costs names this file too." if "costs" in others else ""
        warn(f"{source}: --finance reads [finance] alone, and not {', '.join(others)}.{hint}")
    checked: dict[str, Any] = {name: _checked(name, given, source) for name, given in table.items()}
    terms = Terms(checked.pop("tariff_kwh", 0.0), **checked)
    _check_together(terms, set(table), source)
    return terms


def _checked(name: str, given: Any, source: str) -> Any:
    where = f"{source}: {name}"
    if name == "currency":
        if not isinstance(given, str) or not 0 < len(given.strip()) <= 24:
            raise OptionError(f'{where} is a short name in quotes, such as "IRR" or "toman".')
        return " ".join(given.split())
    if name == "tariff_steps":
        return _steps(given, where)
    if name == "load_kw":
        hours = list(given) if hasattr(given, "__len__") and not isinstance(given, str) else [given] * 24
        if len(hours) != 24:
            raise OptionError(f"{where} is one number, or 24 for the hours from midnight, not {len(hours)}.")
        return tuple(number(where, load, 0, 1e8) for load in hours)
    if name in _PERCENTS:
        return _share(
            where, given, *_PERCENTS[name], may_be_small=name not in ("debt_share", "tax", "own_use")
        )
    if name in _YEARS:
        return _whole(where, given, *_YEARS[name])
    if name in _AMOUNTS:
        return number(where, given, *_AMOUNTS[name])
    if name in defaults():
        raise OptionError(f"{where} belongs to [costs]. Give it as --costs {name}={given}.")
    raise OptionError(f"{source}: unknown term '{name}'. {suggest(name, _KEYS)}")


def _share(where: str, given: object, low: float, high: float, may_be_small: bool = False) -> float:
    percent = number(where, plain(given).rstrip("%٪"), low, high, " percent")
    if 0 < percent < 1:
        remedy = f"For {100 * percent:g}%, give {100 * percent:g}."
        if not may_be_small:
            raise OptionError(f"{where} is a percentage. {remedy}")
        warn(f"{where} is read as {percent:g}% a year. {remedy}")
    return percent / 100


def _whole(where: str, given: object, low: int, high: int) -> int:
    if not (value := number(where, given, low, high)).is_integer():
        raise OptionError(f"{where} is a whole number.")
    return int(value)


def _steps(given: Any, where: str) -> tuple[tuple[int, float], ...]:
    try:
        steps = dict(given)
    except (TypeError, ValueError):
        steps = {None: None}
    if not all(plain(year).isdigit() for year in steps):
        raise OptionError(f"{where}: write {{ 11 = 70 }} for 70% of the tariff from year 11 on.")
    return tuple(
        sorted(
            (_whole(f"{where}, the plant's year", year, 1, 100), _share(f"{where}, year {year}", x, 0, 500))
            for year, x in steps.items()
        )
    )


def _check_together(terms: Terms, given: set[str], source: str) -> None:
    """Stop at terms that contradict each other, and name those that change nothing."""
    uses_own = bool(terms.own_use or terms.load_kw)
    in_dollars = terms.currency == "$" or key(terms.currency) in _DOLLARS - {""}
    faults = {
        "give tariff_kwh, what a kWh sells for; 0 if none is sold": "tariff_kwh" not in given,
        f"give usd_rate, the {terms.currency} that one USD costs": not in_dollars and "usd_rate" not in given,
        f'usd_rate is {terms.usd_rate:,.10g}, so name the currency, as in currency = "IRR"': in_dollars
        and terms.usd_rate != 1,
        "give loan_years, over which the debt is repaid": terms.debt_share and not terms.loan_years,
        "give own_use or load_kw, not both": terms.own_use and terms.load_kw,
        "give retail_kwh, the price that own use saves": uses_own and "retail_kwh" not in given,
    }
    for remedy in (remedy for remedy, at_fault in faults.items() if at_fault):
        raise OptionError(f"{source}: {remedy}.")
    needs = {
        "debt_share": (terms.debt_share, ("interest", "loan_years")),
        "tax": (terms.tax, ("tax_holiday_years", "depreciation_years")),
        "own_use or load_kw": (uses_own, ("retail_kwh", "retail_growth")),
    }
    for needed, (present, names) in needs.items():
        if not present and (idle := [name for name in names if getattr(terms, name)]):
            warn(f"{source}: not used without {needed}: {', '.join(idle)}.")
    for name in ("tariff_kwh", "retail_kwh"):
        usd = getattr(terms, name) / terms.usd_rate
        if usd and not _USUAL_USD_KWH[0] <= usd <= _USUAL_USD_KWH[1]:
            warn(
                f"{source}: {name} comes to {usd:.3g} USD a kWh. Check that it is for a kWh, and that it "
                f"and usd_rate are both in {terms.currency}."
            )
