import json
import zipfile

import numpy as np
import pytest

from tabjax import datasets
from tabjax.datasets.corrected_labels import Corrected, labelled_pages
from tabjax.datasets.locating import Entry
from tabjax.errors import InputError
from tabjax.geometry.lines import joined_text
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_KEYS, ITEM_ROLES, NONE, UNKNOWN
from tabjax.synth import invoices
from tests.training import toy

LINES = (
    ("Order", "7001", "Invoice", "No.7002"),
    ("Issued", "3 March 2024", "Due", "02/04/2024"),
    ("Item", "Qty", "Price", "Sum"),
    ("Oak plank", "1", "1.250,00", "1.250,00"),
    ("oiled twice",),
    ("Nails", "2", "4,00", "8,00"),
    ("Nails", "2", "4,00", "8,00"),
    ("", "", "Total", "1.266,00"),
)


def box(line, column):
    return [100 * column, 20 * line, 100 * column + 90, 20 * line + 10]


def words_file():
    words = []
    for line, texts in enumerate(LINES):
        for column, text in enumerate(texts):
            x, y, _, _ = box(line, column)
            for word in text.split():
                words.append({"text": word, "box": [x, y, x + 5 * len(word), y + 10]})
                x += 5 * len(word) + 3
    return json.dumps({"pages": [{"width": 400, "height": 200, "words": words}]})


def corrected(folder, **parts):
    (folder / "a.json").write_text(words_file())
    (folder / "a.json.json").write_text(json.dumps({"format_version": 1, "source": "moved/a.json", **parts}))
    return datasets.load("corrections", "train", folder)


