"""How a table looks, as independent random choices. Lengths are in font sizes unless said otherwise."""

from __future__ import annotations

import dataclasses

from tabjax.synth.canvas import BLACK, WHITE, Colour
from tabjax.synth.fonts import Family
from tabjax.synth.reports.grid import Grid
from tabjax.synth.reports.sheet import Sheet, pick, tint


@dataclasses.dataclass(frozen=True)
class Ruling:
    rows: str  # Which body rows are ruled off: "all", "groups", "totals" or "none".
    columns: str  # "all", "groups", "stub", "header" or "none".
    top: bool
    bottom: bool
    sides: bool
    under_header: bool
    in_header: str  # Between header rows: "all", "spanners" or "none".
    gapped: bool  # Horizontal rules break between columns.
    pieces: bool  # Rules are drawn cell by cell.
    pen: str  # "stroke", "fill", "dotted" or "typed".
    doubled: bool  # Outer rules and grand totals.
    width: float  # Points.
    colour: Colour


@dataclasses.dataclass(frozen=True)
class Shading:
    header: Colour | None
    body: str  # "none", "zebra", "all", "stub", "column" or "emphasis".
    colour: Colour
    pieces: str  # One fill for each "row", "cell", or "line" of text as word processors write them.


@dataclasses.dataclass(frozen=True)
class TableStyle:
    family: Family
    size: float  # Points.
    ruling: Ruling
    shading: Shading
    leading: float
    row_gap: float
    group_gap: float  # Added above each group of rows.
    header_gap: float  # Added below the header.
    column_gap: float
    stretch: str  # Where spare width goes: "none", "stub", "text", "even", "equal" or "uneven".
    text_width: float  # Text wraps beyond this.
    header_width: float  # A title wraps rather than widen its column beyond this.
    number_align: str  # "right", "point", "centre" or "left".
    numbers_centred: bool  # Numbers that align with each other stand in the middle of their column.
    text_align: str
    stub_align: str
    header_align: str  # Or "body" to follow each column.
    header_valign: float  # 0 at the top, 1 at the bottom.
    body_valign: float
    numbers_last: bool  # Values stand on the last line of a wrapped label.
    centred_spans: bool
    merged: bool  # Rules leave out the inside of cells that span rows.
    blank_rows: bool  # The space above a group is ruled like a row.
    bullet_tab: float  # Least distance from a bullet to its text.
    paragraph_gap: float
    titles_follow: bool  # In a wide column without rules, the title stays over the numbers.
    hang: float  # Indent of a label's further lines.
    indent: float
    section_align: str
    merged_sections: bool
    header_font: str
    stub_font: str
    section_font: str
    total_font: str
    case: str  # Of titles: "as is", "title" or "upper".
    leaders: str  # What is repeated from a label to its first value.
    currency_apart: bool
    rotated_header: bool
    all_justified: bool  # A word processor's justified paragraphs, left on inside the table, titles included.
    strays: float  # The share of cells that someone aligned by hand, unlike the rest of their column.


