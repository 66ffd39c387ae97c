"""GitHub-flavoured Markdown."""

import re

from tabjax.document import Document, Table, joined_table, table_chains, text_grid
from tabjax.writers import wording
from tabjax.writers.plain import one_line, printable

# What starts inline markup. An underscore inside a word does not, and a lone dollar sign opens no formula.
_MARKUP = re.compile(r"[\\`*\[\]|~#]|(?<![^\W_])_|_(?![^\W_])|\$(?=.*\$)|:(?=//)|(?<=www)\.", re.DOTALL)
_ENTITIES = str.maketrans({"<": "&lt;", ">": "&gt;", "&": "&amp;"})


def as_markdown(document: Document) -> str:
    verdict = wording.verdict(document)
    blocks = [f"# {_escaped(one_line(document.source))}", _escaped(wording.description(document)) + "."]
    document = wording.without_repeated_notes(document)
    if verdict:
        blocks[-1] += f" **{verdict}.**"
    elif not document.tables:
        blocks.append(wording.NOTHING_FOUND)
    if document.warnings:
        blocks.append("\n".join(f"- Warning: {_escaped(warning)}" for warning in document.warnings))
    if document.fields:
        blocks += ["## Fields", _pipe_table(wording.fields_table(document), align=False)]
    if document.line_items:
        blocks += ["## Line items", _pipe_table(wording.items_table(document))]
    if document.taxes:
        blocks += ["## Taxes", _pipe_table(wording.taxes_table(document))]
    if document.checks:
        checks = (
            f"- {'Passed' if check.passed else '**Failed**'} {_escaped(f'{check.name}: {check.detail}')}"
            for check in document.checks
        )
        blocks += ["## Checks", "\n".join(checks)]
    for number, parts in enumerate(table_chains(document.tables), 1):
        table = joined_table(parts)
        title, note = _escaped(wording.table_title(number, parts)), _escaped(one_line(wording.table_note(table)))
        blocks += [f"## {title}", f"({note})", _pipe_table(table)]
    return "\n\n".join(blocks) + "\n"


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES).replace("\n", "<br>")


def _pipe_table(table: Table, align: bool = True) -> str:
    """Markdown has exactly one header row and no spans, so nested headers are joined from the top down."""
    grid, flush_right = text_grid(table), wording.figure_columns(table) if align else set()
    columns = range(table.n_columns)
    header = [" / ".join(one_line(row[c]) for row in grid[: table.header_rows] if row[c]) for c in columns]
    rows = [[_escaped(text) for text in row] for row in (header, *grid[table.header_rows :])]
    rows.insert(1, ["--:" if column in flush_right else "---" for column in columns])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
