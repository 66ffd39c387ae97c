import json
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from tabjax.document import Cell, Document, Table
from tests.writers.examples import document_saying, invoice, nested_table, report, table

VERSION_1 = Path(__file__).with_name("result-version-1.json")  # Written by the first release; never regenerate it.


@pytest.mark.parametrize("document", [invoice(), report(nested_table()), document_saying("é\x1b\x9b\udcff\u2028東")])
def test_json_round_trips(document):
    assert Document.from_json(document.to_json().encode()) == document


def test_numpy_numbers_round_trip_without_noise():
    box, one = tuple(np.float32([0.1, 20.2, 30.3, 4000.4])), np.int64(1)
    cell = Cell(np.int64(0), 0, one, 1, "a", box, np.float32(0.97))
    document = report(Table(one, box, "table", np.float32(0.9), one, 1, 0, (cell,)))
    assert '"box": [0.1, 20.2, 30.3, 4000.4], "confidence": 0.97' in document.to_json()
    assert Document.from_json(document.to_json()) == document


def test_version_1_is_still_read_and_written():
    def holds(new, old):
        if isinstance(old, dict):
            return all(key in new and holds(new[key], value) for key, value in old.items())
        return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old

    assert Document.from_json(VERSION_1.read_bytes()) == invoice()
    assert holds(json.loads(invoice().to_json()), json.loads(VERSION_1.read_bytes()))


def test_unknown_keys_are_ignored_at_every_level():
    extended = json.loads(invoice().to_json(), object_hook=lambda entry: entry | {"added_later": [1]})
    assert Document.from_json(json.dumps(extended)) == invoice()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format_version": 2}', "version 2.*upgrade"),
        ('{"pages": []}', "no format_version"),
        ("[]", "no format_version"),
        ('{"format_version": 1, "source": "a"}', "'pages' is missing"),
        ('{"format_version": 1, "source": "a", "pages": [3]}', "not a tabjax result"),
    ],
)
def test_other_json_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        Document.from_json(text)


def test_frame_of_nested_headers_and_spans():
    frame = nested_table().to_pandas()
    assert list(frame.columns) == [("Region", ""), ("Sales", "2023"), ("Sales", "2024")]
    assert frame.to_numpy().tolist() == [["North", "1,200.50", "-12.50"], ["North", "7", "8"], ["Not audited", "", ""]]


def test_frames_with_one_header_row_and_none():
    rows = [["Unit\nprice", "Qty"], ["1", "2"]]
    assert table(rows).to_pandas().to_dict("records") == [{"Unit price": "1", "Qty": "2"}]
    assert table(rows, header_rows=0).to_pandas().to_numpy().tolist() == rows
    assert table(rows, header_rows=2).to_pandas().shape == (0, 2)


@pytest.mark.parametrize(
    ("rows", "header_rows", "added"),
    [
        ([["Description", "Amount"], ["b", "2"]], 1, [["b", "2"]]),
        ([["DESCRIPTION", "Amount"], ["b", "2"]], 0, [["b", "2"]]),
        ([["Descriptlon", "Amount"], ["b", "2"]], 1, [["b", "2"]]),
        ([["b", "2"], ["c", "3"]], 0, [["b", "2"], ["c", "3"]]),
        ([["b", "2"], ["c", "3"]], 1, [["b", "2"], ["c", "3"]]),  # A row mistaken for a header is kept.
        ([["b"]], 0, [["b", ""]]),
    ],
)
def test_a_continued_table_is_one_frame(rows, header_rows, added):
    first, other = table([["Description", "Amount"], ["a", "1"]]), table([["x"], ["y"]])
    joined, alone = report(first, other, table(rows, header_rows, page=2, continues=0)).tables_to_pandas()
    assert list(joined.columns) == ["Description", "Amount"]
    assert joined.to_numpy().tolist() == [["a", "1"], *added]
    assert alone.to_dict("list") == {"x": ["y"]}


def test_frames_with_numbers():
    rows = [["Id", "Count", "Price", "Note"], ["007", "3", "1.234,50 €", "n/a"], ["12", "1.000", "", "5%"]]
    frame = table(rows).to_pandas(numbers=True)
    assert frame["Id"].tolist() == ["007", "12"] and frame["Note"].tolist() == ["n/a", 0.05]
    assert frame["Count"].tolist() == [3, 1000] and frame["Count"].dtype.kind == "i"
    assert frame["Price"].sum() == 1234.5 and frame["Price"].dtype.kind == "f"
    assert table(rows).df.to_numpy().tolist() == rows[1:]
    assert report(table(rows), table([["a"], ["2.000"]])).tables_to_pandas(numbers=True)[1]["a"].tolist() == [2000]


def test_reprs_are_short():
    document = invoice()
    assert repr(document) == "<Document 'invoice.pdf': 2 pages, 2 tables, 5 fields, 2 line items; needs review>"
    assert repr(document.tables[0]) == "<Table: 2×3, page 1, confidence 0.98>"
    assert repr(document.field("amount_total")) == "<Field amount_total: '1234.50', page 1, confidence 0.97>"
    assert repr(document.line_items[1]) == "<LineItem description='Porto' amount='4.50'>"


def test_notebook_views_keep_text_as_text_and_stay_small():
    document = document_saying("<i>")
    for view in (document._repr_html_(), document.tables[0]._repr_html_()):
        assert "<i>" not in view and "&lt;i&gt;" in view
    view = table([[str(row)] for row in range(500)])._repr_html_()
    assert view.count("<tr>") == 40 and "460 more rows" in view


def test_line_items_hold_decimals():
    frame = invoice().line_items_to_pandas()
    assert str(frame["amount"].sum()) == "1234.50"
    assert frame["quantity"].tolist() == [Decimal(1000), None]
    assert frame["code"][0] == "00417"
    assert list(report().line_items_to_pandas().columns) == list(frame.columns)


def test_missing_pandas_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install '\.\[export\]'"):
        nested_table().to_pandas()
