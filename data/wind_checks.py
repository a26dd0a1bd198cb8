"""The wind model against the parts of the Global Wind Atlas that its fit never saw.

python data/wind_checks.py SOURCES
"""

import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from wind_model import Atlas, Land, fit_detail, weighted

from geosolar.api.options import Options
from geosolar.api.request import Request
from geosolar.core.periods import YEAR
from geosolar.land import base
from geosolar.maps.yields import Yields
from geosolar.resource import wind_land
from geosolar.resource.cells import Cells, Ground
from geosolar.studies.validate import reference


def blocks_left_out(atlas: Atlas) -> pd.DataFrame:
    """The default map, stations included, in each block of 3°, from a model fitted without that block."""
    bundled, weights, parts = base.raster, wind_land.coefficients(), []
    for block in np.unique(atlas.blocks[atlas.iran]):
        fitted, cells = atlas.fit(without=block), atlas.iran & (atlas.blocks == block)
        own = {"wind_regional": atlas.land.regional(fitted)}
        with (
            mock.patch.object(base, "raster", lambda name, own=own: own.get(name) or bundled(name)),
            mock.patch.dict(weights, fitted),
        ):
            ground = Ground.of_cells(atlas.grid, cells.reshape(atlas.grid.shape))
            wind = Yields(Request.read(Options()).scenario, Cells(ground, {}), YEAR, 100).wind
            columns = {"estimated": wind.speed, "gap": wind.gap}
            columns |= {"low": wind.speed_at(reference.Z90), "high": wind.speed_at(-reference.Z90)}
        inside = {name: values[ground.inside] for name, values in columns.items()}
        parts.append(pd.DataFrame({"reference": atlas.speed[cells], **inside}))
    return pd.concat(parts).eval("within_90 = low <= reference <= high")


def countries_left_out(atlas: Atlas) -> pd.DataFrame:
    """The atlas at 30″ in one country, from its 0.25° cells and the detail as fitted in the other."""
    rows = []
    for country, other in (atlas.countries, atlas.countries[::-1]):
        detailed = country.estimate(fit_detail([other]))
        for name, speed in (
            ("cells", country.cell_mean),
            ("interpolated", country.coarse),
            ("detail", detailed),
        ):
            error = 100 * np.sqrt(np.mean((speed - country.speed) ** 2)) / country.speed.mean()
            rows.append((country.path.stem, name, np.corrcoef(speed, country.speed)[0, 1], error))
    return pd.DataFrame(rows, columns=["country", "estimate", "r", "rmse_pct"])


def flow_left_out(atlas: Atlas) -> dict[str, float]:
    """The RMSE in percent in Armenia, without the flow's terms and with them from other 0.5° blocks."""
    flow = atlas.flow_detail
    blocks, after = flow.lat // 0.5 * 1000 + flow.lon // 0.5, flow.before.copy()
    for block in np.unique(blocks):
        after[blocks == block] *= np.exp(weighted(flow.terms, flow.fit(blocks != block)))[blocks == block]
    estimates = {"without": flow.before, "with": after}
    return {
        k: 100 * np.sqrt(np.mean((x - flow.speed) ** 2)) / flow.speed.mean() for k, x in estimates.items()
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    checked = Atlas(Path(sys.argv[1]) / "reference", Land())
    cells = blocks_left_out(checked)
    for which in ("reference > 0", "reference > 8", "estimated > 8", "gap > 0.5"):
        rows = cells.query(which)
        print(which, reference.scores(rows))
        print("  the atlas is higher in", (rows["reference"] > rows["estimated"]).mean())
    print("The flow in the detail:", flow_left_out(checked))
    print(countries_left_out(checked).round(3).to_string(index=False))
