"""The consistent readings of a document's amounts, each described by named features."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.invoice.fields import Pooled
from tabjax.decode.invoice.item_sets import ItemSet, item_sets
from tabjax.decode.invoice.sums import Ledger, Sum
from tabjax.decode.logistic import Features
from tabjax.decode.values.numbers import parse_number
from tabjax.document import Check, Field

# These only bound the search.
_TOTALS = {"amount_total": 4, "amount_due": 2, "amount_paid": 1}
_PARTS, _PAIRS, _OPEN_SETS = 3, 4, 6
_NO_CHANCE = 3  # Terms of a sum.
_LIKELY, _SURE = 0.4, 0.9
_OVERLOOKED = 0.005  # The confidence of a printed figure that the network gave to no field.


@dataclasses.dataclass(frozen=True, eq=False)
class Reading:
    total: Field | None
    base: Field | None
    tax: Field | None
    items: ItemSet
    item_sum: Sum | None
    tax_sum: Sum | None
    features: Features

    @property
    def checks(self) -> list[Check]:
        sums = {"items_sum_to_total": self.item_sum, "base_plus_tax_is_total": self.tax_sum}
        return [made.check(name) for name, made in sums.items() if made]


def value_of(field: Field | None) -> Decimal | None:
    return Decimal(field.value) if field and field.value else None


def readings(evidence: Sequence[Evidence], pooled: Pooled, mark: str | None) -> list[Reading]:
    """Each likely total, base and tax, with the likeliest sets of items and with any other set that adds up."""
    parsed = [(parse_number(figure.printed.text, mark), figure) for page in evidence for figure in page.figures]
    figures = [(value, figure) for value, figure in parsed if value]
    taxes = _likely(pooled["tax_detail_tax"])
    # India's central and state taxes are equal, and each is printed.
    twice = all(sum(abs(value) == tax for value, _ in figures) > 1 for tax in taxes)
    ledger = Ledger(figures, _likely(pooled["amount_rounding"]), taxes, halved=twice)
    printed = {
        value: dataclasses.replace(figure.printed, value=f"{value:f}", confidence=_OVERLOOKED)
        for value, figure in figures
    }
    sets = item_sets(evidence, mark)
    always = {*sets[:2], *sorted(sets, key=lambda items: items.features["items_against_network"])[:_OPEN_SETS]}
    always |= {items for items in sets if not items.lines or items.features["pages_left_out"]}
    found = []
    for total in _total_options(pooled, printed, sets[0]):
        if _is_a_stage(value_of(total), pooled, ledger):
            continue
        of_total = _total_features(total, pooled)
        for base, tax, tax_sum, of_parts in _part_options(total, pooled, printed, ledger):
            values, places = list(map(value_of, (total, base, tax))), {(x.page, x.box) for x in (total, base, tax) if x}
            for items in sets:
                item_sum, direct = None, False
                if items.sum is not None and values[0] is not None:
                    item_sum, direct = ledger.of_items(items.sum, len(items.lines), values[0], *values[1:])
                if items in always or (item_sum and item_sum.holds):
                    of_items = _item_features(items, item_sum, direct, tax_sum, places)
                    features = {**of_total, **of_parts, **items.features, **of_items}
                    found.append(Reading(total, base, tax, items, item_sum, tax_sum, features))
    # Several amounts hardly add up by chance, so beside such a set one that does not add up is no reading.
    settled = {value_of(reading.total) for reading in found if _adds_up_exactly(reading)}
    found = [x for x in found if (x.item_sum and x.item_sum.holds) or value_of(x.total) not in settled]
    foremost = {value_of(reading.total) for reading in found if _goes_first(reading)}
    return [reading for reading in found if _goes_first(reading) or value_of(reading.total) not in foremost]


def _adds_up_exactly(reading: Reading) -> bool:
    """Leaving out whole pages or taking another column are few choices, so fewer terms rule out chance."""
    features, n_terms = reading.features, sum(map(bool, reading.items.values))
    is_plain = not (features["item_sum_steps"] or features["figure_is_item_and_sum"] or features["subtotal_as_item"])
    fewest = _NO_CHANCE
    if not features["items_against_network"]:
        fewest = 1 if features["pages_left_out"] else 2
    is_last = not features.get("net_column")  # That adds up too, and is not what is asked for.
    return bool(features["items_reach_total"]) and is_plain and is_last and n_terms >= fewest


def _goes_first(reading: Reading) -> bool:
    """Amounts are those of the last amount column, and of the bill's own pages, where others add up as well."""
    features = reading.features
    whole_pages = features["pages_left_out"] and not features["items_against_network"]
    return bool("later_column" in features or whole_pages) and _adds_up_exactly(reading)


def _likely(candidates: list[Field]) -> list[Decimal]:
    return [abs(Decimal(field.value)) for field in candidates if field.value and field.confidence >= _LIKELY]


def _confidence(candidates: list[Field], value: Decimal | None) -> float:
    return next((field.confidence for field in candidates if value_of(field) == value), 0.0)


def _total_options(pooled: Pooled, printed: dict[Decimal, Field], items: ItemSet) -> list[Field | None]:
    """A bill that prints one sum may call it due or paid; and a printed sum may have been overlooked."""
    fields = [field for name, count in _TOTALS.items() for field in pooled[name][:count]]
    nets = filter(None, (items.sum, *_likely(pooled["amount_total_base"])[:1]))
    sums = [items.sum, *(net + tax for net in nets for tax in _likely(pooled["amount_total_tax"])[:1])]
    fields += [printed[whole] for whole in sums if whole in printed]
    distinct = {value_of(field): dataclasses.replace(field, name="amount_total") for field in reversed(fields)}
    return [*reversed(distinct.values()), None]


