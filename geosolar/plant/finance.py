"""What a plant earns: NPV, rates of return, payback, debt cover, and the tariff at which it breaks even.

    terms = finance_terms.read_terms("terms.toml")
    finance = appraise(finance_flows.project_of(plant, net_mwh, p90_mwh, slope, link), terms)

Short, Packey and Holt (1995), A Manual for the Economic Evaluation of Energy Efficiency and Renewable Energy
Technologies, NREL/TP-462-5173.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from geosolar.core.arrays import Floats
from geosolar.core.errors import OptionError
from geosolar.core.i18n import Text
from geosolar.plant.finance_flows import Project, cash_flow, nominal_discount_rate
from geosolar.plant.finance_terms import Terms

SWING = 0.1  # of each assumption's own value, either way
_LOG_RATES = np.linspace(np.log(0.01), np.log(1000), 4000)  # of 1 + r


@dataclass(frozen=True, eq=False)
class Finance:
    """A plant's cash flow and what follows from it. Money is in the currency of `terms`."""

    project: Project
    terms: Terms  # with `own_use` worked out, if a load was given
    flows: pd.DataFrame  # as `cashflow.csv`
    figures: dict[str, float | None]  # as `--json`, with rates in percent; None where there is none
    sensitivity: pd.DataFrame  # `assumption`, `npv_lower`, `npv_higher`; what matters most comes first
    notes: list[Text]  # why a figure is missing, and what else to warn of

    @property
    def summary(self) -> dict[str, object]:
        """The keys that finance adds to `--json`."""
        most = self.sensitivity["assumption"].iloc[0]
        return {"currency": self.terms.currency, **self.figures, "matters_most": most}


def appraise(project: Project, terms: Terms) -> Finance:
    """The finance of a project. It warns of nothing itself: the caller shows the `notes`.

    `npv` is that of the project's flow after tax and without debt, in today's money, at the costs' real
    discount rate with inflation added. The IRRs are nominal unless called real. The break-even tariff is the
    `tariff_kwh` that makes `npv` zero, with its growth and steps kept.
    """
    life = int(project.costs.life_years)
    for name in ("loan_years", "depreciation_years"):
        if (years := getattr(terms, name)) > life:
            raise OptionError(
                f"--finance: {name} is {years}, and the plant lives {life} years. Shorten it, or give "
                f"--costs life_years={years}."
            )
    if terms.load_kw:
        terms = replace(terms, own_use=_own_use(project, terms))
    flows, rate = cash_flow(project, terms), nominal_discount_rate(project, terms)
    figures: dict[str, Any] = {
        "investment": flows["investment"][0],
        "npv": flows["discounted_cumulative"][-1],
        "npv_equity": flows["equity"] @ (1 + rate) ** -flows["year"],
        "discount_rate_nominal": 100 * rate,
    }
    notes = []
    for name, whose in (("project", Text("The project")), ("equity", Text("The equity"))):
        rates = rates_of_return(flows[name]) if flows[name][0] < 0 else []
        single = len(rates) == 1
        figures[f"irr_{name}"] = 100 * rates[0] if single else None
        figures[f"irr_{name}_real"] = 100 * ((1 + rates[0]) / (1 + terms.inflation) - 1) if single else None
        if not single and (name == "project" or terms.debt_share):
            notes.append(_no_single_rate(whose, flows[name], rates))
    figures |= {
        "payback_years": _payback(flows["project_cumulative"]),
        "discounted_payback_years": _payback(flows["discounted_cumulative"]),
        "min_dscr": np.nanmin(flows["dscr"]) if terms.debt_share else None,
        "min_dscr_p90": np.nanmin(flows["dscr_p90"]) if terms.debt_share else None,
        "break_even_tariff_kwh": _break_even(project, terms),
        "own_use": 100 * terms.own_use,
    }
    figures = {name: None if value is None else float(value) for name, value in figures.items()}
    table = pd.DataFrame(flows).astype({"year": int}) + 0  # which turns -0.0 into 0
    return Finance(
        project, terms, table, figures, _sensitivity(project, terms), notes + _caveats(table, terms)
    )


def rates_of_return(flow: Floats) -> list[float]:
    """Every rate above -99% at which a yearly flow is worth nothing, rising.

    >>> [round(rate, 6) for rate in rates_of_return(np.array([-100.0, 230.0, -132.0]))]
    [0.1, 0.2]
    """

    def worth(log_rate: Floats) -> Floats:
        powers = -np.multiply.outer(log_rate, np.arange(len(flow)))
        return np.exp(powers - powers.max(axis=-1, keepdims=True)) @ flow  # scaled, so as not to overflow

    crossings = np.flatnonzero(np.diff(worth(_LOG_RATES) > 0))
    return [float(np.expm1(brentq(worth, *_LOG_RATES[i : i + 2], xtol=1e-14))) for i in crossings]


