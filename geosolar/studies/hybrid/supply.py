"""What a MW of PV and of wind gives in each hour at some places, and what it costs there."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from geosolar.core.arrays import Array
from geosolar.core.i18n import Text
from geosolar.maps.firm import NAMES, Offer, mean_of, to_means
from geosolar.maps.hours import weather_needs
from geosolar.maps.scenario import Scenario
from geosolar.plant.yield_errors import P90
from geosolar.reading.labels import listed
from geosolar.resource.caveats import in_gaps
from geosolar.resource.cells import Ground
from geosolar.resource.weather_model import Draw
from geosolar.resource.wind_land import LIKELY_GAP
from geosolar.studies.site.hours import HourSource, SiteHours, columns_for


@dataclass(frozen=True, eq=False)
class Supply:
    """Outputs are technologies × hours × places. Synthetic ones have the yearly means of `site` at P50."""

    scenario: Scenario
    points: pd.DataFrame  # with `site`, `lat` and `lon`
    source: HourSource

    @cached_property
    def _offer(self) -> Offer:
        ground = Ground.of_points(self.points["lat"].to_numpy(), self.points["lon"].to_numpy())
        return Offer(self.scenario, self.scenario.atlas.cells(ground))

    def _weather_of(self, source: HourSource) -> xr.Dataset:
        hours = SiteHours(self.scenario, self.points, [self.scenario.wind.hub_height], source)
        return hours.dataset(weather_needs(self.scenario, NAMES))

    @cached_property
    def _weather(self) -> xr.Dataset:
        return self._weather_of(self.source)

    def _to_means(self, deviations: float) -> Array:
        """The factors that give the usual year the means of `site`. A year that varies gets the same."""
        usual = HourSource(replace(self.source.draw, vary=False))
        weather = self._weather if usual == self.source else self._weather_of(usual)
        offer = self._offer
        return to_means(offer.outputs(weather, offer.wind_factor(deviations)), offer.means(deviations))

    @cached_property
    def _to_p50(self) -> Array:
        return self._to_means(0)

    def _synthetic(self, weather: xr.Dataset) -> Array:
        return self._offer.outputs(weather, self._offer.wind_factor()) * self._to_p50

    @cached_property
    def _maps_wind(self) -> Array:
        """The places whose wind is the map's: all but those where the user's hours are taken as they are."""
        if not self.source.own or self.source.scale:
            return np.ones(len(self.points), bool)
        return np.array([not columns_for("wind", own) for own in self.source.chosen(self.points)])

    def _own(self, deviations: float = 0) -> Array:
        """The outputs in the user's hours. The map's wind in them is the expected, and P50 is the median."""
        factor, median = self._offer.wind_factor(deviations), self._offer.wind_factor()
        return self._offer.outputs(self._weather, np.where(self._maps_wind, factor, factor / median))

    @property
    def time(self) -> pd.DatetimeIndex:
        return self._weather.indexes["time"]

    @property
    def synthetic(self) -> bool:
        return all(own.synthetic for own in self.source.own)

    @property
    def notes(self) -> list[Text]:
        """The warnings about the user's hours."""
        said = [*self.part_year, *(note for own in self.source.own for note in own.notes)]
        return list({str(note): note for note in said}.values())

    @property
    def gaps(self) -> list[Text]:
        """A warning for the places in a likely gap, unless the user's hours set their wind."""
        likely = (self._offer.gap > LIKELY_GAP) & (self.synthetic | self._maps_wind)
        names = listed(self.points["site"][likely]) if len(likely) > 1 else None
        return [in_gaps(names)] if likely.any() else []

    @property
    def part_year(self) -> list[Text]:
        """A warning if the hours are no whole years."""
        if abs((years := len(self.time) / 8766) - max(round(years), 1)) <= 0.03:
            return []
        message = (
            "{source} runs for {days:,.0f} days, and not for whole years. The design and its cost hold only "
            "if every year were like those days."
        )
        return [Text(message, source=self.source.own[0].source, days=len(self.time) / 24)]

    @cached_property
    def outputs(self) -> Array:
        return self._own() if self.source.own else self._synthetic(self._weather)

    @property
    def at_p90(self) -> Array:
        """The outputs with the wind at its P90. The user's own is lowered by as much as the map's."""
        if self.source.own:
            return self._own(P90)
        return self._offer.outputs(self._weather, self._offer.wind_factor(P90)) * self._to_means(P90)

    def other_year(self, seed: int) -> Array:
        """The outputs in a synthetic year whose months depart from the long-term means."""
        return self._synthetic(self._weather_of(HourSource(Draw(seed, vary=True))))

    @cached_property
    def prices(self) -> Array:
        """The yearly USD of a kW of PV and of wind, and of a kWh and a kW of battery, at each place."""
        return self._offer.prices(mean_of(self.outputs) if self.source.own else self._offer.means())
