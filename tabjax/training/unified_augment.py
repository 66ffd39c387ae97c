"""Random changes that make one labelled page stand for what other readers would have seen of it."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from tabjax.geometry.boxes import text_height
from tabjax.page import DOCUMENT_KINDS, UNKNOWN, Page, anonymized, no_boxes
from tabjax.synth.noise import ocr_noise
from tabjax.training.unified_layouts import has_hulls, loosely_drawn, rearranged

_TALL = re.compile(r"[^acegmnopqrsuvwxyz.,:;\-–—_=]")
_DEEP = re.compile(r"[gjpqy,;()\[\]/@$|_]")
_FLAT = re.compile(r"[.,\-–—_]+")


def augmented(page: Page, rng: np.random.Generator) -> Page:
    born_digital = page.font_sizes is not None
    if born_digital and rng.random() < 0.2:
        page = _as_scanned(loosely_drawn(page, rng), rng)
    elif born_digital:
        page = page.replace(bold=None) if rng.random() < 0.15 else page
        page = page.replace(rules=no_boxes(), fills=no_boxes()) if rng.random() < 0.05 else page
        page = _without_upright_rules(page) if rng.random() < 0.07 else page
        page = page.replace(drawings=no_boxes()) if rng.random() < 0.2 else page
    else:
        page = loosely_drawn(page, rng) if has_hulls(page) else page
        page = _as_typeset(page, rng) if rng.random() < 0.5 else _jittered(page, rng, 0.03)
        page = rearranged(page, rng) if page.labels and page.labels.cell.max(initial=-1) < 0 else page
        page = ocr_noise(page, rng, rng.uniform(0, 0.8)) if len(page) and rng.random() < 0.5 else page
        page = page.replace(rules=no_boxes()) if rng.random() < 0.3 else page
    if len(page) and rng.random() < 0.04:
        page = _without_text(page)
    elif rng.random() < 0.06:  # Some sets are all in capitals, which must not tell the network what a page is.
        page = page.replace(texts=tuple(map(str.upper if born_digital else str.title, page.texts)))
    return _stretched(page, float(np.exp(rng.normal(0, 0.08))))


def cropped(page: Page, most_words: int, rng: np.random.Generator | None) -> Page:
    """A band of the page with at most `most_words`, around a table if there is one."""
    if len(page) <= most_words:
        return page
    order = np.argsort(page.boxes[:, 3], kind="stable")
    assert page.labels is not None
    in_tables = np.flatnonzero(page.labels.table[order] >= 0)
    middle = 0 if rng is None else int(rng.choice(in_tables) if len(in_tables) else rng.integers(len(page)))
    start = min(max(middle - most_words // 2, 0), len(page) - most_words)
    return page.take(np.sort(order[start : start + most_words]))


def _without_upright_rules(page: Page) -> Page:
    """Most real labelled tables are fully ruled, and so would teach little about columns of text."""
    sizes = page.rules[:, 2:] - page.rules[:, :2]
    return page.replace(rules=page.rules[sizes[:, 0] > sizes[:, 1]])


def _as_scanned(page: Page, rng: np.random.Generator) -> Page:
    """OCR engines give no fonts, and draw boxes either around the ink or loosely around the line."""
    heights = page.boxes[:, 3] - page.boxes[:, 1]
    boxes = page.boxes.copy()
    if rng.random() < 0.55:
        boxes[:, 1] += heights * [0.08 if _TALL.search(t) else 0.6 if _FLAT.fullmatch(t) else 0.3 for t in page.texts]
        boxes[:, 3] -= heights * [0.0 if _DEEP.search(t) else 0.2 for t in page.texts]
    else:
        boxes += np.outer(heights * rng.uniform(-0.1, 0.25), (0, -1, 0, 1))
    rules = page.rules[rng.random(len(page.rules)) < rng.choice([0, 0.9, 1])]
    page = page.replace(boxes=boxes, font_sizes=None, bold=None, rules=rules, fills=no_boxes(), drawings=no_boxes())
    page = _jittered(page, rng, rng.uniform(0.01, 0.07))
    if not len(rules) and rng.random() < 0.5:
        page = page.replace(boxes=page.boxes + np.outer(page.boxes[:, 0] * rng.normal(0, 0.005), (0, 1, 0, 1)))
    return ocr_noise(page, rng, rng.random()) if rng.random() < 0.5 else page


def _as_typeset(page: Page, rng: np.random.Generator) -> Page:
    """Evens out OCR boxes, so that what real scans teach about layout carries over to PDFs."""
    unit = text_height(page.boxes)
    heights, middles = page.boxes[:, 3] - page.boxes[:, 1], (page.boxes[:, 1] + page.boxes[:, 3]) / 2
    heights = np.where(np.abs(np.log(np.maximum(heights / unit, 1e-3))) < 0.3, unit, heights) * rng.uniform(0.7, 1)
    order = np.argsort(middles)
    lines = np.cumsum(np.diff(middles[order], prepend=middles[order[0]]) > 0.15 * unit)
    levelled = (np.bincount(lines, middles[order]) / np.bincount(lines))[lines]
    middles[order] = np.where(np.abs(levelled - middles[order]) < 0.25 * unit, levelled, middles[order])
    boxes = page.boxes.copy()
    boxes[:, 1], boxes[:, 3] = middles - heights / 2, middles + heights / 2
    return page.replace(boxes=boxes)


def _jittered(page: Page, rng: np.random.Generator, spread: float) -> Page:
    boxes = page.boxes + rng.normal(0, spread * text_height(page.boxes), page.boxes.shape)
    return page.replace(boxes=np.sort(boxes.reshape(-1, 2, 2), axis=1).reshape(-1, 4))


def _without_text(page: Page) -> Page:
    assert page.labels is not None
    labels = dataclasses.replace(
        page.labels,
        fields=np.where(page.labels.fields.max() == 1, UNKNOWN, page.labels.fields),
        kinds=page.labels.kinds if page.labels.kinds[-1] else np.arange(len(DOCUMENT_KINDS)) < len(DOCUMENT_KINDS) - 1,
    )
    return page.replace(texts=tuple(map(anonymized, page.texts)), labels=labels)


def _stretched(page: Page, factor: float) -> Page:
    assert page.labels is not None
    scale = np.array([factor, 1, factor, 1], np.float32)
    return page.replace(
        width=page.width * factor,
        labels=dataclasses.replace(page.labels, region_boxes=page.labels.region_boxes * scale),
        **{name: getattr(page, name) * scale for name in ("boxes", "rules", "fills", "drawings")},
    )
