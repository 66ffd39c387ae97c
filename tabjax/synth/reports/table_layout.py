"""Where a table's columns, rows and lines of text go."""

from __future__ import annotations

import dataclasses
import itertools
import random
import re
from typing import NamedTuple

from tabjax.synth.fonts import text_width, wrap
from tabjax.synth.reports.grid import Cell, Grid
from tabjax.synth.reports.sheet import Area
from tabjax.synth.reports.table_style import TableStyle

MARK_SIZE = 0.65
_SMALLEST_SIZE = 5.5
_PICTURE_SIZE = 4.5
_BULLETS = ("• ", "- ", "– ")
_UP_TO_POINT = re.compile(r"\D*\d+(?:[, ]\d{3})*|.*")
_UP_TO_LAST_DIGIT = re.compile(r".*\d|.*")


class Line(NamedTuple):
    text: str
    indent: float
    ends_paragraph: bool
    bullet: str = ""  # Hangs in the indent.


@dataclasses.dataclass
class SetCell:
    """A cell with its type chosen."""

    cell: Cell
    font: str
    numeric: bool  # A value in the body, which never wraps.
    rotated: bool
    lines: list[Line] = dataclasses.field(default_factory=list)
    currency: str = ""  # A sign set apart at the left.
    lead: float = 0.0  # Width of a number up to the point at which it aligns with its column.

    def height(self, style: TableStyle) -> float:
        breaks = sum(line.ends_paragraph for line in self.lines) - 1
        return style.size * (len(self.lines) * style.leading + breaks * self.paragraph_gap(style))

    def paragraph_gap(self, style: TableStyle) -> float:
        return style.paragraph_gap if len(self.cell.text) > 60 else 0.0


@dataclasses.dataclass
class Layout:
    grid: Grid
    style: TableStyle
    cells: list[SetCell]
    xs: list[float]  # Edges of the columns.
    ys: list[float]
    drops: list[float]  # Blank space at the top of each row.
    leads: list[float]  # Per column, the room that its numbers need before their alignment point.
    tails: list[float]  # And after it.
    numeric_columns: list[bool]

    def box(self, cell: Cell) -> Area:
        return Area(
            self.xs[cell.column], self.ys[cell.row], self.xs[cell.column + cell.columns], self.ys[cell.row + cell.rows]
        )

    @property
    def outline(self) -> Area:
        return Area(self.xs[0], self.ys[0], self.xs[-1], self.ys[-1])

    def moved(self, right: float, down: float) -> Layout:
        return dataclasses.replace(self, xs=[x + right for x in self.xs], ys=[y + down for y in self.ys])


def _as_seen(grid: Grid, style: TableStyle) -> Grid:
    """Spans as a reader of the page would take them: one that nothing shows is a plain cell beside blanks."""
    cells, n_columns = [], grid.n_columns
    for cell in grid.cells:
        if cell.row in grid.sections:
            if style.section_align == "over values" and n_columns > 2:
                cell = cell.replace(column=1, columns=n_columns - 1)
            elif style.section_align == "centre" or style.merged_sections or style.ruling.columns in ("none", "header"):
                cell = cell.replace(column=0, columns=n_columns)
        elif cell.rows > 1 and not style.merged:
            cell = cell.replace(row=cell.row + (cell.rows - 1) * (cell.row < grid.header_rows), rows=1)
        elif cell.row >= grid.header_rows and cell.rows > 1 and style.ruling.rows != "all" and not style.centred_spans:
            cell = cell.replace(rows=1)
        if style.case != "as is" and (cell.row < grid.header_rows or cell.row in grid.sections):
            titled = re.sub(r"(?<!\S)[a-z](?=\w{3})", lambda letter: letter[0].upper(), cell.text)
            cell = cell.replace(text=cell.text.upper() if style.case == "upper" else titled)
        cells.append(cell)
    return grid.with_cells(cells)


def _set_cell(cell: Cell, grid: Grid, style: TableStyle) -> SetCell:
    if cell.row < grid.header_rows:
        leaf = cell.column > 0 and cell.columns == 1 and cell.row + cell.rows == grid.header_rows
        return SetCell(cell, style.header_font, False, style.rotated_header and leaf)
    font = style.family.regular if cell.column else style.stub_font
    if cell.row in grid.sections:
        font = style.section_font
    elif cell.row in grid.totals:
        font = style.total_font
    numeric = cell.column > 0 and cell.columns == 1 and "\n" not in cell.text and cell.numeric
    placed = SetCell(cell, font, numeric, False)
    if numeric:
        text = cell.text
        if style.currency_apart and style.number_align in ("right", "point") and text[0] in "$€£":
            placed.currency, text = text[0], text[1:].strip()
        placed.lines = [Line(text, 0, True)]
    return placed


