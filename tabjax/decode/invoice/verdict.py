"""How likely each part of a result is to be right, and why it may not be, in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.invoice.fields import Pooled
from tabjax.decode.invoice.readings import Reading, value_of
from tabjax.decode.logistic import Features
from tabjax.decode.values.conventions import SURE, Conventions
from tabjax.decode.values.dates import parse_date
from tabjax.document import Field

Ranked = Sequence[tuple[float, Reading]]  # Each reading with its probability, the best first.
Choice = Sequence[tuple[float, Field | None]]  # The same for the candidates of a field.
Chosen = Mapping[str, Choice]
_CERTAIN = 0.9
_OF_TOTAL = ("total_log_odds", "items_reach_total", "tax_sum_holds", "tax_sum_fails", "no_total", "total_without_value")
_OF_ITEMS = (
    "items_reach_total", "items_reach_base_only", "several_items_add_up", "item_sum_steps", "step_may_be_item",
    "items_against_network", "no_items", "item_without_value", "other_items_left_out", "earlier_column",
    "product_column",
)  # fmt: skip


def part_features(
    kind: str, kind_probability: float, chosen: Chosen, ranked: Ranked, is_scan: bool
) -> dict[str, Features]:
    """For each part of the confidence. That of the items presumes the total."""
    best = ranked[0][1]
    same_total = [(share, other) for share, other in ranked if value_of(other.total) == value_of(best.total)]
    total_share = sum(share for share, _ in same_total)
    items_share = sum(share for share, other in same_total if _amounts(other) == _amounts(best)) / total_share
    weakest = min((amount.confidence for amount in best.items.amounts), default=1)
    parts: dict[str, Features] = {
        "kind": {"log_odds": log_odds(kind_probability)},
        "invoice_id": _field_features(chosen["invoice_id"]),
        "date_issue": _field_features(chosen["date_issue"]),
        "amount_total": {"log_odds": log_odds(total_share), **{name: best.features.get(name, 0) for name in _OF_TOTAL}},
        "line_items": {
            "log_odds": log_odds(items_share),
            "weakest_item": weakest,
            **{name: best.features.get(name, 0) for name in _OF_ITEMS},
        },
    }
    return {
        name: {**own, "is_scan": is_scan} for name, own in parts.items() if (name, kind) != ("invoice_id", "receipt")
    }


def legibility(evidence: Sequence[Evidence], fields: Sequence[Field]) -> list[tuple[float, str]]:
    """OCR's own confidence in each of `fields` that it is not sure of."""
    found = []
    for field in fields:
        x0, y0, x1, y1 = field.box
        words = [word for page in evidence for word in page.misread if word.page == field.page]
        inside = [w for w in words if x0 <= (w.box[0] + w.box[2]) / 2 <= x1 and y0 <= (w.box[1] + w.box[3]) / 2 <= y1]
        if inside:
            found.append((min(word.confidence for word in inside), f"OCR is unsure of {field.name} {field.text!r}"))
    return found


def doubts(parts: Mapping[str, float], kind: str, chosen: Chosen, ranked: Ranked) -> Iterator[tuple[float, str]]:
    """Each part's probability, with what to look at."""
    for name, probability in parts.items():
        if name == "kind":
            yield probability, f"it may be another kind of document than {kind.replace('_', ' ')}"
        elif name == "amount_total":
            yield probability, _total_doubt(ranked)
        elif name == "line_items":
            yield probability, _items_doubt(ranked[0][1])
        else:
            yield probability, _field_doubt(name, chosen[name])


def ambiguities(pooled: Pooled, issued: Field | None, best: Reading, conventions: Conventions) -> Iterator[str]:
    """What the document itself leaves open, which no odds of our reading cover."""
    surest = next(iter(pooled["amount_total"]), None)
    if best.total and surest and surest.confidence > _CERTAIN and value_of(surest) != value_of(best.total):
        yield f"amount_total could be {best.total.value} or {surest.text}"
    date = parse_date(" ".join(issued.text.split())) if issued and issued.value else None
    if issued and date and date.day_first != date.month_first and abs(conventions.day_first_odds) < SURE:
        yield f"little shows whether the day or the month comes first in {issued.text!r}"


def _amounts(reading: Reading) -> list[str]:
    return sorted(map(str, reading.items.values))


def _field_features(choice: Choice) -> Features:
    share, field = choice[0]
    if field is None or field.value is None:
        return {"missing": 1}
    return {"log_odds": log_odds(share), "network_log_odds": log_odds(field.confidence)}


def _field_doubt(name: str, choice: Choice) -> str:
    values = [field and field.value for share, field in choice[:2] if share >= 0.05 * choice[0][0]]
    return (
        f"{name} could be {values[0]} or {values[1]}"
        if len(values) > 1 and all(values)
        else f"{name} is missing or unsure"
    )


def _total_doubt(ranked: Ranked) -> str:
    best = ranked[0][1].total
    if not (best and best.value):
        return "amount_total is missing"
    rival = next((x.total for _, x in ranked if x.total and value_of(x.total) != value_of(best)), None)
    return f"amount_total could be {best.value} or {rival.text}" if rival else "amount_total is unsure"


def _items_doubt(best: Reading) -> str:
    if not best.items.lines:
        return "no line items were found"
    if best.features["item_without_value"]:
        return "an item's amount has no value"
    if best.features["items_reach_base_only"]:
        return "nothing printed leads from the base to the total"
    if best.item_sum and best.item_sum.steps:
        return "a figure that is taken for a charge or a discount may be an item"
    return (
        "another set of items fits almost as well"
        if best.features["items_reach_total"]
        else "no sum confirms the items"
    )
