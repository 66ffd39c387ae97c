"""The sets of rows that may be a document's items, each with its cost in log-odds."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.evidence import Evidence
from tabjax.decode.invoice.rows import Line
from tabjax.decode.values.numbers import parse_number
from tabjax.document import Box

NOTHING_COST = 2.0  # Of an invoice without items, or without a total.
_PAGE_COST = 2.5  # Of leaving out the pages before or after a break: a second copy, or an itemised appendix.
_CONTINUATION_WORTH = 3.0  # Alone, a page in the middle of a long invoice looks like a page of a report.
_FLIPS, _SELECTIONS = 7, 40


@dataclasses.dataclass(frozen=True)
class Selection:
    lines: frozenset[Line]
    places: frozenset[tuple[int, Box]]
    sum: Decimal | None
    cost: float


def item_selections(evidence: Sequence[Evidence], mark: str | None) -> list[Selection]:
    """The likeliest sets of items, cheapest first."""
    amounts = {line: parse_number(line.amount.text, mark) for page in evidence for line in page.lines if line.amount}
    odds = _item_odds(amounts, _continued(evidence))
    likely = frozenset(line for line in amounts if odds[line] > 0)
    doubtful = sorted(amounts, key=lambda line: abs(odds[line]))[:_FLIPS]
    costs = {
        likely.symmetric_difference(flipped): sum(abs(odds[line]) for line in flipped)
        for count in range(len(doubtful) + 1)
        for flipped in itertools.combinations(doubtful, count)
    }
    # The network's doubts about the rows of one table are not independent.
    for bar in (-2.5, -1.5, -0.75, 0.75, 1.5, 2.5):
        lines = frozenset(line for line in amounts if odds[line] > bar)
        costs[lines] = min(costs.get(lines, math.inf), 1.2 * abs(bar))
    costs = dict(sorted(costs.items(), key=lambda entry: entry[1])[:_SELECTIONS])
    early: frozenset[Line] = frozenset()
    for page in evidence[:-1][:_SELECTIONS]:
        early |= likely.intersection(page.lines)
        for lines in (early, likely - early):
            costs[lines] = min(costs.get(lines, math.inf), _PAGE_COST)
    if frozenset() in costs:
        costs[frozenset()] += NOTHING_COST
    return [
        Selection(
            lines,
            frozenset((x.amount.page, x.amount.box) for x in lines if x.amount),
            _sum([amounts[line] for line in lines]),
            cost,
        )
        for lines, cost in sorted(costs.items(), key=lambda entry: entry[1])
    ]


def _sum(amounts: list[Decimal | None]) -> Decimal | None:
    return sum(filter(None, amounts), Decimal()) if amounts and None not in amounts else None


def _item_odds(amounts: dict[Line, Decimal | None], continued: set[Line]) -> dict[Line, float]:
    """Log-odds that each line is an item, lowered where its amount only repeats the sum of the items above."""
    odds: dict[Line, float] = {}
    running = [Decimal()]  # The sum after each item.
    section = 0  # The number of items before the last subtotal.
    for line, amount in amounts.items():
        assert line.amount
        confidence = min(max(line.amount.confidence, 1e-3), 0.995)
        odds[line] = math.log(confidence / (1 - confidence))
        if line in continued:
            odds[line] = max(odds[line], min(odds[line] + _CONTINUATION_WORTH, 1.5))
        priced = any(piece.printed.name in ("quantity", "unit_price") for piece in line.pieces)
        sums = [running[-1] - running[start] for start in (0, section) if len(running) - start > 2]
        if amount and not priced and amount in sums:
            odds[line], section = min(odds[line] - 3, 1.0), len(running) - 1
        elif amount and odds[line] > 0:
            running.append(running[-1] + amount)
    return odds


def _continued(evidence: Sequence[Evidence]) -> set[Line]:
    """The lines whose numbers stand in the same columns as those of an item on the page before."""
    continued: set[Line] = set()
    models: list[list[Box]] = []
    for page in evidence:
        columns = {line: _number_boxes(line) for line in page.lines if line.amount}
        continued |= {line for line, boxes in columns.items() if any(_aligned(boxes, model) for model in models)}
        items = [line for line in columns if line in continued or (line.amount and line.amount.confidence > 0.5)]
        models = [columns[line] for line in items[-3:]]
    return continued


def _number_boxes(line: Line) -> list[Box]:
    return [piece.printed.box for piece in line.pieces if piece.roles] + ([line.amount.box] if line.amount else [])


def _aligned(boxes: list[Box], model: list[Box]) -> bool:
    shared = sum(any(box[0] < other[2] and other[0] < box[2] for box in boxes) for other in model)
    return shared == len(model) >= 3
