import json
import lzma

import numpy as np
import pytest

from tabjax import datasets
from tabjax.datasets import bills, receipt_labels
from tabjax.errors import InputError
from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_ROLES, NONE, UNKNOWN


def record(name, *lines, **truth):
    """Entries of a line are parted by bars."""
    words = [
        {"text": text, "box": [200 * x, 20 * y, 200 * x + 6 * len(text), 20 * y + 10]}
        for y, line in enumerate(lines)
        for x, text in enumerate(line.split("|"))
    ]
    return {"name": name, "pages": [{"width": 600, "height": 400, "words": words}], **truth}


def write(folder, split, *records):
    folder.mkdir(exist_ok=True)
    (folder / f"{split}.jsonl.xz").write_bytes(lzma.compress("\n".join(map(json.dumps, records)).encode()))


def every(name, data_dir):
    return [bill for split in ("train", "fitting", "test") for bill in bills.documents(name, split, data_dir)]


def words_of(page, name, value=1):
    column = page.labels.fields[:, FIELD_NAMES.index(name)] if name in FIELD_NAMES else page.labels.item_role
    return [page.texts[i] for i in np.flatnonzero(column == (value if name in FIELD_NAMES else ITEM_ROLES.index(name)))]


def test_tagged_masks_unsure_words_and_halves_the_publishers(tmp_path):
    cells = [{"row": 0, "column": i, "row_span": 1, "column_span": 1 + i, "words": [1 + i]} for i in (0, 1)]
    truth = {"kind": "other", "unsure": [3], "tables": [{"box": [0, 20, 260, 30], "cells": cells}]}
    pages = [record("p", "A title", f"{repo}|b", "odd", source={"repo": repo}, **truth) for repo in "xxxyyz"]
    write(tmp_path / "tagged", "train", pages[0])
    write(tmp_path / "tagged", "validation", *pages)
    (page,) = datasets.load("tagged", "train", tmp_path)
    assert page.labels.table.tolist() == [NONE, NONE, 0, 0, UNKNOWN]
    assert page.labels.cell[3].tolist() == [0, 0, 1, 2] and page.labels.kinds.tolist() == [False] * 9 + [True]
    halves = [{page.texts[2] for page in datasets.load("tagged", half, tmp_path)} for half in ("fitting", "held_out")]
    assert halves == [{"x", "z"}, {"y"}]


def test_doclaynet_has_boxes_but_no_cells(tmp_path):
    write(tmp_path / "doclaynet", "train", record("p", "Text", "a|b", tables=[{"box": [0, 15, 300, 35]}]))
    (page,) = datasets.load("doclaynet", "train", tmp_path)
    assert page.labels.table.tolist() == [NONE, 0, 0] and page.labels.cell[:, 0].tolist() == [NONE, UNKNOWN, UNKNOWN]


def test_cord_keys_are_no_values_and_only_priced_add_ons_are_items(tmp_path):
    receipt = record("r", "Tea|Rp 5.000", "Ice", "Milk|2.000", "TOTAL|7.000")
    labels = ["menu.nm", "menu.price", "menu.sub_nm", "menu.sub_nm", "menu.sub_price", *["total.total_price"] * 2]
    for word, label, group in zip(receipt["pages"][0]["words"], labels, (1, 1, 1, 2, 2, 3, 3), strict=True):
        word.update(label=label, group=group, is_key=int(word["text"] == "TOTAL"))
    write(tmp_path / "cord", "validation", receipt)
    (page,) = next(bills.documents("cord", "validation", tmp_path)).pages
    assert (words_of(page, "amount_total"), words_of(page, "description")) == (["7.000"], ["Tea", "Milk"])
    assert words_of(page, "amount") == ["Rp", "5.000", "2.000"]


def test_sroie_keeps_each_shop_in_one_split(tmp_path):
    receipts = [
        record(
            f"{shop}{branch}", f"{shop} MART {branch}", "DATE: 01/02/2018", "TOTAL|7.42",
            fields={"sender_name": f"{shop} MART {branch}"},
            source={"company": f"{shop} MART {branch}", "date": "01/02/2018", "total": "7.42"},
        )
        for shop in (letter * 5 for letter in "ABCDEFGHIJKLMNOP") for branch in "12"
    ]  # fmt: skip
    write(tmp_path / "sroie", "train", *receipts)
    shops = [
        {bill.name[0] for bill in bills.documents("sroie", split, tmp_path)} for split in ("train", "fitting", "test")
    ]
    assert all(shops) and sum(map(len, shops)) == 16
    (page,) = every("sroie", tmp_path)[0].pages
    assert words_of(page, "sender_name") == list(page.texts[:3]) and words_of(page, "date_issue") == ["01/02/2018"]


def test_deepform_trusts_only_a_total_that_is_called_one(tmp_path):
    lines = "Contract|123|WXYZ", "Spot|$1,200.00", "Note", "Gross total|$1,200.00"
    write(tmp_path / "deepform", "train", record("d", *lines, fields={"invoice_id": "123", "amount_total": "1200.00"}))
    (page,) = every("deepform", tmp_path)[0].pages
    assert page.labels.fields[:, FIELD_NAMES.index("amount_total")].tolist() == [0, 0, 0, 0, UNKNOWN, 0, 0, 0, 1]
    assert words_of(page, "invoice_id") == ["123"] and len(words_of(page, "date_issue", UNKNOWN)) == len(page)


def test_receipts_take_their_labels_by_place(tmp_path, monkeypatch):
    entry = {
        "kind": "receipt", "fields": {"amount_total": [[[0, 4]]], "sender_name": [[[0, 0]]]}, "unsure": ["date_issue"],
        "values": {"amount_total": "6.50"}, "items": [{"description": [[0, 1]], "amount": [[0, 2]]}],
    }  # fmt: skip
    monkeypatch.setattr(receipt_labels, "_entries", lambda: {"read": entry})
    write(
        tmp_path / "receipts", "unlabelled", record("read", "Corner Cafe", "Tea|6,50", "Sum|6,50"), record("junk", "~~")
    )
    junk, read = sorted(every("receipts", tmp_path), key=lambda bill: bill.name)
    fields = {"amount_total": "6.50", "sender_name": "Corner Cafe"}
    assert read.truth == {"kind": "receipt", "fields": fields, "line_items": [{"amount": "6.50"}]}
    assert read.pages[0].labels.fields[:, FIELD_NAMES.index("amount_total")].tolist() == [0, 0, 0, 0, 0, 1]
    assert junk.truth == {} and not junk.pages[0].labels.kinds[DOCUMENT_KINDS.index("other")]


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "train.jsonl.xz").write_bytes(b"not compressed")
    with pytest.raises(InputError, match="train.jsonl.xz"):
        every("sroie", tmp_path)