def _ruling(sheet: Sheet, grid: Grid) -> Ruling:
    rng, chance = sheet.rng, sheet.chance
    kinds: dict[str, float] = {"grid": 34, "rows": 12, "open": 27, "columns": 9, "accounts": 4, "bare": 10, "mixed": 8}
    if grid.financial:
        kinds |= {"grid": 8, "accounts": 45, "bare": 22}
    elif grid.form == "properties":
        kinds = {"grid": 7, "rows": 3}
    elif grid.form == "register":
        kinds |= {"bare": 35}
    kind = pick(rng, kinds)
    rows, columns = {
        "grid": (pick(rng, {"all": 9, "groups": grid.form != "properties"}), "all"),
        "rows": ("all", pick(rng, {"none": 8, "stub": 1, "groups": 1})),
        "open": (pick(rng, {"none": 5, "groups": 2, "totals": 3}), "none"),
        "columns": (rng.choice(("none", "groups", "totals")), rng.choice(("all", "all", "groups", "stub"))),
        "accounts": ("totals", "none"),
        "bare": ("none", "none"),
        "mixed": (rng.choice(("all", "groups", "none")), rng.choice(("all", "groups", "stub", "header", "header"))),
    }[kind]
    outer = {"grid": 0.94, "accounts": 0.15, "bare": 0.04, "rows": 0.7}.get(kind, 0.85)
    top = chance(outer)
    typed = sheet.family.monospaced and columns == "none" and rows != "all" and chance(0.8)
    return Ruling(
        rows=rows,
        columns=columns,
        top=top,
        bottom=chance(0.93 if top else outer / 2),
        sides=top and not typed and chance({"grid": 0.9, "columns": 0.6, "mixed": 0.5}.get(kind, 0.12)),
        under_header=kind == "grid" or chance(0.15 if kind == "bare" else 0.96),
        in_header="all"
        if columns in ("all", "header")
        else "none"
        if kind == "bare"
        else pick(rng, {"spanners": 7, "all": 2, "none": 1.5}),
        gapped=columns == "none" and chance(0.75 if kind == "accounts" else 0.06),
        pieces=chance(0.3),
        pen="typed" if typed else pick(rng, {"stroke": 6, "fill": 4, "dotted": 0.4}),
        doubled=chance(0.5 if kind == "accounts" else 0.1),
        width=rng.choice((0.25, 0.4, 0.5, 0.5, 0.75, 1.0)),
        colour=BLACK if chance(0.7) else tint(rng, 0.55),
    )


def random_style(sheet: Sheet, grid: Grid) -> TableStyle:
    style, rng = _any_style(sheet, grid), sheet.rng
    if grid.form == "properties":
        return dataclasses.replace(
            style,
            number_align="left",
            text_align="left",
            stub_font=rng.choice((style.family.bold, style.family.regular)),
            stretch=rng.choice(("text", "even", "uneven")),
        )
    if grid.form == "register":
        style = dataclasses.replace(style, leaders="", numbers_last=False, text_width=rng.choice((14, 22, 40)), hang=0)
        if sheet.chance(0.5):
            # Columns hardly further apart than words, and rows no further than lines.
            return dataclasses.replace(
                style,
                column_gap=rng.uniform(0.35, 0.8) + 0.4 * style.family.monospaced,
                row_gap=rng.choice((0, 0.1, 0.3)),
                stretch=rng.choice(("none", "none", "text", "uneven")),
                number_align=rng.choice(("right", "right", "left")),
                text_align="left",
                header_align="body",
                all_justified=False,
            )
    return style


