"""Which sums hold, given the other figures that are printed."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Sequence
from decimal import Decimal

from tabjax.decode.invoice.arithmetic import CENT, closing_steps, sum_tolerance
from tabjax.decode.invoice.evidence import Figure
from tabjax.document import Check

_MOST_ADJUSTMENTS = 6
_MOST_BETWEEN = 4  # Figures between a subtotal and the total.


@dataclasses.dataclass(frozen=True)
class Sum:
    """`left`, with each of `steps` added, gives `right`; or, if `steps` is None, nothing printed makes it so."""

    left: str
    steps: tuple[Decimal, ...] | None
    right: str
    labelled: bool = True  # Whether its steps are called discounts, charges or the like.

    @property
    def holds(self) -> bool:
        return self.steps is not None

    def check(self, name: str) -> Check:
        if self.steps is None:
            return Check(name, False, f"{self.left} is not {self.right}")
        steps = "".join(f" {'-' if step < 0 else '+'} {abs(step)}" for step in self.steps)
        return Check(name, True, f"{self.left}{steps} = {self.right}")


class Ledger:
    """Signs are ignored, since discounts and credit notes are often printed without."""

    def __init__(
        self,
        figures: Sequence[tuple[Decimal, Figure]],
        rounding: Sequence[Decimal],
        taxes: Sequence[Decimal],
        halved: bool = False,
    ) -> None:
        self._figures = [abs(value) for value, _ in figures]
        adjustments = [abs(value) for value, figure in figures if figure.adjusts][-_MOST_ADJUSTMENTS:]
        self._adjustments, self._taxes = (*adjustments, *rounding[:1]), taxes
        self.tax_sums = [times * sum(taxes, Decimal()) for times in (1, 2)[: 1 + halved] if taxes]
        self.steps = functools.cache(self._steps)
        self._between = functools.cache(self._printed_between)

    def of_tax(self, total: Decimal | None, base: Decimal | None, tax: Decimal | None) -> Sum | None:
        if total is None or base is None or tax is None:
            return None
        left, right, start = f"base {base} + tax {tax}", f"total {total}", abs(base) + abs(tax)
        if (steps := self.steps(start, abs(total), 2)) is not None:
            return Sum(left, steps, right)
        between = [x for x in self._between(abs(base), abs(total)) if x not in (abs(tax), *self._taxes)]
        return Sum(left, closing_steps(abs(total) - start, tuple(between), CENT), right, labelled=False)

    def of_items(
        self, items: Decimal, count: int, total: Decimal, base: Decimal | None, tax: Decimal | None
    ) -> tuple[Sum, bool]:
        """The shortest sum from the items to the total or the base, and whether any reaches the total itself."""
        start, left, right = abs(items), f"items {items}", f"total {total}"
        routes = [Sum(left, self.steps(start, abs(total), count), right)]
        for taxes in filter(None, dict.fromkeys((tax, *self.tax_sums))):
            routes.append(Sum(f"{left} + tax {taxes}", self.steps(start + abs(taxes), abs(total), count), right))
        if not any(route.holds for route in routes):
            steps = closing_steps(abs(total) - start, self._between(start, abs(total)), CENT)
            routes.append(Sum(left, steps, right, labelled=False))
        reaches_total = any(route.holds for route in routes)
        if base is not None and (tax is not None or abs(base) <= abs(total)):
            routes.insert(1, Sum(left, self.steps(start, abs(base), count), f"base {base}"))
        holding = [route for route in routes if route.holds]
        return min(holding or routes[:1], key=lambda route: len(route.steps or ())), reaches_total

    def leads_on(self, stage: Decimal, total: Decimal) -> tuple[Decimal, ...]:
        """The printed charges, discounts or rounding by which one sum leads to another."""
        return self.steps(stage, total, 2) or closing_steps(total - stage, self._between(stage, total), CENT) or ()

    def _steps(self, start: Decimal, end: Decimal, n_terms: int) -> tuple[Decimal, ...] | None:
        steps = tuple(step for step in self._adjustments if step not in (start, end))
        return closing_steps(end - start, steps, sum_tolerance(n_terms, end))

    def _printed_between(self, subtotal: Decimal, total: Decimal) -> tuple[Decimal, ...]:
        """Whatever their labels, these lead to the total. The subtotal must be printed, so no item can be missing."""
        for start in reversed([index for index, figure in enumerate(self._figures) if figure == subtotal]):
            following = self._figures[start + 1 : start + 2 + _MOST_BETWEEN]
            if total in following:
                return tuple(itertools.takewhile(total.__ne__, following))
        return ()
