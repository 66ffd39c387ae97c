"""Real pages of reports, manuals and forms, which teach tables and what is no invoice."""

from __future__ import annotations

import collections
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.json_lines import Record, entries_of_words, pages_of, records
from tabjax.datasets.labelling import outside_tables, report_labels
from tabjax.geometry.boxes import box_array, enclosing
from tabjax.page import NONE, UNKNOWN, Labels, Page


class Tagged(FolderBuilder):
    """Public PDFs, labelled by their own structure tags. `fitting` and `held_out` halve `validation`'s publishers."""

    SPLITS = ("train", "validation", "fitting", "held_out")
    HOMEPAGE = "the public repositories that each page's `source` names"
    CREDIT = "The structure tags that the documents' own authors' software wrote"
    LICENCE = "Each document is its publisher's"
    PATTERN = "train.jsonl.xz"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {split: [folder / f"{split}.jsonl.xz"] for split in self.SPLITS}

    def read(self, path: Path) -> Iterator[Page]:
        return map(_tagged_page, split_records(path.parent, path.name.partition(".")[0]))


def split_records(folder: Path, split: str) -> Iterator[Record]:
    if split in ("train", "validation"):
        return records(folder / f"{split}.jsonl.xz")
    validation = list(records(folder / "validation.jsonl.xz"))
    by_size = collections.Counter(record["source"]["repo"] for record in validation).most_common()
    half = {publisher for publisher, _ in by_size[split == "held_out" :: 2]}
    return (record for record in validation if record["source"]["repo"] in half)


def _tagged_page(record: Record) -> Page:
    n_entries, entries = len(record["pages"][0]["words"]), entries_of_words(record)
    table, cell = np.full(n_entries, NONE, np.int16), np.full((n_entries, 4), NONE, np.int16)
    table[record["unsure"]] = cell[record["unsure"]] = UNKNOWN
    for index, entry in enumerate(record["tables"]):
        for part in entry["cells"]:
            row, column, words = part["row"], part["column"], part["words"]
            table[words] = index
            cell[words] = row, row + part["row_span"] - 1, column, column + part["column_span"] - 1
    known = {"cell": cell[entries], "table_boxes": box_array(entry["box"] for entry in record["tables"])}
    if record.get("kind") == "other":
        return pages_of(record)[0].replace(labels=report_labels(table[entries], **known))
    return pages_of(record)[0].replace(labels=Labels.unknown(len(entries), **outside_tables(table[entries]) | known))


class Doclaynet(FolderBuilder):
    """Pages of DocLayNet's test split, with table boxes but no cells. A model trained here has no score there."""

    SPLITS = ("train",)
    HOMEPAGE = "https://github.com/DS4SD/DocLayNet"
    CREDIT = "Pfitzmann et al., KDD 2022"
    LICENCE = "CDLA-Permissive-1.0"
    PATTERN = "train.jsonl.xz"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {"train": [folder / self.PATTERN]}

    def read(self, path: Path) -> Iterator[Page]:
        for record in records(path):
            page, boxes = pages_of(record)[0], box_array(table["box"] for table in record["tables"])
            yield page.replace(labels=report_labels(enclosing(page.boxes, boxes), table_boxes=boxes))
