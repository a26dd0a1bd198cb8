"""Every layer, declared once. Commands, files, styles, pictures and docs all read these declarations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING

from geosolar.core.arrays import Values
from geosolar.core.checking import items
from geosolar.core.declaring import Need
from geosolar.core.errors import OptionError, suggest
from geosolar.core.i18n import Text, say
from geosolar.land.measures import Measure
from geosolar.land.zones import KOPPEN, ZONES, Category
from geosolar.maps.networks import Networks
from geosolar.maps.yields import Yields
from geosolar.physics.solar.tilt import best_tilt
from geosolar.plant.labels import ANY_COST, GROSS, NET_AC
from geosolar.plant.yield_errors import P90
from geosolar.resource.relief import SLOPE, sky_view

if TYPE_CHECKING:
    from geosolar.maps.firm_layers import Firm


@dataclass(frozen=True)
class Kind:
    """The theme under which a layer is listed, and what it varies by."""

    group: Text
    by_period: bool = False
    by_height: bool = False
    mixes_months: bool = False  # whether its year or Jalali month mixes the months' winds, or averages them


SUN, AIR = Kind(Text("Sun"), True), Kind(Text("Wind"), True, mixes_months=True)
WIND, LAND = Kind(Text("Wind"), True, True, True), Kind(Text("Land and climate"))
COST, WIND_COST = Kind(Text("Costs")), Kind(Text("Costs"), by_height=True)
FIRM = Kind(Text("Firm power"))

_LAND = Need.CELLS | Need.TERRAIN
_LEVEL = _LAND | Need.SOLAR_STATIONS | Need.SUN
_SPLIT = _LEVEL | Need.DIFFUSE
_TILTED = _SPLIT | Need.PLANE
_WIND = _LAND | Need.WIND_STATIONS | Need.WIND
_PRICED = Need.SLOPE | Need.COSTS | Need.NETWORKS
_FIRM = _TILTED | Need.PV | _WIND | Need.TURBINE | _PRICED | Need.FIRM
_KWH, _ENERGY = Need.IRRADIATION_UNIT, "kWh/m²/day"


@dataclass(frozen=True)
class Layer:
    """A quantity that can be mapped. One that needs the terrain around a cell is computed by a `Measure`."""

    name: str
    en: str
    fa: str
    unit: str
    kind: Kind
    needs: Need
    compute: Callable[[Yields], Values] | Measure
    colours: str = "batlow"  # one of Crameri's perceptually uniform maps
    scale: tuple[float, float] = (0, 1)  # the same in every month; for wind, at 10 m
    year_scale: tuple[float, float] | None = None
    scale_at_100m: float = 1.0  # how many times wider the scale is at 100 m
    year: Callable[[Yields], Values] | None = None  # where the year's value is not the months' mean
    classes: Mapping[int, Category] | None = None
    numbered: bool = False  # whether its classes are known by their numbers
    basis: Text | None = None  # gross or net, DC or AC; that of a cost depends on the run
    error: str = ""  # the layer of its standard error
    sure_as: str = ""  # the layer whose relative error says where pictures hatch it
    requires: str = ""  # `grid` or `roads`, if it cannot do without
    standard_name: str = ""  # in the CF conventions
    keeps_scale: bool = False  # whether its colours keep their `scale`, whatever the values
    of_design: bool = False  # whether it follows from the costs, and is none itself

    def of(self, at: Yields) -> Values:
        if isinstance(self.compute, Measure):
            return at.cells.terrain(self.name, self.compute)
        return self.compute(at)

    @property
    def is_cost(self) -> bool:
        return Need.COSTS in self.needs and not self.of_design

    def title(self, lang: str) -> str:
        return self.fa if lang == "fa" else self.en


def firm_of(at: Yields) -> "Firm":
    from geosolar.maps.firm_layers import firm_in  # the hours need xarray, which is slow to import

    return at.cells.once(firm_in, at.scenario)


LAYERS = {layer.name: layer for layer in (
    Layer("h0", "Extraterrestrial irradiation (H0)", "تابش فراجوی", _ENERGY, SUN, _LEVEL | _KWH,
          lambda at: at.sun.h0, "lajolla", (3.5, 12), (7.8, 9.4)),
    Layer("ghi", "Global horizontal irradiation (H)", "تابش کل روی سطح افقی", _ENERGY, SUN, _LEVEL | _KWH,
          lambda at: at.sun.ghi, "lajolla", (1, 9), (3.4, 6.4), error="ghi_sd", sure_as="ghi"),
    Layer("ghi_sd", "Standard error of H", "خطای معیار تابش کل افقی", _ENERGY, SUN, _LEVEL | _KWH,
          lambda at: at.sun.ghi_sd, "acton_r", (0.1, 0.5), (0.2, 0.4)),
    Layer("gti", "Global tilted irradiation (HT)", "تابش کل روی سطح شیب‌دار", _ENERGY, SUN, _TILTED | _KWH,
          lambda at: at.gti, "lajolla", (2, 8), (3.8, 7), sure_as="ghi"),
    Layer("dni", "Direct normal irradiation", "تابش مستقیم عمودی", _ENERGY, SUN, _SPLIT | _KWH,
          lambda at: at.sun.dni, "lajolla", (1, 9), (2.5, 7), sure_as="ghi"),
    Layer("dif", "Diffuse horizontal irradiation", "تابش پراکنده روی سطح افقی", _ENERGY, SUN, _SPLIT | _KWH,
          lambda at: at.sun.dif, "lajolla", (0.8, 3.4), (1.7, 2.5), sure_as="ghi"),
    Layer("angstrom_a", "Ångström coefficient a", "ضریب اول آنگستروم", "", SUN, _LEVEL,
          lambda at: at.sun.coefficients[0], scale=(0.2, 0.42)),
    Layer("angstrom_b", "Ångström coefficient b", "ضریب دوم آنگستروم", "", SUN, _LEVEL,
          lambda at: at.sun.coefficients[1], scale=(0.2, 0.56)),
    Layer("sunshine_fraction", "Sunshine fraction", "کسر ساعات آفتابی", "", SUN, _LAND | Need.SOLAR_STATIONS,
          lambda at: at.sun.sunshine, "lajolla", (0.25, 0.95), (0.4, 0.82)),
    Layer("clearness", "Clearness (H/H0)", "ضریب صافی آسمان", "", SUN, _LEVEL,
          lambda at: at.sun.clearness, "lajolla", (0.4, 0.76), (0.46, 0.7), sure_as="ghi"),
    Layer("optimal_tilt", "Optimal tilt", "شیب بهینه", "degrees", SUN, _TILTED,
          lambda at: best_tilt(at.sun.trial_totals(at.scenario.solar.azimuth)), "navia", (0, 70), (24, 38),
          year=lambda at: at.best_tilt),
    Layer("pvout", "PV output", "تولید فتوولتائیک", "kWh/kWp/day", SUN, _TILTED | Need.PV,
          lambda at: at.pvout, "lajolla", (1.5, 6), (3, 5.4), basis=NET_AC, sure_as="ghi"),
    Layer("pvout_p90", "PV output, cautious (P90)", "تولید فتوولتائیک، برآورد محتاطانه", "kWh/kWp/day", SUN,
          _TILTED | Need.PV, lambda at: at.pvout_p90, "lajolla", (1.5, 6), (3, 5.4), basis=NET_AC,
          sure_as="ghi"),
    Layer("shading_loss", "Share of HT lost to the horizon", "اتلاف تابش سطح شیب‌دار در سایه افق", "", SUN,
          _TILTED | Need.HORIZON, Yields.shading_loss, "acton_r", (0, 0.15), (0, 0.08),
          year=Yields.shading_loss),
    Layer("wind_speed", "Mean wind speed", "میانگین سرعت باد", "m/s", WIND, _WIND,
          lambda at: at.wind.speed, "navia_r", (1, 7), (1.5, 5.5), 1.7, error="wind_speed_sd",
          sure_as="wind_speed", standard_name="wind_speed"),
    Layer("wind_speed_sd", "Standard error of wind speed", "خطای معیار سرعت باد", "m/s", WIND, _WIND,
          lambda at: at.wind.speed * at.wind.upward_error, "acton_r", (0, 2), (0, 1.6), 1.5),
    Layer("wind_speed_p50", "Mean wind speed, median (P50)", "میانگین سرعت باد، برآورد میانه", "m/s", WIND,
          _WIND, lambda at: at.wind.speed_at(0), "navia_r", (1, 7), (1.5, 5.5), 1.7, sure_as="wind_speed"),
    Layer("wind_speed_p90", "Mean wind speed, cautious (P90)", "میانگین سرعت باد، برآورد محتاطانه", "m/s",
          WIND, _WIND, lambda at: at.wind.speed_at(P90), "navia_r", (1, 7), (1.5, 5.5), 1.7,
          sure_as="wind_speed"),
    Layer("wind_speed_p10", "Mean wind speed, hopeful (P10)", "میانگین سرعت باد، برآورد خوش‌بینانه", "m/s",
          WIND, _WIND, lambda at: at.wind.speed_at(-P90), "navia_r", (1, 7), (1.5, 5.5), 1.7,
          sure_as="wind_speed"),
    Layer("wpd", "Wind power density", "چگالی توان باد", "W/m²", WIND, _WIND,
          lambda at: at.wind.power_density, "navia_r", (0, 300), (0, 200), 3.5, sure_as="wind_speed"),
    Layer("weibull_k", "Weibull shape k", "پارامتر شکل ویبول", "", WIND, _WIND,
          lambda at: at.wind.weibull.k, scale=(1.0, 3.0)),
    Layer("weibull_c", "Weibull scale c", "پارامتر مقیاس ویبول", "m/s", WIND, _WIND,
          lambda at: at.wind.weibull.c, "navia_r", (1, 9), (2, 8), 1.4, sure_as="wind_speed"),
    Layer("calm_fraction", "Calm fraction", "کسر باد آرام", "", WIND, _WIND,
          lambda at: at.wind.calm, "acton_r", (0, 0.8), scale_at_100m=0.01),
    Layer("capacity_factor", "Turbine capacity factor", "ضریب ظرفیت توربین", "", WIND, _WIND | Need.TURBINE,
          Yields.capacity_factor, "navia_r", (0, 0.3), (0, 0.22), 2.5, basis=GROSS, sure_as="wind_speed"),
    Layer("capacity_factor_p50", "Turbine capacity factor, median (P50)", "ضریب ظرفیت توربین، برآورد میانه",
          "", WIND, _WIND | Need.TURBINE, lambda at: at.capacity_factor(0), "navia_r", (0, 0.3), (0, 0.22),
          2.5, basis=GROSS, sure_as="wind_speed"),
    Layer("capacity_factor_p90", "Turbine capacity factor, cautious (P90)",
          "ضریب ظرفیت توربین، برآورد محتاطانه", "", WIND, _WIND | Need.TURBINE,
          lambda at: at.capacity_factor(P90), "navia_r", (0, 0.3), (0, 0.22), 2.5, basis=GROSS,
          sure_as="wind_speed"),
    Layer("capacity_factor_p10", "Turbine capacity factor, hopeful (P10)",
          "ضریب ظرفیت توربین، برآورد خوش‌بینانه", "", WIND, _WIND | Need.TURBINE,
          lambda at: at.capacity_factor(-P90), "navia_r", (0, 0.3), (0, 0.22), 2.5, basis=GROSS,
          sure_as="wind_speed"),
    Layer("gap_wind", "Likelihood of a gap wind that the map misses", "احتمال باد تنگه‌ای که نقشه نمی‌بیند", "",
          Kind(Text("Wind")), _WIND, lambda at: at.wind.gap, "acton_r", keeps_scale=True),
    Layer("air_density", "Air density", "چگالی هوا", "kg/m³", AIR, _LAND,
          lambda at: at.wind.air_density, scale=(0.8, 1.3), standard_name="air_density"),
    Layer("elevation", "Elevation", "ارتفاع از سطح دریا", "m", LAND, _LAND,
          lambda at: at.cells.elevation, "bamako", (0, 3500), standard_name="surface_altitude"),
    Layer("slope", "Slope", "شیب زمین", "degrees", LAND, _LAND, SLOPE, "lajolla_r", (0, 20)),
    Layer("sky_view", "Sky-view factor", "ضریب دید آسمان", "", LAND, _LAND | Need.HORIZON,
          lambda at: sky_view(at.cells), "oslo", (0.9, 1)),
    Layer("station_distance", "Distance to the nearest station", "فاصله تا نزدیک‌ترین ایستگاه", "km", LAND,
          Need.CELLS | Need.SOLAR_STATIONS | Need.WIND_STATIONS,
          lambda at: at.scenario.atlas.station_distance(at.cells), "acton_r", (0, 200)),
    Layer("koppen", "Köppen climate class", "اقلیم کوپن", "", LAND, _LAND,
          lambda at: at.cells.category("koppen"), classes=KOPPEN),
    Layer("climate_zone", "Solar climate zone (a reconstruction)", "ناحیه اقلیمی خورشیدی (بازسازی‌شده)",
          "", LAND, _LAND, lambda at: at.cells.category("climate_zone"), classes=ZONES, numbered=True),
    Layer("lcoe_solar", "Cost of solar energy", "هزینه ترازشده برق خورشیدی", "USD/MWh", COST,
          _TILTED | Need.PV | _PRICED, lambda at: at.lcoe_solar, "batlow_r", (40, 80), sure_as="ghi"),
    Layer("lcoe_wind", "Cost of wind energy", "هزینه ترازشده برق بادی", "USD/MWh", WIND_COST,
          _WIND | Need.TURBINE | _PRICED, lambda at: at.lcoe_wind, "batlow_r", (100, 600), scale_at_100m=0.25,
          sure_as="wind_speed"),
    Layer("grid_distance", "Distance to the power grid", "فاصله تا شبکه برق", "km", COST,
          Need.CELLS | Need.NETWORKS, lambda at: at.link.grid_km, "acton_r", (0, 100), requires="grid"),
    Layer("road_distance", "Distance to a road", "فاصله تا راه", "km", COST,
          Need.CELLS | Need.NETWORKS, lambda at: at.link.road_km, "acton_r", (0, 50), requires="roads"),
    Layer("firm_cost", "Cost of firm power", "هزینه برق پایدار", "USD/MWh", FIRM, _FIRM,
          lambda at: firm_of(at).cost, "batlow_r", (60, 140)),
    Layer("firm_wind_share", "Wind's share of firm power", "سهم باد در برق پایدار", "", FIRM, _FIRM,
          lambda at: firm_of(at).wind_share, "navia_r", of_design=True),
    Layer("firm_battery_hours", "Battery for firm power", "باتری لازم برای برق پایدار", "hours", FIRM, _FIRM,
          lambda at: firm_of(at).battery_hours, "acton_r", (0, 18), of_design=True),
)}  # fmt: skip


def find_layers(choice: object, networks: Networks) -> list[Layer]:
    """The layers that `--layers` names. `all` leaves out the slow firm ones, and any that lack a network."""

    def known(name: str) -> bool:
        return not LAYERS[name].requires or bool(getattr(networks, LAYERS[name].requires))

    names = [name.lower().replace("-", "_") for name in items(choice)]
    for name in names:
        if name != "all" and name not in LAYERS:
            raise OptionError(f"--layers: there is no layer '{name}'. {suggest(name, LAYERS)}")
        if name != "all" and not known(name):
            needed = LAYERS[name].requires
            raise OptionError(f"--layers: {name} needs --{needed} FILE, or first: geosolar download osm")
    usual = [name for name, layer in LAYERS.items() if Need.FIRM not in layer.needs and "all" in names]
    wanted = dict.fromkeys(name for name in (*usual, *names) if name != "all")
    return [LAYERS[name] for name in wanted if known(name)]


def describe_layers(lang: str) -> list[dict[str, str]]:
    """The table that `geosolar layers` prints, and that the docs hold."""
    return [
        {
            "name": layer.name,
            "title": layer.title(lang),
            "unit": "class" if layer.classes else layer.unit,
            "varies": ", ".join(compress(("month", "height"), (layer.kind.by_period, layer.kind.by_height))),
            "basis": str(say(ANY_COST if layer.is_cost else layer.basis or "", lang)),
        }
        for layer in LAYERS.values()
    ]
