"""A page as arrays of words and rules, and the labels that data sets attach to it."""

from __future__ import annotations

import dataclasses
from decimal import Decimal
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int, UInt8

NONE = -1  # The word is known to be in no table, item or region.
UNKNOWN = -2  # The data set does not say; losses and measures skip the entry.

FIELD_NAMES = (
    "invoice_id", "order_id", "customer_id", "date_issue", "date_due", "date_supply", "terms", "currency",
    "amount_total", "amount_total_base", "amount_total_tax", "amount_rounding", "amount_paid", "amount_due",
    "tax_detail_base", "tax_detail_rate", "tax_detail_tax", "tax_detail_total",
    "iban", "bic", "account_number", "bank_number", "payment_reference", "constant_symbol", "specific_symbol",
    "sender_name", "sender_address", "sender_company_id", "sender_tax_id",
    "recipient_name", "recipient_address", "recipient_company_id", "recipient_tax_id",
    "phone_number", "page_current", "page_total",
)  # fmt: skip
ITEM_KEYS = ("description", "quantity", "unit_price", "amount", "code", "unit", "tax_rate", "discount", "date")
# Amount columns before the last one are not reported, but the checks need them.
ITEM_ROLES = (*ITEM_KEYS, "net_amount", "tax_amount", "other")
DOCUMENT_KINDS = (
    "invoice", "credit_note", "receipt", "proforma", "quote", "order", "delivery_note", "reminder", "statement",
    "other",
)  # fmt: skip
RELATIONS = ("table", "cell", "row", "column", "item", "region")  # What two words may share.
REGION_KINDS = ("supplier", "receiver", "invoice_info", "total", "table", "other")


def anonymized(text: str) -> str:
    """Each character replaced by its type: A for a letter, N for a digit, S for anything else."""
    return "".join("A" if c.isalpha() else "N" if c.isdigit() else "S" for c in text)


def no_boxes() -> Float[np.ndarray, "0 4"]:
    return np.zeros((0, 4), np.float32)


def kinds_among(*kinds: str) -> Bool[np.ndarray, " kind"]:
    """A value for `Labels.kinds`. With no argument, the kind is not known."""
    return np.isin(DOCUMENT_KINDS, kinds or DOCUMENT_KINDS)


def hull(boxes: Float[np.ndarray, "box 4"]) -> tuple[float, float, float, float]:
    """The smallest box around all of `boxes`."""
    (x0, y0), (x1, y1) = boxes[:, :2].min(0).tolist(), boxes[:, 2:].max(0).tolist()
    return x0, y0, x1, y1


def shared_areas(first: Float[np.ndarray, "a 4"], second: Float[np.ndarray, "b 4"]) -> Float[np.ndarray, "a b"]:
    """Of each box of `first` with each of `second`. Contiguous coordinates are much quicker for many boxes."""
    a, b = np.ascontiguousarray(first.T)[..., None], np.ascontiguousarray(second.T)[:, None]
    width, height = np.maximum(np.minimum(a[2:], b[2:]) - np.maximum(a[:2], b[:2]), 0)
    return width * height