def _is_a_stage(value: Decimal | None, pooled: Pooled, ledger: Ledger) -> bool:
    """Whether printed charges, discounts or rounding, but no payments, lead from it to a sure total. The sums hold for
    a stage as well, and with fewer steps, so arithmetic alone would prefer it."""
    surest = next((value_of(field) for field in pooled["amount_total"][:1] if field.confidence >= _SURE), None)
    steps = ledger.leads_on(abs(value), abs(surest)) if value and surest and value != surest else ()
    return bool(steps) and not set(map(abs, steps)) & set(_likely(pooled["amount_paid"]))


def _total_features(total: Field | None, pooled: Pooled) -> Features:
    surest = pooled["amount_total"][0] if pooled["amount_total"] else None
    if total is None:
        return {"no_total": 1, "no_total_log_odds": -log_odds(surest.confidence if surest else 0)}
    value, payments = value_of(total), _likely(pooled["amount_paid"])
    earlier = (abs(other) for other in _likely(pooled["amount_total"]) if other != value)
    return {
        "total_log_odds": log_odds(_confidence(pooled["amount_total"], value)),
        "total_is_due": _confidence(pooled["amount_due"], value),
        "total_is_paid": _confidence(pooled["amount_paid"], value),
        "total_is_zero": value == 0,
        "total_without_value": value is None,
        "total_follows_payment": value is not None and any(other - abs(value) in payments for other in earlier),
    }


def _part_options(
    total: Field | None, pooled: Pooled, printed: dict[Decimal, Field], ledger: Ledger
) -> list[tuple[Field | None, Field | None, Sum | None, Features]]:
    """The likeliest pairs of base and tax, and the likeliest of those that lead to the total."""
    names = ("base", "tax")
    bases, taxes = (list(_parts(name, total, pooled, printed, ledger)) for name in names)
    options: list[tuple[Field | None, Field | None, Sum | None, Features]] = []
    for base, tax in itertools.product(bases, taxes):
        whole, net, levied = map(value_of, (total, base, tax))
        tax_sum = ledger.of_tax(whole, net, levied)
        features: dict[str, float] = {
            "tax_sum_holds": bool(tax_sum and tax_sum.holds and net and levied),
            "tax_sum_fails": bool(tax_sum and not tax_sum.holds),
            "tax_sum_steps": len(tax_sum.steps or ()) if tax_sum else 0,
            "tax_too_large": bool(levied and whole and 3 * abs(levied) > abs(whole)),
        }
        for name, field in zip(names, (base, tax), strict=True):
            own = pooled[f"amount_total_{name}"]
            absent = 1 - own[0].confidence if own else 1
            chance = absent if field is None else _confidence(own, value_of(field))
            features[f"{name}_log_probability"] = math.log(max(chance, _OVERLOOKED))
            features[f"no_{name}"] = field is None
            features[f"{name}_overlooked"] = field is not None and not chance
        options.append((base, tax, tax_sum, features))
    options.sort(key=lambda option: -option[3]["base_log_probability"] - option[3]["tax_log_probability"])
    holding = [option for option in options[_PAIRS:] if option[3]["tax_sum_holds"]]
    return options[:_PAIRS] + holding[:2]


def _parts(
    name: str, total: Field | None, pooled: Pooled, printed: dict[Decimal, Field], ledger: Ledger
) -> Iterator[Field | None]:
    """The network's candidates, and a printed figure that is the rest of the total or the sum of the taxes."""
    fields = [*pooled[f"amount_total_{name}"][:_PARTS], *pooled[f"tax_detail_{name}"][:1]]
    others = _likely(pooled["amount_total_tax" if name == "base" else "amount_total_base"])[:1]
    if (whole := value_of(total)) and others and (rest := whole - others[0]) in printed:
        fields.append(printed[rest])
    fields += [printed[taxes] for taxes in ledger.tax_sums if name == "tax" and taxes in printed]
    for field in {value_of(field): field for field in reversed(fields)}.values():
        yield dataclasses.replace(field, name=f"amount_total_{name}")
    yield None


def _item_features(items: ItemSet, made: Sum | None, direct: bool, tax_sum: Sum | None, places: set) -> Features:
    holds = bool(made and made.holds)
    closed = holds and (direct or bool(tax_sum and tax_sum.holds))
    left_out = [line.amount for lines in items.pages for line in lines if line.amount and line not in items.lines]
    steps = [f"{abs(step):f}".replace(".", "") for step in (made.steps if made else None) or ()]
    return {
        "items_reach_total": closed,
        "items_reach_base_only": holds and not closed,
        "several_items_add_up": holds * math.log(min(max(sum(map(bool, items.values)), 1), 5)),
        "item_sum_steps": len(steps),
        "item_sum_unlabelled": bool(made and holds and not made.labelled),
        "step_may_be_item": max(
            (amount.confidence for amount in left_out if "".join(filter(str.isdigit, amount.text)) in steps), default=0
        )
        if steps
        else 0,
        "figure_is_item_and_sum": any((amount.page, amount.box) in places for amount in items.amounts),
    }
