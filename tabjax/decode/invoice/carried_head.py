"""Items on the later pages of an invoice.

The network sees one page at a time, and a page of nothing but rows looks like a report's. So such a page is scored
once more, set beneath the head of the invoice that came before it.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from tabjax.decode.tables.continuation import columns_carry_on
from tabjax.document import Table
from tabjax.geometry.boxes import text_height
from tabjax.inference.scores import SAME_ITEM, Scores
from tabjax.page import Page, hull

_BOX_ARRAYS = ("boxes", "rules", "fills")


@dataclasses.dataclass(frozen=True, eq=False)
class Head:
    """A page down to the end of its first line item, and the table of its items."""

    page: Page
    table: Table


def head_of(page: Page, tables: Sequence[Table]) -> Head | None:
    table = next((table for table in reversed(tables) if table.kind == "line_items"), None)
    if table is None:
        return None
    end = min(cell.box[3] for cell in table.cells if cell.row + cell.row_span > table.header_rows)
    return Head(_band(page, -np.inf, end), table)


def with_items_under(
    head: Head, page: Page, scores: Scores, tables: Sequence[Table], score: Callable[[Page], Scores]
) -> Scores | None:
    """`scores` with the items as they look under `head`, or None if the page does not open with more of its rows."""
    if not tables or not len(head.page) or not columns_carry_on(head.table, tables[0]):
        return None
    table = tables[0]
    top = max((cell.box[3] for cell in table.cells if cell.row < table.header_rows), default=table.box[1])
    words = np.flatnonzero(page.boxes[:, 1::2].mean(1) >= top)
    if not len(words):
        return None
    rest, upper = _band(page, top, np.inf), head.page
    drop = hull(upper.boxes)[3] + 0.6 * text_height(rest.boxes) - top
    shift = np.array([0, drop, 0, drop], np.float32)
    boxes, rules, fills = (np.vstack([getattr(upper, name), getattr(rest, name) + shift]) for name in _BOX_ARRAYS)
    joined = score(Page(page.width, max(page.height, hull(boxes)[3]), upper.texts + rest.texts, boxes, rules, fills))
    place = np.full(len(page), -1)
    place[words] = len(upper) + np.arange(len(words))

    def relate(pairs: np.ndarray) -> np.ndarray:
        relations, inside = scores.relate(pairs), place[pairs].min(1) >= 0
        relations[inside, SAME_ITEM] = joined.relate(place[pairs[inside]])[:, SAME_ITEM]
        return relations

    item_roles, line_items = scores.item_roles.copy(), scores.line_items.copy()
    surer = words[joined.item_roles[place[words], -1] < item_roles[words, -1]]
    item_roles[surer] = joined.item_roles[place[surer]]
    line_items[words] = np.maximum(line_items[words], joined.line_items[place[words]])
    return dataclasses.replace(scores, item_roles=item_roles, line_items=line_items, relate=relate)


def _band(page: Page, top: float, bottom: float) -> Page:
    def clipped(boxes: np.ndarray) -> np.ndarray:
        boxes = boxes[(boxes[:, 3] >= top) & (boxes[:, 1] <= bottom)]
        return np.clip(boxes, (-np.inf, top, -np.inf, top), (np.inf, bottom, np.inf, bottom))

    middles = page.boxes[:, 1::2].mean(1)
    band = page.take((middles >= top) & (middles <= bottom))
    return band.replace(rules=clipped(page.rules), fills=clipped(page.fills), image=None)
