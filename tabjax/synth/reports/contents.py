"""Table contents: invented statistics, statements and descriptions, or real ones from the corpora."""

from __future__ import annotations

import dataclasses
import random
import re

from tabjax.synth.reports.corpora import html_grid
from tabjax.synth.reports.grid import Cell, Grid, grid_of_rows, header_cells
from tabjax.synth.reports.records import properties, register
from tabjax.synth.reports.values import Notation, Values, long_texts, number_kind, numbers, short_texts
from tabjax.synth.reports.wording import UNITS, Wording

Column = tuple[list[str], Values]  # Titles, outermost first, and the source of the values.

# Columns that go together under one title, with the kind of number in each.
_MEASURES = (
    (("No.", "count"), ("%", "percent")),
    (("Number", "count"), ("Percent", "percent")),
    (("n", "count"), ("(%)", "error")),
    (("Estimate", "decimal"), ("SE", "error")),
    (("Mean", "decimal"), ("SD", "decimal")),
    (("Rate", "decimal"), ("(95% CI)", "interval")),
    (("OR", "decimal"), ("95% CI", "interval"), ("p", "p")),
    (("Male", "count"), ("Female", "count"), ("Total", "count")),
    (("Min", "decimal"), ("Max", "decimal"), ("Avg.", "decimal")),
    (("Amount", "amount"), ("% of total", "percent")),
    (("P", "percent"), ("R", "percent"), ("F1", "percent")),
    (("", "percent"), ("", "error")),
)


def table_contents(wording: Wording, width_in_ems: float, words: float) -> Grid:
    """Contents of about `words` words that should fit the width."""
    rng, corpora = wording.rng, wording.corpora
    draw = rng.random()
    if rng.random() < 0.2:
        return rng.choice((properties, register))(wording, width_in_ems, words)
    if draw < 0.17 and corpora.html_tables and not wording.unspaced:
        grid = html_grid(rng.choice(corpora.html_tables))
    elif 0.17 <= draw < 0.36 and wording.english:
        grid = _statement(wording)
    elif draw < 0.74:
        grid = _statistics(wording, width_in_ems, words)
    else:
        grid = _descriptions(wording, width_in_ems, words)
    grid = grid.shortened(words * 1.25)
    if grid.n_columns < 4 and grid.n_rows > 9 and not grid.sections and width_in_ems > 45 and rng.random() < 0.15:
        grid = _folded(grid)
    if rng.random() < 0.25:
        marks = rng.choice(("123", "abc", "*†‡", ("(1)", "(2)"), ("(a)", "(b)")))
        grid = grid.with_cells([c.replace(mark=rng.choice(marks)) if rng.random() < 0.05 else c for c in grid.cells])
    return grid


def _folded(grid: Grid) -> Grid:
    """A long, narrow table with its lower half moved up beside the upper one, under the same titles again."""
    depth, shift = grid.header_rows, grid.n_columns
    half = (grid.n_rows - depth + 1) // 2
    cells = [cell.replace(column=cell.column + shift) for cell in grid.cells if cell.row < depth]
    for cell in grid.cells:
        moved = cell.row >= depth + half
        flat = cell if cell.row < depth else cell.replace(rows=1)
        cells.append(flat.replace(row=cell.row - half * moved, column=cell.column + shift * moved))
    return Grid(cells, depth)


def with_other_figures(grid: Grid, rng: random.Random) -> Grid:
    """The same table for another year or group, as reports often print next."""
    cells = [
        cell.replace(text=re.sub("[1-9]", lambda _: rng.choice("123456789"), cell.text))
        if cell.row >= grid.header_rows and cell.column
        else cell
        for cell in grid.cells
    ]
    return grid.with_cells(cells)


def _period_titles(wording: Wording, count: int) -> list[list[str]]:
    rng = wording.rng
    year, month = wording.year(), rng.choice(("December 31,", "31 March", "June 30,", "30 September"))
    per_group = rng.choice([size for size in (2, 3, count, count) if count % size == 0])
    unit = rng.choice(("", "", "", "\n$m", "\n£000", "\n€ million", "\nUS$'000", "\n(unaudited)"))
    spans = rng.sample(("Year ended", "Three months ended", "Six Months Ended", "As at", "Fiscal Year Ended"), 5)
    nested, prefix = per_group < count or rng.random() < 0.5, rng.choice(("", "", "FY ", f"{month}\n"))
    paths = [
        [f"{spans[k // per_group % 5]} {month}", f"{year - k % per_group}{unit}"]
        if nested
        else [f"{prefix}{year - k}{unit}"]
        for k in range(count)
    ]
    if count > 2 and per_group == count and rng.random() < 0.3:
        paths[-1] = [rng.choice(("Change", "% change", "Increase (decrease)"))]
    return paths


