"""What a column can mean: its names in English, Persian and IRIMO's exports, and its units."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from geosolar.core.text import key, plain


@dataclass(frozen=True)
class Role:
    """`names` run from most to least telling. `name=unit` marks a name that implies its unit."""

    names: str
    units: dict[str, str] = field(default_factory=dict)  # unit: its spellings
    limits: tuple[float, float] = (-float("inf"), float("inf"))  # settles whether 1,234 has a decimal comma

    @cached_property
    def aliases(self) -> dict[str, str | None]:
        pairs = (name.partition("=") for name in self.names.split())
        return {key(name): unit or None for name, _, unit in pairs}

    @cached_property
    def spellings(self) -> dict[str, str]:
        return {
            _unit_key(word): unit for unit, words in self.units.items() for word in (unit, *words.split())
        }

    def unit(self, text: str) -> str | None:
        return self.spellings.get(_unit_key(text))


@dataclass(frozen=True)
class Field:
    """What one column holds, by a format's specification or by its header."""

    header: str
    role: str
    unit: str | None = None
    height: float | None = None  # metres above the ground
    missing: tuple[float, ...] | None = None  # the format's codes, in place of the usual ones
    convert: Callable[[str], object] | None = None  # from a cell's text to a number, a date or None
    rank: int = 0  # of several for one role, the lowest is the most telling
    numbered: bool = False  # its header has a number that is no height, such as WS2
    spare: bool = False  # it serves only if no other column has its role: GHI_Avg gives way to GHI


def header_key(text: object) -> str:
    """As `key`, but the tenths of `0.1 m/s` stay apart from the sensor of `WS01 m/s`."""
    return key(re.sub(r"(?<![\d.])0[.,]1(?!\d)", "tenths", plain(text)))


def _unit_key(text: str) -> str:
    return re.sub(r"per|^in(?!hg)(?=.)|^برحسب|(?<=tenths)of(an?)?", "", header_key(text))


def _energy(unit: str, persian: str) -> dict[str, str]:
    bare = unit.split("/")[0]
    return {
        unit: f"{bare} {unit}/day {unit}/d {unit}d-1 {unit}day-1 {persian} {persian}درروز",
        f"{unit}/month": f"{bare}/month {persian}درماه",
        f"{unit}/year": f"{unit}/yr {unit}/a {persian}درسال",
    }


_LENGTH = {"m": "metres meters masl amsl متر", "ft": "feet فوت"}
_DEGREES = {"degrees": "deg degree dd dms n e degn dege wgs84 درجه"}
_PLACES = _DEGREES | {"m": f"{_LENGTH['m']} utm"}
_PRESSURE = {
    "hPa": "mb mbar millibar millibars هکتوپاسکال میلیبار",
    "kPa": "",
    "Pa": "پاسکال",
    "mmHg": "torr میلیمترجیوه",
    "inHg": "",
    "atm": "",
    "0.1hPa": "",
}
_SPEED = {
    "m/s": "ms-1 mps m/sec metres/second meters/second meter/second metre/second meters/sec "
    "متربرثانیه متردرثانیه",
    "kt": "kts kn knot knots نات گره",
    "km/h": "kph kmph km/hr kmh-1 کیلومتربرساعت کیلومتردرساعت",
    "mph": "miles/hour",
    "0.1m/s": "",
}
PLACE = ("station", "name", "lat", "lon", "elevation")
WHEN = ("date", "time", "minute", "year", "month", "day", "day_of_year")
SECTORS = tuple(f"dir_{degrees:03d}" for degrees in range(0, 360, 30))

