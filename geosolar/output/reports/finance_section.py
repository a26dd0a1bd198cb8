"""The section of a plant's report on what it earns."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from geosolar.core.i18n import Text
from geosolar.output.cashflow_formulas import COLUMNS, INPUTS, MONEY, PRICE, RESULTS, currency_name
from geosolar.output.reports.document import Document
from geosolar.plant.finance import SWING, Finance, npv_of, signed
from geosolar.plant.finance_terms import Terms

_ASSUMPTIONS = {name: label for name, (label, _) in INPUTS.items()} | {
    "energy": Text("Energy"),
    "investment": Text("Investment"),
    "om": Text("O&M"),
}
_YEARLY = ("revenue", "project", "equity", "om", "tax", "interest", "principal")


class _Unit(NamedTuple):
    """The multiple of the currency in which amounts are shown."""

    size: float
    name: Text

    def of(self, amount: float) -> Text:
        return Text("{number} {unit}", number=_number(amount / self.size), unit=self.name)


def _unit(amount: float, terms: Terms) -> _Unit:
    currency = currency_name(terms.currency)
    multiples = (
        _Unit(1e12, Text("trillion {currency}", currency=currency)),
        _Unit(1e9, Text("billion {currency}", currency=currency)),
        _Unit(1e6, Text("million {currency}", currency=currency)),
    )
    return next((x for x in multiples if abs(amount) >= x.size), _Unit(1, Text("{name}", name=currency)))


def _decimals(value: float) -> int:
    """How many decimals give three digits, or more."""
    return sum(bool(0 < abs(value) < limit) for limit in (100, 10, 1, 0.1, 0.01))


def _number(value: float) -> Text | str:
    return signed(value, f",.{_decimals(value)}f")


def _price(value: float, terms: Terms) -> Text:
    unit = Text("{currency} a kWh", currency=currency_name(terms.currency))
    return Text("{number} {unit}", number=_number(value), unit=unit)


def finance_finding(finance: Finance) -> list[Text]:
    """The answer in a few sentences, for a report to open with."""
    figures, terms = finance.figures, finance.terms
    npv = figures["npv"] or 0.0
    values = {"tariff": _price(terms.tariff_kwh, terms), "amount": _unit(npv, terms).of(abs(npv))}
    if npv >= 0:
        sentences = [Text("At a tariff of {tariff} the project pays: its NPV is {amount}.", **values)]
    else:
        sentences = [
            Text("At a tariff of {tariff} the project does not pay: its NPV is minus {amount}.", **values)
        ]
    if (irr := figures["irr_project"]) is not None:
        rate, needed = signed(irr / 100, ".1%"), signed((figures["discount_rate_nominal"] or 0) / 100, ".1%")
        sentences.append(
            Text("It returns {rate} a year, against a discount rate of {needed}.", rate=rate, needed=needed)
        )
    if terms.debt_share and (irr := figures["irr_equity"]) is not None:
        sentences.append(Text("With the loan, the equity returns {rate}.", rate=signed(irr / 100, ".1%")))
    if tariff := figures["break_even_tariff_kwh"]:
        sentences.append(Text("The project breaks even at {tariff}.", tariff=_price(tariff, terms)))
    elif tariff == 0:
        sentences.append(Text("Own use alone pays for it."))
    return sentences


def without_line(finance: Finance, extra_usd: float) -> Text:
    """The caveat of a cash flow that leaves out a connection, which would cost `extra_usd` more."""
    project, terms = finance.project, finance.terms
    npv = npv_of(replace(project, investment_usd=project.investment_usd + extra_usd), terms)
    extra = extra_usd * terms.usd_rate
    message = (
        "This cash flow leaves out the connection to the grid. One to the nearest town adds {extra} to the "
        "investment, and makes the project's NPV {npv}."
    )
    return Text(message, extra=_unit(extra, terms).of(extra), npv=_unit(npv, terms).of(npv))


def add_finance(document: Document, finance: Finance, *caveats: Text) -> None:
    """Add the section under its own heading. The terminal gets the figures and `caveats`, if it gets any.

    `finance.notes` go to the page as warnings; the caller warns of them on the terminal.
    """
    terms, flows, brief = finance.terms, finance.flows, document.brief
    unit = _unit(flows["investment"].iloc[0], terms)
    document.heading(Text("Finance"))
    document.table(_figures(finance), {"figure": (Text("Figure"), ""), "value": (Text("Value"), "")})
    document.text(*caveats)
    most = finance.sensitivity.iloc[0]
    document.text(
        Text(
            "What matters most: {assumption}. A change of {share:.0%} in it moves the NPV by up to {amount}.",
            assumption=_ASSUMPTIONS[most["assumption"]],
            share=SWING,
            amount=unit.of((most[["npv_lower", "npv_higher"]] - finance.figures["npv"]).abs().max()),
        )
    )
    document.brief = False
    document.warnings(finance.notes)
    amounts = [name for name, (_, form, *_) in COLUMNS.items() if form == MONEY]
    scaled = flows.assign(**{name: flows[name] / unit.size for name in amounts})
    caption = Text("The project's cash flow. Its discounted running sum ends at the NPV.")
    document.picture(caption, document.chart("finance_charts.cash", scaled, unit.name, document.lang))
    if terms.debt_share:
        caption = Text("The cash of each year over the loan's payment. Under 1, the owner pays the rest.")
        loan = flows.dropna(subset="dscr")
        document.picture(caption, document.chart("finance_charts.debt_cover", loan, document.lang))
    swings = finance.sensitivity[["npv_lower", "npv_higher"]] / unit.size
    swings["assumption"] = finance.sensitivity["assumption"].map(_ASSUMPTIONS)
    npv = scaled["discounted_cumulative"].iloc[-1]
    document.picture(
        Text("The NPV when one assumption changes by {share:.0%} of its own value.", share=SWING),
        document.chart("finance_charts.tornado", swings, npv, SWING, unit.name, document.lang),
    )
    document.text(*_basis(finance))
    with document.fold(Text("The cash flow of each year, in {unit} of that year", unit=unit.name)):
        shown = [name for name in _YEARLY if flows[name].any() and (name != "equity" or terms.debt_share)]
        form = f",.{_decimals(scaled['revenue'].iloc[1])}f"
        own = {name: (COLUMNS[name][0], form) for name in shown} | {"year": (Text("Year"), "d")}
        document.table(scaled[["year", *shown]], own)
    document.brief = brief


def _figures(finance: Finance) -> pd.DataFrame:
    terms, rows = finance.terms, []
    for name, (label, form, _) in RESULTS.items():
        of_debt, of_inflation = "equity" in name or "dscr" in name, name.endswith("_real")
        if (of_debt and not terms.debt_share) or (of_inflation and not terms.inflation):
            continue
        if (value := finance.figures[name]) is None:
            shown: Text | str = Text("none")
        elif form in (MONEY, PRICE):
            shown = _unit(value, terms).of(value) if form == MONEY else _price(value, terms)
        else:
            shown = signed(value / 100, ".1%") if "%" in form else signed(value, f".{len(form) - 2}f")
        rows.append((label, shown))
    return pd.DataFrame(rows, columns=["figure", "value"])


def _basis(finance: Finance) -> list[Text]:
    """The terms in words, and what the cash flow leaves out."""
    terms, flows = finance.terms, finance.flows

    def percent(share: float) -> Text | str:
        return signed(round(100 * share, 2), "g", "%")

    life = len(flows) - 1
    real = flows["tariff_kwh"] / (1 + terms.inflation) ** flows["year"]
    lines = [
        Text(
            "The NPV is after tax, in today's money, over {life} years. It is discounted at {real} a year "
            "above an inflation of {inflation}. The tariff grows by {growth} a year from year {year}; in "
            "today's money it is {first} in the first year, and {last} in the last.",
            life=life,
            real=percent(finance.project.costs.discount_rate),
            inflation=percent(terms.inflation),
            growth=percent(terms.tariff_growth),
            year=terms.growth_from_year,
            first=_price(real[1], terms),
            last=_number(real[life]),
        )
    ]
    if terms.usd_rate != 1:
        rate = Text("{number} {unit}", number=_number(terms.usd_rate), unit=currency_name(terms.currency))
        lines.append(
            Text("Costs in USD are converted at {rate}, and O&M then rises with inflation.", rate=rate)
        )
    if terms.debt_share:
        lines.append(
            Text(
                "A loan at {interest} pays for {share} of the investment, and is repaid in {years} equal "
                "yearly payments. Debt cover is the revenue less O&M and tax, over that payment.",
                interest=percent(terms.interest),
                share=percent(terms.debt_share),
                years=terms.loan_years,
            )
        )
    if terms.tax:
        lines.append(
            Text(
                "Tax takes {tax} of the profit from year {year}. The investment is written off over {years} "
                "years, and losses are carried forward.",
                tax=percent(terms.tax),
                year=terms.tax_holiday_years + 1,
                years=terms.depreciation_years or life,
            )
        )
    if terms.own_use:
        lines.append(
            Text(
                "{share:.0%} of the energy is used on the spot, and saves {price}, which grows by {growth} "
                "a year.",
                share=terms.own_use,
                price=_price(terms.retail_kwh, terms),
                growth=percent(terms.retail_growth),
            )
        )
    left_out = Text(
        "Not counted: the time and interest of building, the price of land, late payment, VAT, and any value "
        "or cost at the end of the plant's life."
    )
    return [*lines, left_out]
