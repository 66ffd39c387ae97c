"""Labels on words from an invoice's values, which are given as strings without boxes."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping, Sequence

import numpy as np

from tabjax.datasets.matching import Finder, Match, digits, letters
from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN, Labels, Page, hull, kinds_among

Item = dict[str, Match]  # By item role.

_CUES = {
    "invoice_id": re.compile(r"inv|\bno\b|number|#", re.IGNORECASE),
    "date_issue": re.compile(r"(?<!due )(?<!order )(?<!ship )date(?! (due|ship|order))", re.IGNORECASE),
    "amount_total": re.compile(r"(?<!sub)(?<!sub.)total|due|balance|pay", re.IGNORECASE),
}
_MONEY = re.compile(r"\d[.,]\d\d\b")
_TIE = 0.06  # Matches this near the best one are told apart by position.
_NEAR = 2.5  # Text heights between a description and a number on its row.
_LINES_ABOVE, _LINES_BELOW = 4, 6  # How far a table's header and totals may reach beyond its items.


def align(page: Page, fields: Mapping[str, str], items: Sequence[Mapping[str, str]]) -> Labels:
    """`fields` maps field names, and each item maps item roles, to text; an empty text is not known."""
    labels = Labels.unknown(len(page), kinds=kinds_among("invoice"))
    if not len(page):
        return labels
    finder = Finder(page)
    found = _find_items(finder, items)
    _label_items(labels, finder, found)
    for name, text in fields.items():
        _label_field(labels, finder, name, text)
    return labels


def _box(finder: Finder, *matches: Match) -> tuple[float, float, float, float]:
    return hull(finder.page.boxes[[word for match in matches for word in match.words]])


def _distance(finder: Finder, number: Match, description: Match) -> float:
    """Text heights from the middle of the number to the rows of the description."""
    (_, y0, _, y1), (_, top, _, bottom) = _box(finder, number), _box(finder, description)
    return max(top - (y0 + y1) / 2, (y0 + y1) / 2 - bottom, 0) / finder.text_height


def _has_cue(finder: Finder, match: Match, name: str) -> bool:
    """Whether the field's label stands just before the match on its line, or right above it."""
    (x0, y0, x1, _), boxes = _box(finder, match), finder.page.boxes
    line = finder.line_of(match)
    before = line[: line.index(match.words[0]) + 1][-5:]
    rise = y0 - boxes[:, 1::2].mean(1)
    above = np.flatnonzero((boxes[:, 0] < x1) & (boxes[:, 2] > x0) & (rise > 0) & (rise < 3 * finder.text_height))
    return any(_CUES[name].search(" ".join(finder.page.texts[i] for i in words)) for words in (before, above))


def _find_items(finder: Finder, items: Sequence[Mapping[str, str]]) -> list[Item]:
    """Gives out words greedily, the most convincing pair of description and amount first."""
    options = [(score, i, option) for i, item in enumerate(items) for score, option in _item_options(finder, item)]
    found: list[Item] = [{} for _ in items]
    taken: set[int] = set()
    for _, i, option in sorted(options, key=lambda option: -option[0]):
        words = {word for match in option.values() for word in match.words}
        if not found[i] and not words & taken:
            found[i] = option
            taken |= words
    for item, parts in zip(items, found, strict=True):
        for role in ("unit_price", "quantity"):
            rivals = [
                match
                for match in (finder.number(item.get(role, "")) if parts else [])
                if match.score >= 0.9
                and not taken & set(match.words)
                and min(_distance(finder, match, part) for part in parts.values()) < 0.3
            ]
            if len(rivals) == 1:
                parts[role] = rivals[0]
                taken.update(rivals[0].words)
        if "amount" not in parts and parts and not item.get("amount"):
            parts["amount"] = Match((), 1.0)  # None is printed, so none is missing.
        elif "amount" in parts and _precedes_another_amount(finder, parts["amount"]):
            del parts["amount"]
    return found


def _precedes_another_amount(finder: Finder, amount: Match) -> bool:
    """An item's amount is in the last amount column; the set sometimes gives the unit price instead."""
    line = finder.line_of(amount)
    return any(_MONEY.search(finder.page.texts[word]) for word in line[line.index(amount.words[-1]) + 1 :])


def _item_options(finder: Finder, item: Mapping[str, str]) -> list[tuple[float, Item]]:
    amounts = finder.number(item.get("amount", ""))
    descriptions = finder.passage(item["description"])[:60] if letters(item.get("description", "")) else []
    exact = [amount for amount in amounts if amount.score >= 0.9]
    options: list[tuple[float, Item]] = [(0.5, {"amount": exact[0]})] if len(exact) == 1 else []
    for description in descriptions:
        if description.score >= 0.7:
            options.append((description.score, {"description": description}))
        for amount in amounts:
            distance = _distance(finder, amount, description)
            # An amount far from its description must be exact, and must not be the total that repeats it.
            if distance > _NEAR and (amount.score < 0.9 or _has_cue(finder, amount, "amount_total")):
                continue
            rest = Match(tuple(word for word in description.words if word not in amount.words), description.score)
            rightness = _box(finder, amount)[2] / finder.page.width  # A unit price may equal the amount.
            score = description.score + amount.score - 0.25 * distance / (distance + 2) + 0.2 * rightness
            if rest.words:
                options.append((score, {"description": rest, "amount": amount}))
    return options


