import json

import pytest

from tabjax.decode.edited import edited_document
from tabjax.document import text_grid
from tests.writers.examples import invoice


def edited(change):
    result = json.loads(invoice().to_json())
    change(result)
    return edited_document(json.dumps(result), invoice())


def test_an_untouched_result_is_not_marked():
    assert edited(lambda result: None) == invoice()


@pytest.mark.parametrize("change", [{"text": "2.000,10"}, {"value": "2000.10"}, {"value": "2.000,10"}])
def test_the_part_that_was_changed_wins(change):
    document = edited(lambda result: result["fields"][3].update(change))
    assert document.field("amount_total").value == "2000.10" and document.corrected
    assert [field.corrected for field in document.fields] == [False, False, False, True, False]


def test_additions_are_read_by_the_conventions_of_the_document():
    def add(result):
        result["fields"].append({"name": "date_supply", "text": "01/02/2024"})
        result["line_items"].append({"description": "Nägel", "quantity": "1.500", "amount": {"value": 8.5}})

    document = edited(add)
    assert document.field("date_supply").value == "2024-02-01"
    assert (document.line_items[2].quantity.value, document.line_items[2].amount.value) == ("1500", "8.5")


def test_a_removal_and_a_confirmation_are_marked():
    assert edited(lambda result: result["line_items"].pop()).corrected
    document = edited(lambda result: result.update(confirmed=True))
    assert document.confirmed and not document.needs_review and not document.corrected


def test_a_confirmed_quote_is_still_not_to_be_paid():
    document = edited(lambda result: result.update(confirmed=True, kind="quote"))
    assert document.confirmed and document.needs_review and "no bill to pay" in document.warnings[-1]


def test_a_slip_by_hand_fails_the_checks():
    document = edited(lambda result: (result.update(needs_review=False), result["fields"][3].update(value="12345.00")))
    assert document.needs_review and not next(c for c in document.checks if c.name == "items_sum_to_total").passed


def test_a_table_is_made_whole_again():
    document = edited(lambda result: result["tables"][0]["cells"].append({"row": 2, "column": 1, "text": "x"}))
    assert text_grid(document.tables[0])[2] == ["", "x", ""] and len(document.tables[0].cells) == 9


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda result: result["fields"].append({"name": "totl", "text": "1"}), "'totl' is not one of"),
        (lambda result: result["fields"][0].update(page=9), "no page 9"),
        (lambda result: result["tables"][0]["cells"][0].update(column=1), "two cells"),
        (lambda result: result["tables"][0]["cells"][0].update(row=10**9), "impossible"),
        (lambda result: result.update(fields=3), "not a tabjax result"),
    ],
)
def test_mistakes_are_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        edited(change)
