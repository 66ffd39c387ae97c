"""The flow of an invoice's blocks over its pages."""

from __future__ import annotations

from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices import backdrop, foot, pairs
from tabjax.synth.invoices.boxes import Box, aligned, line, paragraph, stack
from tabjax.synth.invoices.head import Head
from tabjax.synth.invoices.item_list import ItemList
from tabjax.synth.invoices.item_prose import ItemProse
from tabjax.synth.invoices.items import ItemTable
from tabjax.synth.invoices.kinds import KINDS
from tabjax.synth.invoices.listings import Listing
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import plain, string, valued
from tabjax.synth.invoices.totals import Totals

_NUMBER_ROOM = 14  # For the page number, above the first block or below the footer.


class Pages:
    def __init__(self, style: Style) -> None:
        self.style, self.invoice = style, style.invoice
        rng = style.rng
        rng.layout("totals")
        totals = Totals(style)
        rng.layout("head")
        head = Head(style, totals)
        self._head = head.boxes()
        self.kinds = (self.invoice.kind,) if head.titled else ("invoice", "receipt")  # Other kinds say what they are.
        self.table = self._choose_table(totals)
        rng.layout("foot")
        unnamed = not set(head.plan) & set("SE")
        needs_slip = unnamed and self.invoice.payable and style.chance(0.12)
        self._footer = Box() if unnamed and (needs_slip or style.chance(0.15)) else foot.footer(style, unnamed)
        self._top = rng.uniform(28, 65)
        self._footer_top = style.page_height - rng.uniform(12, 35) - _NUMBER_ROOM - self._footer.height
        self._running_head = self._choose_running_head()
        self._pages = [Box()]
        for box in self._head + self._openings():
            self._place(box, style.space())
        if self.invoice.bill.previous_balance and totals.account_apart:
            self._place(totals.account(), style.space())
        if self.invoice.totalled and style.chance(
            0.15 if self.invoice.genre in ("utility", "cloud") else 0.02
        ):  # A summary page comes first and the items follow on the next.
            self._place(aligned(stack(totals.boxes(False)), style.width, "left"), style.space())
            self._turn()
        self._place_items()
        rng.layout("closing")
        totalled_above = "A" in head.plan and style.chance(0.85 if style.is_form else 0.35)
        sums = totals.boxes(self.table.totals_in_grid or totalled_above) if self.invoice.totalled else []
        for index, box in enumerate(sums):
            self._place(box, style.space() * (1 if index else rng.choice((0.2, 0.5, 1))), may_sink=not index)
        if self.invoice.kind != "invoice" and KINDS[self.invoice.kind].intro and style.chance(0.4):
            self._place(foot.sentences(style, KINDS[self.invoice.kind].intro, 1, style.width), style.space())
        for index, box in enumerate(foot.closing_boxes(style, 0.08 if "B" in head.plan else 0.3, needs_slip)):
            if self._fits(box, style.gap * 1.5) or needs_slip or style.chance(0.25):
                self._place(box, style.space(), may_sink=not index)
        if style.chance(0.03):
            self._turn()
            self._place(line(self.invoice.fill("{service} {period}"), style.bold), style.space())
            self._place(foot.usage_records(style, rng.randint(3, 12)), style.space())
        if style.chance(0.015):
            self._turn()
            self._place(line(self.invoice.label("notes_heading"), style.bold), style.space())
            for _ in range(rng.randint(2, 5)):
                self._place(foot.small_print(style, rng.randint(2, 6)), style.gap / 2)

    def _choose_table(self, totals: Totals) -> Listing | ItemList | ItemProse | ItemTable:
        style, way = self.style, self.style.rng.choices(("list", "prose", "table"), (5, 3, 92))[0]
        if not self.invoice.totalled:
            return Listing(style)
        if way == "table" or len(self.invoice.bill.items) > 3 or totals.brought_forward:
            return ItemTable(style, totals)
        return ItemList(style) if way == "list" else ItemProse(style)

    def _choose_running_head(self) -> Box:
        style = self.style
        kind = style.rng.choice(("none", "line", "pairs", "first row", "whole"))
        if kind == "line":
            return paragraph(self.invoice.sentence("heading_line"), style.bold, style.width).tagged(
                **style.region("invoice_info")
            )
        if kind == "pairs":
            info = list(map(self.invoice.pair, style.some(invoice_id=1, date_issue=0.7, customer_id=0.3)))
            return pairs.any_way(style, info, style.width, "left").tagged(**style.region("invoice_info"))
        repeated = stack({"none": [], "first row": self._head[:1], "whole": self._head}[kind], style.gap)
        return repeated if repeated.height < style.page_height * 0.35 else Box()

    def _openings(self) -> list[Box]:
        style, invoice, width = self.style, self.invoice, self.style.width
        boxes = []
        if invoice.payable and style.chance(0.3 if invoice.genre in ("utility", "cloud") else 0.08):
            banner = paragraph(invoice.sentence("banner"), style.bold.scaled(style.rng.uniform(1.1, 1.7)), width)
            boxes.append(banner.tagged(**style.region("total")))
        if invoice.market.language == "en" and invoice.payable and style.chance(0.12):
            boxes.append(foot.sentences(style, "about_parties", 1, width))
        intro = KINDS[invoice.kind].intro
        wordy = invoice.market.language in ("de", "cs") or invoice.typewritten or invoice.kind != "invoice"
        if invoice.kind == "invoice" and style.chance(0.1):
            boxes.append(foot.sentences(style, "refers_to", 1, width))
        if intro and style.chance(0.45 if wordy else 0.17):
            lines = [invoice.sentence(key) for key in (*style.some(greeting=0.4), intro)]
            boxes.append(
                stack([paragraph(text, style.pen, width) for text in lines], 5).tagged(**style.region("other"))
            )
        if invoice.genre == "utility" and style.chance(0.25):
            boxes.append(foot.usage_records(style, style.rng.randint(1, 3)))
        if style.chance(0.05):  # The body of a letter, which the items interrupt.
            text = plain(f"{invoice.prose(10, 25)}. {invoice.prose(3, 8)}:")
            boxes.append(paragraph(text, style.pen, width).tagged(**style.region("other")))
        if style.chance(0.12):
            heading = invoice.label("items_heading") if style.chance(0.6) else invoice.fill("{service} {month}")
            boxes.append(paragraph(heading, style.bold.scaled(1.1), width).tagged(**style.region("other")))
        return boxes

    def _room(self) -> float:
        return self._footer_top - 8 - self._top - self._pages[-1].height

    def _fits(self, box: Box, gap: float) -> bool:
        return box.height + gap <= self._room()

    def _turn(self) -> None:
        self._pages.append(Box().add(0, 0, self._running_head))

    def _place(self, box: Box, gap: float, may_sink: bool = False) -> None:
        """Puts `box` under the last one; if it `may_sink`, now and then far down the page, as forms do."""
        if not self._fits(box, gap):
            self._turn()
        elif may_sink and self.style.chance(0.12):
            gap = max(gap, (self._room() - box.height - 70) * self.style.rng.uniform(0.6, 1))
        page = self._pages[-1]
        page.add(0, page.height + (gap if page.height else 0), box)

    def _place_items(self) -> None:
        style, table = self.style, self.table
        carries, repeats_header = style.chance(0.45), style.chance(0.75)
        reserve = table.carried(table.rows[0], False).height * carries + 2

        def place(box: Box, gap: float = 0.0) -> None:
            self._place(Box().add(0, 0, box).tagged(**table.tags), gap)

        if not self._fits(table.rows[0].box, table.header.height + reserve + style.gap * 1.5):
            self._turn()
        place(table.header, style.space())
        for previous, row in zip([None, *table.rows], table.rows, strict=False):
            if previous and not self._fits(row.box, reserve):
                if carries:
                    place(table.carried(previous, False))
                self._turn()
                place(table.header if repeats_header else Box(), style.space())
                if carries:
                    place(table.carried(previous, True))
            place(row.box)

    def truth(self) -> list[dict[str, str | None]] | None:
        return self.table.truth()

    def draw(self, canvas: Canvas) -> None:
        style, count = self.style, len(self._pages)
        numbered, form = style.chance(0.85 if count > 1 else 0.35), self.invoice.words.usual("page")
        align = style.rng.choice(("right", "right", "centre", "left"))
        y = self._top - _NUMBER_ROOM if style.chance(0.25) else self._footer_top + self._footer.height + 3
        from_browser = not self.invoice.typewritten and style.chance(0.04 if self.invoice.genre == "general" else 0.12)
        printed, tab, address = (
            string(self.invoice.fill(text))
            for text in ("{date}, {time}", "{title} - {sender_name}", "{web}/{long_number}")
        )
        for number, page in enumerate(self._pages, 1):
            canvas.new_page(style.page_width, style.page_height)
            backdrop.draw_paper(style, canvas, self._top + self._head[0].height, self._footer_top)
            backdrop.draw_stamps(style, canvas)
            if from_browser:
                backdrop.draw_browser_lines(style, canvas, (printed, tab, address))
            page.draw(canvas, style.margin, self._top, {"region_kind": "other", "region": 999})
            self._footer.draw(canvas, style.margin, self._footer_top, {})
            if numbered:
                text = self.invoice.fill(
                    form, page=valued(str(number), "page_current"), pages=valued(str(count), "page_total")
                )
                aligned(line(text, style.small), style.width, align).draw(
                    canvas, style.margin, y, style.region("other")
                )
