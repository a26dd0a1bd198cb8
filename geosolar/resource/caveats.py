"""The caveats that go with a wind result, by the source of its wind."""

from geosolar.core.i18n import Text
from geosolar.resource.atlas import Atlas

STATIONS_ONLY = Text(
    "From stations alone, the map cannot see ridges and passes. Stations stand in towns and at airports, "
    "so windy places such as Manjil and Khaf are missed, and power density may be off by a factor of two."
)
MODELLED = Text(
    "The wind model sees ridges and broad corridors, but under-reads jets at the exits of gaps, which the "
    "layer gap_wind marks. A wind atlas or a mast is better evidence."
)
WHAT_TO_DO = Text(
    "For a better figure, add a mast with --add-wind-stations, or first run: {form}",
    form="geosolar download wind-atlas",
)
IN_REGION = Text(
    "A gap wind is likely in parts of this region, and the wind there is probably too low: see the layer "
    "gap_wind, or click the page. {remedy}",
    remedy=WHAT_TO_DO,
)


def in_gaps(names: object = None, then: Text = WHAT_TO_DO) -> Text:
    """The warning that goes beside the wind of a place in a likely gap, or of those that `names` lists."""
    if names is None:
        message = (
            "A gap wind is likely here, so this wind is probably too low, and its season unsure. {remedy}"
        )
        return Text(message, remedy=then)
    message = "A gap wind is likely at {names}, so the wind there is probably too low. {remedy}"
    return Text(message, names=names, remedy=then)


def for_source(terrain: bool, wind_atlas: bool) -> list[Text]:
    return [] if wind_atlas else [MODELLED if terrain else STATIONS_ONLY]


def wind_caveats(atlas: Atlas) -> list[Text]:
    return for_source(atlas.wind.fields.settings.terrain, "wind_atlas" in atlas.rasters)
