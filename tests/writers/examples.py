"""Small documents for the writers' tests."""

import dataclasses

from tabjax.document import Cell, Check, Document, Field, LineItem, PageInfo, Region, Table, Tax

PAGES = (PageInfo(1, 595.0, 842.0), PageInfo(2, 595.0, 842.0))
ACTIVE_TEXTS = (
    "=1+1", "@SUM(A1)", "-2+3", "<b>bold</b>", "<script>x()</script>", "[a](b.html)", "![a](b.png)", "a|b", "*a* _b_",
    "`a`", "a\\", "&amp;", '"><i>', "<r>a</r>", "~~a~~", "{=1+1}", "https://example.org",
)  # fmt: skip


def table(rows, header_rows=1, spans=None, page=1, **changes):
    """A grid of 100 x 20 slots from (50, 200). None is a slot under a span; `spans` maps a slot to (rows, columns)."""
    cells = []
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            if text is not None:
                down, across = (spans or {}).get((row, column), (1, 1))
                box = (50 + 100 * column, 200 + 20 * row, 50 + 100 * (column + across), 200 + 20 * (row + down))
                cells.append(Cell(row, column, down, across, text, box, 0.99))
    box = (50, 200, 50 + 100 * len(rows[0]), 200 + 20 * len(rows))
    whole = Table(page, box, "table", 0.98, len(rows), len(rows[0]), header_rows, tuple(cells))
    return dataclasses.replace(whole, **changes)


def report(*tables):
    return Document("report.pdf", PAGES, tables)


def nested_table():
    rows = [
        ["Region", "Sales", None],
        [None, "2023", "2024"],
        ["North", "1,200.50", "-12.50"],
        [None, "7", "8"],
        ["Not audited", None, None],
    ]
    return table(rows, 2, {(0, 0): (2, 1), (0, 1): (1, 2), (2, 0): (2, 1), (4, 0): (1, 3)})


def field(name, text, value, y=100, confidence=0.97):
    return Field(name, text, value, 1, (400, y, 500, y + 12), confidence)


def invoice():
    header = ["Artikel", "Menge", "Betrag"]
    first = table([header, ["Schrauben", "1.000", "1.230,00"]], kind="line_items")
    second = table([header, ["Porto", "1", "4,50"]], kind="line_items", page=2, continues=0)
    items = (
        LineItem(
            description=field("description", "Schrauben", "Schrauben", 220),
            quantity=field("quantity", "1.000", "1000", 220),
            amount=field("amount", "1.230,00", "1230.00", 220),
            code=field("code", "00417", "00417", 220),
        ),
        LineItem(description=field("description", "Porto", "Porto", 240), amount=field("amount", "4,50", "4.50", 240)),
    )
    fields = (
        field("invoice_id", "000123", "000123", 60),
        field("date_issue", "31.01.2024", "2024-01-31", 80),
        field("date_due", "01/02/24", None, 100),
        field("amount_total", "1.234,50 €", "1234.50", 500),
        field("amount_total", "1.230,00", "1230.00", 520, confidence=0.4),
    )
    checks = (Check("items_sum_to_total", True, "1230.00 + 4.50 = 1234.50"), Check("iban", False, "wrong checksum"))
    regions = (Region("total", 1, (400, 500, 500, 532), 0.9),)
    warnings = ("date_due: day and month cannot be told apart",)
    return Document("invoice.pdf", PAGES, (first, second), fields, items, regions, checks, True, warnings)


def document_saying(text):
    """`text` in every place that a document's content reaches."""
    return Document(
        text,
        PAGES,
        (table([[text, "b"], [text, "d"]], caption=text, doubts=(text,)),),
        (field("sender_name", text, text),),
        (LineItem(description=field("description", text, text)),),
        checks=(Check("check", False, text),),
        needs_review=True,
        warnings=(text,),
        taxes=(Tax(rate=field("rate", text, None)),),
    )
