"""The released model, on documents that its training generators did not lay out."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium
import pytest
from reportlab.platypus import SimpleDocTemplate, Table

import tabjax
from examples.make_examples import HARVEST, ITEMS, VARIETIES, text
from tabjax import readers
from tabjax.models.registry import RELEASED_WEIGHTS
from tabjax.page import anonymized
from tests.pages import assert_valid_grid

EXAMPLES = Path(__file__).parent.parent / "examples"
REPORT, INVOICE = EXAMPLES / "report.pdf", EXAMPLES / "invoice.pdf"


def rows_of(table):
    assert_valid_grid(table)
    rows = [[""] * table.n_columns for _ in range(table.n_rows)]
    for cell in table.cells:
        rows[cell.row][cell.column] = cell.text
    return tuple(map(tuple, rows))


def pdf_of(*contents):
    file = io.BytesIO()
    SimpleDocTemplate(file).build(list(contents))
    return file.getvalue()


def test_a_report_gives_its_tables_and_no_invoice():
    document = tabjax.extract(REPORT)
    assert [rows_of(table) for table in document.tables] == [HARVEST, VARIETIES]
    assert [table.header_rows for table in document.tables] == [2, 1]
    assert [cell.column_span for cell in document.tables[0].cells[:3]] == [1, 2, 2]
    assert (document.fields, document.line_items, document.regions, document.needs_review) == ((), (), (), False)


def test_an_invoice_gives_its_fields_and_items_and_is_accepted():
    document = tabjax.extract(INVOICE)
    expected = {
        "invoice_id": "INV-2026-0412",
        "date_issue": "2026-03-14",
        "date_due": "2026-04-13",
        "amount_total": "1424.40",
        "amount_total_base": "1187.00",
        "amount_total_tax": "237.40",
        "iban": "GB82WEST12345698765432",
        "sender_name": "Example Interiors Ltd",
        "recipient_name": "Sample Books Ltd",
    }
    best = {field.name: field.value for field in reversed(document.fields)}
    assert {name: best.get(name) for name in expected} == expected
    assert [(item.description.text, item.quantity.value, item.amount.value) for item in document.line_items] == [
        (name, str(count), str(count * price)) for name, count, price in ITEMS
    ]
    assert [table.kind for table in document.tables] == ["line_items"]
    assert {region.kind for region in document.regions} >= {"supplier", "receiver", "table", "total"}
    assert not document.needs_review


def test_prose_and_lists_are_no_table():
    sentence = "The committee met 4 times in 2024 and agreed to spend 1,200.50 on new shelves for the archive. "
    contents = [text(sentence * 6), *(text(f"{i}. {sentence}") for i in range(1, 6)), text(sentence * 3)]
    assert tabjax.extract(pdf_of(*contents)).tables == ()


def test_tables_are_found_in_anonymised_words():
    pages = [page.replace(texts=tuple(map(anonymized, page.texts))) for page in readers.read(REPORT)]
    harvest, varieties = tabjax.extract(pages).tables
    assert (harvest.n_columns, varieties.n_rows, varieties.n_columns) == (5, 4, 4)
    # Without its letters, the second line of a wrapped label looks like a row of its own.
    assert harvest.n_rows == 6 or (harvest.n_rows == 7 and "one row may have been read as two" in harvest.doubts)


def test_the_order_of_words_does_not_matter():
    (page,) = readers.read(REPORT)
    shuffled = page.take(np.random.default_rng(0).permutation(len(page)))
    assert [rows_of(table) for table in tabjax.extract([shuffled]).tables] == [HARVEST, VARIETIES]


def test_a_sideways_page_is_read_and_its_boxes_are_as_displayed():
    turned, file = pdfium.PdfDocument(REPORT), io.BytesIO()
    turned[0].set_rotation(90)
    turned.save(file)
    upright, sideways = tabjax.extract(REPORT), tabjax.extract(file.getvalue())
    assert [rows_of(table) for table in sideways.tables] == [HARVEST, VARIETIES]
    (x0, y0, x1, y1), height = upright.tables[0].box, upright.pages[0].height
    assert sideways.tables[0].box == pytest.approx((height - y1, x0, height - y0, x1), abs=0.1)


@pytest.mark.parametrize("repeated", [0, 1])
def test_a_long_table_is_one_frame(repeated):
    rows = [(f"Station {i}", str(100 + 7 * i), f"{i / 3:.2f}") for i in range(90)]
    style = [("GRID", (0, 0), (-1, -1), 0.5, "black"), ("FONT", (0, 0), (-1, 0), "Helvetica-Bold")]
    document = tabjax.extract(pdf_of(Table([("Name", "Height", "Rainfall"), *rows], repeatRows=repeated, style=style)))
    assert [table.continues for table in document.tables] == [None, 0, 1]
    (frame,) = document.tables_to_pandas()
    assert list(frame.itertuples(index=False, name=None)) == rows


def test_items_go_on_over_pages_that_do_not_repeat_their_header():
    rows = [
        (("Cable", "Adapter", "Bracket")[i % 3], str(i % 4 + 1), "12.00", f"{12 * (i % 4 + 1)}.00") for i in range(100)
    ]
    head = [text("Example Supplies Ltd"), text("Invoice no. 2041", "Heading1"), text("Invoice date: 14 March 2026")]
    items = Table([("Item", "Quantity", "Price", "Amount"), *rows], (200, 70, 70, 70))
    document = tabjax.extract(pdf_of(*head, items, text("Total: $3,000.00")))
    assert [item.amount.value for item in document.line_items] == [row[3] for row in rows]
    assert [(table.kind, table.continues) for table in document.tables] == [("line_items", i) for i in (None, 0, 1)]


def test_an_area_is_read_as_one_table():
    box = tabjax.extract(REPORT).tables[1].box
    assert [rows_of(table) for table in tabjax.extract(REPORT, area=box).tables] == [VARIETIES]
    assert tabjax.extract(REPORT, area=(0, 0, 5, 5)).warnings == ("page 1: no words lie in the area",)


@pytest.mark.parametrize(
    ("arguments", "message"), [({"area": (9, 9, 1, 1)}, "x0 < x1"), ({"model": "x"}, "no such model")]
)
def test_wrong_arguments_are_named(arguments, message):
    with pytest.raises(tabjax.InputError, match=message):
        tabjax.extract(REPORT, **arguments)


def test_extraction_needs_no_extra_and_no_network():
    program = f"""
import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit(event)
sys.addaudithook(refuse)
sys.modules.update(dict.fromkeys(("optax", "orbax", "grain", "reportlab", "pandas", "cv2", "ml_collections")))
sys.modules.update(dict.fromkeys(("jax", "jraph", "flax", "PIL", "scipy", "onnxruntime")))
import tabjax
assert len(tabjax.extract({str(INVOICE)!r}).line_items) == 4
assert not [name for name in sys.modules if name.startswith(("tabjax.training", "tabjax.datasets", "tabjax.synth"))]
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_released_weights_stay_small():
    assert sum(path.stat().st_size for path in RELEASED_WEIGHTS.parent.glob("*.npz")) < 10e6
