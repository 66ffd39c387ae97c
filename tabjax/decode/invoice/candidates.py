"""The stretches of a page that may be fields."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import numpy as np
from jaxtyping import Float

from tabjax.decode.invoice.layout import SPACE, Layout
from tabjax.decode.values.dates import find_dates
from tabjax.decode.values.fields import is_date, is_number
from tabjax.decode.values.texts import clean_iban, iban_is_valid, iban_length, name_goes_on
from tabjax.document import Field
from tabjax.page import FIELD_NAMES, hull

LEAST_PROBABILITY = 0.01  # Arithmetic can lift a weak candidate above a stronger one.
_SEEDS_PER_FIELD = 8
_MEMBER = 0.45  # A word joins a candidate if it has this share of the probability of the candidate's best word.
_ADDRESSES = [FIELD_NAMES.index(name) for name in ("sender_address", "recipient_address")]
_NAME_MEMBER = 0.2
_LINE_GAP = 1.5  # In text heights.


def field_candidates(layout: Layout, probabilities: Float[np.ndarray, "word field"]) -> Iterator[Field]:
    for name, column in zip(FIELD_NAMES, probabilities.T, strict=True):
        if name.endswith("_name"):
            column = column * (1 - 0.8 * probabilities[:, _ADDRESSES].max(1))
        seeds = np.flatnonzero(column >= LEAST_PROBABILITY)
        taken: set[int] = set()
        tries = 0
        for seed in seeds[np.argsort(-column[seeds], kind="stable")].tolist():
            if seed in taken:
                continue
            words = _words(layout, name, column, seed)
            core = layout.digit_words(words) if is_number(name) else words
            if words and taken.isdisjoint(words) and column[core].max() >= LEAST_PROBABILITY:
                yield layout.field(name, words, _confidence(column[core]))
                for other in _other_extents(layout, column, words, seed) if name.endswith("_name") else ():
                    yield layout.field(name, other, _confidence(column[other]))
            taken.update(words)
            if (tries := tries + 1) == _SEEDS_PER_FIELD:
                break


def _confidence(probabilities: Float[np.ndarray, " member"]) -> float:
    return (probabilities.max() + probabilities.mean()) / 2


def _words(layout: Layout, name: str, column: Float[np.ndarray, " word"], seed: int) -> list[int]:
    """The words of the value that `seed` is part of."""
    if is_number(name):
        return layout.number_of.get(seed, [])
    if name == "currency" or name.startswith("page_"):
        return [seed]
    member = column >= _MEMBER * column[seed]
    if name.endswith("_name"):
        return _name_around(layout, column, seed)
    run = _run(layout, member, seed)
    if is_date(name):
        return _date_around(layout, seed) or _block(layout, member, run)
    if name == "iban":
        return _iban_around(layout, seed) or _block(layout, member, run)
    if name.endswith("_id"):  # A word between two numbers is the label of the second.
        parts = itertools.groupby(run, lambda word: member[word] or not any(map(str.isalpha, layout.page.texts[word])))
        run = next(part for part in (list(words) for _, words in parts) if seed in part)
    phrase = layout.phrase_of(seed)
    if run[0] != phrase[0] and layout.text(run[:1]) == "/":  # No identifier begins with a slash.
        run = [phrase[phrase.index(run[0]) - 1], *run]
    wraps = name.endswith("_address") or name == "terms" or layout.text(run).endswith(("-", "/"))
    return _block(layout, member, run) if wraps else run


def _run(layout: Layout, member: np.ndarray, seed: int) -> list[int]:
    """The members next to `seed` on its line. One stray word between two members does not end the run."""
    phrase = layout.phrase_of(seed)
    start = end = phrase.index(seed)
    while member[phrase[max(start - 2, 0) : start]].any():
        start -= 1
    while member[phrase[end + 1 : end + 3]].any():
        end += 1
    return phrase[start : end + 1]


def _block(layout: Layout, member: np.ndarray, run: list[int]) -> list[int]:
    """`run` with the members on the lines directly above and below it, and so on."""
    boxes, words, runs = layout.page.boxes, set(run), [run]
    others = np.flatnonzero(member)
    for last in runs:
        (_, top, _, bottom), (left, _, right, _) = hull(boxes[last]), hull(boxes[layout.phrase_of(last[0])])
        gaps = np.maximum(boxes[others, 1] - bottom, top - boxes[others, 3])
        reach = _LINE_GAP * np.minimum(layout.heights[others], bottom - top)
        for word in others[(gaps < reach) & (boxes[others, 0] < right) & (boxes[others, 2] > left)].tolist():
            if word in words:
                continue
            found = _run(layout, member, word)
            # A name is often printed twice running, as a logo and as the first line of the address.
            if all(layout.text(found).casefold() != layout.text(known).casefold() for known in runs):
                words.update(found)
                runs.append(found)
    return sorted(words, key=lambda word: (layout.line_of[word], boxes[word, 0]))


def _name_around(layout: Layout, column: Float[np.ndarray, " word"], seed: int) -> list[int]:
    """Names mostly fill their line, so unlikely neighbours join. A further line must show that it is the same name."""
    member = column >= _NAME_MEMBER * column[seed]
    run = _run(layout, member, seed)
    block = _block(layout, column >= _MEMBER * column[seed], run)
    lines = [list(words) for _, words in itertools.groupby(block, key=lambda word: layout.line_of[word])]
    first = last = next(index for index, words in enumerate(lines) if seed in words)

    def joins(upper: list[int], lower: list[int]) -> bool:
        return name_goes_on(
            layout.text(upper), layout.text(lower), float(min(column[upper].mean(), column[lower].mean()))
        )

    while first and joins(lines[first - 1], lines[first]):
        first -= 1
    while last + 1 < len(lines) and joins(lines[last], lines[last + 1]):
        last += 1
    return [word for words in lines[first : last + 1] for word in words]


def _other_extents(layout: Layout, column: Float[np.ndarray, " word"], words: list[int], seed: int) -> list[list[int]]:
    """The network finds a name better than its ends. So its line alone, its surest words and its clause are rivals."""
    line = [word for word in words if layout.line_of[word] == layout.line_of[seed]]
    others = [word for word in words if word not in line]
    upper, lower = (line, others) if words[0] in line else (others, line)
    if others and name_goes_on(layout.text(upper), layout.text(lower), 0):
        return []
    clauses = [word for clause in layout.clauses(layout.phrase_of(seed)) if set(clause) & set(line) for word in clause]
    extents = (line, _run(layout, column >= _MEMBER * column[seed], seed), clauses)
    return [list(own) for own in dict.fromkeys(map(tuple, extents)) if own and list(own) != words]


def _date_around(layout: Layout, seed: int) -> list[int]:
    phrase = layout.phrase_of(seed)
    ends = np.cumsum([len(layout.page.texts[word]) + 1 for word in phrase])
    for date in find_dates(layout.text(phrase)):
        first, last = np.searchsorted(ends, (date.start, date.end - 1), side="right")
        if seed in phrase[first : last + 1]:
            return phrase[first : last + 1]
    return []


def _iban_around(layout: Layout, seed: int) -> list[int]:
    """The neighbours of `seed` that make an IBAN of its country's length, valid if there is such a one."""
    phrase = next(part for part in layout.phrases(layout.phrase_of(seed), 2 * SPACE) if seed in part)
    position, complete = phrase.index(seed), []
    for start in range(position, max(position - 9, -1), -1):
        if not re.search(r"[A-Z]{2}(?:\d\d|$)", layout.page.texts[phrase[start]]):
            continue
        for end in range(position + 1, min(start + 12, len(phrase)) + 1):
            iban = clean_iban(layout.text(phrase[start:end]))
            if iban and len(iban) == iban_length(iban):
                complete.append((not iban_is_valid(iban), end - start, phrase[start:end]))
    return min(complete)[2] if complete else []
