"""What stands below the totals: payment details, notes, footers and slips."""

from __future__ import annotations

from tabjax.synth.invoices import pairs
from tabjax.synth.invoices.bill import ZERO
from tabjax.synth.invoices.boxes import Box, aligned, line, paragraph, picture, rule, stack
from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.grid import small_grid
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Pair, Text, joined, only_if, plain, valued


def _address(style: Style, role: str) -> list[Text]:
    party = style.invoice.sender if role == "sender" else style.invoice.recipient
    return [valued(party.name, f"{role}_name"), *(valued(part, f"{role}_address") for part in party.address)]


def _run_in(style: Style, **shares: float) -> list[Text]:
    return [pairs.run_in(style, style.invoice.pair(key)) for key in style.some(**shares)]


def sender_line(style: Style, contacts: bool) -> Text:
    parts = _address(style, "sender") + (
        _run_in(style, phone_number=0.6, fax=0.2, email=0.4, web=0.2) if contacts else []
    )
    return joined(parts, style.rng.choice((" · ", " | ", ", ", " - ", " • ", ", ", "  ")))


def _bank_pairs(style: Style, extras: float = 1.0) -> list[Pair]:
    market = style.invoice.market
    iban = style.chance(0.9 if market.iban else 0.15)
    local = not iban or style.chance(0.8 if market.country in ("CZ", "GB") else 0.1)
    keys = style.some(
        account_holder=0.3 * extras, bank=0.65, account_number=local, bank_number=0.8 * local, iban=iban,
        bic=0.75 if iban else 0.3, payment_reference=0.25 * extras, date_due=0.1 * extras, terms=0.06 * extras,
        other_pair=0.12 * extras, creditor_id=0.15 * (style.invoice.formats.currency == "EUR" and bool(market.iban)),
    )  # fmt: skip
    return list(map(style.invoice.pair, keys))


def bank_block(style: Style, width: float) -> Box:
    box = pairs.any_way(style, _bank_pairs(style), width, "left")
    if style.chance(0.6):
        box = stack([paragraph(style.invoice.label("payment_heading"), style.heading, width), box], 3)
    return box.tagged(**style.region("other"))


def sentences(style: Style, key: str, count: int, width: float, align: str = "left") -> Box:
    templates = dict.fromkeys(style.invoice.template(key) for _ in range(count))
    texts = [style.invoice.fill(template) for template in templates]
    pen = style.small if key == "notes" and style.chance(0.4) else style.pen
    boxes = [paragraph(text, pen, width, align) for text in ([joined(texts)] if style.chance(0.4) else texts)]
    if key == "notes" and style.chance(0.3):
        boxes.insert(0, paragraph(style.invoice.label("notes_heading"), style.heading, width))
    return stack(boxes, style.rng.choice((0, 0, 4)), align).tagged(**style.region("other"))


def small_print(style: Style, count: int) -> Box:
    invoice = style.invoice
    texts = [
        invoice.sentence("notes") if style.chance(0.4) else plain(invoice.prose(6, 18) + ".") for _ in range(count)
    ]
    return paragraph(joined(texts), style.small, style.width).tagged(**style.region("other"))


def _history(style: Style) -> Box:
    """Earlier payments or the age of debts: tables of amounts that are no line items."""
    invoice, money = style.invoice, style.invoice.formats.money
    if invoice.market.language == "en" and style.chance(0.35):
        labels = invoice.words.pick("ageing").split(",")
        amounts = [(plain(label), money(invoice.price() if style.chance(0.4) else ZERO)) for label in labels]
        return pairs.strip(style, amounts, style.width, True).tagged(**style.region("other"))
    columns = [("other_date", "date"), ("other_id", "code"), ("paid", "money")]
    if style.chance(0.5):
        columns.insert(style.rng.randint(0, 2), ("bank", "bank"))
    rows = [[invoice.value(name) for _, name in columns] for _ in range(style.rng.randint(1, 4))]
    grid = small_grid(style, [invoice.label(key) for key, _ in columns], rows, style.width, style.chance(0.5), "left")
    heading = line(invoice.label("history_heading"), style.heading).tagged(**style.region("other"))
    return stack([heading, grid.tagged(**style.table("other"))], 4)


def usage_records(style: Style, count: int) -> Box:
    """The single uses behind an invoice's lines, as an appendix lists them."""
    invoice = style.invoice
    columns = [("col_date", "date"), ("col_other", "digits"), ("other_id", "code"), ("col_quantity", "factor")]
    columns = style.rng.sample([*columns, ("other_person", "person"), ("col_unit", "digits")], style.rng.randint(2, 5))
    columns += [("col_amount", "money")] if style.chance(0.6) else []
    rows = [[invoice.value(name) for _, name in columns] for _ in range(count)]
    labels = [invoice.label(key) for key, _ in columns]
    return small_grid(style, labels, rows, style.width, style.chance(0.6), "right").tagged(**style.table("other"))


def _remittance_address(style: Style) -> Box:
    heading = line(style.invoice.label(style.rng.choice(("account_holder", "payment_heading"))), style.heading)
    lines = [paragraph(text, style.pen, style.width / 2) for text in _address(style, "sender")]
    return stack([heading, *lines]).tagged(**style.region("supplier"))


