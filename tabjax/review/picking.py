"""From a click or a drag on a page, or from what was typed, to a value with its place."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from tabjax.datasets.locating import Entry, Locator, places
from tabjax.decode.edited import TAX_NAMES, is_well_formed, value_of
from tabjax.decode.values.conventions import Conventions
from tabjax.decode.values.fields import is_date, is_number
from tabjax.decode.values.numbers import continues_number
from tabjax.document import NOWHERE, Box, Field, LineItem, item_parts
from tabjax.errors import InputError
from tabjax.geometry.boxes import text_height
from tabjax.geometry.lines import joined_text, text_lines
from tabjax.page import Page, hull, shared_areas

Words = Int[np.ndarray, " member"]

_LONGEST_DATE = 5  # Words, as in "4 de mayo de 2024".


def words_in(page: Page, box: Box) -> Words:
    centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
    return np.flatnonzero(((box[:2] <= centres) & (centres < box[2:])).all(1))


def words_touched(page: Page, box: Box) -> Words:
    """A drag along a line is thin, so it takes every word that it crosses; a click takes the word beneath it."""
    overlap = np.minimum(page.boxes[:, 2:], box[2:]) - np.maximum(page.boxes[:, :2], box[:2])
    enough = 0.3 * np.minimum(page.boxes[:, 2:] - page.boxes[:, :2], np.subtract(box[2:], box[:2]))
    return np.flatnonzero((overlap >= enough).all(1))


def picked(name: str, page: Page, words: Words, conventions: Conventions) -> Field:
    """One word of a date or of a spaced number brings the others with it."""
    if not len(words):
        raise InputError("there is no word there")
    if len(words) == 1:
        words = _whole_value(name, page, int(words[0]), conventions)
    text = joined_text(page, words)
    return Field(
        name, text, _meaning(name, text, conventions), page.number, hull(page.boxes[words]), 1.0, corrected=True
    )


def typed(name: str, text: str, old: Field | None, pages: Sequence[Page], first_page: int, way: Conventions) -> Field:
    """It takes the place where it is printed on `pages`, if there is one; or else the old value's."""
    verbatim = name != "currency" and name != "iban" and is_well_formed(name, text)
    value = text if verbatim else _meaning(name, text, way)
    field = Field(name, text, value, old.page if old else first_page, old.box if old else NOWHERE, 1.0, corrected=True)
    locators = {
        page.number: Locator(page) for page in pages if len(page) and (page.angles is None or not page.angles.any())
    }
    found = places(list(locators.values()), Entry(TAX_NAMES.get(name, name), "", value, field.page, field.box))
    for place in found if len(found) == 1 else [place for place in found if place.boxed]:
        printed = joined_text(locators[place.page].page, np.array(place.words))
        if value_of(name, printed, way) == value:
            return dataclasses.replace(field, text=printed, page=place.page, box=place.box)
    return field


def picked_item(page: Page, words: Words, others: Sequence[LineItem], conventions: Conventions) -> LineItem | None:
    """The words of a whole row, each in the column that the other items have there; None if they fill only one."""
    boxes: dict[str, list[Box]] = {}
    for key, part in (entry for item in others for entry in item_parts(item).items() if entry[1].box != NOWHERE):
        boxes.setdefault(key, []).append(part.box)
    if not boxes or not len(words):
        return None
    columns = np.array([hull(np.array(column)) for column in boxes.values()])
    columns[:, 1], columns[:, 3] = 0, page.height
    if "description" in boxes:  # It may be longer than the others' are.
        text = columns[list(boxes).index("description")]
        text[2] = min((x for x in columns[:, 0] if x >= text[2]), default=text[2]) - text_height(page.boxes)
    shared = shared_areas(page.boxes[words], columns)
    members = {key: words[(shared.argmax(1) == index) & shared.any(1)] for index, key in enumerate(boxes)}
    parts = {key: picked(key, page, column, conventions) for key, column in members.items() if len(column)}
    return LineItem(**parts) if len(parts) > 1 else None


def _meaning(name: str, text: str, conventions: Conventions) -> str:
    if (value := value_of(name, text, conventions)) is None:
        form = "a date; type it like 2024-01-31" if is_date(name) else f"a value for {name}"
        form = "a number; type it like 1234.50" if is_number(TAX_NAMES.get(name, name)) else form
        raise InputError(f"“{' '.join(text.split())[:60]}” cannot be read for certain as {form}")
    return value


def _whole_value(name: str, page: Page, word: int, conventions: Conventions) -> Words:
    line = next(line for line in text_lines(page.boxes) if word in line)
    gaps = page.boxes[line[1:], 0] - page.boxes[line[:-1], 2]
    phrase = next(part for part in np.split(line, np.flatnonzero(gaps > text_height(page.boxes)) + 1) if word in part)
    texts, at = [page.texts[member] for member in phrase], phrase.tolist().index(word)
    if is_date(name):
        spans = [
            (start, start + size) for size in range(1, _LONGEST_DATE + 1) for start in range(at - size + 1, at + 1)
        ]
        dates = (phrase[a:b] for a, b in spans if a >= 0 and value_of(name, " ".join(texts[a:b]), conventions))
        return next(dates, phrase[at : at + 1])
    if is_number(TAX_NAMES.get(name, name)):
        for start in range(at + 1):
            end = start + 1
            while end < len(texts) and continues_number(" ".join(texts[start:end]), texts[end]):
                end += 1
            if end > at:
                return phrase[start - (start > 0 and texts[start - 1] in ("-", "−")) : end]
    return phrase[at : at + 1]
