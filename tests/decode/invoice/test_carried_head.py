import dataclasses

import numpy as np

from tabjax.decode.invoice.carried_head import head_of, with_items_under
from tabjax.decode.tables.detection import page_tables
from tabjax.page import ITEM_ROLES, Labels
from tests.oracle import oracle_scores
from tests.pages import grid_page, plain_cells

AMOUNT = ITEM_ROLES.index("amount")


def carried(later_page):
    """The later page's scores beneath a first page of three columns, and the pages that were scored for them."""
    first, seen = grid_page(plain_cells(4, 3)), []
    (table,) = page_tables(first, oracle_scores(first))
    head = head_of(first, [dataclasses.replace(table, kind="line_items")])

    def all_amounts(page):
        seen.append(page)
        known = {"item_role": np.full(len(page), AMOUNT), "line_items": np.ones(len(page), int)}
        return oracle_scores(page.replace(labels=Labels.unknown(len(page), **known)))

    scores = oracle_scores(later_page)
    return with_items_under(head, later_page, scores, page_tables(later_page, scores), all_amounts), seen


def test_later_rows_are_scored_beneath_the_header_and_first_item():
    later = grid_page({(r, r, c, c): f"later{r}{c}" for r in range(2) for c in range(3)}, 2, top=20, header_rows=0)
    scores, (joined,) = carried(later)
    assert " ".join(joined.texts) == " ".join([*plain_cells(2, 3).values(), *later.texts])
    assert joined.boxes[-len(later) :, 1].min() > joined.boxes[: -len(later), 3].max()
    assert (scores.item_roles.argmax(1) == AMOUNT).all()
    assert scores.line_items.min() > 0.9


def test_a_table_of_other_columns_is_left_alone():
    assert carried(grid_page(plain_cells(2, 5), 2, header_rows=0)) == (None, [])