def _any_style(sheet: Sheet, grid: Grid) -> TableStyle:
    rng, chance = sheet.rng, sheet.chance
    ruling = _ruling(sheet, grid)
    family = sheet.family if ruling.pen == "typed" else sheet.any_family()
    body = pick(rng, {"none": 68, "zebra": 12, "all": 7, "stub": 3, "column": 3, "emphasis": 7})
    shaded = ruling.pen != "typed"
    shading = Shading(
        header=tint(rng, rng.choice((0.3, 0.8, 0.88))) if shaded and chance(0.22 if body == "none" else 0.75) else None,
        body=body if shaded else "none",
        colour=tint(rng, 0.9),
        pieces=pick(rng, {"row": 4, "cell": 4, "line": 2}),
    )
    if shading.body == "all" and chance(0.6):
        ruling = dataclasses.replace(ruling, colour=WHITE, width=rng.uniform(0.7, 2.5))
    walled = ruling.columns == "all"
    row_gap = rng.choice((0, 0.05, 0.15, 0.3, 0.45, 0.7, 1.1)) * rng.uniform(0.8, 1.2) + 0.1 * (ruling.rows == "all")
    wordy = any(len(cell.text) > 40 for cell in grid.cells if cell.column and cell.row >= grid.header_rows)
    if wordy and ruling.rows != "all" and shading.body != "zebra" and chance(0.88):
        row_gap = max(row_gap, rng.uniform(0.35, 1.2))
    body_valign = pick(rng, {0.0: 7, 0.5: 3 if ruling.rows == "all" else 0.8, 1.0: 0 if wordy else 0.7})
    blank_rows = ruling.rows == "all" and chance(0.06)
    regular, bold, italic = family.regular, family.bold, family.italic
    return TableStyle(
        family=family,
        size=max(6.0, sheet.size - rng.choice((0, 0, 0.5, 1, 1, 2, 2, 3))),
        ruling=ruling,
        shading=shading,
        leading=rng.uniform(1.05, 1.3),
        row_gap=row_gap,
        group_gap=1.2 if blank_rows else rng.choice((0, 0, 0.4, 0.7, 1.15)) * (ruling.rows != "all"),
        header_gap=rng.choice((0, 0, 0.3, 0.6, 1.1)) * (ruling.rows != "all"),
        column_gap=rng.choice((0.5, 0.7, 1, 1, 1.3, 1.8) if walled else (0.6, 0.9, 1.2, 1.5, 2, 2.5, 3.5))
        + 0.4 * family.monospaced,
        stretch="text"
        if wordy and chance(0.7)
        else pick(rng, {"none": 2.5, "stub": 7 if grid.financial else 1.2, "even": 2.5, "equal": 2.5, "uneven": 1.2}),
        text_width=rng.choice((6, 9, 12, 16, 22, 30, 60)),
        header_width=rng.choice((0, 0, 4, 6, 9, 20)),
        number_align=pick(
            rng,
            {"right": 5, "point": 2, "centre": 0.3 if grid.financial else 2.8, "left": 0.1 if grid.financial else 0.8},
        ),
        numbers_centred=chance(0.15 if grid.financial else 0.4),
        text_align=pick(rng, {"left": 7, "centre": 0.5 if wordy else 3.5, "justify": 1.2}),
        stub_align=pick(rng, {"left": 17, "centre": 0 if grid.financial else 2, "right": 0.3, "justify": 0.6}),
        header_align=pick(rng, {"centre": 5, "body": 4.5, "left": 0.6 if walled else 0.2}),
        header_valign=pick(rng, {0.0: 2.5, 0.5: 3, 1.0: 3 if walled else 6}),
        body_valign=body_valign,
        numbers_last=not wordy and ruling.rows != "all" and chance(0.8 if grid.financial else 0.45),
        centred_spans=chance(0.5),
        merged=not walled or ruling.rows != "all" or chance(0.8),
        blank_rows=blank_rows,
        bullet_tab=rng.choice((0, 1, 1.4, 1.8)),
        paragraph_gap=rng.choice((0, 0.3, 0.6, 1.1)) * (ruling.rows == "all"),
        titles_follow=not walled and chance(0.8),
        hang=rng.choice((0, 0.5, 1, 1, 1.5)) * chance(0.3 if ruling.rows == "all" else 0.9),
        indent=rng.uniform(0.5, 1.8),
        section_align=pick(rng, {"left": 8, "centre": 1.6, "over values": 0.8}),
        merged_sections=walled and chance(0.6),
        header_font=pick(rng, {bold: 6, regular: 3.5, italic: 0.5}),
        stub_font=pick(rng, {regular: 9, bold: 1.2, italic: 0.2}),
        section_font=pick(rng, {bold: 6, regular: 2.5, italic: 1.5}),
        total_font=rng.choice((bold, regular)),
        case=pick(rng, {"as is": 6, "title": 3, "upper": 1}),
        leaders=rng.choice((".", ".", ". ")) if ruling.rows != "all" and not wordy and chance(0.14) else "",
        currency_apart=chance(0.7 if grid.financial else 0.25),
        rotated_header=chance(0.06 if grid.n_columns > 5 else 0.005),
        all_justified=chance(0.16 if walled else 0.02),
        strays=rng.choice((0, 0, 0.08, 0.25)) * walled,
    )
