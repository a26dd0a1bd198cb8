"""The public function that appraises one plant."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from geosolar.api.hour_options import Hours
from geosolar.api.options import Options
from geosolar.api.plant_options import Design, PlantOptions
from geosolar.api.shared import check_outputs, public
from geosolar.core.checking import choice
from geosolar.core.declaring import LIGHT, Need, flag
from geosolar.core.errors import OptionError, warn
from geosolar.core.files import write_text
from geosolar.core.inputs import InMemory, as_input
from geosolar.core.presenting import present, wanted

if TYPE_CHECKING:
    from geosolar.api.kinds import Crs, File, Vector
    from geosolar.api.request import Request
    from geosolar.studies.plant.appraisal import Appraisal
    from geosolar.studies.plant.parcel import Frame, Parcel, Positions
    from geosolar.studies.plant.solar import SolarBrief
    from geosolar.studies.plant.wind import WindBrief
    from geosolar.studies.screen.rules import Rules
    from geosolar.studies.site.hours import HourSource

_OF_SUN = Need.SOLAR_STATIONS | Need.SUN | Need.DIFFUSE | Need.PLANE | Need.PV
_OF_WIND = Need.WIND | Need.TURBINE  # but the stations and the wind model also cool the modules
_OF_BOTH = ("ac_losses", "other_losses", "availability")


@public(PlantOptions)
def plant(
    technology: str,
    lat: "float | str | None" = None,
    lon: "float | str | None" = None,
    *,
    parcel: "Vector | None" = None,
    row: int | str | None = None,
    layout: "Vector | None" = None,
    rules: "File | Mapping[str, Any] | None" = None,
    finance: "File | Mapping[str, Any] | None" = None,
    out: "File | None" = None,
    report: "File | None" = None,
    crs: "Crs | None" = None,
    **options: Unpack[PlantOptions],
) -> "Appraisal":
    """Appraise one solar or wind plant, hour by hour: its layout, energy, losses, cost and finance.

    Parameters
    ----------
    technology : {'solar', 'wind'}
    lat, lon : float or str, optional
        A place, as for `site`. The land then follows from the capacity.
    parcel : path, GeoDataFrame, geometry or DataFrame, optional
        The land: polygons, or a table of its corners in order. The capacity then follows from the land.
    row : int or str, optional
        Which of the parcel file's polygons: its rank in a screening, its name or its number.
    layout : path, GeoDataFrame or DataFrame, optional
        The turbines' positions.
    rules : path or dict, optional
        Screening rules to lay over the defaults, as `screen` takes them; 'none' for no rules.
    finance : path or dict, optional
        The `[finance]` table: the tariff, inflation, debt and tax.
    out : path, optional
        A folder for the report, the layout, the hours and the cash flow.
    report : path, optional
        An HTML file for the report alone.
    crs : str or int, optional
        Of `layout.gpkg`, such as 'EPSG:32639'; 'utm' picks the zone. Else degrees of WGS 84.

    Returns
    -------
    Appraisal
        With the dict `summary`, the GeoDataFrame `layout`, and the DataFrames `losses`, `monthly`,
        `hourly`, `exceedance`, `errors`, `land`, `designs` and `cashflow`.
    """
    from geosolar.land import pixels

    pixels.preload()
    from geosolar.api.request import Request
    from geosolar.output import appraisals
    from geosolar.output.gis import projection
    from geosolar.output.reports.document import Block
    from geosolar.output.reports.plant_report import plant_report
    from geosolar.plant.finance_terms import read_terms
    from geosolar.studies.plant import land
    from geosolar.studies.plant.appraisal import Appraisal, notes_of
    from geosolar.studies.plant.parcel import read_parcel, read_positions
    from geosolar.studies.plant.setting import Setting
    from geosolar.studies.screen.exclusions import MappedAreas

    technology = choice("plant", technology, ("solar", "wind"))
    check_outputs(None, report)
    if out:
        appraisals.check_folder(Path(out))
    if options.get("vary"):
        warn("With --vary the figures are those of one chance year, and not the long term's P50.")
    hours, rest = Hours.taken_from(options), dict[str, Any](options)
    design = Design(**{name: rest.pop(name, None) for name in Design.DECLARED})
    values, solar = design.checked(), technology == "solar"
    if layout is not None and solar:
        raise OptionError("--layout holds turbines' positions. For a solar plant's land, give --parcel.")
    on_roof, flat_loss = solar and values["mount"] == "roof", rest.get("losses") is not None
    rest |= {"mount": "fixed" if on_roof else values["mount"], "sky": values["sky"].replace("perez", "hdkr")}
    given = Options(**{"height": "100"} | {name: x for name, x in rest.items() if x is not None})
    checked_rules = _rules(technology, rules, on_roof)
    request = Request.read(given, checked_rules.stated if checked_rules else ())
    terms, source = None if finance is None else read_terms(finance), hours.source(request.view.calendar)

    own = None if parcel is None else read_parcel(as_input(parcel, "parcel"), row)
    positions = None if layout is None else read_positions(as_input(layout, "layout"))
    name, frame = _whereabouts(request, source, lat, lon, own, positions)
    bounds = own.shape.bounds if own else (frame.lon, frame.lat) * 2
    scenario = request.scenario_for(Need.TERRAIN | Need.NETWORKS | (LIGHT if solar else Need.WIND), bounds)
    idle = _idle(given, design, solar) + ["--row"] * (row is not None and not own)
    idle += ["--setback"] * (design.setback is not None and not own) + ["--crs"] * bool(crs and not out)
    idle += ["--spacing"] * bool(positions and values["spacing"])
    idle += ["--region"] * bool(given.region is not None and (own or positions))
    idle += ["--protected"] * (given.protected is not None and not checked_rules)
    if idle:
        warn(f"These have no effect on this {technology} plant: {', '.join(idle)}.")
    target, sources = projection.chosen(crs, bounds), request.sources

    areas = MappedAreas(sources.one("protected"), sources.osm("protected"), sources.osm())
    cuts = partial(land.cuts_of, frame=frame, rules=checked_rules, atlas=scenario.atlas, areas=areas)
    usable = None
    if own:
        setback = 0.5 if on_roof else 5.0 if solar else scenario.wind.turbine.rotor / 2
        setback = setback if values["setback"] is None else values["setback"]
        outline = frame.metres(own.shape)
        usable = land.usable_land(outline, frame, cuts(outline), setback, _states_exclusions(checked_rules))
    stated = request.costs
    setting = Setting(
        scenario, request.view, source, name, frame, own, usable, cuts, stated.get("plant_mw"), stated
    )
    if solar:
        from geosolar.studies.plant.solar import solar_study  # which loads pvlib

        study = solar_study(setting, _solar_brief(design, request, flat_loss, has_outline=bool(own)))
    else:
        from geosolar.studies.plant.wind import wind_study

        study = wind_study(setting, _wind_brief(design, request, positions))
    sources.warn_of_voids(study.site.summary, Need.TERRAIN | (LIGHT if solar else Need.WIND))
    result = Appraisal(study, terms)
    for text in notes_of(result):
        warn(text.say(request.view.lang))
    if out or report or wanted():
        document = plant_report(result)
        page = document.html() if out or report else ""
        if out:
            appraisals.write_appraisal(result, page, Path(out), target)
        if report:
            write_text(Path(report), page)
        # A page shows its title by itself, and the terminal does not.
        document.blocks.insert(0, Block("heading", document.say(document.title), True, False))
        present(document)
    return result


def _rules(technology: str, given: Any, on_roof: bool) -> "Rules | None":
    """Screening's rules, with the user's laid over them. A roof has none."""
    from geosolar.reading.toml import read_toml
    from geosolar.studies.screen.rules import load_rules

    if isinstance(given, str | Path) and str(given).lower() == "none":
        return None
    if isinstance(given, str | Path) and "finance" in read_toml(Path(given)):
        raise OptionError(f"{given} holds terms of finance, and not screening's rules. Give it as --finance.")
    if on_roof and given is not None:
        raise OptionError("--rules judge land, and have no effect on a roof. Leave them out.")
    return None if on_roof else load_rules(technology, given, {})


def _states_exclusions(rules: "Rules | None") -> bool:
    """Whether the user changed any of the limits that rest on the bundled maps."""
    from geosolar.studies.screen.rules import load_rules

    names = "max_slope max_elevation land_cover water_km basin_floors town_km airport_km".split()
    usual = rules and load_rules(rules.technology, None, {})
    return any(getattr(rules, x, None) not in (getattr(usual, x, None), None, False, ()) for x in names)


def _whereabouts(
    request: "Request",
    source: "HourSource",
    lat: Any,
    lon: Any,
    parcel: "Parcel | None",
    positions: "Positions | None",
) -> "tuple[str, Frame]":
    """The plant's name, and the frame of metres about it."""
    import shapely

    from geosolar.studies.plant.parcel import Frame, check_place
    from geosolar.studies.site.places import find_points

    if (parcel or positions) and (lat is not None or lon is not None):
        raise OptionError(f"Give either a place or {'--parcel' if parcel else '--layout'}, not both.")
    if parcel:
        return parcel.name, Frame.about(parcel.shape)
    if positions:
        return Path(positions.source).stem, Frame.about(positions.points)
    if lat is None and not source.own:
        raise OptionError("Say where: a latitude and a longitude, a town's name, or --parcel FILE.")
    points = InMemory(source.places(), source.own[0].source) if lat is None else None
    places = find_points(request.region, request.scenario.atlas.tables, request.view.lang, lat, lon, points)
    if len(places) > 1:
        raise OptionError(f"A plant has one place, not {len(places)}. Name one; `site` compares many.")
    name, y, x = places.iloc[0]
    check_place(shapely.Point(x, y), name)
    return name, Frame(float(y), float(x))


