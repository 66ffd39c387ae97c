"""Labels on words from a corrected result. What cannot be placed on the page stays unknown."""

from __future__ import annotations

import collections
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tabjax.datasets.locating import Entry, Locator, Place, places
from tabjax.decode.values.fields import is_number
from tabjax.decode.values.numbers import readings
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN, Labels, Page, kinds_among

Item = dict[str, Place]  # By key.
Claims = set[tuple[int, int]]  # Page numbers and words.

_FURTHEST_PART = 8.0  # Text heights between the parts of one item.
_BILLS = tuple(kind for kind in DOCUMENT_KINDS if kind != "other")
_CENT = 0.015
_HIGHEST_RATE = 0.28  # Of a tax. Rates go in half per cents.
_SPACE = 0.6  # Text heights; a wider gap parts two cells.
_SHORTEST_REPEAT = 4  # Characters. A shorter text also occurs by chance.


class CorrectedCell(NamedTuple):
    entry: Entry
    extent: tuple[int, int, int, int]  # As in Labels.cell.


class CorrectedTable(NamedTuple):
    page: int
    holds_items: bool
    header_rows: int
    cells: list[CorrectedCell]


class Corrected(NamedTuple):
    """None for a part of the result that was removed, and so says nothing."""

    fields: list[Entry] | None
    items: list[list[Entry]] | None
    tables: list[CorrectedTable] | None
    kind: str | None = None


def labelled_pages(pages: Sequence[Page], corrected: Corrected) -> tuple[list[Page], list[Entry]]:
    """The pages, upright and labelled, and the entries that were not found on them."""
    labeller = _Labeller(pages)
    if corrected.items is not None:
        labeller.label_items(corrected.items)
    if corrected.fields is not None:
        labeller.label_fields(corrected.fields)
    for number in labeller.locators if corrected.tables is not None else ():
        labeller.label_tables(number, [table for table in corrected.tables or () if table.page == number])
    for index, labels in enumerate(labeller.labels.values() if corrected.kind else ()):
        # A later page need not show what kind of bill it belongs to.
        kinds = _BILLS if index and corrected.kind != "other" else (str(corrected.kind),)
        labels.kinds[:] = kinds_among(*kinds)
    return [at.page.replace(labels=labeller.labels[n]) for n, at in labeller.locators.items()], labeller.missing


def _centre(place: Place) -> tuple[float, float]:
    return (place.box[0] + place.box[2]) / 2, (place.box[1] + place.box[3]) / 2


