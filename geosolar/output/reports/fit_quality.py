"""What a fit's report says of its records: their dates, what became of each row, and what each rule means."""

import jdatetime
import pandas as pd

from geosolar.core.i18n import Text
from geosolar.output.columns import heading_of
from geosolar.output.reports.document import Document
from geosolar.stations import pyranometer_fit, solar_quality, wind_quality

_LONG_ACCOUNT = 12  # lines
SOLAR_RULES = {
    "no_sunshine": Text("the row has radiation alone."),
    "bad_sunshine": Text("it is negative, longer than the day, or nil for weeks on end."),
    "no_radiation": Text("the row counts toward the sunshine fraction, but not toward a and b."),
    "impossible": Text(
        "the radiation is under {low:.0%} or over {high:.0%} of that above the atmosphere; for a month, "
        "{lowest:.0%} and {highest:.0%}.",
        **dict(zip(("low", "high"), solar_quality.CLEARNESS_LIMITS["daily"], strict=True)),
        **dict(zip(("lowest", "highest"), solar_quality.CLEARNESS_LIMITS["monthly"], strict=True)),
    ),
    "scatter": Text(
        "that year's radiation follows its sunshine too loosely, or has too few months to judge."
    ),
    "level": Text(
        "for its sunshine, that year reads over {share:.0%} above or below the station's steady years.",
        share=solar_quality.LEVEL_TOLERANCE,
    ),
    "outlier": Text("the row lies far from the line that the station's other rows follow."),
    "refused": Text("the row passed, but the station's record as a whole did not; a warning says why."),
}
PYRANOMETER_RULES = {
    "impossible": SOLAR_RULES["impossible"],
    "stuck": Text("the same value for {days} days or more.", days=pyranometer_fit.STUCK_DAYS),
    "scatter": Text("that year's months depart from the map's seasons more than weather explains."),
    "level": Text(
        "that year reads over {share:.0%} off the station's other years, or over {gap:.0%} off the map.",
        share=pyranometer_fit.LEVEL_TOLERANCE,
        gap=pyranometer_fit.MAX_GAP,
    ),
    "outlier": Text("that month lies further from the rest of its year than weather explains."),
    "refused": SOLAR_RULES["refused"],
}
WIND_RULES = {
    "no_reading": Text("the row has no value from this sensor."),
    "impossible": Text(
        "a speed that is negative, over {fastest:g} m/s or a code for missing; or a direction beyond 360°.",
        fastest=wind_quality.FASTEST,
    ),
    "stuck": Text(
        "the same value for a day from a logger, or for {days} days from an observer, as a jammed sensor "
        "gives.",
        days=wind_quality.LONGEST_RUN.days,
    ),
    "spikes": Text("a speed far above the station's strong winds, with no storm before or after it."),
    "iced": Text("the anemometer or a vane stood still in frost."),
    "failed": Text("the anemometer read under half of what another did, or stood still while others turned."),
    "shadowed": Text("the wind came through the tower, so the other anemometer at that height is used."),
}


def dates(rows: pd.DataFrame, lang: str, calendar: str) -> Text | str:
    """A sentence on the days from `first` to `last`; none for normals and typical years, which have none."""

    def written(time: pd.Timestamp) -> str:
        day = jdatetime.date.fromgregorian(date=time.date()) if calendar == "jalali" else time
        return f"{day.year}-{day.month:02}-{day.day:02}".replace("-", "/" if lang == "fa" else "-")

    if rows["first"].isna().all():
        return ""
    first, last = written(rows["first"].min()), written(rows["last"].max())
    return Text("The records run from {first} to {last}.", first=first, last=last)


def add_account(document: Document, account: list[Text], span: Text | str) -> None:
    document.heading(Text("How the records were read"))
    with document.fold(
        Text("{count:,} notes on the files and their rows", count=len(account)), len(account) > _LONG_ACCOUNT
    ):
        document.text(*account)
    document.text(*filter(None, [span]))


def add_warnings(document: Document, warnings: list[Text]) -> None:
    if warnings:
        brief, document.brief = document.brief, False
        document.heading(Text("Warnings"))
        document.warnings(warnings)
        document.brief = brief


def add_quality(document: Document, counts: pd.DataFrame, names: list[str], rules: dict[str, Text]) -> None:
    """Add what became of the `rows` of each station or sensor, and explain the `rules` that took any.

    `names` are the columns that tell them apart. A mast's sensors share its rows, so they have no total.
    """
    acted = [rule for rule in rules if counts[rule].any()]
    has_total = names == ["name"]
    document.heading(Text("Quality control"))
    document.text(Text("Each row that was kept in reading either passes, or is counted under one reason."))
    if has_total:
        totals = counts[["rows", *acted, "kept"]].sum().rename(lambda name: heading_of(name, document.lang))
        own = {"fate": (Text("Outcome"), ""), "count": (Text("Rows"), ",.0f")}
        document.table(totals.rename_axis("fate").reset_index(name="count"), own)
    brief, document.brief = document.brief, False
    document.text(*(f"{heading_of(rule, document.lang)}: {document.say(rules[rule])}" for rule in acted))
    document.brief = brief
    if len(counts) > 1:
        with document.fold(Text("Station by station"), has_total):
            document.table(counts[[*names, "rows", "kept", *acted]])
