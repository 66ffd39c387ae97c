import dataclasses
import json

import numpy as np

from tabjax.decode.tables.detection import tables_and_warnings
from tabjax.decode.tables.judges import Judges
from tabjax.page import NONE, Labels, hull, no_boxes
from tabjax.training.fit_tables import example_of, fit_judges
from tests.decode.tables.test_rules import ruled
from tests.oracle import oracle_scores
from tests.pages import filled_cells, plain_cells


def wrapped_table(n_rows):
    """A ruled table with a cell of two lines, and a network that takes them for two rows."""
    cells = {**plain_cells(n_rows, 3), (1, 1, 1, 1): "first\nsecond"}
    page = ruled(cells)
    page = page.replace(labels=dataclasses.replace(page.labels, table_boxes=np.array([hull(page.boxes)])))
    scores, second = oracle_scores(page), page.texts.index("second")

    def relate(pairs):
        relations = scores.relate(pairs)
        relations[(pairs == second).any(1), 1:3] = 0.001
        return relations

    return cells, page, dataclasses.replace(scores, relate=relate)


def chart(n_rows):
    page = ruled(plain_cells(n_rows, 3))
    outside = {"table": np.full(len(page), NONE), "cell": np.full((len(page), 4), NONE), "table_boxes": no_boxes()}
    page = page.replace(labels=Labels.unknown(len(page), **outside))
    return page, oracle_scores(page)


def test_judges_learn_to_trust_the_rules_and_to_refuse_what_the_network_refuses():
    examples = [example_of(*case, 5) for n in range(3, 7) for case in (wrapped_table(n)[1:], chart(n))]
    assert any(False in example.exact.values() for example in examples[::2])
    judges = Judges.from_json(json.loads(json.dumps(fit_judges(examples).to_json())))
    cells, page, scores = wrapped_table(8)
    (table,), _ = tables_and_warnings(page, scores, judges)
    assert (filled_cells(table), table.doubts) == (cells, ())
    assert tables_and_warnings(*chart(8), judges) == ([], [])
