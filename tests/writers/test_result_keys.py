import dataclasses
import io

import openpyxl
import pytest
from PIL import Image

from tabjax.document import NOWHERE, Field, Tax
from tabjax.writers.html import as_html
from tabjax.writers.markdown import as_markdown
from tabjax.writers.notebook import document_html
from tabjax.writers.text import as_text
from tabjax.writers.xlsx import as_xlsx
from tests.writers.examples import field, invoice, report, table


def workbook_text(document):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(document)))
    return " ".join(str(cell.value) for sheet in book for row in sheet for cell in row)


def page_text(document):
    return as_html(document, {1: Image.new("L", (60, 84), 255)})


VIEWS = [as_text, as_markdown, page_text, document_html, workbook_text]


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_shows_every_key(view):
    document = dataclasses.replace(
        invoice(),
        kind="proforma",
        confidence=0.87,
        tables=(table([["a"]], caption="Hours worked", confidence=0.71, doubts=("two rows may be one",)),),
        fields=(Field("order_id", "77", "77", 1, NOWHERE, 1.0, "xml"),),
        taxes=(Tax(tax=dataclasses.replace(field("tax", "19,37", "19.37"), corrected=True)),),
    )
    shown = view(document).lower()
    for wanted in ("proforma", "0.87", "hours worked", "0.71", "two rows may be one", "xml", "19.37", "corrected"):
        assert wanted in shown


@pytest.mark.parametrize("view", VIEWS)
def test_another_kind_of_document_may_need_review(view):
    document = dataclasses.replace(report(), kind="other", needs_review=True, warnings=("page 2 was not read",))
    assert "needs review" in view(document).lower().replace("_", " ")
