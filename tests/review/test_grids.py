import dataclasses
import itertools
import random

import numpy as np
import pytest

from tabjax import readers
from tabjax.document import text_grid
from tabjax.errors import InputError
from tabjax.review import grids
from tabjax.review.grids import COLUMNS, ROWS
from tests.review import desk


def turned(quarters):
    """The page and its table, turned clockwise."""
    (page,), table = readers.read(desk.words_file().encode()), desk.items_table()

    def box(of):
        for _ in range(quarters):
            of = (500 - of[3], of[0], 500 - of[1], of[2])
        return of

    cells = tuple(dataclasses.replace(cell, box=box(cell.box)) for cell in table.cells)
    page = page.replace(boxes=np.array(list(map(box, page.boxes))), angles=np.full(len(page), 90.0 * quarters))
    return page, dataclasses.replace(table, box=box(table.box), cells=cells)


@pytest.mark.parametrize("quarters", range(4))
@pytest.mark.parametrize("axis", [ROWS, COLUMNS])
@pytest.mark.parametrize("index", range(5))
def test_a_cut_that_is_removed_can_be_put_back(quarters, axis, index):
    page, table = turned(quarters)
    fewer = grids.with_cut_removed(table, page, axis, index)
    assert fewer.n_rows + fewer.n_columns == 7
    again = grids.with_cut_added(fewer, page, axis, grids.grid_of(table).cuts[axis][index])
    assert text_grid(again) == [list(line) for line in desk.LINES[3:7]]


def test_typed_text_stays_in_a_cell_that_does_not_move():
    page, table = turned(0)
    table = dataclasses.replace(table, cells=(dataclasses.replace(table.cells[0], text="typed"), *table.cells[1:]))
    assert text_grid(grids.with_cut_removed(table, page, COLUMNS, 3))[0] == ["typed", "Qty", "Price Sum"]


def test_a_cut_cannot_pass_its_neighbour():
    page, table = turned(0)
    with pytest.raises(InputError, match="between its neighbours"):
        grids.with_cut_moved(table, page, COLUMNS, 1, 300)


@pytest.mark.parametrize("seed", range(15))
def test_any_changes_leave_a_whole_grid_with_each_word_once(seed):
    rng, (page, table) = random.Random(seed), turned(seed % 4)
    words = sorted(" ".join(cell.text for cell in table.cells).split())
    for _ in range(20):
        axis, sizes = rng.randrange(2), (table.n_rows, table.n_columns)
        cuts, inner = grids.grid_of(table).cuts[axis], rng.randrange(sizes[axis])
        extent = tuple(tuple(sorted(rng.sample(range(size + 1), 2))) for size in sizes)
        change = rng.choice(["add", "add", "remove", "move", "merge", "split"])
        if change == "add" and abs(cuts[inner] - cuts[inner + 1]) > 4:
            table = grids.with_cut_added(table, page, axis, round((cuts[inner] + cuts[inner + 1]) / 2, 2))
        elif change == "remove" and inner:
            table = grids.with_cut_removed(table, page, axis, inner)
        elif change == "move" and inner:
            table = grids.with_cut_moved(table, page, axis, inner, round((cuts[inner - 1] + cuts[inner + 1]) / 2, 2))
        elif change in ("merge", "split"):
            table = (grids.with_cells_merged if change == "merge" else grids.with_cells_split)(table, page, extent)
        spans = ((range(c.row, c.row + c.row_span), range(c.column, c.column + c.column_span)) for c in table.cells)
        slots = sorted(slot for span in spans for slot in itertools.product(*span))
        assert slots == list(itertools.product(range(table.n_rows), range(table.n_columns)))
        assert sorted(" ".join(cell.text for cell in table.cells).split()) == words