@dataclasses.dataclass(frozen=True, eq=False)
class Labels:
    """The truth about each word of a page. Any per-word entry may be UNKNOWN."""

    table: Int[np.ndarray, " word"]  # Index of the word's table on this page, or NONE.
    cell: Int[np.ndarray, "word 4"]  # First row, last row, first column, last column; NONE outside tables.
    header: Int[np.ndarray, " word"]  # 1 in a table's header rows, else 0.
    line_items: Int[np.ndarray, " word"]  # 1 in an invoice's line-item table, header included, else 0.
    item: Int[np.ndarray, " word"]  # Index of the word's line item, or NONE.
    item_role: Int[np.ndarray, " word"]  # Index into ITEM_ROLES, or NONE outside line items.
    fields: Int[np.ndarray, "word field"]  # 1 where the word is part of the value of FIELD_NAMES[field], else 0.
    region: Int[np.ndarray, " word"]  # Index into `region_boxes`, or NONE.
    region_boxes: Float[np.ndarray, "region 4"]  # As drawn, which may be looser than the words.
    region_kinds: Int[np.ndarray, " region"]  # Indices into REGION_KINDS.
    table_boxes: Float[np.ndarray, "table 4"]  # As the data set draws them.
    kinds: Bool[np.ndarray, " kind"] = dataclasses.field(default_factory=kinds_among)  # What the document may be.

    @classmethod
    def unknown(cls, n_words: int, **known: np.ndarray) -> Labels:
        """Labels that say nothing but what `known` gives."""
        widths = {"cell": (4,), "fields": (len(FIELD_NAMES),)}
        arrays: dict[str, Any] = {
            name: np.full((n_words, *widths.get(name, ())), UNKNOWN, np.int16) for name in _PER_WORD_LABELS
        }
        arrays.update(region_boxes=no_boxes(), region_kinds=np.zeros(0, np.int16), table_boxes=no_boxes())
        return cls(**{**arrays, **known})

    def take(self, words: np.ndarray) -> Labels:
        return dataclasses.replace(self, **{name: getattr(self, name)[words] for name in _PER_WORD_LABELS})


_PER_WORD_LABELS = ("table", "cell", "header", "line_items", "item", "item_role", "fields", "region")


@dataclasses.dataclass(frozen=True)
class PaymentCode:
    """What a QR code on the page asks to be paid."""

    scheme: str  # "epc", "swiss_qr" or "spayd".
    iban: str  # In capitals, without spaces.
    amount: Decimal | None
    currency: str | None
    reference: str | None  # The structured reference or variable symbol; failing that, the message to the payee.
    name: str | None  # The payee's.
    box: tuple[float, float, float, float]


@dataclasses.dataclass(frozen=True, eq=False)
class Page:
    """Words in any order. A box is x0, y0, x1, y1 from the top left of the page as displayed."""

    width: float
    height: float
    texts: tuple[str, ...]
    boxes: Float[np.ndarray, "word 4"]
    rules: Float[np.ndarray, "rule 4"] = dataclasses.field(default_factory=no_boxes)  # Thin boxes.
    fills: Float[np.ndarray, "fill 4"] = dataclasses.field(default_factory=no_boxes)  # Shaded rectangles.
    drawings: Float[np.ndarray, "drawing 4"] = dataclasses.field(default_factory=no_boxes)  # Curves and pictures.
    font_sizes: Float[np.ndarray, " word"] | None = None
    bold: Bool[np.ndarray, " word"] | None = None
    angles: Float[np.ndarray, " word"] | None = None  # Writing direction, degrees clockwise; None is upright.
    number: int = 1
    image: UInt8[np.ndarray, "y x"] | None = None  # Grey, covering the whole page at any resolution.
    labels: Labels | None = None
    warnings: tuple[str, ...] = ()  # What the reader could not read, for the result.
    confidences: Float[np.ndarray, " word"] | None = None  # From OCR, 0 to 1; None for text that is not recognised.
    payment_codes: tuple[PaymentCode, ...] = ()

    def __len__(self) -> int:
        return len(self.texts)

    def replace(self, **changes: Any) -> Page:
        return dataclasses.replace(self, **changes)

    def take(self, words: np.ndarray) -> Page:
        """The page with only `words`, given as indices or as a mask."""
        words = np.arange(len(self))[words]
        optional = {name: getattr(self, name) for name in ("font_sizes", "bold", "angles", "confidences")}
        return self.replace(
            texts=tuple(self.texts[i] for i in words.tolist()),
            boxes=self.boxes[words],
            labels=self.labels.take(words) if self.labels else None,
            **{name: array[words] for name, array in optional.items() if array is not None},
        )
