"""The terminal view."""

from rich.cells import cell_len

from tabjax.document import Document, joined_table, table_chains
from tabjax.writers import wording
from tabjax.writers.box_drawing import grid_lines
from tabjax.writers.plain import one_line

_BOLD, _DIM, _RED, _GREEN, _YELLOW = "1", "2", "31", "32", "33"


def as_text(document: Document, width: int = 160, colour: bool = False) -> str:
    """Tables as printed, then fields, items and checks; the verdict comes last, where a terminal leaves the eye."""

    def styled(text: str, style: str) -> str:
        return f"\x1b[{style}m{one_line(text)}\x1b[0m" if colour else one_line(text)

    blocks = [[f"{styled(document.source, _BOLD)}: {one_line(wording.description(document))}"]]
    document = wording.without_repeated_notes(document)
    for number, parts in enumerate(table_chains(document.tables), 1):
        table = joined_table(parts)
        note = styled(f" ({wording.table_note(table)})", _YELLOW if wording.is_doubtful(table) else _DIM)
        blocks.append([styled(wording.table_title(number, parts), _BOLD) + note, *grid_lines(table, width)])
    if document.fields:
        blocks.append([styled("Fields", _BOLD)])
        name_width = max(len(field.name) for field in document.fields)
        for field in document.fields:
            value = one_line(wording.marked_value(field).replace("\n", ", "))
            printed = wording.printed_differently(field)
            line = f"  {one_line(field.name):<{name_width}}  "
            line += styled(value, _YELLOW) if wording.is_doubtful(field) else value
            if printed:
                line += " " * max(2, 14 - cell_len(value)) + styled(f"printed as {printed}", _DIM)
            blocks[-1].append(line)
    if document.line_items:
        blocks.append([styled("Line items", _BOLD), *grid_lines(wording.items_table(document), width)])
    if document.taxes:
        blocks.append([styled("Taxes", _BOLD), *grid_lines(wording.taxes_table(document), width)])
    if document.checks:
        blocks.append([styled("Checks", _BOLD)])
        for check in document.checks:
            outcome = styled("passed", _GREEN) if check.passed else styled("FAILED", _RED)
            blocks[-1].append(f"  {outcome}  " + one_line(f"{check.name}: {check.detail}"))
    if len(blocks) == 1:
        blocks.append([wording.NOTHING_FOUND])
    if document.warnings:
        blocks.append([styled("Warnings", _BOLD), *(f"  {one_line(warning)}" for warning in document.warnings)])
    if verdict := wording.verdict(document):
        blocks.append([styled(f"Verdict: {verdict.lower()}", _YELLOW if document.needs_review else _GREEN)])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"
