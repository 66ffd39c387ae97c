import json
from collections import Counter

from tabjax.metrics.documents import Error, errors, figures, tally
from tests.writers.examples import invoice, report, table


def as_dict(document):
    return json.loads(document.to_json())


def test_an_invoice_worked_by_hand():
    truth = {
        "kind": "invoice",
        "fields": {"invoice_id": "000-123", "amount_total": "1234.5", "date_issue": "2024-01-30", "iban": None},
        "line_items": [{"description": "Schraube", "amount": "1230"}, {"description": "Fracht", "amount": "4.50"}],
    }
    result = as_dict(invoice()) | {"needs_review": False, "kind": "invoice"}
    assert figures(tally(truth, result)) == {
        "documents": 1,
        "kinds_right": 100.0,
        "field_f1": 66.7,
        "by_field": {"amount_total": 100.0, "date_issue": 0.0, "iban": None, "invoice_id": 100.0},
        "documents_right": 0.0,
        "all_right": 0.0,
        "accepted": 100.0,
        "accepted_but_wrong": 1,
        "item_amount_f1": 100.0,
        "item_f1": 50.0,
    }
    assert errors(truth, result) == [
        Error("date_issue", "2024-01-30", "2024-01-31"),
        Error("item", truth["line_items"][1], {"description": "Porto", "amount": "4.50"}),
    ]


def test_tables_worked_by_hand():
    truth = {"tables": as_dict(report(table([["a", "b"], ["1.5", "2"]])))["tables"]}
    lost_point, wrong_cell = (as_dict(report(table([["a", "b"], row]))) for row in (["15", "2"], ["1.5", "3"]))
    total = Counter()
    for result in (lost_point, wrong_cell):  # The second has 2 of the 4 links.
        total.update(tally(truth, result))
    total.update(tally({"tables": []}, wrong_cell))
    assert figures(total) == {
        "documents": 3,
        "adjacency_f1": 75.0,
        "exact_tables": 50.0,
        "verbatim_tables": 0.0,
        "sure_exact": 50.0,
        "exact_sure": 100.0,
        "detection_f1": 80.0,
        "false_tables": 100.0,
    }
    assert errors(truth, lost_point) == []
    (error,) = errors(truth, wrong_cell)
    assert (error.true["first_differing_row"], error.found["first_differing_row"]) == (["1.5", "2"], ["1.5", "3"])


def test_listed_rows_must_be_whole():
    result = as_dict(report(table([["a b", "", "c"]])))
    assert figures(tally({"rows": [["ab", "c"]], "n_tables": 1}, result))["cases_right"] == 100
    assert errors({"rows": [["a b"]], "n_tables": 2}, result) == [Error("row", ["a b"], None), Error("n_tables", 2, 1)]
