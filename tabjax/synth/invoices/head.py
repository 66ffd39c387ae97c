"""What stands above the items: letterhead, parties, title, numbers and dates."""

from __future__ import annotations

from collections.abc import Callable

from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.addresses import Addresses
from tabjax.synth.invoices.boxes import Box, aligned, beside, paragraph, picture, rectangle, rule, stack
from tabjax.synth.invoices.foot import bank_block, sender_line
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import NO_BREAK, Pair, Text, doubted, plain, upper, valued
from tabjax.synth.invoices.totals import Totals

# Rows are divided by slashes and columns by bars. Logo, Sender, sender on onE line, Recipient, sHip-to, Title,
# Info, Joined further info, place and Date, Bank, Amounts; a dot is an empty column.
_LETTERS = """
.|L/R|I/T  L|S/R|I/T  .|LS/R|./.|D/T/I  .|L/R|S/T|I  LE/R|I/T  L/R|./T/I  .|S/R|./T|D  S|L/.|R/T/I  LS/R|I/T
S|./R|./.|D/T  L|./.|R/TI|.  L|S/R|./T|I  LE/T/R|I  LS/D/R/T  LS/T/R|I/J  L|./R|TI  .|LS/R|TI  S|./R|I/T/J
LS|D/R|H/T  .|L/R|SI/T  .|L/R|I/T/J  LE/R|./T/I  L|./R|I/T|A  R|S/T/I  R|LS/T|I
""".split()  # noqa: SIM905
_FORMS = """
LS|TI/R|H  S|T/R|I  T|L/I|./S|R|H  T|L/I|./S|R  L|T/S|I/R|H/J  L|TI/S|R  T/S|R/I  L|T/S|R/B|I  T|LS/R|I
L|S/T/R|H|I  TI|LS/R|.  T/I/S|R  LS|T/R|H/I  L|S|TI/R|H  T|I/S|R/J  T/S/R/I  L|T/R|I|S  T|L/R|I/S|J  .|T/S|I/B|R
S|TI/.|R  L|T/R|S/I  T/I/R  L|TI/R|J  TI|L/R|S  LS|TI/R|.  T|S/I|R  L|T/I|R  S|R/T/I  T|./R|S/I|J  LT|S/RI|A
L|T/I|A/R|.  L|T/S|I/R|H  LS|T/R|IH  L|S/R|I/T/A  T|L/I|./S|R  LS|T/R|I  L|T/S|I/R|.  L/T/I/R  T|I/S|./R|.
L|I/T/S|R  LS/T/I/R  L|TI/S|R/B|J  T|L/I/S|R|H
""".split()  # noqa: SIM905
_BOXED = "LS|T/I/R/A/J  S|TI/R/J/A  LS|T|I/R/J  L|S/T/I/R/H  S|R/T/I/J  T/S/R/I/A  LS|R/TI/J  LS|TI/R/A".split()  # noqa: SIM905
_TILL = ("L/S/T/I", "LS/I", "S/T/I/R", "L/E/T/I")


