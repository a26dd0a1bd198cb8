from pathlib import Path
from typing import Annotated, Any

import typer

import geosolar
from geosolar.api.options import StatsOptions
from geosolar.cli.shared import Crs, Quiet, Report, Scheduler, command, wrote
from geosolar.core.declaring import Control

_PICKING = ("layers", "month", "height")


@command(StatsOptions)
def stats(
    context: typer.Context,
    maps: Annotated[Path | None,
        typer.Option(metavar="DIR", help="Read the layers of this folder of build-map, and compute none."),
        Control("Or take the layers from a folder of maps", "folder")] = None,
    out: Annotated[Path | None,
        typer.Option(metavar="FILE.csv|.xlsx|.gpkg", help="Also write the whole table."),
        Control("Table by area", "new file", suffixes=("gpkg", "xlsx", "csv"))] = None,
    report: Report = None,
    crs: Crs = None,
    scheduler: Scheduler = None,
    quiet: Quiet = False,
    **options: Any,
) -> None:  # fmt: skip
    """Sum layers up by province, by county, or by your own polygons."""
    # Of a folder's layers, only a flag that was typed picks some.
    for name in _PICKING:
        if getattr(context.get_parameter_source(name), "name", "") == "DEFAULT":
            del options[name]
    table = geosolar.stats(maps=maps, out=out, report=report, crs=crs, scheduler=scheduler, **options)
    if not (quiet or out or report) and (count := table["file"].nunique()) > 1:
        print(
            f"This is one of {count} layers and periods. For all, add --out FILE.xlsx or --report FILE.html."
        )
    wrote(quiet, out, report)
