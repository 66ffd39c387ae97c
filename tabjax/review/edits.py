"""The changes that the page can ask for, each from a Document to a Document."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tabjax import pipeline
from tabjax.decode.edited import TAX_NAMES, as_confirmed, conventions_of, rechecked
from tabjax.document import REVIEW_PREFIX, Box, Document, Field, LineItem, Table, Tax, all_values, item_parts
from tabjax.errors import InputError
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_KEYS, Page
from tabjax.review import grids, picking

Json = dict[str, Any]

UNCONFIRMED = REVIEW_PREFIX + "it was changed, and is not confirmed yet"
_ROWS: dict[str, tuple[type, Sequence[str]]] = {"line_items": (LineItem, ITEM_KEYS), "taxes": (Tax, tuple(TAX_NAMES))}
_LONGEST_TEXT = 10_000


class Context(NamedTuple):
    page: Callable[[int], Page]  # May take seconds, for OCR.
    pages_at_hand: Callable[[], list[Page]]
    model: Any


def edited(document: Document, edit: Json, context: Context) -> Document:
    """`edit["do"]` names the change. One that cannot be made raises InputError."""
    try:
        if edit["do"] == "confirm":
            return as_confirmed(_without_empty_rows(document))
        changed = _EDITS[edit["do"]](document, edit, context)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"this change does not fit the document ({type(error).__name__}: {error})") from None
    if changed == document:
        return document
    changed = rechecked(changed, document)
    warnings = tuple(dict.fromkeys((*changed.warnings, UNCONFIRMED)))
    return dataclasses.replace(changed, warnings=warnings, needs_review=True, confirmed=False, corrected=True)


def _without_empty_rows(document: Document) -> Document:
    items, taxes = tuple(filter(item_parts, document.line_items)), tuple(filter(item_parts, document.taxes))
    return dataclasses.replace(document, line_items=items, taxes=taxes)


def _index(value: Any, size: int) -> int:
    if not isinstance(value, int) or not 0 <= value < size:
        raise IndexError(f"{value!r} is not below {size}")
    return value


def _among(value: Any, choices: Sequence[str]) -> str:
    return choices[choices.index(value)]


def _text(edit: Json) -> str:
    if len(edit["text"]) > _LONGEST_TEXT:
        raise InputError(f"a text may have {_LONGEST_TEXT:,} characters at most")
    return edit["text"].strip()


def _coordinate(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError("a coordinate must be finite")
    return round(float(value), 2)


def _place(document: Document, edit: Json, context: Context) -> tuple[Page, Box]:
    x0, y0, x1, y1 = map(_coordinate, edit["box"])
    page = context.page({page.number: page.number for page in document.pages}[edit["page"]])
    return page, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))


def _new_value(document: Document, name: str, old: Field | None, edit: Json, context: Context) -> Field | None:
    """From the words at a box, with `extend` beside the old ones; or from a text, of which none removes the value."""
    conventions = conventions_of(all_values(document))
    if "box" not in edit:
        text, first_page = _text(edit), document.pages[0].number
        return picking.typed(name, text, old, context.pages_at_hand(), first_page, conventions) if text else None
    page, box = _place(document, edit, context)
    words = picking.words_touched(page, box)
    if edit.get("extend") and old and old.page == page.number:
        words = np.union1d(words, picking.words_in(page, old.box))
    return picking.picked(name, page, words, conventions)


def _as_bill(document: Document, **changes: Any) -> Document:
    """A document of the kind `other` has no values, so one that is given some is an invoice."""
    document = dataclasses.replace(document, **changes)
    return (
        dataclasses.replace(document, kind="invoice") if document.kind == "other" and all_values(document) else document
    )


def _set_field(document: Document, edit: Json, context: Context) -> Document:
    """`index` counts the fields of that name; one past them adds another."""
    name, fields = _among(edit["name"], FIELD_NAMES), list(document.fields)
    namesakes = [*(index for index, field in enumerate(fields) if field.name == name), len(fields)]
    index = namesakes[_index(edit["index"], len(namesakes))]
    new = _new_value(document, name, fields[index] if index < len(fields) else None, edit, context)
    fields[index : index + 1] = [new] if new else []
    return _as_bill(document, fields=tuple(fields))


def _set_part(document: Document, edit: Json, context: Context) -> Document:
    _, keys = _ROWS[edit["list"]]
    rows, key = list(getattr(document, edit["list"])), _among(edit["name"], keys)
    index, whole = _index(edit["index"], len(rows)), None
    if "box" in edit and edit["list"] == "line_items" and not item_parts(rows[index]):
        page, box = _place(document, edit, context)
        whole = picking.picked_item(page, picking.words_touched(page, box), rows, conventions_of(all_values(document)))
    old = rows[index]
    rows[index] = whole or dataclasses.replace(
        old, **{key: _new_value(document, key, getattr(old, key), edit, context)}
    )
    return _as_bill(document, **{edit["list"]: tuple(rows)})


def _add_row(document: Document, edit: Json, _: Context) -> Document:
    kind, rows = _ROWS[edit["list"]][0], list(getattr(document, edit["list"]))
    rows.insert(_index(edit["index"], len(rows) + 1), kind())
    return _as_bill(document, **{edit["list"]: tuple(rows)})


def _remove_row(document: Document, edit: Json, _: Context) -> Document:
    rows = list(getattr(document, _among(edit["list"], list(_ROWS))))
    del rows[_index(edit["index"], len(rows))]
    return _as_bill(document, **{edit["list"]: tuple(rows)})


def _set_kind(document: Document, edit: Json, _: Context) -> Document:
    if (kind := _among(edit["kind"], DOCUMENT_KINDS)) != "other":
        return dataclasses.replace(document, kind=kind)
    tables = tuple(dataclasses.replace(table, kind="table") for table in document.tables)
    bare = Document(document.source, document.pages, tables, warnings=document.warnings, kind=kind)
    return document if document.kind == kind else bare


def _with_tables(document: Document, tables: Sequence[tuple[int | None, Table]]) -> Document:
    """Each table comes with the index that it had, so that `continues` can follow."""
    now = {old: new for new, (old, _) in enumerate(tables) if old is not None}
    linked = (t if t.continues is None else dataclasses.replace(t, continues=now.get(t.continues)) for _, t in tables)
    return dataclasses.replace(document, tables=tuple(linked))


def _draw_table(document: Document, edit: Json, context: Context) -> Document:
    page, box = _place(document, edit, context)
    if not len(picking.words_in(page, box)):
        raise InputError("there are no words in that box")
    found = pipeline.extract([page], model=context.model, area=box).tables
    table = dataclasses.replace(found[0] if found else grids.one_cell(page, box), kind="table", corrected=True)
    tables: list[tuple[int | None, Table]] = list(enumerate(document.tables))
    index = sum((other.page, other.box[1]) <= (table.page, table.box[1]) for other in document.tables)
    return _with_tables(document, [*tables[:index], (None, table), *tables[index:]])


def _remove_table(document: Document, edit: Json, _: Context) -> Document:
    removed = _index(edit["table"], len(document.tables))
    return _with_tables(document, [(index, table) for index, table in enumerate(document.tables) if index != removed])


def _change_table(document: Document, edit: Json, context: Context) -> Document:
    tables = list(document.tables)
    index = _index(edit["table"], len(tables))
    if (table := _changed_table(tables[index], edit, context)) != tables[index]:
        tables[index] = dataclasses.replace(table, corrected=True)
    return dataclasses.replace(document, tables=tuple(tables))


def _changed_table(table: Table, edit: Json, context: Context) -> Table:
    sizes, do = (table.n_rows, table.n_columns), edit["do"]
    if do == "set_header_rows":
        return dataclasses.replace(table, header_rows=_index(edit["count"], table.n_rows + 1))
    if do == "set_caption":
        return dataclasses.replace(table, caption=_text(edit) or None)
    if do == "set_cell":
        cells = {(cell.row, cell.column): cell for cell in table.cells}
        slot = edit["row"], edit["column"]
        cells[slot] = dataclasses.replace(cells[slot], text=_text(edit), confidence=1.0, corrected=True)
        return dataclasses.replace(table, cells=tuple(cells.values()))
    page = context.page(table.page)
    if do in ("merge", "split"):
        spans = zip(edit["extent"], sizes, strict=True)
        extent = tuple((_index(start, end), _index(end, size + 1)) for (start, end), size in spans)
        return (grids.with_cells_merged if do == "merge" else grids.with_cells_split)(table, page, extent)
    axis = _index(edit["axis"], 2)
    if do == "add_cut":
        return grids.with_cut_added(table, page, axis, _coordinate(edit["position"]))
    cut = _index(edit["index"], sizes[axis] + 1)
    if do == "move_cut":
        return grids.with_cut_moved(table, page, axis, cut, _coordinate(edit["position"]))
    return grids.with_cut_removed(table, page, axis, cut)


_TABLE_EDITS = ("set_header_rows", "set_caption", "set_cell", "merge", "split", "add_cut", "move_cut", "remove_cut")
_EDITS: dict[str, Callable[[Document, Json, Context], Document]] = {
    "set_field": _set_field,
    "set_part": _set_part,
    "add_row": _add_row,
    "remove_row": _remove_row,
    "set_kind": _set_kind,
    "draw_table": _draw_table,
    "remove_table": _remove_table,
    **dict.fromkeys(_TABLE_EDITS, _change_table),
}
