"""The words format: JSON that any OCR engine's output can be put into. Some engines' own JSON is read too."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from typing import Any

from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.draft import Box, Draft, Word
from tabjax.readers.engines import SIGNS, engine_drafts

FORMAT_VERSION = 1


def parse_words(text: str, name: str) -> Iterator[Draft]:
    try:
        document = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}: not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError(f"{name}: the JSON is nested too deeply") from None
    if not _is_words_format(document) and (drafts := engine_drafts(document, name)) is not None:
        yield from drafts
        return
    if not isinstance(document, dict) or not isinstance(document.get("pages"), list):
        known = "nor does it hold the words of a known OCR engine"
        raise InputError(f'{name}: this JSON is not in the words format, which has a list of "pages", {known}')
    if "tables" in document and "source" in document:
        raise InputError(f"{name}: this is a result of tabjax, not a file of words")
    if document.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f'{name}: this release reads "format_version" {FORMAT_VERSION} of the words format only')
    number = 0
    for entry in document["pages"]:
        draft = _draft(entry, name, number + 1)
        number = draft.number
        yield draft


def holds_words(opening: str) -> bool:
    """Whether JSON that begins so is of words, in our format or an engine's."""
    return all(f'"{key}"' in opening for key in ("pages", "words")) or bool(SIGNS.search(opening))


def _is_words_format(document: Any) -> bool:
    """Azure's pages have words too, but these have no box."""
    try:
        return "box" in next(word for page in document["pages"] for word in page["words"])
    except (KeyError, TypeError, StopIteration):
        return False


def _draft(entry: Any, name: str, next_number: int) -> Draft:
    draft = Draft(name, next_number)
    if not isinstance(entry, dict) or not isinstance(entry.get("words"), list):
        raise InputError(f'{draft.where}: a page must have a list of "words"')
    draft.number = max(int(_optional(entry, "number", draft.where) or 0), next_number)
    draft.width, draft.height = _optional(entry, "width", draft.where), _optional(entry, "height", draft.where)
    for index, word in enumerate(entry["words"], 1):
        draft.add(_word(word, f"{draft.where}, word {index}"))
    for key in ("rules", "fills", "drawings"):
        if not isinstance(boxes := entry.get(key) or [], list):
            raise InputError(f'{draft.where}: "{key}" must be a list of boxes')
        getattr(draft, key).extend(_box(box, f'{draft.where}, "{key}"') for box in boxes)
    return draft


def _word(word: Any, where: str) -> Word:
    if not isinstance(word, dict) or not isinstance(word.get("text"), str):
        raise InputError(f'{where}: a word must have a "text" in quotes')
    if not isinstance(bold := word.get("bold"), bool | None):
        raise InputError(f'{where}: "bold" must be true or false')
    angle, font_size = _optional(word, "angle", where), _optional(word, "font_size", where)
    box, size = _box(word.get("box"), where), font_size and abs(font_size) or None
    sure = word.get("confidence")  # Files that predate the key may hold anything under it.
    return Word(
        word["text"], box, angle or 0.0, size, bold, None, sure if isinstance(sure, float) and sure <= 1 else None
    )


def _box(box: Any, where: str) -> Box:
    if not isinstance(box, list) or len(box) != 4 or not all(isinstance(value, float | None) for value in box):
        raise InputError(f"{where}: a box must be four numbers, [x0, y0, x1, y1]")
    return [math.nan if value is None else value for value in box]  # JavaScript writes NaN as null.


def _optional(entry: dict[str, Any], key: str, where: str) -> float | None:
    value = entry.get(key)
    if value is not None and not (isinstance(value, float) and abs(value) <= limits.COORDINATE):
        raise InputError(f'{where}: "{key}" must be a number up to {limits.COORDINATE:,.0f}, not {value!r:.30}')
    return value
