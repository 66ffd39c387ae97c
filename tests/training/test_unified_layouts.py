import numpy as np
import pytest

from tabjax.page import REGION_KINDS
from tabjax.training.unified_layouts import loosely_drawn, rearranged
from tests.pages import region_page


@pytest.mark.parametrize("change", [rearranged, loosely_drawn])
def test_words_stay_in_their_regions_in_their_order_and_apart(change):
    drawn = set()
    for seed in range(60):
        page = change(region_page(), np.random.default_rng(seed))
        own, centres = page.labels.region_boxes[page.labels.region], (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
        assert ((own[:, :2] <= centres) & (centres <= own[:, 2:])).all()
        kinds = [REGION_KINDS[kind] for kind in page.labels.region_kinds[page.labels.region]]
        assert kinds == [text.split()[0] for text in page.texts]
        assert (np.diff(centres[:, 1])[np.diff(page.labels.region) == 0] >= -1e-3).all()
        covered = ((page.boxes[:, None, :2] < centres) & (centres < page.boxes[:, None, 2:])).all(2)
        assert covered.sum() == len(page)
        drawn.add(page.labels.region_boxes.tobytes())
    assert len(drawn) == 60
