import dataclasses

import numpy as np

from tabjax.decode.logistic import Logistic
from tabjax.decode.tables.detection import tables_and_warnings
from tabjax.decode.tables.judges import released_judges
from tests.oracle import oracle_scores
from tests.pages import grid_page, plain_cells


def test_a_doubtful_table_says_why_and_where():
    page = grid_page({**plain_cells(4, 3), (2, 2, 1, 1): "first\nsecond"})
    scores, second = oracle_scores(page), page.texts.index("second")

    def wavering(pairs):
        relations, involved = scores.relate(pairs), (pairs == second).any(1)
        relations[involved, 2] = np.minimum(relations[involved, 2], 0.6)
        return relations

    judges = dataclasses.replace(released_judges(), exactness=Logistic(3, {"rows_joined": -2, "columns_split": -2}))
    (sure,), _ = tables_and_warnings(page, scores, judges)
    (unsure,), _ = tables_and_warnings(page, dataclasses.replace(scores, relate=wavering), judges)
    assert sure.doubts == ()
    assert unsure.confidence < 0.9 < sure.confidence
    assert unsure.doubts[0] == "two rows may have been read as one"
    assert unsure.doubts[1].startswith("the least sure cell is in row 3")
