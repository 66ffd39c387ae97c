"""The labels of the line items' columns, and the text of each cell."""

from __future__ import annotations

import itertools
from decimal import Decimal

from tabjax.page import ITEM_KEYS
from tabjax.synth.invoices.bill import ZERO, Item
from tabjax.synth.invoices.column_choice import LEVY, OTHERS, TAX_HALVES, choose_columns
from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import NO_BREAK, Span, Text, joined, plain, string

_CODES = ("#####", "??-####", "###-###-##", "?#######", "???###", "#############", "##.###", "???-??-##", "****", "###")
_OTHERS = ("##", "########", "?#", "{word}", "{factor}", "{date}", "???", "{period}", "####", "{person}")
_ROLES = {"net": "net_amount", "gross": "amount"}
_ROLES |= dict.fromkeys(("tax", "levy", "central_tax", "state_tax"), "tax_amount")
_ROLES |= dict.fromkeys(("levy_rate", "central_rate", "state_rate"), "tax_rate")
_RATES_AND_TAXES = (("tax_rate", "tax"), TAX_HALVES[:2], TAX_HALVES[2:], LEVY[:0:-1], LEVY[1:])


def item_role(column: str) -> str:
    return column if column in ITEM_KEYS else _ROLES.get(column, "other")


def _in_role(text: Text, role: str) -> Text:
    return [span._replace(role=span.role or role) for span in text]


