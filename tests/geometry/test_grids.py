import numpy as np
from scipy.sparse import csgraph

from tabjax.geometry.grids import grid_of, ruled_grids


def lines(xs, ys):
    return [(xs[0], y, xs[-1], y) for y in ys] + [(x, ys[0], x, ys[-1]) for x in xs]


def test_grids_apart_and_within_each_other_are_told_apart():
    frame, table, open_sided = (
        lines([0, 90], [0, 90]),
        lines([10, 20, 40], [10, 15, 20]),
        lines([50, 60, 80], [50, 55, 60]),
    )
    grids = ruled_grids(np.array([*frame, *table, *open_sided[:3], open_sided[4], (10, 80, 30, 80)], float))
    assert sorted(grid.xs.tolist() for grid in grids) == [[0, 90], [10, 20, 40], [50, 60, 80]]
    owners = grid_of(np.array([(11, 11, 13, 12), (45, 30, 47, 31), (95, 0, 97, 1)], float), grids)
    assert [grids[owner].ys.tolist() if owner >= 0 else None for owner in owners] == [[10, 15, 20], [0, 90], None]


def test_grids_are_the_components_of_crossing_lines():
    rng = np.random.default_rng(0)
    places, starts = rng.permutation(60) * 3.0, rng.integers(0, 55, 60) * 3 + 1.5
    walls = np.column_stack([starts, places, starts + 42, places])
    crossing = np.zeros((60, 60), bool)
    spans = (starts[:, None] < places) & (places < starts[:, None] + 42)
    crossing[:30, 30:] = (spans & spans.T)[:30, 30:]
    sizes = np.bincount(csgraph.connected_components(crossing, directed=False)[1])
    grids = ruled_grids(np.vstack([walls[:30], walls[30:, [1, 0, 3, 2]]]))
    assert sorted(len(grid.horizontals) + len(grid.verticals) for grid in grids) == sorted(sizes[sizes >= 3]) != []
