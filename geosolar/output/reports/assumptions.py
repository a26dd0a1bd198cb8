"""A plant's assumptions: all that a reader needs to work its cost out again."""

import numpy as np
import pandas as pd

from geosolar.core.arrays import Floats, Values
from geosolar.core.i18n import Text
from geosolar.output.reports.document import Document
from geosolar.plant.connection import (
    MAX_MEDIUM_KV,
    MAX_MEDIUM_MW,
    MIN_CONNECTED_MW,
    Link,
    connection_usd_kw,
    own_voltage,
)
from geosolar.plant.costs import lcoe
from geosolar.plant.energy import net_energy
from geosolar.plant.specs import Plant, SolarPlant, WindPlant

_FORMULA = Text(
    "The cost at P50 is the capital, the connection and the discounted yearly O&M, over the discounted "
    "energy, plus the O&M of each MWh. Each year counts at its end. The energy shown is the first year's, "
    "with the losses already taken off. There are no taxes."
)


def machines(plant: Plant, per_kwp: bool = True) -> Text:
    """The plant's equipment and losses; and, beside figures `per_kwp`, their unit."""
    if isinstance(plant, WindPlant):
        return Text(
            "Turbine: {name}, with a rotor of {rotor:.0f} m on a hub at {hub:g} m. Losses from gross to net: "
            "{losses:.1%}.",
            name=plant.turbine.name,
            rotor=plant.turbine.rotor,
            hub=plant.hub_height,
            losses=plant.losses,
        )
    assert isinstance(plant, SolarPlant)
    tilt = Text(plant.tilt) if isinstance(plant.tilt, str) else f"{plant.tilt:g}°"
    fixed = Text("fixed, tilt {tilt}, azimuth {azimuth:g}°", tilt=tilt, azimuth=plant.azimuth)
    mount = Text("on a single-axis tracker") if plant.tracks else fixed
    return Text(
        "Modules: {module}, {mount}. Losses from gross DC to net AC: {losses:.1%}.{unit}",
        unit=Text(" Output is in kWh a day for each kWp of DC.") if per_kwp else "",
        module=Text("modern silicon") if plant.module == "modern" else plant.module,
        mount=Text("lying on the ground") if plant.tilt == "terrain" else mount,
        losses=plant.losses,
    )


def _percent(share: float) -> str:
    """A share with every digit that the user gave it."""
    return f"{100 * share:g}%"


def money(plant: Plant) -> Text:
    costs = plant.costs
    rates = "slope_premium", "fixed_om", "degradation", "discount_rate"
    return Text(
        "Capital {capital_usd_kw:,g} USD/kW, and {slope_premium} more for each degree of slope. O&M a year: "
        "{fixed_om} of the capital before slope, and {variable_om_usd_mwh:g} USD/MWh. Output falls by "
        "{degradation} a year. Discount rate {discount_rate} over {life_years:g} years.",
        **vars(costs) | {name: _percent(getattr(costs, name)) for name in rates},
    )


def connection(plant: Plant) -> list[Text]:
    if plant.capacity_mw < MIN_CONNECTED_MW:
        return [Text("A plant under 1 MW pays for no line, substation or road.")]
    costs, megawatts = plant.costs, plant.capacity_mw
    rates = Text(
        "The plant suits {kv:g} kV or more. Spur {spur_usd_mw_km:,.0f} USD/MW/km; substation "
        "{substation_usd_mw:,.0f} USD/MW; road {road_usd_km:,.0f} USD/km, one for every 50 MW.",
        kv=own_voltage(megawatts),
        **vars(costs),
    )
    if megawatts >= max(costs.min_spur_mw, MAX_MEDIUM_MW):
        return [rates]
    smallest = Text(
        "At {medium_kv:g} kV or less, a spur is priced for {medium:.1f} MW at least. Above that, it is "
        "priced for {high:g} MW at least, and its substation for {substation:.1f} MW. A smaller plant pays "
        "for a whole road.",
        medium_kv=MAX_MEDIUM_KV,
        medium=min(costs.min_spur_mw, MAX_MEDIUM_MW),
        high=costs.min_spur_mw,
        substation=MAX_MEDIUM_MW,
    )
    return [rates, smallest]


def workings(plant: Plant, output: Floats, slope: Values, link: Link) -> dict[str, Values]:
    """The columns from which each place's cost follows, with that cost first."""
    columns = {"cost": lcoe(plant, output, slope, link), "kwh_per_kw": 1000 * net_energy(plant, output)}
    columns |= {"slope_deg": np.asarray(slope), "connection_usd_kw": np.add(*connection_usd_kw(plant, link))}
    if plant.capacity_mw < MIN_CONNECTED_MW:
        return dict(columns)
    road_km = np.where(np.isnan(link.road_km), link.grid_km, link.road_km)
    return {**columns, "spur_km": link.grid_km, "road_km": road_km}


def add_workings(document: Document, table: pd.DataFrame) -> None:
    """Add a table of `workings`, with the digits that it takes to work a cost out again."""
    own = {"cost": (Text("USD/MWh"), ",.1f"), "slope_deg": (Text("Slope °"), ".2f")}
    document.table(table.dropna(axis=1, how="all"), own)
    document.text(_FORMULA)
