"""What speaks for each candidate of a field that a document has at most one of, and for its having none."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.invoice.fields import Pooled, identity
from tabjax.decode.invoice.names import name_features
from tabjax.decode.logistic import Features
from tabjax.decode.values.numbers import has_digit
from tabjax.document import Field

# Each field, and those that it is taken for.
CONFUSED_WITH = {
    "invoice_id": ("order_id", "customer_id", "account_number", "phone_number", "sender_company_id", "sender_tax_id"),
    "date_issue": ("date_due", "date_supply"),
    "date_due": ("date_issue", "date_supply"),
    "sender_name": ("recipient_name",),
    "recipient_name": ("sender_name",),
}


def options(name: str, pooled: Pooled, evidence: Sequence[Evidence]) -> dict[Field | None, Features]:
    fields = pooled[name]
    rivals = [rival for other in CONFUSED_WITH[name] for rival in pooled[other]]
    first_page = min((field.page for field in fields), default=0)
    own = name_features if name.endswith("_name") else _id_features if name == "invoice_id" else _date_features
    described: dict[Field | None, Features] = {
        field: {
            "log_odds": log_odds(field.confidence),
            "probability": field.confidence,
            "is_other_field": max((x.confidence for x in rivals if identity(x) == identity(field)), default=0),
            "on_later_page": field.page > first_page,
            **features,
        }
        for field, features in zip(fields, own(name, pooled, evidence), strict=True)
    }
    # The network is less sure of everything on a scan.
    return described | {None: {"none": 1, "none_on_scan": any(page.is_scan for page in evidence)}}


def _id_features(name: str, pooled: Pooled, evidence: Sequence[Evidence]) -> list[Features]:
    text = "\n".join(page.text for page in evidence)
    return [
        {
            "no_digits": not has_digit(field.text),
            "is_short": len(field.value or "") < 3,
            "part_of_longer": any(
                other is not field and (field.value or "") in (other.value or "") for other in pooled[name]
            ),
            "repeats": math.log(min(max(text.count(field.value or field.text), 1), 4)),
        }
        for field in pooled[name]
    ]


def _date_features(name: str, pooled: Pooled, evidence: Sequence[Evidence]) -> list[Features]:
    def out_of_order(field: Field) -> float:
        """A bill is due on or after its issue."""
        others = [other for other in pooled[CONFUSED_WITH[name][0]] if other.value and field.value]
        later = [other for other in others if str(other.value) > str(field.value)]
        earlier = [other for other in others if str(other.value) < str(field.value)]
        return max((other.confidence for other in (later if name == "date_due" else earlier)), default=0)

    return [
        {"no_digits": not has_digit(field.text), "no_value": field.value is None, "out_of_order": out_of_order(field)}
        for field in pooled[name]
    ]
