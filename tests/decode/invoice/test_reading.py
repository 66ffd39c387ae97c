"""Worked invoices. In a page's markup, {name,name=0.3|text} gives words their fields or item role, "*" starts an
item, "+" continues it and two spaces part columns."""

import dataclasses
import re

import numpy as np
import pytest

from tabjax.decode.invoice import Invoice, page_evidence, read_invoice
from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, Labels, Page
from tests.oracle import oracle_scores

HEAD = "Rechnung {invoice_id|Nr.:R-17}  Datum {date_issue|03.04.2024}\n"


def evidence(markup, number=1):
    texts, boxes, items, tags, item = [], [], [], [], NONE
    for row, line in enumerate(markup.strip().splitlines()):
        line = line.strip()
        item += line.startswith("*") or (line.startswith("+") and item == NONE)
        for column, cell in enumerate(line.lstrip("*+").strip().split("  ")):
            x = 200.0 * column
            for names, marked, bare in re.findall(r"\{(.*?)\|(.*?)\}|(\S+)", cell):
                for word in (marked or bare).split():
                    texts.append(word)
                    boxes.append((x, 14 * row, x + 5 * len(word), 14 * row + 10))
                    items.append(item if line[0] in "*+" else NONE)
                    tags.append(re.findall(r"([a-z_]+)=?([\d.]*)", names))
                    x += 5 * len(word) + 3
    labels = Labels.unknown(len(texts), item=np.array(items), table=np.minimum(items, 0))
    page = Page(1000, 1000, tuple(texts), np.array(boxes, np.float32), number=number, labels=labels)
    fields, roles = np.zeros((len(page), len(FIELD_NAMES))), np.zeros((len(page), len(ITEM_ROLES) + 1))
    for word, tag in enumerate(tags):
        for name, probability in tag:
            array, names = (roles, ITEM_ROLES) if name in ITEM_ROLES else (fields, FIELD_NAMES)
            array[word, names.index(name)] = float(probability or 0.98)
    roles[:, -1] = 1 - roles.sum(1)
    return page_evidence(page, dataclasses.replace(oracle_scores(page), fields=fields, item_roles=roles))


def read(*pages):
    return read_invoice([found for n, page in enumerate(pages, 1) if (found := evidence(page, n))])


def item(description, quantity, price, amount):
    return f"* {{description|{description}}}  {{quantity|{quantity}}}  {{unit_price|{price}}}  {{amount|{amount}}}\n"


def values(invoice):
    return {field.name: field.value for field in reversed(invoice.fields)}


def column(invoice, key):
    return [part and part.value for part in (getattr(line, key) for line in invoice.line_items)]


def failed(invoice):
    return [check.name for check in invoice.checks if not check.passed]


def test_a_whole_invoice():
    invoice = read(
        HEAD
        + "{recipient_name|Kranich Bau GmbH}\n{recipient_address|Am Damm 4}\n{recipient_address|20095 Hamburg}\n"
        + item("Schrauben", "1.000", "1,25", "1 250,00 €")
        + "+ {description|verzinkt, M8}\n"
        + item("Montage", "2", "40,-", "80,00")
        + """Netto  {amount_total_base|1 330,00}
        MwSt  {amount_total_tax|252,70}
        Summe  1 {amount_total|582,70} €
        IBAN: {iban|DE89 3704 0044} 0532 0130 00 BIC {bic|COBADEFF}  Seite {page_current,page_total|1/2}"""
    )
    assert values(invoice) == {
        "invoice_id": "R-17", "date_issue": "2024-04-03", "amount_total": "1582.70", "amount_total_base": "1330.00",
        "amount_total_tax": "252.70", "iban": "DE89370400440532013000", "bic": "COBADEFF", "page_current": "1",
        "page_total": "2", "recipient_name": "Kranich Bau GmbH", "recipient_address": "Am Damm 4, 20095 Hamburg",
        "currency": "EUR",
    }  # fmt: skip
    assert next(field.text for field in invoice.fields if field.name == "amount_total") == "1 582,70 €"
    assert column(invoice, "description") == ["Schrauben verzinkt, M8", "Montage"]
    assert column(invoice, "quantity") == ["1000", "2"]
    assert column(invoice, "amount") == ["1250.00", "80.00"]
    assert (len(invoice.checks), failed(invoice), invoice.needs_review, invoice.warnings) == (4, [], False, ())


