"""Labels as targets for the heads of `unified`. A target is one more than its class, so that 0, which is also
what padding holds, means "not labelled"."""

from __future__ import annotations

import numpy as np
from jaxtyping import Int

from tabjax.geometry.boxes import text_height
from tabjax.geometry.neighbours import DOWN, LEFT, RIGHT, UP, UP_LEFT
from tabjax.page import ITEM_ROLES, NONE, UNKNOWN, Labels, Page


def word_targets(page: Page) -> dict[str, np.ndarray]:
    labels = page.labels
    assert labels is not None
    in_region = labels.region >= 0
    kinds, reach = np.full(len(page), UNKNOWN), np.zeros((len(page), 4), np.float32)
    kinds[in_region] = labels.region_kinds[labels.region[in_region]]
    outward = (labels.region_boxes[labels.region[in_region]] - page.boxes[in_region]) * (-1, -1, 1, 1)
    reach[in_region] = np.arcsinh(outward / text_height(page.boxes))
    classes = {
        "table": np.where(labels.table == UNKNOWN, UNKNOWN, labels.table >= 0),
        "header": labels.header,
        "line_items": labels.line_items,
        "spans": np.where(labels.cell[:, :1] >= 0, labels.cell[:, 1::2] > labels.cell[:, ::2], UNKNOWN),
        "fields": labels.fields,
        "item_roles": np.where(labels.item_role == NONE, len(ITEM_ROLES), labels.item_role),
        "regions": kinds,
    }
    targets = {name: np.maximum(values + 1, 0).astype(np.int8) for name, values in classes.items()}
    ruled_out = np.broadcast_to(~labels.kinds, (len(page), len(labels.kinds)))
    page_share = np.full(len(page), 1 / len(page), np.float32)
    return {**targets, "region_reach": reach, "ruled_out": ruled_out, "page_share": page_share}


def sampled_partners(
    page: Page, neighbours: Int[np.ndarray, "word slot"], rng: np.random.Generator
) -> Int[np.ndarray, "word partner"]:
    """The four nearest neighbours, another one, and words of the same table from near and far."""
    assert page.labels is not None
    words = np.arange(len(page))
    x, y = page.boxes[:, 0] + page.boxes[:, 2], page.boxes[:, 1] + page.boxes[:, 3]
    table = page.labels.table - UNKNOWN
    any_table = (page.labels.table >= 0).astype(int)

    def along(position: np.ndarray, groups: np.ndarray, spread: np.ndarray | float) -> np.ndarray:
        """For each word, one of its group about `spread` places away in order of `position`."""
        order, sizes = np.lexsort((position, groups)), np.bincount(groups)
        starts = (np.cumsum(sizes) - sizes)[groups]
        steps = np.ceil(rng.exponential(spread, len(words))).astype(int) * rng.choice((-1, 1), len(words))
        return order[starts + (np.argsort(order) - starts + steps) % sizes[groups]]

    other_neighbour = neighbours[words, rng.integers(UP_LEFT, neighbours.shape[1], len(words))]
    drawn = [
        other_neighbour,
        along(y, table, 8),
        along(y, any_table, 25),
        along(x, table, np.bincount(table)[table] / 6),
    ]
    return np.column_stack([neighbours[:, [LEFT, RIGHT, UP, DOWN]], *drawn])


def pair_targets(labels: Labels, partners: Int[np.ndarray, "word partner"]) -> Int[np.ndarray, "word partner relation"]:
    """In the order of scores.RELATIONS."""
    distinct = partners != np.arange(len(partners))[:, None]

    def same(ids: np.ndarray) -> np.ndarray:
        own, other = ids[:, None], ids[partners]
        known = distinct & (np.minimum(own, other) != UNKNOWN) & (np.maximum(own, other) >= 0)
        return known * (1 + (own == other))

    table = same(labels.table)
    own, other = labels.cell[:, None], labels.cell[partners]
    in_grid = (table == 2) & (own[..., 0] >= 0) & (other[..., 0] >= 0)
    row, column = ((own[..., k] <= other[..., k + 1]) & (other[..., k] <= own[..., k + 1]) for k in (0, 2))
    grid = [in_grid * (1 + shared) for shared in (row & column, row, column)]
    return np.stack([table, *grid, same(labels.item), same(labels.region)], -1).astype(np.int8)
