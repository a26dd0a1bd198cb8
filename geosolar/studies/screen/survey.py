"""One pass over a screening's tiles: what is open, what its energy costs, and how suitable each cell is."""

from typing import IO

import numpy as np

from geosolar.core.arrays import Array, Values
from geosolar.land import towns
from geosolar.land.areas import Areas
from geosolar.land.grid import Grid, Places
from geosolar.land.shares import Cover
from geosolar.maps.job import Job
from geosolar.maps.store import TileStore
from geosolar.plant.connection import Link
from geosolar.studies.screen.economics import Prospects, Supply
from geosolar.studies.screen.exclusions import Layers, MappedAreas
from geosolar.studies.screen.open_land import OpenLand
from geosolar.studies.screen.parcels import Parcel
from geosolar.studies.screen.potential import Potential
from geosolar.studies.screen.rules import Rules
from geosolar.studies.screen.season import LEVELS, Season

MIN_SCORE = 0.001  # 0 is kept for land that is ruled out
_WHOLE = 1 - 1e-6  # of a cell


class Survey:
    """The sums over a screening's tiles, whose values wait in `file`."""

    def __init__(
        self, job: Job, rules: Rules, mapped: MappedAreas, areas: list[Areas], file: IO[bytes]
    ) -> None:
        self.job, self.rules, self.plant = job, rules, job.scenario.plant(rules.technology)
        self.land, self.supply = OpenLand(job.region, job.grid, rules, mapped), Supply()
        self.potentials, self.season = [Potential(each) for each in areas], Season.of(job.view.periods)
        self._store, self._span = TileStore(file, job.grid), (np.inf, -np.inf)
        self._region, self._edges = Cover(np.array([job.region.shape])), dict[Grid, Array]()

    def add(self, tile: Grid, values: Array) -> None:
        if np.isnan(values[0]).all():
            return
        rules, networks, by_cost = self.rules, self.job.scenario.networks, self.rules.by == "cost"
        layers, share = self.season.named(values), self._region.summed(tile)
        self._edges[tile] = np.flatnonzero((share < _WHOLE) & np.isfinite(values[0]))
        area = share * tile.cell_area
        rule, merit = self.land.rule_in(tile, layers, area), np.full((1, *tile.shape), np.nan, np.float32)
        is_open = rule == 0
        if is_open.any():
            cells = {name: layer[is_open] for name, layer in layers.items()}
            town_km = np.nan if networks.grid and by_cost else towns.distance().over(tile)[is_open]
            whole = networks.link(Places(tile.lat, tile.lon, tile))
            link = Link(*(np.broadcast_to(part, tile.shape)[is_open] for part in vars(whole).values()))
            yearly, in_season = prospects(cells, link.or_to(town_km))
            if self.plant.buildable:
                costs = {level: yearly.cost(self.plant, level) for level in LEVELS}
                self.supply.add(costs, area[is_open] * rules.mw_per_km2 / 1000)
            for potential in self.potentials:
                potential.add(tile, is_open, layers["p50"], layers["season p50"])
            if by_cost:
                merit[0, is_open] = in_season.merit(self.plant, rules.estimate)
            else:
                merit[0, is_open] = self._weighted(cells, town_km)
            ranged = merit[0, is_open] if by_cost else in_season.outputs[rules.estimate]
            self._span = min(self._span[0], float(ranged.min())), max(self._span[1], float(ranged.max()))
        self._store.put(tile, np.concatenate([values, merit, rule[None]]))

    def _weighted(self, cells: Layers, town_km: Values) -> Array:
        """The score's terms other than the resource, whose range is not known yet."""
        rules = self.rules
        criteria = [
            (rules.slope, 1 - cells["slope"] / (rules.max_slope or 10)),
            (rules.town, 1 - town_km / rules.reach_km),
            *((own.layer.weight, own.merit(cells[own.key])) for own in self.land.measured),
        ]
        return np.sum([weight * np.clip(merit, 0, 1) for weight, merit in criteria], axis=0)

    def cheapness(self, merit: Array) -> Array:
        """A merit scaled from the dearest open land's to the cheapest's."""
        low, high = self._span
        return np.clip(1 - (high - merit) / max(high - low, 1e-12), MIN_SCORE, 1)

    def suitability(self, scores: Array, for_parcels: bool) -> None:
        """Fill in each cell's score: 0 where ruled out, up to 1, and NaN outside the region.

        No parcel may cross the region's edge, so `for_parcels` rules out the cells that it cuts.
        """
        rules, (low, high) = self.rules, self._span
        weights = rules.resource + rules.slope + rules.town + sum(layer.weight for layer in rules.layers)
        for tile in self._store.starts:
            values = self._store.get(tile, range(len(self.job.bands) + 1))
            if rules.by == "cost":
                score = self.cheapness(values[-1])
            else:
                output = self.season.named(values[:-1])[f"season {rules.estimate}"]
                resource = np.clip((output - low) / max(high - low, 1e-6), 0, 1)
                score = np.maximum((rules.resource * resource + values[-1]) / weights, MIN_SCORE)
            score = np.nan_to_num(score) + 0 * values[0]
            score.flat[self._edges[tile] if for_parcels else []] = 0
            scores[self.job.grid.window(tile)] = score

    def upside(self, gains: Array) -> None:
        """Fill in how far each open cell's P10 lies above its P50, and 0 where no parcel may lie."""
        for tile in self._store.starts:
            *values, _, rule = self._store.get(tile, range(len(self.job.bands) + 2))
            layers = self.season.named(np.stack(values))
            gain = np.where(rule == 0, layers["p10"] - layers["p50"], 0)
            gain.flat[self._edges[tile]] = 0
            gains[self.job.grid.window(tile)] = gain

    def rules_on(self, shown: Grid) -> Array:
        """The number of the rule that removed the centre of each cell of `shown`; 0 where none did."""
        numbers, band = np.zeros(shown.shape, dtype=np.uint8), len(self.job.bands) + 1
        for tile in self._store.starts:
            west, _, _, north = tile.bounds
            rows, columns = (
                np.floor(degrees.ravel() / tile.resolution + 1e-6).astype(int)
                for degrees in (north - shown.lat, shown.lon - west)
            )
            down, across = (rows >= 0) & (rows < tile.height), (columns >= 0) & (columns < tile.width)
            rule = np.nan_to_num(self._store.get(tile, range(band, band + 1))[0])
            numbers[np.ix_(down, across)] = rule[np.ix_(rows[down], columns[across])]
        return numbers

    def means(self, chosen: list[Parcel]) -> Layers:
        """The mean of each layer over each parcel."""
        bands = range(len(self.job.bands))
        return self.season.named(np.array([x.mean(self._store.window(*x.window, bands)) for x in chosen]).T)


def prospects(layers: Layers, link: Link) -> tuple[Prospects, Prospects]:
    """Some places as they yield over the year, and as they would if all of it were like the season."""
    yearly, in_season = ({level: layers[when + level] for level in LEVELS} for when in ("", "season "))
    return Prospects(yearly, layers["slope"], link), Prospects(in_season, layers["slope"], link)
