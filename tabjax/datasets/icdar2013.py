"""The PDFs of the ICDAR 2013 table competition, with their region and structure files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import report_labels
from tabjax.geometry.boxes import box_array, covered_shares, enclosing
from tabjax.page import NONE, UNKNOWN, Page, hull
from tabjax.readers.pdf import read_pdf

_CORNERS = ("x1", "y1", "x2", "y2")


class Icdar2013(FolderBuilder):
    """Born-digital government reports with tables, rows and columns. For testing only."""

    SPLITS = ("test",)
    HOMEPAGE = "https://www.tamirhassan.com/html/competition.html"
    CREDIT = "Göbel, Hassan, Oro and Orsi, ICDAR 2013"
    LICENCE = "Not checked; the documents are publications of EU and US government bodies"
    PATTERN = "*-str.xml"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {"test": sorted(folder.glob(self.PATTERN))}

    def read(self, path: Path) -> Iterator[Page]:
        name = path.name.removesuffix("-str.xml")
        pdf = path.with_name(f"{name}.pdf")
        outlines, structures = _regions(path.with_name(f"{name}-reg.xml")), _regions(path)
        for page in read_pdf(pdf.read_bytes(), str(pdf)):
            tables = [key for key in structures if key[0] == page.number]
            table_boxes = box_array(_outline(outlines[key], page.height) for key in tables)
            table = enclosing(page.boxes, table_boxes)
            cell = np.full((len(page), 4), NONE, np.int16)
            for index, key in enumerate(tables):
                cell[table == index] = _word_cells(page.take(table == index), structures[key])
            yield page.replace(labels=report_labels(table, cell=cell, table_boxes=table_boxes))


def _regions(path: Path) -> dict[tuple[int, str], list[ElementTree.Element]]:
    """The regions by page and table id; a table may have several on one page."""
    regions: dict[tuple[int, str], list[ElementTree.Element]] = {}
    for table in ElementTree.parse(path).iterfind("table"):
        for region in table.iterfind("region"):
            regions.setdefault((int(region.attrib["page"]), table.attrib["id"]), []).append(region)
    return regions


def _boxes(elements: list[ElementTree.Element], top: float) -> np.ndarray:
    """Boxes with y measured down from `top`. The files hold a stray letter in one number, and an inverted box."""
    corners = box_array(
        [float(re.sub(r"[^\d.-]", "", element.findall("bounding-box")[0].attrib[key])) for key in _CORNERS]
        for element in elements
    )
    corners[:, 1::2] = top - corners[:, 1::2]
    return np.sort(corners.reshape(-1, 2, 2), axis=1).reshape(-1, 4)


def _outline(regions: list[ElementTree.Element], top: float) -> tuple[float, ...]:
    return hull(_boxes(regions, top))


def _word_cells(words: Page, regions: list[ElementTree.Element]) -> np.ndarray:
    cells, extents = [], []
    for region in regions:
        for cell in region.iterfind("cell"):
            cells.append(cell)
            for axis in ("row", "col"):
                start, increment = cell.attrib[f"start-{axis}"], int(region.get(f"{axis}-increment", 0))
                extents += [int(start) + increment, int(cell.get(f"end-{axis}", start)) + increment]
    if not cells:
        return np.full((len(words), 4), UNKNOWN)
    grid = np.reshape(extents, (-1, 4))
    grid -= grid.min(0)[[0, 0, 2, 2]]  # Index origins vary.
    # On a rotated page, the structure file measures y against the page's unrotated height.
    candidates = (covered_shares(words.boxes, _boxes(cells, top)) for top in (words.height, words.width))
    shares = max(candidates, key=lambda shares: shares.max(1).sum())
    return np.where(shares.max(1, keepdims=True) > 0.1, grid[shares.argmax(1)], UNKNOWN)
