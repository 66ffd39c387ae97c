"""The figures of an invoice, which always add up."""

from __future__ import annotations

import dataclasses
import random
from decimal import ROUND_HALF_UP, Decimal

from tabjax.synth.invoices.wording import Market, favour_first

ZERO = Decimal("0.00")
_RETAIL = ("till", "hotel", "marketplace")
# The weights of one item, a few, several, many and very many.
_LENGTHS = {
    "general": (28, 44, 19, 7, 2), "utility": (6, 42, 42, 10, 0), "cloud": (40, 32, 20, 8, 0),
    "hotel": (8, 40, 40, 12, 0), "till": (22, 48, 23, 7, 0), "open_items": (35, 50, 15, 0, 0),
    "vat_form": (50, 40, 10, 0, 0),
    "marketplace": (50, 45, 5, 0, 0), "bank": (0, 25, 50, 25, 0), "ledger": (0, 40, 50, 10, 0),
}  # fmt: skip


def rounded(value: Decimal, market: Market) -> Decimal:
    """To the market's smallest coin."""
    return value.quantize(Decimal(1).scaleb(-market.decimals), ROUND_HALF_UP) + ZERO  # The sum drops a zero's sign.


def random_price(rng: random.Random, market: Market, low: float = 0.2, high: float = 3.2) -> Decimal:
    """A price between the powers of ten `low` and `high` in a currency like the euro, often a round one."""
    price, kind = 10 ** rng.uniform(low, high) * market.price_scale, rng.random()
    if kind < (0.4 if market.decimals else 0.75):
        return rounded(Decimal(f"{max(price, 1):.2g}").to_integral(), market)
    if kind < 0.6:
        return rounded(Decimal(f"{int(price)}.{rng.choice((99, 90, 50, 95))}"), market)
    return rounded(Decimal(f"{price:.3f}"), market)


@dataclasses.dataclass(frozen=True)
class Item:
    quantity: Decimal
    unit_price: Decimal
    discount: Decimal  # In percent.
    rate: Decimal
    net: Decimal
    tax: Decimal

    @property
    def gross(self) -> Decimal:
        return self.net + self.tax


@dataclasses.dataclass(frozen=True)
class Bill:
    items: list[Item]
    gross_prices: bool  # Unit prices include tax.
    credit: bool
    adjustments: dict[str, Decimal]  # Discount and shipping before tax, by the key of their label.
    taxes: dict[Decimal, tuple[Decimal, Decimal]]  # Base and tax at each rate; empty when no tax is shown.
    untaxed_shipping: Decimal
    rounding: Decimal
    paid: Decimal = ZERO
    previous_balance: Decimal = ZERO
    settled: Decimal = ZERO  # What has been paid of the previous balance.
    deduction: Decimal = ZERO  # Taken off after the total, such as withholding tax.

    def amount(self, item: Item) -> Decimal:
        """Quantity times unit price, less the discount."""
        return item.gross if self.gross_prices else item.net

    @property
    def subtotal(self) -> Decimal:
        return sum(map(self.amount, self.items), ZERO)

    @property
    def base(self) -> Decimal:
        return sum((item.net for item in self.items), ZERO) + sum(self.adjustments.values())

    @property
    def tax(self) -> Decimal:
        return sum((tax for _, tax in self.taxes.values()), ZERO)

    @property
    def total(self) -> Decimal:
        return self.base + self.tax + self.untaxed_shipping + self.rounding

    @property
    def due(self) -> Decimal:
        return self.total - self.paid - self.deduction + self.previous_balance - self.settled


def _items(
    rng: random.Random, market: Market, genre: str, rates: list[Decimal], gross_prices: bool, sign: int
) -> list[Item]:
    def coins(value: Decimal) -> Decimal:
        return rounded(value, market)

    low, high = rng.choices(((1, 1), (2, 4), (5, 9), (10, 22), (23, 60)), _LENGTHS.get(genre, _LENGTHS["general"]))[0]
    count = rng.randint(low, high)
    single_share = rng.choice((0.1, 0.4, 0.7, 1.0)) if count > 1 else 0.7
    fractional, discounted, negative_quantity = rng.random() < 0.25, rng.random() < 0.13, rng.random() < 0.5
    dearest, fine_prices = rng.choice((1.8, 2.3, 2.6, 3, 3.4, 4, 4.6)), rng.random() < 0.05
    unused_share, repeat_share = (rng.choices((0, 0.6), (96, 4))[0] for _ in range(2))
    if genre != "general":
        discounted, dearest = False, min(dearest, 3)
    if genre in ("utility", "cloud"):
        single_share, fine_prices = rng.choice((0.4, 1.0)), True
    elif genre == "till":
        single_share, dearest, fine_prices, unused_share = 0.65, rng.uniform(1.2, 2), False, 0
    elif genre in ("open_items", "hotel"):
        single_share, unused_share, repeat_share = 1.0, 0, 0.4 * (genre == "hotel")
    items: list[Item] = []
    for index in range(count):
        if index and rng.random() < repeat_share:
            items.append(rng.choice(items))
            continue
        quantity, price = Decimal(1), random_price(rng, market, max(dearest - 2.2, -0.4), dearest)
        if rng.random() > single_share:
            most = 0.8 if genre == "till" else rng.choice((1, 1, 1.5, 2, 3.3 if dearest < 3 else 1))
            quantity = Decimal(int(10 ** rng.uniform(0.3, most)))
            quantity += Decimal(rng.choice(("0", "0.5", "0.25", "0.75", "0.2"))) if fractional else 0
            if genre in ("utility", "cloud") and rng.random() < 0.6:  # Metered use.
                quantity, price = Decimal(rng.randint(10, 3000)), random_price(rng, market, -1.5, -0.2)
            price += Decimal(rng.randrange(100)) / 10000 if fine_prices and market.decimals else 0
        if index and rng.random() < (0.15 if genre in ("utility", "cloud") else 0.05):
            price = rng.choice((ZERO, -coins(abs(items[0].net) / rng.randint(4, 20) / quantity)))
        if index and index == count - 1 and rng.random() < 0.04:
            quantity, price = Decimal(1), -coins(abs(items[0].net) / rng.randint(4, 20))
        if index and rng.random() < unused_share:  # A tariff's lines are all printed, used or not.
            quantity = Decimal(0)
        quantity, price = (quantity * sign + 0, price) if negative_quantity else (quantity, price * sign)
        discount = Decimal(rng.choice((0, 0, 3, 5, 10, 15, 20, 25, 50)) if discounted else 0)
        rate, amount = rng.choice(rates), coins(quantity * price * (100 - discount) / 100)
        tax = coins(amount * rate / (100 + rate if gross_prices else 100))
        items.append(Item(quantity, price, discount, rate, amount - tax if gross_prices else amount, tax))
    return items


