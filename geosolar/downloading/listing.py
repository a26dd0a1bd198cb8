"""What the data folder holds."""

from datetime import date

from geosolar.core.downloaded import SOLAR_DNI, WIND_SHAPE
from geosolar.downloading.catalogue import DATA_SETS, TILES, DataSet
from geosolar.downloading.store import Store

_SECOND = {WIND_SHAPE: "Weibull k", SOLAR_DNI: "DNI"}  # the files that a set can do without


def describe() -> list[dict[str, str | None]]:
    store = Store()
    return [
        {
            "name": data.name,
            "title": data.title,
            "size": data.size,
            "terms": data.terms,
            "state": _state(data, store),
            "path": str(store.folder / data.file) if store.has(data.file) else None,
            "folder": str(store.folder),
        }
        for data in DATA_SETS.values()
    ]


def _state(data: DataSet, store: Store) -> str:
    tiles = store.matching(f"{TILES}/{data.raw}")
    files = tiles or store.matching(*(name for name in data.places if name in (data.file, *_SECOND)))
    states = []
    if any(map(store.is_new, store.matching(*data.places))):
        states.append(f"placed by hand; to check it, run: geosolar download {data.name}")
    elif store.has(data.file) and files:
        count = f"{len(tiles)} tile{'s' * (len(tiles) > 1)}, " if tiles else ""
        size = sum((store.folder / name).stat().st_size for name in files)
        day = date.fromtimestamp((store.folder / data.file).stat().st_mtime)
        lacking = "".join(
            f", without {x}" for name, x in _SECOND.items() if name in {*data.places} - {*files}
        )
        states.append(f"ready: {count}{size / 1e6:.1f} MB, {day}{lacking}")
    if begun := sum(path.stat().st_size for path in store.unfinished.glob(f"{data.raw}.part")):
        states.append(f"{begun / 1e6:.1f} MB of an unfinished download")
    return "; ".join(states) or "not downloaded"