@pytest.mark.parametrize(
    ("body", "check"),
    [
        (item("A", 2, "5,00", "11,00") + "{amount_total|11,00}", "quantity_times_price_is_amount"),
        (item("A", 2, "5,00", "10,00") + "{amount_total|10,10}", "items_sum_to_total"),
        (item("A", 2, "5,00", "10,00") + "Missed item  3,00\n{amount_total|13,00}", "items_sum_to_total"),
        (
            item("A", 2, "5,00", "10,00") + "{amount_total_base|10,00}\n{amount_total_tax|1,90}\n{amount_total|12,90}",
            "base_plus_tax_is_total",
        ),
        (item("A", 2, "5,00", "10,00") + "{amount_total|10,00}\n{iban|DE88370400440532013000}", "iban_checksum"),
    ],
)
def test_a_wrong_number_is_flagged_and_kept_as_printed(body, check):
    invoice = read(HEAD + body)
    assert failed(invoice) == [check]
    assert invoice.needs_review and check in invoice.warnings[0]
    assert values(invoice)["amount_total"] == re.findall(r"amount_total\|(.*?)}", body)[0].replace(",", ".")


@pytest.mark.parametrize(
    "body",
    [
        "* {quantity|3}  {unit_price|20,00}  {discount|10%}  {amount|54,00}\n{amount_total|54,00}",
        "* {quantity|3}  {unit_price|20,00}  {tax_rate|21%}  {amount|72,60}\n{amount_total|72,60}",
        "* {quantity|250}  {unit_price|8,40}  {amount|21,00}\n{amount_total|21,00}",
        "* {quantity|0,33}  {unit_price|90,00}  {amount|30,00}\n{amount_total|30,00}",
        "* {amount|50,00}\nVersand  4,90\nRabatt  5,00\n{amount_total_tax|9,48}\n{amount_total|59,38}",
        "* {amount|50,00}\nSubtotal  50,00\nEco levy  1,20\n{amount_total|51,20}",
        "* {amount|99,60}\n{amount_rounding|0,40}\n{amount_total|100,00}",
        "* {amount|50,00}\n{amount_total_base|-50,00}\n{amount_total_tax|-9,50}\n{amount_total|-59,50}",
    ],
)
def test_usual_adjustments_are_accepted(body):
    invoice = read(HEAD + body)
    assert invoice.checks and not invoice.needs_review, invoice.warnings


def test_arithmetic_chooses_among_the_candidates():
    invoice = read(
        HEAD
        + """* {description|A}  {quantity=0.3,unit_price=0.6|2}  {unit_price=0.5,quantity=0.1|5,00}  {amount|10,00}
        * {description=0.4|B}  x  x  {amount=0.3|7,00}
        * {description=0.6|Zwischensumme}  x  x  {amount=0.7|17,00}
        {amount_total_base=0.5,amount_total=0.7|17,00}
        {amount_total_tax|3,23}
        {amount_total=0.2|20,23}"""
    )
    assert column(invoice, "amount") == ["10.00", "7.00"]
    assert column(invoice, "description") == ["A", "B"]
    assert (column(invoice, "quantity")[0], values(invoice)["amount_total"]) == ("2", "20.23")


@pytest.mark.parametrize(("total", "amounts"), [("50,00", ["20.00", "30.00"]), ("31,00", ["12.00", "19.00"])])
def test_the_total_chooses_between_two_columns_of_amounts(total, amounts):
    rows = """* {description|A}  {amount=0.4|20,00}  {amount=0.7|12,00}
    * {description|B}  {amount=0.4|30,00}  {amount=0.7|19,00}"""
    assert column(read(f"{HEAD}{rows}\n{{amount_total|{total}}}"), "amount") == amounts