def _with_payments(rng: random.Random, market: Market, bill: Bill, kind: str, genre: str) -> Bill:
    """`bill` with whatever makes the amount due differ from its total."""
    if kind == "receipt" and genre != "till":
        return dataclasses.replace(bill, paid=bill.total if rng.random() < 0.8 else ZERO)
    if kind != "invoice":
        return bill
    if rng.random() < (0.65 if genre == "utility" else 0.04):
        previous = rounded(bill.total * rng.randint(50, 170) / 100, market) if rng.random() < 0.85 else bill.total
        settled = rng.choices((previous, ZERO, rounded(previous * rng.randint(3, 12) / 10, market)), (5, 3, 2))[0]
        return dataclasses.replace(bill, previous_balance=previous, settled=settled)
    if rng.random() < (0.6 if genre == "hotel" else 0.13):
        return dataclasses.replace(bill, paid=rounded(bill.total / rng.choice((1, 1, 1, 2, 3, 5)), market))
    if rng.random() < 0.07:
        return dataclasses.replace(bill, deduction=rounded(bill.base * rng.choice((2, 7, 10, 15, 30)) / 100, market))
    return bill


def invent_bill(
    rng: random.Random, market: Market, tax_share: float, kind: str = "invoice", genre: str = "general"
) -> Bill:
    taxed, credit = rng.random() < tax_share and genre != "open_items", kind == "credit_note"
    rates = [Decimal(market.rates[0] if rng.random() < 0.7 else favour_first(rng, market.rates)) if taxed else ZERO]
    if taxed and market.iban and rng.random() < (0.5 if genre in ("till", "hotel") else 0.22):
        rates += map(Decimal, market.rates[:3])
    elif rng.random() < 0.05:
        rates = [ZERO]
    fixed_form = genre in ("open_items", "vat_form")  # Nothing comes between the items and their total.
    gross_prices = (
        taxed and not fixed_form and rng.random() < (0.65 if genre in _RETAIL and market.country != "US" else 0.13)
    )
    items = _items(rng, market, genre, rates, gross_prices, -1 if credit and rng.random() < 0.5 else 1)
    net, adjustments = sum((item.net for item in items), ZERO), {}
    adjustable = len(rates) == 1 and not gross_prices and not credit and not fixed_form
    if adjustable and rng.random() < 0.12:
        adjustments["discount"] = -rounded(net * rng.choice((2, 5, 10, 15, 20)) / 100, market)
    if adjustable and genre == "till" and rng.random() < 0.25:
        adjustments["tip"] = rounded(net * rng.choice((5, 7, 10)) / 100, market)
    elif adjustable and genre != "till" and rng.random() < (0.5 if genre == "marketplace" else 0.1):
        adjustments["shipping"] = random_price(rng, market, 0.5, 1.8)
    taxes = {}
    for rate in sorted({item.rate for item in items}, reverse=rng.random() < 0.5) if taxed else ():
        base = sum((item.net for item in items if item.rate == rate), ZERO) + sum(adjustments.values())
        tax = rounded(base * rate / 100, market) if adjustments else sum((i.tax for i in items if i.rate == rate), ZERO)
        taxes[rate] = base, tax
    ships = adjustable and not adjustments and genre != "till" and rng.random() < 0.06
    bill = Bill(items, gross_prices, credit, adjustments, taxes, random_price(rng, market, 0.5, 1.8) * ships, ZERO)
    if fixed_form:
        return bill
    if rng.random() < (0.35 if market.country in ("CZ", "IN", "SE", "CH") else 0.15 if genre == "till" else 0.01):
        coin = Decimal("0.05" if genre == "till" and market.price_scale == 1 else "1")
        bill = dataclasses.replace(
            bill, rounding=rounded((bill.total / coin).to_integral() * coin - bill.total, market)
        )
    return _with_payments(rng, market, bill, kind, genre)
