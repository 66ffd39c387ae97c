"""Whether printed numbers agree with each other, allowing for the ways in which invoices round and adjust."""

from __future__ import annotations

import bisect
import functools
import itertools
from collections.abc import Iterator, Sequence
from decimal import Decimal

CENT = Decimal("0.01")
_PRICE_UNITS = (1, 100, 1000, 10)
_MOST_STEPS = 3


def is_product(quantity: Decimal, price: Decimal, amount: Decimal) -> bool:
    return abs(abs(quantity * price) - abs(amount)) <= CENT


def line_adds_up(
    quantity: Decimal,
    price: Decimal,
    amount: Decimal,
    rest: Sequence[tuple[str, Decimal]],
    tax_rates: Sequence[Decimal],
) -> bool:
    """Whether quantity x price gives the amount. `rest` holds the roles and values of the row's other numbers."""
    quantity, price, amount = abs(quantity), abs(price), abs(amount)
    if not amount:
        return True  # Given free.

    def values(*roles: str) -> list[Decimal]:
        return [abs(value) for role, value in rest[:12] if role in roles and value]

    nets = {amount, *values("net_amount")}
    nets.update(amount + sign * tax for tax in values("tax_amount", "other") for sign in (-1, 1))
    for rate in {*values("tax_rate"), *tax_rates}:
        nets.update((amount / (1 + rate / 100), amount * (1 + rate / 100)))
    # The price, and a quantity such as 0.33 hours, may be printed with fewer digits than were multiplied.
    slack = CENT + quantity * min(_half_unit(price), CENT / 2) + (price * CENT / 2 if _is_rounded(quantity) else 0)
    for factor in (*(1 / Decimal(unit) for unit in _PRICE_UNITS), *values("other", "quantity", "unit")):
        gross = quantity * price * factor
        for product in _discounted(gross, quantity, values("discount", "other")):
            if any(abs(product - net) <= CENT + slack * factor for net in nets):
                return True
    # Yen and forints are rounded to whole units.
    return _half_unit(amount) > CENT and abs(quantity * price - amount) <= _half_unit(amount)


def _discounted(gross: Decimal, quantity: Decimal, discounts: list[Decimal]) -> Iterator[Decimal]:
    yield gross
    for discount in discounts:
        yield from (gross * (1 - discount / 100), gross - discount, gross - discount * quantity, gross + discount)
    for first, second in itertools.combinations(discounts, 2):
        yield gross * (1 - first / 100) * (1 - second / 100)


def _is_rounded(quantity: Decimal) -> bool:
    return quantity % Decimal("0.05") != 0


def _half_unit(number: Decimal) -> Decimal:
    return Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)


def sum_tolerance(n_terms: int, total: Decimal) -> Decimal:
    """How far a sum of rounded terms may lie from a total that was rounded once."""
    if n_terms > 1 and _half_unit(total) > 5 * CENT:
        return Decimal("0.5")
    swiss = total % (5 * CENT) == 0
    return max(CENT * min(1 + n_terms // 3, 5), 2 * CENT * swiss)


def is_tax_on(base: Decimal, rate: Decimal, tax: Decimal) -> bool:
    """Taxes that were rounded line by line may be a few units off."""
    return abs(abs(base * rate / 100) - abs(tax)) <= 6 * _half_unit(tax)


def closing_steps(gap: Decimal, steps: tuple[Decimal, ...], tolerance: Decimal) -> tuple[Decimal, ...] | None:
    """The fewest `steps`, each added or taken away, that close `gap`. Discounts are often printed without a sign."""
    sums, signed = _signed_sums(steps)
    near = signed[bisect.bisect_left(sums, gap - tolerance) : bisect.bisect_right(sums, gap + tolerance)]
    return min(near, key=len, default=None)


@functools.lru_cache(maxsize=256)
def _signed_sums(steps: tuple[Decimal, ...]) -> tuple[list[Decimal], list[tuple[Decimal, ...]]]:
    picks = (picked for count in range(_MOST_STEPS + 1) for picked in itertools.combinations(steps, count))
    signed = sorted((way for picked in picks for way in itertools.product(*((x, -x) for x in picked))), key=sum)
    return [sum(way, Decimal()) for way in signed], signed
