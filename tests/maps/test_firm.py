"""The firm layers: equal to `hybrid`, the same in any piece, and close to that when estimated."""

import numpy as np
import pytest
from support import run, value_at

import geosolar
from geosolar.api.mapping import plan_map
from geosolar.api.options import Options
from geosolar.maps import job as jobs
from geosolar.maps.workers import computed_tiles

LAYERS = ["firm_cost", "firm_wind_share", "firm_battery_hours"]
KEYS = ["firm_usd_mwh", "wind_share", "battery_hours"]


def planned(**options):
    return plan_map(Options(layers=LAYERS, **options))[0]


@pytest.mark.parametrize("options", [{}, {"cover": 70, "height": 140, "costs": "battery_usd_kwh=200"}])
@pytest.mark.slow
def test_a_cell_equals_hybrid_at_its_centre(options):
    box = (60, 34.4, 60.05, 34.45)
    cells = geosolar.build_map(layers=LAYERS, region=box, resolution="30arcsec", **options).compute()
    for cell in (cells.isel(lat=0, lon=1), cells.isel(lat=4, lon=5)):
        found = geosolar.hybrid(float(cell.lat), float(cell.lon), **options).summary
        # The second case's cost is so flat about its least that 0.01% of it is 0.02 of the wind's share.
        for layer, key, tolerance in zip(LAYERS, KEYS, (0.01, 0.03, 0.3), strict=True):
            assert float(cell[layer]) == pytest.approx(found[key], abs=tolerance)


def test_all_leaves_them_out_unless_they_are_named():
    assert not {*LAYERS} & {*geosolar.build_map(layers="all", resolution=1)}
    assert {"ghi", "firm_cost"} < {*geosolar.build_map(layers="all,firm_cost", resolution=1)}


def test_many_fine_cells_are_estimated_unless_the_user_says_otherwise():
    cases = {}, {"resolution": 0.1}, {"region": "Qom"}, {"firm_method": "exact"}
    assert [planned(**case).scenario.firm.estimated for case in cases] == [True, False, False, False]


def test_a_lake_has_none():
    cells = geosolar.build_map(
        layers=[*LAYERS, "lcoe_solar"], region=(44.9, 37.6, 45.4, 37.8), resolution=0.1
    )
    lake = (cells := cells.compute())["lcoe_solar"].isnull()
    assert 0 < lake.mean() < 1 and all(cells[name].isnull().equals(lake) for name in LAYERS)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "estimated"])
def test_pieces_leave_no_seam(monkeypatch, method):
    job = planned(region=(59.9, 34.1, 60.3, 34.4), resolution=0.05, firm_method=method)
    whole = job.compute(job.tiles[0])
    monkeypatch.setattr(jobs, "_FIRM_SIDE", 3)
    monkeypatch.setattr(jobs, "_FIRM_DEGREES", 0)
    assert len(job.pieces(job.tiles[0])) == 6
    with computed_tiles(job) as tiles:
        ((_, pieced),) = tiles
    assert pieced[0] == pytest.approx(whole[0], rel=2e-4)
    assert np.abs(pieced - whole)[1].max() < 0.01 and np.abs(pieced - whole)[2].max() < 0.2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("box", "most"), [((59.9, 34.2, 60.2, 34.5), 0.01), ((51.2, 35.9, 51.4, 36.3), 0.04)]
)
def test_the_estimate_is_close_to_the_exact_cost(box, most):
    exact, estimated = (
        geosolar.build_map(layers=LAYERS, region=box, firm_method=x).compute() for x in ("exact", "estimated")
    )
    assert 0 < abs(estimated["firm_cost"] / exact["firm_cost"] - 1).quantile(0.95) < most
    assert abs(estimated - exact)["firm_wind_share"].quantile(0.95) < 0.05


@pytest.mark.slow
def test_a_cluster_and_stats_give_what_threads_do(tmp_path):
    from distributed import LocalCluster

    options = {"layers": "firm_cost", "region": (54, 31, 54.5, 31.5), "resolution": 0.25}
    done = run(
        "build-map",
        "--layers",
        "firm_cost",
        "--region",
        "54,31,54.5,31.5",
        "--resolution",
        0.25,
        "--no-pictures",
        cwd=tmp_path,
    )
    assert done.stderr.index("Firm power: 4 cells") < done.stderr.index("Computing")
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        geosolar.write_map(tmp_path / "far", pictures=False, scheduler=cluster.scheduler_address, **options)
    near, far = (value_at(tmp_path / folder / "firm_cost.tif", 31.1, 54.1) for folder in ("maps", "far"))
    assert near == far
    row = geosolar.stats(**options).iloc[0]
    assert row["min"] - 0.01 <= near <= row["max"] + 0.01
