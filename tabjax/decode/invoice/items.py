"""Line items from the lines around each chosen amount."""

from __future__ import annotations

import dataclasses
import itertools
import math
import re
from collections.abc import Collection, Sequence
from decimal import Decimal

import numpy as np

from tabjax.decode.invoice.arithmetic import is_product, line_adds_up
from tabjax.decode.invoice.rows import REACH, Line, Piece
from tabjax.decode.values.conventions import Conventions
from tabjax.decode.values.dates import parse_date
from tabjax.decode.values.fields import is_number, with_value
from tabjax.decode.values.numbers import parse_number
from tabjax.decode.values.texts import currency_in
from tabjax.document import Field, LineItem
from tabjax.page import ITEM_KEYS, hull

# Log-odds gained by a quantity and a price that give the amount somehow, and more if their product is printed.
_PRODUCT_LOG_ODDS, _TIMES_ONE_LOG_ODDS, _EXACT_LOG_ODDS = 3.0, 4.5, 8.0
_LEAST_ROLE_PROBABILITY = 0.02  # The least probability of any number's being the quantity or the price.
_WHOLE_ITEM = {"description", "quantity", "unit_price"}
_LACKING = 0.6  # More than the doubt of a network that cannot tell, and less than the word of one that is sure.
_COMPLETING = 5  # A line with a part that the item lacks needs so many times less.
_PAGE_EDGE = 0.4
_STRAY = 0.25  # Lines that share less than this with an item are notes between items.


@dataclasses.dataclass(frozen=True)
class Row:
    item: LineItem
    adds_up: bool | None  # None unless quantity, unit price and amount are all known.


def assemble(
    pages: Sequence[Sequence[Line]], chosen: Collection[Line], conventions: Conventions, tax_rates: list[Decimal]
) -> list[Row]:
    """One row for each chosen line, with the lines above and below that belong to it."""
    groups: list[tuple[Line, list[Line]]] = []
    pending: list[Line] = []  # The start of an item whose amount is on the next page.
    pages = [lines for lines in pages if any(line in chosen for line in lines)]
    for lines in pages:
        anchors = [index for index, line in enumerate(lines) if line in chosen]
        cuts = _cuts(lines, anchors)
        for anchor, start, end in zip(anchors, [0, *cuts], [*cuts, len(lines)], strict=True):
            # Next to a page break the alternative is another page's item, not none.
            breaks = anchor == anchors[0] and lines is not pages[0], anchor == anchors[-1] and lines is not pages[-1]
            first, last = _extent(lines, anchor, start, end, [_PAGE_EDGE if edge else _STRAY for edge in breaks])
            if breaks[0] and not pending:
                groups[-1][1].extend(_loose(lines[:first]))
            groups.append((lines[anchor], [*pending, *lines[first:last]]))
            pending = _loose(lines[last:]) if breaks[1] else []
    return [_row(anchor, lines, conventions, tax_rates) for anchor, lines in groups]


def _loose(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if line.amount is None]


def _affinity(lines: Sequence[Line], first: int, second: int) -> float:
    step = abs(second - first) - 1
    return float(lines[min(first, second)].affinity[step]) if step < REACH else 0.0


def _cuts(lines: Sequence[Line], anchors: list[int]) -> list[int]:
    """The first line of each item but the first: the cuts that the fewest same-item pairs cross, and that leave the
    fewest items without a description, a quantity or a price. One pair cannot tell whether a line of text belongs to
    the amount above or below it; all the items together can."""
    ways: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}  # By the first line of the next item.
    for anchor, below in itertools.pairwise([*anchors, len(lines)]):
        following, is_last = {}, below == len(lines)
        for cut in [below] if is_last else range(below, anchor, -1):
            penalty, cuts = min(
                (so_far + _LACKING * len(_WHOLE_ITEM - _roles(lines[start:cut])), cuts)
                for start, (so_far, cuts) in ways.items()
            )
            following[cut] = (penalty + (0 if is_last else _crossing(lines, anchor, below, cut)), [*cuts, cut])
        ways = dict(sorted(following.items(), key=lambda way: way[1][0])[:REACH])
    return ways[len(lines)][1][:-1]


def _roles(lines: Sequence[Line]) -> set[str]:
    return {piece.printed.name for line in lines for piece in line.pieces}


def _crossing(lines: Sequence[Line], above: int, below: int, cut: int) -> float:
    """The mean probability that lines on either side of the cut share an item. Ties favour the upper item."""
    pairs = list(itertools.product(range(max(above, cut - REACH), cut), range(cut, min(below + 1, cut + REACH))))
    return sum(_affinity(lines, *pair) for pair in pairs) / len(pairs) - 0.01 * (cut == below)


