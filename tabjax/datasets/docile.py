"""DocILE's business documents: OCR words, with boxes for fields, line items and the rows of the item table."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from jaxtyping import Bool, Int

from tabjax.datasets.builder import FolderBuilder
from tabjax.geometry.boxes import box_array, covered_shares, enclosing
from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN, Labels, Page

_LISTS = {"train": "train.json", "validation": "val.json", "dev": "dev.json"}
_POINTS_A_PIXEL = 72 / 200
_COVERED = 0.4  # Less than half: OCR glues a label to its value at times.
_FIELDS = {
    **{name: (name,) for name in (
        "customer_id", "date_issue", "date_due", "amount_total_tax", "amount_paid", "amount_due", "tax_detail_rate",
        "tax_detail_tax", "iban", "bic", "payment_reference",
    )},
    "invoice_id": ("document_id",),
    "order_id": ("order_id", "customer_order_id", "vendor_order_id"),
    "terms": ("payment_terms",),
    "currency": ("currency_code_amount_due",),
    "amount_total": ("amount_total_gross",),
    "amount_total_base": ("amount_total_net",),
    "tax_detail_base": ("tax_detail_net",),
    "tax_detail_total": ("tax_detail_gross",),
    "account_number": ("account_num",),
    "bank_number": ("bank_num",),
    "sender_name": ("vendor_name",),
    "sender_address": ("vendor_address",),
    "sender_company_id": ("vendor_registration_id",),
    "sender_tax_id": ("vendor_tax_id",),
    "recipient_name": ("customer_billing_name",),
    "recipient_address": ("customer_billing_address",),
    "recipient_company_id": ("customer_registration_id",),
    "recipient_tax_id": ("customer_tax_id",),
}  # fmt: skip
_ROLES = {
    **{name: name for name in ("description", "quantity", "code", "date", "tax_rate")},
    "unit_price_gross": "unit_price",
    "unit_price_net": "unit_price",
    "amount_gross": "amount",
    "amount_net": "amount",
    "units_of_measure": "unit",
    "discount_rate": "discount",
    "discount_amount": "discount",
    "tax": "tax_amount",
}


class Docile(FolderBuilder):
    """Invoices, orders and the like, with fields and line items."""

    SPLITS = tuple(_LISTS)
    HOMEPAGE = "https://github.com/rossumai/docile"
    CREDIT = "Šimsa et al., ICDAR 2023"
    LICENCE = "Not checked; see the terms under which the set is given out"
    PATTERN = "ocr/*.json"

    def split_files(self, folder: Path) -> dict[str, list[Path]]:
        return {
            split: [folder / "ocr" / f"{document}.json" for document in json.loads((folder / name).read_bytes())]
            for split, name in _LISTS.items()
            if (folder / name).exists()
        }

    def read(self, path: Path) -> Iterator[Page]:
        truth = json.loads((path.parents[1] / "annotations" / path.name).read_bytes())
        for index, scan in enumerate(json.loads(path.read_bytes())["pages"]):
            lines = (line for block in scan["blocks"] for line in block["lines"])
            words = [word for line in lines for word in line["words"] if word["value"].strip()]
            boxes = box_array(np.ravel(word.get("snapped_geometry") or word["geometry"]) for word in words)
            fields, parts = (
                [box for box in truth[key] if box["page"] == index]
                for key in ("field_extractions", "line_item_extractions")
            )
            grid = truth["metadata"].get("page_to_table_grid", {}).get(str(index))
            labels = Labels.unknown(len(words), fields=_field_labels(boxes, fields), **_item_labels(boxes, parts, grid))
            width, height = (side * _POINTS_A_PIXEL for side in truth["metadata"]["page_sizes_at_200dpi"][index])
            texts, scale = tuple(word["value"].strip() for word in words), [[width, height] * 2]
            yield Page(width, height, texts, box_array(boxes * scale), number=index + 1, labels=labels)


def _covered(words: np.ndarray, drawn: list[dict]) -> Bool[np.ndarray, "word box"]:
    # Scaled, as the area of a word in shares of the page is close to the floor that guards the division.
    return covered_shares(1000 * words, 1000 * box_array(box["bbox"] for box in drawn)) > _COVERED


def _field_labels(words: np.ndarray, drawn: list[dict]) -> Int[np.ndarray, "word field"]:
    labels, covered = np.full((len(words), len(FIELD_NAMES)), UNKNOWN, np.int16), _covered(words, drawn)
    for name, kinds in _FIELDS.items():
        inside = covered[:, [index for index, box in enumerate(drawn) if box["fieldtype"] in kinds]].any(1)
        # Of the places where the currency is printed, only that at the amount due is marked.
        labels[:, FIELD_NAMES.index(name)] = np.where(inside, 1, UNKNOWN if name == "currency" else 0)
    return labels


def _item_labels(words: np.ndarray, parts: list[dict], grid: dict | None) -> dict[str, np.ndarray]:
    """Words of the item table that are neither in its header nor in a data row, such as totals, stay unknown."""

    def in_rows(kind: str) -> np.ndarray:
        left, _, right, _ = grid["bbox"] if grid else (0, 0, 0, 0)
        rows = [row for row in (grid["rows"] if grid else ()) if row["row_type"] == kind]
        return enclosing(words, box_array((left, row["top"], right, row["bottom"]) for row in rows)) >= 0

    if grid and not grid.get("missing_second_table_on_page"):
        outside = enclosing(words, box_array([grid["bbox"]])) == NONE
    else:
        outside = np.full(len(words), not grid and not parts)
    header = in_rows("header")
    item = np.where(outside | header, NONE, UNKNOWN)
    role = item.copy()
    numbers = sorted({part["line_item_id"] for part in parts})
    gross = {part["line_item_id"] for part in parts if part["fieldtype"] == "line_item_amount_gross"}
    for part, inside in zip(parts, _covered(words, parts).T, strict=True):
        kind, number = part["fieldtype"].removeprefix("line_item_"), part["line_item_id"]
        name = "net_amount" if kind == "amount_net" and number in gross else _ROLES.get(kind, "other")
        item[inside], role[inside] = numbers.index(number), ITEM_ROLES.index(name)
    body = (item >= 0) | in_rows("data")
    labels = {
        "table": np.where(body | header, 0, UNKNOWN),  # Other tables are not marked.
        "header": np.select([body, header], [0, 1], UNKNOWN),
        "line_items": np.select([body | header, outside], [1, 0], UNKNOWN),
        "item": item,
        "item_role": role,
    }
    return {name: array.astype(np.int16) for name, array in labels.items()}
