"""cTDaR's modern pages: OCR words, cells with links to their neighbours, and ruling lines from the scan."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import coords_boxes, report_labels
from tabjax.datasets.links import grid_from_links
from tabjax.geometry.boxes import box_array, covered_shares, enclosing
from tabjax.page import NONE, UNKNOWN, Page, hull

_DEEPEST_HEADER = 5  # Rows.
_CURRENCY_SIGNS = {"$", "S", "€", "£", "¥"}  # OCR reads a dollar sign as S.


class Ctdar(FolderBuilder):
    """Modern pages of the ICDAR 2019 cTDaR competition, with tables, rows and columns."""

    SPLITS = ("train", "validation")
    HOMEPAGE = "https://github.com/cndplab-founder/ICDAR2019_cTDaR_dataset_supplement"
    CREDIT = "Gao et al., ICDAR 2019; relabelled by Li, Yin and Liu"
    LICENCE = "BSD-2-Clause; the pages are third parties'"
    PATTERN = "*/cTDaR_*.xml"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {split: sorted((folder / split).glob("cTDaR_*.xml")) for split in self.SPLITS}

    def read(self, path: Path) -> Iterator[Page]:
        page = _read_words(path)
        tables = ElementTree.parse(path).findall("table")
        table_boxes = coords_boxes(tables)
        table = enclosing(page.boxes, table_boxes)
        cell, header = np.full((len(page), 4), NONE, np.int16), np.zeros(len(page), np.int16)
        for index, element in enumerate(tables):
            words = np.flatnonzero(table == index)
            cell[words] = _word_cells(page.boxes[words], element.findall("cell"))
            header[words] = _safe_header(cell[words])
            doubtful = _doubtful(cell[words], page.boxes[words], page.rules)
            doubtful |= _lone_signs(cell[words], [page.texts[i] for i in words])
            cell[words[doubtful]] = UNKNOWN
        yield page.replace(labels=report_labels(table, cell=cell, header=header, table_boxes=table_boxes))


def _read_words(path: Path) -> Page:
    from tabjax.readers.rulings import ruling_lines  # Needs the ocr extra, which the other sets do not.

    page = json.loads(path.with_suffix(".json").read_bytes())["pages"][0]
    with Image.open(path.with_suffix(".jpg")) as image:
        rules = ruling_lines(np.asarray(image.convert("L")))
        scale = np.tile([page["width"] / image.width, page["height"] / image.height], 2)
    return Page(
        width=page["width"],
        height=page["height"],
        texts=tuple(word["text"] for word in page["words"]),
        boxes=box_array(word["box"] for word in page["words"]),
        rules=box_array(rules * scale),
    )


def _word_cells(words: np.ndarray, cells: list[ElementTree.Element]) -> np.ndarray:
    if not cells:
        return np.full((len(words), 4), UNKNOWN)
    boxes = coords_boxes(cells)
    grid = grid_from_links(boxes, *_links(cells))
    cores = words + np.outer(words[:, 3] - words[:, 1], [0, 0.25, 0, -0.25])  # OCR boxes reach into the next line.
    shares = np.maximum(covered_shares(cores, boxes), covered_shares(boxes, cores).T)  # A digit's box is padded most.
    best = shares.max(1)
    sure = (best > 0.3) & (shares.sum(1) - best < 0.4 * best)  # Not in a gap, and not read across two cells.
    return np.where(sure[:, None], grid[shares.argmax(1)], UNKNOWN)


def _links(cells: list[ElementTree.Element]) -> tuple[np.ndarray, np.ndarray]:
    """The links to the right and downwards. Some are written at only one of their ends."""
    index = {cell.attrib["id"]: i for i, cell in enumerate(cells)}
    links = {side: np.zeros((len(cells), len(cells)), bool) for side in "LRTB"}
    for i, cell in enumerate(cells):
        for link in cell.get("neighbors", "").split():
            other, side = link.split(":")
            links[side][i, index[other]] = True
    return links["R"] | links["L"].T, links["B"] | links["T"].T


def _safe_header(cells: np.ndarray) -> np.ndarray:
    """The set marks no headers, but a top row with a blank corner is one, and last or deep rows are not."""
    header = np.full(len(cells), UNKNOWN)
    first_row, first_column = cells[:, 0], cells[:, 2]
    last_row = first_row.max(initial=0)
    if last_row >= 2:
        header[first_row >= min(last_row, _DEEPEST_HEADER)] = 0
        if not ((first_row == 0) & (first_column == 0)).any():
            header[first_row == 0] = 1
    return header


def _doubtful(cells: np.ndarray, boxes: np.ndarray, rules: np.ndarray) -> np.ndarray:
    """Words whose cell may be larger than its links say, for links join only cells whose text lines up."""
    doubtful = np.zeros(len(cells), bool)
    extents = np.unique(cells[cells[:, 0] >= 0], axis=0)
    if not len(extents):
        return doubtful
    filled = np.zeros(extents[:, 1::2].max(0) + 1, bool)
    for top, bottom, left, right in extents:
        filled[top : bottom + 1, left : right + 1] = True
    is_ruled, x = _is_ruled(boxes, rules), boxes[:, 0::2].mean(1)
    for extent in extents:
        top, bottom, left, right = extent
        words = (cells == extent).all(1)
        if left > 0:
            may_head_more_columns = top < 2 and not filled[top, max(left - 1, 1) : right + 2].all()
            may_be_wrapped_line = top > 0 and (extents[:, 0] == top).sum() == 1
            doubtful[words] |= may_head_more_columns or may_be_wrapped_line
        for row in (top - 1, bottom + 1):
            others = (cells[:, 0] == row) & (cells[:, 1] == row)
            if is_ruled and row >= 0 and others.any() and not filled[row, left]:
                # In a ruled table, a blank slot above or below belongs to the cell unless a rule parts them.
                upper, lower = sorted((boxes[words, 1::2].mean(), boxes[others, 1::2].mean()))
                between = rules[(upper < rules[:, 1]) & (rules[:, 3] < lower)]
                doubtful[words] |= not ((between[:, 0] < x[words].mean()) & (x[words].mean() < between[:, 2])).any()
                doubtful[others] |= left == 0 and not len(between)
    return doubtful


def _lone_signs(cells: np.ndarray, texts: list[str]) -> np.ndarray:
    """Currency signs that were made cells of their own, as they are in some tables and not in others."""
    is_sign = np.array([text in _CURRENCY_SIGNS for text in texts], bool)
    return is_sign & ~(cells[:, None] == cells[~is_sign][None]).all(-1).any(1)


def _is_ruled(words: np.ndarray, rules: np.ndarray) -> bool:
    """Whether an upright rule runs through most of the table."""
    x0, y0, x1, y1 = hull(words)
    heights = np.minimum(rules[:, 3], y1) - np.maximum(rules[:, 1], y0)
    return bool(((x0 < rules[:, 0]) & (rules[:, 2] < x1) & (heights > (y1 - y0) / 2)).any())
