"""Tables as they stand on a page, with captions, notes and frames."""

from __future__ import annotations

import dataclasses

from tabjax.synth.canvas import BLACK
from tabjax.synth.fonts import wrap
from tabjax.synth.reports.contents import table_contents, with_other_figures
from tabjax.synth.reports.grid import Grid
from tabjax.synth.reports.prose import caption_text, notes
from tabjax.synth.reports.sheet import Area, Sheet, pick, tint
from tabjax.synth.reports.table_layout import Layout, lay_out
from tabjax.synth.reports.table_rules import draw_fills_and_rules
from tabjax.synth.reports.table_style import TableStyle, random_style
from tabjax.synth.reports.table_text import draw_cells

_ATTEMPTS = 3


def _is_ambiguous(grid: Grid, style: TableStyle) -> bool:
    """Two bare columns without titles may be a list or a form, and a title above no rule may be a caption."""
    n_columns = grid.n_columns
    if not grid.header_rows:
        return n_columns < 3 and style.ruling.rows != "all"
    return not style.ruling.top and any(cell.row == 0 and cell.columns == n_columns for cell in grid.cells)


@dataclasses.dataclass
class TableSeries:
    """Draws the tables of one page, each of which may follow the look or the form of the one before."""

    sheet: Sheet
    previous: tuple[Grid, TableStyle] | None = None

    def _next_layout(self, area: Area, words: float, alike: bool = False) -> Layout | None:
        sheet = self.sheet
        for _ in range(_ATTEMPTS):
            if self.previous and sheet.chance(0.5 if alike else 0.3):
                grid, style = with_other_figures(self.previous[0], sheet.rng), self.previous[1]
            else:
                grid = table_contents(sheet.wording, area.width / (sheet.size - 1.5), words)
                style = (
                    self.previous[1] if self.previous and (alike or sheet.chance(0.4)) else random_style(sheet, grid)
                )
            if _is_ambiguous(grid, style):
                continue
            if layout := lay_out(grid, style, area.width, area.height, sheet.rng):
                self.previous = grid, style
                return layout
        return None

    def _draw_grid(self, layout: Layout) -> None:
        draw_fills_and_rules(self.sheet, layout)
        draw_cells(self.sheet, layout)
        self.sheet.n_tables += 1

    def draw_close_pair(self, area: Area, words: float) -> float:
        """Two tables of one look with nothing but a little space between them, stacked or side by side."""
        sheet, size = self.sheet, self.sheet.size
        beside = area.width > 40 * size and sheet.chance(0.5)
        room = area._replace(right=area.left + area.width / 2 - size) if beside else area
        first = self._next_layout(room, words / 2)
        if first is None:
            return area.top
        first = first.moved(area.left, area.top)
        self._draw_grid(first)
        # Without rules that end between them, only a wide gap tells two tables from one.
        ruling = first.style.ruling
        ruled = ruling.top and ruling.bottom and ruling.pen != "typed" and not ruling.gapped
        gap = size * (sheet.rng.uniform(0.7, 2.5) if ruled else sheet.rng.uniform(3, 4.5))
        room = area._replace(left=first.xs[-1] + gap) if beside else area.below(first.ys[-1] + gap)
        second = self._next_layout(room, words / 2, alike=True) if room.height > 3 * size else None
        if second is None or not (ruled or second.grid.header_rows):
            return first.ys[-1]
        second = second.moved(room.left, room.top)
        self._draw_grid(second)
        return max(first.ys[-1], second.ys[-1])

    def draw(self, area: Area, words: float) -> float:
        sheet, rng, size = self.sheet, self.sheet.rng, self.sheet.size
        place = pick(rng, {"above": 58, "below": 9, "none": 25, "framed": 8})
        layout = self._next_layout(area._replace(bottom=area.bottom - size * (1 if place == "none" else 5)), words)
        if layout is None:
            return area.top
        style, width = layout.style, layout.xs[-1]
        centred = sheet.chance(0.55)
        left = area.left + (area.width - width) * (0.5 if centred else rng.choice((0, 0, 0.15)))
        own = area._replace(left=left, right=left + width)
        if place == "framed" and width < 16 * size:
            place = "above"
        around = own.inset(3, 3) if place == "framed" else own if width > 20 * size and sheet.chance(0.5) else area
        font = rng.choice((style.family.bold, style.family.bold, style.family.regular, style.family.italic))
        caption_size = rng.choice((size, style.size, style.size + 1))
        align = "centre" if centred and sheet.chance(0.55) else "left"
        caption = caption_text(sheet, sheet.wording.table, numbered=place == "framed")
        caption = "\n".join(wrap(caption, font, caption_size, around.width)[:3])
        y = area.top
        if place != "framed" and sheet.chance(0.04):
            panel = (
                left - size / 2,
                y - size / 2,
                left + width + size / 2,
                y + layout.ys[-1] + size * (4 if place == "above" else 0.5),
            )
            sheet.canvas.rect(*panel, fill=tint(rng, 0.94))
        if place == "framed":
            y += caption_size * (1.18 * (caption.count("\n") + 1) + 0.7)
            sheet.canvas.rect(own.left, area.top, own.right, y, fill=rng.choice((None, tint(rng, 0.85))))
            sheet.lines(around.below(area.top + 0.4 * caption_size), caption, font, caption_size, align)
        elif place == "above":
            y = sheet.lines(around, caption, font, caption_size, align) + size * rng.choice((0.1, 0.3, 0.6, 1.1))
        typed = style.size * (style.ruling.pen == "typed")
        layout = layout.moved(left, y + typed)
        self._draw_grid(layout)
        y = layout.ys[-1] + typed
        if sheet.chance(0.7 if place == "framed" else 0.4):
            y = notes(
                sheet,
                around.below(y + size * rng.choice((0.2, 0.3, 0.6, 1))),
                style.family,
                max(5.5, style.size - rng.choice((0, 1, 1.5))),
            )
        if place == "below":
            y = sheet.lines(around.below(y + size * rng.uniform(0.3, 1.2)), caption, font, caption_size, align)
        elif place == "framed":
            y += 2 * (y > layout.ys[-1])
            sheet.canvas.rect(own.left, area.top, own.right, y, stroke=BLACK, width=rng.choice((0.5, 1, 2)))
        return y
