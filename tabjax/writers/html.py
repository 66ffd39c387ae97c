"""A self-contained review page: the pages with their boxes on the left, the values on the right."""

from __future__ import annotations

import base64
import hashlib
import importlib.resources
import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING
from urllib.parse import quote

from tabjax.document import NOWHERE, NUMERIC_ITEM_KEYS, Box, Cell, Document, Field, LineItem, PageInfo, Table, Tax
from tabjax.writers import records, wording
from tabjax.writers.pictures import PagePictures
from tabjax.writers.plain import printable

if TYPE_CHECKING:  # Pillow is slow to import, and a typed PDF does without it.
    from PIL import Image

Pictures = PagePictures | Mapping[int, "Image.Image"]

# Pointing at a value lights its box and the reverse; a click, or the keyboard's focus, scrolls the other into view.
_SCRIPT = """
function pair(event) {
  const element = event.target.closest('[data-box], .box');
  if (!element) return [];
  const other = element.dataset.box ? document.getElementById(element.dataset.box)
                                    : document.querySelector(`[data-box="${element.id}"]`);
  return other ? [element, other] : [];
}
for (const type of ['mouseover', 'focusin', 'click']) document.addEventListener(type, event => {
  document.querySelectorAll('.lit').forEach(element => element.classList.remove('lit'));
  const both = pair(event);
  both.forEach(element => element.classList.add('lit'));
  if (type !== 'mouseover' && both.length) both[1].scrollIntoView({block: 'center', inline: 'nearest'});
});
"""


def as_html(document: Document, pictures: Pictures) -> str:
    """Shows the pages on which something was found, or else the first."""
    boxes = _Boxes(document.pages)
    tables = [_table(index, table, boxes) for index, table in enumerate(document.tables)]  # Their boxes lie lowest.
    values = [f'<p class="warning">{_text(warning)}</p>' for warning in document.warnings]
    values += [
        _checks(document),
        _fields(document, boxes, pictures),
        _rows("Line items", wording.item_columns(document), document.line_items, boxes),
    ]
    values += [_rows("Taxes", wording.TAX_KEYS, document.taxes, boxes), *tables]
    if not boxes.on_page:
        values.append(f"<p>{wording.NOTHING_FOUND}</p>")
    shown = [page for page in document.pages if page.number in boxes.on_page] or document.pages[:1]
    figures = (_figure(page, pictures[page.number], boxes.on_page[page.number]) for page in shown)
    header = f'<span class="muted">{_text(wording.description(document))}</span>{_verdict(document)}'
    main = f'<section id="pages">{_lines(*figures)}</section>\n<section id="values">{_lines(*values)}</section>'
    return _page(document.source, header, main)


def index_html(invoices: Mapping[str, Document], duplicate_of: Sequence[str | None] = ()) -> str:
    """A list of invoices, given by the file names of their review pages, with those that need review first."""
    order = sorted(invoices, key=lambda file_name: not invoices[file_name].needs_review)
    names, *rows = records.invoice_rows(list(invoices.values()), duplicate_of)
    row_of = dict(zip(invoices, rows, strict=True))
    columns = [names.index(name) for name in ("kind", *records.LEADING_FIELDS, "duplicate_of", "review_reasons")]
    lines = ["<tr><th>source</th><th>verdict</th>" + "".join(f"<th>{names[c]}</th>" for c in columns) + "</tr>"]
    for file_name in order:
        row = row_of[file_name]
        link = f'<a href="{quote(file_name, safe="", errors="surrogateescape")}">{_text(str(row[0]))}</a>'
        cells = [link, _verdict(invoices[file_name]), *(_text("" if row[c] is None else str(row[c])) for c in columns)]
        lines.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
    return _page("All invoices", "", f'<section><table class="list index">{_lines(*lines)}</table></section>')


class _Boxes:
    """Collects the boxes of each page while the values that point at them are written."""

    def __init__(self, pages: Sequence[PageInfo]) -> None:
        self._pages = {page.number: page for page in pages}
        self.on_page: dict[int, list[str]] = defaultdict(list)

    def add(self, page_number: int, box: Box, classes: str) -> str:
        page, (x0, y0, x1, y1) = self._pages[page_number], box
        across, down = max(page.width, 1e-6), max(page.height, 1e-6)
        place = f"left:{x0 / across:.2%};top:{y0 / down:.2%};width:{(x1 - x0) / across:.2%}"
        box_id = f"p{page_number}b{len(self.on_page[page_number])}"
        self.on_page[page_number].append(
            f'<div id="{box_id}" class="box {classes}" style="{place};height:{(y1 - y0) / down:.2%}"></div>'
        )
        return box_id

    def link(self, finding: Field | Cell, page_number: int, kind: str, flush_right: bool = False) -> str:
        """Adds the finding's box, and returns the attributes of the element that shows its value."""
        doubt = " doubt" if wording.is_doubtful(finding) else ""
        box_id = self.add(page_number, finding.box, kind + doubt)
        focus = ' tabindex="0"' if doubt or isinstance(finding, Field) else ""
        classes = (("figure" if flush_right else "") + doubt).strip()
        return f' data-box="{box_id}" class="{classes}" title="confidence {finding.confidence:.2f}"{focus}'