def _signature(style: Style) -> Box:
    invoice = style.invoice
    signer = invoice.value("sender_name" if style.chance(0.4) else "person")
    if style.chance(0.3):
        return pairs.inline(style, [invoice.pair("other_person")], style.width, "left").tagged(**style.region("other"))
    box = stack([line(invoice.sentence("closing"), style.pen), line(signer, style.pen)], style.rng.uniform(0, 25))
    return aligned(box, style.width, style.rng.choice(("left", "left", "right"))).tagged(**style.region("other"))


def _slip(style: Style) -> Box:
    """A part to tear off, which repeats the parties and the amount."""
    invoice, half = style.invoice, style.width / 2
    parties = [
        stack(
            [
                line(invoice.label(key), style.small),
                *(paragraph(t, style.pen, half - 15) for t in _address(style, role)),
            ]
        )
        for key, role in (("account_holder", "sender"), ("recipient", "recipient"))
    ]
    keys = style.some(iban=0.6, payment_reference=0.6, invoice_id=0.5, customer_id=0.4, date_due=0.6, amount_due=1)
    slip = Box().add(0, 0, rule(style.width)).add(0, 5, line(invoice.label("payment_heading"), style.bold))
    slip.add(0, 25, stack(parties, 8)).add(half, 25, pairs.any_way(style, list(map(invoice.pair, keys)), half, "left"))
    if style.chance(0.5):
        slip.add(0, slip.height + 8, line(plain(filled(style.rng, "########## ############### #######")), style.pen))
    return slip.tagged(**style.region("other"))


def closing_boxes(style: Style, bank_share: float, needs_slip: bool = False) -> list[Box]:
    rng, width = style.rng, style.width
    align = rng.choice(("left", "left", "left", "centre"))
    builders = {
        "payment": lambda: sentences(style, "payment", rng.choice((1, 1, 2)), width),
        "terms": lambda: pairs.inline(
            style, list(map(style.invoice.pair, style.some(terms=0.6, date_due=0.6, other_pair=0.5))), width, "left"
        ).tagged(**style.region("other")),
        "bank": lambda: bank_block(style, width * rng.choice((0.6, 0.6, 1))),
        "notes": lambda: aligned(sentences(style, "notes", rng.choice((1, 1, 2, 3)), width, align), width, align),
        "history": lambda: _history(style),
        "small_print": lambda: small_print(style, rng.randint(2, 5)),
        "code": lambda: aligned(picture(60, 60), width, rng.choice(("left", "right"))),
        "strip": lambda: pairs.any_way(
            style,
            list(map(style.invoice.pair, style.some(invoice_id=0.3, date_due=0.8, iban=0.4, amount_due=1))),
            width,
            "left",
        ).tagged(**style.region("total")),
        "thanks": lambda: paragraph(
            joined([style.invoice.sentence("closing"), style.invoice.value("sender_name")]), style.pen, width
        ).tagged(**style.region("other")),
        "remit": lambda: _remittance_address(style),
        "signature": lambda: _signature(style),
        "slip": lambda: _slip(style),
    }
    if not style.invoice.payable:
        keys = style.some(bank=bank_share / 2, notes=0.45, small_print=0.06, signature=0.3)
        return [builders[key]() for key in keys]
    if style.till_roll:
        return [builders[key]() for key in style.some(terms=0.3, notes=0.8, code=0.3)]
    keys = style.some(payment=0.5, terms=0.15, bank=bank_share, notes=0.55, history=0.05, small_print=0.08, code=0.04)
    if style.chance(0.4):
        rng.shuffle(keys)
    slip_share = 1 if needs_slip else 0.35 if style.invoice.genre == "utility" else 0.04
    return [
        builders[key]()
        for key in keys + style.some(strip=0.04, remit=0.05, thanks=0.03, signature=0.18, slip=slip_share)
    ]


def footer(style: Style, needs_sender: bool) -> Box:
    """The sender's particulars at the foot of every page."""
    invoice, rng = style.invoice, style.rng
    if style.till_roll or not style.chance(0.93 if needs_sender else 0.45):
        return Box()
    trades_as = invoice.market.language == "en" and style.chance(0.35)
    groups = [
        _address(style, "sender") if needs_sender or style.chance(0.7) else [],
        _run_in(style, phone_number=0.7, fax=0.25, email=0.6, web=0.4),
        _run_in(style, sender_tax_id=0.7, sender_company_id=0.4)
        + only_if(style.chance(0.6), invoice.sentence("trading_name" if trades_as else "legal")),
        [pairs.run_in(style, pair) for pair in _bank_pairs(style, 0)] if style.chance(0.55) else [],
    ]
    groups = [group for index, group in enumerate(groups) if group and (not index or style.chance(0.8))]
    if style.chance(0.5):
        groups[1:] = groups[:0:-1]
    if len(groups) > 2 and style.chance(0.6):
        box, room = Box(), style.width / len(groups)
        for index, group in enumerate(groups):
            column = stack([paragraph(text, style.small, room - 7) for text in group])
            box.add(index * room, 0, column.tagged(**style.region("supplier")))
    else:
        align, separator = (
            rng.choice(("centre", "centre", "left")),
            rng.choice((" · ", " | ", " - ", ", ", "   ", " • ")),
        )
        lines = [paragraph(joined(group, separator), style.small, style.width, align) for group in groups]
        box = aligned(stack(lines, 0, align), style.width, align).tagged(**style.region("supplier"))
    return stack([rule(style.width, 0, 0.5, style.ink), box], 4) if style.chance(0.5) else box
