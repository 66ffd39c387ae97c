"""The released weights on pages whose fields are given, so that these tests do not depend on the network."""

import re
import types

import numpy as np
import pytest

from tabjax.decode import piles
from tabjax.decode.findings import Findings, PageFindings
from tabjax.decode.page_signs import page_signs
from tabjax.decode.transcript import Transcript
from tabjax.document import Field, PageInfo
from tabjax.page import Page

HEAD = """{{sender_name {sender}}}
{{sender_address 1 High Street}}
Bill to {{recipient_name Sample Books}}
Invoice number {{invoice_id {number}}}
Invoice date {{date_issue 14.03.2026}}
Description Quantity Price Amount
"""
ITEMS = "Cable 2 12.00 24.00\nBracket 1 7.50 7.50\n" * 8
TERMS = "The goods remain ours until they are paid for in full and the law of our country applies\n" * 30


def page(text):
    """In the text, {name value} marks a field."""
    candidates = [Field(name, value, None, 1, (0, 0, 1, 1), 0.98) for name, value in re.findall(r"{(\w+) (.*?)}", text)]
    lines = re.sub(r"{\w+ |}", "", text).split("\n")
    words = [
        (word, 30 * x, 800 * y / len(lines)) for y, line in enumerate(lines) for x, word in enumerate(line.split())
    ]
    boxes = np.array([[x, y, x + 25, y + 9] for _, x, y in words], np.float32).reshape(-1, 4)
    evidence = types.SimpleNamespace(candidates=candidates, kinds=None) if candidates else None
    transcript = Transcript.of(Page(595, 842, tuple(word for word, *_ in words), boxes))
    return Findings(None, evidence=evidence), transcript


def pile(*texts):
    made = enumerate(map(page, texts), 1)
    return [PageFindings(PageInfo(number, 595, 842), (), (view,), transcript) for number, (view, transcript) in made]


def head(number, sender="Example Supplies"):
    return HEAD.format(number=number, sender=sender) + ITEMS


def whole(number, total, **options):
    return head(number, **options) + f"Total {{amount_total {total}}}"


def numbers(pages):
    return [[found.info.number for found in document] for document in piles.split(pages)]


def test_the_same_suppliers_next_invoice_starts_a_document():
    pages = pile(whole("A-1001", "252.00"), whole("A-1002", "311.10"), whole("77-5310", "18.20", sender="Other Firm"))
    assert numbers(pages) == [[1], [2], [3]]
    assert piles.other_documents(pages).startswith("pages 2, 3 seem to be 2 other documents; --split")


def test_further_pages_terms_and_blank_backs_stay_with_their_invoice():
    long = [head("A-1001"), "", ITEMS, ITEMS + "Total {amount_total 756.00}", TERMS]
    counted = [head("A-1002") + "Page 1 of 2", whole("A-1002", "504.00") + "\nPage 2 of 2"]
    assert numbers(pile("", *long, *counted)) == [[1, 2, 3, 4, 5, 6], [7, 8]]
    assert piles.other_documents(pile(*long)) is None
    assert piles.other_documents(pile(*long, *counted)).startswith("pages 6-7 seem to be another document")


def test_a_second_copy_is_no_other_document():
    assert piles.other_documents(pile(*[whole("A-1001", "252.00") + "\nPage 1 of 1"] * 2)) is None


def test_a_document_is_given_before_the_rest_of_the_pile_is_read():
    pages = iter(pile(*(whole(f"A-10{number}", f"{number}7.50") for number in range(10, 30))))
    assert len(next(piles.split(pages))) == 1 and len(list(pages)) == 17


@pytest.mark.parametrize(
    ("line", "counter"),
    [
        ("Page 2 of 3", (2, 3)),
        ("Seite: 2/3", (2, 3)),
        ("第2页 共3页", (2, 3)),
        ("2 / 3", (2, 3)),
        ("Strana 2", (2, None)),
        ("see page 2 for the details", None),
        ("Page 4 of 3", None),
        ("12/2026", None),
    ],
)
def test_page_counters(line, counter):
    assert page_signs(pile(ITEMS + line)[0]).counter == counter
