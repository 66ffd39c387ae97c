"""A folder of small invoices under review. Their results are written here, so no test depends on a model's answers."""

import contextlib
import dataclasses
import json
import time
from pathlib import Path

from tabjax import pipeline
from tabjax.decode.invoice import checks_of
from tabjax.document import Cell, Document, Field, LineItem, PageInfo, Table
from tabjax.review.pages import Pages
from tabjax.review.session import Session

WIDTH, HEIGHT = 420, 300
LINES = (
    ("Invoice", "R-7002", "Order", "7001"),
    ("Issued", "3 March 2024", "From", "<b>Oak & Co</b>"),
    (),
    ("Item", "Qty", "Price", "Sum"),
    ("Oak plank", "1", "1 250,00", "1 250,00"),
    ("Nails", "2", "4,00", "8,00"),
    ("Wood glue", "3", "5,00", "15,00"),
    (),
    ("", "", "Total", "1 273,00"),
)


def slot(line, column):
    return 10 + 100 * column, 20 + 20 * line, 110 + 100 * column, 40 + 20 * line


def text_box(line, column):
    x, y, _, _ = slot(line, column)
    return x + 5, y + 5, x + 5 + 5 * len(LINES[line][column]), y + 15


def words_file(n_pages=1):
    words = []
    for line, texts in enumerate(LINES):
        for column, text in enumerate(texts):
            x, top, _, bottom = text_box(line, column)
            for word in text.split():
                words.append({"text": word, "box": [x, top, x + 5 * len(word), bottom]})
                x += 5 * len(word) + 5
    return json.dumps({"pages": [{"width": WIDTH, "height": HEIGHT, "words": words}] * n_pages})


def printed(name, line, column, value=None):
    return Field(name, LINES[line][column], value or LINES[line][column], 1, text_box(line, column), 0.99)


def item(line):
    numbers = [text.replace(" ", "").replace(",", ".") for text in LINES[line]]
    names = ("description", "quantity", "unit_price", "amount")
    return LineItem(*(printed(name, line, column, column and numbers[column]) for column, name in enumerate(names)))


def items_table():
    cells = [Cell(r, c, 1, 1, LINES[3 + r][c], slot(3 + r, c), 0.99) for r in range(4) for c in range(4)]
    return Table(1, (*slot(3, 0)[:2], *slot(6, 3)[2:]), "line_items", 0.99, 4, 4, 1, tuple(cells))


def reading(source):
    """bad.* takes the order's number for the invoice's, and misses the date and the last item."""
    fields = [printed("sender_name", 1, 3), printed("amount_total", 8, 3, "1273.00")]
    document = Document(source, (PageInfo(1, WIDTH, HEIGHT),), (items_table(),), kind="invoice", confidence=0.99)
    if Path(source).stem == "bad":
        fields.append(dataclasses.replace(printed("invoice_id", 0, 3), confidence=0.4))
        doubts = {"needs_review": True, "confidence": 0.2, "warnings": ("needs review: date_issue is missing",)}
        document = dataclasses.replace(document, fields=tuple(fields), line_items=(item(4), item(5)), **doubts)
    else:
        fields += [printed("invoice_id", 0, 1, Path(source).stem), printed("date_issue", 1, 1, "2024-03-03")]
        document = dataclasses.replace(document, fields=tuple(fields), line_items=(item(4), item(5), item(6)))
    return dataclasses.replace(document, checks=checks_of(document))


def use_written_results(monkeypatch):
    real = pipeline.documents_in

    def documents_in(source, settings, *arguments, **options):
        return real(source, settings, *arguments, **options) if settings.area else iter([reading(str(source))])

    monkeypatch.setattr(pipeline, "documents_in", documents_in)


def fill(folder, names=("a", "bad", "c")):
    for name in names:
        (folder / f"{name}.words").write_text(words_file())


def wait_until(condition):
    for _ in range(20_000):
        if condition():
            return
        time.sleep(0.03)
    raise TimeoutError


@contextlib.contextmanager
def opened(folder, model="saout"):
    session = Session(folder, folder, pipeline.Settings(model=model), None, print)
    session.start()
    wait_until(lambda: not session.progress())
    with contextlib.closing(session):
        yield session, Pages({})


def stored(folder, name):
    return Document.from_json((folder / f"{name}.json").read_bytes())
