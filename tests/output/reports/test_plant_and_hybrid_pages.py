"""What the reports of `plant` and `hybrid` draw and disclaim."""

import numpy as np
import pytest
import shapely

import geosolar
from geosolar.output.figures import plant_charts
from geosolar.studies.plant.appraisal import parts_of

YAZD = 31.9, 54.35
ALL_CAPITAL = "solar_capital_usd_kw=555,wind_capital_usd_kw=1111,battery_usd_kwh=222"
pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("costs", "disclaimed"), [("discount_rate=12", True), (ALL_CAPITAL, False)])
def test_the_default_costs_are_disclaimed_while_any_capital_is_one(tmp_path, costs, disclaimed):
    geosolar.hybrid(*YAZD, costs=costs, report=tmp_path / "firm.html")
    assert ("not Iranian" in (tmp_path / "firm.html").read_text(encoding="utf-8")) == disclaimed


@pytest.mark.parametrize(("design", "axis"), [({"azimuth": 0, "tilt": 10}, 0), ({"mount": "tracker"}, 1)])
def test_fixed_rows_that_face_north_run_east_and_trackers_run_north(monkeypatch, design, axis):
    rows, drawn = plant_charts._rows, []
    monkeypatch.setattr(plant_charts, "_rows", lambda *given: drawn.append(rows(*given)) or drawn[-1])
    plant_charts.layout(parts_of(geosolar.plant("solar", *YAZD, capacity_mw=1, **design))[0], "en")
    first, second = shapely.get_coordinates(drawn[0])[:2]
    assert np.abs(second - first).argmax() == axis
