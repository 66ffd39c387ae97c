import dataclasses

import numpy as np

from tabjax.decode.regions import page_regions, pooled_kinds
from tabjax.page import REGION_KINDS
from tabjax.scores import SAME_REGION
from tests.oracle import oracle_scores
from tests.pages import region_page


def test_perfect_scores_give_the_regions_as_drawn():
    page = region_page()
    regions = page_regions(page, oracle_scores(page))
    assert [region.kind for region in regions] == [REGION_KINDS[kind] for kind in page.labels.region_kinds]
    np.testing.assert_allclose([region.box for region in regions], page.labels.region_boxes, atol=0.01)


def test_pooling_equals_a_dense_walk_over_neighbours():
    page, rng = region_page(), np.random.default_rng(0)
    together = rng.random((len(page), len(page), SAME_REGION + 1))
    together = (together + together.swapaxes(0, 1)) / 2
    kinds = rng.dirichlet(np.ones(len(REGION_KINDS)), len(page))
    scores = dataclasses.replace(oracle_scores(page), regions=kinds, relate=lambda pairs: together[tuple(pairs.T)])
    walk = np.eye(len(page))
    for word, others in enumerate(scores.neighbours):
        for other in others[others != word]:
            walk[word, other] += together[word, other, SAME_REGION] ** 2
    expected = np.linalg.matrix_power(walk / walk.sum(1, keepdims=True), 5) @ kinds
    np.testing.assert_allclose(pooled_kinds(scores), expected)
