"""What an e-invoice states, whatever its syntax, and the Document that it makes."""

from __future__ import annotations

import contextlib
import dataclasses
import datetime
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from tabjax.decode.invoice.checks import iban_check, product_check
from tabjax.decode.invoice.kinds import PAYABLE
from tabjax.decode.values.fields import is_date, is_number
from tabjax.document import NOWHERE, REVIEW_PREFIX, Check, Document, Field, LineItem, PageInfo, Tax, all_values
from tabjax.page import FIELD_NAMES

BLANK_PAGE = PageInfo(1, 595, 842)  # An e-invoice has no pages, but every value names one.
KEY_FIELDS = ("invoice_id", "date_issue", "amount_total")
# UNTDID 1001, as EN 16931 and France use it. All its other codes are invoices.
_CREDIT_NOTE_CODES = ("81", "83", "261", "262", "296", "308", "381", "396", "420", "458", "502", "503", "532")
_KIND_OF_CODE = dict.fromkeys(_CREDIT_NOTE_CODES, "credit_note") | {"325": "proforma", "310": "quote", "220": "order"}
_DECIMAL = re.compile(r"[+-]?(\d{1,18}(\.\d{0,18})?|\.\d{1,18})", re.ASCII)
_DATE = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)(?:\d{4}|\d{6}|[T Z+-].*)?", re.ASCII)
ROUNDING = Decimal("0.05")  # As for printed invoices.
_MOST_OPTIONAL = 8  # Adjustments whose every combination is tried.


@dataclasses.dataclass(frozen=True)
class Adjustment:
    """An allowance or a charge."""

    amount: str
    lowers: bool
    percent: bool = False

    def signed(self) -> Decimal:
        return (_number(self.amount) or Decimal(0)) * (-1 if self.lowers else 1)


@dataclasses.dataclass(frozen=True)
class StatedItem:
    parts: Mapping[str, str]  # By the keys of a LineItem.
    priced_quantity: str = ""  # How many units the price is for.
    adjustments: Sequence[Adjustment] = ()  # Of the amount.
    price_adjustments: Sequence[Adjustment] = ()  # Of the price, one after another.


@dataclasses.dataclass(frozen=True)
class Stated:
    """Texts as they stand in the XML; "" for what it lacks."""

    kind: str
    fields: Mapping[str, str | Sequence[str]]
    items: Sequence[StatedItem]
    taxes: Sequence[Mapping[str, str]]  # By the keys of a Tax.
    adjustments: Sequence[Adjustment] = ()  # Between the items and the base.
    after_tax: Sequence[Adjustment] = ()  # Each may or may not count towards the total.
    sums: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)  # Fields that are stated in parts.


def kind_of_code(code: str) -> str:
    return _KIND_OF_CODE.get(code, "invoice")


def address(lines: Iterable[str], postcode: str, town: str, country: str) -> str:
    return ", ".join(filter(None, map(str.strip, (*lines, f"{postcode} {town}", country))))


def stated_documents(source: str, invoices: Sequence[Stated], warnings: Sequence[str], split: bool) -> list[Document]:
    """Of an XML file. Without `split` only the first, which then tells of the others."""
    documents = [stated_document(source, invoice) for invoice in (invoices if split else invoices[:1])]
    if len(documents) < len(invoices):
        others = ", ".join(str(invoice.fields["invoice_id"]) for invoice in invoices[1:11])
        reason = f"the file holds {len(invoices)} invoices, and this is the first; --split also gives {others}"
        documents = [flagged(documents[0], [reason])]
    return [dataclasses.replace(document, warnings=(*warnings, *document.warnings)) for document in documents]


def flagged(document: Document, reasons: Sequence[str]) -> Document:
    """With further reasons for review, if there are any."""
    warnings = (*document.warnings, *(REVIEW_PREFIX + reason for reason in reasons))
    return dataclasses.replace(document, needs_review=document.needs_review or bool(reasons), warnings=warnings)


def stated_document(source: str, stated: Stated, page: PageInfo = BLANK_PAGE) -> Document:
    """With the checks of a printed invoice. Its values are certain, so it needs review only for faults of its own."""

    def parts(texts: Mapping[str, str], prefix: str = "") -> dict[str, Field]:
        return {key: _field(key, text, page.number, prefix) for key, text in texts.items() if text}

    texts, notes = dict(stated.fields), []
    for name, terms in stated.sums.items():
        if (terms := list(filter(None, terms))) and not texts.get(name):
            numbers = [number for number in map(_number, terms) if number is not None]
            texts[name] = f"{sum(numbers):f}" if len(numbers) == len(terms) else " + ".join(terms)
            notes += ["the XML states no total, so amount_total is the sum of its parts"] * (name == "amount_total")
    billed = [item for item in stated.items if item.parts.get("amount")]  # The other lines are notes,
    items = billed or [
        item for item in stated.items if item.parts.get("quantity")
    ]  # unless the profile has no amounts.
    document = Document(
        source,
        (page,),
        fields=tuple(_field(name, text, page.number) for name in FIELD_NAMES for text in _distinct(texts.get(name))),
        line_items=tuple(LineItem(**parts(item.parts)) for item in items),
        taxes=tuple(Tax(**parts(tax, "tax_detail_")) for tax in stated.taxes),
        kind=stated.kind,
    )
    details = (part for tax in document.taxes for part in vars(tax).values() if part)
    details_once = {(f.name, f.value): dataclasses.replace(f, name=f"tax_detail_{f.name}") for f in details}.values()
    fields = sorted((*document.fields, *details_once), key=lambda field: FIELD_NAMES.index(field.name))
    checks = tuple(filter(None, _checks(document, stated, items)))
    reasons = [f"{check.name}: {check.detail}" for check in checks if not check.passed]
    reasons += [f"the XML has no {name}" for name in KEY_FIELDS if not document.field(name)]
    unread = {value.name: value for value in all_values(document) if value.value is None}
    for value in unread.values():
        essential = value.name in (*KEY_FIELDS, "amount")
        (reasons if essential else notes).append(f"the XML's {value.name} {value.text[:40]!r} is not in a valid form")
    if stated.kind not in PAYABLE:
        reasons.append(f"its kind is {stated.kind}, which is no bill to pay")
    complete = all(document.field(name) and name not in unread for name in KEY_FIELDS) and "amount" not in unread
    return dataclasses.replace(
        document,
        fields=tuple(fields),
        checks=checks,
        needs_review=bool(reasons),
        warnings=(*notes, *(REVIEW_PREFIX + reason for reason in reasons)),
        confidence=float(complete),
    )


