"""Rows of cells with rules and shading, for line items and for every other grid on an invoice."""

from __future__ import annotations

import copy
import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any

from tabjax.page import UNKNOWN
from tabjax.synth.canvas import ANCHORS, WHITE
from tabjax.synth.invoices.boxes import Box, Pen, line, paragraph, rectangle, rule, stack, words_of
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Text, plain
from tabjax.synth.labelling import UNKNOWN_CELL

AMBIGUOUS = {"table": UNKNOWN, "cell": UNKNOWN_CELL, "header": UNKNOWN}


@dataclasses.dataclass
class Cell:
    column: int
    lines: list[tuple[Text, Pen]]
    align: str = "left"
    span: int = 1
    tags: dict[str, Any] = dataclasses.field(default_factory=dict)


def longest_word(text: Text, pen: Pen) -> float:
    return max(map(pen.width, words_of(text)))


class Grid:
    """Set `widths`, then ask for rows."""

    def __init__(self, style: Style) -> None:
        rng, self.style = style.rng, style
        rng.layout("grid")
        weights = (8, 4, 8, 50, 10, 20) if style.invoice.typewritten else (22, 30, 24, 9, 8, 1)
        self.rules = rng.choices(("all", "rows", "header", "none", "columns", "typed"), weights)[0]
        if style.is_form and style.chance(0.8):
            self.rules = rng.choice(("all", "columns"))
        self.upright_rules = self.rules in ("all", "columns")
        dark, shaded = style.chance(0.2), style.chance(0.3)
        self._header_fill = None if style.invoice.typewritten else style.accent if dark else shaded and style.shade
        self.header_pen = rng.choice((style.bold, style.bold, style.bold.scaled(0.9), style.pen, style.small))
        if self._header_fill == style.accent:
            self.header_pen = self.header_pen._replace(colour=WHITE)
        self.striped = not style.invoice.typewritten and style.chance(0.12)
        self.padding = style.pen.size * rng.uniform(0.3, 0.7)
        self.row_padding = style.pen.size * rng.triangular(0, 1.0, 0.15)
        self._weight = rng.choice((0.3, 0.5, 0.5, 0.8, 1.0))
        self._typed = rng.choice("--=_")
        self.widths: list[float] = []

    def rule(self, first_column: int = 0) -> Box:
        left, width = sum(self.widths[:first_column]), sum(self.widths[first_column:])
        if self.rules != "typed":
            return Box().add(left, 0, rule(width, 0, self._weight, self.style.ink))
        dash, pen = plain(self._typed), self.style.pen
        dashes = line(plain(self._typed * int(width / pen.width(dash))), pen).tagged(**AMBIGUOUS, line_items=UNKNOWN)
        return Box().add(left, 0, dashes)

    def row(self, index: int, cells: Sequence[Cell], *, fill: Any = None, level: float = 0.0, start: int = 0) -> Box:
        """`level` runs from 0 for cells at the top to 1 for the bottom. Rules and shading begin at column `start`."""
        edges = [0.0, *itertools.accumulate(self.widths)]
        placed = []
        for cell in cells:
            last = cell.column + cell.span - 1
            room = edges[last + 1] - edges[cell.column] - 2 * self.padding
            box = stack([paragraph(text, pen, room, cell.align) for text, pen in cell.lines], 0, cell.align)
            box.tagged(cell=(index, index, cell.column, last)).tagged(**cell.tags)
            placed.append((edges[cell.column] + self.padding + (room - box.width) * ANCHORS[cell.align], box))
        inner = max((box.height for _, box in placed), default=self.style.pen.size * self.style.pen.leading)
        height = inner + 2 * self.row_padding
        row = Box(edges[-1], height)
        if fill:
            row.add(edges[start], 0, rectangle(edges[-1] - edges[start], height, fill=fill))
        for x, box in placed:
            row.add(x, self.row_padding + (inner - box.height) * level, box)
        if self.upright_rules:
            covered = {cell.column + step for cell in cells for step in range(1, cell.span)}
            for column in set(range(start, len(edges))) - covered:
                row.add(edges[column], 0, rule(0, height, self._weight, self.style.ink))
        return row.add(0, height, self.rule(start)) if self.rules in ("all", "rows") else row

    def close_rows(self, index: int, cells: Sequence[Sequence[Cell]], fill: Any) -> Box:
        """The rows of one item, set close together with no rule between them."""
        tight = copy.copy(self)
        tight.row_padding, tight.rules = 0.0, "none"
        rows = stack([tight.row(index + step, row, fill=fill) for step, row in enumerate(cells)])
        box = Box(rows.width, rows.height + 2 * self.row_padding).add(0, self.row_padding, rows)
        return box.add(0, box.height, self.rule()) if self.rules in ("all", "rows") else box

    def header(self, labels: Sequence[Text], aligns: Sequence[str], groups: Sequence[tuple[int, Text]] = ()) -> Box:
        """Each of `groups` is a column and a heading that stands over the labels of that column and the next."""
        if self.style.chance(0.25):
            aligns = [self.style.rng.choice(("centre", "centre", "left"))] * len(aligns)
        cells = [Cell(i, [(label, self.header_pen)], aligns[i], tags={"header": 1}) for i, label in enumerate(labels)]
        level = self.style.rng.choice((0, 0.5, 1))
        row = self._tiers(cells, groups) if groups else self.row(0, cells, fill=self._header_fill, level=level)
        above = self.upright_rules or (self.rules != "none" and self.style.chance(0.35))
        below = self.rules in ("header", "columns", "typed")
        return stack([self.rule() if above else Box(), row, self.rule() if below else Box()])

    def _tiers(self, cells: Sequence[Cell], groups: Sequence[tuple[int, Text]]) -> Box:
        unruled, grouped = copy.copy(self), {column + step for column, _ in groups for step in (0, 1)}
        unruled.rules = "none"
        upper = [Cell(column, [(text, self.header_pen)], "centre", 2, {"header": 1}) for column, text in groups]
        upper += [
            dataclasses.replace(cell, tags={"header": 1, "cell": (0, 1, cell.column, cell.column)})
            for cell in cells
            if cell.column not in grouped
        ]
        top = unruled.row(0, upper, fill=self._header_fill, level=1)
        for column, _ in groups if self.upright_rules else ():
            top.add(sum(self.widths[:column]), top.height, rule(sum(self.widths[column : column + 2])))
        bottom = unruled.row(1, [cell for cell in cells if cell.column in grouped], fill=self._header_fill)
        return stack([top, bottom, self.rule() if self.rules in ("all", "rows") else Box()])

    def closing(self, first_column: int = 0) -> Box:
        """The rule under the last row, where rows have none of their own."""
        closed = self.rules == "columns" or (self.rules not in ("all", "rows") and self.style.chance(0.6))
        return self.rule(first_column) if closed else Box()


