"""The pages' reading is given, so that these tests do not depend on the network."""

import dataclasses
from decimal import Decimal

import numpy as np
import pytest

from tabjax.decode.findings import PageFindings
from tabjax.decode.transcript import Transcript
from tabjax.decode.witnesses import with_payment_codes, with_xml
from tabjax.document import Document, Field, LineItem, PageInfo
from tabjax.page import Page, PaymentCode
from tabjax.readers.einvoice import read_einvoices
from tests.readers.einvoices import IBAN, cii, ubl

OTHER_IBAN = "DE02120300000000202051"
TEXT = """Rechnung RE-1001 vom 04.03.2026 Kunde 5512
Netto 100,00 Steuer 19,00 Gesamt 119,00
IBAN DE89 3704 0044 0532 0130 00"""
READ = {"invoice_id": "RE-1001", "date_issue": "2026-03-04", "amount_total": "119.00", "iban": IBAN}


def printed(name, value):
    return Field(name, value, value, 1, (1, 2, 3, 4), 0.6)


def part(text=TEXT, amounts=("90.00", "30.00"), **changes):
    """A reading that is in doubt, and its page."""
    words = [(word, x, y) for y, line in enumerate(text.splitlines()) for x, word in enumerate(line.split())]
    boxes = np.array([[50 * x, 20 * y, 50 * x + 40, 20 * y + 10] for _, x, y in words], np.float32)
    page, info = Page(595, 842, tuple(word for word, *_ in words), boxes), PageInfo(1, 595, 842)
    document = Document(
        "a.pdf",
        (info,),
        fields=tuple(printed(name, value) for name, value in (READ | changes).items() if value),
        line_items=tuple(LineItem(amount=printed("amount", amount)) for amount in amounts),
        needs_review=True,
        warnings=("needs review: something is unsure",),
        kind="invoice",
        confidence=0.7,
    )
    return document, [PageFindings(info, (), transcript=Transcript.of(page))]


def compared(xml, *others, **changes):
    invoices = [read_einvoices(data, "a.xml")[0][0] for data in (xml, *others)]
    ((document, _),) = with_xml([part(**changes)], invoices, ())
    return document


def values(document, name):
    return [(field.value, field.origin) for field in document.fields if field.name == name]


def amounts(document):
    return [(item.amount.value, item.amount.origin) for item in document.line_items]


def test_agreement_is_accepted_and_the_xml_completes_the_pages():
    document = compared(ubl(), amounts=("90.00",))
    assert (document.needs_review, document.warnings, document.confidence) == (False, (), 1)
    assert document.field("amount_total").box == (1, 2, 3, 4) and values(document, "date_due") == [
        ("2026-04-03", "xml")
    ]
    assert amounts(document) == [("90.00", "printed"), ("30.00", "xml")]


@pytest.mark.parametrize(
    ("name", "xml", "stated"),
    [
        ("amount_total", ubl(total="1119.00"), "1119.00"),
        ("amount_total", ubl(total="100.00"), "100.00"),  # It is printed, but as the base.
        ("invoice_id", ubl(number="RE-100"), "RE-100"),  # It is printed, but as a part of the id.
        ("iban", ubl(iban=OTHER_IBAN), OTHER_IBAN),
        ("date_issue", ubl().replace(b"2026-03-04", b"2026-03-05"), "2026-03-05"),
    ],
    ids=range(5),
)
def test_a_difference_is_flagged_with_both_values(name, xml, stated):
    document = compared(xml)
    assert document.needs_review and values(document, name) == [(READ[name], "printed"), (stated, "xml")]
    assert f"{name} is {READ[name]} on the pages, but {stated} in the XML" in document.warnings[-1]


def test_an_account_that_the_network_missed_still_contradicts():
    assert IBAN in compared(ubl(iban=OTHER_IBAN), iban=None).warnings[-1]
    assert not compared(ubl(iban=OTHER_IBAN), iban=None, text=TEXT.partition("IBAN")[0]).needs_review


def test_a_second_xml_cannot_hide_behind_the_first():
    assert not compared(ubl(), cii()).needs_review and compared(cii(), ubl(iban=OTHER_IBAN)).needs_review


@pytest.mark.parametrize("misread", [{"invoice_id": "5512"}, {"amount_total": "100.00"}, {"amount_total": None}])
def test_the_xml_mends_a_value_taken_from_the_wrong_place(misread):
    document, (name,) = compared(ubl(), **misread), misread
    assert not document.needs_review and values(document, name) == [(READ[name], "xml")]


def test_printed_items_that_add_up_otherwise_stand():
    for rows in (("90.00", "30.00", "-20.00"), ("89.25", "29.75")):
        assert amounts(compared(ubl(), amounts=rows)) == [(amount, "printed") for amount in rows]


def test_xml_without_items_vouches_only_for_items_that_add_up():
    assert not compared(cii(with_items=False), amounts=("70.00", "30.00")).needs_review
    assert compared(cii(with_items=False), amounts=("70.00", "31.00")).needs_review


def test_in_a_pile_the_xml_goes_with_the_pages_that_print_its_id():
    other = part(TEXT.replace("RE-1001", "RE-7000"), invoice_id="RE-7000")
    (first, _), (second, _) = with_xml([other, part()], read_einvoices(ubl(), "a.xml")[0], ())
    assert first == other[0] and not second.needs_review


def with_codes(*codes, **changes):
    document, (page,) = part(**changes)
    found = tuple(
        PaymentCode("epc", iban, amount and Decimal(amount), "EUR", text, None, (5, 5, 9, 9))
        for iban, amount, text in codes
    )
    accepted = dataclasses.replace(document, needs_review=False, warnings=())
    return with_payment_codes(accepted, [dataclasses.replace(page, payment_codes=found)])


@pytest.mark.parametrize(
    ("codes", "cause"),
    [
        ([(IBAN, "119.00", "Rechnung RE-1001")], None),
        ([(IBAN, None, "0000 778 899")], None),
        ([(IBAN, "119", None), (IBAN, "19.00", None)], None),
        ([(IBAN, "100.00", None)], "119.00 on the pages, but 100.00 in the payment code"),
        ([(IBAN, "119", None), (IBAN, "911.00", None)], "911.00"),
        ([(OTHER_IBAN, "119.00", None)], f"{IBAN} on the pages, but {OTHER_IBAN}"),
        ([(IBAN, "119.00", "112233")], "778899 on the pages, but 112233"),
    ],
)
def test_a_payment_code_is_a_second_witness(codes, cause):
    document = with_codes(*codes, payment_reference="778899")
    (check,) = document.checks
    assert check.passed != document.needs_review == bool(cause) and (cause or "holds") in check.detail


def test_an_account_that_is_only_in_a_code_is_given():
    document = with_codes((IBAN, "119.00", None), iban=None, text="Gesamt 119,00")
    assert values(document, "iban") == [(IBAN, "code")] and not document.needs_review
