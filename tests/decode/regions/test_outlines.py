import numpy as np
import pytest

from tabjax.decode.regions.outlines import likely_boxes
from tabjax.inference.scores import Outlines
from tabjax.metrics.counting import match_boxes


def outlines_of(groups, bottom_margins=(0,), weights=(1,)):
    """Lines 200 wide, one below the other, that are sure of their group's first and last line."""
    groups = np.array(groups)
    lines = np.arange(len(groups))
    boxes = np.array([(100, 20 * line, 300, 20 * line + 20) for line in lines], float)
    first, last = ([pick(lines[groups == group]) for group in groups] for pick in (min, max))
    shape = (1, len(groups), 4, len(weights))
    means = np.zeros(shape)
    means[:, :, 3] = bottom_margins
    bounds = np.eye(len(groups))[[lines, first, lines, last]][None]
    return Outlines(
        lines, boxes, np.zeros((len(groups), 6)), bounds, np.broadcast_to(weights, shape), means, np.full(shape, 0.01)
    )


def test_sure_runs_give_their_regions_whatever_their_size():
    found = likely_boxes(outlines_of([0] * 8 + [1] * 3 + [2] * 2), np.array([1.0] * 8 + [0] * 3 + [1] * 2))
    boxes = sorted((box for box, _ in found), key=lambda box: box[1])
    np.testing.assert_allclose(boxes, [[100, 0, 300, 160], [100, 220, 300, 260]], atol=0.2)
    assert [chance for _, chance in found] == pytest.approx([1, 1], abs=0.02)


@pytest.mark.parametrize(("belief", "count"), [(0, 0), (0.2, 0), (0.6, 1)])
def test_many_doubtful_runs_do_not_add_up_to_a_region(belief, count):
    assert len(likely_boxes(outlines_of([0] * 10), np.full(10, belief))) == count


def test_one_box_is_found_that_matches_both_ways_of_drawing():
    tight, loose = np.array([[100, 0, 300, 100.0]]), np.array([[100, 0, 300, 250.0]])
    assert match_boxes(tight, loose).f1 == 0
    ((box, chance),) = likely_boxes(outlines_of([0] * 5, (0, 150), (0.5, 0.5)), np.ones(5))
    assert match_boxes(tight, box[None]).f1 == match_boxes(loose, box[None]).f1 == 100
    assert chance > 0.8


def test_ways_of_drawing_too_far_apart_give_the_likelier_and_not_their_mean():
    ((box, chance),) = likely_boxes(outlines_of([0] * 5, (0, 900), (0.7, 0.3)), np.ones(5))
    assert match_boxes(np.array([[100, 0, 300, 100.0]]), box[None]).f1 == 100
    assert chance == pytest.approx(0.7, abs=0.05)
