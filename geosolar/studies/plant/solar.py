"""A solar plant on its land: its size, its hours, and the designs that it might have instead."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import OptionError
from geosolar.core.i18n import Text
from geosolar.maps.hours import fixed_planes
from geosolar.plant import pv_chain
from geosolar.plant.connection import Link
from geosolar.plant.energy import net_energy
from geosolar.plant.pv_chain import Daylight
from geosolar.plant.pv_design import ONE_PLANE, USUAL_GCR, Prices, PvDesign
from geosolar.plant.specs import SolarPlant
from geosolar.plant.yield_errors import PV_ERRORS
from geosolar.reading.crs import WGS84
from geosolar.resource.cells import Ground
from geosolar.resource.climate import Climate
from geosolar.studies.plant.energy import Errors
from geosolar.studies.plant.land import Land
from geosolar.studies.plant.setting import Setting, Study, cost_of, hourly_table, link_at
from geosolar.studies.site.sites import Sites

SMALLEST_MW = 0.0005  # one module
TILTS = (10, 15, 20, 25, 30, 35, 40)
GCRS = {"fixed": (0.2, 0.3, 0.4, 0.5, 0.6), "tracker": (0.2, 0.26, 0.33, 0.4, 0.5)}
GCRS["roof"] = GCRS["fixed"]
DC_ACS = (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6)
_IN_FLAT_LOSS = "row_shade soiling dc_wiring inverter ac_wiring other availability".split()  # of `site`


@dataclass(frozen=True)
class SolarBrief:
    """What the user asks of a solar plant. The design's plane and export limit are settled on the site."""

    design: PvDesign
    prices: Prices
    export_mw: float
    flat_loss: bool  # whether `--losses` stands for the losses that it covers in `site`


def _capacity(setting: Setting, design: PvDesign) -> float:
    """The MW as stated or as screened, or else those that the land holds."""
    if not (land := setting.land) or not setting.parcel:
        return setting.capacity_mw or setting.scenario.solar.capacity_mw
    most, km2 = land.usable.area / 1e6 * design.mw_per_km2, land.usable.area / 1e6
    if most < SMALLEST_MW:
        raise OptionError(f"The parcel is too small: its usable {1e6 * km2:,.1f} m² hold not one module.")
    if (wanted := setting.capacity_mw) and wanted > most:
        step = 10.0 ** (math.floor(math.log10(most)) - 2)
        raise OptionError(
            f"The parcel is too small for {wanted:g} MW, which need {wanted / design.mw_per_km2:.3g} km². "
            f"Its usable {km2:.3g} km² hold {most // step * step:g} MW. Leave out --capacity-mw to fill it, "
            "or raise --gcr."
        )
    return wanted or min(setting.parcel.screened_mw or most, most)


@dataclass(frozen=True, eq=False)
class _Trials:
    """The yield and the cost of any design on this land and in these hours."""

    hours: Daylight
    weights: Array  # of the lit hours
    brief: SolarBrief
    plant: SolarPlant
    priced: PvDesign  # the design that the plant's capital pays for
    usable_km2: float
    fills: bool  # whether the capacity follows from the land
    slope: float
    link: Link

    def plant_for(self, design: PvDesign) -> SolarPlant:
        prices, costs = self.brief.prices, self.plant.costs
        capital = max(costs.capital_usd_kw + round(prices.of(design) - prices.of(self.priced), 1), 10.0)
        megawatts = self.usable_km2 * design.mw_per_km2 if self.fills else self.plant.capacity_mw
        return replace(self.plant, capacity_mw=megawatts, costs=replace(costs, capital_usd_kw=capital))

    def rows(self, design: PvDesign, ratios: list[float]) -> Iterator[dict[str, Any]]:
        """A row of the table of designs for each DC/AC ratio; none if the rows would not fit the land."""
        megawatts = self.plant_for(design).capacity_mw
        if megawatts / design.mw_per_km2 > self.usable_km2 * (1 + 1e-9) or (
            self.fills and megawatts < SMALLEST_MW
        ):
            return
        dc = pv_chain.module_stages(design, self.hours)["dc_wiring"]
        for ratio in ratios:
            tried = replace(design, dc_ac=ratio, export_limit=self.brief.export_mw / megawatts)
            plant, net = self.plant_for(tried), self.weights @ pv_chain.grid_stages(tried, dc)["availability"]
            yield {
                "mount": design.mount,
                "tilt": np.nan if design.tracks else design.tilt,
                "gcr": design.gcr,
                "dc_ac": ratio,
                "capacity_mw": megawatts,
                "area_km2": megawatts / design.mw_per_km2,
                "kwh_kw": net,
                "capital_usd_kw": plant.costs.capital_usd_kw,
                "lcoe_usd_mwh": cost_of(plant, float(net) * megawatts, self.slope, self.link),
            }

    def table(self, chosen: PvDesign) -> pd.DataFrame:
        """Every mount, tilt, spacing and DC/AC ratio that is tried, with the `chosen` design's among them."""
        designs = []
        for mount in ["roof"] if chosen.mount == "roof" else ["fixed", "tracker"]:
            own = mount == chosen.mount
            tilts = [chosen.tilt] if mount == "tracker" else sorted({*TILTS, chosen.tilt})
            gcrs = [ONE_PLANE] if chosen.gcr == ONE_PLANE else sorted({*GCRS[mount], *[chosen.gcr] * own})
            designs += [
                replace(chosen, mount=mount, tilt=x, gcr=y) for x, y in itertools.product(tilts, gcrs)
            ]
        ratios = sorted({*DC_ACS, chosen.dc_ac})
        return pd.DataFrame([row for design in designs for row in self.rows(design, ratios)])


