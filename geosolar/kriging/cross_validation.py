"""How well a fitted model describes its stations."""

import numpy as np

from geosolar.arrays import Array
from geosolar.kriging.predictor import Kriging


def leave_one_out(model: Kriging) -> tuple[Array, Array]:
    """Each station's estimate from all the others, and its variance: fields × stations.

    The drift coefficients are refitted without the station; the covariance is not.
    """
    estimate, variance = np.full((2, *model.values.shape), np.nan)
    for group in model.groups:
        pick = np.ix_(group.fields, group.stations)
        error, variance[pick] = group.system.leave_one_out()
        estimate[pick] = model.values[pick] + error
    return estimate, variance


def variogram(model: Kriging, fields: Array, bins: int = 12) -> tuple[Array, Array]:
    """Mean distance, and semivariance of the drift's residuals as a share of the sill, by distance class."""
    distances, halves = [], []
    for group in model.groups:
        first, second = np.triu_indices(len(group.stations), 1)
        for local in np.flatnonzero(np.isin(group.fields, fields)):
            field = group.fields[local]
            own = [] if model.particular is None else [model.particular[field]]
            design = np.vstack([model.common, *own])[:, group.stations].T
            observed = model.values[field, group.stations]
            residual = observed - design @ np.linalg.lstsq(design, observed)[0]
            distances.append(model.distances[group.stations[first], group.stations[second]])
            sill = max(group.system.sills[local], 1e-18)
            halves.append((residual[first] - residual[second]) ** 2 / (2 * sill))
    distance, half = np.concatenate(distances), np.concatenate(halves)
    # Classes narrow toward zero, where the shape matters; the farthest pairs are too few to tell.
    index = (np.sqrt(distance / np.quantile(distance, 0.8)) * bins).astype(int)
    classes = [index == i for i in range(bins + 1) if (index == i).any()]
    return np.array([distance[c].mean() for c in classes]), np.array([half[c].mean() for c in classes])
