"""Candidates for a document's items: sets of its lines."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.evidence import Evidence, log_odds
from tabjax.decode.invoice.rows import Line
from tabjax.decode.logistic import Features
from tabjax.decode.values.numbers import parse_number
from tabjax.document import Field

_FLIPS = 6  # The most doubtful lines, of which every subset is tried.
_BARS = (-3.0, -2.0, -1.0, 1.0, 2.0, 3.0)  # The network's doubts about the rows of one table are not independent.
_MOST_CUTS = 40


@dataclasses.dataclass(frozen=True, eq=False)
class ItemSet:
    pages: tuple[tuple[Line, ...], ...]  # All the lines that it was chosen among.
    lines: frozenset[Line]
    amounts: tuple[Field, ...]  # In reading order.
    values: tuple[Decimal | None, ...]
    sum: Decimal | None
    features: Features


def item_sets(evidence: Sequence[Evidence], mark: str | None) -> list[ItemSet]:
    """The network's own choice comes first."""
    sets = _sets(tuple(page.lines for page in evidence), mark)
    for column in sorted({column for page in evidence for column in page.rival_lines}):
        rivals = _sets(tuple(page.rival_lines.get(column, page.lines) for page in evidence), mark)[:8]
        is_net = column == "earlier_column" and abs(rivals[0].sum or Decimal()) < abs(sets[0].sum or Decimal())
        sets += [dataclasses.replace(x, features={**x.features, column: 1, "net_column": is_net}) for x in rivals]
    return sets


def _sets(pages: tuple[tuple[Line, ...], ...], mark: str | None) -> list[ItemSet]:
    printed = {line: line.amount for lines in pages for line in lines if line.amount}
    values = {line: parse_number(amount.text, mark) for line, amount in printed.items()}
    odds = {line: log_odds(amount.confidence) for line, amount in printed.items()}
    subtotals = _subtotals(values, [line for line in values if odds[line] > 0])
    likely = frozenset(line for line in values if odds[line] > 0)
    tidy = likely - subtotals
    doubtful = sorted(values, key=lambda line: abs(odds[line]))[:_FLIPS]
    choices = [likely, tidy, *(frozenset(line for line in values if odds[line] > bar) for bar in _BARS), frozenset()]
    choices += [tidy ^ set(lines) for n in range(1, _FLIPS + 1) for lines in itertools.combinations(doubtful, n)]
    choices += [tidy ^ {line} for line in list(values)[:_MOST_CUTS]]
    cut_off = dict.fromkeys(choices, 0)
    early: frozenset[Line] = frozenset()
    for lines in pages[:-1][:_MOST_CUTS]:  # A second copy, or an itemised appendix, is left out whole.
        early |= tidy.intersection(lines)
        cut_off |= {part: 1 for part in (early, tidy - early) if part and any(values[line] for line in tidy - part)}
    # Of the whole column, so that nothing is gained by dropping an item that is given free.
    column = [values[line] for line in values if odds[line] > -1]
    share_of_zeros = column.count(Decimal()) / max(len(column), 1)

    def item_set(lines: frozenset[Line], is_cut: int) -> ItemSet:
        chosen = [line for line in values if line in lines]
        # Alone, a page in the middle of a long invoice looks like a page of a report.
        against = [abs(odds[line]) for line in (lines - likely if is_cut else lines ^ likely)]
        own = tuple(values[line] for line in chosen)
        features = {
            "items_against_network": math.sqrt(sum(against)),
            "surest_line_overruled": max(against, default=0),
            "pages_left_out": is_cut,
            "other_items_left_out": is_cut and {values[line] for line in tidy} != set(own),
            "no_items": not lines,
            "subtotal_as_item": math.sqrt(len(lines & subtotals)),
            "item_without_value": None in own,
            "share_of_zeros": share_of_zeros,
            "share_of_products": sum(line.multiplies for line in lines) / max(len(lines), 1),
            "products_left_out": 0 if is_cut else math.sqrt(sum(line.multiplies for line in values.keys() - lines)),
        }
        total = sum(filter(None, own), Decimal()) if own and None not in own else None
        return ItemSet(pages, lines, tuple(printed[line] for line in chosen), own, total, features)

    return [item_set(lines, cut_off[lines]) for lines in dict.fromkeys([*choices, *cut_off])]


def _subtotals(values: dict[Line, Decimal | None], likely: Sequence[Line]) -> frozenset[Line]:
    """Lines without a price whose amount is the sum of two or more right above them, or right below."""
    found = set()
    for lines in (likely, likely[::-1]):
        running = [Decimal()]  # The sum after each item.
        section = 0  # The number of items before the last subtotal.
        for line in lines:
            priced = any(piece.printed.name in ("quantity", "unit_price") for piece in line.pieces)
            sums = [running[-1] - running[start] for start in (0, section) if len(running) - start > 2]
            if (amount := values[line]) and not priced and amount in sums:
                found.add(line)
                section = len(running) - 1
            elif amount and line not in found:
                running.append(running[-1] + amount)
    return frozenset(found)
