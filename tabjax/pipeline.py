"""From a file to a Document: read, turn upright, score, decode."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from tabjax import readers
from tabjax.decode.carried_head import Head, head_of, with_items_under
from tabjax.decode.continuation import Placed, continued, placed
from tabjax.decode.grid import table_of
from tabjax.decode.invoice import page_evidence, read_invoice
from tabjax.decode.regions import page_regions
from tabjax.decode.tables import page_tables
from tabjax.document import Document, Field, LineItem, PageInfo, Region, Table
from tabjax.graphs.upright import View, upright_views
from tabjax.models.registry import Scorer, load_model
from tabjax.page import Page, no_boxes
from tabjax.patterns import Saout
from tabjax.readers.selection import checked_area
from tabjax.scores import Scores

_Boxed = TypeVar("_Boxed", bound=Any)


@dataclasses.dataclass
class _Findings:
    """All that is kept of the pages, which are let go one by one."""

    pages: list[PageInfo] = dataclasses.field(default_factory=list)
    tables: list[tuple[Placed, View]] = dataclasses.field(default_factory=list)
    regions: list[Region] = dataclasses.field(default_factory=list)
    evidence: list[Any] = dataclasses.field(default_factory=list)
    views: dict[int, View] = dataclasses.field(default_factory=dict)
    warnings: list[str] = dataclasses.field(default_factory=list)
    head: Head | None = None  # Of the invoice whose items the next page may carry on.


def extract(
    source: readers.Source,
    pages: readers.Pages = "all",
    password: str | None = None,
    ocr: str = "auto",
    model: str | os.PathLike[str] | Saout = "unified",
    area: Sequence[float] | None = None,
) -> Document:
    """The tables of a document and, if it is an invoice, its fields and line items.

    Args:
        source: A path, bytes, a binary file or Pages.
        pages: "all", a text such as "1,3-end", a page number or a list of them.
        password: For an encrypted PDF.
        ocr: "auto" reads pages that have no usable text; or "always", or "never".
        model: "unified", "saout", a weights file or a training workdir.
        area: A box (x0, y0, x1, y1). On each page, the words in it are read as one table, and the rest is ignored.

    Raises:
        InputError: With one line that names the file and the cause.
    """
    box = None if area is None else np.array([checked_area(area)])
    finder = model if isinstance(model, Saout) else load_model(model)
    found = _Findings()
    views = _views(readers.read(source, pages, password, ocr, images=isinstance(finder, Saout)), box, found)
    if isinstance(finder, Saout):
        for view in views:
            tables, warnings = finder.tables(view.page, None if box is None else view.from_display(box).tolist())
            found.warnings += warnings
            found.tables += [(placed(view.page, table), _way_back(view)) for table in tables]
    else:
        for view, scores in finder.scored(views):
            _decode(view, scores, finder, box is not None, found)
    return _document(readers.source_name(source), found)


def _views(pages: Iterable[Page], area: np.ndarray | None, found: _Findings) -> Iterator[View]:
    for page in pages:
        found.pages.append(PageInfo(page.number, page.width, page.height))
        found.warnings += page.warnings
        if area is not None:
            centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
            page = page.take(((centres >= area[:, :2]) & (centres <= area[:, 2:])).all(1))
            found.warnings += [] if len(page) else [f"page {page.number}: no words lie in the area"]
        yield from upright_views(page) if len(page) else ()


def _way_back(view: View) -> View:
    """The view without its words, which need not be kept."""
    return dataclasses.replace(view, page=Page(view.page.width, view.page.height, (), no_boxes()))


def _decode(view: View, scores: Scores, scorer: Scorer, one_table: bool, found: _Findings) -> None:
    page, way_back = view.page, _way_back(view)
    tables = [table_of(page, scores, np.arange(len(page)))] if one_table else page_tables(page, scores)
    if found.head and (carried := with_items_under(found.head, page, scores, tables, scorer.scores)):
        scores, tables = carried, page_tables(page, carried)
    elif not one_table:
        found.head = head_of(page, tables)
    # Fields know only their page, so only a page's main direction can hold any.
    if found.views.setdefault(page.number, way_back) is way_back and (evidence := page_evidence(page, scores)):
        found.evidence.append(evidence)
        found.regions += [_displayed(region, view) for region in page_regions(page, scorer.outlined(page, scores))]
    found.tables += [(placed(page, table), way_back) for table in tables]


def _document(source: str, found: _Findings) -> Document:
    invoice = read_invoice(found.evidence)
    links = continued([place for place, _ in found.tables])

    def table(place: Placed, view: View, continues: int | None) -> Table:
        cells = tuple(_displayed(cell, view) for cell in place.table.cells)
        kind = place.table.kind if invoice.found else "table"
        return dataclasses.replace(_displayed(place.table, view), cells=cells, kind=kind, continues=continues)

    def field(part: Field) -> Field:
        return _displayed(part, found.views[part.page])

    return Document(
        source=source,
        pages=tuple(found.pages),
        tables=tuple(table(*pair, link) for pair, link in zip(found.tables, links, strict=True)),
        fields=tuple(map(field, invoice.fields)),
        line_items=tuple(
            LineItem(**{key: field(part) for key, part in vars(item).items() if part}) for item in invoice.line_items
        ),
        regions=tuple(found.regions) if invoice.found else (),
        checks=tuple(invoice.checks),
        needs_review=invoice.needs_review,
        warnings=(*found.warnings, *invoice.warnings),
    )


def _displayed(thing: _Boxed, view: View) -> _Boxed:
    if not view.angle:
        return thing
    return dataclasses.replace(thing, box=tuple(view.to_display(np.array([thing.box]))[0].tolist()))
