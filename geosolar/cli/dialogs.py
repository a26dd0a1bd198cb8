"""The commands as the QGIS plugin's algorithms. Every parameter is read from the command's declarations."""

import inspect
from dataclasses import dataclass, field
from typing import Any, get_args

from geosolar.core.declaring import Control
from geosolar.core.i18n import Text, persian
from geosolar.core.periods import BY_KEY, YEAR
from geosolar.land import base
from geosolar.maps.layers import LAYERS
from geosolar.plant import power_curves


@dataclass(frozen=True)
class Dialog:
    """An algorithm's dialog. A parameter is named for its option; further ones also for what they take."""

    name: str
    command: str
    title: Text
    help: Text
    in_view: str  # in this order; the other parameters are under Advanced
    needs: str = ""  # one of these parameters must be given
    only_one: bool = False  # and no more
    places: Text | None = None  # the title of its layer of points
    page: tuple[str, Text] | None = None  # an HTML file in its output folder
    overlays: tuple[str, ...] = ()  # the vector layers of that folder's project, or of its file, to add
    fixed: list[str] = field(default_factory=lambda: ["--quiet"])


_REGION = "REGION REGION_EXTENT REGION_POLYGONS"
_RECORDS = "FILES FILES_TABLE"
DIALOGS = (
    Dialog(
        "build_map",
        "build-map",
        Text("Build maps"),
        Text(
            "Maps sun and wind for the chosen months, and adds the styled layers to the project. With no "
            "region, it maps all Iran.\nThe output folder also gets printable maps, statistics and a web "
            "page. Choose a folder to keep them; a later run adds to it."
        ),
        f"MONTH LAYERS {_REGION} RESOLUTION HEIGHT DEM WIND_ATLAS",
        page=("index.html", Text("Map page")),
    ),
    Dialog(
        "site",
        "site",
        Text("Report on a site"),
        Text(
            "Gives the sun, wind, yields and cost of energy of a place. Press the button beside the first "
            "box and click on the map, or give a town or a layer of points.\nThe report opens from the "
            "Results Viewer, and the point layer holds the yearly figures."
        ),
        "PLACE PLACE_TEXT POINTS HEIGHT TURBINE DEM WIND_ATLAS",
        needs="PLACE PLACE_TEXT POINTS",
        only_one=True,
        places=Text("Sites"),
    ),
    Dialog(
        "screen",
        "screen",
        Text("Screen for sites"),
        Text(
            "Rules land out, and ranks parcels for solar or wind farms on the rest by their cost of energy. "
            "What is not set follows the default rules.\nThe parcels and the suitability raster join the "
            "project, and the report opens from the Results Viewer. This is a screening: measure on site "
            "before you invest."
        ),
        f"TECHNOLOGY {_REGION} CAPACITY_MW TOP MONTH GRID ROADS PROTECTED",
        page=("report.html", Text("Report")),
        overlays=("centres", "sites"),
    ),
    Dialog(
        "plant",
        "plant",
        Text("Appraise a plant"),
        Text(
            "Lays a solar or wind plant out on your land, and gives its energy, losses, cost and cash flow. "
            "Select a polygon, choose its layer, and tick Selected features only.\nThe layout joins the "
            "project, and the report opens from the Results Viewer. With no capacity, the land is filled."
        ),
        "TECHNOLOGY PARCEL PLACE LAYOUT CAPACITY_MW MOUNT BIFACIAL TURBINE HEIGHT FINANCE",
        needs="PARCEL PLACE PLACE_TEXT LAYOUT WEATHER",
        page=("report.html", Text("Report")),
    ),
    Dialog(
        "hybrid",
        "hybrid",
        Text("Size firm power"),
        Text(
            "Finds the cheapest mix of PV, wind and a battery that serves a share of your demand: 90% unless "
            "you give another. A layer of points is one portfolio.\nThe report opens from the Results "
            "Viewer, and the point layer holds what is built at each place."
        ),
        "PLACE PLACE_TEXT POINTS DEMAND_MW DEMAND COVER WITHOUT",
        needs="PLACE PLACE_TEXT POINTS",
        only_one=True,
        places=Text("Firm power"),
    ),
    Dialog(
        "stats",
        "stats",
        Text("Statistics by area"),
        Text(
            "Sums layers up by province, by county or by your own polygons, with a row for each. A cell "
            "counts by the share of it that an area covers.\nA GeoPackage joins the project, with a column "
            "of means for each layer. The report has a map and a ranked chart."
        ),
        f"AREAS AREAS_POLYGONS MONTH LAYERS {_REGION} HEIGHT MAPS",
        overlays=("areas",),
    ),
    Dialog(
        "fit_solar",
        "fit solar",
        Text("Fit sunshine records"),
        Text(
            "Turns records of sunshine and radiation into a station table. Give a position if the records "
            "state none.\nTo use the table, choose it as More solar stations, under the advanced parameters "
            "of the other tools."
        ),
        f"{_RECORDS} LAT LON ELEVATION POSITIONS",
        needs=_RECORDS,
        places=Text("Solar stations"),
    ),
    Dialog(
        "fit_wind",
        "fit wind",
        Text("Fit wind records"),
        Text(
            "Turns the records of a weather station or a mast into a station table. Give a position if the "
            "records state none.\nTo use the table, choose it as More wind stations, under the advanced "
            "parameters of the other tools."
        ),
        f"{_RECORDS} LAT LON ELEVATION POSITIONS HEIGHT LONG_TERM",
        needs=_RECORDS,
        places=Text("Wind stations"),
    ),
    Dialog(
        "download",
        "download",
        Text("Download data"),
        Text(
            "Gets a wind or solar atlas, OpenStreetMap's grid and roads, or finer terrain. The other tools "
            "then use them unasked. With no data set chosen, it only lists their sizes, terms and state.\nA "
            "broken or cancelled download goes on in the next run. Without a connection, give a folder that "
            "holds the files, such as a USB stick."
        ),
        f"NAMES {_REGION} MIRROR UPDATE",
        fixed=[],
    ),
)


