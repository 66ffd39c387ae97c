import random
import re
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from stdnum import iban

from tabjax.page import DOCUMENT_KINDS, FIELD_NAMES, ITEM_ROLES, NONE
from tabjax.readers.pdf import read_pdf
from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices import compose, generate, held_out
from tabjax.synth.invoices.bill import invent_bill
from tabjax.synth.invoices.content import Invoice
from tabjax.synth.invoices.dice import Dice
from tabjax.synth.invoices.formats import Formats
from tabjax.synth.invoices.items import ItemTable
from tabjax.synth.invoices.pages import Pages
from tabjax.synth.invoices.parties import invent_iban
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import string
from tabjax.synth.invoices.vat_form import in_capitals
from tabjax.synth.invoices.wording import Market, markets, phrases
from tabjax.synth.labelling import Tag

LANGUAGES = sorted({market.language for market in markets()})


@pytest.fixture(scope="module")
def samples():
    return [generate(seed) for seed in range(150)]


@pytest.fixture(scope="module")
def clean(samples):
    """The samples without OCR noise."""
    return [s for s in samples if [p.texts for p in s.pages] == [p.texts for p in read_pdf(s.pdf, "invoice.pdf")]]


def words(sample, select):
    return [page.texts[i] for page in sample.pages for i in np.flatnonzero(select(page.labels))]


def field_words(sample, name):
    return words(sample, lambda labels: labels.fields[:, FIELD_NAMES.index(name)] == 1)


def item_words(sample, item, role):
    return words(sample, lambda labels: (labels.item == item) & (labels.item_role == ITEM_ROLES.index(role)))


def figures(text):
    """The digits that do not depend on how a number is printed."""
    return re.sub(r"\D", "", "".join(text)).strip("0")


def letters(texts):
    """In any order, and whatever parts words: some scripts have no spaces, and prose adds punctuation."""
    return sorted(filter(str.isalnum, "".join(texts)))


def test_a_seed_always_gives_the_same_invoice(samples):
    again = generate(3)
    assert (again.pdf, again.truth) == (samples[3].pdf, samples[3].truth)
    assert len({sample.pdf for sample in samples}) == len(samples)


@pytest.mark.parametrize("market", markets(), ids=lambda market: market.locale)
def test_bills_add_up(market):
    rng, cent = random.Random(market.locale), Decimal(1).scaleb(-market.decimals)
    for genre in ("general", "utility", "till", "hotel") * 8:
        bill = invent_bill(rng, market, 0.8, genre=genre)
        for item in bill.items:
            exact = item.quantity * item.unit_price * (1 - item.discount / 100)
            assert bill.amount(item) == exact.quantize(cent, ROUND_HALF_UP)
        for rate, (base, tax) in bill.taxes.items():
            assert abs(base * rate / 100 - tax) <= cent * len(bill.items)
        if bill.taxes:
            assert sum(base for base, _ in bill.taxes.values()) == bill.base
        charges = bill.subtotal + sum(bill.adjustments.values()) + bill.untaxed_shipping + bill.rounding
        assert bill.total == charges + (0 if bill.gross_prices else bill.tax)


@pytest.mark.parametrize("market", markets(), ids=lambda market: market.locale)
def test_ibans_have_their_country_s_form_and_checksum(market):
    number = invent_iban(random.Random(0), market)
    assert iban.is_valid(number, check_country=False)


@pytest.mark.parametrize(("separators", "printed"), [(".,", "1.234,50"), ("'.", "1'234.50"), (" ,", "1 234,50")])
def test_amounts_use_the_market_s_separators(separators, printed):
    market = Market("de_DE", "de", 1, ["19"], ["#"], separators=[separators])
    assert string(Formats(random.Random(0), market).money(Decimal("1234.50"), sign=False)) == printed


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_phrase_can_be_filled_in(language):
    invoice = Invoice(Dice("phrases"))
    supplied = {name: invoice.value("days") for name in ("rate", "base", "page", "pages", "item", "amount")}
    assert phrases(language).keys() == phrases("en").keys()
    assert all(pair.count("=") == 1 for pair in phrases(language)["other_pair"])
    for options in phrases(language).values():
        for template in options:
            assert re.fullmatch("[^{}]+", string(invoice.fill(template, **supplied)))


def test_labelled_words_spell_the_true_fields(clean):
    for sample in clean:
        for name, value in sample.truth["fields"].items():
            printed = "".join(field_words(sample, name))
            if value is None:
                assert not printed
            elif name.startswith("amount"):
                assert re.fullmatch(f"(0*{figures(value)}0*)+", re.sub(r"\D", "", printed)), (name, value, printed)
            elif name.startswith("date"):
                assert value[2:4] in printed and str(int(value[8:])) in printed
            elif sample.truth["language"] in ("ar", "he"):  # The reader lists such words from the right.
                assert not Counter(letters(value.upper())) - Counter(letters(printed.upper()))
            else:
                assert value.replace(" ", "").upper() in printed.upper()


def test_labelled_words_spell_the_true_items(clean):
    for sample in clean:
        items = sample.truth.get("line_items", [])
        assert {item for page in sample.pages for item in page.labels.item.tolist() if item >= 0} == {
            *range(len(items))
        }
        for index, item in enumerate(items):
            assert letters(item_words(sample, index, "description")) == letters(item["description"].split())
            for key in ("quantity", "unit_price", "amount"):
                printed = item_words(sample, index, key)
                assert figures(printed) == figures(item[key]) if item[key] else not printed


