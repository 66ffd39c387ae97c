"""The rows of a page that may be line items. Each is anchored on its amount."""

from __future__ import annotations

import dataclasses
import itertools
from decimal import Decimal

import numpy as np
from jaxtyping import Bool, Float

from tabjax.decode.invoice.arithmetic import is_product
from tabjax.decode.invoice.layout import Layout
from tabjax.decode.values.fields import NUMBER_ROLES
from tabjax.decode.values.numbers import readings
from tabjax.document import Field
from tabjax.inference.scores import SAME_ITEM, Scores
from tabjax.page import ITEM_ROLES

NUMBER_ROLE_INDICES = [ITEM_ROLES.index(role) for role in NUMBER_ROLES]
LEAST_AMOUNT_PROBABILITY = 0.03  # An unlikely row becomes an item only if the sum speaks for it.
REACH = 12  # Lines further apart are not asked whether they share an item.
_RIVAL = 0.02  # The least probability of being an amount.
_FACTORS = 5  # Numbers before an amount that may be its quantity and price.
_SAMPLE = 3  # Words that speak for a line.
_AMOUNT, _NET_AMOUNT = ITEM_ROLES.index("amount"), ITEM_ROLES.index("net_amount")


@dataclasses.dataclass(frozen=True, eq=False)
class Piece:
    """A number, or a run of words with one role."""

    printed: Field  # Named for its likeliest role.
    roles: dict[str, float]  # Empty unless the piece is a number.


@dataclasses.dataclass(frozen=True, eq=False)
class Line:
    """What one line of text holds of line items."""

    pieces: tuple[Piece, ...]
    amount: Field | None  # Its confidence is the probability that an item has its amount here.
    affinity: Float[np.ndarray, " line"]  # The probability of sharing an item with each of the next REACH lines.
    multiplies: bool = False  # Whether its amount is the product of two numbers before it.


def item_lines(layout: Layout, scores: Scores) -> tuple[list[Line], dict[str, tuple[Line, ...]]]:
    """The lines; and the same with their amounts taken from other columns."""
    roles = scores.item_roles[:, :-1] + 1e-6
    anchors = [_anchor(layout, line, roles) for line in layout.lines]
    rivals = {}
    tried = [anchors]
    for name in ("earlier_column", "later_column", "product_column"):
        others = [_rival(layout, anchor, roles, name) if anchor else [] for anchor in anchors]
        if others not in tried:
            tried.append(others)
            moved = roles.copy()
            for anchor, other in zip(anchors, others, strict=True):
                if other != anchor:
                    moved[other], moved[anchor] = _mean(layout, anchor, roles), _mean(layout, other, roles)
            rivals[name] = tuple(_lines(layout, scores, moved, others))
    return _lines(layout, scores, roles, anchors), rivals


def _rival(layout: Layout, anchor: list[int], roles: Float[np.ndarray, "word role"], column: str) -> list[int]:
    numbers = layout.numbers_on(layout.lines[layout.line_of[anchor[0]]])
    if column == "product_column":
        return next((number for number in numbers if _multiplies(layout, number)), anchor)
    side = numbers[numbers.index(anchor) + 1 :] if column == "later_column" else numbers[: numbers.index(anchor)]
    likely = [number for number in side if _mean(layout, number, roles)[[_AMOUNT, _NET_AMOUNT]].sum() > _RIVAL]
    return likely[-1] if likely else anchor


def _multiplies(layout: Layout, number: list[int]) -> bool:
    numbers = layout.numbers_on(layout.lines[layout.line_of[number[0]]])
    before = [readings(layout.text(other)) for other in numbers[: numbers.index(number)][-_FACTORS:]]
    return any(
        first and second and product and is_product(first, second, product)
        for pair in itertools.combinations(before, 2)
        for first, second, product in zip(*pair, readings(layout.text(number)), strict=True)
    )


def _lines(
    layout: Layout, scores: Scores, roles: Float[np.ndarray, "word role"], anchors: list[list[int]]
) -> list[Line]:
    in_item = roles.sum(1)
    found = []
    # Words are measured against the amounts, since the network may doubt a whole page, or one row.
    masses = [_mean(layout, anchor, scores.item_roles[:, :-1]).sum() for anchor in anchors if anchor]
    page_bar = max(0.5 * float(np.quantile(masses, 0.8)) ** 2, LEAST_AMOUNT_PROBABILITY) if masses else 0.5
    for line, anchor in zip(layout.lines, anchors, strict=True):
        bar = min(page_bar, _mean(layout, anchor, roles).sum() / 2) if anchor else page_bar
        words = [word for word in line if in_item[word] >= bar or (anchor and word in layout.number_of)]
        if words:
            found.append((words, anchor))
    samples = [sorted(words, key=lambda word: -in_item[word])[:_SAMPLE] for words, _ in found]
    return [
        Line(
            _pieces(layout, [word for word in words if word not in anchor], roles),
            layout.field("amount", anchor, _amount_confidence(layout, anchor, words, roles)) if anchor else None,
            affinity,
            bool(anchor) and _multiplies(layout, anchor),
        )
        for (words, anchor), affinity in zip(found, _affinities(samples, scores), strict=True)
    ]


