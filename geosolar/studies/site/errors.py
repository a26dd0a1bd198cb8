"""The standard errors that go into a site's long-term P90, and into that of a single year."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from geosolar.core.arrays import Array
from geosolar.core.periods import GREGORIAN, YEAR
from geosolar.maps.scenario import Scenario
from geosolar.maps.yields import Yields
from geosolar.plant.yield_errors import P90, PV_ERRORS, SUNSHINE_VARIATION, WIND_VARIATION
from geosolar.resource.cells import Cells
from geosolar.resource.sun import GHI, PYRANOMETERS, Sun


def _in_ghi(sun: Sun) -> Array:
    errors = map(np.sqrt, sun.clearness_variances.values())
    parts = sun.clearness, *errors, sun.coefficients[1] * SUNSHINE_VARIATION
    return np.stack(np.broadcast_arrays(*parts)) * sun.h0


def measured(scenario: Scenario, cells: Cells, heights: tuple[float, ...]) -> dict[str, Array]:
    """The parts of GHI's relative error, and each height's capacity factor at one year's P90."""
    ghi, *errors = Yields(scenario, cells).over_year(lambda month: _in_ghi(month.sun))
    sources = Yields(scenario, cells, GREGORIAN[0]).sun.clearness_variances
    parts = dict(zip((*sources, "year_to_year"), errors / ghi, strict=True))
    for height in heights:
        year = Yields(scenario, cells, YEAR, height)
        parts[f"{height:g}m"] = year.capacity_factor(P90 * np.hypot(1, WIND_VARIATION / year.wind.error))
    return {name: values.ravel() for name, values in parts.items()}


def rows(totals: dict[str, Array], parts: dict[str, Array]) -> Iterator[dict[str, Any]]:
    """The table of errors, from each quantity's relative standard error in the long term."""
    of_ghi = {
        name: parts[name] for name in ("sunshine_map", "angstrom_line", GHI, PYRANOMETERS) if name in parts
    }
    of_sun: dict[str, dict[str, Any]] = {"ghi": of_ghi, "pvout": of_ghi | PV_ERRORS}
    for quantity, whole in totals.items():
        sources = of_sun.get(quantity, {"wind_map": whole})
        for source, error in sources.items():
            yield {"quantity": quantity, "source": source, "long_term": error, "one_year": error}
        variation = WIND_VARIATION if "wind_map" in sources else parts["year_to_year"]
        yield {"quantity": quantity, "source": "year_to_year", "long_term": 0.0, "one_year": variation}
        one_year = np.hypot(whole, variation)
        yield {"quantity": quantity, "source": "total", "long_term": whole, "one_year": one_year}
