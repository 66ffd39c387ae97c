"""Kinds, taxes, names and confidence, on pages in test_reading's markup."""

import dataclasses

import numpy as np
import pytest

from tabjax.decode.invoice import checks_of, read_invoice
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.page import DOCUMENT_KINDS
from tests.decode.invoice.test_reading import HEAD, column, evidence, item, read, values

BODY = "{invoice_id|R-17}  {date_issue|2024-04-23}\n" + item("A", 2, "5,00", "10,00") + "{amount_total|10,00}"


def with_kinds(page, **probabilities):
    kinds = np.array([probabilities.get(kind, 1e-3) for kind in DOCUMENT_KINDS])
    return dataclasses.replace(page, kinds=kinds / kinds.sum())


@pytest.mark.parametrize(
    ("top", "kind"),
    [
        ("Credit Note\nOriginal invoice  R-9", "credit_note"),
        ("Pro forma invoice", "proforma"),
        ("Angebot", "quote"),
        ("見積書", "quote"),
        ("Invoice\nOrder number  55\nQuote No.  12", "invoice"),
        ("Order date  2024-04-01", "invoice"),
    ],
)
def test_the_title_decides_where_the_network_is_unsure(top, kind):
    page = with_kinds(evidence(f"{top}\n{BODY}"), invoice=0.4, credit_note=0.15, proforma=0.15, quote=0.15, order=0.05)
    invoice = read_invoice([page], accept=0)
    assert (invoice.kind, invoice.needs_review) == (kind, kind in ("proforma", "quote"))


def test_the_threshold_decides_and_a_reason_names_the_weakest_part():
    page = evidence("Invoice\n" + BODY.replace("{invoice_id|R-17}", "{invoice_id=0.6|R-17}  {invoice_id=0.5|K-3}"))
    confidence = read_invoice([page]).confidence
    assert confidence < 0.7 < read("Invoice\n" + BODY).confidence
    assert not read_invoice([page], accept=confidence).needs_review
    assert read_invoice([page], accept=confidence + 0.01).warnings == ("needs review: invoice_id could be R-17 or K-3",)
    with pytest.raises(InputError, match="from 0 to 1"):
        read_invoice([page], accept=85)


def test_a_receipt_needs_no_number():
    page = evidence(BODY.replace("{invoice_id|R-17}", "Thanks"))
    assert not read_invoice([with_kinds(page, receipt=1)]).needs_review
    assert read_invoice([with_kinds(page, invoice=1)]).needs_review


def test_a_bill_that_yields_nothing_is_not_passed_over_in_silence():
    page = dataclasses.replace(with_kinds(evidence(BODY), receipt=0.97, other=0.03), candidates=(), lines=())
    invoice = read_invoice([page])
    assert invoice.needs_review and invoice.warnings and not invoice.fields


def test_a_digit_that_ocr_doubts_lowers_the_confidence():
    page = evidence("Invoice\n" + BODY)
    number = dataclasses.replace(next(x for x in page.candidates if x.name == "invoice_id"), confidence=0.5)
    invoice = read_invoice([dataclasses.replace(page, misread=(number,))])
    assert invoice.confidence < 0.5 and "OCR is unsure of invoice_id" in invoice.warnings[0]


def test_each_rate_gets_its_own_base_and_tax_even_where_bases_are_equal():
    rows = [("0%", "40,00", "0,00"), ("7%", "100,00", "7,00"), ("19%", "100,00", "19,00")]
    summary = "".join(f"{{tax_detail_rate|{r}}}  {{tax_detail_base|{b}}}  {{tax_detail_tax|{t}}}\n" for r, b, t in rows)
    for pages in (1, 2):
        taxes = read(*[f"{HEAD}* {{amount|240,00}}\n{summary}{{amount_total|266,00}}"] * pages).taxes
        found = [(tax.rate.value, tax.base.value, tax.tax.value) for tax in taxes]
        assert found == [("0", "40.00", "0.00"), ("7", "100.00", "7.00"), ("19", "100.00", "19.00")]


def test_two_equal_halves_of_a_tax_are_both_due():
    halves = "".join(f"{name} {{tax_detail_rate|9%}}  {{tax_detail_tax|9,00}}\n" for name in ("CGST", "SGST"))
    invoice = read(f"{HEAD}* {{amount|100,00}}\n{halves}{{amount_total|118,00}}")
    assert [check.passed for check in invoice.checks] == [True]


def test_the_name_in_the_web_address_is_the_senders():
    names = "{sender_name=0.6|Premium Support}\nText\nText\n{sender_name=0.5|Kranich Bau GmbH}\nwww.kranich.example\n"
    assert values(read(names + BODY))["sender_name"] == "Kranich Bau GmbH"


def test_lines_of_text_go_to_the_amounts_so_that_every_item_has_one():
    rows = "".join(f"* {{description|{name}}}\n+ x  x  {{amount|{n},00}}\n" for n, name in enumerate("ABC", 1))
    page = evidence(f"{HEAD}{rows}{{amount_total|6,00}}")
    unsure = tuple(dataclasses.replace(line, affinity=np.full_like(line.affinity, 0.3)) for line in page.lines)
    assert column(read_invoice([dataclasses.replace(page, lines=unsure)]), "description") == ["A", "B", "C"]


def test_checks_run_again_on_corrected_values_and_keep_their_charges():
    invoice = read(HEAD + item("A", 2, "5,00", "10,00") + "Versand  4,90\n{amount_total|14,90}")
    document = Document("", (), fields=invoice.fields, line_items=invoice.line_items, checks=invoice.checks)
    assert checks_of(document) == invoice.checks and len(invoice.checks) == 2
    for typed, passed in (("15.90", [True, False]), ("much", [True])):
        fields = tuple(dataclasses.replace(x, value=typed) if x.name == "amount_total" else x for x in invoice.fields)
        assert [check.passed for check in checks_of(dataclasses.replace(document, fields=fields))] == passed
