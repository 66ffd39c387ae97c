import random
import re
import shutil
from decimal import Decimal

import pytest

from tabjax.page import FIELD_NAMES, ITEM_ROLES, UNKNOWN
from tabjax.synth import specimens
from tabjax.synth.invoices.wording import markets
from tabjax.synth.specimens.__main__ import faults
from tabjax.synth.specimens.values import Values

needs_chromium = pytest.mark.skipif(not shutil.which("chromium"), reason="no Chromium was found")

BILL = """{{ start("de_DE", number="1.234,56", date="dd.MM.yyyy") }}
<p><b f=sender_name>Nordholz GmbH</b> Nummer <span f=invoice_id>R-17</span></p>
<table t=items><thead><tr><th>Artikel<th>Menge<th>Betrag</thead>
{% for i in [line("Brett", 2, "600.25"), line("Leim", 1, -3)] %}
<tr item class="{{ "break" if loop.last else "" }}"><td r=description>{{ i.name }}<td r=quantity>{{ i.quantity }}
<td r=amount>{{ i.net }}{% endfor %}</table>
<p f=amount_total>Summe {{ exact("1197.50") }} EUR</p><p>Nordholz</p>"""


@needs_chromium
def test_marks_become_labels_and_truth_across_a_page_break():
    sample, pieces = specimens.filled(BILL, random.Random(0))
    assert not list(faults(sample, pieces))
    assert sample.truth["line_items"] == [
        {"description": "Brett", "quantity": "2", "unit_price": None, "amount": "1200.50"},
        {"description": "Leim", "quantity": "1", "unit_price": None, "amount": "-3.00"},
    ]
    printed = {name: value for name, value in sample.truth["fields"].items() if value}
    assert printed == {"sender_name": "Nordholz GmbH", "invoice_id": "R-17", "amount_total": "1197.50"}
    first, second = sample.pages

    def field(page, text, name):
        return page.labels.fields[page.texts.index(text), FIELD_NAMES.index(name)]

    assert [field(second, text, "amount_total") for text in ("Summe", "1.197,50", "EUR")] == [0, 1, 0]
    assert [field(page, "Nordholz", "sender_name") for page in sample.pages] == [1, UNKNOWN]
    amount = first.texts.index("1.200,50")
    assert ITEM_ROLES[first.labels.item_role[amount]] == "amount"
    assert first.labels.cell[amount].tolist() == [1, 1, 2, 2]
    assert second.labels.item[second.texts.index("-3,00")] == 1


@needs_chromium
def test_spans_become_cells_and_a_table_that_only_arranges_is_none():
    source = """{{ start("en_US", kind="other") }}<table><tr><td>left<td>right</table>
    <table t><tr><td rowspan=2>a<td colspan=2>b<tr><td>c<td>d</table>"""
    (table,) = specimens.filled(source, random.Random(0))[0].truth["tables"]
    assert [tuple(cell.values()) for cell in table["cells"]] == [
        (0, 0, 2, 1, "a"),
        (0, 1, 1, 2, "b"),
        (1, 1, 1, 1, "c"),
        (1, 2, 1, 1, "d"),
    ]


@needs_chromium
def test_wrong_marks_are_named():
    source = '{{ start("en_US") }}<p f=total>1</p><p f=amount_total>none</p><p r=amount>{{ 2 }}</p>'
    assert set(faults(*specimens.filled(source, random.Random(0)))) == {
        "no field is named total",
        "amount_total holds no number or date",
        "a role stands outside any item",
    }


@pytest.mark.parametrize("inclusive", [False, True])
def test_lines_add_up(inclusive):
    values = Values(random.Random(1))
    values.start("en_US")
    lines = values.lines("a|b", n=(30, 30), quantity=(1, 9), rates=(7, 19), discounts=(0, 10), inclusive=inclusive)
    for line in lines:
        priced = line.quantity * line.price * (1 - line.discount / 100)
        assert abs((line.gross if inclusive else line.net) - priced) <= Decimal("0.005")
        assert abs(line.net * line.rate / 100 - line.tax) <= Decimal("0.01")
    sums = values.sums(lines)
    assert sums.gross == sum(part.gross for part in sums.rates) == sum(line.gross for line in lines)


def test_layouts_fill_alike_for_a_seed():
    for layout in specimens.layouts()[::16]:
        first, second = (specimens.html_of(specimens.source_of(layout), Values(random.Random(3))) for _ in range(2))
        assert first == second, layout


def test_no_layout_loses_a_minus_or_teaches_a_language_that_is_kept_out():
    kept_out = {market.language for market in markets() if not market.weight}
    assert kept_out
    for layout in specimens.layouts():
        source = specimens.source_of(layout)
        assert "{{-" not in source and not kept_out & set(re.findall(r'start\("([a-z]+)', source)), layout


def test_no_layout_is_in_two_splits():
    used = [{seed % len(specimens.layouts()) for seed in specimens.seeds(split, 3)} for split in specimens.SPLITS]
    assert all(used) and sum(map(len, used)) == len(set().union(*used)) == len(specimens.layouts())
