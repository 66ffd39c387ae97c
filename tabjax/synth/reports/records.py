"""Tables of records: labels beside their values, and listings printed from a database."""

from __future__ import annotations

from tabjax.synth.reports.grid import Cell, Grid, header_cells
from tabjax.synth.reports.values import Notation, Values, long_texts, number_kind, numbers, short_texts
from tabjax.synth.reports.wording import Wording


def _identifiers(wording: Wording) -> Values:
    rng = wording.rng
    pattern = rng.choice(
        ("######", "####", "## #########", "##.##.####", "(###) ###-####", "###-##", f"{wording.acronym()}########")
    )
    return lambda: "".join(rng.choice("0123456789") if sign == "#" else sign for sign in pattern)


def properties(wording: Wording, width_in_ems: float, words: float) -> Grid:
    """Labels and values without column titles, one or two pairs to a row."""
    rng = wording.rng
    notation, colon = Notation.random(rng, wording.english), rng.choice(("", "", ":"))
    pairs = 2 if width_in_ems > 40 and rng.random() < 0.2 else 1
    wordy, longest = rng.choice((0, 0.15, 0.4, 0.9)) / pairs, rng.choice((2, 3, 3, 6))
    cells: list[Cell] = []
    sections, sectioned = set(), rng.random() < 0.15
    row, most = 0, rng.choice((2, 3, 4, 6, 9, 14, 24))
    while row < 2 or (words > 0 and row < most):
        if sectioned and row and rng.random() < 0.25:
            sections.add(row)
            cells.append(Cell(row, 0, wording.phrase(1, 4)))
            row += 1
        for pair in range(pairs):
            brief = (short_texts(wording), numbers(rng, notation, number_kind(rng)), _identifiers(wording))
            value = (long_texts(wording) if rng.random() < wordy else rng.choices(brief, (4, 1.5, 1))[0])()
            label = wording.phrase(1, longest) + colon
            if rng.random() < 0.04:
                label += "\n" + wording.prose(rng.randint(4, 12))
            cells.append(Cell(row, 2 * pair, label))
            if value and rng.random() < 0.94:
                cells.append(Cell(row, 2 * pair + 1, value))
            words -= len(f"{label} {value}".split())
        row += 1
    return Grid(cells, 0, frozenset(sections), form="properties")


def _register_column(wording: Wording) -> Values:
    rng, style = wording.rng, wording.rng.randrange(6)
    codes, names = [wording.acronym() for _ in range(3)], [wording.phrase(2, 4) for _ in range(rng.randint(1, 3))]
    return rng.choice(
        (
            _identifiers(wording),
            lambda: rng.choice(codes),
            lambda: rng.choice(names),
            lambda: wording.date(style),
            lambda: wording.phrase(1, 3),
            lambda: f"{rng.randint(1, 900)} {wording.surname()} {wording.word()}",
            wording.person,
            short_texts(wording),
            numbers(rng, Notation.random(rng, wording.english), "amount"),
        )
    )


def register(wording: Wording, width_in_ems: float, words: float) -> Grid:
    """One record to a row: codes, names, dates and sums, and at times a text that runs to further lines."""
    rng = wording.rng
    count = max(3, min(rng.randint(4, 10), int(width_in_ems / 7), int(words / 8)))
    sources = [_register_column(wording) for _ in range(count)]
    if rng.random() < 0.6:
        sources[0] = _identifiers(wording)
    if rng.random() < 0.4:
        kinds, joint = [wording.phrase(1, 3) for _ in range(3)], rng.choice("\n\n ")
        sources[rng.randint(1, count - 1)] = lambda: rng.choice(kinds) + joint + wording.phrase(3, 12)
    gaps = [0.0, *(rng.choice((0, 0, 0, 0, 0.15, 0.6)) for _ in range(count - 1))]
    missing, capitals = rng.choice(("", "", "-")), rng.random() < 0.4
    cells, depth = header_cells([[wording.phrase(1, 2)] for _ in sources]) if rng.random() < 0.85 else ([], 0)
    row = depth
    while words > 0 or row < depth + 3:
        texts = [missing if rng.random() < gap else source() for source, gap in zip(sources, gaps, strict=True)]
        cells += [Cell(row, column, text) for column, text in enumerate(texts) if text]
        row, words = row + 1, words - len(" ".join(texts).split()) - 1
    cells = [cell.replace(text=cell.text.upper()) for cell in cells] if capitals else cells
    return Grid(cells, depth, form="register")
