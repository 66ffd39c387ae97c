import numpy as np
import pytest

from tabjax.page import NONE, REGION_KINDS, Labels, Page, hull
from tabjax.training.unified_layouts import loosely_drawn, rearranged

BLOCKS = {"supplier": (40, 30, 3), "receiver": (380, 60, 4), "table": (60, 200, 20), "total": (380, 520, 2)}


def invoice():
    """Blocks of two words a line, each word named after its block and place."""
    texts, boxes, regions = [], [], []
    for region, (kind, (x, y, lines)) in enumerate(BLOCKS.items()):
        for line, word in np.ndindex(lines, 2):
            texts.append(f"{kind} {line} {word}")
            boxes.append((x + 50 * word, y + 14 * line, x + 50 * word + 45, y + 14 * line + 10))
            regions.append(region)
    boxes, regions = np.array(boxes, np.float32), np.array(regions)
    labels = Labels.unknown(
        len(texts),
        table=np.where(regions == 2, 0, NONE),
        region=regions,
        region_boxes=np.array([hull(boxes[regions == region]) for region in range(len(BLOCKS))]),
        region_kinds=np.array([REGION_KINDS.index(kind) for kind in BLOCKS]),
    )
    return Page(600, 800, tuple(texts), boxes, labels=labels)


@pytest.mark.parametrize("change", [rearranged, loosely_drawn])
def test_words_stay_in_their_regions_in_their_order_and_apart(change):
    drawn = set()
    for seed in range(60):
        page = change(invoice(), np.random.default_rng(seed))
        own, centres = page.labels.region_boxes[page.labels.region], (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
        assert ((own[:, :2] <= centres) & (centres <= own[:, 2:])).all()
        kinds = [REGION_KINDS[kind] for kind in page.labels.region_kinds[page.labels.region]]
        assert kinds == [text.split()[0] for text in page.texts]
        assert (np.diff(centres[:, 1])[np.diff(page.labels.region) == 0] >= -1e-3).all()
        covered = ((page.boxes[:, None, :2] < centres) & (centres < page.boxes[:, None, 2:])).all(2)
        assert covered.sum() == len(page)
        drawn.add(page.labels.region_boxes.tobytes())
    assert len(drawn) == 60
