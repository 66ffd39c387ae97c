"""Finds tables with one tool, in that tool's own environment. peers.py starts it.

    python peer_tools.py TOOL PASSES RESULTS PDF...

Writes RESULTS/NAME.json in the first pass, and prints the clock at the first result and after each pass.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

Table = dict[str, Any]  # As in tabjax's results: page, box and cells.
_IMG2TABLE_DPI = 200


def _table(page: int, box: Iterable[float], cells: Iterable[tuple[int, int, int, int, str | None]]) -> Table:
    keys = ("row", "column", "row_span", "column_span", "text")
    listed = [dict(zip(keys, (*place, text or ""), strict=True)) for *place, text in cells]
    return {"page": page, "box": list(map(float, box)), "cells": listed}


def _plain_cells(rows: Sequence[Sequence[str | None]]) -> Iterator[tuple[int, int, int, int, str | None]]:
    return ((row, column, 1, 1, text) for row, texts in enumerate(rows) for column, text in enumerate(texts))


def _html_cells(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[int, int, int, int, str | None]]:
    """Places cells as HTML does: each in its row's first slot that no span from above covers."""
    covered: set[tuple[int, int]] = set()
    for row, cells in enumerate(rows):
        column = 0
        for cell in cells:
            while (row, column) in covered:
                column += 1
            covered.update((row + r, column + c) for r in range(cell.rowspan) for c in range(cell.colspan))
            yield row, column, cell.rowspan, cell.colspan, cell.text


def _unruled_joined(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[int, int, int, int, str | None]]:
    """Camelot's cells, each reaching over the blank ones to its right and below that no edge parts from it."""

    def span(lane: Sequence[Any], edge: str) -> int:
        ends = (getattr(cell, edge) or following.text.strip() for cell, following in itertools.pairwise(lane))
        return next((count for count, end in enumerate(ends, 1) if end), len(lane))

    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell.text.strip():
                below = [others[column] for others in rows[row:]]
                yield row, column, span(below, "bottom"), span(cells[column:], "right"), cell.text


def with_tabjax(path: Path) -> Iterator[Table]:
    import tabjax

    yield from json.loads(tabjax.extract(path).to_json())["tables"]


def with_pymupdf(path: Path) -> Iterator[Table]:
    import pymupdf
    import pymupdf.layout

    with pymupdf.open(path) as document:
        for page in document:
            for table in page.find_tables(union=True, refine=True).tables:
                cells = _html_cells(table.placements) if table.placements else _plain_cells(table.extract())
                yield _table(page.number + 1, table.bbox, cells)


def with_camelot(path: Path) -> Iterator[Table]:
    import camelot

    for table in camelot.read_pdf(str(path), pages="all", flavor="auto"):
        (x0, y0, x1, y1), height = table._bbox, table.pdf_size[1]
        yield _table(int(table.page), (x0, height - y1, x1, height - y0), _unruled_joined(table.cells))


def with_img2table(path: Path) -> Iterator[Table]:
    from img2table.document import PDF

    for page, tables in PDF(str(path)).extract_tables(borderless_tables=True).items():
        for table in tables:
            slots: dict[Any, list[tuple[int, int]]] = {}  # A spanning cell is repeated in each of its slots.
            for row, cells in enumerate(table.content.values()):
                for column, cell in enumerate(cells):
                    slots.setdefault(cell, []).append((row, column))
            spans = [(*own[0], own[-1][0] - own[0][0] + 1, own[-1][1] - own[0][1] + 1) for own in slots.values()]
            box = (edge * 72 / _IMG2TABLE_DPI for edge in (table.bbox.x1, table.bbox.y1, table.bbox.x2, table.bbox.y2))
            yield _table(page + 1, box, [(*span, cell.value) for span, cell in zip(spans, slots, strict=True)])


def with_pdfplumber(path: Path) -> Iterator[Table]:
    import pdfplumber

    with pdfplumber.open(path) as document:
        for page in document.pages:
            for table in page.find_tables():
                yield _table(page.page_number, table.bbox, _plain_cells(table.extract()))


FINDERS = {
    "tabjax": with_tabjax,
    "pymupdf": with_pymupdf,
    "camelot": with_camelot,
    "img2table": with_img2table,
    "pdfplumber": with_pdfplumber,
}


def forget_words() -> None:
    """tabjax remembers the features of words, which would flatter a second pass over the same files."""
    for name in ("_described", "_shape_features"):
        getattr(sys.modules["tabjax.graphs.text"], name).cache_clear()


def tabjax_passes(pdfs: Sequence[str]) -> list[float]:
    """The clock after each of two passes, in the processes that `tabjax extract` would start."""
    from peer_tools import forget_words  # Under the name by which another process finds it.

    import tabjax.pipeline
    from tabjax.batch.extraction import job_count
    from tabjax.system.workers import Workers

    clock, jobs = [], job_count(0, list(map(Path, pdfs)))
    with contextlib.closing(Workers(jobs)) as workers:
        for _ in range(2):
            for document in [workers.submit(tabjax.pipeline.extract, pdf) for pdf in pdfs]:
                document.result().to_json()
            clock.append(time.time())
            for forgotten in [workers.submit(forget_words) for _ in range(jobs)]:
                forgotten.result()
    return clock


def main(tool: str, passes: str, results: str, *pdfs: str) -> None:
    if tool == "tabjax-jobs":
        sys.path.append(str(Path(__file__).parent))
        print(json.dumps(tabjax_passes(pdfs)))
        return
    clock: list[float] = []
    for number in range(int(passes)):
        if number and tool == "tabjax":
            forget_words()
        for path in map(Path, pdfs):
            try:
                result = json.dumps({"tables": list(FINDERS[tool](path))})
            except Exception as error:  # It counts as a file in which nothing was found.
                print(f"{tool} failed on {path}: {error!r}", file=sys.stderr)
                result = json.dumps({"tables": [], "error": repr(error)})
            if not number:
                Path(results, f"{path.stem}.json").write_text(result)
            clock = clock or [time.time()]
        clock.append(time.time())
    print(json.dumps(clock))


if __name__ == "__main__":
    main(*sys.argv[1:])