def describe(root: Any, lang: str) -> list[dict[str, Any]]:
    """The description of each algorithm that the plugin reads as JSON, from the Click command `root`."""
    return [_algorithm(dialog, root, lang) for dialog in DIALOGS]


def _algorithm(dialog: Dialog, command: Any, lang: str) -> dict[str, Any]:
    for word in dialog.command.split():
        command = command.commands[word]
    declared = inspect.signature(command.callback).parameters
    parameters = [
        parameter
        for option in command.params
        for parameter in _parameters(option, get_args(declared[option.name].annotation), lang)
    ]
    by_name = {parameter["name"]: parameter for parameter in parameters}
    in_view = [by_name.pop(name) for name in dialog.in_view.split()]
    others = [rest | {"advanced": not rest["takes"].startswith("new ")} for rest in by_name.values()]
    return {
        "name": dialog.name,
        "command": [*dialog.command.split(), *dialog.fixed],
        "title": dialog.title.say(lang),
        "help": dialog.help.say(lang),
        "parameters": in_view + others,
        "needs": dialog.needs.split(),
        "only_one": dialog.only_one,
        "places": dialog.places and dialog.places.say(lang),
        "page": dialog.page and {"file": dialog.page[0], "title": dialog.page[1].say(lang)},
        "overlays": dialog.overlays,
    }


def _parameters(option: Any, annotations: tuple[object, ...], lang: str) -> list[dict[str, Any]]:
    """The dialog's parameters for a Click option. A value equal to the `default` is left to the command."""
    is_flag, meaning = getattr(option, "is_flag", False), getattr(option, "help", None) or ""
    controls = [note for note in annotations if isinstance(note, Control)]
    if not controls and is_flag:
        controls = [Control(meaning.rstrip(".") or option.name, "switch")]
    controls = controls or [Control(option.name.replace("_", " ").capitalize())]
    default = bool(option.default) if is_flag else None if option.default is None else str(option.default)
    parameters = []
    for index, control in enumerate(controls):
        own = None if index or option.required or control.takes.startswith("new ") else default
        choices = _choices(control, lang)
        first = choices[0][0] if option.required and control.takes == "choice" else own
        parameters.append(
            {
                "name": (f"{option.name}_{control.takes}" if index else option.name).upper(),
                "option": option.name,
                "flag": option.opts[0] if option.param_type_name == "option" else None,
                "opposite": next(iter(option.secondary_opts), None),
                "repeatable": option.multiple or option.nargs == -1,
                "label": _said(control.label, lang),
                "help": meaning,
                "takes": control.takes,
                "choices": choices,
                "suffixes": control.suffixes,
                "optional": control.optional,
                "default": own,
                "initial": lang if option.name == "lang" else first,
                "advanced": False,
            }
        )
    return [parameter for parameter in parameters if parameter["takes"] != "nothing"]


def _said(phrase: str, lang: str) -> str:
    return persian().get(phrase, phrase) if lang == "fa" else phrase


def _choices(control: Control, lang: str) -> list[tuple[str, str]]:
    listed: list[tuple[str, str]] = []
    if control.listing == "months":
        listed = [(period.key, period.name(lang)) for period in dict.fromkeys([YEAR, *BY_KEY.values()])]
    elif control.listing == "layers":
        listed = [(name, layer.title(lang)) for name, layer in LAYERS.items()]
    elif control.listing == "provinces":
        provinces = base.vector("provinces")
        titles = provinces[base.name_column(lang)]
        listed = sorted(zip(provinces["name"], titles, strict=True), key=lambda pair: _alphabetical(pair[1]))
    elif control.listing == "turbines":
        short = {name: word for word, name in power_curves.SHORT_NAMES.items()}
        names = dict.fromkeys([*short, *power_curves.catalogue()])
        listed = [(short.get(name, name), name.replace("_", " ")) for name in names]
    return [*((value, _said(title, lang)) for value, title in control.choices.items()), *listed]


def _alphabetical(name: str) -> list[int]:
    """A sort key in Persian order. Unicode puts the letters that Persian adds to Arabic after the others."""
    alphabet = " آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی"
    return [alphabet.index(letter) if letter in alphabet else ord(letter) for letter in name]
