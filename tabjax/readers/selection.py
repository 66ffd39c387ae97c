"""Which pages of a document to read."""

from __future__ import annotations

import dataclasses
import math
import numbers
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from tabjax.errors import InputError
from tabjax.readers import limits

Pages = str | int | Iterable[int]
Item = TypeVar("Item")
_SPAN = re.compile(r"(\d{1,9})(?:\s*(-)\s*(\d{1,9}|end)?)?|end")


@dataclasses.dataclass(frozen=True)
class Selection:
    spans: tuple[tuple[int, float], ...] = ((1, math.inf),)  # First and last page; the last may lie beyond the end.
    last: bool = False

    def pick(self, items: Iterable[Item], number_of: Callable[[Item], int], name: str) -> Iterator[Item]:
        """The selected of `items`, whose numbers rise. Asking for a page that is not there is an error."""
        unmet = {span for span in self.spans if span[1] != math.inf}
        skipped: list[Item] = []
        number, found = 0, False
        for item in items:
            number = number_of(item)
            met = {span for span in self.spans if span[0] <= number <= span[1]}
            unmet -= met
            skipped = [] if met else [item]
            if met:
                found = True
                yield item
        if not number:
            raise InputError(f"{name}: there are no pages")
        if unmet or not (found or self.last):
            raise InputError(f"{name}: there is no page {min(unmet or self.spans)[0]}; the last is {number}")
        if self.last:
            yield from skipped

    def numbers(self, n_pages: int, name: str) -> list[int]:
        limits.check(name, n_pages, limits.PAGES, "pages")
        return list(self.pick(range(1, n_pages + 1), int, name))


ALL = Selection()


def parse_pages(pages: Pages) -> Selection:
    """The selection that "all", "1,3-end", 2 or [1, 3] stands for."""
    problem = InputError(f'pages must be "all", or numbers from 1 and ranges such as "1,3-5,8-end", not {pages!r}')
    if isinstance(pages, str):
        parts = pages.lower().split(",")
    elif isinstance(pages, numbers.Integral | Iterable):
        parts = [str(page) for page in (pages if isinstance(pages, Iterable) else [pages])]
    else:
        raise problem
    parts = ["1-end" if part.strip() == "all" else part.strip() for part in parts]
    spans = []
    for part in parts:
        if not (match := _SPAN.fullmatch(part)):
            raise problem
        first, dash, final = match.groups()
        if first:
            spans.append((int(first), int(first) if not dash else math.inf if final in (None, "end") else int(final)))
    if not parts or any(not 1 <= first <= final for first, final in spans):
        raise problem
    return Selection(tuple(spans), "end" in parts)


def checked_area(area: Iterable[float | str]) -> tuple[float, float, float, float]:
    try:
        x0, y0, x1, y1 = map(float, area)
    except (TypeError, ValueError):
        x0 = y0 = x1 = y1 = math.nan
    if not (-math.inf < x0 < x1 < math.inf and -math.inf < y0 < y1 < math.inf):
        raise InputError(f"area {area!r}: expected four numbers x0, y0, x1, y1 with x0 < x1 and y0 < y1")
    return x0, y0, x1, y1