def amount_of(document: Document, name: str) -> Decimal | None:
    field = document.field(name)
    return Decimal(field.value) if field and field.value else None


def _distinct(texts: str | Sequence[str] | None) -> Iterable[str]:
    return dict.fromkeys(filter(None, [texts] if isinstance(texts, str) else texts or ()))


def _field(name: str, text: str, page: int, prefix: str = "") -> Field:
    return Field(name, text, _value(prefix + name, text), page, NOWHERE, 1.0, origin="xml")


def _value(name: str, text: str) -> str | None:
    if is_number(name):
        return None if (number := _number(text)) is None else f"{number:f}"
    if is_date(name):
        with contextlib.suppress(ValueError):
            if date := _DATE.fullmatch(text):
                return datetime.date(*map(int, date.groups())).isoformat()
        return None
    return "".join(text.upper().split()) if name == "iban" else text


def _number(text: str) -> Decimal | None:
    """XML Schema has one way to write a decimal, so no convention needs to be guessed."""
    return Decimal(text) if _DECIMAL.fullmatch(text) else None


def _checks(document: Document, stated: Stated, items: Sequence[StatedItem]) -> Iterator[Check | None]:
    yield product_check(list(map(_product_holds, items)))
    base, tax, total, rounding, paid, due = (
        amount_of(document, f"amount_{name}")
        for name in ("total_base", "total_tax", "total", "rounding", "paid", "due")
    )
    amounts = [amount for item in items if (amount := _number(item.parts["amount"])) is not None]
    if amounts and (target := total if base is None else base) is not None:
        terms = [sum(amounts, Decimal(0)), *(adjustment.signed() for adjustment in stated.adjustments)]
        yield _sum_check("items_sum_to_total", terms + [tax or Decimal(0)] * (base is None), [], target)
    optional = [adjustment.signed() for adjustment in stated.after_tax] + [rounding or Decimal(0)]
    if base is not None and total is not None:
        yield _sum_check("base_plus_tax_is_total", [base, tax or Decimal(0)], optional, total)
    # FatturaPA lists instalments, which need not cover the total. Smaller profiles leave out what was paid.
    if total is not None and due is not None and "amount_due" not in stated.sums:
        check = _sum_check("total_less_paid_is_due", [total, -(paid or Decimal(0))], optional, due)
        if check.passed or paid is not None or abs(due) > abs(total):
            yield check
    yield iban_check(document.fields)


def _sum_check(name: str, terms: Sequence[Decimal], optional: Sequence[Decimal], target: Decimal) -> Check:
    optional = list(filter(None, optional))[:_MOST_OPTIONAL]
    choices = (chosen for count in range(len(optional) + 1) for chosen in itertools.combinations(optional, count))
    fitting = next((chosen for chosen in choices if abs(sum((*terms, *chosen)) - target) <= ROUNDING), None)
    first, *others = (*terms, *(fitting or ()))
    shown = f"{first:f}" + "".join(f" {'-' if term < 0 else '+'} {abs(term):f}" for term in others if term)
    return Check(name, fitting is not None, f"{shown} {'is not' if fitting is None else '='} {target:f}")


def _product_holds(item: StatedItem) -> bool | None:
    """EN 16931 prescribes no formula, so the usual ones all pass, within the rounding of the price."""
    quantity, price, amount = (_number(item.parts.get(key, "")) for key in ("quantity", "unit_price", "amount"))
    if quantity is None or price is None or amount is None:
        return None
    tolerance = Decimal("0.02") + abs(quantity) * Decimal("0.5").scaleb(min(int(price.as_tuple().exponent), -2))
    for change in item.price_adjustments:
        price += change.signed() * (price / 100 if change.percent else 1)
    products = (quantity * price / (_number(item.priced_quantity) or 1), quantity * price)
    changes = (sum(adjustment.signed() for adjustment in item.adjustments), 0)
    return any(abs(abs(product + change) - abs(amount)) <= tolerance for product in products for change in changes)