def _label_items(labels: Labels, finder: Finder, found: list[Item]) -> None:
    boxes, texts = finder.page.boxes, finder.page.texts
    x, y = boxes[:, 0::2].mean(1), boxes[:, 1::2].mean(1)
    items = sorted(filter(None, found), key=lambda parts: _box(finder, *parts.values())[1])
    if not items:
        return
    on_item_rows = np.zeros(len(boxes), bool)
    for index, parts in enumerate(items):
        x0, y0, x1, y1 = _box(finder, *parts.values())
        rows = (y0 <= y) & (y <= y1)
        on_item_rows |= rows
        labels.item[rows & (x0 <= x) & (x <= x1)] = index
    for index, parts in enumerate(items):
        for role, match in parts.items():
            labels.item[list(match.words)] = index
            labels.item_role[list(match.words)] = ITEM_ROLES.index(role)
    labels.line_items[labels.item >= 0] = 1
    labels.table[labels.item >= 0] = labels.header[labels.item >= 0] = 0

    # A part that was not found may lie anywhere near the others; only the top of the page is safe then.
    top, bottom = y[on_item_rows].min(), y[on_item_rows].max()
    is_number = np.array([bool(digits(text)) for text in texts])
    outside = y < min(top - 6 * finder.text_height, 0.25 * finder.page.height)
    if all("description" in parts for parts in found):
        outside |= (y < top) | (y > bottom) & ~is_number
    if all("amount" in parts for parts in found):
        outside |= ~on_item_rows & is_number & (x > 0.6 * finder.page.width)
    if all({"description", "amount"} <= parts.keys() for parts in found):
        outside |= (y < top) | (y > bottom)
        rows_above = [line for line in finder.lines if y[line].max() < top]
        rows_below = [line for line in finder.lines if y[line].min() > bottom]
        for line in rows_above[:-_LINES_ABOVE] + rows_below[_LINES_BELOW:]:
            labels.line_items[line] = 0
    labels.item[outside] = labels.item_role[outside] = NONE


def _label_field(labels: Labels, finder: Finder, name: str, text: str) -> None:
    column = labels.fields[:, FIELD_NAMES.index(name)]
    is_total = name == "amount_total"
    matches = finder.number(text) if is_total else finder.phrase(text)
    if not is_total:
        matches = [match for match in matches if (labels.item_role[list(match.words)] < 0).all()]
    chosen = _choose(labels, finder, name, text, matches)
    if not chosen:  # Only words that cannot be the value are known.
        column[labels.item_role >= 0] = 0
        if is_total and labels.item.max() == 0:
            column[labels.item_role == ITEM_ROLES.index("amount")] = UNKNOWN
        if name != "date_issue":
            column[[len(word) > 3 and word.isalpha() for word in finder.page.texts]] = 0
        for match in matches:
            column[list(match.words)] = UNKNOWN
        return
    column[:] = 0
    for match in matches:
        words = list(match.words)
        if match in chosen:
            column[words] = 1
        elif match.score >= 0.8 and (labels.item_role[words] < 0).all():
            column[words] = UNKNOWN  # The value again, perhaps in another role.
    if is_total:  # A currency sign or cents set apart may count as part of the value.
        for line in finder.lines:
            for left, right in itertools.pairwise(line):
                if (column[left], column[right]) == (0, 1) and finder.page.texts[left] in ("$", "S"):
                    column[left] = UNKNOWN
                if (column[left], column[right]) == (1, 0) and digits(finder.page.texts[right]) == "00":
                    column[right] = UNKNOWN


def _choose(labels: Labels, finder: Finder, name: str, text: str, matches: list[Match]) -> list[Match]:
    """Of the places where a field's value is printed, those that are the field."""
    if name == "amount_total":  # A lone item's amount is the total too, unless the total is printed again.
        free = [match for match in matches if (labels.item_role[list(match.words)] < 0).all()]
        matches = [match for match in free if match.score >= 0.78] or [match for match in matches if match.score >= 0.9]
    if not matches or matches[0].score < 0.75:
        return []
    best = [match for match in matches if match.score >= matches[0].score - _TIE]
    cued = [match for match in best if _has_cue(finder, match, name)]
    if len(letters(text)) < 3:  # So short a string also occurs by chance.
        return cued if len(cued) == 1 else []
    if name == "amount_total":
        return [max(cued or best, key=lambda match: _box(finder, match)[1])]
    return cued or [min(best, key=lambda match: _box(finder, match)[1])]
