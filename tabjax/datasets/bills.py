"""Real receipts and bills as whole documents, with their truth, split so that no issuer is in two splits.

`fitting` is for whatever weighs the network's evidence, and `test` only for measuring.
"""

from __future__ import annotations

import collections
import dataclasses
import hashlib
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tabjax.datasets import bill_labels, receipt_labels
from tabjax.datasets.builder import FolderBuilder
from tabjax.datasets.json_lines import Record, pages_of, records
from tabjax.datasets.matching import letters
from tabjax.page import Page

_CALL_SIGN = re.compile(r"([KW][A-Z]{2,3})(?:-\w+|[.,])?")
_NO_CALL_SIGNS = {"KATZ", "WEEK", "WED", "WEST", "WITH", "WILL", "WAY", "WKS", "WKND", "WKD", "KEY", "WORK"}


@dataclasses.dataclass(frozen=True, eq=False)
class Bill:
    name: str
    pages: list[Page]  # With labels.
    truth: dict[str, Any]  # The keys of a truth file.


def documents(name: str, split: str, data_dir: str | os.PathLike[str]) -> Iterator[Bill]:
    """`name` is cord, sroie, deepform or receipts."""
    source = _SOURCES[name]
    folder = Path(data_dir, name) if Path(data_dir, name).is_dir() else Path(data_dir)
    published = name == "cord" and split == "validation"
    for record in records(folder / f"{'validation' if published else source.file}.jsonl.xz"):
        record = receipt_labels.with_truth(record) if name == "receipts" else record
        if published or _split_of(source.issuer(record), source.shares) == split:
            truth: dict[str, Any] = {key: record[key] for key in ("kind", "fields", "line_items") if key in record}
            yield Bill(record["name"], source.labelled(record, pages_of(record)), truth)


def _split_of(issuer: str, shares: tuple[int, int]) -> str:
    draw = int(hashlib.sha256(issuer.encode()).hexdigest(), 16) % 100
    return "train" if draw < shares[0] else "fitting" if draw < sum(shares) else "test"


def _shop(record: Record) -> str:
    """The beginning of its name, since branches and OCR change the rest."""
    return letters(record.get("fields", {}).get("sender_name") or "")[:5] or record["name"]


def _station(record: Record) -> str:
    signs = (_CALL_SIGN.fullmatch(word["text"]) for page in record["pages"] for word in page["words"])
    counts = collections.Counter(sign[1] for sign in signs if sign and sign[1] not in _NO_CALL_SIGNS)
    return counts.most_common(1)[0][0] if counts else record["name"]


@dataclasses.dataclass(frozen=True)
class _Source:
    file: str
    issuer: Callable[[Record], str]
    shares: tuple[int, int]  # Percent of the issuers for training and for fitting.
    labelled: Callable[[Record, list[Page]], list[Page]]


_SOURCES = {
    "cord": _Source("train", lambda record: record["name"], (85, 15), bill_labels.cord),
    "sroie": _Source("train", _shop, (66, 17), bill_labels.sroie),
    "deepform": _Source("train", _station, (60, 20), bill_labels.deepform),
    "receipts": _Source("unlabelled", _shop, (66, 17), receipt_labels.labelled),
}


class _Bills(FolderBuilder):
    SPLITS = ("train", "fitting", "test")
    PATTERN = "train.jsonl.xz"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {split: [folder / split] for split in self.SPLITS}

    def read(self, path: Path) -> Iterator[Page]:
        for bill in documents(self.name, path.name, path.parent):
            yield from (page for page in bill.pages if page.labels)


class Cord(_Bills):
    """Indonesian till receipts with a label on each word. Shop, date and number are blurred out."""

    SPLITS = ("train", "fitting", "validation")
    HOMEPAGE = "https://github.com/clovaai/cord"
    CREDIT = "Park et al., 2019"
    LICENCE = "CC BY 4.0"


class Sroie(_Bills):
    """Malaysian till receipts with shop, address, date and total, and items where they add up."""

    HOMEPAGE = "https://rrc.cvc.uab.es/?ch=13"
    CREDIT = "Huang et al., ICDAR 2019; items model-labelled by a third party"
    LICENCE = "Not checked"


class Deepform(_Bills):
    """Advertising orders and invoices of television stations, with their number and total."""

    HOMEPAGE = "https://github.com/project-deepform/deepform"
    CREDIT = "Project Deepform, from public FCC filings"
    LICENCE = "Not checked"


class Receipts(_Bills):
    """Receipts and invoices of many countries, model-labelled where their OCR text is legible."""

    HOMEPAGE = "https://github.com/JensWalter/my-receipts"
    CREDIT = "Documents collected by Jens Walter; model-labelled for tabjax"
    LICENCE = "CC0"
    PATTERN = "unlabelled.jsonl.xz"
