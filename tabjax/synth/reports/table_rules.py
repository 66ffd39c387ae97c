"""A table's fills and ruling lines."""

from __future__ import annotations

import itertools

from tabjax.synth.canvas import Colour
from tabjax.synth.fonts import text_width
from tabjax.synth.labelling import UNKNOWN_CELL, Tag
from tabjax.synth.reports.grid import Cell
from tabjax.synth.reports.sheet import Sheet, tint
from tabjax.synth.reports.table_layout import Layout


def _slots(layout: Layout) -> list[list[Cell]]:
    """The cell that covers each row and column, blank ones included."""
    slots = [[Cell(row, k, "") for k in range(len(layout.xs) - 1)] for row in range(len(layout.ys) - 1)]
    depth = layout.grid.header_rows
    for column in range(len(layout.xs) - 1):
        if not any(
            cell.row < depth and cell.column <= column < cell.column + cell.columns for cell in layout.grid.cells
        ):
            corner = Cell(0, column, "", rows=depth)
            for row in range(depth):
                slots[row][column] = corner
    for cell in layout.grid.cells:
        for row in range(cell.row, cell.row + cell.rows):
            slots[row][cell.column : cell.column + cell.columns] = [cell] * cell.columns
    return slots


def fill_of(layout: Layout, cell: Cell) -> Colour | None:
    grid, shading = layout.grid, layout.style.shading
    if cell.row < grid.header_rows:
        return shading.header
    shaded = {
        "all": True,
        "zebra": cell.row % 2 == 0 and cell.rows == 1,
        "stub": cell.column == 0,
        "column": cell.column % 3 == 1,
        "emphasis": cell.row in grid.sections or cell.row in grid.totals,
    }
    return shading.colour if shaded.get(shading.body) else None


def _draw_fills(sheet: Sheet, layout: Layout, slots: list[list[Cell]]) -> None:
    style = layout.style
    if style.shading.header is None and style.shading.body == "none":
        return
    if style.shading.pieces == "row":
        for row, cells in enumerate(slots):
            for fill, group in itertools.groupby(range(len(cells)), [fill_of(layout, c) for c in cells].__getitem__):
                columns = list(group)
                sheet.canvas.rect(
                    layout.xs[columns[0]], layout.ys[row], layout.xs[columns[-1] + 1], layout.ys[row + 1], fill=fill
                )
        return
    pitch, margin = style.leading * style.size, min(style.column_gap * style.size / 2, 5.4)
    for cell in dict.fromkeys(itertools.chain.from_iterable(slots)):
        box, fill = layout.box(cell), fill_of(layout, cell)
        sheet.canvas.rect(*box, fill=fill)
        if fill and style.shading.pieces == "line":
            count = int(box.height / pitch)
            for i in range(count):
                top = box.top + (box.height - count * pitch) / 2 + i * pitch
                sheet.canvas.rect(box.left + margin, top, box.right - margin, top + pitch, fill=fill)


def _rule(sheet: Sheet, layout: Layout, x0: float, y0: float, x1: float, y1: float, heavy: bool = False) -> None:
    style, ruling = layout.style, layout.style.ruling
    if ruling.pen == "typed":
        sign, font = "=" if heavy and ruling.doubled else "-", style.family.regular
        dashes = sign * int((x1 - x0) / text_width(sign, font, style.size))
        sheet.canvas.text(x0, y0 + 0.3 * style.size, dashes, font, style.size, Tag(sheet.n_tables, UNKNOWN_CELL))
        return
    half = ruling.width * (0.9 if heavy and not ruling.doubled else 0.5)
    for offset in (0, 1.6) if heavy and ruling.doubled and y0 == y1 else (0,):
        if ruling.pen == "fill":
            sheet.canvas.rect(x0 - half, y0 + offset - half, x1 + half, y1 + offset + half, fill=ruling.colour)
        else:
            dash = float(ruling.pen == "dotted" and not heavy)
            sheet.canvas.line(x0, y0 + offset, x1, y1 + offset, 2 * half, ruling.colour, dash)


def _stretches(drawn: list[bool], in_pieces: bool) -> list[tuple[int, int]]:
    """First and one-past-last index of each run of True."""
    stretches: list[tuple[int, int]] = []
    for k in itertools.compress(range(len(drawn)), drawn):
        if stretches and stretches[-1][1] == k and not in_pieces:
            stretches[-1] = (stretches[-1][0], k + 1)
        else:
            stretches.append((k, k + 1))
    return stretches


