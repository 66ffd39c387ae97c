"""A document's pages beside a second witness: the XML that is attached to it, or a payment code.

People see the pages and machines pay by the other, so a difference is how fraud looks.
"""

from __future__ import annotations

import dataclasses
import difflib
from collections.abc import Iterator, Sequence
from decimal import Decimal

from tabjax.decode.findings import PageFindings
from tabjax.decode.printed import Printed, letters
from tabjax.decode.stated import KEY_FIELDS, ROUNDING, Stated, amount_of, flagged, stated_document
from tabjax.decode.values.fields import is_number
from tabjax.document import REVIEW_PREFIX, Check, Document, Field, LineItem, Tax, item_parts
from tabjax.page import FIELD_NAMES, PaymentCode

Part = tuple[Document, Sequence[PageFindings]]
_CONTESTED = 0.5  # Of two witnesses that differ, at most one is right.
_ALIKE = 0.8  # Of names and other texts, which are often printed a little otherwise.


def with_xml(
    parts: Sequence[Part], invoices: Sequence[Stated], warnings: Sequence[str], accept: float | None = None
) -> list[Part]:
    """The documents of one file. Each XML goes with the one that prints its id, or else with the first."""
    printed = [Printed(pages) for _, pages in parts]
    own: list[list[Stated]] = [[] for _ in parts]
    for invoice in invoices:
        number = str(invoice.fields["invoice_id"])
        own[next((index for index, pages in enumerate(printed) if pages.has_id(number)), 0)].append(invoice)
    documents = []
    for (document, _), pages, stated in zip(parts, printed, own, strict=True):
        witnesses = [stated_document(document.source, invoice, document.pages[0]) for invoice in stated]
        documents.append(_compared(document, pages, witnesses, accept) if witnesses else document)
    first, doubtful = documents[0], any(warning.startswith(REVIEW_PREFIX) for warning in warnings)
    first = dataclasses.replace(
        first, needs_review=first.needs_review or doubtful, warnings=(*first.warnings, *warnings)
    )
    return list(zip([first, *documents[1:]], (pages for _, pages in parts), strict=True))


def with_payment_codes(document: Document, pages: Sequence[PageFindings]) -> Document:
    """With a check of the codes' account, amount and reference. An account that is only in a code is added."""
    codes = [(page.info.number, code) for page in pages for code in page.payment_codes]
    if not (codes and document.fields):
        return document
    printed = Printed(pages)
    details = list(dict.fromkeys(_code_differences(document, printed, [code for _, code in codes])))
    agreed = "; ".join(
        dict.fromkeys(", ".join(map(str, filter(None, (c.iban, c.amount, c.reference)))) for _, c in codes)
    )
    check = Check("payment_code_agrees", not details, "; ".join(details) or f"holds for {agreed}")
    known = {field.value for field in document.fields if field.name == "iban"}
    added = {
        c.iban: Field("iban", c.iban, c.iban, n, c.box, 1.0, origin="code") for n, c in codes if c.iban not in known
    }
    fields = sorted((*document.fields, *added.values()), key=lambda field: FIELD_NAMES.index(field.name))
    document = dataclasses.replace(document, fields=tuple(fields), checks=(*document.checks, check))
    return flagged(document, [] if check.passed else [f"{check.name}: {check.detail}"])


def _code_differences(read: Document, pages: Printed, codes: Sequence[PaymentCode]) -> Iterator[str]:
    owed = [abs(amount) for name in ("amount_due", "amount_total") if (amount := amount_of(read, name)) is not None]
    asked = [code.amount for code in codes if code.amount]
    # Further codes may offer instalments, or a discount for paying early.
    one_is_whole = any(amount in owed for amount in (*asked, sum(asked)))
    reference, number = (
        field.value if field else None for field in map(read.field, ("payment_reference", "invoice_id"))
    )
    for code in codes:
        if others := _other_ibans(code.iban, read, pages):
            yield f"iban is {', '.join(others)} on the pages, but {code.iban} in the payment code"
        if code.amount and owed and code.amount not in owed and not (one_is_whole and pages.has_amount(code.amount)):
            yield f"the amount is {owed[0]:f} on the pages, but {code.amount:f} in the payment code"
        # It may be a whole sentence, and banks pad references with zeros.
        given, names = letters(code.reference), (letters(value).lstrip("0") for value in (reference, number))
        if given and reference and not (any(name and name in given for name in names) or pages.has_letters(given)):
            yield f"the reference is {reference} on the pages, but {code.reference} in the payment code"


