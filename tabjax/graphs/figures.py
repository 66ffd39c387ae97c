"""What a page's numbers and dates say about each other, in any language. Part of weights format 2."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Float

_NUMBER = re.compile(r"[^\d/:]{0,4}(\d{1,3}(?:[.,']\d{2,3})*[.,']\d{3}|\d{1,9})(?:[.,](\d{1,2}))?[^\d/:%]{0,4}")
_DATE = re.compile(r"\D*(\d{4}|\d\d?)[./年-](\d\d?)[./月-](\d{4}|\d\d?)\D*")
_COLUMN_GAP, _LINE_GAP = 1.2, 0.4  # In text heights.
_FACTORS_BACK = 5  # Numbers before an amount on its line that may be its factors.
_MOST_SUMMED = 40  # The largest distinct amounts. Among more, some add up by chance.


def figure_features(texts: Sequence[str], boxes: Float[np.ndarray, "word 4"]) -> Float[np.ndarray, "word feature"]:
    """Which numbers are sums, products or their parts; and which dates come first and last."""
    cents, marked, day_first, month_first = np.array(list(map(_read, texts)), np.int64).reshape(-1, 4).T
    features = np.zeros((len(texts), 11), np.float32)
    numbers, amounts = np.flatnonzero(cents > 0), np.flatnonzero((cents > 0) & (marked > 0))
    if len(amounts):
        features[amounts, :2] = _column_sums(cents[amounts], boxes[amounts])
        features[numbers, 2:4] = _products(cents[numbers], boxes[numbers])
        distinct, places = np.unique(cents[amounts], return_inverse=True)
        features[amounts, 4:7] = _pair_sums(distinct)[places]
        features[amounts, 7] = 1 / (len(distinct) - places)
    dates = np.flatnonzero(day_first | month_first)
    if len(dates):
        days = (day_first if day_first[dates].all() else month_first)[dates]
        several = days.min() < days.max()
        features[dates, 8] = 1
        features[dates, 9], features[dates, 10] = several & (days == days.min()), several & (days == days.max())
    return features


@functools.lru_cache(maxsize=2**16)
def _read(text: str) -> tuple[int, bool, int, int]:
    """Hundredths; whether a mark shows among the digits; the date as YYYYMMDD if the day, or the month, is first."""
    if date := _DATE.fullmatch(text):
        first, second, third = map(int, date.groups())
        year = third if third > 99 else 2000 + third
        orders = [(first, second, third)] * 2 if first > 99 else [(year, second, first), (year, first, second)]
        day_first, month_first = ((y * 100 + m) * 100 + d if 0 < m < 13 and 0 < d < 32 else 0 for y, m, d in orders)
        return 0, False, day_first, month_first
    if len(text) < 20 and (number := _NUMBER.fullmatch(text)):
        whole = re.sub(r"\D", "", number[1])
        cents = int(whole) * 100 + int((number[2] or "").ljust(2, "0"))
        return cents * (len(whole) < 12), bool(number[2]) or whole != number[1], 0, 0
    return 0, False, 0, 0


def _groups(places: np.ndarray, gap: float, along: np.ndarray) -> list[list[int]]:
    order, groups = np.argsort(places), np.empty(len(places), int)
    groups[order] = np.cumsum(np.diff(places[order], prepend=-np.inf) > gap)
    return [
        list(run) for _, run in itertools.groupby(np.lexsort((along, groups)).tolist(), groups.tolist().__getitem__)
    ]


def _column_sums(cents: np.ndarray, boxes: np.ndarray) -> Bool[np.ndarray, "amount 2"]:
    """Whether each is the sum of the two or more right above it, and whether it is one of those."""
    flags, values = np.zeros((len(cents), 2), bool), cents.tolist()
    for column in _groups(boxes[:, 2], _COLUMN_GAP, boxes[:, 1]):
        running, starts = 0, {0: 0}
        for place, amount in enumerate(column):
            start = starts.get(running - values[amount], place)
            if place - start > 1:
                flags[amount, 0] = flags[column[start:place], 1] = True
            running += values[amount]
            starts[running] = place + 1
    return flags


def _products(cents: np.ndarray, boxes: np.ndarray) -> Bool[np.ndarray, "number 2"]:
    """Whether each is the product of two before it on its line, and whether it is such a factor."""
    flags = np.zeros((len(cents), 2), bool)
    lines = _groups(boxes[:, 1::2].mean(1), _LINE_GAP, boxes[:, 0])
    order, line = np.concatenate(lines), np.repeat(np.arange(len(lines)), list(map(len, lines)))
    values = cents[order].astype(float)
    for near, far in itertools.combinations(range(1, min(_FACTORS_BACK + 1, len(order))), 2):
        products = values[:-far] * values[far - near : -near] / 100
        hits = np.flatnonzero((np.abs(products - values[far:]) <= 1) & (line[:-far] == line[far:]) & (products > 20))
        flags[order[hits + far], 0] = flags[order[hits], 1] = flags[order[hits + far - near], 1] = True
    return flags


def _pair_sums(distinct: np.ndarray) -> Bool[np.ndarray, "amount 3"]:
    """Whether each is a sum of two others, the larger of two such, or the smaller. `distinct` is sorted."""
    flags, largest = np.zeros((len(distinct), 3), bool), distinct[-_MOST_SUMMED:]
    sums = largest[:, None] + largest
    places = np.searchsorted(largest, sums).clip(max=len(largest) - 1)
    larger, smaller = np.nonzero(np.tril(largest[places] == sums, -1))
    for column, members in enumerate((places[larger, smaller], larger, smaller)):
        flags[members + len(distinct) - len(largest), column] = True
    return flags