def _idle(given: Options, design: Design, solar: bool) -> list[str]:
    """The flags that were given, and that act only on the other technology."""
    needs = ~_OF_WIND if solar else ~_OF_SUN
    names = [name for name in given.idle(needs) if name not in ("calendar", "wind_model")] + design.idle(
        needs
    )
    return [flag(name) for name in dict.fromkeys(names + ["height"] * (solar and given.height != "100"))]


def _losses(design: Design, flat: str, others: tuple[str, ...] = ()) -> dict[str, float]:
    """The losses that were stated for either technology. None may be, if the option `flat` stands for all."""
    if flat and (clash := [flag(name) for name in (*_OF_BOTH, *others) if design.changed(name)]):
        raise OptionError(
            f"{flat} is one figure for all losses. Leave it out, or leave out {', '.join(clash)}."
        )
    return {name: value for name, value in design.checked().items() if name in _OF_BOTH and value is not None}


def _solar_brief(design: Design, request: "Request", flat_loss: bool, has_outline: bool) -> "SolarBrief":
    from geosolar.core.periods import MONTHS
    from geosolar.plant.pv_design import ONE_PLANE, ROOF_RACKS_GCR, USUAL_GCR, Prices, PvDesign
    from geosolar.studies.plant.solar import SolarBrief

    values, plain = design.checked(), ("dc_ac", "bifacial", "sky", "dc_losses", "inverter_efficiency")
    mount = values["mount"]
    gcr = values["gcr"] or (ROOF_RACKS_GCR if mount == "roof" and has_outline else USUAL_GCR[mount])
    if gcr == ONE_PLANE and mount != "roof":
        raise OptionError("--gcr 1 leaves no room between rows. Give less, or --mount roof for one plane.")
    if gcr == ONE_PLANE and values["bifacial"]:
        raise OptionError(
            "--bifacial gains nothing flush on a roof. Leave it out, or give racks a --gcr such as 0.5."
        )
    losses = _losses(design, "--losses" * flat_loss, ("soiling", "dc_losses", "inverter_efficiency"))
    if not flat_loss and (extra := request.costs.get("solar_losses")):
        losses["other_losses"] = 1 - (1 - losses.get("other_losses", 0)) * (1 - extra / 100)
    months = zip(MONTHS[request.view.calendar], values["soiling"], strict=True)
    soiling = tuple(loss for _, loss in sorted((day, loss) for month, loss in months for day in month.days))
    chosen: dict[str, Any] = {name: values[name] for name in plain} | losses
    built = PvDesign(mount, gcr=gcr, module=request.scenario.solar.module, soiling=soiling, **chosen)
    prices = Prices(values["inverter_usd_kw"], values["land_usd_ha"], values["tracker_usd_kw"])
    return SolarBrief(built, prices, values["export_mw"] or math.inf, flat_loss)


def _wind_brief(design: Design, request: "Request", positions: "Positions | None") -> "WindBrief":
    from geosolar.studies.plant.wind import WindBrief

    values, wind = design.checked(), request.scenario.wind
    if not wind.buildable:
        raise OptionError(
            f"A hub at {wind.hub_height:g} m is too low for a rotor of {wind.turbine.rotor:.0f} m. Give "
            f"--height {math.ceil(wind.turbine.lowest_hub)} or more, or a smaller --turbine."
        )
    losses = _losses(design, "wind_losses" * ("wind_losses" in request.costs))
    return WindBrief(positions, values["spacing"], values["export_mw"] or math.inf, **losses)
