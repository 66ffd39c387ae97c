import numpy as np
import pytest

from tabjax.decode.regions.grouping import Grouping
from tabjax.page import REGION_KINDS


@pytest.mark.parametrize(
    ("grouping", "expected"),
    [
        (Grouping(0.0, 0.0, 1), [[0, 1, 2, 3, 4], [6]]),
        (Grouping(0.1, 0.0, 1), [[0, 1, 2], [3, 4], [6]]),
        (Grouping(0.1, 0.7, 1), [[0, 1, 2], [6]]),
        (Grouping(0.1, 0.0, 2), [[0, 1, 2], [3, 4]]),
    ],
)
def test_each_threshold_on_a_chain_of_words(grouping, expected):
    table = np.array([0.9, 0.9, 0.6, 0.6, 0.6, 0.2, 0.9])
    kinds = np.zeros((7, len(REGION_KINDS)))
    kinds[:, REGION_KINDS.index("table")], kinds[:, REGION_KINDS.index("other")] = table, 1 - table
    edges = np.stack([np.arange(6), np.arange(1, 7)], axis=1)
    found = grouping.tables(kinds, edges, np.array([1, 1, 0.05, 1, 1, 1]))
    assert [words.tolist() for words in found] == expected