def _measured(grid: Grid, style: TableStyle) -> tuple[Layout, list[float], list[float]]:
    """The cells, and the least and the preferred width of each column's text."""
    size, n_columns = style.size, grid.n_columns
    cells = [_set_cell(cell, grid, style) for cell in grid.cells]
    least, preferred, leads, tails, votes = ([0.0] * n_columns for _ in range(5))
    for placed in sorted(cells, key=lambda placed: placed.cell.columns):
        cell, font, column = placed.cell, placed.font, placed.cell.column
        mark = text_width(cell.mark, font, size * MARK_SIZE) if cell.mark else 0.0
        in_header = cell.row < grid.header_rows
        if placed.numeric:
            text = placed.lines[0].text
            head = (_UP_TO_POINT if style.number_align == "point" else _UP_TO_LAST_DIGIT).match(text)
            placed.lead = text_width(head[0] if head else text, font, size)
            leads[column] = max(leads[column], placed.lead + size * bool(placed.currency))
            tails[column] = max(tails[column], text_width(text, font, size) - placed.lead + mark)
            need = want = leads[column] + tails[column]
        elif placed.rotated:
            need = want = size * style.leading * len(wrap(cell.text, font, size, 9 * size))
        else:
            extra = mark + size * (cell.indent * style.indent + (0 if in_header or column else style.hang))
            extra += (
                size * max(1.3, style.bullet_tab) * any(line.startswith(_BULLETS) for line in cell.text.split("\n"))
            )
            need = extra + max(text_width(word, font, size) for word in cell.text.split())
            whole = extra + max(text_width(line, font, size) for line in cell.text.split("\n"))
            want = min(whole, size * (style.header_width if in_header else style.text_width))
            # Long texts are not squeezed to a word a line.
            need = max(need, min(whole / (7 if in_header else 4), 7 * size))
        if cell.columns == 1:
            least[column], preferred[column] = max(least[column], need), max(preferred[column], need, want)
            votes[column] += 0 if in_header else 1 if placed.numeric else -1
            continue
        spanned = range(column, column + cell.columns)
        lack = need - sum(least[k] for k in spanned) - style.column_gap * size * (cell.columns - 1)
        for k in spanned if lack > 0 else ():
            least[k] += lack / cell.columns
            preferred[k] = max(preferred[k], least[k])
    if grid.picture_column is not None and grid.picture_column < n_columns:
        column = grid.picture_column
        least[column] = max(least[column], _PICTURE_SIZE * size)
        preferred[column] = max(preferred[column], least[column])
    return Layout(grid, style, cells, [], [], [], leads, tails, [vote > 0 for vote in votes]), least, preferred


def _widths(least: list[float], preferred: list[float], room: float, stretch: str, rng: random.Random) -> list[float]:
    spare, count = room - sum(preferred), len(least)
    if spare < 0:
        share = (room - sum(least)) / max(sum(preferred) - sum(least), 1e-6)
        return [low + share * (high - low) for low, high in zip(least, preferred, strict=True)]
    if stretch == "none":
        return preferred
    if count < 4 and rng.random() < 0.5:
        spare *= rng.uniform(0.2, 0.7)
    widest = max(preferred[1:])
    weights = {
        "stub": [rng.uniform(1, 6) * count] + [1.0] * (count - 1),
        "text": [width**2 + 1 for width in preferred],
        "even": [1.0] * count,
        "equal": [widest / 2] + [widest - width + spare / count / 2 + 0.1 for width in preferred[1:]],
        "uneven": [rng.uniform(0.05, 1) ** 2 for _ in preferred],
    }[stretch]
    return [width + spare * weight / sum(weights) for width, weight in zip(preferred, weights, strict=True)]