def _text(text: str) -> str:
    return escape(printable(text))


def _lines(*parts: str) -> str:
    return "\n".join(filter(None, parts))


def _page(title: str, header: str, main: str) -> str:
    style = importlib.resources.files(__package__).joinpath("review.css").read_text("utf-8")
    script_hash = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{script_hash}'"
    return _lines(
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><meta name="generator" content="tabjax">',
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>\n<style>\n{style}</style></head>",
        f"<body><header><h1>{_text(title)}</h1>{header}</header>",
        f"<main>{main}</main>\n<script>{_SCRIPT}</script></body></html>\n",
    )


def _verdict(document: Document) -> str:
    verdict = wording.verdict(document)
    return f'<span class="verdict{" review" * document.needs_review}">{verdict}</span>' if verdict else ""


def _image(picture: Image.Image, description: str) -> str:
    from PIL import Image

    buffer = io.BytesIO()
    picture.quantize(16, dither=Image.Dither.NONE).save(buffer, "PNG")  # Sixteen greys keep print sharp and small.
    source = "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{_text(description)}" width="{picture.width}" height="{picture.height}" src="{source}">'


def _figure(page: PageInfo, picture: Image.Image, boxes: Sequence[str]) -> str:
    sheet = _lines(_image(picture, f"Page {page.number}"), *boxes)
    return f'<figure><figcaption>Page {page.number}</figcaption><div class="sheet">{sheet}</div></figure>'


def _list(title: str, rows: Sequence[str]) -> str:
    return f'<h2>{title}</h2><table class="list">{_lines(*rows)}</table>' if rows else ""


def _checks(document: Document) -> str:
    rows = []
    for check in document.checks:
        outcome = "passed" if check.passed else "failed"
        rows.append(
            f'<tr><th>{_text(check.name)}</th><td class="{outcome}">{outcome}</td><td>{_text(check.detail)}</td></tr>'
        )
    return _list("Checks", rows)


def _fields(document: Document, boxes: _Boxes, pictures: Pictures) -> str:
    """Beside each value stands its piece of the page, so that most can be checked without looking for them."""
    pages = {page.number: page for page in document.pages}
    rows = []
    for field in document.fields:
        picture = pictures[field.page]
        x0, y0, x1, y1 = (edge * picture.width / max(pages[field.page].width, 1e-6) for edge in field.box)
        left, top = min(max(x0 - 6, 0), picture.width - 1), min(max(y0 - 3, 0), picture.height - 1)
        right, bottom = min(max(x1 + 6, left + 2), picture.width), min(max(y1 + 3, top + 2), picture.height)
        piece = _image(picture.crop((int(left), int(top), int(right), int(bottom))), field.text)
        piece = "" if field.box == NOWHERE else piece
        value = f"<td{boxes.link(field, field.page, 'field')}>{_text(wording.noted_value(field))}</td>"
        rows.append(f'<tr><th>{_text(field.name)}</th>{value}<td class="piece">{piece}</td></tr>')
    return _list("Fields", rows)


def _rows(title: str, keys: Sequence[str], items: Sequence[LineItem | Tax], boxes: _Boxes) -> str:
    if not items:
        return ""
    numeric = (*NUMERIC_ITEM_KEYS, *wording.TAX_KEYS)
    header = "".join(f'<th class="{"figure" * (key in numeric)}">{key}</th>' for key in keys)
    rows = [f"<thead><tr>{header}</tr></thead>"]

    def cell(key: str, part: Field | None) -> str:
        if part is None:
            return "<td></td>"
        link = boxes.link(part, part.page, "item", key in numeric)
        return f"<td{link}>{_text(wording.noted_value(part))}</td>"

    for item in items:
        cells = (cell(key, getattr(item, key)) for key in keys)
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return _list(title, rows)


def _table(index: int, table: Table, boxes: _Boxes) -> str:
    boxes.add(table.page, table.box, "table doubt" if wording.is_doubtful(table) else "table")
    flush_right = wording.figure_columns(table)
    rows = [""] * table.n_rows
    for cell in sorted(table.cells, key=lambda cell: cell.column):
        tag, kind = ("th", "header") if cell.row < table.header_rows else ("td", "cell")
        spans = (("rowspan", cell.row_span), ("colspan", cell.column_span))
        attributes = "".join(f' {name}="{span}"' for name, span in spans if span > 1)
        if cell.text:
            attributes += boxes.link(cell, table.page, kind, cell.column in flush_right and cell.column_span == 1)
        rows[cell.row] += f"<{tag}{attributes}>{_text(cell.text)}</{tag}>"
    note = _text(wording.table_note(table))
    if table.continues is not None:
        note += f", continues table {table.continues + 1}"
    title = f"<h2>{_text(wording.table_title(index + 1, [table]))}<small>{note}</small></h2>"
    return f"{title}<table>{_lines(*(f'<tr>{row}</tr>' for row in rows))}</table>"
