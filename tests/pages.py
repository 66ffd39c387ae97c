"""Small labelled pages for tests."""

import numpy as np

from tabjax.page import NONE, REGION_KINDS, Labels, Page, hull


def scattered_boxes(rng, count):
    """Boxes with whole-number corners that do not overlap."""
    boxes = []
    while len(boxes) < count:
        x, y = rng.integers(0, 90, 2)
        box = [x, y, x + rng.integers(1, 25), y + rng.integers(1, 8)]
        if all(box[0] >= b[2] or b[0] >= box[2] or box[1] >= b[3] or b[1] >= box[3] for b in boxes):
            boxes.append(box)
    return np.array(boxes, np.float32)


def grid_page(cells, number=1, top=100, header_rows=1):
    """One table from {(first row, last row, first column, last column): text}, each text centred in its slots."""
    texts, boxes, extents = [], [], []
    for extent, text in cells.items():
        lines = text.split("\n")
        for i, line in enumerate(lines):
            x = 50 + 45 * (extent[2] + extent[3] + 1) - 2.5 * len(line)
            y = top + 15 * (extent[0] + extent[1] + 1) + 11 * i - 5.5 * len(lines)
            for word in line.split():
                texts.append(word)
                boxes.append([x, y, x + 5 * len(word), y + 10])
                extents.append(extent)
                x += 5 * len(word) + 3
    extents = np.array(extents)
    labels = Labels.unknown(
        len(texts),
        table=np.zeros(len(texts), int),
        cell=extents,
        header=(extents[:, 0] < header_rows).astype(int),
        item=np.full(len(texts), NONE),
    )
    return Page(600, 800, tuple(texts), np.array(boxes, np.float32), number=number, labels=labels)


def plain_cells(n_rows, n_columns):
    return {(r, r, c, c): f"r{r} c{c}" for r in range(n_rows) for c in range(n_columns)}


def filled_cells(table):
    return {
        (cell.row, cell.row + cell.row_span - 1, cell.column, cell.column + cell.column_span - 1): cell.text
        for cell in table.cells
        if cell.text
    }


def assert_valid_grid(table):
    cover = np.zeros((table.n_rows, table.n_columns), int)
    for cell in table.cells:
        cover[cell.row : cell.row + cell.row_span, cell.column : cell.column + cell.column_span] += 1
    assert (cover == 1).all()
    assert sum(cell.row_span * cell.column_span for cell in table.cells) == cover.size


def region_page():
    """Blocks of two words a line, each word named after its block and place."""
    blocks = {"supplier": (40, 30, 3), "receiver": (380, 60, 4), "table": (60, 200, 20), "total": (380, 520, 2)}
    texts, boxes, regions = [], [], []
    for region, (kind, (x, y, lines)) in enumerate(blocks.items()):
        for line, word in np.ndindex(lines, 2):
            texts.append(f"{kind} {line} {word}")
            boxes.append((x + 50 * word, y + 14 * line, x + 50 * word + 45, y + 14 * line + 10))
            regions.append(region)
    boxes, regions = np.array(boxes, np.float32), np.array(regions)
    labels = Labels.unknown(
        len(texts),
        table=np.where(regions == 2, 0, NONE),
        region=regions,
        region_boxes=np.array([hull(boxes[regions == region]) for region in range(len(blocks))]),
        region_kinds=np.array([REGION_KINDS.index(kind) for kind in blocks]),
    )
    return Page(600, 800, tuple(texts), boxes, labels=labels)
