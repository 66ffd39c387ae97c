"""The findings of a document's pages, put together."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

from tabjax.decode.findings import Findings, PageFindings
from tabjax.decode.invoice import read_invoice
from tabjax.decode.tables.continuation import continued
from tabjax.document import Document, Field, LineItem, Table, Tax, item_parts


def document_of(source: str, pages: Sequence[PageFindings], accept: float | None = None) -> Document:
    """An invoice whose confidence is below `accept` needs review; None is the default threshold."""
    invoice = read_invoice([page.evidence for page in pages if page.evidence], accept)
    views = [found for page in pages for found in page.views]
    main_views = {page.info.number: page.views[0] for page in reversed(pages) if page.views}
    tables = [(found, place) for found in views for place in found.tables]
    links = continued([place for _, place in tables])

    def table(found: Findings, upright: Table, continues: int | None) -> Table:
        cells, kind = tuple(map(found.displayed, upright.cells)), upright.kind if invoice.found else "table"
        return dataclasses.replace(found.displayed(upright), cells=cells, kind=kind, continues=continues)

    def field(part: Field) -> Field:
        return main_views[part.page].displayed(part)

    def parts(row: LineItem | Tax) -> dict[str, Field]:
        return {key: field(part) for key, part in item_parts(row).items()}

    warnings = [warning for page in pages for warning in page.warnings]
    warnings += [warning for found in views for warning in found.warnings]
    return Document(
        source=source,
        pages=tuple(page.info for page in pages),
        tables=tuple(table(found, place.table, link) for (found, place), link in zip(tables, links, strict=True)),
        fields=tuple(map(field, invoice.fields)),
        line_items=tuple(LineItem(**parts(item)) for item in invoice.line_items),
        regions=tuple(found.displayed(region) for found in views for region in found.regions if invoice.found),
        checks=invoice.checks,
        needs_review=invoice.needs_review or any(page.warnings for page in pages),  # What was not read may matter.
        warnings=(*warnings, *invoice.warnings),
        kind=invoice.kind,
        confidence=invoice.confidence,
        taxes=tuple(Tax(**parts(tax)) for tax in invoice.taxes),
    )