class _Labeller:
    def __init__(self, pages: Sequence[Page]) -> None:
        self.locators = {page.number: Locator(page) for page in pages}
        self.labels = {number: Labels.unknown(len(at.page)) for number, at in self.locators.items()}
        self.missing: list[Entry] = []
        self._item_words: Claims = set()

    def _places(self, entry: Entry) -> list[Place]:
        return places(list(self.locators.values()), entry)

    def label_fields(self, entries: list[Entry]) -> None:
        found = [(entry, self._places(entry)) for entry in entries]
        settled = [[place for place in options if place.boxed] or options for _, options in found]
        taken = self._item_words.union(*(options[0].claims for options in settled if len(options) == 1))
        positive: list[tuple[int, Place]] = []
        for labels in self.labels.values():
            labels.fields[:] = 0
        for (entry, options), likely in zip(found, settled, strict=True):
            column = FIELD_NAMES.index(entry.name)
            for tier in (taken, self._item_words):
                if free := [place for place in likely if not place.claims & tier]:
                    likely = free
                    break
            if len(likely) == 1 or (likely and len(entry.text or entry.value) >= _SHORTEST_REPEAT):
                positive += [(column, place) for place in likely]
            elif entry.name != "currency":  # It may be inferred, and not printed.
                self.missing.append(entry)
            for place in options:  # The same value elsewhere may or may not be the field.
                self.labels[place.page].fields[list(place.words), column] = UNKNOWN
            for labels in self.labels.values() if not options else ():
                labels.fields[:, column] = UNKNOWN
        for column, place in positive:
            self.labels[place.page].fields[list(place.words), column] = 1

    def label_items(self, entries: list[list[Entry]]) -> None:
        options = [{entry.name: self._places(entry) for entry in item} for item in entries]
        lone: dict[str, list[float]] = collections.defaultdict(list)
        for key, found in (part for item in options for part in item.items()):
            lone[key] += [_centre(found[0])[0]] if len(found) == 1 else []
        columns = {key: float(np.median(xs)) for key, xs in lone.items() if xs}
        items = [self._place_item(item, columns) for item in options]
        lost = [
            [entry for entry in wanted if entry.name not in item] for wanted, item in zip(entries, items, strict=True)
        ]
        self.missing += [entry for item in lost for entry in item]
        if not any(
            entry.name == "description" or not item for item, rest in zip(items, lost, strict=True) for entry in rest
        ):
            for labels in self.labels.values():
                labels.item[:] = labels.item_role[:] = NONE
        for index, (item, rest) in enumerate(zip(items, lost, strict=True)):
            self._label_rest_of_row(index, item, complete=not rest)
        for index, item in enumerate(items):
            for key, place in reversed(item.items()):  # Of two parts in one word, the one placed first has it.
                labels, words = self.labels[place.page], list(place.words)
                labels.item[words], labels.item_role[words] = index, ITEM_ROLES.index(key)
                labels.line_items[words] = 1

    def _nearness(self, place: Place, anchor: Place) -> float:
        """1 on the same line, and 0 too far for one item."""
        gap = max(place.box[1] - _centre(anchor)[1], _centre(anchor)[1] - place.box[3], 0)
        gap /= self.locators[place.page].text_height
        return 1 / (1 + gap) if place.page == anchor.page and gap < _FURTHEST_PART else 0

    def _place_item(self, options: dict[str, list[Place]], columns: dict[str, float]) -> Item:
        """Takes the row where most of the parts are, and the first such row that no earlier item has."""

        def fit(key: str, place: Place) -> float:
            """A price may equal the amount; their columns tell them apart, and else the amount is on the right."""
            width = self.locators[place.page].page.width
            column = columns.get(key, width if key == "amount" else 0)
            return 0.1 * place.boxed - 0.3 * abs(_centre(place)[0] - column) / width

        def score(anchor: Place) -> tuple[float, int, float]:
            support = sum(max(self._nearness(place, anchor) for place in free[key]) for key in keys[1:])
            return round(support + fit(keys[0], anchor), 2), -anchor.page, -anchor.box[1]

        free = {
            key: [place for place in found if not place.claims & self._item_words] for key, found in options.items()
        }
        keys = sorted(filter(free.get, free), key=lambda key: (key != "amount", key != "description", len(free[key])))
        item: Item = {}
        for key in keys:
            if not item:
                item[key] = anchor = max(free[key], key=score)
            elif near := [place for place in free[key] if self._nearness(place, anchor)]:
                unused = [place for place in near if not place.claims & self._item_words] or near
                item[key] = max(unused, key=lambda place: self._nearness(place, anchor) + fit(key, place))
            self._item_words |= item[key].claims if key in item else set()
        return item

    def _label_rest_of_row(self, index: int, item: Item, complete: bool) -> None:
        """What a complete item leaves out is another column. Saying so is what unlearns a wrongly chosen one."""
        if not item:
            return
        at = self.locators[next(iter(item.values())).page]
        boxes, labels = at.page.boxes, self.labels[at.page.number]
        parts = boxes[[word for place in item.values() for word in place.words]]
        middles = boxes[:, 1::2].mean(1)
        rows = (parts[:, 1].min() <= middles) & (middles <= parts[:, 3].max())
        labels.item[rows] = labels.item_role[rows] = UNKNOWN
        if not complete:
            return
        labels.item[rows] = index
        sums = _net_and_tax(at.page, item, np.flatnonzero(rows).tolist())
        parts = np.vstack([parts, boxes[sums]])
        gaps = np.maximum(boxes[:, None, :2] - parts[None, :, 2:], parts[None, :, :2] - boxes[:, None, 2:])
        attached = ((gaps[..., 0] < _SPACE * at.text_height) & (gaps[..., 1] < 0)).any(1)  # Such as a currency sign.
        labels.item_role[rows & ~attached] = ITEM_ROLES.index("other")

    def label_tables(self, number: int, tables: list[CorrectedTable]) -> None:
        """People who correct the items leave their table as it was, so it counts only if it agrees with them."""
        labels, at = self.labels[number], self.locators[number]
        known = Labels.unknown(len(at.page))
        known.table[:] = known.cell[:] = NONE
        known.header[:] = known.line_items[:] = 0
        for index, table in enumerate(tables):
            placed = self._place_cells(at, table.cells, set(np.flatnonzero(known.table >= 0).tolist()))
            if len(placed) < len(table.cells):
                return
            for cell, place in placed.items():
                words = list(place.words)
                known.table[words], known.cell[words] = index, cell.extent
                known.header[words], known.line_items[words] = cell.extent[0] < table.header_rows, table.holds_items
        if _agrees(known, labels):
            for name in ("table", "cell", "header", "line_items"):
                getattr(labels, name)[:] = getattr(known, name)

    def _place_cells(self, at: Locator, cells: list[CorrectedCell], taken: set[int]) -> dict[CorrectedCell, Place]:
        """A changed cell goes where its text is nearest to the other cells of its row and column."""
        placed = {cell: at.place(cell.entry, words) for cell in cells for words in at.unchanged(cell.entry)}
        taken |= {word for place in placed.values() for word in place.words}
        options = {cell: places([at], cell.entry) for cell in cells if cell not in placed}
        for cell in sorted(options, key=lambda cell: len(options[cell])):
            free = [place for place in options[cell] if not taken.intersection(place.words)]
            if not free:
                self.missing.append(cell.entry)
                continue
            misses = np.zeros(len(free))
            for axis, side in enumerate((2, 0)):
                mates = [place for other, place in placed.items() if other.extent[side] == cell.extent[side]]
                if centres := [_centre(place)[axis] for place in mates or placed.values()]:
                    misses += [abs(_centre(place)[axis] - np.median(centres)) for place in free]
            placed[cell] = free[int(misses.argmin())]
            taken.update(placed[cell].words)
        return placed


