"""The structure part of PubTables-1M: cropped tables with boxes for rows, columns and spanning cells."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from absl import logging
from jaxtyping import Float, Int
from PIL import Image

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import report_labels
from tabjax.geometry.boxes import box_array, covered_shares, enclosing
from tabjax.page import NONE, UNKNOWN, Page

_FOLDERS = {"train": "train", "validation": "val", "test": "test"}
_CORNERS = ("xmin", "ymin", "xmax", "ymax")


class Pubtables1m(FolderBuilder):
    """Tables from PubMed Central articles, each with some of the text around it."""

    SPLITS = tuple(_FOLDERS)
    HOMEPAGE = "https://github.com/microsoft/table-transformer"
    CREDIT = "Smock, Pesala and Abraham, CVPR 2022"
    LICENCE = "Not checked; the tables are from third parties' articles"
    PATTERN = "*/PMC*_table_*.xml"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        splits = {}
        for split, name in _FOLDERS.items():
            paths = sorted((folder / name).glob("*.xml"))
            splits[split] = [path for path in paths if _words_path(path).exists()]
            if missing := len(paths) - len(splits[split]):
                logging.warning("%s: %d tables have no file in words/ and are left out", folder / name, missing)
        if not any(splits.values()):
            raise FileNotFoundError(0, "holds the words of no table", str(folder / "words"))
        return splits

    def read(self, path: Path) -> Iterator[Page]:
        annotation = ElementTree.parse(path)

        def boxes_of(*names: str) -> np.ndarray:
            objects = (each for each in annotation.iterfind("object") if each.findtext("name") in names)
            return box_array([float(each.findtext(f"bndbox/{key}", "")) for key in _CORNERS] for each in objects)

        page = _page(path, *(float(annotation.findtext(f"size/{side}", "")) for side in ("width", "height")))
        table_boxes = boxes_of("table")
        table = enclosing(page.boxes, table_boxes)
        spans = boxes_of("table spanning cell", "table projected row header")
        cell = _cells(page.boxes, boxes_of("table row"), boxes_of("table column"), spans)
        cell[table == NONE] = NONE
        header = ((table >= 0) & (enclosing(page.boxes, boxes_of("table column header")) >= 0)).astype(np.int16)
        yield page.replace(labels=report_labels(table, cell=cell, header=header, table_boxes=table_boxes))


def _words_path(path: Path) -> Path:
    return path.parents[1] / "words" / f"{path.stem}_words.json"


def _page(path: Path, width: float, height: float) -> Page:
    words = [word for word in json.loads(_words_path(path).read_bytes()) if word["text"].strip()]
    page = Page(width, height, tuple(word["text"].strip() for word in words), box_array(word["bbox"] for word in words))
    page = page.take(enclosing(page.boxes, box_array([(0, 0, width, height)])) == 0)
    if not (picture := path.parents[1] / "images" / f"{path.stem}.jpg").exists():
        return page
    from tabjax.readers.rulings import ruling_lines  # Needs the ocr extra, which a copy without images does not.

    with Image.open(picture) as image:
        return page.replace(rules=box_array(ruling_lines(np.asarray(image.convert("L")))))


def _cells(
    words: Float[np.ndarray, "word 4"],
    rows: Float[np.ndarray, "row 4"],
    columns: Float[np.ndarray, "column 4"],
    spans: Float[np.ndarray, "span 4"],
) -> Int[np.ndarray, "word 4"]:
    """Each word's row and column, widened to the spanning cell that covers their crossing."""
    rows, columns = rows[np.argsort(rows[:, 1])], columns[np.argsort(columns[:, 0])]
    row, column = enclosing(words, rows), enclosing(words, columns)
    cell = np.stack([row, row, column, column], 1)
    crossings = box_array((x0, y0, x1, y1) for _, y0, _, y1 in rows for x0, _, x1, _ in columns)
    for covered in covered_shares(crossings, spans).T > 0.5:
        down, across = np.nonzero(covered.reshape(len(rows), len(columns)))
        if len(down):
            cell[np.isin(row, down) & np.isin(column, across)] = down.min(), down.max(), across.min(), across.max()
    cell[(row == NONE) | (column == NONE)] = UNKNOWN
    return cell
