"""Pages composed of bands: one block across the page, or several side by side."""

from __future__ import annotations

import dataclasses
import random
from collections.abc import Callable
from pathlib import Path

from tabjax.page import kinds_among
from tabjax.synth.canvas import A4, LETTER, Canvas, Sample
from tabjax.synth.fonts import choose_family
from tabjax.synth.reports import lookalikes, prose
from tabjax.synth.reports.corpora import load_corpora
from tabjax.synth.reports.figures import figure
from tabjax.synth.reports.listings import code
from tabjax.synth.reports.sheet import Area, Sheet, pick
from tabjax.synth.reports.tables import TableSeries
from tabjax.synth.reports.wording import Wording

Block = Callable[[Sheet, Area, float], float]

PAGES_PER_SAMPLE = 4
_BESIDE_TABLES: dict[Block, float] = {
    prose.paragraphs: 58, prose.listing: 12, figure: 17, prose.boxed: 3, prose.equations: 3, lookalikes.form: 1,
    prose.references: 2.5, lookalikes.people: 0.7, lookalikes.algorithm: 0.7, code: 4,
}  # fmt: skip
_WITHOUT_TABLES: dict[Block, float] = {
    prose.paragraphs: 20, prose.listing: 13, figure: 24, prose.boxed: 5, prose.equations: 6, lookalikes.form: 5,
    prose.references: 10, lookalikes.people: 3, lookalikes.contents_list: 9, lookalikes.letter: 4,
    lookalikes.short_lines: 3, prose.glossary: 2.5, lookalikes.algorithm: 2, code: 12,
}  # fmt: skip
_FLOWING = (prose.paragraphs, prose.listing, prose.references, prose.equations)


def generate(seed: int, data_dir: Path | None = None) -> Sample:
    """A few labelled report pages. With `data_dir`, real table contents and prose are mixed in."""
    rng = random.Random(int(seed))
    wording = Wording(rng, load_corpora(None if data_dir is None else Path(data_dir)))
    family = choose_family(rng, wording.letters, monospaced=rng.random() < 0.04 and not wording.unspaced)
    display_family = family if family.monospaced else choose_family(rng, wording.letters)
    canvas = Canvas()
    for _ in range(PAGES_PER_SAMPLE):
        _write_page(Sheet(canvas, rng, wording, family, display_family))
    sample = canvas.finish()
    pages = [
        page.replace(labels=page.labels and dataclasses.replace(page.labels, kinds=kinds_among("other")))
        for page in sample.pages
    ]
    return dataclasses.replace(sample, pages=pages)


def _columns(sheet: Sheet, area: Area, count: int, uneven: bool = False) -> list[Area]:
    gutter = sheet.size * sheet.rng.uniform(1.1, 3.2)
    first = sheet.rng.uniform(0.36, 0.64) if uneven else 1 / count
    shares = [0.0, *(first + (1 - first) * k / (count - 1) for k in range(count))]
    edges = [area.left + share * (area.width + gutter) for share in shares]
    return [area._replace(left=left, right=right - gutter) for left, right in zip(edges, edges[1:], strict=False)]


def _table_band(sheet: Sheet, series: TableSeries, area: Area, words: float, n_columns: int) -> float:
    """A table across the page, or in a column beside prose, a chart or another table."""
    rng = sheet.rng
    if sheet.chance(0.1):
        return series.draw_close_pair(area, words)
    if not sheet.chance(0.1 if n_columns == 1 else 0.6) or words > 260:
        return series.draw(area, words)
    columns = _columns(sheet, area, 2, uneven=n_columns != 2)
    rng.shuffle(columns)
    bottom = series.draw(columns[0], 0.7 * words)
    beside = pick(rng, {"table": 4.5, "prose": 4, "figure": 1.5})
    if beside == "table":
        return max(
            bottom, series.draw(columns[1].below(area.top + rng.choice((0, 0, 0, 30 * rng.random()))), 0.7 * words)
        )
    if beside == "figure":
        return max(bottom, figure(sheet, columns[1], 30))
    if sheet.chance(0.4):
        bottom = prose.paragraphs(sheet, columns[0].below(bottom + sheet.size), 20)
    return max(bottom, prose.paragraphs(sheet, columns[1]._replace(bottom=min(bottom, area.bottom)), 170))


def _other_band(sheet: Sheet, block: Block, area: Area, words: float, n_columns: int) -> float:
    if n_columns == 1 or block not in (*_FLOWING, figure) or (block is figure and sheet.chance(0.5)):
        if block in _FLOWING and sheet.chance(0.3):
            area = area.below(prose.heading(sheet, area) + sheet.size * sheet.rng.random())
        return block(sheet, area, words)
    first, *others = _columns(sheet, area, n_columns)
    bottom = min(block(sheet, first, max(15, words / n_columns)), area.bottom)
    beside = block if block in _FLOWING and sheet.chance(0.6) else prose.paragraphs
    for column in others:
        beside(sheet, column._replace(bottom=bottom), max(words, 40))
    return bottom


def _write_page(sheet: Sheet) -> None:
    rng = sheet.rng
    width, height = rng.choice((A4, LETTER))
    if sheet.chance(0.1):
        width, height = height, width
    sheet.canvas.new_page(width, height)
    n_columns = 1 if sheet.family.monospaced else pick(rng, {1: 68, 2: 25, 3: 7})
    sheet.size = rng.choice((8.5, 9, 10, 10, 11, 11, 12) if n_columns == 1 else (8, 9, 9, 10))
    sheet.leading = rng.uniform(1.12, 1.4) if sheet.chance(0.9) else rng.uniform(1.5, 2.1)
    sheet.align = rng.choice(("left", "justify"))
    margin = rng.uniform(34, 90 if n_columns == 1 else 60)
    area = Area(margin, rng.uniform(45, 90), width - margin * rng.uniform(0.8, 1.1), height - rng.uniform(45, 75))
    lookalikes.running_heads(sheet, area)

    # Training costs by the word, so most pages are lighter than real ones.
    words = min(rng.lognormvariate(5.58, 0.6), 850)
    n_tables = pick(rng, {0: 25, 1: 42, 2: 24, 3: 9, 4: 3})
    n_others = pick(rng, {0: 1.4, 1: 3.3, 2: 3.3, 3: 2}) if n_tables else rng.randint(1, 4)
    table_words = words * (rng.uniform(0.45, 0.85) if n_others else 1.1) if n_tables else 0
    other_words = max(words - table_words, 15 * n_others)
    bands: list[Block | None] = [None] * n_tables
    bands += [pick(rng, _BESIDE_TABLES if n_tables else _WITHOUT_TABLES) for _ in range(n_others)]
    rng.shuffle(bands)
    series, spacing = TableSeries(sheet), rng.uniform(0.7, 2.2)
    if sheet.chance(0.2):
        area = area.below(area.top + rng.uniform(0, 0.35) * area.height)
    for block in bands:
        if area.height < 5 * sheet.size:
            break
        if block is None:
            share = max(16, table_words / n_tables * rng.uniform(0.6, 1.4))
            bottom = _table_band(sheet, series, area, share, n_columns)
        else:
            bottom = _other_band(sheet, block, area, other_words / n_others, n_columns)
        area = area.below(bottom + sheet.size * spacing * rng.uniform(0.9, 1.4))
    if area.height > 6 * sheet.size and sheet.chance(0.15):
        footnotes = area.below(area.bottom - 4.5 * sheet.size)
        sheet.canvas.line(area.left, footnotes.top - 4, area.left + 140, footnotes.top - 4)
        prose.notes(sheet, footnotes, sheet.family, sheet.size - 2)