def test_items_lie_in_one_table_and_under_its_header(clean):
    for page in (page for sample in clean for page in sample.pages):
        labels = page.labels
        in_items, in_header = labels.item >= 0, (labels.header == 1) & (labels.line_items == 1)
        assert (labels.line_items[in_items] == 1).all() and not (labels.header[in_items] == 1).any()
        assert len(set(labels.table[in_items | in_header].tolist()) - {NONE}) == (in_items | in_header).any()
        if in_items.any() and in_header.any():
            assert page.boxes[in_header, 1].max() < page.boxes[in_items, 1].min()


def test_cells_keep_the_order_of_their_columns(clean):
    for page in (page for sample in clean for page in sample.pages):
        for table in range(len(page.labels.table_boxes)):
            placed = (page.labels.table == table) & (page.labels.cell[:, 0] >= 0)
            cells, boxes = page.labels.cell[placed], page.boxes[placed]
            before = cells[:, None, 3] < cells[:, 2]
            assert (boxes[:, None, 2] <= boxes[:, 0])[before].all()


def test_invoices_vary(samples, clean):
    assert 0.8 * len(samples) < len(clean) < len(samples)
    assert len({sample.truth["language"] for sample in samples}) > 15
    unseen = {name for name in FIELD_NAMES if not any(field_words(sample, name) for sample in samples)}
    assert unseen <= {"constant_symbol", "specific_symbol"}
    assert any(sample.truth["fields"].get("invoice_id", "") is None for sample in samples)
    assert any(sum((page.labels.item >= 0).any() for page in sample.pages) > 1 for sample in samples)
    assert np.mean([len(sample.truth.get("line_items", [])) == 1 for sample in samples]) > 0.15


def first_with(wanted):
    for seed in range(2000):
        invoice = Invoice(Dice(f"invoice {seed}"))
        if (
            invoice.genre == "general"
            and isinstance((pages := Pages(Style(invoice))).table, ItemTable)
            and wanted(pages)
        ):
            return pages, generate(seed)
    raise AssertionError("no such invoice is generated")


def test_a_tax_that_follows_the_line_total_is_not_labelled_as_the_amount():
    pages, sample = first_with(lambda pages: "levy_base" in pages.table.columns.names)
    page = next(page for page in sample.pages if (page.labels.item == 0).any())
    roles, columns = page.labels.item_role[page.labels.item == 0], page.labels.cell[page.labels.item == 0, 2]
    assert columns[roles == ITEM_ROLES.index("amount")].max() < columns[roles == ITEM_ROLES.index("tax_amount")].max()
    assert Decimal(sample.truth["line_items"][0]["amount"]) == pages.invoice.bill.amount(pages.invoice.bill.items[0])


def test_a_tax_s_name_spans_its_rate_and_amount():
    _, sample = first_with(lambda pages: pages.table.header.height and pages.table.columns.heading()[1])
    labels = next(page.labels for page in sample.pages if (page.labels.item == 0).any())
    cells = np.unique(labels.cell[(labels.header == 1) & (labels.line_items == 1)], axis=0).tolist()
    top, _, left, right = next(cell for cell in cells if cell[3] > cell[2])
    assert [top + 1, top + 1, left, left] in cells and [top + 1, top + 1, right, right] in cells


@pytest.mark.parametrize("kind", DOCUMENT_KINDS[:-1])
def test_the_first_page_is_labelled_with_its_kind(kind):
    sample = compose(Dice(kind), kind)
    allowed = set(np.array(DOCUMENT_KINDS)[sample.pages[0].labels.kinds])
    assert sample.truth["kind"] == kind and kind in allowed
    assert allowed <= {kind} or allowed == {"invoice", "receipt"}


def test_later_pages_leave_the_kind_open(samples):
    later = [page.labels.kinds.tolist() for sample in samples for page in sample.pages[1:]]
    assert later and all(kinds == [kind != "other" for kind in DOCUMENT_KINDS] for kinds in later)


def test_true_taxes_are_printed_and_add_up(clean):
    taxed = [sample for sample in clean if sample.truth["taxes"]]
    assert any(len(sample.truth["taxes"]) > 1 for sample in taxed)
    for sample in taxed:
        taxes, total = sample.truth["taxes"], sample.truth["fields"].get("amount_total_tax")
        for tax in taxes:
            for key, value in tax.items():
                assert figures(value or "") in re.sub(r"\D", "", "".join(field_words(sample, f"tax_detail_{key}")))
        if total and taxes[0]["tax"]:
            assert sum(Decimal(tax["tax"]) for tax in taxes) == Decimal(total)


def test_an_earlier_balance_is_in_the_amount_due_and_not_in_the_total():
    bills = [invent_bill(random.Random(seed), markets()[0], 1, genre="utility") for seed in range(40)]
    owing = [bill for bill in bills if bill.previous_balance > bill.settled]
    assert owing and all(bill.due - bill.total == bill.previous_balance - bill.settled for bill in owing)


def test_held_out_languages_are_never_trained_on():
    trained = {market.language for market in markets() if market.weight}
    for seed in range(5):
        truth = held_out.generate(seed).truth
        assert truth["kind"] == "invoice" and truth["language"] not in trained


@pytest.mark.parametrize(
    ("amount", "written"),
    [("1409.50", "壹仟肆佰零玖圆伍角"), ("6007.14", "陆仟零柒圆壹角肆分"), ("120300.00", "壹拾贰万零叁佰圆整")],
)
def test_chinese_capital_numerals(amount, written):
    assert in_capitals(Decimal(amount)) == written


def test_a_mirrored_table_counts_its_columns_from_the_left():
    canvas = Canvas(right_to_left=True)
    canvas.new_page()
    for column, text in enumerate(("first", "second", "third")):
        canvas.text(50 + 100 * column, 100, text, "Helvetica", 10, Tag(table=0, cell=(0, 0, column, column)))
    (page,) = canvas.finish().pages
    assert page.labels.cell[page.boxes[:, 0].argsort(), 2].tolist() == [0, 1, 2]
