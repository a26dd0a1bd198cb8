"""The land that stays open as the rules are applied tile by tile, and the area that each rule removes."""

from functools import partial

import numpy as np
import pandas as pd

from geosolar.core.arrays import Array
from geosolar.core.errors import OptionError
from geosolar.core.i18n import Text
from geosolar.land.grid import Grid
from geosolar.land.region import Region
from geosolar.resource.wind_land import LIKELY_GAP
from geosolar.studies.screen import exclusions, proximity
from geosolar.studies.screen.criteria import Nearness, Reading
from geosolar.studies.screen.exclusions import Exclusion, Layers, MappedAreas
from geosolar.studies.screen.rules import Rules

_TOO_POOR = {
    "solar": lambda limit: Text("Net PV output under {limit:g} kWh/kWp/day", limit=limit),
    "wind": lambda limit: Text("Gross capacity factor under {limit:g}", limit=limit),
}
_CUT = Text("Cells cut by an exclusion")


def _too_poor(limit: float, _: Grid, layers: Layers) -> Array:
    """The cells whose output is under the limit. In a likely gap it is not poor, but unknown."""
    return (layers["p50"] < limit) & np.less_equal(layers.get("gap", 0), LIKELY_GAP)


class OpenLand:
    def __init__(self, region: Region, grid: Grid, rules: Rules, areas: MappedAreas) -> None:
        self.measured = [
            Nearness(layer, grid) if layer.use == "near" else Reading(layer, region)
            for layer in rules.layers
            if layer.use != "exclude"
        ]
        ruled_out = [*exclusions.of_the_land(rules, grid), *exclusions.of_mapped_areas(rules, grid, areas)]
        if (limit := rules.min_resource) is not None:
            name = _TOO_POOR[rules.technology](limit)
            ruled_out.append(Exclusion.of_cells(name, partial(_too_poor, limit)))
        for layer in (layer for layer in rules.layers if layer.use == "exclude"):
            name = exclusions.with_buffer(Text("{name}", name=layer.name), layer.buffer_km)
            grown = proximity.buffered(exclusions.user_shapes(layer, grid), layer.buffer_km, grid.bounds)
            ruled_out.append(Exclusion.of_shapes(name, grown))
        self._exclusions = ruled_out + [rule for own in self.measured for rule in own.exclusions()]
        # The km² covered, removed and left: at first, and then by each rule.
        self._areas = np.zeros((len(self._exclusions) + 2, 3))

    def rule_in(self, tile: Grid, layers: Layers, km2: Array) -> Array:
        """The number of the first rule that removes each cell of a tile: 0 if it is open, NaN if outside.

        Each cell has `km2` in the region. `layers` holds the output as `p50`, `elevation` and `slope`, and
        gains the user's measured layers.
        """
        left = region = np.isfinite(layers["p50"]) & (km2 > 0)
        layers |= {own.key: own.over(tile, region) for own in self.measured}
        cut, numbers = np.zeros_like(region), np.where(region, np.float32(0), np.float32(np.nan))
        self._areas[0, 2] += km2.sum(where=region)
        for number, exclusion in enumerate([*self._exclusions, None], 1):
            cells, touched = exclusion.find(tile, layers) if exclusion else (cut & left, cut)
            lost, left, cut = cells & left, left & ~cells, cut | touched
            numbers[lost] = number
            self._areas[number] += [km2.sum(where=part) for part in (cells & region, lost, left)]
        return numbers

    def account(self) -> pd.DataFrame:
        """The area that each rule removed in all tiles so far. It is an error if no land is left."""
        table = pd.DataFrame(self._areas, columns=["covers_km2", "removed_km2", "left_km2"])
        table.iloc[0, :2] = np.nan
        table.insert(0, "rule", [Text("Whole region"), *(rule.name for rule in self._exclusions), _CUT])
        if not self._areas[-1, 2]:
            lost = table[table["removed_km2"] > 0].itertuples()
            account = "; ".join(f"{row.rule}: {row.removed_km2:,.0f} km²" for row in lost)
            remedy = "Loosen one, or widen --region."
            raise OptionError(f"The rules leave no land. They removed: {account}. {remedy}")
        return table
