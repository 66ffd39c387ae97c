"""Tables that add up to no total: the goods on a delivery note and the entries of a statement."""

from __future__ import annotations

import datetime

from tabjax.page import UNKNOWN
from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, aligned, stack
from tabjax.synth.invoices.grid import small_grid
from tabjax.synth.invoices.items import Row
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Span, Text, plain, string

_MOST_ROWS = 14  # They stay on one page.


class Listing:
    """Stands in for an ItemTable."""

    def __init__(self, style: Style) -> None:
        self.style, self.invoice = style, style.invoice
        self.header, self.totals_in_grid = Box(), True
        self.tags = style.region("table")
        self._items = self.invoice.bill.items[:_MOST_ROWS]
        self._truth: list[dict[str, str | None]] | None = None
        self.rows = [Row(self._goods() if self.invoice.genre == "unpriced" else self._entries(), 0, ZERO)]

    def _goods(self) -> Box:
        style, invoice = self.style, self.invoice
        names = [*style.some(position=0.5, code=0.6), "description", *style.some(other=0.3, quantity=1, unit=0.5)]
        rows, self._truth = [], []
        for number, item in enumerate(self._items, 1):
            texts = {
                "position": str(number), "code": string(invoice.value("code")), "description": invoice.description(0),
                "other": string(invoice.value("digits")), "quantity": invoice.formats.number(item.quantity),
                "unit": invoice.words.usual("units"),
            }  # fmt: skip
            rows.append([[Span(texts[name], role="other" if name == "position" else name)] for name in names])
            self._truth.append(
                {
                    "description": texts["description"],
                    "quantity": f"{item.quantity:f}",
                    "unit_price": None,
                    "amount": None,
                }
            )
        labels = [invoice.label(f"col_{name}") for name in names]
        grid = small_grid(style, labels, rows, style.width, True, "left", items=True)
        return grid.tagged(**style.table(), line_items=1)

    def _entry(self, credited: bool) -> Text:
        invoice = self.invoice
        if invoice.genre == "bank":
            forms = ("{word} {digits}", "{person}", "{service}", "{word} {city}", f"{invoice.invoice_word} {{code}}")
            return invoice.fill(self.style.rng.choice(forms))
        return plain(invoice.words.usual("paid") if credited else invoice.invoice_word) + invoice.fill(" {code}")

    def _entries(self) -> Box:
        style, invoice, formats = self.style, self.invoice, self.invoice.formats
        amounts = ["col_debit", "col_credit"] if style.chance(0.6) else ["col_amount"]
        keys = ["col_date", "col_description", *amounts, *style.some(col_balance=0.65)]
        balance = opening = invoice.price()
        day, sign, rows = invoice.issued - datetime.timedelta(31), style.chance(0.3), []
        for item in self._items:
            credited, day = style.chance(0.35), day + datetime.timedelta(style.rng.randrange(3))
            change = abs(item.net) * (1 if credited == (invoice.genre == "bank") else -1)
            balance += change
            texts = {
                "col_date": plain(formats.date(day)),
                "col_description": self._entry(credited),
                "col_credit" if credited else "col_debit": formats.money(abs(change), sign=sign),
                "col_amount": formats.money(change, sign=sign),
                "col_balance": formats.money(balance, sign=sign),
            }
            rows.append([texts.get(key, []) for key in keys])
        aligns = ["left", "left"] + ["right"] * (len(keys) - 2)
        grid = small_grid(style, list(map(invoice.label, keys)), rows, style.width, True, aligns)
        grid.tagged(**style.table(), line_items=UNKNOWN, item=UNKNOWN, item_role=UNKNOWN)
        closing = [span._replace(unknown_fields=("amount_total", "amount_due")) for span in formats.money(balance)]
        sums = [(invoice.label("opening_balance"), formats.money(opening)), (invoice.label("closing_balance"), closing)]
        block = pairs.tabbed(style, sums[style.chance(0.3) :], min(style.width, 260), ("left", "right"))
        boxes = [grid, aligned(block, style.width, "right").tagged(**style.region("total"))]
        return stack(boxes if style.chance(0.7) else boxes[::-1], style.gap)

    def carried(self, after: Row, next_page: bool) -> Box:
        return Box()

    def truth(self) -> list[dict[str, str | None]] | None:
        """None for a statement, whose entries may or may not be called items."""
        return self._truth