def _break_lines(placed: SetCell, layout: Layout) -> None:
    cell, style, size = placed.cell, layout.style, layout.style.size
    room = layout.xs[cell.column + cell.columns] - layout.xs[cell.column] - style.column_gap * size
    room -= text_width(cell.mark, placed.font, size * MARK_SIZE)
    is_label = cell.column == 0 and cell.row >= layout.grid.header_rows and style.stub_align == "left"
    indent = cell.indent * style.indent * size
    for paragraph in cell.text.split("\n"):
        hang = style.hang * size * (is_label and cell.columns == 1)
        if paragraph.startswith(_BULLETS) and not placed.rotated:
            hang = max(text_width(paragraph[:2], placed.font, size), style.bullet_tab * size)
            lines = wrap(paragraph[2:], placed.font, size, room - hang)
            placed.lines += [
                Line(line, hang, i == len(lines) - 1, "" if i else paragraph[0]) for i, line in enumerate(lines)
            ]
            continue
        lines = wrap(paragraph, placed.font, size, 9 * size if placed.rotated else room - indent)
        if hang and len(lines) > 1 and not placed.rotated:
            lines[1:] = wrap(" ".join(lines[1:]), placed.font, size, room - indent - hang)
        placed.lines += [Line(line, indent + hang * (i > 0), i == len(lines) - 1) for i, line in enumerate(lines)]


def _place_rows(layout: Layout) -> None:
    grid, style, size = layout.grid, layout.style, layout.style.size
    heights = [0.0] * grid.n_rows
    typed = style.ruling.pen == "typed"
    for placed in sorted(layout.cells, key=lambda placed: placed.cell.rows):
        cell = placed.cell
        needed = placed.height(style)
        if placed.rotated:
            needed = max(text_width(line.text, placed.font, size) for line in placed.lines) + size / 2
        needed += size * (max(style.row_gap, 1.0 if typed else 0.3) if cell.row < grid.header_rows else style.row_gap)
        lack = needed - sum(heights[cell.row : cell.row + cell.rows])
        for row in range(cell.row, cell.row + cell.rows) if lack > 0 else ():
            heights[row] += lack / cell.rows
    if grid.picture_column is not None:
        heights[grid.header_rows :] = [max(height, _PICTURE_SIZE * size) for height in heights[grid.header_rows :]]
    layout.drops = [0.0] * len(heights)
    for row in range(grid.header_rows, len(heights)):
        if row == grid.header_rows:
            layout.drops[row] = size * max(style.header_gap, 0.6 * typed)
        elif row in grid.group_starts or row in grid.totals:
            layout.drops[row] = size * max(
                style.group_gap * (1 if row in grid.group_starts else 0.4), 0.2 * (row in grid.totals)
            )
    layout.ys = [0.0, *itertools.accumulate(h + drop for h, drop in zip(heights, layout.drops, strict=True))]


def _narrow_sections(layout: Layout) -> None:
    """A section's title may run on over the values. One that does not is a cell of the first column."""
    style = layout.style
    if style.section_align != "left" or style.merged_sections:
        return
    for placed in layout.cells:
        if placed.cell.row in layout.grid.sections:
            width = max(line.indent + text_width(line.text, placed.font, style.size) for line in placed.lines)
            if width + style.size * (style.column_gap / 2 + len(placed.cell.mark) / 2) <= layout.xs[1]:
                placed.cell = placed.cell.replace(columns=1)
    layout.grid = layout.grid.with_cells([placed.cell for placed in layout.cells])


def lay_out(contents: Grid, style: TableStyle, width: float, height: float, rng: random.Random) -> Layout | None:
    """The table with its corner at the origin: tightened, shrunk, then cropped until it fits. None if it cannot."""
    while contents.is_table():
        layout, least, preferred = _measured(_as_seen(contents, style), style)
        count, gap = len(least), style.column_gap * style.size
        excess = (sum(least) + count * gap) / width
        tightest = 1.0 if style.family.monospaced else 0.5
        if sum(preferred) + count * gap > width and style.column_gap > 3 * tightest:
            style = dataclasses.replace(style, column_gap=rng.uniform(1.6, 3) * tightest)
        elif excess > 1 and style.column_gap > 2 * tightest:
            style = dataclasses.replace(style, column_gap=rng.uniform(1, 2) * tightest)
        elif excess > 1 and style.size > _SMALLEST_SIZE:
            style = dataclasses.replace(style, size=max(_SMALLEST_SIZE, style.size / excess / rng.uniform(1.02, 1.15)))
        elif excess > 1:
            contents = contents.cropped(contents.n_rows, min(count - 1, int(count / excess)))
        else:
            widths = _widths(least, preferred, width - count * gap, style.stretch, rng)
            layout.xs = [0.0, *itertools.accumulate(text + gap for text in widths)]
            for placed in layout.cells:
                if not placed.numeric:
                    _break_lines(placed, layout)
            _place_rows(layout)
            if layout.ys[-1] <= height:
                _narrow_sections(layout)
                return layout
            contents = contents.cropped(sum(y <= height for y in layout.ys) - 1, count)
    return None