def signed(value: float, form: str, unit: str = "") -> Text | str:
    """A number for a sentence. Persian spells its minus out, which would else be set on the wrong side."""
    digits = format(abs(value), form) + unit
    return Text("-{number}", number=digits) if value < 0 else digits


def _no_single_rate(whose: Text, flow: Floats, rates: list[float]) -> Text:
    if rates:
        return Text(
            "{whose} has no single IRR: its cash flow changes sign more than once, and is worth nothing at "
            "each of {rates}. Judge it by the NPV.",
            whose=whose,
            rates=[signed(rate, ".1%") for rate in rates],
        )
    if flow[0] >= 0:
        return Text("{whose} has no IRR, because the loan pays for everything.", whose=whose)
    if flow.max() <= 0:
        return Text("{whose} has no IRR, because it loses money in every year.", whose=whose)
    return Text("{whose} has no IRR: at no discount rate does its cash flow break even.", whose=whose)


def _payback(cumulative: Floats) -> float | None:
    """The years until the sum first reaches zero, with a year's cash taken to come evenly."""
    if not (year := int((cumulative >= 0).argmax())):
        return None
    return year - cumulative[year] / (cumulative[year] - cumulative[year - 1])


def npv_of(project: Project, terms: Terms) -> float:
    return float(cash_flow(project, terms)["discounted_cumulative"][-1])


def _break_even(project: Project, terms: Terms) -> float | None:
    """The tariff that makes the NPV zero: 0 if own use alone pays, and None if nothing is sold."""

    def npv(usd_kwh: float) -> float:
        return npv_of(project, replace(terms, tariff_kwh=usd_kwh * terms.usd_rate))

    if npv(0) >= 0:
        return 0.0
    return brentq(npv, 0, 1e9, xtol=1e-14, maxiter=500) * terms.usd_rate if npv(1e9) > 0 else None


def _own_use(project: Project, terms: Terms) -> float:
    """The share of the first year's energy that the load takes as it is made."""
    if project.hourly is None:
        raise OptionError("--finance: load_kw needs the plant's hours. Give own_use instead.")
    if not (mean := project.hourly.mean()) > 0 or not project.net_mwh:
        return 0.0
    kilowatts = project.hourly.to_numpy() / mean * project.net_mwh * 1000 / 8766
    load = np.array(terms.load_kw)[project.hourly.index.hour]
    return float(np.minimum(kilowatts, load).sum() / kilowatts.sum())


def _sensitivity(project: Project, terms: Terms) -> pd.DataFrame:
    """The NPV with each assumption in turn lower and higher by `SWING`. Idle ones are left out."""

    def npvs(factor: float) -> dict[str, float]:
        def scaled(owner: object, name: str) -> dict:
            return {name: factor * getattr(owner, name)}

        dearer = replace(project.costs, **scaled(project.costs, "variable_om_usd_mwh"))
        projects = {
            "energy": replace(project, **scaled(project, "net_mwh")),
            "investment": replace(project, **scaled(project, "investment_usd")),
            "om": replace(project, costs=dearer, **scaled(project, "fixed_om_usd")),
            "discount_rate": replace(
                project, costs=replace(project.costs, **scaled(project.costs, "discount_rate"))
            ),
        }
        names = ["tariff_kwh", "tariff_growth", "retail_kwh", "retail_growth", "inflation", "tax"]
        names += ["usd_rate"] if terms.usd_rate != 1 else []
        by_terms = {name: npv_of(project, replace(terms, **scaled(terms, name))) for name in names}
        return by_terms | {name: npv_of(other, terms) for name, other in projects.items()}

    table = pd.DataFrame({"npv_lower": npvs(1 - SWING), "npv_higher": npvs(1 + SWING)})
    spans = (table["npv_higher"] - table["npv_lower"]).abs()
    order = (spans / spans.max()).round(9).sort_values(ascending=False, kind="stable")
    return table.loc[order.index[order > 0]].reset_index(names="assumption")


def _caveats(flows: pd.DataFrame, terms: Terms) -> list[Text]:
    notes, life = [], len(flows) - 1
    if len(losing := flows["year"][flows["ebitda"] < 0]):
        notes.append(
            Text(
                "O&M costs more than the plant earns in {count} of its years, first in year {year}. The cash "
                "flow keeps it running all the same.",
                count=len(losing),
                year=losing.iloc[0],
            )
        )
    if len(short := flows["year"][flows["dscr"] < 1]):
        notes.append(
            Text(
                "The plant's cash does not cover the loan's payment in {count} of its years, first in year "
                "{year}. The owner must pay the rest.",
                count=len(short),
                year=short.iloc[0],
            )
        )
    if late := [year for year, _ in terms.tariff_steps if year > life]:
        notes.append(
            Text("The tariff's steps after year {life} are not used: {years}.", life=life, years=late)
        )
    return notes
