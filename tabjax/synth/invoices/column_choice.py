"""Which columns the table of line items has, and in what order."""

from __future__ import annotations

from tabjax.synth.invoices.style import Style

OTHERS = ("other", "second_other", "third_other")
LEVY = ("levy_base", "levy", "levy_rate")  # A tax that prices include, and that no total adds.
TAX_HALVES = ("central_rate", "central_tax", "state_rate", "state_tax")


def choose_columns(style: Style) -> list[str]:
    columns = _in_one_currency(style)
    if columns[-1] == "amount" and len(columns) < 6 and not style.till_roll and style.chance(0.035):
        columns.append("converted")
    return columns


def _in_one_currency(style: Style) -> list[str]:
    invoice, bill = style.invoice, style.invoice.bill
    discounted = any(item.discount for item in bill.items)
    single = all(item.quantity == 1 for item in bill.items)
    if style.till_roll:
        measures = style.some(quantity=0.7, unit_price=0.6, discount=discounted)
        return ["description", *measures, "amount"] if style.chance(0.7) else [*measures, "description", "amount"]
    if invoice.genre == "open_items":
        return [*style.some(position=0.15, date=0.5), "description", *style.some(other=0.3), "amount"]
    if invoice.genre == "hotel" and style.chance(0.7):
        return ["date", "description", *style.some(other=0.3, tax_rate=0.3 * bool(bill.taxes)), "amount"]
    if invoice.genre in ("utility", "cloud") and style.chance(0.65 if single else 0.15):
        amounts = ["net", "gross"] if bill.taxes and not bill.adjustments and style.chance(0.2) else ["amount"]
        return ["description", *style.some(other=0.25, tax_rate=0.2 * bool(bill.taxes)), *amounts]
    if not discounted and not style.is_form and style.chance((0.3 if single else 0.03) + 0.3 * invoice.typewritten):
        return [*style.some(position=0.1, date=0.2, code=0.08), "description", *style.some(quantity=0.2), "amount"]
    detailed = invoice.market.language in ("pl", "cs", "sk") or invoice.market.country in ("IN", "BR")
    front = style.some(position=0.65 if invoice.market.language in ("de", "pl") else 0.28, date=0.08, code=0.27)
    measure = style.some(quantity=0.96, unit=0.6 if detailed else 0.22)
    prices = style.some(list_price=0.05, unit_price=0.95, discount=1 if discounted else 0.05)
    amounts = ["amount"]
    if bill.taxes and not bill.adjustments and style.chance(0.65 if detailed else 0.22):
        amounts = style.rng.choices(
            ([*style.some(net=0.75, tax=0.75), "gross"], ["tax", "amount"], ["amount", "tax"]), (74, 12, 14)
        )[0]
    elif discounted and not bill.gross_prices and style.chance(0.15):
        prices.insert(-1, "undiscounted")
    for group in (measure, prices, front):
        if style.chance(0.07):
            group.reverse()
    orders = [*measure, "description", *prices], ["description", *prices, *measure], ["description", *measure, *prices]
    columns = front + style.rng.choices(orders, (17, 15, 68))[0] + amounts
    for column in ("code", "date"):
        if column in front and style.chance(0.25):
            columns.remove(column)
            columns.insert(columns.index("description") + 1, column)
    if bill.taxes and style.chance(0.85 if detailed or len(bill.taxes) > 1 else 0.27):
        usual = columns.index("tax") if "tax" in columns else len(columns) - 1
        places = usual, len(columns), columns.index("description") + 1, len(columns) - len(amounts) - len(prices)
        columns.insert(style.rng.choices(places, (62, 18, 10, 10))[0], "tax_rate")
    shares = (0.6, 0.45, 0.3) if style.is_form else (0.15, 0.04, 0.01)
    for column in style.some(**dict(zip(OTHERS, shares, strict=True))):
        after = columns.index("description") + 1
        columns.insert(style.rng.choice((after, after, after - 1, style.rng.randint(after, len(columns)))), column)
    if "tax" in columns and style.chance(0.12):  # Further taxes, mostly nil.
        return columns + ["second_tax", "third_tax"][: style.rng.randint(1, 2)]
    return _with_fiscal_columns(style, columns)


def _with_fiscal_columns(style: Style, columns: list[str]) -> list[str]:
    """Where the law asks for it, each line shows how its taxes come about, also after its total."""
    bill = style.invoice.bill
    if "gross" in columns and "tax" in columns and style.chance(0.6 if style.invoice.market.country == "IN" else 0.03):
        place = columns.index("tax")
        halves = TAX_HALVES if style.chance(0.7) else TAX_HALVES[1::2]
        return [name for name in (*columns[:place], *halves, *columns[place + 1 :]) if name != "tax_rate"]
    if "gross" in columns or not style.chance(0.5 if style.is_form else 0.025):
        return columns
    own_tax = "tax" not in columns and bill.taxes and not bill.adjustments and style.chance(0.5)
    amounts = ["levy", *(["tax"] if own_tax else [])]
    rates = [*style.some(levy_rate=0.8), *(["tax_rate"] if own_tax and "tax_rate" not in columns else [])]
    first, second = (amounts, rates) if style.chance(0.6) else (rates, amounts)
    return [*columns, *style.some(levy_base=0.8), *first, *second]
