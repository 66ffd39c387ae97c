"""The blocks that name the sender, the recipient and the place of delivery."""

from __future__ import annotations

from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.boxes import Box, Pen, beside, line, paragraph, rule, stack
from tabjax.synth.invoices.foot import sender_line
from tabjax.synth.invoices.parties import Party
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Pair, Text, joined, plain, upper, valued


class Addresses:
    def __init__(self, style: Style, letter: bool, side_by_side: bool, under_logo: bool) -> None:
        self.style, self.invoice, self._letter = style, style.invoice, letter
        self._headed = {
            "sender": style.chance(0.05 if letter else 0.72 if side_by_side else 0.15),
            "recipient": style.chance(0.2 if letter else 0.97 if side_by_side else 0.85),
            "ship_to": True,
        }
        self._headed["sender"] |= self.invoice.genre == "marketplace"
        if side_by_side and not self._headed["sender"] and style.chance(0.35):
            self._headed["recipient"] = False
        self._subheaded, self._labels_name = not letter and style.chance(0.05), style.chance(0.6)
        self._logo_names_sender = under_logo and not self._headed["sender"] and style.chance(0.5)
        self._look = style.rng.choices(("lines", "fields", "hanging", "one line"), (70, 12, 11, 7))[0]
        if style.is_form and style.chance(0.75):
            self._look, self._headed["recipient"] = "fields", True
        self._identifiers_share = 0.9 if self.invoice.market.language in ("cs", "sk", "pl", "it", "es", "pt") else 0.35

    def sender(self, width: float, align: str) -> Box:
        return self._block("sender", self.invoice.sender, width, align).tagged(**self.style.region("supplier"))

    def recipient(self, width: float, align: str) -> Box:
        style, invoice = self.style, self.invoice
        box = self._block("recipient", invoice.recipient, width, "left" if self._letter else align)
        box.tagged(**style.region("receiver"))
        in_window = self._letter and not invoice.typewritten
        if not in_window or style.chance(0.75 if invoice.market.language == "en" else 0.3):
            return box
        text = sender_line(style, contacts=False)
        pen = style.small.scaled(max(0.7, min(0.9, width / style.small.width(text))))
        return_address = paragraph(text, pen, width).tagged(**style.region("supplier"))
        underline = rule(return_address.width) if style.chance(0.5) else Box()
        return stack([return_address, underline, Box(0, style.rng.uniform(2, 12)), box])

    def ship_to(self, width: float, align: str) -> Box:
        if self.style.chance(0.4):
            return Box()
        if self.style.chance(0.25):
            return self._contact(width, align).tagged(**self.style.region("receiver"))
        party = self.invoice.recipient if self.style.chance(0.5) else self.invoice.third_party
        return self._block("ship_to", party, width, align).tagged(**self.style.region("receiver"))

    def _contact(self, width: float, align: str) -> Box:
        """A person to turn to, who is neither party."""
        style, invoice = self.style, self.invoice
        heading = paragraph(pairs.with_colon(style, invoice.label("other_person")), style.heading, width, align)
        reach = [plain(getattr(invoice.third_party, key)) for key in style.some(email=0.7, phone=0.5)]
        lines = [paragraph(text, style.pen, width, align) for text in (invoice.value("person"), *reach)]
        return stack([heading, *lines], 0, align)

    def _details(self, role: str, party: Party) -> list[Pair]:
        style, invoice, share = self.style, self.invoice, self._identifiers_share
        if role == "ship_to":
            return []
        keys = style.some(**{f"{role}_company_id": share * 0.5, f"{role}_tax_id": share * (0.9 - 0.5 * self._letter)})
        identifiers = list(map(invoice.pair, keys + style.some(customer_id=0.06 * (role == "recipient"))))
        reach = 1 if role == "sender" else 0.05 if self._letter else 0.3
        labelled, contacts = style.chance(0.6) or self._look == "fields", []
        for key in style.some(phone=0.55 * reach, fax=0.12 * reach, email=0.5 * reach, web=0.25 * reach**2):
            fields = ("phone_number",) if (key, role) == ("phone", "sender") else ()
            label = invoice.label(key) if labelled or key == "fax" else []
            contacts.append((label, valued(getattr(party, key), *fields)))
        return identifiers + contacts if style.chance(share) else contacts + identifiers

    def _listed(self, details: list[Pair], width: float, align: str) -> Box:
        style = self.style
        if details and align == "left" and all(label for label, _ in details) and style.chance(0.25):
            return pairs.tabbed(style, details, min(width, 220), ("left", "left"))
        texts = [pairs.run_in(style, pair) if pair[0] else pair[1] for pair in details]
        if style.chance(0.12):
            texts = [joined(texts[i : i + 2], style.rng.choice((", ", "  ", " - "))) for i in range(0, len(texts), 2)]
        return stack([paragraph(text, style.pen, width, align) for text in texts], 0, align)

    def _lines(self, role: str, name: Text, address: list[Text]) -> list[tuple[Text, Pen]]:
        style, invoice = self.style, self.invoice
        lines = [(name, style.rng.choice((style.pen, style.bold, style.bold, style.bold.scaled(1.15))))]
        if role == "sender" and self._logo_names_sender:
            lines = []
        elif invoice.is_person[role]:  # A second person would leave it open who the party is.
            lines += [(plain(invoice.words.pick("trades")), style.pen)] * (role == "sender" and style.chance(0.3))
        elif role == "sender" and style.chance(0.16):
            second = style.rng.choice((invoice.value("person"), invoice.value("person"), plain(invoice.prose(2, 4))))
            lines.insert(1 if style.chance(0.8) else 0, (second, style.pen))
        elif role != "sender" and style.chance(0.5):
            forms = invoice.words.usual("attention") + " {person}", "{person}", invoice.words.pick("department")
            contact = invoice.fill(style.rng.choices(forms, (2, 3, 1))[0])
            lines.insert(1 if style.chance(0.55) else 0, (contact, style.pen))
        if role == "recipient" and self._letter and style.chance(0.1):
            lines.insert(0, (plain(invoice.words.usual("name")), style.pen))
        if role == "sender" and lines and invoice.market.language == "en" and style.chance(0.04):
            lines.append((invoice.sentence("trading_as"), style.pen))
        if style.chance(0.25 if invoice.genre == "cloud" else 0.05):
            party = invoice.sender if role == "sender" else invoice.recipient
            lines.append((plain(party.email), style.pen))
        if role == "recipient" and self._letter and style.chance(0.08):  # What the post sorts by.
            lines.insert(0, (invoice.fill(style.rng.choice(("{long_number}", "{digits} {code}"))), style.small))
        if address and self._look == "one line":
            address = [joined(address, ", ")]
        if address and self._subheaded:
            lines.append((invoice.label("address"), style.heading))
        lines += [(part, style.pen) for part in address]
        if self._subheaded and self._labels_name and lines and lines[0][0] is name:
            lines[0] = pairs.run_in(style, (invoice.label("name"), name)), style.pen
        return [(upper(text), pen) for text, pen in lines] if invoice.typewritten and style.chance(0.5) else lines

    def _block(self, role: str, party: Party, width: float, align: str) -> Box:
        style, invoice = self.style, self.invoice

        def part(text: str, field: str) -> Text:
            return valued(text) if role == "ship_to" else valued(text, f"{role}_{field}")

        name, details = part(party.name, "name"), self._details(role, party)
        addressed = style.chance(0.75 if role == "recipient" and invoice.genre in ("cloud", "hotel") else 0.95)
        address = [part(text, "address") for text in party.address] if addressed else []
        if role == "recipient" and style.chance(0.04):  # The customer's number shares the name's line.
            name = invoice.fill(style.rng.choice(("{name} ({customer_id})", "{customer_id} - {name}")), name=name)
        label = pairs.with_colon(style, invoice.label(role)) if self._headed[role] else []
        if self._look == "fields" and label:
            label = label if style.chance(0.6) else []
            own = (
                invoice.label("name") + plain(" ") + invoice.label(role) if style.chance(0.25) else invoice.label(role)
            )
            fields = [(invoice.label("name") if label else own, name)]
            fields += [(invoice.label("address"), joined(address, ", "))] if address else []
            room = width if style.is_form else min(width, max(style.width * 0.7, 220))
            body = pairs.any_way(style, fields + details, room, "left")
        else:
            hangs = self._look == "hanging" and 0 < style.heading.width(label) < width / 3
            room = width - (style.heading.width(label) + 10 if hangs else 0)
            wraps = len(party.name) > 22 and style.chance(0.15)  # A long name goes over two lines.
            lines = [
                paragraph(text, pen, min(room, pen.width(text) * 0.75) if wraps and text is name else room, align)
                for text, pen in self._lines(role, name, address)
            ]
            gap = Box(0, style.rng.choice((0, 0, style.pen.size)) if details else 0)
            body = stack([*lines, gap, self._listed(details, room, align)], 0, align)
            if hangs:
                return beside([line(label, style.heading), body], 10)
        if not label:
            return body
        underline = rule(max(body.width, width * 0.8), 0, 0.5, style.ink) if style.chance(0.12) else Box()
        heading = paragraph(label, style.heading, width, align)
        return stack([heading, underline, body], style.pen.size * style.rng.choice((0, 0.2, 0.6)), align)
