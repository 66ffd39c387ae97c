"""Line items set as labels and values, one under the other, as receipts for a single purchase have them."""

from __future__ import annotations

from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, stack
from tabjax.synth.invoices.columns import Columns, item_role
from tabjax.synth.invoices.grid import Cell, Grid
from tabjax.synth.invoices.items import Row
from tabjax.synth.invoices.pairs import with_colon
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Text


class ItemList:
    """Stands in for an ItemTable."""

    def __init__(self, style: Style) -> None:
        self.style, self.columns, self._grid = style, Columns(style, listed=True), Grid(style)
        self.tags = {**style.table(), "line_items": 1}
        self.header, self.totals_in_grid = Box(), False
        whole, split = style.width * style.rng.uniform(0.7, 1), style.rng.uniform(0.3, 0.45)
        self._grid.widths = [whole * split, whole * (1 - split)]
        self._align = style.rng.choice(("left", "left", "right"))
        self.rows = [Row(self._item(number, texts), 0, ZERO) for number, texts in enumerate(self.columns.cells)]

    def _item(self, number: int, texts: dict[str, Text]) -> Box:
        style, names = self.style, self.columns.names
        rows = []
        for index, name in enumerate(names, number * len(names)):
            label = Cell(0, [(with_colon(style, self.columns.labels[name]), style.label)])
            value = Cell(1, [(texts[name], style.pen)], self._align, tags={"item_role": item_role(name)})
            rows += [self._grid.row(index, [label, value]).tagged(item=number, item_role="other")] * bool(texts[name])
        return stack([Box(0, style.pen.size * bool(number)), *rows])

    def truth(self) -> list[dict[str, str | None]]:
        return self.columns.truth()

    def carried(self, after: Row, next_page: bool) -> Box:
        return Box()