@pytest.mark.parametrize(
    ("step", "last", "total"),
    [
        ("Rundung  {amount_rounding|0,50}", "60,00", "60.00"),
        ("Versand  4,90", "64,40", "64.40"),
        ("Less deposit  {amount_paid|20,00}", "39,50", "59.50"),
    ],
)
def test_a_sum_before_charges_is_not_the_total_but_one_before_payments_is(step, last, total):
    sums = "{amount_total_base|50,00}\n{amount_total_tax|9,50}\n{amount_total=0.9|59,50}\n"
    assert values(read(f"{HEAD}* {{amount|50,00}}\n{sums}{step}\n{{amount_total|{last}}}"))["amount_total"] == total


def test_an_item_may_run_down_the_page_as_labels_and_values():
    invoice = read(
        HEAD
        + """* {other|Product:}  {description|Gift card}
        + {other|Quantity:}  {quantity|2}
        + {other|Price:}  {unit_price|15,00}
        + {other|Amount:}  {amount|30,00}
        Total  {amount_total|35,70}"""
    )
    parts = [column(invoice, key) for key in ("description", "quantity", "unit_price", "amount")]
    assert parts == [["Gift card"], ["2"], ["15.00"], ["30.00"]]


def test_an_item_goes_on_over_a_page_break():
    invoice = read(
        HEAD + item("A", 1, "5,00", "5,00") + item("Long", 1, "6,00", "6,00") + "Übertrag  11,00",
        "Übertrag  11,00\n+ {description|story}\n" + item("C", 1, "7,00", "7,00"),
        "Summe  {amount_total|18,00}",
    )
    assert column(invoice, "description") == ["A", "Long story", "C"]
    assert [line.amount.page for line in invoice.line_items] == [1, 1, 2]
    assert not invoice.needs_review


def test_a_second_copy_does_not_double_the_items():
    page = HEAD + item("A", 1, "5,00", "5,00") + item("B", 1, "6,00", "6,00") + "{amount_total|11,00}"
    invoice = read(page, page)
    assert column(invoice, "amount") == ["5.00", "6.00"]
    assert not invoice.needs_review


def test_an_itemised_appendix_is_left_out_where_the_first_page_adds_up():
    first = HEAD + "".join(f"* {{amount|{n},10}}\n" for n in (5, 6, 9)) + "{amount_total|20,30}"
    assert column(read(first, "* {amount|2,00}\n* {amount|3,10}"), "amount") == ["5.10", "6.10", "9.10"]


def test_a_net_column_that_alone_adds_up_is_not_accepted_for_the_amounts():
    rows = "".join(f"* {{description|A}}  {{net_amount|{n}0,00}}  {{amount|{n * 11},00}}\n" for n in (1, 2, 4))
    invoice = read(HEAD + rows + "{amount_total|70,00}")
    assert column(invoice, "amount") == ["11.00", "22.00", "44.00"] and invoice.needs_review


def test_a_row_that_the_network_overlooks_fails_the_sum():
    invoice = read(HEAD + item("A", 1, "5,00", "5,00") + "* B  2  3,00  6,00\n{amount_total|11,00}")
    assert failed(invoice) == ["items_sum_to_total"] and invoice.needs_review


def test_a_number_ends_at_the_next_label():
    def number(between):
        return values(read(f"{{invoice_id=0.6|80801}} {between} {{invoice_id|644}}\n{{amount_total|5,00}}"))[
            "invoice_id"
        ]

    assert (number("Re.-Nr."), number("/")) == ("644", "80801 / 644")


def test_a_name_takes_in_the_rest_of_its_clause():
    invoice = read(HEAD + "{sender_name=0.15|Lindholm Fuel} {sender_name|Cards Limited} · Am Damm 4")
    assert values(invoice)["sender_name"] == "Lindholm Fuel Cards Limited"


