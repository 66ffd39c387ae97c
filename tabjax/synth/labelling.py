"""Labels for the words that a reader found, from the tagged runs of text that were drawn."""

from __future__ import annotations

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, REGION_KINDS, UNKNOWN, Labels, Page, hull

UNKNOWN_CELL = (UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN)


@dataclasses.dataclass(frozen=True)
class Tag:
    """What a run of text is. The defaults say that it is none of these; UNKNOWN marks what is ambiguous."""

    table: int = NONE  # Any number that tells the page's tables apart.
    cell: tuple[int, int, int, int] = (NONE, NONE, NONE, NONE)  # First row, last row, first column, last column.
    header: int = 0
    line_items: int = 0
    item: int = NONE
    item_role: str | int = NONE  # One of ITEM_ROLES, or NONE or UNKNOWN.
    fields: tuple[str, ...] = ()  # The FIELD_NAMES whose value this is part of.
    unknown_fields: tuple[str, ...] = ()  # The FIELD_NAMES that it may or may not be part of.
    region_kind: str | int = NONE  # One of REGION_KINDS, or NONE or UNKNOWN.
    region: int = 0  # Tells apart the page's regions of one kind.

    def replace(self, **changes: Any) -> Tag:
        return dataclasses.replace(self, **changes)


PLAIN = Tag()
_UNSURE = Tag(UNKNOWN, UNKNOWN_CELL, UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN, (), FIELD_NAMES, UNKNOWN)


class Run(NamedTuple):
    box: tuple[float, float, float, float]
    angle: float
    tag: Tag


def _overlaps(page: Page, runs: list[Run]) -> tuple[Float[np.ndarray, "word run"], Float[np.ndarray, "word run"]]:
    """The share of each word that each run of the same direction covers, and the share of the run."""
    boxes = np.array([run.box for run in runs], np.float32).reshape(-1, 4)
    words = page.boxes[:, None]
    width, height = (
        (np.minimum(words[..., k + 2], boxes[:, k + 2]) - np.maximum(words[..., k], boxes[:, k])).clip(0)
        for k in (0, 1)
    )
    shared = width * height
    angles = np.zeros(len(page)) if page.angles is None else page.angles
    run_angles = np.array([run.angle for run in runs])
    if angles.any() or run_angles.any():
        shared *= np.abs((angles[:, None] - run_angles + 180) % 360 - 180) < 8
    word_areas, run_areas = ((b[:, 2:] - b[:, :2]).prod(1).clip(1e-3) for b in (page.boxes, boxes))
    return shared / word_areas[:, None], shared / run_areas


def _dense_cells(cells: Int[np.ndarray, "word 4"]) -> Int[np.ndarray, "word 4"]:
    """One table's extents without the rows and columns in which no cell starts."""
    return np.stack([np.searchsorted(np.unique(cells[:, k & 2]), cells[:, k], "right") - 1 for k in range(4)], 1)


def _left_to_right(cells: Int[np.ndarray, "word 4"], boxes: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "word 4"]:
    """One table's extents with the columns counted from the left, also where the layout was mirrored."""
    if not len(cells) or cells[:, 3].min() >= cells[:, 2].max():
        return cells
    first, last = cells[:, 3] == cells[:, 3].min(), cells[:, 2] == cells[:, 2].max()
    if boxes[first, 0].min() <= boxes[last, 2].max():
        return cells
    return np.column_stack([cells[:, :2], cells[:, 3].max() - cells[:, :1:-1]])


def _numbered(groups: Int[np.ndarray, " word"], page: Page) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The groups numbered from 0, each one's former number, and each one's box."""
    former = np.unique(groups[groups >= 0])
    boxes = np.array([hull(page.boxes[groups == group]) for group in former], np.float32).reshape(-1, 4)
    return np.where(groups >= 0, np.searchsorted(former, groups), groups).astype(np.int16), former, boxes


def _field_flags(tags: list[Tag]) -> Int[np.ndarray, "tag field"]:
    flags = np.zeros((len(tags), len(FIELD_NAMES)), np.int16)
    for row, tag in enumerate(tags):
        for name in tag.unknown_fields:
            flags[row, FIELD_NAMES.index(name)] = UNKNOWN
        for name in tag.fields:
            flags[row, FIELD_NAMES.index(name)] = 1
    return flags


def _region_number(tag: Tag) -> int:
    if isinstance(tag.region_kind, int):
        return tag.region_kind
    return tag.region * len(REGION_KINDS) + REGION_KINDS.index(tag.region_kind)


def label_words(page: Page, runs: list[Run]) -> Labels:
    """Each word is labelled as the run that covers most of it, and has the fields of all runs glued into it."""
    of_word, of_run = _overlaps(page, runs)
    tags = [*(run.tag for run in runs), _UNSURE]
    # The last column wins where no run lies. A tighter run wins among those that cover a word equally.
    best = np.column_stack([of_word + 0.01 * of_run, np.full(len(page), 0.1)]).argmax(1)

    def per_word(values: list[Any]) -> np.ndarray:
        return np.array(values, np.int32)[best]

    flags = _field_flags(tags)
    fields = flags[best]
    for word, run in zip(*np.nonzero((of_word > 0.4) | (of_run > 0.6)), strict=True):
        if tags[run].fields:
            fields[word, flags[run] == 1] = 1
    table, _, table_boxes = _numbered(per_word([tag.table for tag in tags]), page)
    cell = per_word([tag.cell for tag in tags]).astype(np.int16)
    for index in range(len(table_boxes)):
        placed = (table == index) & (cell[:, 0] >= 0)
        cell[placed] = _dense_cells(_left_to_right(cell[placed], page.boxes[placed]))
    region, region_numbers, region_boxes = _numbered(per_word([_region_number(tag) for tag in tags]), page)
    roles = [ITEM_ROLES.index(tag.item_role) if isinstance(tag.item_role, str) else tag.item_role for tag in tags]
    return Labels(
        table=table,
        cell=cell,
        header=per_word([tag.header for tag in tags]).astype(np.int16),
        line_items=per_word([tag.line_items for tag in tags]).astype(np.int16),
        item=per_word([tag.item for tag in tags]).astype(np.int16),
        item_role=per_word(roles).astype(np.int16),
        fields=fields,
        region=region if len(region_boxes) else np.full(len(page), UNKNOWN, np.int16),
        region_boxes=region_boxes,
        region_kinds=(region_numbers % len(REGION_KINDS)).astype(np.int16),
        table_boxes=table_boxes,
    )
