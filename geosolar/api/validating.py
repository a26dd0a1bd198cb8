"""The public function that measures the maps' errors."""

from typing import TYPE_CHECKING, Annotated, Any, Unpack

from geosolar.api.options import ModelOptions, Options, TurbineOptions
from geosolar.api.record_options import ColumnOptions, PositionOptions, Source, TextOptions
from geosolar.api.shared import check_outputs, deliver, public
from geosolar.core.checking import choice
from geosolar.core.declaring import Control, Need, Option, flag
from geosolar.core.errors import OptionError, warn
from geosolar.core.inputs import as_input

if TYPE_CHECKING:
    from collections.abc import Mapping

    from geosolar.api.kinds import File, Raster, Table
    from geosolar.studies.validate.validation import Validation


# fmt: off
class ValidateOptions(PositionOptions, ColumnOptions, TextOptions, ModelOptions, TurbineOptions, total=False):
    plant: Annotated["str | None",
        Option("Plant", "KIND", "solar or wind: whose monthly output the reference holds."),
        Control("Kind of plant", "choice", {"solar": "Sun", "wind": "Wind"})]
    capacity_mw: Annotated["float | str | None",
        Option("Plant", "MW", "That plant's size, DC for solar, unless a column gives it."),
        Control("Capacity of the plant in MW", "amount")]
    costs: Annotated["File | Mapping[str, float] | None",
        Option("Plant", "FILE", "TOML with a costs table, or KEY=VALUE,... such as wind_losses=12."),
        Control("Your own costs", "file", suffixes=("toml",))]
# fmt: on


VALIDATE_DEFAULTS = {"calendar": None, "height": None}  # so that it is known whether they were given


@public(ValidateOptions, **VALIDATE_DEFAULTS)
def validate(
    reference: "Table | Raster | None" = None,
    *,
    reference_layer: str | None = None,
    reference_height: float | None = None,
    report: "File | None" = None,
    **options: Unpack[ValidateOptions],
) -> "Validation":
    """Measure the errors at stations left out, and against a reference of years or of months.

    Parameters
    ----------
    reference : path, DataFrame or DataArray, optional
        Yearly means: a table of `lat`, `lon` and any of `ghi`, `dni` and `wind_speed`, or a raster. Or a
        table of months, with any of those, `dif`, `gti`, and a plant's `energy`.
    reference_layer : str, optional
        What a raster holds, if its name does not say.
    reference_height : float, optional
        Of its wind speeds, in metres; else as its header or its name says; else 100, or 10 for months.
    report : path, optional
        An HTML file for the report.

    Returns
    -------
    Validation
        With the dict `summary`, and the DataFrames `errors`, `variograms` and `compared`.
    """
    from geosolar.api.request import Request
    from geosolar.output.reports.validation_report import validation_report
    from geosolar.reading.rasters import is_raster
    from geosolar.studies.validate import validation
    from geosolar.studies.validate.measurements import Stated, read_months

    check_outputs(None, report)
    rest = {name: value for name, value in dict[str, Any](options).items() if value is not None}
    own = {name: rest.pop(name) for name in list(rest) if name not in Options.DECLARED}
    of_months = [*own, *(name for name in ("capacity_mw", "costs", "height") if name in rest)]
    technology = choice("--plant", own.pop("plant"), ("solar", "wind")) if "plant" in own else None
    request = Request.read(given := Options(**rest))
    source, months = None if reference is None else as_input(reference, "reference"), None
    if source and not is_raster(source) and not reference_layer:
        capacity = request.scenario.solar.capacity_mw if "capacity_mw" in rest else None
        stated = Stated(reference_height, technology, capacity, _described(given))
        calendar = request.view.calendar if "calendar" in rest else None
        months = read_months(source, Source(**own, calendar=calendar), stated)
    if of_months and not months:
        raise OptionError(
            f"{flag(of_months[0])} has no effect without a --reference of months. Leave it out."
        )
    compared = validation.compare(
        request.scenario, request.region, given, months or source, reference_layer, reference_height
    )
    needs = validation.needs_of(compared, given, technology)
    request.sources.warn_of_gaps(request.region, Need.TERRAIN | Need.WIND | (Need(0) if months else needs))
    if months:
        request.sources.warn_of_voids(compared.drop_duplicates("site"), needs & ~Need.TERRAIN)
    for warning in months.warnings if months else ():
        warn(warning.say(request.view.lang))
    scenario = request.scenario_for(needs)
    result = validation.validate(scenario, compared)
    deliver(validation_report(result, scenario, request.view.lang, months), report)
    return result


def _described(options: Options) -> str | None:
    """The kind of plant that the options describe, if they describe just one."""
    flags = {"solar": ("tilt", "azimuth", "mount", "module", "losses"), "wind": ("turbine", "height")}
    kinds = [kind for kind, names in flags.items() if any(map(options.changed, names))]
    return kinds[0] if len(kinds) == 1 else None
