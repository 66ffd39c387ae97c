"""Generated invoices, decoded from perfect, noisy and meaningless scores."""

import dataclasses
from decimal import Decimal

import numpy as np
import pytest

from tabjax.decode.invoice import page_evidence, read_invoice
from tabjax.decode.invoice.kinds import PAYABLE
from tabjax.readers.pdf import read_pdf
from tabjax.synth.invoices import generate
from tabjax.synth.noise import ocr_noise
from tests.oracle import oracle_scores


@pytest.fixture(scope="module")
def samples():
    generated = map(generate, range(40))
    return [s for s in generated if [p.texts for p in s.pages] == [p.texts for p in read_pdf(s.pdf, "invoice.pdf")]]


def decoded(pages, spread, rng):
    """The invoice from true scores with normal noise of deviation `spread` on their log-odds."""
    evidence = []
    for page in pages:
        scores = oracle_scores(page, doubt=0.003)
        fields = np.log(scores.fields / (1 - scores.fields)) + rng.normal(0, spread, scores.fields.shape)
        roles = scores.item_roles * np.exp(rng.normal(0, spread, scores.item_roles.shape))
        noisy = {"fields": 1 / (1 + np.exp(-fields)), "item_roles": roles / roles.sum(1, keepdims=True)}
        evidence.append(page_evidence(page, dataclasses.replace(scores, **noisy)))
    return read_invoice([page for page in evidence if page])


def is_right(invoice, truth):
    found = {field.name: field.value for field in reversed(invoice.fields)}
    fields, total = truth["fields"], truth["fields"].get("amount_total")
    return (
        all(found.get(name) == fields[name] for name in ("invoice_id", "date_issue") if fields.get(name))
        and (not total or Decimal(found.get("amount_total") or "NaN") == Decimal(total))
        and [Decimal(item.amount.value or "NaN") for item in invoice.line_items]
        == [Decimal(item["amount"]) for item in truth["line_items"]]
    )


@pytest.mark.parametrize(("spread", "right_share", "accepted_share"), [(0, 0.95, 0.75), (1.5, 0.85, 0.25)])
def test_the_truth_comes_back_and_what_is_accepted_is_right(samples, spread, right_share, accepted_share):
    rng = np.random.default_rng(0)
    invoices = [decoded(sample.pages, spread, rng) for sample in samples]
    right = np.array([is_right(invoice, sample.truth) for invoice, sample in zip(invoices, samples, strict=True)])
    accepted = np.array([not invoice.needs_review for invoice in invoices])
    payable = np.array([sample.truth["kind"] in PAYABLE for sample in samples])
    assert right.mean() >= right_share and accepted[payable].mean() >= accepted_share
    assert right[accepted].all()


def test_bad_scans_with_meaningless_scores_give_only_printed_text(samples):
    rng = np.random.default_rng(1)
    for sample in samples[:12]:
        pages = [ocr_noise(page, rng, 1.0) for page in sample.pages]
        invoice = decoded(pages, 6, rng)
        parts = [part for item in invoice.line_items for part in vars(item).values() if part]
        assert invoice.needs_review
        for field in (*invoice.fields, *parts):
            words = {word for page in pages for word in page.texts}
            if field.name == "currency":  # It may be the sign of an amount.
                assert all(any(part in word for word in words) for part in field.text.split())
            else:
                assert set(field.text.split()) <= words
