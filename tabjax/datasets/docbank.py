"""DocBank's arXiv pages: mostly prose and equations, which teach what is not a table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import hash_order, report_labels
from tabjax.geometry.boxes import box_array, enclosing
from tabjax.geometry.visibility import visibility_edges
from tabjax.page import NONE, UNKNOWN, Page, hull

_WIDTH, _HEIGHT = 612.0, 792.0  # The set scales each axis to 1000 and keeps no page size; US Letter is usual.
_BOLD = re.compile(r"bold|-medi|^(CM|SF)(SS)?BX|^CMB(SY)?\d|^CMMIB", re.IGNORECASE)
_UNMAPPED_GLYPH = re.compile(r"\(cid:\d+\)")
_RULE_WIDTH = 2.0
_STRAY_WORDS = 3  # A table may enclose this many words with another label.


class Docbank(FolderBuilder):
    """arXiv pages whose words are labelled as in a table or not."""

    SPLITS = ("train", "validation")
    HOMEPAGE = "https://github.com/doc-analysis/DocBank"
    CREDIT = "Li, Xu, Cui, Huang, Wei, Li and Zhou, COLING 2020"
    LICENCE = "Apache-2.0"
    PATTERN = "*.tar_*.txt"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        paths = [folder / name for name in hash_order(path.name for path in folder.glob(self.PATTERN))]
        cut = len(paths) - len(paths) * 15 // 100
        return {"train": paths[:cut], "validation": paths[cut:]}

    def read(self, path: Path) -> Iterator[Page]:
        rows = [line.split("\t") for line in path.read_text("utf-8").split("\n") if line]
        boxes = box_array([float(x) for x in row[1:5]] for row in rows) * box_array([[_WIDTH, _HEIGHT] * 2]) / 1000
        is_word = np.array([not row[0].startswith("##LT") for row in rows], bool)
        sides = boxes[:, 2:] - boxes[:, :2]
        is_line = np.array([row[0] == "##LTLine##" for row in rows], bool)
        is_rule = is_line & (sides.min(1) <= _RULE_WIDTH) & (sides.max(1) > _RULE_WIDTH)
        words = [rows[i] for i in np.flatnonzero(is_word)]
        table, table_boxes = _number_tables(boxes[is_word], np.array([row[9] == "table" for row in words], bool))
        yield Page(
            width=_WIDTH,
            height=_HEIGHT,
            texts=tuple(_UNMAPPED_GLYPH.sub("\ufffd", row[0]) for row in words),
            boxes=boxes[is_word],
            rules=boxes[is_rule],
            drawings=boxes[~is_word & ~is_rule],
            bold=np.array([bool(_BOLD.search(row[8].split("+")[-1])) for row in words], bool),
            labels=report_labels(table, table_boxes=table_boxes),
        )


def _number_tables(boxes: np.ndarray, in_table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each word's table and the tables' boxes. Stray words inside a table, and framed prose, stay unknown."""
    table = np.full(len(boxes), NONE)
    table_boxes: list[tuple[float, ...]] = []
    for words in _separate(np.flatnonzero(in_table), boxes, boxes[~in_table]) if in_table.any() else []:
        table[~in_table & _within(boxes, boxes[words])] = UNKNOWN
        if _has_columns(boxes[words]):
            table[words] = len(table_boxes)
            table_boxes.append(hull(boxes[words]))
        else:
            table[words] = UNKNOWN
    return table, box_array(table_boxes)


def _within(boxes: np.ndarray, group: np.ndarray) -> np.ndarray:
    return enclosing(boxes, box_array([hull(group)])) == 0


def _separate(words: np.ndarray, boxes: np.ndarray, others: np.ndarray) -> list[np.ndarray]:
    """Cuts the table words at gaps until the hull of each part holds hardly any of the `others`."""

    def enclosed(parts: list[np.ndarray]) -> int:
        return sum(_within(others, boxes[part]).sum() for part in parts)

    if enclosed([words]) <= _STRAY_WORDS:
        return [words]
    cuts = []
    for axis in (0, 1):
        ordered = words[boxes[words, axis].argsort()]
        reach = np.maximum.accumulate(boxes[ordered, axis + 2])
        cuts += [np.split(ordered, [i + 1]) for i in np.flatnonzero(reach[:-1] < boxes[ordered[1:], axis])]
    if not cuts:
        return [words]
    return [group for part in min(cuts, key=enclosed) for group in _separate(part, boxes, others)]


def _has_columns(boxes: np.ndarray) -> bool:
    edges, vertical = visibility_edges(boxes)
    pairs = boxes[edges[~vertical]]
    gaps = pairs[:, :, 0].max(1) - pairs[:, :, 2].min(1)
    return bool((gaps > np.median(boxes[:, 3] - boxes[:, 1])).sum() > 0.1 * len(boxes))
