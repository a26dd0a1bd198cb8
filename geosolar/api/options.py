"""The options of `build-map`, `site`, `screen` and `validate`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from geosolar.api import checks
from geosolar.core.checking import within
from geosolar.core.declaring import Control, Given, Need, Option, declared

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from geosolar.api.kinds import Area, File, Numbers, Raster, Stations, Table, Vector

DEFAULT_LAYERS = "h0,ghi,ghi_sd,gti,wind_speed,wind_speed_sd,wpd,climate_zone"
_REPLACES = "A station table to use in place of the bundled one."
_JOINS = "A station table to use beside the others."
CALENDAR_TITLES = {"gregorian": "Gregorian", "jalali": "Jalali"}
LANGUAGE = Control("Language of the results", "choice", {"en": "English", "fa": "فارسی"})
INPUT_CRS = Option(
    "Data", "CRS", "Of tables of eastings and northings, such as utm39 or EPSG:32639.", acts_on=Need.CELLS
)
INPUT_CRS_CONTROL = Control("CRS of eastings and northings in tables (such as utm39)")
OTHER_REGIONS = (
    Control("Or an extent", "extent"),
    Control("Or a layer of polygons", "polygons"),
    Control("Region: names of counties or provinces (such as Fars,Bushehr)"),
)


# fmt: off
class _Periods(TypedDict, total=False):
    month: Annotated["int | str | Iterable[int | str]",
        Option("Map", "MONTHS",
               "6, jun, khordad, خرداد, a comma list, annual, or all (12 months and the year).", "annual"),
        Control("Months to compute", "choices", {"all": "Twelve months and the year"}, "months")]
    units: Annotated["str",
        Option("Map", "UNIT", "Unit of irradiation: kWh or MJ.", "kWh", Need.IRRADIATION_UNIT),
        Control("Unit of irradiation", "choice", {"kWh": "kWh/m²/day", "MJ": "MJ/m²/day"})]


class _Layers(TypedDict, total=False):
    layers: Annotated["str | Iterable[str]",
        Option("Map", "NAMES", "A comma list, or all (but firm power). See: geosolar layers.",
               DEFAULT_LAYERS),
        Control("Layers", "choices", {"all": "Every layer"}, "layers")]


class _Cells(TypedDict, total=False):
    resolution: Annotated["float | str",
        Option("Map", "SIZE", "Cell size: degrees (0.25), 30arcsec or 1km.", "60arcsec", Need.CELLS,
               checks.resolution),
        Control("Cell size (such as 1km, 30arcsec or 0.25)")]


class TurbineOptions(TypedDict, total=False):
    height: Annotated["Numbers",
        Option("Wind", "METRES", "Heights above the ground, as a comma list.", "10,100",
               check=checks.heights),
        Control("Heights of the wind in metres (such as 80,120)")]
    turbine: Annotated["Table",
        Option("Wind", "NAME", "iea-3.4, v47, another of turbine-models, or a power-curve file.", "iea-3.4",
               Need.TURBINE),
        Control("Wind turbine", "choice", listing="turbines"),
        Control("Wind turbine: your own power curve", "file")]


class ModelOptions(TypedDict, total=False):
    """The options that every command takes."""

    calendar: Annotated["str",
        Option("Map", "NAME", "What a month number means: gregorian or jalali.", "gregorian", Need.PLANE),
        Control("Calendar of the twelve months", "choice", CALENDAR_TITLES)]
    region: Annotated["Area | None",
        Option("Map", "PLACE",
               "Provinces or counties in English or Persian, W,S,E,N, or a vector file; else Iran.",
               acts_on=Need.CELLS),
        Control("Region: a province", "choice", listing="provinces"),
        *OTHER_REGIONS]
    lang: Annotated["str",
        Option("Map", "CODE", "Language of pictures, pages and titles: en or fa.", "en"),
        LANGUAGE]

    solar_stations: Annotated["Stations | None",
        Option("Data", "FILE", _REPLACES, acts_on=Need.SOLAR_STATIONS),
        Control("Solar stations in place of the bundled ones", "table")]
    wind_stations: Annotated["Stations | None",
        Option("Data", "FILE", _REPLACES, acts_on=Need.WIND_STATIONS),
        Control("Wind stations in place of the bundled ones", "table")]
    add_solar_stations: Annotated["Stations | Iterable[Stations] | None",
        Option("Data", "FILE", _JOINS, acts_on=Need.SOLAR_STATIONS, repeatable=True),
        Control("More solar stations: a layer", "table"),
        Control("More solar stations: files", "files")]
    add_wind_stations: Annotated["Stations | Iterable[Stations] | None",
        Option("Data", "FILE", _JOINS, acts_on=Need.WIND_STATIONS, repeatable=True),
        Control("More wind stations: a layer", "table"),
        Control("More wind stations: files", "files")]
    dem: Annotated["Raster | None",
        Option("Data", "FILE", "An elevation raster in metres; else the downloaded one, or none.",
               acts_on=Need.TERRAIN),
        Control("Elevation raster", "raster"),
        Control("Ignore the downloaded terrain", "none")]
    wind_atlas: Annotated["Raster | None",
        Option("Data", "FILE", "A raster of mean wind speed; else the downloaded one, or none.",
               acts_on=Need.WIND),
        Control("Wind atlas: mean speed", "raster"),
        Control("Ignore the downloaded wind atlas", "none")]
    wind_atlas_k: Annotated["Raster | None",
        Option("Data", "FILE", "That atlas's raster of Weibull k.", acts_on=Need.WIND),
        Control("Wind atlas: Weibull k", "raster")]
    wind_atlas_height: Annotated["float | str | None",
        Option("Data", "METRES", "The atlas's height; else as its name says, or 100.", acts_on=Need.WIND),
        Control("Wind atlas: height in metres", "amount")]
    solar_atlas: Annotated["Raster | None",
        Option("Data", "FILE", "A raster of GHI, or the atlas's zip or folder; else the downloaded, or none.",
               acts_on=Need.SUN),
        Control("Solar atlas: GHI", "raster"),
        Control("Ignore the downloaded solar atlas", "none")]
    solar_atlas_dni: Annotated["Raster | None",
        Option("Data", "FILE", "That atlas's raster of DNI.", acts_on=Need.DIFFUSE),
        Control("Solar atlas: DNI", "raster")]
    input_crs: Annotated["str | int | None", INPUT_CRS, INPUT_CRS_CONTROL]
    engine: Annotated["str",
        Option("Data", "NAME", "Kriging engine: native, or the much slower pykrige.", "native", Need.CELLS),
        Control("Kriging engine", "choice", {"native": "Built in", "pykrige": "PyKrige (slow)"})]

    angstrom: Annotated["str | tuple[float, float]",
        Option("Sun", "MODEL", "Coefficients: stations, moini2010, zones, fao56, frere, mcculloch, or A,B.",
               "stations", Need.SUN, checks.angstrom),
        Control("Ångström coefficients", "choice", checks.ANGSTROM_SOURCES),
        Control("Or your own a,b (such as 0.25,0.5)")]
    diffuse: Annotated["str",
        Option("Sun", "MODEL", "Diffuse fraction: iran, erbs, page or naderloo.", "iran", Need.DIFFUSE),
        Control("Diffuse fraction", "choice",
                {"iran": "Fitted for Iran", "erbs": "Erbs", "page": "Page", "naderloo": "Naderloo"})]
    sky: Annotated["str",
        Option("Sun", "MODEL", "Sky on a tilted plane: hdkr, isotropic or klein.", "hdkr", Need.PLANE),
        Control("Sky model", "choice", {"hdkr": "HDKR", "isotropic": "Isotropic", "klein": "Klein"})]
    tilt: Annotated["float | str",
        Option("Sun", "ANGLE", "Degrees, latitude, optimal (the year's best), or terrain (the ground's own).",
               "latitude", Need.PLANE, checks.tilt),
        Control("Tilt of the panels", "choice", checks.TILTS),
        Control("Or a tilt in degrees", "amount")]
    azimuth: Annotated["float | str",
        Option("Sun", "ANGLE", "Degrees clockwise from north; 180 faces south.", "180", Need.PLANE,
               within(0, 360, ", clockwise from north")),
        Control("Azimuth of the panels in degrees (180 is south)", "amount")]
    albedo: Annotated["Numbers",
        Option("Sun", "VALUES", "Ground reflectance: one number, or twelve.", "0.2", Need.PLANE,
               checks.albedo),
        Control("Ground reflectance")]
    mount: Annotated["str",
        Option("Sun", "KIND", "fixed, or tracker (one level north-south axis).", "fixed", Need.PLANE),
        Control("Mount", "choice", {"fixed": "Fixed", "tracker": "Single-axis tracker"})]
    shading: Annotated["bool",
        Option("Sun", "", "Let the terrain's horizon hide the sun and the sky.", acts_on=Need.SUN,
               switch=True),
        Control("Shading by the terrain", "switch")]
    module: Annotated["str",
        Option("Sun", "KIND", "Silicon modules: modern, or the older pvgis5.", "modern", Need.PV),
        Control("PV modules", "choice", {"modern": "Modern silicon", "pvgis5": "Older silicon (PVGIS 5)"})]
    losses: Annotated["float | str",
        Option("Sun", "PERCENT", "PV losses from gross DC to net AC: soiling, rows' shade, wiring, inverter.",
               "10.7", Need.PV, checks.losses),
        Control("PV losses in percent", "amount")]
    solar_constant: Annotated["float | str",
        Option("Sun", "W/M2", "The solar constant.", "1367", Need.SUN, within(1300, 1400)),
        Control("Solar constant in W/m²", "amount")]

    wind_model: Annotated["str",
        Option("Wind", "MODEL", "terrain (with the terrain-and-climate model), or stations (plain kriging).",
               "terrain", Need.WIND),
        Control("Wind model", "choice",
                {"terrain": "Terrain, climate and stations", "stations": "Stations alone"})]
    shear: Annotated["str | None",
        Option("Wind", "LAW",
               "Extrapolate from 10 m by justus, power:EXPONENT or log:ROUGHNESS_M; else the model's own.",
               acts_on=Need.WIND, check=checks.shear),
        Control("Wind shear (justus, power:0.14 or log:0.03)")]


class CostOptions(TypedDict, total=False):
    capacity_mw: Annotated["float | str | None",
        Option("Costs", "MW", "The plant's size, DC for solar; else 50, and 100 for the parcels of screen.",
               acts_on=Need.COSTS | Need.NETWORKS, check=within(0.0005, 1e5)),
        Control("Capacity of the plant in MW", "amount")]
    costs: Annotated["File | Mapping[str, float] | None",
        Option("Costs", "FILE", "TOML with a costs table, or KEY=VALUE,... over the defaults.",
               acts_on=Need.COSTS | Need.NETWORKS),
        Control("Your own costs", "file", suffixes=("toml",))]
    grid: Annotated["Vector | None",
        Option("Costs", "FILE", "Power lines and substations; else the downloaded ones, or none.",
               acts_on=Need.NETWORKS),
        Control("Power lines and substations", "shapes")]
    roads: Annotated["Vector | None",
        Option("Costs", "FILE", "Roads; else the downloaded ones, or none.", acts_on=Need.NETWORKS),
        Control("Road network", "shapes")]
    osm: Annotated["File | None",
        Option("Costs", "none", "Ignore the downloaded OpenStreetMap.", acts_on=Need.NETWORKS),
        Control("Ignore the downloaded OpenStreetMap", "none")]


class _Cover(TypedDict, total=False):
    cover: Annotated["float | str",
        Option("Firm power", "PERCENT", "The share of the year's demand that must be served; else 90.", "90",
               Need.FIRM, checks.cover),
        Control("Share of the demand to serve, in percent", "amount")]


class _Firm(_Cover, total=False):
    firm_method: Annotated["str | None",
        Option("Firm power", "NAME", "exact or estimated; else exact for up to 20,000 cells, or from 0.1°.",
               acts_on=Need.FIRM),
        Control("Method of the firm layers", "choice", {"exact": "Exact", "estimated": "Estimated (quick)"})]


class FirmPlantOptions(_Cover, ModelOptions, TurbineOptions, CostOptions, total=False):
    pass


class MapOptions(_Periods, _Layers, _Cells, ModelOptions, TurbineOptions, CostOptions, _Firm, total=False):
    pass


class SiteOptions(_Periods, ModelOptions, TurbineOptions, CostOptions, total=False):
    pass


class _Areas(TypedDict, total=False):
    areas: Annotated["Vector | None",
        Option("Map", "AREAS", "A row for each of: provinces (the default), counties, or a file's polygons.",
               check=lambda _, value: value),
        Control("Sum up by", "choice", {"provinces": "Provinces", "counties": "Counties"}),
        Control("Or by a layer of polygons", "polygons")]


class StatsOptions(_Areas, MapOptions, total=False):
    pass


class ScreenOptions(_Cells, _Areas, ModelOptions, TurbineOptions, CostOptions, total=False):
    month: Annotated["int | str | Iterable[int | str]",
        Option("Map", "MONTHS", "Rank with only these months' output: 7, or tir,mordad.", "annual"),
        Control("Rank by the output in these months", "choices", listing="months")]
    protected: Annotated["Vector | None",
        Option("Costs", "FILE", "For screen: protected areas; else the downloaded ones, or none."),
        Control("Protected areas", "shapes")]
# fmt: on


SITE_DEFAULTS = {"month": "all"}
SCREEN_DEFAULTS = {"resolution": "30arcsec", "height": "100"}


class Options(Given):
    DECLARED = declared(MapOptions) | declared(ScreenOptions) | declared(_Periods)
