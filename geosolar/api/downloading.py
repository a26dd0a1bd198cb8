"""The one function that uses the network."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from geosolar.core import downloaded
from geosolar.core.errors import OptionError, suggest

if TYPE_CHECKING:
    import pandas as pd

    from geosolar.api.kinds import Area, File


def download(
    names: str | Iterable[str] | None = None,
    *,
    mirror: "File | None" = None,
    region: "Area | None" = None,
    update: bool = False,
) -> "pd.DataFrame":
    """Get public data that cannot be bundled. From then on, the other functions use them.

    They are kept in the folder that the environment variable `GEOSOLAR_DATA` names, or else in the
    platform's user data folder. A transfer that breaks off goes on in the next call.

    Parameters
    ----------
    names : {'wind-atlas', 'solar-atlas', 'osm', 'dem'} or a list of them, optional
        With none, the data sets are only listed, and the network is not used.
    mirror : str or path, optional
        An address or a folder that holds the files under their usual names, in place of the providers.
    region : str, path, 4 floats, geometry or GeoDataFrame, optional
        The land to get terrain tiles for. 'dem' needs it, unless it only checks tiles placed by hand.
    update : bool, default False
        Download again what is already there. The old copy stays until the new one has been checked.

    Returns
    -------
    DataFrame
        A row for each data set, by `name`: its `title`, `size`, `terms` and `state`, the `path` of its
        file if that is there, and the `folder`.
    """
    import pandas as pd

    from geosolar.downloading.catalogue import DATA_SETS
    from geosolar.downloading.listing import describe

    if isinstance(names, str) or not isinstance(names, Iterable):
        names = [] if names is None else [names]
    chosen = list(dict.fromkeys(map(str, names)))
    for name in chosen:
        if name not in DATA_SETS:
            raise OptionError(f"There is no data set '{name}'. {suggest(name, DATA_SETS)}")
    if not chosen and (update or mirror is not None):
        raise OptionError(f"Name what to download: {', '.join(DATA_SETS)}.")
    if "dem" not in chosen and region is not None:
        raise OptionError("--region has an effect only on dem; the others cover all Iran. Leave it out.")
    if chosen:
        from geosolar.downloading.getting import get
        from geosolar.land.base import iran
        from geosolar.land.region import find_region

        within = None if region is None else find_region(region, downloaded.find(downloaded.OSM)).shape
        get(chosen, mirror, within, update, iran())
    return pd.DataFrame(describe(), dtype=object).set_index("name")