class Head:
    def __init__(self, style: Style, totals: Totals) -> None:
        self.style, self.invoice, self._totals = style, style.invoice, totals
        rng, market = style.rng, style.invoice.market
        letter_share = 0.7 if market.language == "de" or self.invoice.typewritten else 0.25
        self._letter = style.chance(0.1 if market.language in ("cs", "pl") else letter_share)
        self.plan = rng.choice(_LETTERS if self._letter else _FORMS)
        if not self._letter and style.chance(0.2):
            self.plan = self._random_plan()
        elif not self._letter and style.chance(0.12):
            self.plan = "/".join("|".join(row.split("|")[::-1]) for row in self.plan.split("/"))
        if style.is_form or style.till_roll:
            self._letter, self.plan = False, rng.choice(_BOXED if style.is_form else _TILL)
        if style.chance(0.03):
            self.plan = self.plan.replace("R", ".").replace("H", ".")
        if "T" not in self.plan and style.invoice.kind != "invoice":
            self.plan += "/T"
        if not style.invoice.totalled:
            self.plan = self.plan.replace("A", ".")
        if style.chance(0.3 if style.invoice.genre in ("utility", "cloud", "hotel") else 0.07):
            self.plan = self.plan.replace("S", "." if "L" in self.plan else "L")  # No block names the sender.
        if style.invoice.genre == "marketplace" and "S" not in self.plan:
            self.plan += "/S|H"
        side_by_side = any("S" in row and "R" in row for row in self.plan.split("/"))
        self._addresses = Addresses(
            style, self._letter, side_by_side, under_logo="LS" in self.plan and style.invoice.genre != "marketplace"
        )
        self._title = self._title_text()
        self.titled = bool(self._title) and "T" in self.plan
        self._info = self._info_pairs()

    def _random_plan(self) -> str:
        rng = self.style.rng
        blocks = ["S", "R", "I", *self.style.some(H=0.3, J=0.4, B=0.2)]
        rng.shuffle(blocks)
        rows = [rng.choice(("L|T", "T|L", "T", "L/T"))]
        while blocks:
            count = rng.choice((1, 2, 2, 2, 3))
            rows.append("|".join(blocks[:count]))
            del blocks[:count]
        return "/".join(rows)

    def _title_text(self) -> Text:
        style, invoice = self.style, self.invoice
        title = upper(plain(invoice.title)) if style.chance(0.4) else plain(invoice.title)
        if style.chance(0.45 if self._letter else 0.65) and "I" in self.plan:
            return title if invoice.kind != "invoice" or style.chance(0.75 if invoice.typewritten else 0.93) else []
        if style.chance(0.18):
            return invoice.sentence("heading_line")
        forms = (
            "{title} {number} {invoice_id}",
            "{title} {invoice_id}",
            "{title} #{invoice_id}",
            "{title}: {invoice_id}",
            "{title}" + NO_BREAK * style.rng.randint(4, 24) + style.rng.choice(("{number} ", "")) + "{invoice_id}",
        )
        return invoice.fill(style.rng.choices(forms, (48, 30, 12, 6, 9))[0], title=title)

    def _info_pairs(self) -> dict[str, list[Pair]]:
        style, invoice = self.style, self.invoice
        told = {field for span in self._title for field in span.fields} | (
            {"date_issue"} if "D" in self.plan else set()
        )
        czech, rich = invoice.market.country in ("CZ", "SK"), style.rng.choice((0.2, 0.6, 1, 1, 1.8, 2.6))
        keys = style.some(
            invoice_id=0.2 if "invoice_id" in told else 0.7 if invoice.typewritten else 0.95,
            date_issue=0.15 if "date_issue" in told else 0.93,
            date_supply=0.8 if czech or invoice.market.country == "PL" else 0.17 * rich,
            date_due=0.9 if czech else 0.15 if invoice.typewritten else 0.52,
            payment_reference=0.6 if czech else 0.04, constant_symbol=0.5 * czech, specific_symbol=0.25 * czech,
        )  # fmt: skip
        shares = {
            "customer_id": 0.35, "order_id": 0.3, "other_id": 0.4, "other_date": 0.27, "period": 0.15, "terms": 0.18,
            "other_person": 0.17, "other_pair": 0.3, "currency": 0.06, "recipient_tax_id": 0.03, "sender_tax_id": 0.05,
            "amount_due": 0.07, "amount_total": 0.04, "phone_number": 0.04, "email": 0.04, "recipient_name": 0.05,
        }  # fmt: skip
        extras = style.some(**{key: share * rich for key, share in shares.items()})
        extras += style.some(other_id=0.15 * rich, other_date=0.12 * (rich - 0.6), other_pair=0.15 * (rich - 1))
        if style.chance(0.2):
            style.rng.shuffle(keys)
        further = [key for key in extras if "J" in self.plan and style.chance(0.8)]
        for key in extras:
            if key not in further:
                keys.insert(style.rng.randint(0, len(keys)) if style.chance(0.45) else len(keys), key)
        info = {"I": list(map(invoice.pair, keys)), "J": list(map(invoice.pair, further))}
        if invoice.market.language == "en" and invoice.genre in ("utility", "hotel", "cloud", "marketplace"):
            for entry in dict.fromkeys(
                invoice.words.pick(f"{invoice.genre}_pair") for _ in range(style.rng.randint(0, 4))
            ):
                label, value = entry.split("=")
                info["J" if "J" in self.plan else "I"].append((plain(invoice.words.cased(label)), invoice.fill(value)))
        if "date_issue" in keys and style.chance(0.05):
            info["I"][keys.index("date_issue")] = plain(invoice.date_word), invoice.value("date_issue")
        if "date_issue" in keys and self._letter and style.chance(0.1):  # The place stands for the date's label.
            info["I"][keys.index("date_issue")] = invoice.value("sender_city"), invoice.value("date_issue")
        if "date_issue" in keys and style.chance(0.04):  # The date has no label.
            info["I"][keys.index("date_issue")] = [], invoice.value("date_issue")
        if invoice.settles_invoice and "invoice_id" in keys and "invoice_id" not in told:
            info["I"].insert(style.rng.randint(0, 1), (invoice.label("id_receipt"), invoice.value("code")))
        if invoice.kind == "credit_note" and style.chance(0.45):  # The invoice that it corrects.
            info["I"].append((plain(invoice.words.label("invoice_id")), invoice.value("code")))
            if style.chance(0.5):
                info["I"].append((plain(f"{invoice.date_word} ({invoice.invoice_word})"), invoice.value("date")))
        elif invoice.kind == "invoice" and style.chance(0.1):
            earlier = invoice.label(style.rng.choice(("id_quote", "id_delivery_note")))
            info["I"].insert(style.rng.choice((0, len(info["I"]), len(info["I"]))), (earlier, invoice.value("code")))
        if style.chance(0.12):  # A form has labels that were left blank.
            block = info["J" if "J" in self.plan else "I"]
            for key in style.some(order_id=0.4, other_id=0.7, other_person=0.5, date_supply=0.3, date_due=0.2):
                if key not in keys + further:
                    block.insert(style.rng.randint(0, len(block)), (invoice.pair(key)[0], []))
        return info

    def _logo(self, width: float, align: str) -> Box:
        style, name = self.style, self.invoice.sender.name
        mark = rectangle(style.rng.uniform(20, 45), style.rng.uniform(20, 45), fill=style.accent, radius=8)
        if style.chance(0.7):
            mark = picture(min(mark.width * style.rng.uniform(1, 3), width / 2), mark.height, style.accent)
        pen = style.bold.scaled(style.rng.uniform(1.3, 2.6))._replace(colour=style.accent, leading=1.15)
        if style.chance(0.3):
            return mark if style.chance(0.7) else Box(0, mark.height)
        text = valued(name, "sender_name")
        if self.invoice.genre == "marketplace":  # The market's own brand; the seller is named below.
            text = self.invoice.value("word")
        elif style.chance(0.3) and " " in name:  # A brand is only part of the name.
            text = doubted(valued(name.split()[0].strip(","), "sender_name"))
        text = upper(text) if style.chance(0.25) else text
        pen = pen.scaled(max(0.55, min(1, (width - 55) / pen.width(text))))
        box = paragraph(text, pen, width, align)
        if style.chance(0.2):
            box = stack([box, paragraph(plain(self.invoice.prose(2, 5)), style.small, width, align)], 1, align)
        box.tagged(**style.region("supplier"))
        return beside([mark, box], 8) if box.width + mark.width + 8 < width and style.chance(0.3) else box

    def _title_block(self, width: float, align: str) -> Box:
        style, text = self.style, self._title
        if not text:
            return Box()
        long = len(text) > 1
        pen = style.bold if style.chance(0.8) else style.pen
        pen = pen.scaled(style.rng.uniform(1, 1.3 if self.invoice.typewritten else 1.9 if long else 3))
        pen = pen._replace(colour=style.accent, leading=1.2).scaled(max(0.6, min(1, width / pen.width(text))))
        if not long and style.chance(0.25 if self.invoice.typewritten else 0.03):
            text = plain(" ".join(text[0].text.upper()))
        lines = [paragraph(text, pen, width, align)]
        info = self._info["I"]
        while info and info[0][1] and info[0][1][0].fields in (("invoice_id",), ("date_issue",)) and style.chance(0.2):
            value = info.pop(0)[1]  # Under the title a number or date needs no label.
            prefix = style.rng.choice(("#", "# ", "", "{number} ")) if value[0].fields == ("invoice_id",) else ""
            lines.append(paragraph(self.invoice.fill(prefix) + value, style.pen.scaled(1.1), width, align))
        if style.chance(0.3 if self.invoice.bill.credit else 0.04):  # The document that this one refers to.
            words = self.invoice.words
            earlier = {"invoice_id": self.invoice.value("code"), "date_issue": self.invoice.value("date")}
            others = ("title",) if self.invoice.bill.credit else ("title_quote", "title_order", "title_delivery_note")
            kind = plain(words.usual(style.rng.choice(others)))
            lines.append(
                paragraph(self.invoice.fill(words.pick("heading_line"), title=kind, **earlier), style.pen, width)
            )
        return stack(lines, 2, align).tagged(**style.region("invoice_info"))

    def _info_block(self, key: str, width: float, align: str) -> Box:
        style = self.style
        info, self._info[key] = self._info[key], []
        box = pairs.any_way(style, info, width, align)
        if box.height and style.chance(0.07):
            box = stack([paragraph(self.invoice.label("info_heading"), style.heading, width), box], 3)
        return box.tagged(**style.region("invoice_info"))

    def boxes(self) -> list[Box]:
        style, invoice = self.style, self.invoice
        blocks: dict[str, Callable[[float, str], Box]] = {
            "L": self._logo,
            "S": self._addresses.sender,
            "E": lambda width, align: paragraph(sender_line(style, contacts=True), style.small, width, align).tagged(
                **style.region("supplier")
            ),
            "R": self._addresses.recipient,
            "H": self._addresses.ship_to,
            "T": self._title_block,
            "I": lambda width, align: self._info_block("I", width, align),
            "J": lambda width, align: self._info_block("J", width, align),
            "D": lambda width, align: paragraph(invoice.sentence("place_date"), style.pen, width, align).tagged(
                **style.region("invoice_info")
            ),
            "B": lambda width, align: bank_block(style, width),
            "A": lambda width, align: self._totals.block(width),
        }
        rows = []
        for row in self.plan.split("/"):
            rows.append(self._row(row.split("|"), blocks))
            if rows[-1].height and style.chance(0.1):
                rows[-1] = stack([rows[-1], rule(style.width, 0, 0.7, style.ink)], style.gap / 2)
        return [row for row in rows if row.height]

    def _row(self, columns: list[str], blocks: dict[str, Callable[[float, str], Box]]) -> Box:
        style, rng, count = self.style, self.style.rng, len(columns)
        split = rng.uniform(0.46, 0.6)
        edges = [0, split, 1] if count == 2 else [i / count for i in range(count + 1)]
        row = Box(style.width)
        for index, keys in enumerate(columns):
            width = (edges[index + 1] - edges[index]) * style.width - (12 if index < count - 1 else 0)
            place = "right" if index == count - 1 > 0 and style.chance(0.4 if "R" in keys else 0.75) else "left"
            if count == 1 and keys[0] in "LTD":
                place = rng.choices(("left", "centre", "right"), (7, 3, 0.5) if keys == "T" else (3, 4, 2))[0]
            if style.till_roll and keys[0] in "LSET":
                place = "centre"
            align = place if place == "centre" or style.chance(0.7 if set(keys) & set("LTD") else 0.45) else "left"
            boxes = []
            for key in keys.replace(".", ""):
                if style.panels and key in "SRHIJB" and "L" not in keys:
                    box = blocks[key](width - 10, "left")
                    boxes.append(style.panel(aligned(box, width - 10, "left")) if box.height else box)
                else:
                    boxes.append(blocks[key](width, align))
            column = stack(boxes, style.pen.size * rng.uniform(0.2, 1.4), align)
            drop = rng.uniform(0, 25) if self._letter and style.chance(0.4) else 0
            row.add(edges[index] * style.width, drop if column.height else 0, aligned(column, width, place))
        return row
