"""DeepCPCFG's scanned invoices: OCR words, with fields and line items as strings."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar
from xml.etree import ElementTree

from tabjax.datasets.alignment import align
from tabjax.datasets.builder import FolderBuilder
from tabjax.geometry.boxes import box_array
from tabjax.page import Page

_FIELDS = {"invoice_id": "InvoiceNumber", "date_issue": "IssuedDate", "amount_total": "TotalAmount"}
_ITEM_ROLES = {
    "description": "ItemDescription",
    "quantity": "ItemUnitCount",
    "unit_price": "ItemUnitValue",
    "amount": "ItemTotal",
}


class Deepcpcfg(FolderBuilder):
    """RVL-CDIP invoices with their number, date, total and line items aligned to OCR words."""

    SPLITS: ClassVar[tuple[str, ...]] = ("train", "validation", "test")
    HOMEPAGE = "https://github.com/deepcpcfg/datasets"
    CREDIT = "Chua and Duffy, ICDAR 2021; pages from RVL-CDIP (Harley et al., 2015)"
    LICENCE = "MIT"
    PATTERN = "ocr_bounding_boxes/*.xml"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        ids = json.loads((folder / "splits.json").read_bytes())
        return {split: [folder / "ocr_bounding_boxes" / f"{name}.xml" for name in ids[split]] for split in self.SPLITS}

    def read(self, path: Path) -> Iterator[Page]:
        element = ElementTree.parse(path).findall("page")[0]
        words = [word for word in element.iter("box") if (word.text or "").strip()]
        page = Page(
            width=float(element.attrib["width"]),
            height=float(element.attrib["height"]),
            texts=tuple((word.text or "").strip() for word in words),
            boxes=box_array([float(word.attrib[side]) for side in "ltrb"] for word in words),
        )
        truth = json.loads((path.parents[1] / "annotations" / f"{path.stem}.json").read_bytes())
        fields = {name: truth.get(key, "") for name, key in _FIELDS.items()}
        items = [{role: item.get(key, "") for role, key in _ITEM_ROLES.items()} for item in truth.get("LineItem", [])]
        yield page.replace(labels=align(page, fields, items))
