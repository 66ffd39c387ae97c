"""The total, base, tax and set of items that the network and the arithmetic like best together."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.arithmetic import CENT, bridge, sum_tolerance
from tabjax.decode.invoice.evidence import Evidence
from tabjax.decode.invoice.rows import Line
from tabjax.decode.invoice.selections import NOTHING_COST, Selection, item_selections
from tabjax.decode.values.numbers import parse_number
from tabjax.document import Check, Field

# Log-odds gained by numbers that agree; less where agreeing is easy.
_SUM_WORTH, _TAX_WORTH, _STEP_COST, _TRIVIAL_WORTH = 4.0, 4.0, 0.7, 0.5
_MISFIT_COST = 1.5  # Of a tax that does not lead from base to total, or that is too large to be one.
_SURE, _LIKELY, _REMAINDER = 0.9, 0.4, 0.1  # Probabilities.
_OPTIONS, _STEPS = 4, 6


@dataclasses.dataclass(frozen=True)
class Totals:
    total: Field | None
    base: Field | None
    tax: Field | None
    lines: frozenset[Line]  # Those whose amounts are items.
    checks: tuple[Check, ...]
    explained: bool  # Whether the sums reach the total, and not only the base.
    closed: bool  # Whether they also hold at every step from the items to the total.
    margin: float  # Log-odds against the best reading with another total or other items.


def choose_totals(evidence: Sequence[Evidence], fields: dict[str, list[Field]], mark: str | None) -> Totals:
    ledger = _Ledger(evidence, fields, mark)
    selections = item_selections(evidence, mark)
    totals, bases, taxes = (fields[name] for name in ("amount_total", "amount_total_base", "amount_total_tax"))
    totals = [total for total in totals if not ledger.leads_to(total, totals[0])]
    options = (
        _options(totals, []),
        _options(bases, ledger.remainders("amount_total_base", totals, taxes)),
        _options(taxes, ledger.remainders("amount_total_tax", totals, bases)),
    )
    triples = [
        (sum(odds for _, odds in triple), [field for field, _ in triple]) for triple in itertools.product(*options)
    ]
    readings, best = [], -math.inf
    for prior, (total, base, tax) in sorted(triples, key=lambda triple: -triple[0]):
        if prior + _TAX_WORTH + _SUM_WORTH < best - 3:
            break
        values = [Decimal(field.value) if field and field.value else None for field in (total, base, tax)]
        tax_check, tax_worth = ledger.tax_check(*values)
        tax_worth -= NOTHING_COST * (total is None)
        places = {(field.page, field.box) for field in (total, base, tax) if field}
        for selection in selections:
            worth = prior + tax_worth - selection.cost
            if worth + _SUM_WORTH < best - 3:
                break
            sum_check, sum_worth, direct = ledger.sum_check(selection, *values)
            if places & selection.places:
                worth -= _SUM_WORTH - (len(selection.places) == 1)  # One number is seldom both an item and a sum.
            checks = tuple(check for check in (sum_check, tax_check) if check)
            explained = bool(sum_check) and (direct or values[2] is not None)
            closed = direct or (len(checks) == 2 and all(check.passed for check in checks))
            reading = Totals(total, base, tax, selection.lines, checks, explained, closed, math.inf)
            readings.append((worth + sum_worth, reading))
            best = max(best, worth + sum_worth)
    winner = max(readings, key=lambda reading: reading[0])[1]
    rivals = [worth for worth, other in readings if _key_figures(other) != _key_figures(winner)]
    return dataclasses.replace(winner, margin=best - max(rivals, default=-math.inf))


def _key_figures(totals: Totals) -> tuple[Field | None, list[str]]:
    return totals.total, sorted(line.amount.text for line in totals.lines if line.amount)


def _options(candidates: list[Field], remainders: list[Field]) -> list[tuple[Field | None, float]]:
    absent = 1 - candidates[0].confidence if candidates else 1.0
    fields = [*candidates[:_OPTIONS], *remainders[:2]]
    return [*((field, math.log(field.confidence)) for field in fields), (None, math.log(absent + 1e-3))]


class _Ledger:
    """Checks a choice of totals, using the other printed figures to explain gaps."""

    def __init__(self, evidence: Sequence[Evidence], fields: dict[str, list[Field]], mark: str | None) -> None:
        figures = [(parse_number(f.printed.text, mark), f) for page in evidence for f in page.figures]
        self.printed = {value: figure for value, figure in figures if value}
        self.figures = [abs(value) for value, _ in figures if value]
        self.adjustments = [abs(value) for value, figure in figures if value and figure.adjusts][-_STEPS:]
        self.adjustments += _likely_values(fields["amount_rounding"])[:1]
        self.partial_taxes = _likely_values(fields["tax_detail_tax"])
        self.payments = _likely_values(fields["amount_paid"])
        self._bridges: dict[tuple[Decimal, Decimal, int], tuple[Decimal, ...] | None] = {}

    def leads_to(self, interim: Field, total: Field) -> bool:
        """Whether a sum is only a stage, from which printed charges, discounts or rounding lead to a sure total.

        The sums work for both, and with fewer steps for the stage, so arithmetic alone would prefer it.
        """
        if interim is total or total.confidence < _SURE or not (interim.value and total.value):
            return False
        start, end = abs(Decimal(interim.value)), abs(Decimal(total.value))
        steps = self._bridge(start, end, 2) or bridge(end - start, self._between(start, end), CENT)
        return bool(steps) and not any(abs(step) in self.payments for step in steps or ())

    def remainders(self, name: str, totals: list[Field], parts: list[Field]) -> list[Field]:
        """Printed figures that the network overlooked, but that with a likely base or tax make up a likely total."""
        found = []
        for total, part in itertools.product(totals[:1], parts[:2]):
            if total.value and part.value and Decimal(part.value) and min(total.confidence, part.confidence) >= _LIKELY:
                rest = Decimal(total.value) - Decimal(part.value)
                is_tax, figure = 3 * abs(rest) < abs(Decimal(total.value)), self.printed.get(rest)
                if figure and is_tax == name.endswith("tax") and not (is_tax and figure.adjusts):
                    found.append(
                        dataclasses.replace(figure.printed, name=name, value=f"{rest:f}", confidence=_REMAINDER)
                    )
        return found

    def tax_check(self, total: Decimal | None, base: Decimal | None, tax: Decimal | None) -> tuple[Check | None, float]:
        if total is None or base is None or tax is None:
            return None, -_MISFIT_COST * bool(total and tax and 3 * abs(tax) > abs(total))
        start = abs(base) + abs(tax)
        steps = self._bridge(start, total, 2)
        if steps is None:
            between = [x for x in self._between(abs(base), abs(total)) if x not in (abs(tax), *self.partial_taxes)]
            steps = bridge(abs(total) - start, between[:3], CENT)
        detail = _equation(f"base {base} + tax {tax}", steps, f"total {total}")
        worth = _TAX_WORTH if tax and base and all(abs(step) < 1 for step in steps or ()) else _TRIVIAL_WORTH
        check = Check("base_plus_tax_is_total", steps is not None, detail)
        if base and abs(tax) > abs(base):  # The sum holds just as well with the two exchanged.
            return check, -2 * _MISFIT_COST
        return check, -_MISFIT_COST if steps is None else _earned(worth, steps)

    def sum_check(
        self, selection: Selection, total: Decimal | None, base: Decimal | None, tax: Decimal | None
    ) -> tuple[Check | None, float, bool]:
        """The check, its worth, and whether the items reach the total without the base."""
        if selection.sum is None or total is None:
            return None, 0.0, False
        start, count = abs(selection.sum), len(selection.lines)
        routes = [(start, "", total, "total")]
        if base is not None and (tax is not None or abs(base) <= abs(total)):
            routes.append((start, "", base, "base"))
        for taxes in filter(None, (tax, sum(self.partial_taxes, Decimal()))):
            routes.append((start + abs(taxes), f" + tax {taxes}", total, "total"))
        found = [(self._bridge(begin, end, count), added, f"{name} {end}") for begin, added, end, name in routes]
        closed = [route for route in found if route[0] is not None]
        if found[0][0] is None and (steps := bridge(abs(total) - start, self._between(start, abs(total)), CENT)):
            closed.append((steps, "", f"total {total}"))
        steps, added, target = min(closed or [(None, "", f"total {total}")], key=lambda route: len(route[0] or ()))
        detail = _equation(f"items {selection.sum}{added}", steps, target)
        direct = any(route[2].startswith("total") for route in closed)
        return (
            Check("items_sum_to_total", steps is not None, detail),
            _earned(_SUM_WORTH if total else _TRIVIAL_WORTH, steps),
            direct,
        )

    def _bridge(self, start: Decimal, end: Decimal, n_terms: int) -> tuple[Decimal, ...] | None:
        key = (start, end, n_terms)
        if key not in self._bridges:
            steps = [step for step in self.adjustments if step not in (start, abs(end))]
            self._bridges[key] = bridge(abs(end) - start, steps, sum_tolerance(n_terms, end))
        return self._bridges[key]

    def _between(self, subtotal: Decimal, total: Decimal) -> list[Decimal]:
        """The few figures printed between a subtotal and the total: whatever their labels, they lead to it."""
        for start in reversed([index for index, figure in enumerate(self.figures) if figure == subtotal]):
            following = self.figures[start + 1 : start + 2 + _STEPS]
            if total in following:
                return following[: following.index(total)]
        return []


def _likely_values(candidates: list[Field]) -> list[Decimal]:
    return [abs(Decimal(field.value)) for field in candidates if field.value and field.confidence >= _LIKELY]


def _earned(worth: float, steps: tuple[Decimal, ...] | None) -> float:
    return 0.0 if steps is None else max(worth - _STEP_COST * len(steps), 0.0)


def _equation(left: str, steps: tuple[Decimal, ...] | None, right: str) -> str:
    if steps is None:
        return f"{left} is not {right}"
    return left + "".join(f" {'-' if step < 0 else '+'} {abs(step)}" for step in steps) + f" = {right}"