def _mean(layout: Layout, number: list[int], roles: Float[np.ndarray, "word role"]) -> Float[np.ndarray, " role"]:
    return roles[layout.digit_words(number)].mean(0)


def _anchor(layout: Layout, line: list[int], roles: Float[np.ndarray, "word role"]) -> list[int]:
    """The line's amount: of the numbers that look like line totals, the last. `roles` follows the choice."""
    numbers = layout.numbers_on(line)
    totals = [_mean(layout, number, roles)[[_AMOUNT, _NET_AMOUNT]] @ (1, 0.6) for number in numbers]
    bar = max(LEAST_AMOUNT_PROBABILITY, 0.5 * max(totals, default=0))
    last = max((index for index, total in enumerate(totals) if total >= bar), default=None)
    if last is None:
        return []
    # A net amount and a tax that add up to a later number make that one the line total.
    net, *later = (_size(layout, number) for number in numbers[last:])
    gross = [index for index, value in enumerate(later) if 0 < value - net < net and value - net in later[:index]]
    if gross:
        roles[numbers[last + 1 + gross[0]]] = _mean(layout, numbers[last], roles)
        roles[numbers[last]] = roles[numbers[last]].sum(1, keepdims=True) * _only("net_amount")
    return numbers[last + 1 + gross[0] if gross else last]


def _size(layout: Layout, number: list[int]) -> Decimal:
    """The number's magnitude, for comparisons made before the decimal mark is known."""
    return min((abs(value) for value in readings(layout.text(number)) if value), default=Decimal())


def _only(role: str) -> Bool[np.ndarray, "1 role"]:
    return np.array([ITEM_ROLES]) == role


def _amount_confidence(
    layout: Layout, anchor: list[int], words: list[int], roles: Float[np.ndarray, "word role"]
) -> float:
    """The amount's own word speaks first, and the rest of its line second."""
    own = _mean(layout, anchor, roles)
    as_amount = own[_AMOUNT] + 0.4 * own[_NET_AMOUNT]
    return float(0.75 * as_amount + 0.25 * roles[words].sum(1).mean() * as_amount / own.sum())


def _pieces(layout: Layout, words: list[int], roles: Float[np.ndarray, "word role"]) -> tuple[Piece, ...]:
    runs: list[tuple[int, list[int], bool]] = []
    for word in words:
        role, number = int(roles[word].argmax()), layout.number_of.get(word)
        if number and (role in NUMBER_ROLE_INDICES or ITEM_ROLES[role] == "other" or _stands_alone(layout, number)):
            if not runs or runs[-1][1] is not number:
                runs.append((role, number, True))
        elif runs and runs[-1][0] == role and not runs[-1][2]:
            runs[-1][1].append(word)
        else:
            runs.append((role, [word], False))
    pieces = []
    for role, run, is_number in runs:
        shares = roles[run].mean(0) / roles[run].sum(1).mean()
        printed = layout.field(ITEM_ROLES[role], run, roles[run, role].mean())
        pieces.append(Piece(printed, dict(zip(ITEM_ROLES, shares.tolist(), strict=True)) if is_number else {}))
    return tuple(pieces)


def _stands_alone(layout: Layout, number: list[int]) -> bool:
    """Whether the number is a cell of its own, perhaps with a unit."""
    cell = next(part for part in layout.phrases(layout.phrase_of(number[0]), 1.0) if number[0] in part)
    return cell[0] == number[0] and len(cell) <= len(number) + 1


def _affinities(samples: list[list[int]], scores: Scores) -> list[Float[np.ndarray, " line"]]:
    """For each line, the mean same-item probability of its sampled words and those of each line that follows."""
    entries = [
        (first, second, line * REACH + step)
        for line, sample in enumerate(samples)
        for step, other in enumerate(samples[line + 1 : line + 1 + REACH])
        for first in sample
        for second in other
    ]
    if not entries:
        return [np.zeros(REACH) for _ in samples]
    table = np.array(entries)
    slots, size = table[:, 2], len(samples) * REACH
    sums = np.bincount(slots, scores.relate(table[:, :2])[:, SAME_ITEM], size)
    return list((sums / np.maximum(np.bincount(slots, minlength=size), 1)).reshape(-1, REACH))
