"""The layout of the table of line items."""

from __future__ import annotations

import dataclasses
import itertools
from decimal import Decimal

from tabjax.page import UNKNOWN
from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, Pen, stack
from tabjax.synth.invoices.columns import Columns, item_role
from tabjax.synth.invoices.grid import AMBIGUOUS, Cell, Grid, longest_word
from tabjax.synth.invoices.pairs import with_colon
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Span, Text, joined, plain, string
from tabjax.synth.invoices.totals import Totals

# Dropped in this order.
_OPTIONAL = "third_tax third_other second_other other list_price second_tax date code unit position tax".split()  # noqa: SIM905
_ROW_STEP = 8  # Row numbers leave room for an item's further rows, and for carried-forward rows after them.


@dataclasses.dataclass
class Row:
    box: Box
    index: int
    running_sum: Decimal


class ItemTable:
    def __init__(self, style: Style, totals: Totals) -> None:
        self.style, self.invoice, self._totals, rng = style, style.invoice, totals, style.rng
        self.columns, self._grid = Columns(style), Grid(style)
        self._names, typewritten = self.columns.names, self.invoice.typewritten
        self._pen, genre = style.pen.scaled(rng.choice((1, 1, 0.9))), self.invoice.genre
        self._fit()
        self._last = self._names.index(self.columns.amount_column)
        self._bold = style.bold._replace(size=self._pen.size)
        self._subline_share = rng.choice((0, 0, 0, 0.3, 0.6, 1))
        self._title_pen = self._bold if style.chance(0.4 if self._subline_share else 0.06) else self._pen
        self._subline_pen = self._pen.scaled(rng.choice((1, 1, 0.85, 0.8)))
        self._bullet = rng.choice(("", "", "", "- ", "• "))
        self._level = rng.choices((0, 0.5, 1), (45, 0, 55) if typewritten else (73, 22, 5))[0]
        self._shape = rng.choices(
            ("plain", "details below", "title above", "breakdown", "annotated", "leaders"),
            (
                76,
                10,
                4 * (len(self._names) > 3),
                25 if genre == "cloud" else 1,
                5,
                (25 if typewritten else 4) * (len(self._names) == 2),
            ),
        )[0]
        self._sums_start = rng.choice(("edge", "description", "near", "near", "near"))
        self._sums_align = rng.choice(("left", "right"))
        self._aligns = self._choose_aligns()
        self.tags = {**style.table(), "line_items": 1}
        headed = style.chance(
            0.97 if len(self._names) > 3 else 0.4 if typewritten else 0.65 if len(self._names) == 2 else 0.82
        )
        headed = headed or "converted" in self._names
        self.header = self._header() if headed and not self.columns.self_labelled else Box()
        taxes_inside = style.chance(0.45 if self.invoice.tax_parts else 0.06)
        self.totals_in_grid = taxes_inside or "converted" in self._names or style.chance(0.1 if style.is_form else 0.34)
        grand = [any({"amount_total", "amount_due"} & set(span.fields) for span in value) for _, value in totals.rows]
        self._sums_inside = grand.index(True) if taxes_inside else 0  # So many rows of the totals are set like items.
        self._sectioned = style.chance({"utility": 0.65, "cloud": 0.35, "general": 0.12}.get(genre, 0))
        self._indent = plain(" " * rng.choice((0, 3, 5))) if self._sectioned else []
        self.rows: list[Row] = []
        self._running_sum = ZERO
        self._add_items()
        self._add_sums()

    def _choose_aligns(self) -> list[str]:
        rng = self.style.rng
        numbers = rng.choices(("right", "centre", "left"), (72, 12, 16))[0]
        aligns = dict.fromkeys(("description", "code", "date", "unit", "position"), "left")
        aligns |= dict.fromkeys(("quantity", "tax_rate", "discount", "other"), rng.choice((numbers, numbers, "centre")))
        if self.style.chance(0.05):
            aligns, numbers = {}, "centre"
        return [aligns.get(name, numbers) for name in self._names]

    def _header(self) -> Box:
        labels, groups = self.columns.heading()
        return self._grid.header(labels, self._aligns, groups)

    def _least_width(self, name: str, wraps_header: bool) -> float:
        label, pen = self.columns.heading()[0][self._names.index(name)], self._grid.header_pen
        texts = [cells[name] for cells in self.columns.cells]
        if name == "description":
            body = max(
                self.style.width * 0.2, 13 * self._pen.size, *(longest_word(text, self._pen) * 1.1 for text in texts)
            )
        else:
            guests = [self.columns.guest_line(name, cells) for cells in self.columns.cells]
            body = max(*map(self._pen.width, texts), *(longest_word(text, self._pen) for text in guests))
        return max(longest_word(label, pen) if wraps_header else pen.width(label), body) + 2 * self._grid.padding + 1

    def _fit(self) -> None:
        """Sets column widths, making the type smaller and then dropping columns until the description has room."""
        style, grid = self.style, self._grid
        wraps_header, whole = (
            style.chance(0.35),
            style.width * (style.rng.uniform(0.5, 1) if style.chance(0.3 if len(self._names) == 2 else 0.08) else 1),
        )
        while True:
            widths = {name: self._least_width(name, wraps_header) for name in self._names}
            slack = whole - sum(widths.values())
            optional = [name for name in _OPTIONAL if name in self._names]
            if slack >= 0:
                break
            if not wraps_header or whole < style.width:
                wraps_header, whole = True, style.width
            elif self._pen.size < 6.3 and optional:
                self._names.remove(optional[0])
            else:
                self._pen, grid.header_pen = self._pen.scaled(0.9), grid.header_pen.scaled(0.9)
                grid.padding *= 0.85
        spread = min(slack * style.rng.uniform(0.1, 0.9) / (len(widths) - 1), 80)
        extras = {name: spread * (0.3 if name == "position" else style.rng.uniform(0.7, 1.1)) for name in widths}
        extras["description"] += slack - sum(extras.values())
        grid.widths = [widths[name] + extras[name] for name in self._names]

    @property
    def _index(self) -> int:
        return (len(self.rows) + 1) * _ROW_STEP

    def _add(self, box: Box) -> None:
        self.rows.append(Row(box, self._index, self._running_sum))

    def _item(self, number: int) -> Box:
        style, invoice, grid, texts = self.style, self.invoice, self._grid, self.columns.cells[number]
        sublines = [
            string(invoice.sentence("sublines")) if style.chance(0.6) else self._bullet + invoice.prose(2, 14)
            for _ in range(style.rng.choice((1, 1, 1, 2, 3, 4)) if style.chance(self._subline_share) else 0)
        ]
        details = [(plain(text), self._subline_pen) for text in sublines]
        cells = {
            name: Cell(
                place,
                [(texts[name], self._title_pen if name == "description" else self._pen)],
                self._aligns[place],
                tags={"item": number, "item_role": item_role(name)},
            )
            for place, name in enumerate(self._names)
            if texts[name]
        }
        title, fill = cells["description"], style.shade if grid.striped and number % 2 else None
        title.lines[0] = self._indent + texts["description"], self._title_pen
        for name, cell in cells.items():
            if guests := self.columns.guest_line(name, texts):
                cell.lines.append((guests, self._subline_pen))
        texts["description"] = plain(" ".join([string(texts["description"]), *sublines]))
        wide = dataclasses.replace(title, span=max(1, len(self._names) - title.column - 1))
        if self._shape == "title above":
            wide.lines = title.lines + details
            return grid.close_rows(self._index, [[wide], [cell for cell in cells.values() if cell is not title]], fill)
        if self._shape == "details below" and details:
            wide.lines = details
            return grid.close_rows(self._index, [list(cells.values()), [wide]], fill)
        title.lines += details
        if self._shape == "breakdown":
            return grid.close_rows(self._index, [list(cells.values()), *self._breakdown(number, title.column)], fill)
        if self._shape == "annotated":
            self._annotate(cells, number)
        if self._shape == "leaders":
            self._lead(title)
        return grid.row(self._index, list(cells.values()), fill=fill, level=self._shape == "leaders" or self._level)

    def _breakdown(self, number: int, column: int) -> list[list[Cell]]:
        """Parts of an item's amount in smaller type, as on bills for cloud services."""
        amount, tags = self.columns.amount(self.invoice.bill.items[number]), {"item": number, "item_role": "other"}
        part, pen = self.style.rng.choice((ZERO, self.invoice.rounded(amount / 5))), self._pen.scaled(0.85)
        item, parts = self.invoice.bill.items[number], [("subtotal", amount - part), ("shipping", part)]
        if self.invoice.genre == "cloud":
            parts = [("col_amount", item.net + part), ("discount", -part), ("col_tax", amount - item.net)]
        return [
            [
                Cell(column, [(plain("    ") + self.invoice.label(key), pen)], tags=tags),
                Cell(self._last, [(self.columns.money(value), pen)], self._aligns[self._last], tags=tags),
            ]
            for key, value in parts
        ]

    def _annotate(self, cells: dict[str, Cell], number: int) -> None:
        """Second lines in the narrow cells, for the columns that the table does without."""
        texts = self.columns.cells[number]
        for host, guest in (("quantity", "unit"), ("tax", "tax_rate"), ("unit_price", "tax_rate"), ("code", "date")):
            if host in cells and texts[guest] and guest not in self._names and len(cells[host].lines) == 1:
                note, room = [Span(string(texts[guest]), role=guest)], self._grid.widths[cells[host].column]
                if self._subline_pen.width(note) < room - 2 * self._grid.padding:
                    cells[host].lines.append((note, self._subline_pen))

    def _lead(self, title: Cell) -> None:
        text, pen = title.lines[-1]
        count = int(
            (self._grid.widths[title.column] - 2 * self._grid.padding - pen.width(text)) / pen.width(plain("."))
        )
        if count > 6:
            title.lines[-1] = [*text, Span(" "), Span("." * (count - 3), role="other")], pen

    def _section_starts(self) -> list[int]:
        numbers = range(len(self.invoice.bill.items)) if self._sectioned else ()
        return [number for number in numbers if not number or self.style.chance(0.35)]

    def _section_title(self) -> Text:
        invoice = self.invoice
        if invoice.genre in ("utility", "cloud") and self.style.chance(0.6):
            return plain(invoice.words.pick(self.style.rng.choice(("items_heading", "utility_items", "services"))))
        return invoice.sentence("sections")

    def _add_items(self) -> None:
        style, grid, count, bill = self.style, self._grid, len(self._names), self.invoice.bill
        starts, amounts = self._section_starts(), list(map(self.columns.amount, bill.items))
        sums = style.rng.choices(
            ("none", "below", "beside"), (5, 3, 2) if self.invoice.genre == "general" else (2, 4, 4)
        )[0]
        first, reheaded = style.rng.choice((0, self._names.index("description"))), style.chance(0.2)
        names_sums, money = style.chance(0.5), self.columns.money
        pays_inside = bill.paid and style.chance(0.7 if self.invoice.genre == "hotel" else 0.08)
        paid_after = style.rng.randrange(len(amounts)) if pays_inside else None
        for label, value in self._totals.earlier_rows() if self._totals.brought_forward else ():
            self._add(self._loose_row(label, value, self._pen))
        if len(starts) > 1 and sums == "beside" and style.chance(0.4):  # The sum of the sums.
            self._add(self._loose_row(self.invoice.label("items_heading"), self._items_sum(), self._bold))
        for start, end in itertools.pairwise([*(starts or [0]), len(amounts)]):
            title, section_sum = self._section_title(), money(sum(amounts[start:end], ZERO))
            if starts and sums == "beside":
                self._add(self._loose_row(title, section_sum, self._bold))
            elif starts:
                self._add(grid.row(self._index, [Cell(first, [(title, self._bold)], span=count - first)]))
            if start and reheaded and self.header.height:
                self._add(self._header().overridden(**AMBIGUOUS))
            for number in range(start, end):
                self._running_sum += amounts[number]
                self._add(self._item(number))
                if number == paid_after:
                    label = self.invoice.label(style.rng.choice(("card", "paid")))
                    self._add(self._loose_row(label, money(-bill.paid, "amount_paid"), self._pen, dated=True))
            if len(starts) > 1 and sums == "below":
                label = joined([self.invoice.label("section_total"), title if names_sums else []])
                self._add(self._loose_row(label, section_sum, self._bold, self._sums_align))
        for label, value in self._totals.rows[: self._sums_inside]:
            if not any("amount_total_base" in span.fields for span in value) or style.chance(0.3):
                self._add(self._loose_row(label, value, self._pen, self._sums_align))
        if grid.upright_rules and len(self.rows) < 8 and style.chance(0.35):
            for _ in range(style.rng.randint(1, 9)):
                self._add(grid.row(self._index, []))
        self.rows[-1].box = stack([self.rows[-1].box, grid.closing()])

    def _add_sums(self) -> None:
        style = self.style
        if len(self._names) > 3 and style.chance(0.45 if "gross" in self._names else 0.04):
            self._add(self._column_sums())
        if not self.totals_in_grid:
            return
        rows = list(zip(self._totals.rows, self._totals.pens, strict=True))
        region, scale = style.region("total"), self._pen.size / style.pen.size
        for (label, value), (label_pen, value_pen) in rows[self._sums_inside :]:
            row = self._sum_row(self._index, label, value, (label_pen.scaled(scale), value_pen.scaled(scale)))
            if not self._grid.upright_rules and (self._grid.rules != "rows" or self._sums_start == "near"):
                row.overridden(**AMBIGUOUS, line_items=UNKNOWN)  # Nothing tells such rows from a block under the table.
            self._add(row.tagged(**region))

    def _loose_row(self, label: Text, value: Text, pen: Pen, align: str = "left", dated: bool = False) -> Box:
        """A row that looks like an item and is none."""
        column = self._names.index("description")
        span = 1 if longest_word(label, pen) < self._grid.widths[column] * 0.8 else self._last - column
        cells = [Cell(column, [(label, pen)], align, span), self._sum_cell(self._last, value, pen)]
        if dated and self._names[0] == "date":
            cells.append(self._sum_cell(0, self.invoice.value("date"), pen))
        return self._grid.row(self._index, cells)

    def _items_sum(self) -> Text:
        bill = self.invoice.bill
        total = sum(map(self.columns.amount, bill.items), ZERO)
        field = ("amount_total",) if total == bill.total else ("amount_total_base",) if total == bill.base else ()
        return self.columns.money(total, *field)

    def _sum_cell(self, column: int, text: Text, pen: Pen) -> Cell:
        room = self._grid.widths[column] - 2 * self._grid.padding
        return Cell(column, [(text, pen.scaled(min(1, room / pen.width(text))))], self._aligns[column])

    def _sum_row(self, index: int, label: Text, value: Text, pens: tuple[Pen, ...]) -> Box:
        grid, last = self._grid, self._last
        first = {"edge": 0, "description": self._names.index("description"), "near": last - 1}[self._sums_start]
        needed = max(self.style.bold.width(text) for text, _ in self._totals.rows) + 2 * grid.padding + 8
        while first and sum(grid.widths[first:last]) < needed:
            first -= 1
        label_cell = Cell(first, [(with_colon(self.style, label), pens[0])], self._sums_align, last - first)
        cells = [label_cell, self._sum_cell(last, value, pens[1])]
        bill, fields = self.invoice.bill, {field for span in value for field in span.fields}
        sums = {"amount_total": bill.total, "amount_total_base": bill.base, "amount_total_tax": bill.tax}
        if "converted" in self._names and (shown := [sums[field] for field in sums if field in fields]):
            cells.append(self._sum_cell(last + 1, self.columns.converted(shown[0]), pens[1]))
        return grid.row(index, cells, start=first if self._sums_start == "near" else 0)

    def _column_sums(self) -> Box:
        bill, money = self.invoice.bill, self.columns.money
        sums = {
            "description": plain(self.invoice.words.usual("subtotal")),
            "net": money(bill.base, "amount_total_base"),
            "tax": money(bill.tax, "amount_total_tax"),
            self.columns.amount_column: self._items_sum(),
        }
        if self.style.chance(0.4):
            sums["quantity"] = plain(self.invoice.formats.number(sum((item.quantity for item in bill.items), ZERO)))
        cells = [self._sum_cell(i, sums[name], self._bold) for i, name in enumerate(self._names) if name in sums]
        return self._grid.row(self._index, cells)

    def truth(self) -> list[dict[str, str | None]]:
        return self.columns.truth()

    def carried(self, after: Row, next_page: bool) -> Box:
        """The running sum at the foot of a page, or at the top of the next."""
        index, amount = after.index + _ROW_STEP - (1 if next_page else 2), self.columns.money(after.running_sum)
        return self._sum_row(index, self.invoice.label("carried"), amount, (self._pen, self._pen))
