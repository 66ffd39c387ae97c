"""Documents and tables as Jupyter shows them: HTML fragments without scripts, in the notebook's own colours."""

from html import escape

from tabjax.document import Document, Table, joined_table, table_chains
from tabjax.writers import wording
from tabjax.writers.plain import printable

_MOST_ROWS, _MOST_TABLES = 40, 10  # A notebook stores what it shows.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"  # MathJax would take two dollar signs for a formula.
_DOUBT = "background:#d9770633"


def document_html(document: Document) -> str:
    verdict = wording.verdict(document)
    badge = f' <b style="padding:0 .4em;{_DOUBT * document.needs_review}">{verdict}</b>' if verdict else ""
    parts = [f"<p><b>{_text(document.source)}</b>: {_text(wording.description(document))}{badge}</p>"]
    document = wording.without_repeated_notes(document)
    failed = [f"{check.name}: {check.detail}" for check in document.checks if not check.passed]
    if notes := [*failed, *document.warnings]:
        parts.append("<ul>" + "".join(f"<li>{_text(note)}</li>" for note in notes) + "</ul>")
    for title, found, grid in (
        ("Fields", document.fields, wording.fields_table),
        ("Line items", document.line_items, wording.items_table),
        ("Taxes", document.taxes, wording.taxes_table),
    ):
        parts += [_grid(title, grid(document))] if found else []
    chains = table_chains(document.tables)
    for number, chain in enumerate(chains[:_MOST_TABLES], 1):
        table = joined_table(chain)
        parts.append(_grid(f"{wording.table_title(number, chain)} ({wording.table_note(table)})", table))
    if len(chains) > _MOST_TABLES:
        parts.append(f"<p>and {wording.counted(len(chains) - _MOST_TABLES, 'more table')}</p>")
    return f'<div class="{_NO_FORMULAS}">{"".join(parts)}</div>'


def table_html(table: Table) -> str:
    title = f"{table.caption or 'Table'} (page {table.page}, {wording.table_note(table)})"
    return f'<div class="{_NO_FORMULAS}">{_grid(title, table)}</div>'


def _grid(title: str, table: Table) -> str:
    rows, flush_right = [""] * min(table.n_rows, _MOST_ROWS), wording.figure_columns(table)
    for cell in sorted((cell for cell in table.cells if cell.row < len(rows)), key=lambda cell: cell.column):
        tag = "th" if cell.row < table.header_rows else "td"
        style = f"white-space:pre-line;text-align:{'right' if cell.column in flush_right else 'left'};"
        style += _DOUBT * bool(cell.text and wording.is_doubtful(cell))
        spans = f'rowspan="{cell.row_span}" colspan="{cell.column_span}"'
        rows[cell.row] += f'<{tag} {spans} style="{style}">{_text(cell.text)}</{tag}>'
    more = f"<p>and {wording.counted(table.n_rows - len(rows), 'more row')}</p>" * (table.n_rows > len(rows))
    return f"<p><b>{_text(title)}</b></p><table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>{more}"


def _text(text: str) -> str:
    return escape(printable(text))