def _statement(wording: Wording) -> Grid:
    rng = wording.rng
    if wording.corpora.statements and rng.random() < 0.8:
        statement = rng.choice(wording.corpora.statements)
        paths, rows = statement.paths, statement.rows
    else:
        paths, rows = [], _statement_rows(wording)
    if not paths:
        corner = rng.choice(("", "", "", "(in millions)", "In thousands, except per share data", "$ million"))
        paths = [[corner], *_period_titles(wording, max(2, *map(len, rows)) - 1)]
        if rng.random() < 0.15:
            paths.insert(1, [wording.note])
            notes = [str(rng.randint(2, 34)) if any(row[1:]) and rng.random() < 0.4 else "" for row in rows]
            rows = [[row[0], note, *row[1:]] for row, note in zip(rows, notes, strict=True)]
    return grid_of_rows(paths, rows, indented=rng.random() < 0.6)


def _statement_rows(wording: Wording) -> list[list[str]]:
    rng = wording.rng
    amount = numbers(rng, Notation.random(rng, True, financial=True), "amount")
    count, sectioned = rng.choice((1, 2, 2, 2, 3, 3, 4, 6)), rng.random() < 0.7
    rows = []
    for _ in range(rng.randint(1, 5)):
        title = wording.phrase(1, 4)
        if sectioned:
            rows.append([title + rng.choice(("", ":"))])
        labels = [wording.row_label(12) for _ in range(rng.randint(2, 7))]
        for label in (*labels, rng.choice((f"Total {title.lower()}", "Total", ""))):
            rows.append([label, *(amount() if rng.random() < 0.92 else "—" for _ in range(count))])
    return rows


