import dataclasses

import numpy as np
import pytest

import tabjax
from tabjax.decode.regions.clustering import outlined_tables, page_regions, pooled_kinds
from tabjax.inference.scores import SAME_REGION
from tabjax.page import REGION_KINDS, Page
from tabjax.pipeline import load_model
from tests.datasets.fixtures import typed_page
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


def test_the_released_model_finds_the_regions_of_a_typed_invoice():
    blocks = {
        "supplier": [
            "                    Harbour Printing Company",
            "                    12 Dock Street, Boston, MA 02110",
        ],
        "invoice_info": ["Invoice No. 5521", "Date: March 3, 1994"],
        "receiver": ["Bill to:", "Example Foods Inc.", "400 Park Avenue", "New York, NY 10022"],
        "table": [
            "Description                    Quantity      Price         Amount",
            "Brochures, four colours             200       2.00         400.00",
            "Posters                              10      15.00         150.00",
            "Envelopes                           500       0.10          50.00",
        ],
        "total": ["                                  Total due               $600.00"],
    }
    page = typed_page(*(f"{' ' * 10}{line}" for lines in blocks.values() for line in ["", "", "", *lines]))
    regions = tabjax.extract([page.replace(width=510, height=660)]).regions
    assert [region.kind for region in regions] == list(blocks)
    _, top, _, bottom = regions[3].box
    centres = page.boxes[:, 1::2].mean(1)
    inside = [page.texts[word] for word in np.flatnonzero((top < centres) & (centres < bottom))]
    assert inside == " ".join(blocks["table"]).split()


@pytest.mark.parametrize("seed", range(12))
def test_odd_scans_give_finite_regions_on_the_page(seed):
    rng = np.random.default_rng(seed)
    count, scale = rng.choice([1, 2, 40]), rng.choice([1e-3, 1, 1e3])
    corners = rng.integers(-20, 600, (count, 2))  # Some lie off the page, and some have no width or height.
    boxes = (np.hstack([corners, corners + rng.choice([0, 10, 300], (count, 2))]) * scale).astype(np.float32)
    page = Page(500 * scale, 500 * scale, tuple(rng.choice(["Total", "12.50", "€"], count).tolist()), boxes)
    scorer = load_model("unified")
    scores = scorer.outlined(page, scorer.scores(page))
    np.testing.assert_allclose(pooled_kinds(scores).sum(1), 1, atol=1e-4)
    everywhere = np.eye(len(REGION_KINDS))[[REGION_KINDS.index("table")] * count]
    for region in page_regions(page, scores) + outlined_tables(page, scores.outlines, everywhere):
        x0, y0, x1, y1 = region.box
        assert 0 <= x0 <= x1 <= page.width
        assert 0 <= y0 <= y1 <= page.height
        assert 0 < region.confidence <= 1
