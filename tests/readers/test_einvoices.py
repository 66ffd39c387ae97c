import io
import random
import re

import pypdfium2 as pdfium
import pytest

import tabjax
from tabjax.document import all_values
from tabjax.readers.attachments import stated_in
from tabjax.readers.einvoice import is_einvoice
from tests.readers.einvoices import IBAN, cii, fatturapa, ubl, xml
from tests.readers.pdfs import drawn

EXPECTED = {
    "invoice_id": "RE-1001",
    "date_issue": "2026-03-04",
    "date_due": "2026-04-03",
    "currency": "EUR",
    "amount_total": "119.00",
    "amount_total_base": "100.00",
    "amount_total_tax": "19.00",
    "amount_due": "100.00",
    "iban": IBAN,
    "sender_name": "Müller & Sohn",
    "sender_address": "Weg 1, 50667 Köln",
    "sender_tax_id": "DE1",
    "recipient_name": "Anna Rossi",
}


def in_envelope(data):
    return b"<StandardBusinessDocument><Header/>" + data.partition(b"?>")[2] + b"</StandardBusinessDocument>"


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (ubl(), "invoice"),
        (ubl("CreditNote"), "credit_note"),
        (in_envelope(ubl()), "invoice"),
        (ubl().decode().encode("utf-16"), "invoice"),
        (cii(), "invoice"),
        (cii(code="381"), "credit_note"),
        (cii(code="389"), "invoice"),
        (cii(version=1), "invoice"),
        (fatturapa(), "invoice"),
        (fatturapa("TD04"), "credit_note"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_syntax_gives_the_same_document(data, kind):
    document = tabjax.extract(data)
    assert {name: document.field(name).value for name in EXPECTED} == EXPECTED
    items = [(item.description.value, item.quantity.value, item.amount.value) for item in document.line_items[:2]]
    assert items == [("Stuhl", "2", "90.00"), ("Nagel", "300", "30.00")]
    assert [(tax.rate.value, tax.base.value, tax.tax.value) for tax in document.taxes] == [("19", "100.00", "19.00")]
    assert len(document.checks) >= 4 and (document.kind, document.needs_review) == (kind, False)
    assert {(value.origin, value.page, value.box) for value in all_values(document)} == {("xml", 1, (0, 0, 0, 0))}
    assert tabjax.Document.from_json(document.to_json()) == document


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ubl(total="129.00"), "base_plus_tax_is_total: 100.00 + 19.00 is not 129.00"),
        (ubl(total="119,00"), "amount_total '119,00' is not in a valid form"),
        (ubl(number=""), "the XML has no invoice_id"),
        (ubl(iban=IBAN[:-1] + "1"), "iban_checksum"),
        (ubl().replace(b">20.00<", b">21.00<"), "items_sum_to_total: 120.00 - 21.00 is not 100.00"),
        (ubl().replace(b"PayableAmount>100.00", b"PayableAmount>900.00"), "total_less_paid_is_due"),
        (cii().replace(b">300<", b">400<"), "fails for item 2"),
        (cii(code="325"), "proforma"),
        (fatturapa(numbers=("1", "2")), "holds 2 invoices"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_of_the_invoice_itself_need_review(data, cause):
    document = tabjax.extract(data)
    assert document.needs_review and any(cause in warning for warning in document.warnings)


def test_fatturapa_has_several_bodies_stamp_duty_and_a_simplified_form():
    documents = tabjax.extract_all(fatturapa(numbers=("1", "2")))
    assert [(d.field("invoice_id").value, d.needs_review) for d in documents] == [("1", False), ("2", False)]
    stamped = tabjax.extract(fatturapa(ImportoTotaleDocumento="121.00", DatiBollo={"ImportoBollo": "2.00"}))
    assert (stamped.field("amount_total").value, stamped.needs_review, stamped.warnings) == ("121.00", False, ())
    body = {
        "DatiGenerali/DatiGeneraliDocumento": {"TipoDocumento": "TD07", "Data": "2026-03-04", "Numero": "7"},
        "DatiBeniServizi": [{"Descrizione": "Pranzo", "Importo": "22.00"}, {"Descrizione": "Vino", "Importo": "8.00"}],
    }
    header = {"CedentePrestatore/Denominazione": "Bar"}
    content = {"FatturaElettronicaHeader": header, "FatturaElettronicaBody": body}
    simple = tabjax.extract(xml("FatturaElettronicaSemplificata", "it", content))
    assert [simple.field(name).value for name in ("amount_total", "sender_name")] == ["30.00", "Bar"]
    assert len(simple.line_items) == 2 and not simple.needs_review


def test_other_xml_is_no_einvoice_and_entities_are_refused():
    assert not is_einvoice(xml("Invoice", "another standard", {"ID": "1"}))
    with pytest.raises(tabjax.InputError, match="entities"):
        tabjax.extract(ubl().replace(b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>'))


@pytest.mark.parametrize("write", [ubl, cii, fatturapa])
def test_odd_values_give_a_result(write):
    rng, odd = (
        random.Random(0),
        [b"", b"NaN", b"1e999", b"-0", b"9" * 18, b"0." + b"0" * 17 + b"1", b"0000-00-00", b"x"],
    )
    for _ in range(40):
        data = re.sub(rb">[^<>]+</", lambda m: b">" + rng.choice(odd) + b"</" if rng.random() < 0.2 else m[0], write())
        document = tabjax.extract(data)
        assert document.needs_review or document.field("amount_total").value


def test_attachments_of_a_pdf_are_read_or_named():
    pdf, file = pdfium.PdfDocument(drawn(lambda canvas: None)), io.BytesIO()
    for name, data in (("a.xml", cii()), ("factur-x.xml", cii()[:300]), ("hours.csv", b"1,2")):
        pdf.new_attachment(name).set_data(data)
    pdf.save(file)
    found = stated_in(file.getvalue(), None)
    assert [invoice.fields["invoice_id"] for invoice in found.invoices] == ["RE-1001"] and not found.alone
    broken, other = found.warnings
    assert broken.startswith("needs review: ") and "factur-x.xml: not valid XML" in broken and "'hours.csv'" in other


def test_decomposed_accents_are_composed():
    assert tabjax.extract(ubl().decode().replace("ü", "u\u0308").encode()).field("sender_name").value == "Müller & Sohn"
