"""The value of a field's text."""

from __future__ import annotations

import dataclasses
import re

from tabjax.decode.values.conventions import Conventions
from tabjax.decode.values.dates import parse_date
from tabjax.decode.values.numbers import parse_number, plain, quantity_and_price, readings
from tabjax.decode.values.texts import clean_address, clean_iban, clean_identifier, clean_name, currency_in
from tabjax.document import Field

NUMBER_ROLES = ("quantity", "unit_price", "amount", "tax_rate", "discount", "net_amount", "tax_amount")


def is_number(name: str) -> bool:
    return name in NUMBER_ROLES or name.startswith(("amount_", "tax_detail_"))


def is_date(name: str) -> bool:
    return name.startswith("date")


def with_value(field: Field, conventions: Conventions) -> Field:
    return dataclasses.replace(field, value=_value(field.name, field.text, conventions))


def why_no_value(field: Field) -> str:
    if is_number(field.name) and readings(field.text)[0] is not None:
        reason = "nothing in the document shows whether its separator marks decimals or thousands"
    elif is_date(field.name) and parse_date(" ".join(field.text.split())):
        reason = "nothing in the document shows whether the day or the month comes first"
    else:
        reason = "it cannot be read as one"
    return f"{field.name} {' '.join(field.text.split())!r} on page {field.page} has no value: {reason}"


def _value(name: str, text: str, conventions: Conventions) -> str | None:
    if name.endswith("_address"):
        return clean_address(text)
    text = " ".join(text.split())
    if name in ("quantity", "unit_price") and (factors := quantity_and_price(text)):
        text = factors[name == "unit_price"]
    if is_number(name):
        number = parse_number(text, conventions.mark)
        return None if number is None else f"{number:f}"
    if is_date(name):
        printed = parse_date(text)
        date = printed.value(conventions.day_first, conventions.short_years) if printed else None
        return date.isoformat() if date else None
    if name.startswith("page_"):
        numbers = re.findall(r"\d{1,6}", plain(text))  # One word, "1/3", may hold both.
        return str(int(numbers[-1 if name == "page_total" else 0])) if numbers else None
    if name == "currency":
        return currency_in(text) or (text if re.fullmatch(r"[A-Z][A-Z/]{0,2}", text) else None)
    if name == "iban":
        return clean_iban(text)
    if name.endswith("_name") or name in ("terms", "phone_number"):
        return clean_name(text)
    return text if name in ("description", "unit", "code") else clean_identifier(text)
