"""The result and words formats laid out for reading: one cell, field or word a line."""

import dataclasses
import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from tabjax.document import Document, Table, json_text
from tabjax.page import Page, anonymized

WORDS_FORMAT_VERSION = 1


class _Text(NamedTuple):
    """A part that is laid out already."""

    text: str


class ResultWriter:
    """Remembers its last document's tables, so that a change to one of hundreds is quick to write."""

    def __init__(self) -> None:
        self._tables: dict[int, tuple[Table, _Text]] = {}  # By identity. Holding a table keeps its id from reuse.

    def __call__(self, document: Document) -> str:
        self._tables = {
            id(table): self._tables.get(id(table)) or (table, _table_text(table)) for table in document.tables
        }
        rest = json.loads(dataclasses.replace(document, tables=()).to_json())
        return _laid_out(rest | {"tables": [self._tables[id(table)][1] for table in document.tables]}) + "\n"


def _table_text(table: Table) -> _Text:
    cells = [_Text(json_text(cell)) for cell in table.cells]
    return _Text(_laid_out(json.loads(json_text(dataclasses.replace(table, cells=()))) | {"cells": cells}, " " * 4))


def as_json(document: Document) -> str:
    return ResultWriter()(document)


def words_json(pages: Iterable[Page], anonymize: bool = False) -> Iterator[str]:
    """The words format in pieces, a page at a time. Nothing is yielded until the first page has been read."""
    opening, started = f'{{"format_version": {WORDS_FORMAT_VERSION}, "pages": [\n', False
    for page in pages:
        yield (",\n" if started else opening) + _laid_out(_page_entry(page, anonymize))
        started = True
    yield ("\n" if started else opening) + "]}\n"


def _page_entry(page: Page, anonymize: bool) -> dict[str, Any]:
    words = []
    for index, (text, box) in enumerate(zip(page.texts, _short(page.boxes), strict=True)):
        word = {"text": anonymized(text) if anonymize else text, "box": box}
        if page.angles is not None and page.angles[index]:
            word["angle"] = _short(page.angles[index])
        if page.font_sizes is not None:
            word["font_size"] = _short(page.font_sizes[index])
        if page.bold is not None:
            word["bold"] = bool(page.bold[index])
        if page.confidences is not None:
            word["confidence"] = _short(page.confidences[index])
        words.append(word)
    size = {"number": page.number, "width": _short(page.width), "height": _short(page.height)}
    return size | {"words": words} | {name: _short(getattr(page, name)) for name in ("rules", "fills", "drawings")}


def _short(numbers: np.ndarray | float) -> Any:
    """The shortest decimals that read back as the same float32s, so that a words file gives its source's result."""
    return np.asarray(numbers, np.float32).astype(str).astype(float).tolist()


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON in which whatever holds no object, such as a cell or a box, takes one line."""
    if isinstance(value, _Text):
        return value.text
    if not _holds_objects(value):
        return json_text(value)
    inner = indent + "  "
    if isinstance(value, dict):
        entries, brackets = [f"{json_text(key)}: {_laid_out(entry, inner)}" for key, entry in value.items()], "{}"
    else:
        entries, brackets = [_laid_out(entry, inner) for entry in value], "[]"
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(entries) + f"\n{indent}{brackets[1]}"


def _holds_objects(value: Any) -> bool:
    entries = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return any(isinstance(entry, (dict, _Text)) or (type(entry) is list and _holds_objects(entry)) for entry in entries)