def _compared(read: Document, pages: Printed, witnesses: Sequence[Document], accept: float | None) -> Document:
    """Where both agree the printed values stay, with their places, and the XML mends and completes them."""
    xml = witnesses[0]
    found = [difference for witness in witnesses for difference in _differences(read, pages, witness)]
    contested = {name for name, _ in found}
    details = list(dict.fromkeys(detail for _, detail in found))
    compared = [name for name in (*KEY_FIELDS, "iban") if xml.field(name)]
    check = Check("xml_agrees_with_pages", not details, "; ".join(details) or f"holds for {', '.join(compared)}")
    fields = tuple(field for name in FIELD_NAMES for field in _fields(name, read, xml, contested))
    if contested:  # The XML is not to be trusted, so the pages' own verdict stands too.
        confidence: float | None = min(read.confidence or 0.0, _CONTESTED)
        kind = read.kind if read.fields else xml.kind
        both = dataclasses.replace(read, fields=fields, checks=(*read.checks, check), confidence=confidence, kind=kind)
        return flagged(both, [f"{check.name}: {check.detail}"])
    has_keys = all((field := xml.field(name)) and field.value for name in KEY_FIELDS)
    items_hold = _has_amounts(xml) or not read.line_items or _items_add_up(read, xml)
    vouched = has_keys and items_hold
    confidence = 1.0 if has_keys and _has_amounts(xml) else read.confidence
    own_warnings = [w for w in read.warnings if w in pages.warnings or not (vouched and _is_of_reading(w))]
    xml_warnings = [w for w in xml.warnings if not w.startswith(f"{REVIEW_PREFIX}the XML has no")]
    checks = {c.name: c for c in (*(c for c in read.checks if c.passed or not vouched), *xml.checks, check)}
    warnings = tuple(dict.fromkeys((*own_warnings, *xml_warnings)))
    document = dataclasses.replace(
        read,
        fields=fields,
        line_items=_items(read, xml),
        taxes=_rows(read.taxes, xml.taxes, "base", "tax"),
        checks=tuple(checks.values()),
        needs_review=any(w.startswith(REVIEW_PREFIX) for w in warnings) or not (vouched or _is_accepted(read)),
        warnings=warnings,
        kind="credit_note" if read.kind == "credit_note" and (amount_of(xml, "amount_total") or 0) < 0 else xml.kind,
        confidence=confidence,
    )
    if accept is not None and (confidence or 0) < accept and not document.needs_review:
        return flagged(document, [f"the XML has no items, and the confidence in the printed ones is below {accept}"])
    return document


def _is_accepted(document: Document) -> bool:
    return bool(document.fields) and not document.needs_review


def _is_of_reading(warning: str) -> bool:
    return warning.startswith(REVIEW_PREFIX) or " has no value: " in warning


def _differences(read: Document, pages: Printed, xml: Document) -> Iterator[tuple[str, str]]:
    """A value that the network took from the wrong place is no difference, if the XML's is printed as well."""
    for name in KEY_FIELDS:
        stated, seen = xml.field(name), read.field(name)
        if not (stated and stated.value) or (seen and _same(seen, stated, signed=xml.kind != "credit_note")):
            continue
        if name == "amount_total":
            # The base is printed too, so the network's total must be one that the XML explains.
            amounts = (field for field in xml.fields if is_number(field.name))
            explained = not (seen and seen.value) or any(_same(seen, amount, signed=False) for amount in amounts)
            is_printed = explained and pages.has_amount(Decimal(stated.value))
        else:
            is_printed = pages.has_id(stated.value) if name == "invoice_id" else pages.has_date(stated.value)
        if not is_printed:
            shown = f"{seen.value or seen.text} on the pages" if seen else "not found on the pages"
            yield name, f"{name} is {shown}, but {stated.value} in the XML"
    for iban in (str(field.value) for field in xml.fields if field.name == "iban"):
        if others := _other_ibans(iban, read, pages):
            yield "iban", f"iban is {', '.join(others)} on the pages, but {iban} in the XML"


