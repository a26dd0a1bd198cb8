"""Solar and wind resource maps of Iran, kriged from weather stations.

The names listed in `__all__` are the public API. Everything else may change.
"""

# isort: off
# The package comes first, so that its name is then the function's for good. Its modules import as usual.
import geosolar.plant as _package  # noqa: F401
from geosolar.api.appraising import plant

# isort: on
from geosolar.api.downloading import download
from geosolar.api.firming import hybrid
from geosolar.api.fitting import fit_solar, fit_wind, station_table
from geosolar.api.mapping import build_map, write_map
from geosolar.api.screening import screen
from geosolar.api.siting import site
from geosolar.api.summing import stats
from geosolar.api.validating import validate
from geosolar.core.errors import GeosolarError, GeosolarWarning, InputError, OptionError, OutputError
from geosolar.core.version import __version__

__all__ = [
    "GeosolarError",
    "GeosolarWarning",
    "InputError",
    "OptionError",
    "OutputError",
    "__version__",
    "build_map",
    "download",
    "fit_solar",
    "fit_wind",
    "hybrid",
    "plant",
    "screen",
    "site",
    "station_table",
    "stats",
    "validate",
    "write_map",
]


def __dir__() -> list[str]:
    return __all__
