"""SciTSR's tables from arXiv: chunks of text with boxes, and cells with text but no boxes."""

from __future__ import annotations

import collections
import difflib
import json
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.labelling import hash_order, report_labels
from tabjax.geometry.boxes import box_array
from tabjax.page import UNKNOWN, Page, hull

_EXTENT = ("start_row", "end_row", "start_col", "end_col")
_VALIDATION_SHARE = 0.05
_MARGIN = 36  # Points.


class Scitsr(FolderBuilder):
    """One table a page, with rows and columns from its LaTeX source."""

    SPLITS = ("train", "validation", "test", "test_complicated")
    HOMEPAGE = "https://github.com/Academic-Hammer/SciTSR"
    CREDIT = "Chi, Huang, Xu, Yu, Yin and Mao, 2019"
    LICENCE = "The repository is under MIT; the tables are third parties'"
    PATTERN = "**/chunk/*.chunk"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        train = {path.stem: path for path in folder.glob("train/chunk/*.chunk")}
        shuffled = [train[name] for name in hash_order(train)]
        cut = len(shuffled) - int(_VALIDATION_SHARE * len(shuffled))
        test = sorted(folder.glob("test/chunk/*.chunk")) or sorted(folder.glob("chunk/*.chunk"))
        listing = folder / "SciTSR-COMP.list"
        complicated = set(listing.read_text("utf-8").split() if listing.exists() else ())
        return {
            "train": sorted(shuffled[:cut]),
            "validation": sorted(shuffled[cut:]),
            "test": test,
            "test_complicated": [path for path in test if path.stem in complicated],
        }

    def read(self, path: Path) -> Iterator[Page]:
        structures = path.parents[1] / "structure"
        structures = structures if structures.is_dir() else structures.with_name("json")
        cells = json.loads((structures / f"{path.stem}.json").read_bytes())["cells"]
        cells = sorted((c for c in cells if c["content"]), key=lambda c: (c["start_row"], c["start_col"]))
        chunks = [chunk for chunk in json.loads(path.read_bytes())["chunks"] if chunk["text"].strip()]
        if not chunks:
            return
        page, chunk_of_word = _words(chunks)
        holders = match_chunks([chunk["text"] for chunk in chunks], ["".join(cell["content"]) for cell in cells])
        extents = [[UNKNOWN if index is None else cells[index][key] for key in _EXTENT] for index in holders]
        cell, table_boxes = np.array(extents, np.int16)[chunk_of_word], box_array([hull(page.boxes)])
        yield page.replace(labels=report_labels(np.zeros(len(page), np.int16), cell=cell, table_boxes=table_boxes))


def _words(chunks: list[dict]) -> tuple[Page, list[int]]:
    """Chunks cut at their spaces, in proportion to the characters, and the chunk of each word."""
    # A chunk reaches from its baseline up to about half the font size.
    font_size = 2 * float(np.median([abs(chunk["pos"][3] - chunk["pos"][2]) for chunk in chunks]))
    texts, corners, chunk_of_word = [], [], []
    for index, chunk in enumerate(chunks):
        (left, right), (low, high) = sorted(chunk["pos"][:2]), sorted(chunk["pos"][2:])
        pitch = (right - left) / len(chunk["text"])
        for word in re.finditer(r"\S+", chunk["text"]):
            texts.append(word[0])
            x0, x1 = (left + pitch * place for place in word.span())
            corners.append((x0, -high - 0.3 * font_size, x1, -low + 0.2 * font_size))
            chunk_of_word.append(index)
    boxes = box_array(corners)
    boxes += np.tile(_MARGIN - boxes[:, :2].min(0, keepdims=True), 2)
    width, height = (boxes[:, 2:].max(0) + _MARGIN).tolist()
    return Page(width, height, tuple(texts), boxes), chunk_of_word


def match_chunks(chunks: Sequence[str], cells: Sequence[str]) -> list[int | None]:
    """The cell of each chunk. Both come in about the order of the source, and a cell may be in several chunks."""
    chunks, cells = (
        ["".join(unicodedata.normalize("NFKC", text).split()) for text in side] for side in (chunks, cells)
    )
    holders: list[int | None] = [None] * len(chunks)
    chunk_at, cell_at = ([index for index, text in enumerate(side) for _ in text] for side in (chunks, cells))
    printed, written = "".join(chunks), "".join(cells)
    blocks: Sequence[tuple[int, int, int]] = [(0, 0, len(printed))]
    if printed != written:  # The matcher takes quadratic time to find that out.
        blocks = difflib.SequenceMatcher(None, printed, written, autojunk=False).get_matching_blocks()
    shared = collections.Counter((chunk_at[a + i], cell_at[b + i]) for a, b, size in blocks for i in range(size))
    for (chunk, cell), count in shared.items():
        if count > 0.6 * len(chunks[chunk]):
            holders[chunk] = cell
    # A cell that spans rows may be printed out of order. Its text tells it, if no other free cell has the same.
    free = sorted(set(range(len(cells))) - set(holders))
    for chunk, text in enumerate(chunks):
        if holders[chunk] is None and len(alike := [cell for cell in free if cells[cell] == text]) == 1:
            holders[chunk] = alike[0]
    return holders
