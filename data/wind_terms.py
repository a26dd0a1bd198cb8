"""The terms of the wind model: ln of the yearly mean speed at 100 m is a weighted sum of them.

None is a function of position. `data/wind_model.py` fits the weights, and the manual explains the model.
"""

from collections.abc import Mapping

import numpy as np
import relief
from flows import SUMMER, Flows
from relief import Terrain

from geosolar.core.arrays import Floats
from geosolar.physics.terrain.smoothing import smooth

SCALE_KM = 12.0  # parts the region from the detail: the smoothing that matches an atlas of 0.25° cells
Terms = dict[str, Floats]


def detail_terms(land: Terrain) -> Terms:
    """The terms, on pixels, for what differs within some 25 km. Each has its regional mean taken out."""
    any_wind = np.sqrt((land.speed_ups["north"] ** 2 + land.speed_ups["west"] ** 2) / 2)
    terms = {
        "exposure 1.5 km": relief.exposure(land.heights, 1.5, 400, land.spacing),
        "exposure 11 km": relief.exposure(land.heights, 11, 400, land.spacing),
        "speed-up": land.refined(np.log(any_wind + 0.3)),
    }
    return {name: term - smooth(term, SCALE_KM, land.spacing) for name, term in terms.items()}


def flow_detail_terms(flows: Flows, gap: Floats) -> Terms:
    """The further terms of the detail, on pixels, that need the climate as well as the terrain."""
    terms, land = {"thermal flux": np.log(flows.yearly_flux + 0.5), "gap": gap}, flows.land
    return {name: land.refined(term - land.smooth(term, SCALE_KM)) for name, term in terms.items()}


def regional_terms(land: Terrain, cover: Mapping[str, Floats], rain: Floats, flows: Flows) -> Terms:
    """The terms, on blocks, whose weighted sum is ln of the regional speed.

    `cover` holds the shares of forest, crops, barren land and water; `rain` is monthly mm.
    """
    z, spacing = land.mean, land.block_spacing
    dry = 1 / (1 + (rain.sum(axis=0) / 400) ** 3)  # rain marks the windward side, where the air rises
    slope = np.hypot(*(np.gradient(land.smooth(z, 20), axis=axis) / spacing[axis] for axis in (0, 1)))
    of_terrain = {
        "elevation squared": (z / 1000) ** 2,
        **{f"exposure {km} km": relief.exposure(z, km, 600, spacing) for km in (40, 120)},
        "layer depth": np.log(land.layer.depth),
        **{
            f"speed-up from the {name}": np.log(land.speed_ups[name] + 0.3)
            for name in ("north-west", "west", "south-west")
        },
    }
    observed = flows.observed.speed / np.median(flows.observed.speed)
    of_flow = {
        "thermal flux": np.log(flows.yearly_flux + 0.5),
        "thermal blocking": np.mean([month.blocking for month in flows.months], axis=0) * dry,
        "summer speed": np.log(observed + 0.5),
        "summer blocking": flows.observed.blocking * dry,
        # A jet outlasts the gap that made it.
        "low thermal jet": flows.low_thermal.upwind(flows.low_thermal.flux, 80) * dry,
        "low northerly jet": flows.low_northerly.upwind(flows.low_northerly.flux, 80) * dry,
        **{name: cover[name] for name in ("forest", "crops", "barren")},
    }
    return {
        "ruggedness": np.log(land.smooth(land.ruggedness, 25) + 5),
        "regional slope": np.log(slope + 2),
        "water 50 km": land.smooth(cover["water"], 50),
        "rain in summer": np.log(rain[SUMMER].sum(axis=0) + 5),
        **{name: land.smooth(term, SCALE_KM) for name, term in of_terrain.items()},
        **{name: land.smooth(term, SCALE_KM / 2) for name, term in of_flow.items()},
    }


def error_terms(land: Terrain) -> Terms:
    """The terms, on blocks, whose weighted sum is ln of the regional standard error."""
    return {"ruggedness": np.log(land.smooth(land.ruggedness, SCALE_KM) + 5)}


def detail_error_terms(land: Terrain) -> Terms:
    """The terms, on blocks, whose weighted sum is ln of the detail's standard error."""
    return {"ruggedness": np.log(land.smooth(land.ruggedness, SCALE_KM / 2) + 5)}
