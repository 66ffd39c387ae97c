"""Line items told in sentences, as in a letter."""

from __future__ import annotations

from tabjax.page import UNKNOWN
from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, paragraph, stack
from tabjax.synth.invoices.items import Row
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Span


class ItemProse:
    """Stands in for an ItemTable."""

    def __init__(self, style: Style) -> None:
        invoice, bill = style.invoice, style.invoice.bill
        self.tags = {**style.region("table"), "line_items": 1, "table": UNKNOWN}
        self.header, self.totals_in_grid = Box(), False
        self.rows: list[Row] = []
        self._truth: list[dict[str, str | None]] = []
        gap = style.pen.size * style.rng.choice((0, 0.5, 1))
        for number, item in enumerate(bill.items):
            name, amount = invoice.description(0), bill.amount(item)
            money = [span._replace(role="amount") for span in invoice.formats.money(amount)]
            text = invoice.fill(
                invoice.words.pick("item_sentence"), item=[Span(name, role="description")], amount=money
            )
            box = paragraph(text, style.pen, style.width).tagged(item=number, item_role="other")
            self.rows.append(Row(stack([box, Box(0, gap)]), 0, ZERO))
            self._truth.append({"description": name, "quantity": None, "unit_price": None, "amount": f"{amount:f}"})

    def truth(self) -> list[dict[str, str | None]]:
        return self._truth

    def carried(self, after: Row, next_page: bool) -> Box:
        return Box()
