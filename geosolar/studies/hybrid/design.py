"""The result of `hybrid`: the cheapest design, its hours, and how it fares in other weather."""

import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geosolar.bundled import FOLDER
from geosolar.core.arrays import Array
from geosolar.core.errors import OptionError
from geosolar.core.i18n import Text
from geosolar.core.periods import MONTHS
from geosolar.core.presenting import track
from geosolar.plant.dispatch import Balance, Flows
from geosolar.plant.sizing import LARGEST, Limit, cheapest
from geosolar.reading.demand import HOUR, Demand, period_of
from geosolar.resource.hourly import TIME, ZONE
from geosolar.studies.hybrid.supply import Supply

SIZES = ("solar_mw", "wind_mw", "battery_mwh", "battery_mw")
PRICES = ("solar_kw", "wind_kw", "battery_kwh", "battery_kw")
COVERS = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
OTHER_YEARS = 10
Bounds = Mapping[str, tuple[float, float]]  # the least and the most of some `SIZES`


def _cases(*outputs: Array) -> Array:
    """Each technologies × hours × places as one case of plants × hours × cases."""
    return np.stack([each.swapaxes(1, 2).reshape(-1, each.shape[1]) for each in outputs], axis=2, dtype=float)


def wind_doubts(supply: Supply, bounds: Bounds) -> list[Text]:
    """The warning of a gap wind, unless wind is left out."""
    return supply.gaps if bounds.get("wind_mw", (0, 1))[1] else []


