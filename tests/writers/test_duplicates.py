import pytest

from tabjax.document import Document, PageInfo
from tabjax.writers.duplicates import duplicate_of
from tests.writers.examples import field

FIRST = {"invoice_id": "RE-1001", "amount_total": "12.50", "sender_name": "Müller Möbel GmbH", "iban": "DE02"}


def invoice(source, page=1, kind="invoice", **changes):
    fields = tuple(field(name, value, value) for name, value in (FIRST | changes).items() if value)
    return Document(source, (PageInfo(page, 9, 9),), fields=fields, kind=kind)


@pytest.mark.parametrize(
    ("changes", "repeated"),
    [
        ({"invoice_id": "RE 1OO1", "amount_total": "12.5", "sender_name": "MULLER MOBEL", "iban": None}, True),
        ({"sender_name": "Kundendienst"}, True),
        ({"sender_name": None, "iban": None}, True),
        ({"sender_name": "Schmidt AG", "iban": "DE03"}, False),
        ({"invoice_id": "RE-1002"}, False),
        ({"amount_total": "12.51"}, False),
        ({"kind": "credit_note"}, False),
    ],
)
def test_sender_id_and_total_make_a_duplicate(changes, repeated):
    assert duplicate_of([invoice("a"), invoice("b", **changes)]) == [None, "a" if repeated else None]


def test_documents_without_an_id_are_never_duplicates():
    assert duplicate_of([invoice("a", invoice_id=None)] * 2) == [None, None]


def test_the_first_is_named_and_in_a_pile_so_is_its_page():
    documents = [invoice("pile", 1, invoice_id="7"), invoice("pile", 2), invoice("b"), invoice("c")]
    assert duplicate_of(documents) == [None, None, "pile, page 2", "pile, page 2"]
