import numpy as np
import pytest
import relief
import shallow_layer
from shallow_layer import ShallowLayer

WEST = np.array([0.0, 1.0])


def test_over_a_plain_the_wind_is_unchanged():
    flow = ShallowLayer(np.full((30, 40), 500.0), (4.6, 3.9)).flow(np.array([0.6, 0.8]))
    np.testing.assert_allclose(flow, np.broadcast_to([[[0.6]], [[0.8]]], flow.shape), atol=1e-9)


@pytest.mark.parametrize("inner", [250.0, 100.0, 1000.0])
def test_over_a_round_plateau_or_basin_the_speed_is_that_of_potential_theory(inner):
    """Inside a circle of depth h1 in a layer of depth h0, the speed is 2 h0/(h0 + h1)."""
    south, east = np.mgrid[-100:101, -125:126] * np.array([5.0, 4.0])[:, None, None]
    depth = np.where(np.hypot(south, east) < 70, inner, 500.0)
    assert ShallowLayer(depth, (5.0, 4.0)).flow(WEST)[1, 100, 125] == pytest.approx(
        1000 / (500 + inner), rel=0.03
    )


def test_a_gap_in_a_wall_makes_a_jet_and_the_wall_a_calm():
    ground = np.zeros((81, 81))
    ground[:38, 39:42] = ground[43:, 39:42] = 2000
    speed = np.hypot(
        *ShallowLayer(shallow_layer.depth(ground, np.full((81, 81), 500.0), 1), (4, 4)).flow(WEST)
    )
    assert speed[40, 40] > 3 and speed[20, 37] < 0.7


def test_only_a_vented_layer_lets_air_converge_on_a_heat_low():
    south, east = np.mgrid[-40:41, -40:41] * 10.0
    inward = -np.stack([south, east]) * np.exp(-(south**2 + east**2) / 2e4) / 100
    closed, vented = (
        ShallowLayer(np.full((81, 81), 500.0), (10, 10), km).flow(inward) for km in (np.inf, 20)
    )
    assert np.abs(closed).max() < 0.02 < 0.4 < np.abs(vented).max()


def test_upwind_looks_where_the_wind_comes_from():
    east = np.tile(np.arange(50.0) * 4, (20, 1))
    flow = np.broadcast_to(WEST[:, None, None], (2, 20, 50))
    assert relief.upwind(east, flow, 40, (5, 4))[10, 25] == pytest.approx(100 - 22.5)
