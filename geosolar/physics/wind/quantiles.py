"""The spread of an estimate of the mean wind, which is lognormal."""

import numpy as np

from geosolar.core.arrays import Floats, Values


def below_median(error: Floats, deviations: Values, jet_error: Values = 0.0) -> Floats:
    """The speed `deviations` standard errors below the median, over the expected speed.

        exp(-σ (deviations + σ/2)), where σ is the standard `error` of ln speed

    0 gives P50, 1.2816 gives P90, and -1.2816 gives P10. Above the median, the deviations are those of
    √(σ² + jet_error²). Aitchison and Brown (1957), The Lognormal Distribution, Cambridge.

    >>> round(float(below_median(np.array(0.2), 0)), 3)
    0.98
    """
    plain = np.exp(-error * (deviations + error / 2))
    if np.min(deviations) >= 0:
        return plain
    return plain * np.exp((error - np.hypot(error, jet_error)) * np.minimum(deviations, 0, dtype=np.float32))
