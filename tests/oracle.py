"""The scores that a perfect network would give, so that decoders are tested by themselves."""

import numpy as np

from tabjax.geometry.neighbours import neighbour_table
from tabjax.inference.scores import Scores
from tabjax.page import ITEM_ROLES, REGION_KINDS


def oracle_scores(page, doubt=0.01):
    labels = page.labels

    def soft(truth):
        return np.where(truth, 1 - doubt, doubt).astype(np.float32)

    def relate(pairs):
        a, b = pairs.T

        def same(ids):
            return (ids[a] == ids[b]) & (ids[a] >= 0)

        table, first, second = same(labels.table), labels.cell[a], labels.cell[b]
        row = table & (first[:, 0] <= second[:, 1]) & (second[:, 0] <= first[:, 1])
        column = table & (first[:, 2] <= second[:, 3]) & (second[:, 2] <= first[:, 3])
        return soft(np.stack([table, row & column, row, column, same(labels.item), same(labels.region)], 1))

    roles = np.where(labels.item_role >= 0, labels.item_role, len(ITEM_ROLES))
    inside = labels.region >= 0
    kinds, extents = np.full(len(page), REGION_KINDS.index("other")), page.boxes.copy()
    kinds[inside] = labels.region_kinds[labels.region[inside]]
    extents[inside] = labels.region_boxes[labels.region[inside]]
    return Scores(
        table=soft(labels.table >= 0),
        header=soft(labels.header == 1),
        line_items=soft(labels.line_items == 1),
        spans=soft(labels.cell[:, 1::2] > labels.cell[:, ::2]),
        fields=soft(labels.fields == 1),
        item_roles=soft(roles[:, None] == np.arange(len(ITEM_ROLES) + 1)),
        regions=soft(kinds[:, None] == np.arange(len(REGION_KINDS))),
        region_boxes=extents,
        neighbours=neighbour_table(page.boxes),
        relate=relate,
    )


class OracleScorer:
    scores = staticmethod(oracle_scores)

    def outlined(self, page, scores):
        return scores

    def scored(self, views):
        return ((view, oracle_scores(view.page)) for view in views)
