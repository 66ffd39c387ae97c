import itertools

import numpy as np

from tabjax.decode.tables.cliques import is_maximal_clique, maximal_cliques, sharing, table_groups


def test_a_spanning_word_is_in_each_of_its_columns():
    cell = np.array([[0, 0, 0, 1], [1, 1, 0, 0], [1, 1, 1, 1], [1, 1, 1, 1], [-1] * 4, [0, 0, 0, 0]])
    cells, rows, columns = table_groups(sharing(np.array([0, 0, 0, 0, -1, 1]), cell))
    assert cells.found == [(0,), (1,), (2, 3), (5,)]
    assert rows.found == [(0,), (1, 2, 3), (5,)]
    assert columns.found == [(0, 1), (0, 2, 3), (5,)]


def test_cliques_agree_with_brute_force():
    rng = np.random.default_rng(0)
    subsets = [words for size in range(1, 9) for words in itertools.combinations(range(8), size)]
    for density in np.linspace(0, 1, 30):
        upper = np.triu(rng.random((8, 8)) < density)
        adjacency = upper | upper.T | np.eye(8, dtype=bool)
        cliques = [words for words in subsets if adjacency[np.ix_(words, words)].all()]
        maximal = [words for words in cliques if not any(set(words) < set(other) for other in cliques)]
        assert maximal_cliques(adjacency) == (sorted(maximal), True)
        assert [words for words in subsets if is_maximal_clique(adjacency, words)] == maximal


def test_the_search_gives_up_on_three_to_the_fortieth_cliques():
    triples = np.arange(120) // 3
    adjacency = (triples[:, None] != triples) | np.eye(120, dtype=bool)
    found, complete = maximal_cliques(adjacency)
    assert not complete and found and all(len(words) == 40 for words in found)


def test_a_faultless_table_of_900_words_is_within_the_budget():
    columns = np.arange(900) % 9
    found, complete = maximal_cliques(columns[:, None] == columns)
    assert complete and len(found) == 9
