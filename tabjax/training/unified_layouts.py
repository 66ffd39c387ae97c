"""Other layouts for a scanned invoice: the few real ones are soon learnt by heart."""

from __future__ import annotations

import dataclasses

import numpy as np
from jaxtyping import Float

from tabjax.geometry.boxes import text_height
from tabjax.page import REGION_KINDS, Page, hull

_TABLE, _TOTAL = REGION_KINDS.index("table"), REGION_KINDS.index("total")
# How far a drawn region's sides lie from its words, in text heights: the medians of rvlcdip's training pages.
_LOOSENESS = np.array([-1.9, -1.0, 3.0, 1.0], np.float32)


def rearranged(page: Page, rng: np.random.Generator) -> Page:
    assert page.labels is not None
    if len(page.labels.region_boxes):
        page = _mirrored_head(page) if rng.random() < 0.25 else page
        page = _regions_moved(page, rng)
        page = _table_shortened(page, rng) if rng.random() < 0.35 else page
    page = _bands_apart(page, rng)
    assert page.labels is not None
    lost = np.flatnonzero((rng.random(len(page.labels.region_kinds)) < 0.1) & (page.labels.region_kinds != _TABLE))
    kept = (rng.random(len(page)) > rng.uniform(0, 0.15)) & ~np.isin(page.labels.region, lost)
    return page.take(kept | (page.labels.fields == 1).any(1))


def has_hulls(page: Page) -> bool:
    """Whether the page's regions are just the hulls of their words, and so tell nothing of how people draw them."""
    assert page.labels is not None
    sides = np.abs(page.labels.region_boxes[:, None] - page.boxes[None]) < 1e-3
    return bool(len(sides) and sides.any(1).all())


def loosely_drawn(page: Page, rng: np.random.Generator) -> Page:
    """The page with its tight regions as wide as people draw them on scans."""
    assert page.labels is not None
    boxes = page.labels.region_boxes
    margins = _LOOSENESS * text_height(page.boxes) * rng.lognormal(0, 0.3, boxes.shape)
    boxes = np.clip(boxes + margins, 0, (page.width, page.height) * 2).astype(np.float32)
    return page.replace(labels=dataclasses.replace(page.labels, region_boxes=boxes))


def _shifted(page: Page, region: int, shift: tuple[float, float]) -> Page:
    """The page with one region, its words and the rules within it somewhere else."""
    assert page.labels is not None
    drawn, step = page.labels.region_boxes, np.array(shift * 2, np.float32)
    within = ((page.rules[:, :2] >= drawn[region, :2]) & (page.rules[:, 2:] <= drawn[region, 2:])).all(1)
    return page.replace(
        boxes=page.boxes + np.outer(page.labels.region == region, step),
        rules=page.rules + np.outer(within, step),
        labels=dataclasses.replace(page.labels, region_boxes=drawn + np.outer(np.arange(len(drawn)) == region, step)),
    )


def _mirrored_head(page: Page) -> Page:
    """The regions above the first table change sides."""
    assert page.labels is not None
    drawn = page.labels.region_boxes
    top = drawn[page.labels.region_kinds == _TABLE, 1].min(initial=page.height / 2)
    for region in np.flatnonzero(drawn[:, 3] <= top).tolist():
        page = _shifted(page, region, (page.width - drawn[region, 0] - drawn[region, 2], 0))
    return page


def _regions_moved(page: Page, rng: np.random.Generator) -> Page:
    """Each region but the tables and totals may move to where no other lies."""
    assert page.labels is not None
    for region in np.flatnonzero(~np.isin(page.labels.region_kinds, (_TABLE, _TOTAL))).tolist():
        assert page.labels is not None
        dx, dy = rng.normal(0, (0.12 * page.width, 0.01 * page.height)).tolist()
        x0, y0, x1, y1 = page.labels.region_boxes[region] + (dx, dy, dx, dy)
        others = page.boxes[page.labels.region != region]
        crowded = ((others[:, 2:] > (x0, y0)) & (others[:, :2] < (x1, y1))).all(1).any()
        if not crowded and min(x0, y0) > 0 and x1 < page.width:
            page = _shifted(page, region, (dx, dy))
    return page


def _table_shortened(page: Page, rng: np.random.Generator) -> Page:
    """Without a band from the middle of its first table."""
    assert page.labels is not None
    words = page.labels.table == 0
    if not words.any():
        return page
    (_, top, _, bottom), unit = hull(page.boxes[words]), text_height(page.boxes)
    if bottom - top < 8 * unit:
        return page
    start, end = np.sort(rng.uniform(top + 3 * unit, bottom - 2 * unit, 2))
    middles = page.boxes[:, 1::2].mean(1)
    page = page.take((middles < start) | (middles > end))
    closing = min(start - end + unit, 0)
    return _dropped(page, np.array([(start + end) / 2]), np.array([0, closing]))


def _bands_apart(page: Page, rng: np.random.Generator) -> Page:
    cuts = np.sort(rng.uniform(0, page.height, 3))
    return _dropped(page, cuts, np.append(0, rng.exponential(0.03 * page.height, len(cuts)).cumsum()))


def _dropped(page: Page, cuts: Float[np.ndarray, " cut"], drops: Float[np.ndarray, " band"]) -> Page:
    """Each band between the cuts moves down by its drop. Words move whole; regions and rules stretch."""
    assert page.labels is not None

    def moved(boxes: np.ndarray, whole: bool) -> np.ndarray:
        ys = boxes[:, 1::2].mean(1, keepdims=True).repeat(2, 1) if whole else boxes[:, 1::2]
        boxes = boxes + drops[np.searchsorted(cuts, ys)][:, [0, 0, 1, 1]] * (0, 1, 0, 1)
        return np.sort(boxes.reshape(-1, 2, 2), axis=1).reshape(-1, 4)

    upright = page.rules[:, 3] - page.rules[:, 1] > page.rules[:, 2] - page.rules[:, 0]
    return page.replace(
        height=page.height + drops[-1],
        boxes=moved(page.boxes, True),
        rules=np.where(upright[:, None], moved(page.rules, False), moved(page.rules, True)),
        labels=dataclasses.replace(page.labels, region_boxes=moved(page.labels.region_boxes, False)),
    )
