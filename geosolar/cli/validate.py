from pathlib import Path
from typing import Annotated, Any

import typer

import geosolar
from geosolar.api.validating import VALIDATE_DEFAULTS, ValidateOptions
from geosolar.cli.shared import Json, Quiet, Report, command, wrote
from geosolar.cli.terminal import print_json


@command(ValidateOptions, **VALIDATE_DEFAULTS)
def validate(
    reference: Annotated[Path | None,
        typer.Option(metavar="FILE",
                     help="Yearly points or a raster; or monthly measurements or plant output.")] = None,
    reference_layer: Annotated[str | None,
        typer.Option(metavar="NAME",
                     help="What a raster holds, if its name does not say: ghi, dni, wind_speed...")] = None,
    reference_height: Annotated[float | None,
        typer.Option(metavar="METRES",
                     help="Of its wind speeds; else as it says, or 100; for months, 10.")] = None,
    report: Report = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **options: Any,
) -> None:  # fmt: skip
    """Say how right the maps are: cross-validation, and comparison with a reference."""
    result = geosolar.validate(
        reference,
        reference_layer=reference_layer,
        reference_height=reference_height,
        report=report,
        **options,
    )
    if as_json:
        print_json(result.summary)
    wrote(quiet or as_json, report)