def _is_ruled_above(layout: Layout, row: int) -> bool:
    grid, ruling = layout.grid, layout.style.ruling
    if row == 0:
        return ruling.top
    if row == len(layout.ys) - 1:
        return ruling.bottom or (ruling.rows == "totals" and row - 1 in grid.totals)
    if row <= grid.header_rows:
        return ruling.under_header if row == grid.header_rows else ruling.in_header == "all"
    if ruling.pen == "typed":
        return row in grid.totals and layout.drops[row] > 0.3 * layout.style.size
    return {
        "all": True,
        "groups": row in grid.group_starts or row in grid.totals or (ruling.sides and row - 1 in grid.sections),
        "totals": row in grid.totals or (grid.financial and row - 1 in grid.totals),
        "none": False,
    }[ruling.rows]


def _draw_horizontals(sheet: Sheet, layout: Layout, slots: list[list[Cell]]) -> None:
    grid, style, ruling, xs = layout.grid, layout.style, layout.style.ruling, layout.xs
    trim = min(0.4 * style.column_gap, 0.6) * style.size
    for row, y in enumerate(layout.ys):
        outer = row in (0, len(slots))
        if ruling.pen == "typed" and outer:
            y += style.size * (0.5 if row else -0.2)
        if style.blank_rows and not outer and layout.drops[row] > style.size:
            _rule(sheet, layout, xs[0], y + layout.drops[row], xs[-1], y + layout.drops[row])
        if _is_ruled_above(layout, row):
            drawn = [outer or slots[row - 1][k] is not slots[row][k] for k in range(len(xs) - 1)]
            gapped = ruling.gapped and row > 0
            if gapped and grid.financial and (row != grid.header_rows or not slots[0][0].text):
                drawn[0] = False
            for first, end in _stretches(drawn, gapped or (ruling.pieces and ruling.pen != "typed")):
                _rule(sheet, layout, xs[first] + trim * gapped, y, xs[end] - trim * gapped, y, outer)
        elif 0 < row < grid.header_rows and ruling.in_header == "spanners":
            for cell in dict.fromkeys(slots[row - 1]):
                if cell.text and cell.row + cell.rows == row and (cell.columns > 1 or ruling.gapped):
                    _rule(sheet, layout, xs[cell.column] + trim, y, xs[cell.column + cell.columns] - trim, y)


def _draw_verticals(sheet: Sheet, layout: Layout, slots: list[list[Cell]]) -> None:
    ruling, last = layout.style.ruling, len(layout.xs) - 1
    for k, x in enumerate(layout.xs):
        if k in (0, last):
            drawn = [ruling.sides] * len(slots)
        else:
            between_groups = k == 1 or (
                slots[0][k - 1] is not slots[0][k] and slots[0][k - 1].columns + slots[0][k].columns > 2
            )
            wanted = {"all": True, "header": True, "stub": k == 1, "groups": between_groups}.get(ruling.columns, False)
            reach = layout.grid.header_rows if ruling.columns == "header" else len(slots)
            drawn = [wanted and row < reach and cells[k - 1] is not cells[k] for row, cells in enumerate(slots)]
        for first, end in _stretches(drawn, ruling.pieces):
            _rule(sheet, layout, x, layout.ys[first], x, layout.ys[end], k in (0, last))


def _draw_pictures(sheet: Sheet, layout: Layout) -> None:
    column, size = layout.grid.picture_column, layout.style.size
    if column is None or column >= len(layout.xs) - 1:
        return
    for row in range(layout.grid.header_rows, len(layout.ys) - 1):
        x, y = layout.xs[column] + size / 2, layout.ys[row] + layout.drops[row] + size / 2
        draw = sheet.rng.choice((sheet.canvas.rect, sheet.canvas.ellipse))
        draw(x, y, x + 3.4 * size, y + 3.4 * size, fill=tint(sheet.rng, 0.7), stroke=layout.style.ruling.colour)


def draw_fills_and_rules(sheet: Sheet, layout: Layout) -> None:
    slots = _slots(layout)
    _draw_fills(sheet, layout, slots)
    _draw_pictures(sheet, layout)
    _draw_horizontals(sheet, layout, slots)
    _draw_verticals(sheet, layout, slots)