def _data_columns(wording: Wording, count: int, notation: Notation) -> list[Column]:
    """About `count` numeric columns under flat or nested titles."""
    rng = wording.rng
    shared = number_kind(rng) if rng.random() < 0.55 else None
    longest = rng.choice((1, 2, 3, 3, 6, 10) if count < 8 else (1, 1, 2, 4))
    unit_break = rng.choice(("", "", "", " ", "\n"))

    def plain(size: int) -> list[tuple[str, str]]:
        titles = wording.series(size, longest) if shared else [wording.phrase(1, longest) for _ in range(size)]
        unit = rng.choice(UNITS)
        if unit_break:
            titles = [title + unit_break + (unit if shared else rng.choice(UNITS)) for title in titles]
        return [(title, shared or number_kind(rng)) for title in titles]

    def sourced(above: list[str], leaves: list[tuple[str, str]]) -> list[Column]:
        return [([*above, title], numbers(rng, notation, kind)) for title, kind in leaves]

    draw = rng.random()
    if count < 3 or draw < 0.5:
        columns = sourced([], plain(count))
    elif draw < 0.82:
        leaves = (
            list(rng.choice(_MEASURES)) if rng.random() < 0.5 else plain(rng.randint(2, max(2, min(5, count // 2))))
        )
        titles = wording.series(max(2, count // len(leaves)), 4)
        columns = [column for title in titles for column in sourced([title], leaves)]
        if rng.random() < 0.3:
            columns = sourced([], plain(rng.randint(1, 2))) + columns
    else:
        columns = []
        while len(columns) < count:
            size = rng.choice((1, 2, 2, 3, 4))
            columns += sourced([wording.phrase(1, 5)] if size > 1 else [], plain(size))
    if len(columns) > 1 and rng.random() < 0.22:
        cut = len(columns)
        breaks = [k for k in range(2, cut - 1) if columns[k][0][0] != columns[k - 1][0][0]]
        if breaks and rng.random() < 0.5:
            cut = min(breaks, key=lambda k: abs(2 * k - len(columns)))
        left, right = wording.phrase(1, 6), wording.phrase(1, 4)
        columns = [([left if k < cut else right, *path], values) for k, (path, values) in enumerate(columns)]
    if shared and rng.random() < 0.6:
        same = numbers(rng, notation, shared)
        columns = [(path, same if path[-1] and len(path) == 1 else values) for path, values in columns]
    return columns


def _statistics(wording: Wording, width_in_ems: float, words: float) -> Grid:
    """Labelled rows of numbers."""
    rng = wording.rng
    notation = Notation.random(rng, wording.english)
    count = rng.choice((1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 10, 12, 15))
    if words > 250:
        count += rng.randint(0, 5)
    columns = _data_columns(wording, max(1, min(count, int(width_in_ems / 3.6) - 2, int(words / 5))), notation)
    if rng.random() < 0.2:
        for _ in range(rng.randint(1, 2)):
            columns.insert(rng.choice((0, 0, len(columns))), ([wording.phrase(1, 2)], short_texts(wording)))
    longest = rng.choice((2, 3, 4, 4, 7, 12, 16))
    n_rows = max(2, min(55, int(words / (len(columns) + 1 + longest / 3)) - 1)) if rng.random() < 0.93 else 1
    shapes = ("flat", "sections", "spanned", "tree", "errors", "numbered")
    [shape] = rng.choices(shapes, (10, 4.5, 2.8, 1.5, 0.8, 1.2)) if n_rows > 3 else ["flat"]
    stubs = [[wording.phrase(1, 3) if rng.random() < 0.65 else ""]]
    if shape in ("spanned", "numbered"):
        stubs = [[wording.phrase(1, 1) if stubs[0][0] else ""], *stubs]
    paths = stubs + [path for path, _ in columns]
    if not any(path[-1] for path, _ in columns):
        paths = stubs + [path[:-1] or [""] for path, _ in columns]
    if rng.random() < 0.03:
        title = wording.phrase(1, 4)
        paths = [[title, *path] for path in paths]
    cells, depth = header_cells(paths) if rng.random() < 0.96 else ([], 0)
    if depth and len(columns) > 1 and rng.random() < 0.1:
        if rng.random() < 0.5:
            cells.append(Cell(depth, len(stubs), f"({wording.phrase(1, 4)})", columns=len(columns)))
        else:
            cells += [Cell(depth, len(stubs) + k, f"({k + 1})") for k in range(len(columns))]
        depth += 1
    body = _Body(wording, [values for _, values in columns], len(stubs), depth, notation)
    body.add_groups(shape, n_rows, longest)
    return Grid(cells + body.cells, depth, frozenset(body.sections), frozenset(body.totals), frozenset(body.starts))


@dataclasses.dataclass
class _Body:
    """The rows of a table of statistics as they are added."""

    wording: Wording
    sources: list[Values]
    n_stubs: int
    row: int
    notation: Notation
    cells: list[Cell] = dataclasses.field(default_factory=list)
    sections: set[int] = dataclasses.field(default_factory=set)
    totals: set[int] = dataclasses.field(default_factory=set)
    starts: set[int] = dataclasses.field(default_factory=set)

    def add_row(self, label: str, sources: list[Values], indent: int = 0, gaps: float = 0.0) -> None:
        rng = self.wording.rng
        texts = [label, *(self.notation.missing if rng.random() < gaps else source() for source in sources)]
        if gaps and len(sources) > 1 and rng.random() < 0.04:
            kept = rng.randint(1, len(sources) - 1)
            remark = self.wording.phrase(2, 5)
            self.cells.append(Cell(self.row, self.n_stubs - 1 + kept, remark, columns=len(texts) - kept))
            texts = texts[:kept]
        self.cells += [
            Cell(self.row, self.n_stubs - 1 + k, text, indent=0 if k else indent)
            for k, text in enumerate(texts)
            if text
        ]
        self.row += 1

    def add_groups(self, shape: str, n_rows: int, longest: int) -> None:
        wording, rng = self.wording, self.wording.rng
        gaps, indented = rng.choice((0, 0, 0, 0.04, 0.1, 0.25, 0.55)), int(rng.random() < 0.65)
        gaps = min(gaps, 0.12 * len(self.sources))
        subtotals, repeated = rng.random() < 0.15, rng.random() < 0.45
        errors = [numbers(rng, self.notation, "error")] * len(self.sources)
        by_row = rng.random() < 0.1  # Each row has its own kind of number.
        grouped = shape in ("sections", "spanned", "tree")
        labels = wording.series(rng.randint(2, max(2, min(6, n_rows // 2))) if grouped else n_rows, longest)
        titles, first = wording.series(n_rows, 4), self.row
        while self.row < first + n_rows:
            self.starts.add(self.row)
            title = titles.pop(0)
            if shape == "sections":
                self.sections.add(self.row)
                self.add_row(title, [])
            elif shape == "tree":
                self.add_row(title, self.sources)
            elif shape == "spanned":
                self.cells.append(Cell(self.row, 0, title, rows=len(labels) + subtotals))
            indent = 1 if shape == "tree" else indented * (shape == "sections")
            for i, label in enumerate(labels[: max(2, n_rows // 2)] if shape == "errors" else labels):
                if shape == "numbered":
                    self.cells.append(Cell(self.row, 0, str(i + 1) if repeated else wording.acronym()))
                if not grouped and (i % 5 == 0 or shape == "errors"):
                    self.starts.add(self.row)
                own = [numbers(rng, self.notation, number_kind(rng))] * len(self.sources) if by_row else self.sources
                self.add_row(label, own, indent + int(shape == "tree" and i > 0 and rng.random() < 0.3), gaps)
                if shape == "errors":
                    self.add_row("", errors)
            if not grouped:
                break
            if subtotals:
                self.totals.add(self.row)
                self.add_row(wording.total, self.sources, indent)
            if not repeated:
                labels = wording.series(rng.randint(1 + (shape != "spanned"), 7), longest)
        if n_rows > 1 and rng.random() < 0.35:
            self.totals.add(self.row)
            self.add_row(wording.total, self.sources)


def _descriptions(wording: Wording, width_in_ems: float, words: float) -> Grid:
    """Mostly words: names beside sentences, lists and short values."""
    rng = wording.rng
    count = min(rng.choice((1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6)), max(1, int(width_in_ems / 9) - 1))
    notation, wordy = Notation.random(rng, wording.english), rng.choice((0, 0.4, 0.7, 1))
    sources = [
        long_texts(wording)
        if rng.random() < wordy
        else short_texts(wording)
        if rng.random() < 0.8
        else numbers(rng, notation, number_kind(rng))
        for _ in range(count)
    ]
    paths = [[wording.phrase(1, rng.choice((1, 2, 5)))] for _ in range(count + 1)]
    if count > 2 and rng.random() < 0.2:
        title = wording.phrase(1, 4)
        paths[-2:] = [[title, *path] for path in paths[-2:]]
    if count > 1 and rng.random() < 0.12:
        paths[0] = [""]
    cells, depth = header_cells(paths) if rng.random() < 0.92 else ([], 0)
    [shape] = rng.choices(("flat", "sections", "spanned"), (6, 1.3, 2 * (count > 1)))
    labels, gaps = wording.series(40, rng.choice((2, 3, 6))), rng.choice((0, 0, 0.1, 0.25)) * (count > 1)
    row, sections, starts = depth, set(), set()
    while labels and (words > 0 or row < depth + 2):
        size = rng.randint(1 + (shape == "sections"), 4) if shape != "flat" else 1
        if shape != "flat":
            starts.add(row)
        if shape == "sections":
            sections.add(row)
            cells.append(Cell(row, 0, wording.phrase(1, 5)))
            row += 1
        for i in range(size):
            if labels and (shape != "spanned" or i == 0):
                cells.append(Cell(row, 0, labels.pop(0), rows=size if shape == "spanned" else 1))
            for column, source in enumerate(sources, 1):
                if (column == 1 or rng.random() >= gaps) and (text := source()):
                    cells.append(Cell(row, column, text))
                    words -= len(text.split())
            row, words = row + 1, words - 2
    grid = Grid(cells, depth, frozenset(sections), group_starts=frozenset(starts))
    if depth and count > 1 and shape == "flat" and rng.random() < 0.2:
        column = rng.randint(0, count)
        kept = [cell for cell in cells if cell.row < depth or cell.column != column]
        return dataclasses.replace(grid, cells=kept, picture_column=column)
    return grid
