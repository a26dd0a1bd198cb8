"""The report of `validate`."""

import re
from typing import Any

import numpy as np
import pandas as pd

from geosolar.core.i18n import Text
from geosolar.core.periods import BY_KEY
from geosolar.maps.bands import Band
from geosolar.maps.layers import LAYERS
from geosolar.maps.recipe import credit
from geosolar.maps.scenario import Scenario
from geosolar.output.columns import WORDS
from geosolar.output.reports import fit_quality
from geosolar.output.reports.assumptions import machines
from geosolar.output.reports.document import Document
from geosolar.resource.caveats import wind_caveats
from geosolar.studies.validate.measurements import Measurements
from geosolar.studies.validate.validation import Validation

_TITLES = {"solar_output": Text("The solar plant's output"), "wind_output": Text("The wind plant's output")}
_ON_INTERVALS = Text(
    "The interval of a dated month includes the weather of single years, and that of an undated mean does "
    "not. All months share the map's error, so at one place they tend to fall inside or outside together."
)
_ON_PLANTS = Text("The estimate is a new plant's net output, as in a site's report, with no curtailment.")


def _title(layer: str, lang: str) -> Text | str:
    if speed := re.fullmatch(r"(wind_speed)_(.+)m", layer):
        return Band(speed[1], height=float(speed[2])).series_title(lang)
    return _TITLES.get(layer) or LAYERS[layer].title(lang)


def _verdict(scores: dict[str, Any]) -> list[Text]:
    message = "Over {points:,} months, the estimate is off by {bias:+.1f}%, with an RMSE of {rmse:.1f}%."
    errors = Text(message, points=scores["points"], bias=scores["bias_pct"], rmse=scores["rmse_pct"])
    if (share := scores["coverage_90"]) is None:
        return [errors, Text("No interval is stated for it.")]
    # Two standard errors of a share of independent months.
    if share >= 0.9 - 0.6 / scores["points"] ** 0.5:
        return [errors, Text("The 90% interval holds: {share:.0%} of them lie within it.", share=share)]
    return [errors, Text("The 90% interval does not hold: {share:.0%} of them lie within it.", share=share)]


def _months(document: Document, result: Validation, scenario: Scenario, months: Measurements) -> None:
    """Add each measured quantity, month by month, and how the table was read."""
    lang, findings = document.lang, list[object]()
    for layer, scores in result.summary["reference"].items():
        title, unit, verdict = _title(layer, lang), Text(scores["unit"]), _verdict(scores)
        findings.append(
            Text("{what}: the estimate is off by {bias:+.1f}%.", what=title, bias=scores["bias_pct"])
        )
        document.heading(Text("{what}: {detail}", what=title, detail=unit))
        document.text(" ".join(map(document.say, verdict)))
        table = pd.DataFrame(scores["by_month"]).astype({"coverage_90": float})
        table["month"] = [BY_KEY[key].name(lang) for key in table["period"]]
        digits = 2 if layer not in _TITLES else int(np.clip(3 - np.log10(table["measured"].max()), 0, 4))
        own = {"measured": Text("Measured"), "estimated": Text("Estimated"), "rmse": Text("RMSE")}
        shown = ["month", "measured", "estimated", "bias_pct", "rmse", "coverage_90", "months"]
        table = table.rename(columns={"points": "months"})[shown].dropna(axis=1, how="all")
        document.table(table, {name: (heading, f",.{digits}f") for name, heading in own.items()})
        if layer in _TITLES:
            document.text(_ON_PLANTS, machines(scenario.plant(layer.removesuffix("_output")), per_kwp=False))
        rows = result.compared[result.compared["layer"] == layer]
        caption = Text("Each measured month, and the estimate with its 90% interval")
        document.picture(caption, document.chart("charts.measured_months", rows, unit, lang))
    document.finding(*findings, *verdict[1:] * (len(findings) == 1))
    document.text(_ON_INTERVALS)
    fit_quality.add_account(document, months.account, "")
    fit_quality.add_warnings(document, months.warnings)


def validation_report(
    result: Validation, scenario: Scenario, lang: str, months: Measurements | None
) -> Document:
    document = Document(Text("How right the maps are"), lang)
    if months:
        _months(document, result, scenario, months)
    fields = result.summary["leave_one_out"]
    document.heading(Text("Each station estimated from the others"))
    table = pd.DataFrame.from_dict(fields, orient="index").loc[:, :"coverage_90"]
    table = table.filter(dict.fromkeys(["rmse", "unit", "bias", *table]))
    document.table(table.assign(unit=table["unit"].map(Text)).rename_axis("field").reset_index())
    document.text(Text("Bias and errors are estimated less observed."))
    document.text(*wind_caveats(scenario.atlas), *credit(scenario.downloads))
    if "reference" in result.summary and not months:
        document.heading(Text("Yearly means against the reference"))
        scores = pd.DataFrame.from_dict(result.summary["reference"], orient="index").astype(float)
        scores = scores.filter(dict.fromkeys(["rmse_pct", "bias_pct", *scores]))
        document.table(scores.rename_axis("layer").reset_index())
        for name, points in result.compared.groupby("layer", sort=False):
            observed = points.rename(columns={"reference": "observed"})
            drawn = document.chart("charts.errors", observed, None, lang)
            document.picture(Text("{layer} against the reference", layer=name), drawn)

    document.brief = False
    for name, field in fields.items():
        document.heading(WORDS[name])
        fitted = Text(
            "Exponential covariance with ranges of {ranges} km and a nugget of {nugget:.0%}. Drift: {drift}.",
            ranges=field["ranges_km"],
            nugget=field["nugget"],
            drift=[Text(term) for term in field["drift"]] or Text("none"),
        )
        document.text(fitted)
        if not field["spatial_structure"]:
            message = "The stations show no spatial structure in this field beyond its drift."
            document.warnings([Text(message)])
        points, variogram = (frame[frame["field"] == name] for frame in (result.errors, result.variograms))
        caption = Text("Variogram, leave-one-out estimates, and each station's mean error")
        document.picture(caption, document.chart("charts.errors", points, variogram, lang))
    return document
