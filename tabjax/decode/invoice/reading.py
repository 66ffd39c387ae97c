"""An invoice from the evidence of all its pages: candidates, readings, the best reading, the verdict."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeVar

from tabjax.decode.invoice.checks import iban_check, product_check
from tabjax.decode.invoice.choices import CONFUSED_WITH, options
from tabjax.decode.invoice.evidence import Evidence
from tabjax.decode.invoice.fields import Pooled, pooled_fields, reported
from tabjax.decode.invoice.items import Row, assemble
from tabjax.decode.invoice.kinds import BILL_KINDS, PAYABLE, Titles, bill_features, kind_features
from tabjax.decode.invoice.readings import Reading, readings, value_of
from tabjax.decode.invoice.taxes import taxes_of
from tabjax.decode.invoice.verdict import Chosen, Ranked, ambiguities, doubts, legibility, part_features
from tabjax.decode.invoice.weights import Weights, released_weights
from tabjax.decode.logistic import Features, Logistic
from tabjax.decode.values.conventions import Conventions, day_first_odds, decimal_mark, short_years
from tabjax.decode.values.fields import is_date, is_number, why_no_value, with_value
from tabjax.decode.values.texts import currency_in
from tabjax.document import Check, Field, LineItem, Tax
from tabjax.errors import InputError
from tabjax.page import FIELD_NAMES, ITEM_KEYS

ACCEPT = 0.92  # The default threshold, chosen on the fitting specimens. docs/benchmarks.md shows what others give.
_LOOKS_LIKE_A_BILL = 0.15  # Passing over a bill in silence costs far more than a needless look.
_NO_MONEY = ("quantity", "tax_rate", "tax_detail_rate", "discount")  # Tills write 1.00 x 25.000.
_NOTHING_READ = "needs review: it looks like a bill, but nothing could be read from it with any confidence"

Option = TypeVar("Option")


@dataclasses.dataclass(frozen=True)
class Invoice:
    found: bool = False
    fields: tuple[Field, ...] = ()
    line_items: tuple[LineItem, ...] = ()
    checks: tuple[Check, ...] = ()
    needs_review: bool = False
    warnings: tuple[str, ...] = ()
    kind: str = "other"
    confidence: float | None = None
    taxes: tuple[Tax, ...] = ()
    parts: dict[str, Features] = dataclasses.field(default_factory=dict)  # What the confidence rests on.


def read_invoice(
    evidence: Sequence[Evidence], accept: float | None = None, fitted: tuple[Weights, Titles] | None = None
) -> Invoice:
    """Fields, items and the verdict; nothing at all if the pages are no bill."""
    accept, (weights, titles) = ACCEPT if accept is None else accept, fitted or released_weights()
    if not 0 <= accept <= 1:
        raise InputError(f"accept must be a probability from 0 to 1, not {accept}")
    signs = list(map(bill_features, evidence))
    is_bill = max(map(weights["bill"].probability, signs), default=0)
    if is_bill < 0.5:
        may_be = is_bill >= _LOOKS_LIKE_A_BILL or any(page["bill_log_odds"] > 0 for page in signs)
        return Invoice(needs_review=True, warnings=(_NOTHING_READ,)) if may_be else Invoice()
    conventions = conventions_of(evidence)
    pooled = pooled_fields((field for page in evidence for field in page.candidates), conventions)
    ranked = _ranked(readings(evidence, pooled, conventions.mark), weights)
    chosen = {name: _by_share(weights[f"{name}_options"], options(name, pooled, evidence)) for name in CONFUSED_WITH}
    kinds = dict(zip(BILL_KINDS, kind_features(evidence, titles), strict=True))
    kind_probability, kind = _by_share(weights["kinds"], kinds)[0]
    best = ranked[0][1]
    rows, fields = _rows(best, pooled, conventions), _fields(best, chosen, pooled)
    checks = tuple(filter(None, (product_check([row.adds_up for row in rows]), *best.checks, iban_check(fields))))

    parts = part_features(kind, kind_probability, chosen, ranked, any(page.is_scan for page in evidence))
    chances = {name: weights[name].probability(features) for name, features in parts.items()}
    unconfirmed = [field for field in fields if field.name in parts and not (field is best.total and best.checks)]
    weak = sorted([*doubts(chances, kind, chosen, ranked), *legibility(evidence, unconfirmed)])
    confidence = round(is_bill * math.prod(chance for chance, _ in weak), 4)
    reasons = [f"{check.name}: {check.detail}" for check in checks if not check.passed]
    reasons += ambiguities(pooled, chosen["date_issue"][0][1], best, conventions)
    reasons += [] if kind in PAYABLE else [f"its kind is {kind.replace('_', ' ')}, which is no bill to pay"]
    if confidence < accept:
        reasons += [reason for chance, reason in weak if chance < accept] or [weak[0][1]]
    details = [with_value(x, conventions) for page in evidence for x in page.candidates if "tax_detail" in x.name]
    return Invoice(
        found=True,
        fields=tuple(fields),
        line_items=tuple(row.item for row in rows),
        checks=checks,
        needs_review=bool(reasons),
        warnings=(*_unread(fields, rows), *(f"needs review: {reason}" for reason in reasons)),
        kind=kind,
        confidence=confidence,
        taxes=taxes_of(details, value_of(best.tax)),
        parts=parts,
    )


def conventions_of(evidence: Sequence[Evidence]) -> Conventions:
    lines = [line for page in evidence for line in page.lines]
    candidates = [field for page in evidence for field in page.candidates]
    printed = candidates + [piece.printed for line in lines for piece in line.pieces]
    printed += [line.amount for line in lines if line.amount]
    likely = sorted((field for field in printed if field.confidence >= 0.2), key=lambda field: field.confidence)
    amounts = [field.text for field in likely if is_number(field.name) and field.name not in _NO_MONEY]
    text = "\n".join(page.text for page in evidence)
    named = amounts + [field.text for field in likely if field.name == "currency"]
    currency = next((code for code, _ in Counter(filter(None, map(currency_in, named))).most_common(1)), None)

    def sums_that_hold(mark: str) -> int:
        pooled = pooled_fields(candidates, Conventions(mark, 0.0))
        best = _ranked(readings(evidence, pooled, mark), released_weights()[0])[0][1]
        rows = _rows(best, pooled, Conventions(mark, 0.0))
        return sum(check.passed for check in best.checks) + sum(bool(row.adds_up) for row in rows)

    dates = {field.name: " ".join(field.text.split()) for field in likely if is_date(field.name)}
    mark = decimal_mark(amounts, text, currency, sums_that_hold)
    return Conventions(mark, day_first_odds(dates, text, currency), short_years(text))


def _by_share(model: Logistic, rivals: Mapping[Option, Features]) -> list[tuple[float, Option]]:
    """Each rival with its probability, the best first."""
    scores = list(map(model.log_odds, rivals.values()))
    top = max(scores)
    odds = [math.exp(score - top) for score in scores]
    whole = sum(odds)
    return sorted(((own / whole, rival) for own, rival in zip(odds, rivals, strict=True)), key=lambda x: -x[0])


def _ranked(found: list[Reading], weights: Weights) -> Ranked:
    return _by_share(weights["reading"], {reading: reading.features for reading in found})


def _rows(best: Reading, pooled: Pooled, conventions: Conventions) -> list[Row]:
    rates = [abs(rate) for field in pooled["tax_detail_rate"][:3] if (rate := value_of(field))]
    if (base := value_of(best.base)) and (tax := value_of(best.tax)):
        rates.append(abs(tax / base * 100))
    return assemble(best.items.pages, best.items.lines, conventions, rates)


def _fields(best: Reading, chosen: Chosen, pooled: Pooled) -> list[Field]:
    single = {"amount_total": best.total, "amount_total_base": best.base, "amount_total_tax": best.tax}
    single |= {name: ranked[0][1] for name, ranked in chosen.items()}
    groups = ([single[name]] if name in single else reported(name, pooled[name]) for name in FIELD_NAMES)
    return [field for group in groups for field in group if field]


def _unread(fields: list[Field], rows: list[Row]) -> list[str]:
    """One warning for each kind of field or item part that has no value."""
    parts = [part for row in rows for key in ITEM_KEYS if (part := getattr(row.item, key))]
    unread = {field.name: field for field in reversed([*fields, *parts]) if field.value is None}
    return [why_no_value(field) for field in reversed(unread.values())]