def small_grid(
    style: Style,
    labels: list[Text],
    rows: list[list[Text]],
    width: float,
    stretch: bool,
    align: str | list[str],
    items: bool = False,
) -> Box:
    """A header over a few rows, at most `width` wide, and exactly so if `stretch`. The rows may be line `items`."""
    grid, pen = Grid(style), style.pen
    aligns = [align] * len(labels) if isinstance(align, str) else align

    def needed(measure: Any) -> list[float]:
        return [
            max(measure(label), *(pen.width(row[column]) for row in rows)) + 2 * grid.padding + 2
            for column, label in enumerate(labels)
        ]

    widths = needed(grid.header_pen.width)
    if sum(widths) > width:
        widths = needed(lambda label: longest_word(label, grid.header_pen))
    scale = min(1.0, width / sum(widths))
    pen, grid.header_pen, grid.padding = pen.scaled(scale), grid.header_pen.scaled(scale), grid.padding * scale
    slack = (width - sum(widths) * scale) / len(widths)
    extra = slack if stretch else min(slack, style.rng.uniform(4, 30))
    grid.widths = [column * scale + extra for column in widths]
    body = [
        grid.row(index, [Cell(column, [(text, pen)], aligns[column]) for column, text in enumerate(row) if text])
        for index, row in enumerate(rows, 1)
    ]
    for number, box in enumerate(body) if items else ():
        box.tagged(item=number, item_role="other")
    return stack([grid.header(labels, aligns), *body, grid.closing()])