class Hybrid:
    """The result of `hybrid`. Several places feed one demand and one battery, with no losses between them."""

    def __init__(
        self,
        supply: Supply,
        demand: Array,
        cover: float | None,
        bounds: Bounds,
        calendar: str,
        lang: str = "en",
    ) -> None:
        """Without a `cover`, the least of the `bounds` are the design."""
        self._supply, self._demand, self._bounds, self._calendar = supply, demand, bounds, calendar
        self._mean, self._count = float(demand.mean()), len(supply.points)
        self._round_trip = supply.scenario.firm.battery.round_trip
        self._balance = Balance.of(_cases(supply.outputs), demand / self._mean, self._round_trip)
        self._prices = np.concatenate([supply.prices[:2].ravel(), supply.prices[2:, 0]])
        ends = [self._count, 2 * self._count, 2 * self._count + 1]  # PV and wind by place, then one battery
        self._groups = dict(zip(SIZES, np.split(np.arange(len(self._prices)), ends), strict=True))
        self._asked, self._lang = cover, lang
        self._sizes = self._cheapest(cover or 0.0)
        if np.isnan(self._sizes).any():
            raise OptionError(self._out_of_reach(cover or 0.0))
        if not self._flows.served.any():
            raise OptionError("This design serves nothing. Give it some --solar-mw or --wind-mw.")

    def _cheapest(self, cover: float) -> Array:
        """The sizes for each MW of mean demand."""
        limits = [
            Limit(
                self._groups[name].tolist(),
                least / self._mean,
                min(most / self._mean, max(LARGEST, least / self._mean)),
            )
            for name, (least, most) in self._bounds.items()
        ]
        return cheapest(self._balance, self._prices[None], cover, limits)[0]

    def _out_of_reach(self, cover: float) -> str:
        reached, missed = 0.0, cover
        while missed - reached > 2e-4:
            middle = (reached + missed) / 2
            reached, missed = (
                (reached, middle) if np.isnan(self._cheapest(middle)).any() else (middle, missed)
            )
        most = math.floor(1000 * reached) / 10
        remedy = f"Give --cover {most:g} or less, or allow" if most > 1 else "Allow"
        return (
            f"A cover of {100 * cover:g}% cannot be reached: within these sizes, at most {most:g}% of the "
            f"demand can be served. {remedy} more PV, wind or battery."
        )

    @cached_property
    def _flows(self) -> Flows:
        return Flows(*(part[:, 0] * self._mean for part in self._balance.flows(self._sizes[None])))

    def _totals(self, sizes: Array) -> dict[str, float]:
        return {name: float(sizes[group].sum() * self._mean) for name, group in self._groups.items()}

    def _cost(self, sizes: Array, cover: Any) -> Any:
        return self._prices @ sizes / (8.76 * cover)

    @cached_property
    def _generated(self) -> Array:
        """MW as technologies × hours × places."""
        return self._supply.outputs * (self._sizes[:-2].reshape(2, 1, -1) * self._mean)

    def _blend(self, values: Array, technology: int) -> Array:
        """The places' values of a technology along a last axis, weighted by what is built at each."""
        built = self._sizes[self._groups[SIZES[technology]]]
        return np.average(values, axis=-1, weights=built if built.any() else None)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The design and its cost. `cover` is in percent; `round_trip` and the shares are fractions."""
        flows, totals = self._flows, self._totals(self._sizes)
        cover, generated = flows.served.mean() / self._mean, self._generated.sum(axis=2).mean(axis=1)
        prices = [self._blend(self._supply.prices[index], index) for index in (0, 1)] + [*self._prices[-2:]]
        notes = [*self._supply.notes, *wind_doubts(self._supply, self._bounds)]
        return {
            **totals,
            "cover": round(100 * float(cover), 6),
            "firm_usd_mwh": float(self._cost(self._sizes, cover)),
            "round_trip": self._round_trip,
            "annual_usd": dict(zip(PRICES, map(float, prices), strict=True)),
            "total_usd_year": float(1000 * self._mean * self._prices @ self._sizes),
            "demand_mw": self._mean,
            "peak_demand_mw": float(self._demand.max()),
            "served_mwh": float(8760 * flows.served.mean()),
            "curtailed_mwh": float(8760 * flows.curtailed.mean()),
            "curtailed_share": float(flows.curtailed.mean() / generated.sum()),
            "wind_share": float(generated[1] / generated.sum()),
            "battery_hours": totals["battery_mwh"] / self._mean,
            "hours_short": float(8760 * np.mean(flows.served < self._demand - 1e-6 * self._mean)),
            "basis": self._supply.scenario.networks.cost_basis(),
            "weather": "synthetic" if self._supply.synthetic else "file",
            "sites": self.sites.to_dict("records"),
            "warnings": [note.say(self._lang) for note in notes],
        }

    @cached_property
    def sites(self) -> pd.DataFrame:
        """What is built at each place, with the mean net output and the yearly cost of a kW there."""
        table, supply = self._supply.points.copy(), self._supply
        table[["solar_mw", "wind_mw"]] = self._sizes[:-2].reshape(2, -1).T * self._mean
        table[["solar_cf", "wind_cf"]] = supply.outputs.mean(axis=1, dtype=float).T
        table[["solar_usd_kw_year", "wind_usd_kw_year"]] = supply.prices[:2].T
        return table

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """Each hour by its start. `stored_mwh` is that at its end. A portfolio has each place's output."""
        flows, outputs = self._flows, self._supply.outputs.astype(float)
        columns = {"time": self._supply.time.tz_localize(ZONE), "demand_mw": self._demand}
        columns |= {"solar_cf": self._blend(outputs[0], 0), "wind_cf": self._blend(outputs[1], 1)}
        columns |= {"served_mw": flows.served, "curtailed_mw": flows.curtailed, "stored_mwh": flows.stored}
        columns |= dict(zip(("solar_output_mw", "wind_output_mw"), self._generated.sum(axis=2), strict=True))
        columns |= {"charged_mw": flows.charged, "discharged_mw": flows.discharged}
        for index, site in enumerate(self._supply.points["site"] if self._count > 1 else ()):
            columns |= {f"solar_cf_{site}": outputs[0, :, index], f"wind_cf_{site}": outputs[1, :, index]}
        return pd.DataFrame(columns)

    @cached_property
    def monthly(self) -> pd.DataFrame:
        """The mean MW of each month, and its cover in percent."""
        names = ["demand_mw", "served_mw", "solar_output_mw", "wind_output_mw", "curtailed_mw"]
        means = self.hourly[names].groupby(period_of(self._calendar, self._supply.time)).mean()
        means.insert(0, "cover", 100 * means["served_mw"] / means["demand_mw"])
        means.insert(0, "period", [MONTHS[self._calendar][number - 1].key for number in means.index])
        return means.reset_index(drop=True)

    @cached_property
    def covers(self) -> pd.DataFrame:
        """The cheapest design for covers from 50 to 99%, within the same limits. NaN where out of reach."""
        rows, covers = [], sorted({*COVERS, round(self._asked or COVERS[0], 8)})
        for cover in track(covers, "Other covers", len(covers)):
            sizes = self._cheapest(cover)
            served = 1 - self._balance.unserved(np.nan_to_num(sizes[None]))[0]
            rows.append(
                {
                    "cover": round(100 * cover, 6),
                    "firm_usd_mwh": self._cost(sizes, served),
                    **self._totals(sizes),
                }
            )
        return pd.DataFrame(rows)

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """The design at the hour of the national grid's peak in each Jalali month, by Tavanir for 1404.

        The hours are not that year's weather, so the figures are means over all days of the month.
        """
        peaks, time, rows = pd.read_csv(FOLDER / "tavanir_peaks.csv", comment="#"), self._supply.time, []
        month, clock = period_of("jalali", time), (time - time.normalize()) / HOUR
        for peak in peaks.itertuples():
            hours = self.hourly[
                (month == peak.month_no) & ((pd.Timedelta(f"{peak.time}:00") / HOUR - clock) // 1 == 0)
            ]
            if len(hours):
                means = hours[
                    ["demand_mw", "served_mw", "solar_output_mw", "wind_output_mw", "discharged_mw"]
                ].mean()
                cover = 100 * means["served_mw"] / means["demand_mw"] if means["demand_mw"] else np.nan
                about = {"period": MONTHS["jalali"][peak.month_no - 1].key, "time": peak.time, "cover": cover}
                rows.append(
                    {
                        **about,
                        **means,
                        "least_served_mw": hours["served_mw"].min(),
                        "grid_peak_mw": peak.peak_mw,
                    }
                )
        return pd.DataFrame(rows)

    @cached_property
    def years(self) -> pd.DataFrame:
        """The same design with the wind at its P90, and in ten synthetic years that vary as real ones do."""
        supply, first = self._supply, self._supply.source.draw.seed + 1
        seeds = range(first, first + OTHER_YEARS)
        others = [supply.other_year(seed) for seed in track(seeds, "Other years", OTHER_YEARS)]
        unserved = []
        for outputs, demand in (([supply.at_p90], self._demand), (others, self._usual_demand)):
            balance = Balance.of(_cases(*outputs), demand / self._mean, self._round_trip)
            unserved += [
                *balance.unserved(np.tile(self._sizes, (len(outputs), 1))) * self._mean / demand.mean()
            ]
        cover = 1 - np.array(unserved)
        cases = ["wind_p90", *(f"seed_{seed}" for seed in seeds)]
        return pd.DataFrame(
            {"case": cases, "cover": 100 * cover, "firm_usd_mwh": self._cost(self._sizes, cover)}
        )

    @property
    def _usual_demand(self) -> Array:
        """The demand in the hours of a synthetic year."""
        if not self._supply.source.own:
            return self._demand
        with warnings.catch_warnings(action="ignore"):
            return Demand(pd.Series(self._demand, self._supply.time.floor("h"))).at(TIME)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}={self.summary[name]:.4g}" for name in (*SIZES, "cover", "firm_usd_mwh"))
        return f"Hybrid({sizes})"
