import itertools

import numpy as np
import pytest

from tabjax.decode.pooling import best_run, clusters, segments


@pytest.mark.parametrize("seed", range(20))
def test_segments_are_the_best_of_all_sets_of_cuts(seed, monkeypatch):
    monkeypatch.setattr("tabjax.decode.pooling._ENDS_AT_ONCE", 1 + seed % 8)
    rng = np.random.default_rng(seed)
    ranks = rng.permutation(np.append(np.arange(7), rng.integers(7, size=3)))
    pairs, odds = rng.integers(10, size=(25, 2)), rng.normal(size=25)

    def worth(runs):
        return odds[runs[pairs[:, 0]] == runs[pairs[:, 1]]].sum() - 0.3 * runs.max()

    best = max(worth(np.cumsum((0, *cuts))[ranks]) for cuts in itertools.product((0, 1), repeat=6))
    assert worth(segments(ranks, pairs, odds, 0.3)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_best_run_is_the_best_of_all_intervals(seed):
    rng = np.random.default_rng(seed)
    positions, gains = rng.integers(8, size=15), rng.normal(size=15)

    def worth(ends):
        return gains[(positions >= ends[0]) & (positions <= ends[1])].sum()

    best = max(map(worth, itertools.combinations_with_replacement(np.unique(positions), 2)))
    assert worth(best_run(positions, gains)) == pytest.approx(best)


def test_one_wrong_pair_does_not_join_two_clusters():
    pairs = np.array(list(itertools.combinations(range(8), 2)))
    odds = np.where(pairs[:, 0] // 4 == pairs[:, 1] // 4, 4.0, -4.0)
    odds[(pairs == (3, 4)).all(1)] = 3
    assert clusters(9, pairs, odds).tolist() == [0, 0, 0, 0, 1, 1, 1, 1, 2]