def _cheapest(designs: pd.DataFrame, setting: Setting, azimuth: float) -> dict[str, Any]:
    best = designs.loc[designs["lcoe_usd_mwh"].idxmin()]
    flags = [f"--mount {best['mount']}"]
    if best["mount"] != "tracker":
        flags += [f"--tilt {best['tilt']:g}", *[f"--azimuth {azimuth:g}"] * (azimuth != 180)]
    flags += [f"--gcr {best['gcr']:g}", f"--dc-ac {best['dc_ac']:g}"]
    flags += setting.costs_flag("solar_capital_usd_kw", best["capital_usd_kw"])
    return {**best.to_dict(), "flags": " ".join(flags)}


def _with_flat_loss(design: PvDesign, loss: float, hours: Daylight, weights: Array) -> PvDesign:
    """The design whose rows' shade and one other loss make up `loss`, as `--losses` does in `site`."""
    bare = replace(
        design, soiling=(0.0,) * 365, dc_losses=0, inverter_efficiency=None, ac_losses=0, availability=1
    )
    left = pv_chain.module_stages(bare, hours)
    unshaded = float(weights @ left["row_shade"] / (weights @ left["horizon"]))
    return replace(bare, other_losses=max(1 - (1 - loss) / unshaded, 0))


def _steps(
    energies: dict[str, float], rear_gain: float, site_mwh: float, flat_loss: float
) -> dict[str, float]:
    """The factors by which the plant differs from that of `site`. What no loss explains is the weather's."""
    kept = {name: energies[name] / energies[before] for before, name in itertools.pairwise(energies)}
    steps = {
        "rear": 1 + rear_gain,
        "horizon": kept["horizon"],
        "flat_loss": math.prod(kept[name] for name in _IN_FLAT_LOSS) / (1 - flat_loss),
        "limits": kept["clipping"] * kept["export_limit"],
    }
    return {"solar_hours": energies["availability"] / site_mwh / math.prod(steps.values()), **steps}


def _errors(site: Sites) -> Errors:
    """The errors of `site`. It adds them up month by month, so those of the light are scaled to its total."""
    known = site.errors.query("quantity == 'pvout'").set_index("source")
    parts = known["long_term"].drop([*PV_ERRORS, "year_to_year", "total"])
    of_light = known["long_term"]["total"] ** 2 - math.hypot(*PV_ERRORS.values()) ** 2
    parts *= math.sqrt(max(of_light, 0)) / math.hypot(*parts)
    return Errors(parts.to_dict(), PV_ERRORS, known["one_year"]["year_to_year"])


