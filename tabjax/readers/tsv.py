"""Tesseract's TSV, also after a spreadsheet has saved it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator

from tabjax.errors import InputError
from tabjax.readers.draft import Draft, Word, confidence, number

HEADER = re.compile(r"^(?=.{0,200}?page_num)(?=.{0,200}?word_num).{0,40}?([\t,;|]).*", re.I | re.M)
_BOX = ("left", "top", "width", "height")
_LINE = ("block_num", "par_num", "line_num")
_PAGE_LEVEL, _WORD_LEVEL = 1, 5
_SEPARATOR = re.compile(r"[.,'’\s]")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,'’\s]\d{3})+")
_QUOTED = re.compile(r'"(?:[^"]|"")*"')


def parse_tsv(text: str, name: str) -> Iterator[Draft]:
    draft, page_key = None, None
    grouped = _has_thousands_separators(text, name)
    for where, row in _rows(text, name):
        if grouped:
            row |= {column: _SEPARATOR.sub("", row[column]) for column in _BOX}
        level, key = number(row["level"], "level", where), number(row["page_num"], "page_num", where)
        left, top, width, height = (number(row[column], column, where) for column in _BOX)
        if draft is None or level == _PAGE_LEVEL or key != page_key:
            if draft:
                yield draft
            draft, page_key = Draft(name, draft.number + 1 if draft else 1), key
        box = (left, top, left + width, top + height)
        if level == _PAGE_LEVEL:
            draft.width, draft.height = box[2:]
        elif level == _WORD_LEVEL and row["text"].strip():
            line = tuple(row.get(column) for column in _LINE)
            draft.add(Word(row["text"], box, line=line, confidence=confidence(row.get("conf"), 100)))
        elif level == _WORD_LEVEL and min(width, height) <= min(max(width, height) / 15, (draft.height or 0) / 150):
            draft.rules.append(box)  # Tesseract writes a rule as a long, thin, blank word.
    if draft:
        yield draft


def _has_thousands_separators(text: str, name: str) -> bool:
    """Tesseract's coordinates are whole, so 1.654 is 1654, unless other coordinates show that they have decimals."""
    grouped, whole = False, False
    for _, row in _rows(text, name) if _GROUPED.search(text) else ():
        for cell in (row[column].strip() for column in _BOX):
            if not _SEPARATOR.search(cell):
                whole = True
            elif _GROUPED.fullmatch(cell):
                grouped = True
            else:
                return False
    return grouped and whole


def _rows(text: str, name: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's place, for messages, and its cells by column name."""
    if not (header := HEADER.search(text)):
        raise InputError(f"{name}: the header row of Tesseract's TSV is missing")
    delimiter = header[1]
    columns = [column.strip("\"' ").lower() for column in header[0].split(delimiter)]
    if missing := [column for column in ("level", "page_num", *_BOX, "text") if column not in columns]:
        raise InputError(f"{name}: the column {missing[0]!r} of Tesseract's TSV is missing")
    lines = text[header.start() :].split("\n")
    # Tesseract quotes nothing, so a quote is part of the word, unless another program has saved the file.
    quoted = delimiter != "\t" or '"' in header[0] or _all_quotes_escaped(lines)
    for index, line in enumerate(lines, text.count("\n", 0, header.start()) + 1):
        where = f"{name}: line {index}"
        if line == header[0] or not line.strip(f'{delimiter}" \t'):
            continue
        try:
            cells = next(csv.reader([line], delimiter=delimiter)) if quoted else line.split(delimiter)
        except csv.Error as error:
            raise InputError(f"{where}: {error}") from None
        if len(cells) < len(columns) - 1:  # Editors trim the tab before an empty text.
            raise InputError(f"{where}: {len(cells)} columns instead of {len(columns)}; the file may be cut short")
        if any(cell.strip() for cell in cells[len(columns) :]):
            raise InputError(f"{where}: {len(cells)} columns instead of {len(columns)}")
        yield where, dict(zip(columns, [*cells, ""], strict=False))


def _all_quotes_escaped(lines: list[str]) -> bool:
    cells = [cell for line in lines if '"' in line for cell in line.split("\t") if '"' in cell]
    return all(map(_QUOTED.fullmatch, cells)) and any('""' in cell or "," in cell for cell in cells)
