"""The sums under the items, and the tax summary."""

from __future__ import annotations

from decimal import Decimal

from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, Pen, aligned, line, paragraph, stack
from tabjax.synth.invoices.foot import bank_block, sentences
from tabjax.synth.invoices.forms import boxed
from tabjax.synth.invoices.grid import small_grid
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import NO_BREAK, Pair, Text, doubted, only_if, plain, valued


class Totals:
    def __init__(self, style: Style) -> None:
        self.style, self.invoice, self.bill = style, style.invoice, style.invoice.bill
        self._signs = style.rng.choices(("all", "last", "label", "none"), (60, 22, 8, 10))[0]
        share = 0.65 if self.invoice.market.language in ("cs", "sk", "pl") else 0.4 if len(self.bill.taxes) > 1 else 0.1
        self._summarised = bool(self.bill.taxes) and style.chance(share)
        self._base_column = style.chance(0.08)
        self.account_apart = bool(self.bill.previous_balance) and style.chance(0.55)
        self.brought_forward = bool(self.bill.previous_balance) and not self.account_apart and style.chance(0.4)
        self.rows = self._rows()
        self.pens = self._pens()

    def _row(self, key: str, value: Decimal, *fields: str) -> Pair:
        grand, formats = key in ("total", "due"), self.invoice.formats
        label, sign = self.invoice.label(key), self._signs == "all" or (grand and self._signs == "last")
        if grand and self._signs == "label":
            label = label + self.invoice.fill(self.style.rng.choice((" {currency}", " ({currency})", " in {currency}")))
        return label, formats.money(value, *fields, sign=sign, code=grand and sign, tabular=True)

    def _tax_rows(self, key: str) -> list[Pair]:
        style, invoice, bill, formats = self.style, self.invoice, self.bill, self.invoice.formats
        template, single, sign = invoice.words.usual(key), len(bill.taxes) == 1, self._signs == "all"
        if not bill.taxes:
            return []
        if invoice.tax_parts:
            return self._split_tax_rows()
        if (self._summarised or not single) and style.chance(0.4):
            return [self._row("tax_total", bill.tax, "amount_total_tax")]
        rows: list[Pair] = []
        for rate, (base, tax) in bill.taxes.items():
            percent = valued(formats.percent(rate), "tax_detail_rate")
            if single and style.chance(0.06):
                rows.append((invoice.label("col_tax_rate"), percent))
                return [*rows, self._row("tax_total", tax, "amount_total_tax", "tax_detail_tax")]
            form = template if single or "{rate}" in template else template + " {rate}"
            if self._base_column and "{base}" not in form:
                form += NO_BREAK * 9 + "{base}"
            label = invoice.fill(form, rate=percent, base=formats.money(base, "tax_detail_base", sign=sign))
            rows.append((label, formats.money(tax, "tax_detail_tax", *only_if(single, "amount_total_tax"), sign=sign)))
        if len(rows) > 1 and style.chance(0.4):
            rows.append(self._row("tax_total", bill.tax, "amount_total_tax"))
        return rows

    def _split_tax_rows(self) -> list[Pair]:
        formats, link, rows = self.invoice.formats, self.style.rng.choice((" ", " @ ", " - ")), []
        for name, rate, _, tax in self.invoice.tax_parts:
            label = plain(name + link) + valued(formats.percent(rate), "tax_detail_rate")
            rows.append((label, formats.money(tax, "tax_detail_tax", sign=self._signs == "all")))
        return rows + only_if(self.style.chance(0.3), self._row("tax_total", self.bill.tax, "amount_total_tax"))

    def earlier_rows(self) -> list[Pair]:
        """The previous balance, and what has been paid of it."""
        style, bill = self.style, self.bill
        rows = [self._row("previous_balance", bill.previous_balance)]
        if bill.settled or style.chance(0.4):
            label, value = self._row("payment_received", bill.settled * style.rng.choice((1, -1, -1)))
            rows.append((label + self.invoice.fill(style.rng.choice(("", "", " {date}"))), value))
            rows += only_if(style.chance(0.4), self._row("carried", bill.previous_balance - bill.settled))
        return rows

    def account(self) -> Box:
        """How the amount due comes about, as the first page of a utility bill shows it."""
        style, bill = self.style, self.bill
        rows = [*self.earlier_rows(), self._row("new_charges", bill.total, "amount_total")]
        rows.append(self._row("due", bill.due, *self.invoice.due_fields))
        width = style.width * style.rng.choice((0.55, 0.7, 1))
        if style.chance(0.25):
            box = pairs.strip(style, rows, style.width, True)
        else:
            box = pairs.tabbed(style, rows, width, ("left", "right"))
        return aligned(box, style.width, style.rng.choice(("left", "right"))).tagged(**style.region("total"))

    def _rows(self) -> list[Pair]:
        style, bill = self.style, self.bill
        base = self._row("base", bill.base, "amount_total_base")
        before: list[Pair] = []
        after: list[Pair] = []
        if bill.gross_prices and style.chance(0.7):
            before += only_if(style.chance(0.4), self._row("subtotal", bill.subtotal))
            after += only_if(style.chance(0.5), base) + self._tax_rows("tax_included")
        elif bill.adjustments:
            label, subtotal = self._row("subtotal", bill.subtotal)
            shows_base = style.chance(0.6 if bill.taxes else 0.1)
            before.append((label, subtotal if shows_base else [
                span._replace(unknown_fields=("amount_total_base",)) for span in subtotal
            ]))  # fmt: skip
            before += [self._row(key, value) for key, value in bill.adjustments.items()]
            before += only_if(shows_base, base) + self._tax_rows("tax_line")
        elif bill.taxes and not (self._summarised and style.chance(0.4)):
            if style.chance(0.18):
                before += only_if(not bill.gross_prices, self._row("subtotal", bill.base, "amount_total_base"))
                before += [self._row(key, ZERO) for key in style.some(discount=0.35, shipping=0.35)]
            before += only_if(style.chance(0.95), base) + self._tax_rows("tax_line")
        elif not bill.taxes and (bill.untaxed_shipping or style.chance(0.35)):
            before.append(self._row("base", bill.base, "amount_total_base"))
        if bill.untaxed_shipping:
            before.insert(
                style.rng.randint(min(1, len(before)), len(before)), self._row("shipping", bill.untaxed_shipping)
            )
        if style.chance(0.04):
            count = plain(self.invoice.formats.number(sum((item.quantity for item in bill.items), ZERO)))
            before.insert(0, (plain(" ".join(map(self.invoice.words.usual, ("total", "col_quantity")))), count))
        if bill.rounding:
            before.append(self._row("rounding", bill.rounding, "amount_rounding"))
        total, due = (
            self._row("total", bill.total, "amount_total"),
            self._row("due", bill.due, *self.invoice.due_fields),
        )
        if not self.invoice.payable and not bill.paid:
            return [*before, total, *after]
        if bill.previous_balance:
            total = self._row("new_charges", bill.total, "amount_total") if style.chance(0.65) else total
            if self.account_apart:
                return [*before, total, *after, *only_if(style.chance(0.25), due)]
            if self.brought_forward:  # The items' table begins with it.
                return [*before, *only_if(style.chance(0.65), total), *after, due]
            if style.chance(0.4):
                return [*self.earlier_rows(), *before, total, *after, due]
            return [*before, total, *after, *self.earlier_rows(), due]
        if bill.deduction:
            label, value = self._row("deduction", bill.deduction * style.rng.choice((1, -1)))
            deduction = label, [span._replace(unknown_fields=("amount_paid",)) for span in value]
            return (
                [total, deduction, *before, *after, due]
                if style.chance(0.15)
                else [*before, total, *after, deduction, due]
            )
        if bill.due == bill.total and style.chance(0.82):
            if style.chance(0.25 if self.invoice.typewritten else 0.015):
                total = [], total[1]  # The place under the column says what it is.
            return [*before, total if style.chance(0.73) else due, *after]
        if bill.paid == bill.total and style.chance(0.3 if self.invoice.payable else 0.7):
            paid = self._row("paid", bill.paid, "amount_paid", "amount_total")
            return [*before, *only_if(style.chance(0.6), total), *after, paid]
        if bill.paid or style.chance(0.4):
            after.append(self._row("paid", bill.paid * style.rng.choice((1, 1, -1)), "amount_paid"))
        return [*before, total, *after, due]

    def _pens(self) -> list[tuple[Pen, Pen]]:
        style = self.style
        strong = style.bold.scaled(style.rng.choice((1, 1, 1, 1.15, 1.4)))
        usual = (style.label, style.bold if style.chance(0.1) else style.pen)
        grand = [any({"amount_total", "amount_due"} & set(span.fields) for span in value) for _, value in self.rows]
        return [(strong, strong) if is_grand else usual for is_grand in grand]

    def summary(self, width: float) -> Box:
        style, invoice, bill, formats = self.style, self.invoice, self.bill, self.invoice.formats
        sign, single = style.chance(0.3), len(bill.taxes) == 1
        columns = ["col_tax_rate", "col_net", "col_tax", "col_gross"][: 4 if style.chance(0.6) else 3]
        summed = style.chance(0.3 if single else 0.65)

        def amounts(values: tuple[Decimal, Decimal], detail: bool, whole: bool) -> list[Text]:
            names = zip(
                ("base", "tax", "total"), ("amount_total_base", "amount_total_tax", "amount_total"), strict=True
            )
            texts = []
            for value, (part, field) in zip((*values, values[0] + values[1]), names, strict=True):
                is_whole = whole and (part != "total" or value == bill.total)
                texts.append(
                    formats.money(value, *only_if(detail, f"tax_detail_{part}"), *only_if(is_whole, field), sign=sign)
                )
            return texts

        rows = [
            [valued(formats.percent(rate), "tax_detail_rate"), *amounts(values, True, single)]
            for rate, values in bill.taxes.items()
        ]
        if invoice.tax_parts:
            columns, summed = columns[:3], False
            rows = [
                [
                    plain(f"{name} ") + valued(formats.percent(rate), "tax_detail_rate"),
                    *amounts((base, tax), True, False),
                ]
                for name, rate, base, tax in invoice.tax_parts
            ]
        elif style.chance(0.15):
            unused = [rate for rate in map(Decimal, invoice.market.rates) if rate not in bill.taxes][:2]
            zeros = [
                [valued(formats.percent(rate), "tax_detail_rate"), *amounts((ZERO, ZERO), True, False)]
                for rate in unused
            ]
            rows = [list(map(doubted, row)) for row in zeros] + rows
        if summed:
            rows.append([plain(invoice.words.usual("total")), *amounts((bill.base, bill.tax), False, True)])
        order = [1, 0, 2, 3][: len(columns)] if style.chance(0.3) else list(range(len(columns)))
        labels = [invoice.label(columns[i]) for i in order]
        grid = small_grid(style, labels, [[row[i] for i in order] for row in rows], width, style.chance(0.2), "right")
        grid.tagged(**style.table("total"))
        if style.chance(0.6):
            return grid
        return stack(
            [paragraph(invoice.label("tax_summary"), style.heading, width).tagged(**style.region("other")), grid], 3
        )

    def block(self, width: float) -> Box:
        style, rng = self.style, self.style.rng
        way = rng.choices(("tabbed", "inline", "strip", "stacked"), (80, 10, 8, 2))[0]
        if style.is_form and self.rows[-1][0] and style.chance(0.7):
            nil = style.some(discount=0.5, shipping=0.5, paid=0.2) if len(self.rows) < 5 else []
            box = boxed(style, [*self.rows[:-1], *(self._row(key, ZERO) for key in nil), self.rows[-1]], width, "right")
        elif way == "strip" and self.rows[-1][0] and 1 < len(self.rows) < 7:
            box = pairs.strip(style, self.rows, width, style.chance(0.4))
        elif way == "inline":
            box = pairs.inline(style, self.rows, width, rng.choice(("right", "right", "left")))
        elif way == "stacked" and len(self.rows) < 4:
            box = pairs.stacked(style, self.rows, width, "right")
        else:
            aligns = (rng.choice(("left", "right")), "right" if style.chance(0.92) else "left")
            box = pairs.tabbed(style, self.rows, width if style.chance(0.3) else min(width, 270), aligns, self.pens)
        return box.tagged(**style.region("total"))

    def boxes(self, in_grid: bool) -> list[Box]:
        """The totals, unless the items' grid holds them, and what usually comes with them."""
        style, invoice, width = self.style, self.invoice, self.style.width
        boxes, summary_due = [], self._summarised
        if not in_grid:
            neighbour = Box()
            if summary_due and not style.till_roll and style.chance(0.45):
                neighbour, summary_due = self.summary(width * 0.52), False
            elif not style.till_roll and style.chance(0.2):
                key = style.rng.choice(("notes", "payment", "bank"))
                neighbour = bank_block(style, width * 0.48) if key == "bank" else sentences(style, key, 2, width * 0.48)
            room = width * 0.45 if neighbour.height else width - 4
            place = "right" if neighbour.height or style.chance(0.92) else "left"
            boxes.append(aligned(self.block(room), width - 3, place).add(0, 0, neighbour))
        if summary_due:
            room = width if style.till_roll else width * style.rng.choice((0.6, 1))
            summary = aligned(self.summary(room), width, style.rng.choice(("left", "right")))
            boxes.insert(style.rng.randint(0, len(boxes)), summary)
        if style.chance(0.5 if invoice.market.country in ("PL", "IN", "MX") else 0.03):
            words = " ".join(invoice.words.pick("numerals") for _ in range(style.rng.randint(3, 8)))
            boxes.append(pairs.inline(style, [(invoice.label("in_words"), plain(words))], width, "left"))
        if style.chance(0.04):
            boxes.append(aligned(self._converted(), width, style.rng.choice(("left", "right"))))
        return boxes

    def _converted(self) -> Box:
        """The total in a second currency, which is not the invoice's total."""
        style, formats = self.style, self.invoice.formats
        rate = Decimal(style.rng.randrange(6000, 16000)) / 10000
        other = style.rng.choice([code for code in ("EUR", "USD", "GBP") if code != formats.currency])
        amount = formats.number(self.invoice.rounded(self.bill.total * rate), self.invoice.market.decimals)
        exchange = f"1 {formats.currency} = {formats.number(rate)} {other}"
        text = f"{self.invoice.words.usual('total')} {other}: {amount} ({exchange})"
        return line(plain(text), style.small).tagged(**style.region("other"))
