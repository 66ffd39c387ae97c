"""Receipts from the till of a shop or a restaurant, on a roll as long as they need."""

from __future__ import annotations

from decimal import ROUND_CEILING, Decimal

from tabjax.page import UNKNOWN
from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.bill import ZERO, Item
from tabjax.synth.invoices.boxes import Box, Pen, aligned, line, paragraph, picture, rule, stack
from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.grid import AMBIGUOUS
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Pair, Span, Text, joined, only_if, plain, string, upper, valued
from tabjax.synth.invoices.totals import Totals


def _in_role(text: Text | str, role: str) -> Text:
    return [span._replace(role=role) for span in (plain(text) if isinstance(text, str) else text)]


class TillReceipt:
    """Stands in for Pages."""

    def __init__(self, style: Style) -> None:
        self.style, self.invoice, self.bill, rng = style, style.invoice, style.invoice.bill, style.rng
        self._pen = style.pen._replace(leading=rng.uniform(1.1, 1.5))
        self._capitals, self._signs, self._divider = style.chance(0.45), style.chance(0.2), rng.choice("---=*_  ")
        self._form = rng.choice(("leading", "leading", "below", "above", "columns", "two lines", "two lines"))
        self._times, self._always_counted = rng.choice((" x ", " x ", " X ", " @ ", " * ")), style.chance(0.5)
        self._letters = (
            rng.choice(("ABCD", "1234", "SZEN", "TFNX", ("SR", "ZR", "ES", "OS"))) if style.chance(0.4) else ""
        )
        self._codes, self._count_mark = style.chance(0.25), rng.choice(("", "", " x"))
        self._truth: list[dict[str, str | None]] = []
        self._totals = Totals(style)
        titles = rng.choices(((), ("title_receipt",), ("title",)), (50, 38, 12))[0]
        self.kinds = ("receipt", "invoice") if "title" in titles else ("receipt",)
        title = [self._centred(plain(self.invoice.words.usual(key)), style.bold) for key in titles]
        info, at_foot = self._info(), style.chance(0.35)
        parts = [self._shop(), stack(title), *only_if(not at_foot, info), self._items(), self._sums()]
        if self.bill.taxes and style.chance(0.55 if self.bill.gross_prices else 0.2):
            parts.append(self._totals.summary(style.width))
        parts += [*only_if(at_foot, info), self._closing()]
        self._roll = stack([stack([part, self._divide()]) for part in parts if part.height], rng.uniform(0, 6))

    def _cased(self, text: Text) -> Text:
        return upper(text) if self._capitals else text

    def _centred(self, text: Text, pen: Pen) -> Box:
        return aligned(paragraph(self._cased(text), pen, self.style.width, "centre"), self.style.width, "centre")

    def _divide(self) -> Box:
        style, mark = self.style, plain(self._divider)
        if self._divider == " " or style.chance(0.4):
            return Box(0, self._pen.size * style.rng.random())
        if self._divider == "_":
            return Box(0, 6).add(0, 3, rule(style.width))
        return line(plain(self._divider * int(style.width / self._pen.width(mark))), self._pen)

    def _spread(self, left: Text, right: Text, pen: Pen | None = None, indent: float = 0.0) -> Box:
        pen, width = pen or self._pen, self.style.width
        end = paragraph(right, pen, width * 0.7, "right")
        start = paragraph(left, pen, width - indent - end.width - pen.size)
        return Box(width).add(indent, 0, start).add(width - end.width, 0, end)

    def _money(self, value: Decimal, *fields: str) -> Text:
        return self.invoice.formats.money(value, *fields, sign=self._signs)

    def _shop(self) -> Box:
        style, invoice = self.style, self.invoice
        boxes = only_if(style.chance(0.2), aligned(picture(50, 30), style.width, "centre"))
        if style.chance(0.15):  # The shop's sign, above the company that runs it.
            boxes.append(self._centred([Span(string(invoice.value("word")), (), ("sender_name",))], style.bold))
        boxes.append(self._centred(invoice.value("sender_name"), style.bold.scaled(style.rng.choice((1, 1, 1.3, 1.6)))))
        texts = only_if(style.chance(0.25), invoice.fill("({sender_company_id})"))
        texts += [valued(part, "sender_address") for part in invoice.sender.address] if style.chance(0.9) else []
        texts += [pairs.run_in(style, invoice.pair(key)) for key in style.some(phone_number=0.6, sender_tax_id=0.5)]
        return stack(boxes + [self._centred(text, self._pen) for text in texts]).tagged(**style.region("supplier"))

    def _info(self) -> Box:
        style, invoice, rng = self.style, self.invoice, self.style.rng
        time = f" {rng.randrange(24):02}:{rng.randrange(60):02}" + rng.choice(("", f":{rng.randrange(60):02}"))
        date = invoice.value("date_issue")[:1] + plain(time if style.chance(0.85) else "")
        texts = [pairs.run_in(style, (plain(invoice.date_word), date)) if style.chance(0.45) else date]
        keys = style.some(invoice_id=0.8, other_id=0.25, recipient_name=0.06)
        texts += [pairs.run_in(style, invoice.pair(key)) for key in keys]
        for _ in range(rng.randrange(3)):
            value = invoice.value("person") if style.chance(0.5) else plain(str(rng.randint(1, 40)))
            texts.append(pairs.run_in(style, (plain(invoice.words.pick("cashier")), value)))
        rng.shuffle(texts)
        texts, rows = list(map(self._cased, texts)), []
        while texts:
            if len(texts) > 1 and self._pen.width(texts[0] + texts[1]) < style.width - 15 and style.chance(0.7):
                rows.append(self._spread(texts.pop(0), texts.pop(0)))
            else:
                rows.append(paragraph(texts.pop(0), self._pen, style.width))
        return stack(rows).tagged(**style.region("invoice_info"))

    def _in_columns(self, texts: list[Text]) -> Box:
        """Text at the left, then quantity, price and amount."""
        width, row = self.style.width, Box()
        row.add(0, 0, paragraph(texts[0], self._pen, width * 0.38))
        for text, edge, room in zip(texts[1:], (0.5, 0.73, 1), (0.1, 0.2, 0.24), strict=True):
            box = line(text, self._pen.scaled(min(1, room * width / self._pen.width(text))))
            row.add(edge * width - box.width, 0, box)
        return row

    def _item(self, item: Item) -> Box:
        style, invoice, form = self.style, self.invoice, self._form
        name = invoice.words.usual("discount") if item.net < 0 else invoice.description(0)
        name = string(self._cased(plain(name[: style.rng.choice((18, 24, 40))].strip())))
        description, code = _in_role(name, "description"), _in_role(filled(style.rng, "#" * 8), "code")
        count = _in_role(invoice.formats.number(item.quantity), "quantity")
        price = _in_role(invoice.formats.money(item.unit_price, sign=False), "unit_price")
        amount = _in_role(self._money(self.bill.amount(item)), "amount")
        if not self._letters:
            amount = _in_role(
                invoice.formats.money(self.bill.amount(item), sign=self._signs, tax_rate=item.rate), "amount"
            )
        elif self.bill.taxes:
            amount += plain(" " + self._letters[list(self.bill.taxes).index(item.rate)])
        counted = form in ("columns", "two lines") or item.quantity != 1 or self._always_counted
        product = [*count, Span(self._times), *price]
        if form == "columns":
            rows = [self._in_columns([description, count, price, amount])]
        elif form == "two lines":
            figures = self._in_columns([code if self._codes else [], count, price, amount])
            rows = [paragraph(description, self._pen, style.width), figures]
            rows[1] = figures if self._codes or self._always_counted else self._spread(product, amount, indent=12)
            rows = rows[::-1] if self._codes and self._count_mark else rows
        elif form == "leading":
            rows = [self._spread(joined([*only_if(counted, count + plain(self._count_mark)), description]), amount)]
        else:
            rows = [self._spread(joined([*only_if(self._codes, code), description]), amount)]
            rows += only_if(counted, Box().add(14, 0, line(product, self._pen)))
            rows = rows[::-1] if form == "above" else rows
        self._truth.append({
            "description": name,
            "quantity": f"{item.quantity:f}" if counted else None,
            "unit_price": f"{item.unit_price:f}" if counted and form != "leading" else None,
            "amount": f"{self.bill.amount(item):f}",
        })  # fmt: skip
        return stack(rows).tagged(item=len(self._truth) - 1, item_role="other")

    def _items(self) -> Box:
        rows = list(map(self._item, self.bill.items))
        if self._form in ("columns", "two lines") and self.style.chance(0.6):
            keys = ("col_description", "col_quantity", "col_unit_price", "col_amount")
            rows.insert(0, self._in_columns([self._cased(self.invoice.label(key)) for key in keys]))
        return stack(rows).tagged(**AMBIGUOUS, **self.style.region("table"), line_items=1)

    def _tendered(self) -> list[Pair]:
        style, invoice, total = self.style, self.invoice, self.bill.total

        def row(key: str, value: Decimal, *unknown: str) -> Pair:
            return invoice.label(key), [span._replace(unknown_fields=unknown) for span in self._money(value)]

        if style.chance(0.55):
            note = Decimal(style.rng.choice((1, 5, 10, 10, 50, 100))) * 10 ** (len(str(int(total))[2:]))
            cash = total if style.chance(0.2) else (total / note).to_integral(ROUND_CEILING) * note
            return [
                row("cash", cash, "amount_paid"),
                *only_if(cash > total or style.chance(0.6), row("change", cash - total)),
            ]
        tip = invoice.rounded(total * style.rng.choice((10, 15, 18)) / 100) if style.chance(0.12) else ZERO
        return [*only_if(bool(tip), row("tip", tip)), row("card", total + tip, "amount_paid")]

    def _sums(self) -> Box:
        style, invoice, rows = self.style, self.invoice, list(self._totals.rows)
        grand = next(i for i, (_, value) in enumerate(rows) if any("amount_total" in span.fields for span in value))
        place = style.rng.choice((grand + 1, len(rows)))
        rows[place:place] = self._tendered() if style.chance(0.93) else []
        strong, indent = style.bold.scaled(style.rng.choice((1, 1, 1.3))), style.width * style.rng.choice((0, 0, 0.2))
        boxes = [
            self._spread(self._cased(pairs.with_colon(style, label)), value, strong if i == grand else None, indent)
            for i, (label, value) in enumerate(rows)
        ]
        if style.chance(0.3):
            count = pairs.run_in(style, (invoice.label("item_count"), plain(str(len(self.bill.items)))))
            boxes.insert(style.rng.choice((0, len(boxes))), paragraph(self._cased(count), self._pen, style.width))
        return stack(boxes).tagged(**style.region("total"))

    def _closing(self) -> Box:
        style, invoice = self.style, self.invoice
        texts = only_if(style.chance(0.25), invoice.label("card") + invoice.fill(" ************{digits}"))
        texts += only_if(style.chance(0.2), plain(filled(style.rng, "#### ### ## #### ######")))
        texts += [invoice.sentence(key) for key in style.some(thanks=0.85, notes=0.2)]
        texts += [invoice.value(key) for key in style.some(web=0.2, sender_name=0.08)]
        return stack([self._centred(text, self._pen) for text in texts]).tagged(**style.region("other"))

    def truth(self) -> list[dict[str, str | None]]:
        return self._truth

    def draw(self, canvas: Canvas) -> None:
        style, top = self.style, self.style.rng.uniform(10, 50)
        canvas.new_page(style.page_width, self._roll.height + top + style.rng.uniform(15, 90))
        self._roll.draw(canvas, style.margin, top, {"region_kind": UNKNOWN})