def slots(page, mask):
    """The lines and columns of LINES that the words are in."""
    return sorted({(int(y // 20), int(x // 100)) for x, y, _, _ in page.boxes[mask]})


@pytest.mark.parametrize(
    ("name", "entry", "slot"),
    [
        ("order_id", dict(text="7001", value="7001", box=box(0, 1)), (0, 1)),
        ("invoice_id", dict(text="7002", value="7001", box=box(0, 1)), (0, 3)),  # Only the text was corrected.
        ("invoice_id", dict(text="7001", value="7002", box=box(0, 1)), (0, 3)),  # Only the value was.
        ("date_issue", dict(text="02/04/2024", value="2024-03-03", box=box(1, 3)), (1, 1)),
        ("date_due", dict(text="02/04/2024", value="2024-02-04", box=box(1, 3)), (1, 3)),
        ("amount_total", dict(value=1266), (7, 3)),  # Added by hand.
        ("amount_total", dict(text="1266.00", value="8.00", box=box(6, 3)), (7, 3)),
        ("amount_total", dict(text="1.286,00", value="1286.00", box=box(7, 3)), (7, 3)),  # The OCR was wrong.
    ],
)
def test_a_field_is_found_by_what_was_corrected(tmp_path, name, entry, slot):
    (page,) = corrected(tmp_path, fields=[{"name": name, **entry}])
    assert slots(page, page.labels.fields[:, FIELD_NAMES.index(name)] == 1) == [slot]
    assert (np.delete(page.labels.fields, FIELD_NAMES.index(name), 1) == 0).all()
    assert (page.labels.item == UNKNOWN).all() and (page.labels.table == UNKNOWN).all()


def test_what_is_not_printed_is_reported_and_not_learnt(tmp_path, capsys):
    (page,) = corrected(tmp_path, fields=[dict(name="amount_due", text="8,00", value="999.95", box=box(6, 3))])
    assert (page.labels.fields[:, FIELD_NAMES.index("amount_due")] == UNKNOWN).all()
    assert "amount_due '999.95' has no clear place in a.json" in capsys.readouterr().err


ITEMS = [
    dict(description="Oak plank oiled twice", quantity="1", unit_price={"value": "1250"}, amount={"value": "1250"}),
    dict(description="Nails", quantity="2", unit_price="4,00", amount="8,00"),
    dict(description="Nails", quantity={"text": "2", "box": box(5, 1)}, unit_price="4,00", amount="8,00"),
]


def table(rows):
    cells = [
        dict(row=row, column=column, text=" ".join(LINES[line][column] for line in lines if column < len(LINES[line])))
        for row, lines in enumerate(rows)
        for column in range(4)
    ]
    return dict(page=1, kind="line_items", header_rows=1, cells=cells)


def test_equal_texts_go_to_their_own_rows_and_columns(tmp_path):
    (page,) = corrected(tmp_path, line_items=ITEMS, tables=[table([(2,), (3, 4), (5,), (6,)])])
    labels = page.labels
    assert [{line for line, _ in slots(page, labels.item == index)} for index in range(3)] == [{3, 4}, {5}, {6}]
    for column, key in enumerate(("description", "quantity", "unit_price", "amount")):
        assert {found for _, found in slots(page, labels.item_role == ITEM_ROLES.index(key))} == {column}
        assert {found for _, found in slots(page, labels.cell[:, 2] == column)} == {column}
    assert {line for line, _ in slots(page, labels.item == NONE)} == {0, 1, 2, 7}
    assert slots(page, labels.header == 1) == [(2, column) for column in range(4)]
    assert slots(page, labels.cell[:, 0] == 3) == [(6, column) for column in range(4)]


def test_a_column_that_the_items_leave_out_is_learnt_as_none_of_theirs(tmp_path):
    (page,) = corrected(tmp_path, line_items=[dict(description="Nails", amount="4,00")] * 2)
    assert slots(page, page.labels.item_role == ITEM_ROLES.index("other")) == [(5, 1), (5, 3), (6, 1), (6, 3)]


def test_a_table_that_contradicts_the_corrected_items_is_not_learnt(tmp_path):
    (page,) = corrected(tmp_path, line_items=ITEMS, tables=[table([(2,), (3, 4), (5,)])])
    assert (page.labels.table == UNKNOWN).all()


def test_texts_without_boxes_give_back_the_labels_of_generated_invoices():
    right = wrong = total = 0
    for seed in range(12):
        pages = invoices.generate(seed).pages
        items = [
            [
                Entry(key, joined_text(page, words), "", 0, None)
                for role, key in enumerate(ITEM_KEYS)
                if len(words := np.flatnonzero((page.labels.item == item) & (page.labels.item_role == role)))
            ]
            for page in pages
            for item in np.unique(page.labels.item[page.labels.item >= 0])
        ]
        found, _ = labelled_pages(
            [page.replace(labels=None, angles=None) for page in pages], Corrected(None, items, None)
        )
        for page, labelled in zip(pages, found, strict=True):
            true, given = (labels.item_role for labels in (page.labels, labelled.labels))
            reported = (true >= 0) & (true < len(ITEM_KEYS))
            total, right = total + reported.sum(), right + (given == true)[reported].sum()
            wrong += ((given != true) & (given != UNKNOWN) & (true != UNKNOWN)).sum()
    assert right > 0.97 * total
    assert wrong < 0.02 * total


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ('{"format_version": 1,, }', "b.json: is not valid JSON: .* line 1 column 22"),
        ('{"format_version": 1, "source": "b.pdf"}', "put b.pdf beside it"),
        (
            '{"format_version": 1, "source": "a.json", "fields": [{"name": "total"}]}',
            "'total' is not one of invoice_id",
        ),
        ('{"format_version": 1, "source": "a.json", "tables": [{"page": 1}]}', "the key 'cells' is missing"),
        ("{}", "holds no results"),
    ],
)
def test_a_bad_result_is_named(tmp_path, result, message):
    (tmp_path / "a.json").write_text(words_file())
    (tmp_path / "b.json").write_text(result)
    with pytest.raises(InputError, match=message):
        datasets.load("corrections", "train", tmp_path)


def write_result(path, number, **keys):
    fields = [dict(name="invoice_id", value=number)]
    path.write_text(json.dumps({"format_version": 1, "source": "a.json", "fields": fields, **keys}))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (("r.edited.json", {}), ("r.json", {})),
        (("r.edited-2.json", {}), ("r.edited.json", {})),
        (("r.json", {"corrected": True}), ("r.edited.json", {})),
        (("r.json", {"confirmed": True}), ("s.json", {"corrected": True})),
    ],
)
def test_only_the_checked_result_is_learnt(tmp_path, capsys, right, wrong):
    (tmp_path / "a.json").write_text(words_file())
    write_result(tmp_path / right[0], "7002", **right[1])
    write_result(tmp_path / wrong[0], "7001", **wrong[1])
    (page,) = datasets.load("corrections", "train", tmp_path)
    assert slots(page, page.labels.fields[:, FIELD_NAMES.index("invoice_id")] == 1) == [(0, 3)]
    assert "left out" in capsys.readouterr().err


@pytest.mark.parametrize(("kind", "wanted"), [("quote", ["quote"]), (None, DOCUMENT_KINDS), ("other", DOCUMENT_KINDS)])
def test_the_kind_is_learnt_unless_fields_contradict_it(tmp_path, kind, wanted):
    (page,) = corrected(tmp_path, kind=kind, fields=[dict(name="invoice_id", value="7002")])
    assert np.array(DOCUMENT_KINDS)[page.labels.kinds].tolist() == list(wanted)


def test_a_document_is_found_in_an_archive_before_a_namesake(tmp_path):
    with zipfile.ZipFile(tmp_path / "mail.zip", "w") as archive:
        archive.writestr("in/a.json", words_file())
    (tmp_path / "a.json").write_text(words_file().replace("7002", "other"))
    write_result(tmp_path / "r.json", "7002", source="moved/mail.zip/in/a.json")
    (page,) = datasets.load("corrections", "train", tmp_path)
    assert "No.7002" in page.texts


def test_a_run_is_not_resumed_on_changed_corrections(tmp_path):
    (folder := tmp_path / "documents").mkdir()

    def train(value):
        pages = corrected(folder, fields=[dict(name="invoice_id", value=value)])
        pages[:] = toy.load_pages("a", "train")
        toy.train(toy.TASK, toy.base_config(data="a", steps=1, optimizer="sgd"), tmp_path / "run", lambda *_: pages)

    train("7001")
    with pytest.raises(InputError, match="other documents or corrections"):
        train("7002")
