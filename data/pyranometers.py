"""The numbers with which a pyranometer corrects the map, which `rebuild.py` checks."""

import numpy as np
import pandas as pd

from geosolar.api.request import bundled_sun
from geosolar.core.periods import GREGORIAN
from geosolar.land import base
from geosolar.land.grid import Grid
from geosolar.physics.kriging.covariance import cartesian, chords
from geosolar.physics.kriging.cross_validation import leave_one_out
from geosolar.resource.sun import Sun


def error_range() -> float:
    """The km in which the correlation of the kriged sunshine's errors falls to 1/e, as a mean over Iran.

    It follows from the covariance that is fitted to the stations, without its nugget and the drift.
    """
    sunshine = bundled_sun().fields.sunshine
    covariance, stations = (
        sunshine.kriging.covariance,
        cartesian(*sunshine.stations[["lat", "lon"]].to_numpy().T),
    )
    grid = Grid.covering(base.iran().bounds, 0.3)
    cells = cartesian(grid.lat, grid.lon)[grid.mask(base.iran())]
    km, near = chords(cells, cells), covariance(chords(stations, cells))
    left = covariance(km.copy()) - near.T @ np.linalg.solve(
        covariance.among(chords(stations, stations)), near
    )
    correlation = left / np.sqrt(np.outer(left.diagonal(), left.diagonal()))
    classes = pd.DataFrame({"km": km[km < 200], "r": correlation[km < 200]})
    means = classes.groupby(classes["km"] // 20).mean()[::-1]
    return float(np.interp(1 / np.e, means["r"], means["km"]))


def season_error() -> float:
    """The error of a month's ln GHI once the year's is right, at the stations, each left out in turn.

    It is that of the kriged sunshine's course through the year, and that of one line for all seasons.
    """
    model = bundled_sun()
    sunshine = model.fields.sunshine
    cells = model.fields.cells(sunshine.stations)
    suns = [Sun(model, cells, month) for month in GREGORIAN]
    b, clearness = np.stack([(sun.coefficients[1], sun.clearness) for sun in suns], axis=1)[..., 0]
    errors = (leave_one_out(sunshine.kriging)[0] - sunshine.kriging.values) * b / clearness
    errors -= np.nanmean(errors, axis=0)
    return float(np.sqrt(np.nanmean(errors**2 + (model.lines.seasonal_error / clearness) ** 2)))