def test_an_unlikely_date_before_the_issue_is_no_due_date():
    def due(date):
        return values(read(f"{HEAD}{{date_due=0.4|{date}}}\n{{amount_total|5,00}}")).get("date_due")

    assert (due("17.04.2024"), due("17.03.2024")) == ("2024-04-17", None)


def test_of_two_columns_that_add_up_the_last_holds_the_amounts():
    rows = "".join(f"* {{description|A}}  {{amount=0.9|{n}0,00}}  {{amount=0.1|{n * 11},00}}\n" for n in (1, 2, 4))
    sums = "{amount_total_base|70,00}\n{amount_total_tax|7,00}\n{amount_total|77,00}"
    assert column(read(HEAD + rows + sums), "amount") == ["11.00", "22.00", "44.00"]


def test_an_item_that_is_given_free_stays_an_item():
    first = HEAD + "* {amount|5,00}\n* {amount|0,00}\n* {amount|6,00}"
    assert column(read(first, "* {amount|0,00}\n{amount_total|11,00}"), "amount") == ["5.00", "0.00", "6.00", "0.00"]


def test_two_invoices_in_one_file_need_review():
    page = HEAD + item("A", 1, "5,00", "5,00") + "{amount_total|5,00}"
    assert "R-17 or R-18" in " ".join(read(page, page.replace("R-17", "R-18")).warnings)


@pytest.mark.parametrize(
    ("body", "total"),
    [
        ("* {amount|1.200}\n{amount_total|1.200}", None),
        ("* {amount|1.200}\n{amount_total|€1.200}", "1200"),
        ("* {amount|1.200}\n{amount_total|KWD 1.200}", "1.200"),
        ("* {amount|700}\n* {amount|500}\n{amount_total|1.200}", "1200"),
        ("* {unit_price|0.5}  {amount|1.200}\n{amount_total|1.200}", "1.200"),
    ],
)
def test_the_decimal_mark_comes_from_the_whole_document(body, total):
    invoice = read("{invoice_id|7}  {date_issue|2024-04-03}\n" + body)
    assert values(invoice)["amount_total"] == total
    assert any("decimals or thousands" in warning for warning in invoice.warnings) == (total is None)


def test_a_date_that_cannot_be_told_has_no_value_and_a_reason():
    invoice = read("{invoice_id|7}  {date_issue|03/04/2024}\n* {amount|5.00}\n{amount_total|5.00}")
    assert values(invoice)["date_issue"] is None
    assert invoice.needs_review and "day or the month" in invoice.warnings[0]


def test_a_report_is_no_invoice():
    assert evidence("Revenue  {currency|EUR}  1,200.50\nPage {page_current|3}") is None
    assert read("{date_issue=0.4|March 3, 2020}\n* Revenue  {amount=0.3|1,200.50}") == Invoice()


def test_a_faint_base_is_found_only_if_it_is_printed():
    body = HEAD + "* {amount|100,00}\n%s{amount_total_tax|19,00}\n{amount_total|119,00}"
    assert values(read(body % "Netto  {amount_total_base=0.2|100,00}\n"))["amount_total_base"] == "100.00"
    assert "amount_total_base" not in values(read(body % ""))


def test_two_printed_totals_that_disagree_need_review():
    invoice = read(HEAD + "* {amount|50,00}\n{amount_total|60,00}\nZu zahlen  {amount_total=0.7|50,00}")
    assert invoice.needs_review and "50.00 or 60,00" in invoice.warnings[0]


def test_a_name_wraps_but_takes_in_no_contact_person():
    def name(first, second):
        markup = f"{HEAD}{{recipient_name|{first}}}\n{{recipient_name=0.8|{second}}}"
        return values(read(markup))["recipient_name"]

    assert name("Kranich Hoch- und", "Tiefbau") == "Kranich Hoch- und Tiefbau"
    assert name("Kranich Bau GmbH", "Eva Lind") == "Kranich Bau GmbH"
    assert name("GmbH", "Eva Lind") == "Eva Lind"
