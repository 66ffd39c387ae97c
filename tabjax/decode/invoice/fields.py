"""The candidates of all pages, pooled by value."""

from __future__ import annotations

import dataclasses
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from tabjax.decode.values.conventions import Conventions
from tabjax.decode.values.fields import is_number, with_value
from tabjax.decode.values.numbers import has_digit
from tabjax.decode.values.texts import could_be_name, currency_in, iban_is_valid
from tabjax.document import Field
from tabjax.page import FIELD_NAMES

Pooled = dict[str, list[Field]]

_REPORTED = 0.35
_REPEAT_WEIGHT = 0.4  # A second occurrence is not independent evidence.
_DISTINCT = (("sender_tax_id", "recipient_tax_id"), ("invoice_id", "customer_id"))
_REPEATING = ("tax_detail_base", "tax_detail_rate", "tax_detail_tax", "tax_detail_total", "iban", "bic")


def pooled_fields(candidates: Iterable[Field], conventions: Conventions) -> Pooled:
    """For each name, one field per distinct value, best first."""
    groups: dict[tuple[str, object], list[Field]] = defaultdict(list)
    for candidate in candidates:
        field = _weighed(with_value(candidate, conventions))
        is_nameless = field.name.endswith("_name") and not could_be_name(field.text)
        if is_nameless or (field.name == "iban" and field.value is None):
            continue
        groups[field.name, identity(field)].append(field)
        if field.name in ("amount_total", "amount_due") and (currency := currency_in(field.text)):
            # A sign that touches the figures is no word of its own. One that currencies share yields to a code.
            sign = re.sub(r"[\d\s.,'’()-]", "", field.text)
            share = 0.98 if len(currency) == 3 else 0.6
            implied = Field("currency", sign, currency, field.page, field.box, share * field.confidence)
            groups["currency", identity(implied)].append(implied)
    fields: Pooled = {name: [] for name in FIELD_NAMES}
    for (name, _), group in groups.items():
        best, *repeats = sorted(group, key=lambda field: -field.confidence)
        doubt = (1 - best.confidence) * math.prod(1 - _REPEAT_WEIGHT * field.confidence for field in repeats[:2])
        fields[name].append(dataclasses.replace(best, confidence=1 - doubt))
    for first, second in _DISTINCT:
        fields[first], fields[second] = _apart(fields[first], fields[second]), _apart(fields[second], fields[first])
    return {name: sorted(found, key=lambda field: -field.confidence) for name, found in fields.items()}


def _apart(fields: list[Field], rivals: list[Field]) -> list[Field]:
    """`fields`, with less confidence in the values that are likelier to be the other field's."""
    claims = {identity(rival): rival.confidence for rival in rivals}
    return [
        dataclasses.replace(field, confidence=field.confidence * (1 - 0.9 * claim))
        if (claim := claims.get(identity(field), 0)) > field.confidence
        else field
        for field in fields
    ]


def reported(name: str, pooled: list[Field]) -> list[Field]:
    """The best field, or all likely ones, in reading order, of a name that an invoice may have several of."""
    likely = [field for field in pooled if field.confidence >= 0.5]
    if name in _REPEATING and len(likely) > 1:
        sure = likely[0].confidence - 0.2
        return sorted(likely, key=lambda field: (field.confidence < sure, field.page, field.box[1], field.box[0]))
    return pooled[:1] if any(field.confidence >= _REPORTED for field in pooled) else []


def identity(field: Field) -> object:
    if field.value and is_number(field.name):
        return Decimal(field.value)
    return "".join(filter(str.isalnum, (field.value or field.text).casefold())) or field.value


def _weighed(field: Field) -> Field:
    """The field, with what its value says about the network's choice."""
    if field.name == "iban" and field.value and iban_is_valid(field.value):
        return dataclasses.replace(field, confidence=field.confidence**0.5)
    if field.value is None and not has_digit(field.text):
        return dataclasses.replace(field, confidence=0.25 * field.confidence)
    if field.value is None:
        return dataclasses.replace(field, confidence=0.8 * field.confidence)
    return field