def _extent(lines: Sequence[Line], anchor: int, start: int, end: int, bars: list[float]) -> tuple[int, int]:
    """The lines from `start` to `end` that hang together with the anchor, by at least `bars` above and below it."""

    def belongs(line: int, members: range) -> bool:
        completes = (_WHOLE_ITEM & _roles([lines[line]])) - _roles(lines[members.start : members.stop])
        bar = bars[line > anchor] / (_COMPLETING if completes and lines[line].amount is None else 1)
        return max(_affinity(lines, line, member) for member in members) >= bar

    first, last = anchor, anchor + 1
    while first > start and belongs(first - 1, range(first, last)):
        first -= 1
    while last < end and belongs(last, range(first, last)):
        last += 1
    return first, last


def _row(anchor: Line, lines: list[Line], conventions: Conventions, tax_rates: list[Decimal]) -> Row:
    assert anchor.amount
    pieces = [piece for line in lines for piece in line.pieces]
    # The amount of a line that was not chosen is still a number of this item, such as its tax or discount.
    spare = [line.amount for line in lines if line.amount and line is not anchor]
    pieces += [Piece(dataclasses.replace(field, name="other"), {"unit_price": 0.05}) for field in spare]
    values = {
        piece: value
        for piece in pieces
        if piece.roles and (value := parse_number(piece.printed.text, conventions.mark)) is not None
    }
    amount = parse_number(anchor.amount.text, conventions.mark)

    def adds_up(quantity: Piece | None, price: Piece | None) -> bool | None:
        if amount is None or quantity not in values or price not in values:
            return None
        rest = [(piece.printed.name, value) for piece, value in values.items() if piece not in (quantity, price)]
        return line_adds_up(values[quantity], values[price], amount, rest, tax_rates)

    def gain(quantity: Piece | None, price: Piece | None) -> float:
        if quantity not in values or price not in values:
            return 0.0
        factors = abs(values[quantity]), abs(values[price])
        others = (piece for piece in values if piece not in (quantity, price) and piece.printed.name != "unit_price")
        totals = filter(None, [amount, *map(values.get, others)])
        exact = any(is_product(factors[0], factors[1] / unit, total) for total in totals for unit in (1, 100, 1000))
        score = _PRODUCT_LOG_ODDS if not exact else _TIMES_ONE_LOG_ODDS if 1 in factors else _EXACT_LOG_ODDS
        return score if adds_up(quantity, price) else 0.0

    best, quantity, price = -math.inf, None, None
    for (first, first_odds), (second, second_odds) in itertools.product(
        _options(pieces, "quantity"), _options(pieces, "unit_price")
    ):
        score = first_odds + second_odds if first is None or first is not second else -math.inf
        if score + _EXACT_LOG_ODDS > best and (score := score + gain(first, second)) > best:
            best, quantity, price = score, first, second
    parts = {key: _part(key, [p for p in pieces if p not in (quantity, price)]) for key in ITEM_KEYS}
    for key, piece in (("quantity", quantity), ("unit_price", price)):
        parts[key] = dataclasses.replace(piece.printed, name=key) if piece else None
    parts["amount"] = anchor.amount
    if parts["description"] is None and parts["code"]:  # All that names the item is its description.
        parts["description"], parts["code"] = dataclasses.replace(parts["code"], name="description"), None
    item = LineItem(**{key: with_value(part, conventions) for key, part in parts.items() if part})
    return Row(item, adds_up(quantity, price))


def _options(pieces: list[Piece], role: str) -> list[tuple[Piece | None, float]]:
    """The likeliest pieces for a role, and none, each with its log-probability."""
    shares = sorted(((piece.roles.get(role, 0), piece) for piece in pieces if piece.roles), key=lambda x: -x[0])[:5]
    options: list[tuple[Piece | None, float]] = [
        (piece, math.log(share + _LEAST_ROLE_PROBABILITY) + _form_odds(piece.printed.text, role))
        for share, piece in shares
    ]
    return [*options, (None, math.log(max(1 - shares[0][0], 1e-3)) if shares else 0.0)]


def _form_odds(text: str, role: str) -> float:
    """Multiplying cannot tell a quantity from a price, but their forms can."""
    if "%" in text or (role == "quantity" and currency_in(text)):
        return -4.0
    return -0.75 if (role == "quantity") == bool(re.search(r"[.,]\d\d(?!\d)", text)) else 0.0


def _part(key: str, pieces: list[Piece]) -> Field | None:
    fields = [piece.printed for piece in pieces if piece.printed.name == key and (piece.roles or not is_number(key))]
    if not fields:
        return None
    wrapped_date = key == "date" and not parse_date(fields[0].text)
    if key not in ("description", "code") and not wrapped_date:
        return max(fields, key=lambda field: field.confidence)
    text = fields[0].text
    for before, field in itertools.pairwise(fields):
        same_line = field.page == before.page and field.box[1] < (before.box[1] + before.box[3]) / 2
        text += (" " if same_line else "\n") + field.text
    boxes = np.array([field.box for field in fields if field.page == fields[0].page])
    confidence = sum(field.confidence for field in fields) / len(fields)
    return dataclasses.replace(fields[0], text=text, box=hull(boxes), confidence=confidence)