def _other_ibans(iban: str, read: Document, pages: Printed) -> list[str]:
    """The accounts that the pages give in its place. Pages that give none do not contradict it."""
    seen = [field.value for field in read.fields if field.name == "iban" and field.value]
    return [] if iban in seen or pages.has_letters(iban) else list(dict.fromkeys([*seen, *pages.ibans]))


def _same(seen: Field, stated: Field, signed: bool = False) -> bool:
    if seen.value is None or stated.value is None:
        return False
    if is_number(seen.name) or seen.name in ("rate", "base", "tax"):
        a, b = Decimal(seen.value), Decimal(stated.value)
        return a == b if signed else abs(a) == abs(b)
    first, second = letters(seen.value), letters(stated.value)
    is_text = seen.name.endswith(("_name", "_address", "terms"))
    return first == second or (is_text and difflib.SequenceMatcher(None, first, second).ratio() >= _ALIKE)


def _fields(name: str, read: Document, xml: Document, contested: set[str]) -> list[Field]:
    seen, stated = ([field for field in document.fields if field.name == name] for document in (read, xml))
    if contested:
        return seen + [field for field in stated if name in contested and not any(_same(s, field) for s in seen)]
    known = [field for field in stated if field.value]
    if not seen and name not in KEY_FIELDS and is_number(name):  # XML writes 0 where pages leave a line out.
        known = [field for field in known if Decimal(str(field.value))]
    twins = [next((field for field in seen if _same(field, value)), None) for value in known]
    fields = [_sure(twin) if twin else value for twin, value in zip(twins, known, strict=True)]
    further = [field for field in seen if field not in twins and (name == "iban" or not fields)]
    return list(dict.fromkeys(fields + further))


def _items(read: Document, xml: Document) -> tuple[LineItem, ...]:
    """Printed items may include the tax, or rows for allowances and charges. If they add up too, they stand."""
    otherwise = abs(_sum(read.line_items) - _sum(xml.line_items)) > ROUNDING
    if otherwise and len(read.line_items) >= len(xml.line_items) and _make_a_total(read.line_items, xml):
        return read.line_items
    if not _has_amounts(xml):
        return read.line_items or xml.line_items
    return _rows(read.line_items, xml.line_items, "amount")


def _rows(seen: Sequence, stated: Sequence, *keys: str) -> tuple:
    """The XML's items or taxes, each in its printed form if one has the same amounts."""
    free: dict[tuple, list] = {}
    for row in seen:
        free.setdefault(_key(row, keys), []).append(row)
    rows = []
    for row in stated:
        twins = free.get(_key(row, keys))
        parts, printed = item_parts(row), item_parts(twins.pop(0)) if twins else {}
        for key, part in printed.items():
            if key in parts and _same(part, parts[key]):
                parts[key] = _sure(part)
            elif part.value and (
                key not in parts or key in ("description", "unit", "discount") or _is_gross(key, printed)
            ):
                parts[key] = part
        rows.append(type(row)(**parts))
    return tuple(rows or seen)


def _is_gross(key: str, parts: dict[str, Field]) -> bool:
    """The XML's price is after discounts; the printed one goes with its printed discount."""
    return key == "unit_price" and "discount" in parts


def _key(row: LineItem | Tax, keys: Sequence[str]) -> tuple:
    parts = item_parts(row)
    return tuple(abs(Decimal(value)) if key in parts and (value := parts[key].value) else None for key in keys)


def _sum(items: Sequence[LineItem]) -> Decimal:
    return abs(sum((Decimal(item.amount.value) for item in items if item.amount and item.amount.value), Decimal(0)))


def _items_add_up(read: Document, xml: Document) -> bool:
    checked = any(check.name == "items_sum_to_total" and check.passed for check in read.checks)
    return checked or _make_a_total(read.line_items, xml)


def _make_a_total(items: Sequence[LineItem], xml: Document) -> bool:
    totals = (amount_of(xml, name) for name in ("amount_total", "amount_total_base"))
    return any(total is not None and abs(_sum(items) - abs(total)) <= ROUNDING for total in totals)


def _has_amounts(xml: Document) -> bool:
    """The smaller profiles have no items, or only their names."""
    return any(item.amount for item in xml.line_items)


def _sure(field: Field) -> Field:
    return dataclasses.replace(field, confidence=1.0)