def _net_and_tax(page: Page, item: Item, row: list[int]) -> list[int]:
    """Words that arithmetic shows to be the item's net amount or tax, which have roles but are not in results."""

    def number(*words: int) -> float:
        return float(readings(" ".join(page.texts[word] for word in words))[0] or math.nan)

    amount, quantity, price, rate = (
        number(*item[key].words) if key in item else math.nan
        for key in ("amount", "quantity", "unit_price", "tax_rate")
    )
    values = np.array([number(word) for word in row])
    sums = np.array([[quantity * price, amount - quantity * price, amount * rate / 100]])
    add_up = (np.abs(values[:, None] + values[None] - amount) < _CENT) & ~np.eye(len(row), dtype=bool)
    bases = np.stack(np.broadcast_arrays(amount, amount - values))  # The amount may be net or gross.
    rates = np.round(200 * values / np.where(bases, bases, np.nan)) / 200
    has_cents = np.array([bool(re.search(r"[.,]\d\d\b", page.texts[word])) for word in row])
    is_tax = ((rates >= 0) & (rates <= _HIGHEST_RATE) & (np.abs(rates * bases - values) < _CENT)).any(0) & has_cents
    explained = add_up.any(1) | is_tax | (np.abs(values[:, None] - sums) < _CENT).any(1)
    return [word for word, hit in zip(row, explained, strict=True) if hit]


def _agrees(tables: Labels, items: Labels) -> bool:
    """Whether every item's words lie in a line-item table's body, and no cell holds two items or two numbers."""
    parts = np.flatnonzero(items.line_items == 1)
    if not (tables.line_items[parts] == 1).all() or tables.header[parts].any():
        return False
    owners = collections.defaultdict(set)
    for word in parts:
        cell = (tables.table[word], *tables.cell[word])
        owners[cell, "item"].add(items.item[word])
        if is_number(ITEM_ROLES[items.item_role[word]]):
            owners[cell, "number"].add(items.item_role[word])
    return all(len(found) == 1 for found in owners.values())