class Columns:
    """`names` may be shortened by whoever lacks the room. `cells` holds the texts of each item, by column."""

    def __init__(self, style: Style, listed: bool = False) -> None:
        self.style, self.invoice, rng = style, style.invoice, style.rng
        rng.layout("columns")
        self.names = choose_columns(style)
        self._guests, self._host = ([], "") if listed else self._choose_guests()
        self._guest_form = rng.choice((" x ", " x ", " × ", " @ ", " à ", "", ""))
        self.self_labelled = len(self.names) in (3, 4) and not listed and style.chance(0.05)  # Cells say what they are.
        self._amount_note = rng.choice(("A", "T", "S", "*", "B", "(2)", self.invoice.words.usual("tax")))
        self._notes_amounts, self._discount_in_money = style.chance(0.05), style.chance(0.3)
        self.amount_column = "gross" if "gross" in self.names else "amount"
        self._price_sign = style.chance(0.5)
        self._amount_sign = self._price_sign or style.chance(0.15)
        self._bare_prices, self._percent_signs = style.chance(0.05), style.chance(0.75)
        self._after_quantity = rng.choices(("", "unit", "x"), (79, 17 * ("unit" not in self.names), 4))[0]
        self._price_per_unit = "unit" not in self.names and style.chance(0.04)
        self._no_discount = rng.choice(("", "", "-", self._percent(Decimal(0)), self._percent(Decimal(0))))
        self._position = rng.choice(("{}", "{}", "{}", "{}", "{}.", "{:02}", "{:03}", "{}0", "1.{}"))
        self._code, self._others = rng.choice(_CODES), rng.sample(_OTHERS, len(OTHERS))
        self._code_leads = "code" not in self.names and style.chance(0.07)
        self._units = [self.invoice.words.usual("units") for _ in range(rng.randint(1, 3))]
        if style.chance(0.06):
            self._units = [filled(rng, rng.choice(("?##", "???", "??")))]
        self._wordiness = rng.choice((0, 0.3, 0.6, 1) if self.invoice.typewritten else (0, 0, 0.15, 0.6))
        self._terse = self.invoice.genre == "general" and style.chance(
            0.3 if len(self.invoice.bill.items) > 9 else 0.08
        )
        self._capitals = style.chance(0.5 if self.invoice.typewritten else 0.07)
        self._header_currency = "" if self._amount_sign else rng.choice(("", "", "", " {}", " ({})", " in {}", " [{}]"))
        self._noun = self.invoice.words.usual(rng.choice(("goods", "services", "col_description")))
        self._blank = [name for name in ("code", "unit", "date", *OTHERS) if style.chance(0.08)]
        self._levy_name, self._levy_rate = self.invoice.words.pick("levies"), Decimal(rng.randint(2, 25))
        self._levied_share = Decimal(rng.choice((100, rng.randint(30, 95)))) / 100
        self._tiered = not listed and style.chance(0.35)
        self._descriptions: dict[Item, str] = {}
        self._exchange_rate = Decimal(rng.randrange(6000, 16000)) / 10000
        self._second_currency = rng.choice(
            [code for code in ("EUR", "USD", "GBP") if code != self.invoice.formats.currency]
        )
        self._before_currency = rng.choice(("", self.invoice.words.label("col_amount") + " "))
        self.labels = {name: self._label(name) for name in self.names}
        rng.content("items")
        self.cells = [self._texts(number, item) for number, item in enumerate(self.invoice.bill.items, 1)]

    def _choose_guests(self) -> tuple[list[str], str]:
        """Columns that are printed as a further line in the cells of another column."""
        if not {"quantity", "unit_price"} <= set(self.names) or len(self.names) > 6:
            return [], ""
        if self.style.chance(0.3 if self.style.till_roll else 0.9):
            return [], ""
        host = self.style.rng.choice(("description", "description", "description", "quantity"))
        guests = ["quantity", "unit_price"] if host == "description" and self.style.chance(0.8) else ["unit_price"]
        for name in (*guests, "unit"):
            if name in self.names:
                self.names.remove(name)
        return guests, host

    def guest_line(self, host: str, texts: dict[str, Text]) -> Text:
        if host != self._host or not texts["unit_price"]:
            return []
        values = [_in_role(texts[name], name) for name in self._guests]
        if len(values) == 2 and self._guest_form:
            return [*values[0], Span(self._guest_form, role="other"), *values[1]]
        return joined((self._own_label(name) + value for name, value in zip(self._guests, values, strict=True)), "  ")

    def _own_label(self, column: str) -> Text:
        return _in_role(self.invoice.label(f"col_{column}") + plain(": "), "other")

    def _tax_name(self, column: str) -> str:
        if column in TAX_HALVES:
            return "CGST" if column in TAX_HALVES[:2] else "SGST"
        return self._levy_name if column in LEVY else self.invoice.words.label("tax")

    def heading(self) -> tuple[list[Text], list[tuple[int, Text]]]:
        """The label of each column, and the names of taxes that stand over a rate and an amount."""
        labels, groups = [self.labels[name] for name in self.names], []
        for place, pair in enumerate(itertools.pairwise(self.names)):
            if self._tiered and pair in _RATES_AND_TAXES:
                groups.append((place, plain(self._tax_name(pair[0]))))
                amount = self.invoice.label("col_amount")
                labels[place : place + 2] = [plain("%") if name.endswith("rate") else amount for name in pair]
        return labels, groups

    def _label(self, column: str) -> Text:
        words = self.invoice.words
        if column in (*LEVY, *TAX_HALVES):
            key = "tax_base_of" if column == "levy_base" else "tax_rate_of" if column.endswith("rate") else "tax_of"
            return plain(words.label(key).replace("_", self._tax_name(column)))
        if column == "converted":
            return plain(self._before_currency + self._second_currency)
        if column == "amount" and "converted" in self.names:
            return [Span(self._before_currency), Span(self.invoice.formats.currency, ("currency",))]
        if column in ("second_tax", "third_tax"):
            return plain(filled(self.style.rng, self.style.rng.choice(("???", "???? %", words.usual("tax") + " ???"))))
        if column in OTHERS[1:]:
            return plain(words.cased(words.pick("col_other")))
        if column in ("position", "unit", "description") and self.style.chance(0.05):
            return []
        label = self.invoice.label("subtotal" if column == "undiscounted" else f"col_{column}")
        if column not in ("unit_price", "amount", "net", "gross") or not self._header_currency:
            return label
        before, after = self._header_currency.split("{}")
        return [*label, Span(before), Span(self.invoice.formats.sign, ("currency",)), Span(after)]

    def _percent(self, value: Decimal) -> str:
        return self.invoice.formats.percent(value, self._percent_signs)

    def amount(self, item: Item) -> Decimal:
        return item.gross if self.amount_column == "gross" else self.invoice.bill.amount(item)

    def money(self, value: Decimal, *fields: str) -> Text:
        return self.invoice.formats.money(value, *fields, sign=self._amount_sign, tabular=True)

    def converted(self, value: Decimal) -> Text:
        """In a second currency, for information only."""
        return self.invoice.formats.money(self.invoice.rounded(value * self._exchange_rate), sign=False)

    def _texts(self, number: int, item: Item) -> dict[str, Text]:
        style, invoice, formats = self.style, self.invoice, self.invoice.formats
        unit, code = style.rng.choice(self._units), filled(style.rng, self._code)
        description = (f"{code} - " if self._code_leads else "") + invoice.description(self._wordiness)
        if self._terse:
            description = style.rng.choice((self._noun, f"{self._noun} {number}", f"{self._noun} {number}", code))
        adjusts = number > 1 and item.quantity == 1 and style.chance(0.7 if item.net < 0 else 0.05)
        if adjusts:
            description = invoice.words.usual("discount" if item.net < 0 else "shipping")
        if (
            invoice.genre == "open_items"
            and number == len(invoice.bill.items) > 1
            and abs(item.net) < invoice.bill.items[0].net
        ):
            description = invoice.words.usual("reminder_fee")
        description = self._descriptions.setdefault(item, description)
        strings = {
            "position": self._position.format(number),
            "date": formats.date(invoice.other_date()),
            "code": code if style.chance(0.93) else "",
            "description": description.upper() if self._capitals else description,
            "quantity": formats.number(item.quantity, formats.quantity_places),
            "unit": unit,
            "discount": self._percent(item.discount) if item.discount else self._no_discount,
            "tax_rate": self._percent(item.rate),
            "levy_rate": self._percent(self._levy_rate),
            **dict.fromkeys(TAX_HALVES[::2], self._percent(item.rate / 2)),
        }
        for column, template in zip(OTHERS, self._others, strict=True):
            strings[column] = string(invoice.fill(filled(style.rng, template))) if column in self.names else ""
        texts = {column: plain(text) if text and column not in self._blank else [] for column, text in strings.items()}
        for column, price in (
            ("unit_price", item.unit_price),
            ("list_price", invoice.rounded(item.unit_price * 6 / 5)),
        ):
            money = formats.money(price, sign=self._price_sign, tabular=True)
            texts[column] = plain(formats.number(price)) if self._bare_prices else money
        amounts = {"net": item.net, "tax": item.tax, self.amount_column: self.amount(item)}
        amounts |= dict.fromkeys(("second_tax", "third_tax"), ZERO)
        amounts |= {"central_tax": invoice.rounded(item.tax / 2), "state_tax": item.tax - invoice.rounded(item.tax / 2)}
        amounts["levy_base"] = invoice.rounded(item.net * self._levied_share)
        amounts["levy"] = invoice.rounded(amounts["levy_base"] * self._levy_rate / 100)
        amounts["undiscounted"] = invoice.rounded(item.quantity * item.unit_price)
        texts |= {column: self.money(value) for column, value in amounts.items()}
        texts["converted"] = self.converted(self.amount(item))
        if self._discount_in_money and not invoice.bill.gross_prices:
            saved = item.net - amounts["undiscounted"]
            texts["discount"] = self.money(saved if self._percent_signs else abs(saved))
        if not self._notes_amounts:
            texts[self.amount_column] = formats.money(
                self.amount(item), sign=self._amount_sign, tabular=True, tax_rate=item.rate
            )
        else:
            texts[self.amount_column] += [Span(NO_BREAK), Span(self._amount_note, role="other")]
        if self._after_quantity and "quantity" not in self._guests:
            suffix = Span(unit, role="unit") if self._after_quantity == "unit" else Span("x", role="other")
            texts["quantity"] += [Span(NO_BREAK), suffix]
        if self._price_per_unit:
            texts["unit_price"] += [Span(NO_BREAK), Span(f"/{NO_BREAK}{unit}", role="other")]
        if item.quantity == 1 and number > 1 and style.chance(0.6 if adjusts else 0.05):  # A flat charge.
            texts |= {"quantity": [], "unit": [], "unit_price": [], "list_price": []}
        for column in ("quantity", "unit_price") if self.self_labelled else ():
            if column in self.names and texts[column]:
                texts[column] = self._own_label(column) + texts[column]
        return texts

    def truth(self) -> list[dict[str, str | None]]:
        def printed(column: str, value: Decimal, texts: dict[str, Text]) -> str | None:
            return f"{value:f}" if column in self.names + self._guests and texts[column] else None

        return [
            {
                "description": string(texts["description"]),
                "quantity": printed("quantity", item.quantity, texts),
                "unit_price": printed("unit_price", item.unit_price, texts),
                "amount": f"{self.amount(item):f}",
            }
            for item, texts in zip(self.invoice.bill.items, self.cells, strict=True)
        ]