ROLES: dict[str, Role] = {
    "station": Role(
        "station_id wmo_id wmo wmo_number wmo_code station_code station_no station_number site_id stn stid "
        "usaf کدایستگاه شمارهایستگاه شناسهایستگاه station site ایستگاه code id کد شناسه"
    ),
    "name": Role("name station_name site_name city location place نام نامایستگاه شهر محل مکان"),
    "lat": Role(
        "lat latitude عرضجغرافیایی عرض y northing utm_y y_utm utm_n utm_northing point_y", _PLACES, (-90, 90)
    ),
    "lon": Role(
        "lon longitude long lng طولجغرافیایی طول x easting utm_x x_utm utm_e utm_easting point_x",
        _PLACES,
        (-180, 360),
    ),
    "easting": Role("", limits=(1000, 1e8)),  # `lon`, once its northing shows it to be in metres
    "elevation": Role(
        "elevation elev altitude alt station_elevation station_height ارتفاعازسطحدریا ارتفاع",
        _LENGTH,
        (-500, 9000),
    ),
    "date": Role(
        "date datetime timestamp date_utc datetime_utc local_date jalali_date obs_date "
        "yyyymmdd year_month yyyymm data تاریخ تاریخشمسی تاریخمیلادی تاریخوزمان تاریخوساعت"
    ),
    "time": Role("time time_utc utc local_time time_local hour hour_utc hr hh زمان ساعت"),
    "minute": Role("minute دقیقه"),
    "year": Role("year yr yyyy سال سالشمسی سالمیلادی"),
    "month": Role("month mon mo ماه ماهشمسی ماهمیلادی"),
    "day": Role("day dy روز"),
    "day_of_year": Role("day_of_year doy julian_day"),
    "element": Role("element parameter variable پارامتر متغیر"),
    "sunshine": Role(
        "sunshine sunshine_hours sunshine_duration sun_hours sunhour sshn=h/day tsun ssd sun "
        "sunshine_fraction=fraction relative_sunshine=fraction "
        "ساعاتآفتابی ساعتآفتابی مجموعساعاتآفتابی آفتاب آفتابی کسرساعاتآفتابی=fraction",
        {
            "h": "hr hrs hour hours hh:mm ساعت",
            "h/day": "h/d hr/day hrs/day hours/day ساعتدرروز",
            "h/month": "hr/month hrs/month hours/month ساعتدرماه",
            "min": "minutes min/day دقیقه",
            "min/month": "minutes/month",
            "s": "sec seconds s/day ثانیه",
            "0.1h": "tenths 01h 0.1hour 0.1hours",
            "fraction": "n/N",
            "%": "percent pct درصد",
        },
        (0, 1500),
    ),
    "radiation": Role(
        "radiation global_radiation solar_radiation global_solar_radiation radglo24=J/cm2 ghi irradiation "
        "irradiance insolation shortwave_radiation shortwave_radiation_sum rad rs h "
        "global_horizontal_irradiance global_horizontal_irradiation "
        "تابش تابشکل تابشکلی تابشخورشیدی تابشکلخورشیدی",
        {
            **_energy("kWh/m2", "کیلوواتساعتبرمترمربع"),
            **_energy("MJ/m2", "مگاژولبرمترمربع"),
            **_energy("J/cm2", "ژولبرسانتیمترمربع"),
            **_energy("Wh/m2", "واتساعتبرمترمربع"),
            **_energy("kJ/m2", "کیلوژولبرمترمربع"),
            **_energy("cal/cm2", "کالریبرسانتیمترمربع"),
            "W/m2": "W/sqm wm-2 واتبرمترمربع",
        },
    ),
    "speed": Role(
        "wind_speed speed ff=m/s ffm=m/s ws wspd wind spd mean_wind_speed wind_velocity velocity "
        "horizontal_wind_speed wind_spd wind_vel wsp vel anemometer anem "
        "سرعتباد سرعت میانگینسرعتباد سرعتمتوسطباد v",
        _SPEED,
        (0, 200),
    ),
    "direction": Role(
        "wind_direction wind_dir direction dd wd wdir dir vane جهتباد سمتباد جهت سمت d", _DEGREES, (0, 360)
    ),
    "flag": Role("wind_flag"),
    "temperature": Role(
        "temperature air_temperature temp air_temp tmean tavg tm t دما دمایهوا میانگیندما",
        {
            "C": "degC celsius celcius سلسیوس سانتیگراد درجهسلسیوس درجهسانتیگراد",
            "K": "kelvin",
            "F": "degF fahrenheit",
            "0.1C": "",
        },
        (-100, 350),
    ),
    "pressure": Role(
        "station_pressure p0=hPa qfe surface_pressure pressure air_pressure surface_air_pressure "
        "barometric_pressure ps baro bp p فشارایستگاه فشار فشارهوا",
        _PRESSURE,
    ),
    "humidity": Role(
        "relative_humidity relative_humidity_2m rh rh2m rhum humidity um رطوبتنسبی رطوبت",
        {"%": "percent pct درصد"},
        (0, 105),
    ),
    "vapour_pressure": Role("vapour_pressure vapor_pressure ewm=hPa فشاربخار", _PRESSURE, (0, 9000)),
    "height": Role(
        "height measurement_height mast_height sensor_height ارتفاعدکل ارتفاعاندازهگیری", _LENGTH, (0, 500)
    ),
    # In a wind record, only the values can tell whether these names mean the ground or the anemometer.
    "height_or_elevation": Role("height ارتفاع", _LENGTH, (-500, 9000)),
    "sunshine_fraction": Role(
        "sunshine_fraction relative_sunshine n/N s کسرساعاتآفتابی کسرآفتابی نسبتساعاتآفتابی",
        {"%": "percent pct درصد"},
        (0, 100),
    ),
    "a": Role("a angstrom_a ضریبa", limits=(-1, 2)),
    "b": Role("b angstrom_b ضریبb", limits=(-1, 2)),
    "seasonal_error": Role("seasonal_error", limits=(0, 1)),
    "ghi": Role("ghi", _energy("kWh/m2", "کیلوواتساعتبرمترمربع"), (0, 400)),
    "ghi_days": Role("ghi_days", limits=(0, 1e5)),
    "a_se": Role("a_se", limits=(0, 1)),
    "b_se": Role("b_se", limits=(0, 1)),
    "reports": Role("reports", limits=(0, 1e8)),
    "speed_error": Role("speed_error", limits=(0, 2)),
    "season_only": Role("season_only", limits=(0, 1)),
    "drift_error": Role("drift_error", limits=(0, 2)),
    "weibull_k": Role("weibull_k k shape پارامترشکل ضریبشکل", limits=(0, 50)),
    "weibull_c": Role("weibull_c c scale پارامترمقیاس ضریبمقیاس", _SPEED, (0, 100)),
    "calm_fraction": Role(
        "calm_fraction calm calms f0 کسربادآرام بادآرام", {"%": "percent pct درصد"}, (0, 100)
    ),
    **{sector: Role(sector, limits=(0, 1)) for sector in SECTORS},
    "air_density": Role("air_density", {"kg/m3": ""}, (0.5, 1.5)),
    "rotor_diameter": Role("rotor_diameter rotor قطرروتور", {"m": _LENGTH["m"]}, (1, 400)),
    "thrust": Role("thrust_coefficient ct c_t thrust_coeff thrust_coef ضریبرانش ضریبتراست", limits=(0, 2)),
    "power": Role(
        "power power_output output normalized_power=fraction normalised_power=fraction توان",
        {
            "kW": "کیلووات",
            "MW": "مگاوات",
            "W": "watt watts وات",
            "fraction": "pu normalized normalised",
            "%": "percent درصد",
        },
    ),
}
ROLES["demand"] = Role(
    "demand load electricity_demand electric_load power_demand consumption usage active_power power energy "
    "mw=MW kw=kW gw=GW mwh=MWh kwh=kWh بار تقاضا بارمصرفی توانمصرفی انرژیمصرفی مصرفبرق مصرف نیازمصرف دیماند "
    "تواناکتیو توان مگاوات=MW کیلووات=kW",
    ROLES["power"].units
    | {"GW": "گیگاوات", "Wh": "واتساعت", "kWh": "کیلوواتساعت", "MWh": "مگاواتساعت", "GWh": "گیگاواتساعت"},
)
ROLES["energy"] = Role(
    "energy net_energy energy_output net_output output production net_production generation net_generation "
    "energy_production energy_generated energy_yield yield specific_yield=kWh/kWp actual_energy ac_energy "
    "solar_energy solar_output solar_generation pv_energy pv_output pv_generation wind_energy wind_output "
    "wind_generation export exported_energy "
    "solar_mwh=MWh pv_mwh=MWh wind_mwh=MWh net_mwh=MWh net_kwh=kWh mwh=MWh kwh=kWh gwh=GWh "
    "تولید تولیدخالص تولیدبرق تولیدماهانه تولیدانرژی انرژیتولیدی انرژیتحویلی انرژی",
    {
        "kWh": "kWh/month کیلوواتساعت",
        "MWh": "MWh/month مگاواتساعت",
        "GWh": "GWh/month گیگاواتساعت",
        "kWh/kWp": "kWh/kW MWh/MWp MWh/MW",
    },
)
ROLES["capacity"] = Role(
    "capacity installed_capacity dc_capacity rated_capacity plant_capacity ظرفیت ظرفیتنامی ظرفیتنیروگاه",
    {"kW": "kWp کیلووات", "MW": "MWp مگاوات"},
)
ROLES["gti"] = Role("gti poa poa_irradiation global_tilted_irradiation", ROLES["radiation"].units)
ROLES["dni"] = Role("dni direct_normal_irradiance", ROLES["radiation"].units)
ROLES["dif"] = Role("dif dhi diffuse_horizontal_irradiance diffuse_radiation", ROLES["radiation"].units)