def solar_study(setting: Setting, brief: SolarBrief) -> Study:
    design, megawatts = brief.design, _capacity(setting, brief.design)
    km2, on_roof = megawatts / design.mw_per_km2, design.mount == "roof"
    land = setting.land or Land.around(setting.frame, 1e6 * km2)
    field, place, scenario = land.part(1e6 * km2), land.centre, setting.sized(megawatts)
    setting.require("solar", place)
    site, link = setting.site(scenario, place), link_at(scenario, place)
    cells = scenario.atlas.cells(Ground.of_points(*np.array(place)))
    horizon = (
        Climate(scenario.atlas, cells, setting.source.draw).horizon(slice(1)) if setting.shaded else None
    )
    weather = setting.hours(scenario, place, pv_chain.NEEDS)
    year, hours = setting.year(weather), Daylight.of(weather, horizon)
    weights, plane = year.weights[hours.lit], fixed_planes(scenario, cells)
    tilt, azimuth = (round(float(np.ravel(angle)[0]), 1) for angle in (plane.tilt, plane.azimuth))
    design = replace(design, tilt=tilt, azimuth=azimuth, export_limit=brief.export_mw / megawatts)
    if brief.flat_loss:
        design = _with_flat_loss(design, scenario.solar.losses, hours, weights)

    stated = "solar_capital_usd_kw" in setting.stated
    plain = PvDesign("roof", gcr=USUAL_GCR["roof"]) if on_roof else PvDesign()
    usable = land.usable.area / 1e6 if land.given else math.inf
    fills = math.isclose(km2, usable) and not setting.capacity_mw
    slope = 0.0 if on_roof else setting.slope(land, field)
    priced = design if stated else plain
    trials = _Trials(hours, weights, brief, scenario.solar, priced, usable, fills, slope, link)
    stages, designs = pv_chain.stages(design, hours), trials.table(design)
    energies = {name: megawatts * float(weights @ power) for name, power in stages.items()}
    rear_gain = float(weights @ stages["gross"] / (weights @ pv_chain.on_front(design, hours))) - 1

    def all_hours(stage: str, factor: float = megawatts) -> Array:
        power = np.zeros(len(hours.lit))
        power[hours.lit] = factor * stages[stage]
        return power

    hourly = hourly_table(
        weather,
        gross_mw=all_hours("gross"),
        net_mw=all_hours("availability"),
        clipped_mw=all_hours("inverter") - all_hours("clipping"),
        gti=all_hours("row_shade", 1000).round(1),
        **{name: weather[name][:, 0].astype(float).round(1) for name in ("ghi", "dni")},
        temperature_c=weather["temperature"][:, 0].astype(float).round(1),
    )
    notes = [*land.notes, *setting.broken_rules(land)]
    if on_roof and not (setting.capacity_mw or setting.parcel):
        message = (
            "No size was given, so this is the default of {mw:g} MW, which needs {area:,.0f} m² of roof. "
            "Give --capacity-mw, such as 0.005 for 5 kW, or the roof's outline as --parcel."
        )
        notes.append(Text(message, mw=megawatts, area=round(1e6 * km2, -3)))
    facts = {"mount": design.mount, "tilt": None if design.tracks else tilt}
    facts |= {"azimuth": None if design.tracks else azimuth, "gcr": design.gcr, "dc_ac": design.dc_ac}
    facts |= {
        "ac_mw": megawatts / design.dc_ac,
        "bifacial": design.bifacial,
        "bifacial_gain": 100 * rear_gain,
    }
    site_mwh = 1000 * megawatts * float(net_energy(scenario.solar, site.summary["pvout_p50"].item()))
    return Study(
        setting=setting,
        scenario=scenario,
        plant=trials.plant_for(design),
        land=land,
        layout=gpd.GeoDataFrame(
            [{"capacity_mw": megawatts, **facts}], geometry=[land.frame.degrees(field)], crs=WGS84
        ),
        area_km2=km2,
        slope=slope,
        link=link,
        year=year,
        hourly=hourly,
        energies=energies,
        errors=setting.errors(_errors(site), place),
        design=facts | {"prices": vars(brief.prices)},
        designs=designs,
        cheapest=_cheapest(designs, setting, azimuth),
        site=site,
        site_mwh=site_mwh,
        site_usd_mwh=site.summary["lcoe_solar_p50"].item(),
        steps=_steps(energies, rear_gain, site_mwh, scenario.solar.losses),
        weather_notes=setting.weather_notes(place),
        notes=notes,
    )
