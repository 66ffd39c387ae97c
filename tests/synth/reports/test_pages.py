import itertools
import os
import subprocess
import sys
import zlib

import numpy as np
import pytest

from tabjax.page import NONE, UNKNOWN, kinds_among
from tabjax.synth.reports import generate


@pytest.fixture(scope="module")
def samples():
    return [generate(seed) for seed in range(30)]


def labelled_tables(samples):
    for page in (page for sample in samples for page in sample.pages):
        for index in range(len(page.labels.table_boxes)):
            yield page, index, (page.labels.table == index) & (page.labels.cell[:, 0] >= 0)


def test_a_seed_gives_the_same_pdf_in_another_process(samples):
    script = "import zlib; from tabjax.synth.reports import generate; print(zlib.crc32(generate(3).pdf))"
    output = subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": "1"})
    assert int(output) == zlib.crc32(samples[3].pdf) != zlib.crc32(samples[4].pdf)


def test_every_word_is_traced_to_what_was_drawn(samples):
    assert not any((page.labels.table == UNKNOWN).any() for sample in samples for page in sample.pages)


def test_no_slot_belongs_to_two_cells(samples):
    for table in (table for sample in samples for table in sample.truth["tables"]):
        slots = [
            (cell["row"] + down, cell["column"] + across)
            for cell in table["cells"]
            for down, across in itertools.product(range(cell["row_span"]), range(cell["column_span"]))
        ]
        assert len(slots) == len(set(slots))
        assert min(np.max(slots, axis=0)) >= 1


def test_labels_agree_with_where_the_words_lie(samples):
    for page, _, words in labelled_tables(samples):
        top, bottom, left, right = page.labels.cell[words].T
        x0, y0, x1, y1 = page.boxes[words].T
        assert not ((bottom[:, None] < top) & (y1[:, None] > y0 + 1)).any()
        assert not ((right[:, None] < left) & (x1[:, None] > x0 + 1)).any()
        header = page.labels.header[words] == 1
        assert bottom[header].max(initial=-1) < top[~header].min()


def test_no_other_text_stands_inside_a_table(samples):
    for page, index, _ in labelled_tables(samples):
        box, centres = page.labels.table_boxes[index], (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
        inside = ((centres > box[:2]) & (centres < box[2:])).all(1) & (page.angles % 90 == 0)
        assert (page.labels.table[inside] == index).all()


def test_pages_vary(samples):
    pages = [page for sample in samples for page in sample.pages]
    cells = [cell for sample in samples for table in sample.truth["tables"] for cell in table["cells"]]
    assert {len(page.labels.table_boxes) for page in pages} >= {0, 1, 2, 3}
    assert {page.width > page.height for page in pages} == {False, True}
    assert any(cell["row_span"] > 1 for cell in cells)
    assert any(cell["column_span"] > 1 for cell in cells)
    assert any(cell["text"].count("\n") > 2 for cell in cells)
    assert 0.3 < np.concatenate([page.labels.table >= 0 for page in pages]).mean() < 0.65


def test_reports_are_no_invoices_and_their_code_is_no_table(samples):
    pages = [page for sample in samples for page in sample.pages]
    assert all((page.labels.kinds == kinds_among("other")).all() for page in pages)
    code = ("#define", "void", "-rw-r--r--")
    assert {page.labels.table[i] for page in pages for i, text in enumerate(page.texts) if text in code} == {NONE}
