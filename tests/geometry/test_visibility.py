import itertools

import numpy as np
import pytest

from tabjax.geometry.visibility import visibility_edges
from tabjax.graphs.hops import hop_edges
from tests.pages import scattered_boxes


def traced(boxes):
    """Tries a line through the middle of every unit strip."""
    found = {}
    for (i, a), (j, b) in itertools.permutations(enumerate(boxes.tolist()), 2):
        for along, across in ((0, 1), (1, 0)):
            if a[along + 2] > b[along]:
                continue
            between = boxes[(boxes[:, along] >= a[along + 2]) & (boxes[:, along + 2] <= b[along])]
            for line in np.arange(max(a[across], b[across]) + 0.5, min(a[across + 2], b[across + 2])):
                if not ((between[:, across] < line) & (line < between[:, across + 2])).any():
                    found[i, j] = along == 1
    return found


@pytest.mark.parametrize("seed", range(12))
def test_visibility_equals_tracing_every_line(seed):
    boxes = scattered_boxes(np.random.default_rng(seed), 30)
    edges, vertical = visibility_edges(boxes)
    assert dict(zip(map(tuple, edges.tolist()), vertical.tolist(), strict=True)) == traced(boxes)


@pytest.mark.parametrize("count", [0, 1])
def test_a_lone_word_has_no_edges(count):
    edges, _ = visibility_edges(np.array([[0, 0, 5, 5]], float)[:count])
    assert edges.shape == (0, 2)


@pytest.mark.parametrize("hops", range(6))
def test_hops_equal_the_dense_power(hops):
    edges, _ = visibility_edges(scattered_boxes(np.random.default_rng(hops), 25))
    dense = np.zeros((25, 25), int)
    dense[tuple(edges.T)] = 1
    expected = np.argwhere(np.linalg.matrix_power(dense + dense.T, hops))
    assert sorted(hop_edges(edges, 25, hops).tolist()) == expected.tolist()
