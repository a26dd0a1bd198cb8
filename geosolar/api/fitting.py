"""The public functions that fit station tables to records, or return the bundled ones."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Unpack

from geosolar.api.record_options import RecordOptions, Source
from geosolar.api.shared import check_outputs, deliver, public
from geosolar.core.errors import OptionError, suggest, warn
from geosolar.core.i18n import LANGUAGES
from geosolar.core.inputs import Input, as_input, as_inputs
from geosolar.core.text import key

if TYPE_CHECKING:
    import pandas as pd

    from geosolar.api.kinds import File, Table
    from geosolar.core.arrays import Array
    from geosolar.output.reports.document import Document
    from geosolar.stations.solar_fit import SolarFit
    from geosolar.stations.wind_fit import WindFit


@public(RecordOptions)
def fit_solar(
    files: "Table | Iterable[Table]",
    *,
    out: "File | None" = None,
    report: "File | None" = None,
    lang: str = "en",
    **source: Unpack[RecordOptions],
) -> "SolarFit":
    """Fit monthly sunshine, and Ångström coefficients where radiation was measured.

    A pyranometer with no sunshine record gives its monthly GHI, which corrects the map around it.

    Parameters
    ----------
    files : path or DataFrame, or a list of them
        Hourly, daily or monthly records, or normals.
    out : path, optional
        A CSV file for the station table.
    report : path, optional
        An HTML file for the report.
    lang : {'en', 'fa'}, default 'en'
        Language of the report and the warnings.

    Returns
    -------
    SolarFit
        With the DataFrames `table`, `coefficients`, `models`, `quality`, `pairs` and `pyranometers`, and
        the lists `account` and `warnings`. It serves as `solar_stations` or `add_solar_stations`.
    """
    from geosolar.output.reports.fit_reports import solar_report
    from geosolar.stations import solar_fit

    _check(out, report, lang)
    fit, shown = solar_fit.fit_solar(_records(files, "files"), Source(**source), _usual_sun)
    _finish(fit, solar_report(shown, lang, _calendar(source)), out, report)
    return fit


@public(RecordOptions)
def fit_wind(
    files: "Table | Iterable[Table]",
    *,
    out: "File | None" = None,
    report: "File | None" = None,
    lang: str = "en",
    height: float | None = None,
    method: str = "energy",
    long_term: "Table | Iterable[Table] | None" = None,
    season_only: bool = False,
    **source: Unpack[RecordOptions],
) -> "WindFit":
    """Fit monthly hybrid Weibull parameters, at every level of a mast.

    Parameters
    ----------
    files : path or DataFrame, or a list of them
        Records at steps of 10 minutes to a day.
    out : path, optional
        A CSV file for the station table.
    report : path, optional
        An HTML file for the report.
    lang : {'en', 'fa'}, default 'en'
        Language of the report and the warnings.
    height : float, optional
        In metres: the one level of a mast to fit, or the height of records that state none (else 10).
    method : {'energy', 'mle', 'lsq'}, default 'energy'
        The Weibull fit that goes into the station table.
    long_term : path or DataFrame, or a list of them, optional
        A long series from nearby, such as a reanalysis, against which a short record is corrected.
    season_only : bool, default False
        Whether the table sets only the season and the rose around it, as suits a reanalysis.

    Returns
    -------
    WindFit
        With the DataFrames `table`, `methods`, `stations`, `years`, `decades`, `roses`, `histogram`,
        `levels`, `shear`, `sensors` and `long_term`, and the lists `account` and `warnings`. It serves as
        `wind_stations` or `add_wind_stations`.
    """
    from geosolar.output.reports.fit_reports import wind_report
    from geosolar.stations import wind_fit

    _check(out, report, lang)
    references = _records(long_term, "long_term")
    fit, shown = wind_fit.fit_wind(
        _records(files, "files"), Source(**source), height, method, references, season_only
    )
    _finish(fit, wind_report(shown, lang, _calendar(source)), out, report)
    return fit


def station_table(kind: str) -> "pd.DataFrame":
    """A bundled station table.

    Parameters
    ----------
    kind : {'solar', 'wind'}

    Returns
    -------
    pandas.DataFrame
        One row for each station and Gregorian month.
    """
    import pandas as pd

    from geosolar.stations.tables import KINDS, bundled_path

    if kind not in KINDS:
        raise OptionError(f"There is no '{kind}' station table. {suggest(kind, KINDS)}")
    return pd.read_csv(bundled_path(kind), dtype={"station": str})


def _usual_sun(lat: float, lon: float) -> "tuple[Array, Array]":
    """The bundled map's monthly clearness at a place, and how much it varies, whatever is downloaded."""
    import numpy as np

    from geosolar.api.request import bundled_sun
    from geosolar.core.periods import GREGORIAN
    from geosolar.resource.cells import Cells, Ground
    from geosolar.resource.sun import Sun

    cells = Cells(Ground.of_points(np.array(lat), np.array(lon)), {})
    suns = [Sun(bundled_sun(), cells, month) for month in GREGORIAN]
    return np.ravel([sun.clearness for sun in suns]), np.ravel([sun.variation for sun in suns])


def _records(given: Any, option: str) -> list[Input]:
    """The records given to an option. A Series of readings or an xarray object is one record, not a list."""
    is_record = hasattr(given, "dims") or (getattr(given, "ndim", 0) == 1 and given.dtype.kind in "fiu")
    return [as_input(given, option)] if is_record else as_inputs(given, option)


def _calendar(source: RecordOptions) -> str:
    return "jalali" if key(source.get("calendar")) == "jalali" else "gregorian"


def _check(out: "File | None", report: "File | None", lang: str) -> None:
    if lang not in LANGUAGES:
        raise OptionError(f"--lang: '{lang}' is unknown. {suggest(lang, LANGUAGES)}")
    check_outputs(out, report)


def _finish(
    fit: "SolarFit | WindFit", document: "Document", out: "File | None", report: "File | None"
) -> None:
    deliver(document, report, fit.table, out)
    for warning in fit.warnings:
        warn(warning.say(document.lang))
