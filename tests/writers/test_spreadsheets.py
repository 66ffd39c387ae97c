import csv
import dataclasses
import datetime
import io
import sys
from decimal import Decimal

import openpyxl
import pytest

from tabjax.errors import InputError
from tabjax.writers.csv import as_csv, csv_text, notes_csv, table_csvs
from tabjax.writers.records import all_item_rows, invoice_rows
from tabjax.writers.xlsx import as_xlsx, invoices_xlsx
from tests.writers.examples import ACTIVE_TEXTS, document_saying, field, invoice, nested_table, report, table


def workbook(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def column_as_written(texts):
    sheet = workbook(as_xlsx(report(table([[text] for text in texts], header_rows=0)))).active
    return [cell.value for cell in sheet["A"]]


def test_csv_separates_tables_and_joins_continued_ones():
    document = report(*invoice().tables, table([['say "a, b"\nc', "東"]]))
    assert list(csv.reader(io.StringIO(as_csv(document)))) == [
        ["Artikel", "Menge", "Betrag"],
        ["Schrauben", "1.000", "1.230,00"],
        ["Porto", "1", "4,50"],
        [],
        ['say "a, b"\nc', "東"],
    ]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "＝1+1", "-A1", "-1-1"])
def test_csv_defuses_formulas(text):
    assert next(csv.reader(io.StringIO(csv_text([[text]])))) == [f"'{text}"]


@pytest.mark.parametrize("text", ["-12.50", "-1.234,50 €", "+3.2%", "-$5", "-", "--", "-1e-3", "a=b", "-.5"])
def test_csv_leaves_numbers_and_dashes(text):
    assert next(csv.reader(io.StringIO(csv_text([[text]])))) == [text]


def test_all_invoices_take_the_best_field_and_keep_the_print_of_an_unknown_value():
    (row,) = csv.DictReader(io.StringIO(csv_text(invoice_rows([invoice()]))))
    assert (row["invoice_id"], row["amount_total"], row["date_due"]) == ("000123", "1234.50", "01/02/24")
    assert row["needs_review"] == "true" and "wrong checksum" in row["review_reasons"]
    items = csv.DictReader(io.StringIO(csv_text(all_item_rows([invoice()]))))
    assert [(item["invoice_id"], item["amount"]) for item in items] == [("000123", "1230.00"), ("000123", "4.50")]


@pytest.mark.parametrize("locale", [None, "de_DE"])
@pytest.mark.parametrize("text", ["Stuhl;=1+1;", "Stuhl,=1+1,", "a\n=1+1", 'a;"=1+1";', "a; @B1,+B1", "\n=1"])
def test_csv_holds_no_formula_under_either_separator(text, locale):
    written = csv_text([["x", text, "y"], [text, "z"]], locale)
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row]
        assert not any(cell.strip().startswith(("=", "+", "@")) for cell in cells)


@pytest.mark.parametrize(
    ("locale", "line"),
    [
        ("de_DE", "-1234,50;02.03.2024;12,- €"),
        ("fr-FR", "-1234,50;02/03/2024;12,- €"),
        ("de_CH", "-1234.50;02.03.2024;12,- €"),
        ("en_US", '-1234.50,03/02/2024,"12,- €"'),
        ("ko_KR", '-1234.50,2024-03-02,"12,- €"'),
    ],
)
def test_csv_for_a_locale(locale, line):
    assert csv_text([[Decimal("-1234.50"), datetime.date(2024, 3, 2), "12,- €"]], locale) == f"{line}\r\n"


def test_an_unknown_locale_is_named():
    with pytest.raises(InputError, match="'xx_YY' is not a known locale"):
        csv_text([], "xx_YY")


def test_a_locale_rewrites_figures_and_keeps_mixed_currencies():
    rows = [["1.5", "b", "c", "d"], ["$1,234.50", "$2.50", "12.5%", "007"], ["(3.10)", "£1.00", "1.2.3", "12"]]
    first, second = table_csvs(report(table(rows), table([["x"]])), "de_DE")
    assert first.splitlines() == ["1.5;b;c;d", "1234,50;2,50 $;12,5%;007", "-3,10;1,00 £;1.2.3;12"]
    assert second == "x\r\n"


