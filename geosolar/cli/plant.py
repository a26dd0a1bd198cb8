from pathlib import Path
from typing import Annotated, Any

import typer

import geosolar
from geosolar.api.plant_options import PlantOptions
from geosolar.cli.shared import OUT_FOLDER, TERMINAL_ONLY, Crs, Json, Quiet, command, wrote
from geosolar.cli.terminal import print_json
from geosolar.core.checking import choice
from geosolar.core.declaring import Control
from geosolar.core.errors import OptionError
from geosolar.core.files import check_name, write_text


@command(PlantOptions)
def plant(
    technology: Annotated[str,
        typer.Argument(metavar="solar|wind"),
        Control("Technology", "choice", {"solar": "Solar", "wind": "Wind"})],
    place: Annotated[list[str] | None,
        typer.Argument(metavar="[LAT LON | TOWN]", help="A position in degrees, or a town's name."),
        Control("Or a point on the map", "position"),
        Control("Or a town's name")] = None,
    parcel: Annotated[Path | None,
        typer.Option(metavar="FILE", help="Your land: KML, KMZ, any vector file, or a table of its corners."),
        Control("Parcel: a layer of polygons, or its selected ones", "polygons")] = None,
    row: Annotated[str | None,
        typer.Option(metavar="RANK|NAME", help="Which of its polygons, such as a rank in sites.gpkg."),
        Control("Which of its polygons: a rank, a name or a number")] = None,
    layout: Annotated[Path | None,
        typer.Option(metavar="FILE", help="Your turbines' positions: a table or a layer of points."),
        Control("Your own turbine positions", "points")] = None,
    rules: Annotated[Path | None,
        typer.Option("--rules", "--config", metavar="RULES.toml", help="Your screening rules, or none."),
        Control("Your own rules", "file", suffixes=("toml",)),
        Control("Apply no screening rules", "none")] = None,
    finance: Annotated[Path | None,
        typer.Option(metavar="TERMS.toml", help="Your tariff, inflation, debt and tax."),
        Control("Terms of finance", "file", suffixes=("toml",))] = None,
    write_config: Annotated[Path | None,
        typer.Option(metavar="TERMS.toml", help="Write a commented file for --finance, and stop."),
        TERMINAL_ONLY] = None,
    out: Annotated[Path | None,
        typer.Option(metavar="DIR", help="A folder for the report, layout, hours and cash flow."),
        OUT_FOLDER] = None,
    report: Annotated[Path | None,
        typer.Option(metavar="FILE.html", help="Write the report alone."),
        TERMINAL_ONLY] = None,
    crs: Crs = None,
    as_json: Json = False,
    quiet: Quiet = False,
    **options: Any,
) -> None:  # fmt: skip
    """Appraise one plant on your land: its layout, energy, losses, cost and finance."""
    if write_config:
        from geosolar.plant.finance_terms import TEMPLATE

        choice("plant", technology, ("solar", "wind"))
        if write_config.exists():
            raise OptionError(f"--write-config: {write_config} exists already. Choose another name.")
        check_name(write_config, ".toml", "terms are written as .toml")
        write_text(write_config, TEMPLATE)
        wrote(quiet, write_config)
        return
    first, *rest = place or [""]
    options.update(parcel=parcel, row=row, layout=layout, rules=rules, finance=finance, crs=crs)
    result = geosolar.plant(
        technology, first or None, " ".join(rest) or None, out=out, report=report, **options
    )
    if as_json:
        print_json(result.summary)
    if out and not (quiet or as_json):
        money = ", cashflow.csv, cashflow.xlsx" if finance else ""
        print(f"\nWrote to {out}: report.html, layout.gpkg, layout.kml, hourly.csv, designs.csv{money}")
    wrote(quiet or as_json, report)
    if not (quiet or as_json or out or report):
        print("\nFor the map, the charts and the files, add --out FOLDER.")
