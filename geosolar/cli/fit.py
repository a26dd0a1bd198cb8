from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import geosolar
from geosolar.api.options import LANGUAGE
from geosolar.api.record_options import RecordOptions
from geosolar.cli.events import send_places
from geosolar.cli.shared import Quiet, Report, WarnsOfRepeats, command, wrote
from geosolar.core.declaring import Control

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(
    help="Turn your own records into a station table that build-map reads.", no_args_is_help=True
)
Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="CSV, Excel, Parquet, or a weather service's or a logger's file."),
    Control("Records: files", "files"),
    Control("Records: a layer", "table"),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="TABLE.csv", help="The station table to write."),
    Control("Station table", "new file", suffixes=("csv",)),
]
Lang = Annotated[str, typer.Option(metavar="CODE", help="Language of the report: en or fa."), LANGUAGE]


_METHODS = {
    "energy": "Weibull, energy-preserving",
    "mle": "Weibull, maximum likelihood",
    "lsq": "Weibull, least squares",
}


def _show_stations(table: "pd.DataFrame") -> None:
    columns = ["station", "name", "lat", "lon", "elevation_m"]
    send_places(lambda: table.drop_duplicates("station").filter(columns), "name")


@app.command(cls=WarnsOfRepeats)
@command(RecordOptions)
def solar(
    files: Files,
    out: Out = None,
    report: Report = None,
    lang: Lang = "en",
    quiet: Quiet = False,
    **source: Any,
) -> None:
    """Monthly sunshine and Ångström a and b, or a lone pyranometer's GHI."""
    fit = geosolar.fit_solar(files, out=out, report=report, lang=lang, **source)
    _show_stations(fit.table)
    wrote(quiet, out, report)


@app.command(cls=WarnsOfRepeats)
@command(RecordOptions)
def wind(
    files: Files,
    out: Out = None,
    report: Report = None,
    lang: Lang = "en",
    height: Annotated[float | None,
        typer.Option(metavar="METRES",
                     help="The one level to fit, or the height of a file that states none."),
        Control("Height of the anemometer in metres", "amount")] = None,
    method: Annotated[str,
        typer.Option(metavar="NAME", help="The Weibull fit for the table: energy, mle or lsq."),
        Control("Weibull fit", "choice", _METHODS)] = "energy",
    long_term: Annotated[list[Path] | None,
        typer.Option(metavar="FILE",
                     help="A long series from nearby, to correct a short record. Repeatable."),
        Control("Long-term reference: files", "files"),
        Control("Long-term reference: a layer", "table")] = None,
    season_only: Annotated[bool,
        typer.Option("--season-only", help="For a reanalysis: set the season and the rose, not the level."),
        Control("Set only the season and the rose (for a reanalysis)", "switch")] = False,
    quiet: Quiet = False,
    **source: Any,
) -> None:  # fmt: skip
    """Monthly Weibull parameters, calms, roses and trends, and a mast's shear."""
    source |= {"height": height, "method": method, "long_term": long_term, "season_only": season_only}
    fit = geosolar.fit_wind(files, out=out, report=report, lang=lang, **source)
    _show_stations(fit.table)
    wrote(quiet, out, report)