def test_doubts_and_captions_go_beside_the_grid():
    document = report(table([["a"]]), table([["b"]], caption="Sales", doubts=("two rows may be one",)))
    assert as_csv(document).split() == ["a", "b"]
    assert notes_csv(document).splitlines()[2] == "2,1,1,Sales,0.98,two rows may be one,false"
    assert notes_csv(report(table([["a"]]))) is None
    assert "two rows may be one" in workbook(as_xlsx(document))["Table 2 (page 1)"]["A1"].comment.text


def test_credit_notes_count_against_the_sum_and_quotes_not_at_all():
    cases = [("invoice", "100"), ("credit_note", "30"), ("credit_note", "-20"), ("quote", "999"), (None, "-1")]
    documents = [dataclasses.replace(invoice(), kind=k, fields=(field("amount_total", v, v),)) for k, v in cases]
    rows = invoice_rows(documents, [None, "a.pdf"], [("notes.docx", "not a known format")])
    rows = list(csv.DictReader(io.StringIO(csv_text(rows))))
    assert [row["signed_total"] for row in rows] == ["100", "-30", "-20", "", "-1", ""]
    assert (rows[1]["duplicate_of"], rows[1]["kind"], rows[1]["pages"]) == ("a.pdf", "credit_note", "1 to 2")
    assert (rows[-1]["source"], rows[-1]["passed_over"]) == ("notes.docx", "not a known format")


def test_xlsx_merges_cells():
    sheet = workbook(as_xlsx(report(nested_table()))).active
    assert sorted(map(str, sheet.merged_cells.ranges)) == ["A1:A2", "A3:A4", "A5:C5", "B1:C1"]
    assert [sheet[place].value for place in ("B1", "B2", "B3", "C3")] == ["Sales", "2023", 1200.5, -12.5]
    assert sheet["B3"].number_format == "#,##0.00"


@pytest.mark.parametrize(
    "written",
    [
        {"1,234.50": 1234.5, "1,234": 1234, "(2.5)": -2.5, "12.5%": 0.125, "$ 3": 3, "−4": -4, ".5": 0.5, "0": 0},
        {"1.234,50 €": 1234.5, "1.234": 1234, "1,234": 1.234, "1 234": 1234, "0,5": 0.5},
        {"1,234": 1234, "567": 567, "890": 890},
        {"1'234.50": 1234.5, "-$7.25": -7.25},
    ],
)
def test_xlsx_numbers(written):
    assert column_as_written(written) == list(written.values())


@pytest.mark.parametrize(
    "texts",
    [
        ["1.234", "2.345"],
        ["00417", "10417"],
        ["4006381333931", "1.2345678901234567", "+49 301 234 567"],
        ["1.2.3", "192.168.100.1", "31.01.2024", "3-4", "12²", "1\n234", "12 kg", "1 2", "(3", "NaN", "1e5"],
    ],
)
def test_xlsx_keeps_ids_and_unclear_figures_as_text(texts):
    assert column_as_written(texts) == texts


def test_xlsx_of_an_invoice():
    book = workbook(as_xlsx(invoice()))
    assert book.sheetnames == ["Fields", "Items", "Checks", "Table 1 (page 1)", "About the tables", "Document"]
    values = [cell.value for cell in book["Fields"]["B"][1:]]
    assert values == ["000123", datetime.datetime(2024, 1, 31), "01/02/24", 1234.5, 1230]
    assert next(book["Items"].iter_rows(2, values_only=True))[:5] == ("Schrauben", 1000, None, 1230, "00417")
    assert book["Table 1 (page 1)"]["B2"].value == 1000


@pytest.mark.parametrize("text", ACTIVE_TEXTS)
def test_xlsx_text_stays_text(text):
    for data in (as_xlsx(document_saying(text)), invoices_xlsx([document_saying(text)])):
        for sheet in workbook(data):
            cells = [cell for row in sheet for cell in row]
            assert text in [cell.value for cell in cells]
            assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_xlsx_refuses_to_cut_a_cell():
    with pytest.raises(InputError, match="report.pdf.*more than a worksheet"):
        as_xlsx(report(table([["a" * 40_000]])))


def test_missing_xlsxwriter_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "xlsxwriter", None)
    with pytest.raises(InputError, match=r"pip install '\.\[export\]'"):
        as_xlsx(report())
