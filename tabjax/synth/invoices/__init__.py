"""Labelled synthetic invoices, receipts and their kin, from independent choices of wording, blocks and style."""

from __future__ import annotations

import dataclasses
from pathlib import Path

import numpy as np

from tabjax.page import FIELD_NAMES, Page, kinds_among
from tabjax.synth.canvas import Canvas, Sample
from tabjax.synth.invoices.content import Invoice
from tabjax.synth.invoices.dice import Dice
from tabjax.synth.invoices.kinds import KINDS
from tabjax.synth.invoices.pages import Pages
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.till import TillReceipt
from tabjax.synth.invoices.vat_form import VatForm
from tabjax.synth.noise import ocr_noise

__all__ = ["generate"]


def _true_fields(invoice: Invoice, pages: list[Page]) -> dict[str, str | None]:
    """Each judged field's value, or None if it is not printed. A field whose print is ambiguous is left out."""
    values = {
        "invoice_id": invoice.number,
        "date_issue": invoice.issued,
        "date_due": invoice.due,
        "amount_total": invoice.bill.total,
        "amount_total_base": invoice.bill.base,
        "amount_total_tax": invoice.bill.tax,
        "iban": invoice.sender.iban,
        "sender_name": invoice.sender.name,
        "recipient_name": invoice.recipient.name,
    }
    flags = np.concatenate([page.labels.fields for page in pages if page.labels])
    fields: dict[str, str | None] = {}
    for name, value in values.items():
        column = flags[:, FIELD_NAMES.index(name)]
        if (column == 1).any():
            fields[name] = str(value)
        elif not column.any():
            fields[name] = None
    return fields


def _true_taxes(invoice: Invoice, pages: list[Page]) -> list[dict[str, str | None]]:
    """The rate, base and tax at each rate, as far as they are printed."""
    flags = np.concatenate([page.labels.fields for page in pages if page.labels])
    printed = {key: (flags[:, FIELD_NAMES.index(f"tax_detail_{key}")] == 1).any() for key in ("rate", "base", "tax")}
    taxes = [part[1:] for part in invoice.tax_parts] or [(rate, *sums) for rate, sums in invoice.bill.taxes.items()]
    return [
        {key: f"{value:f}" if printed[key] else None for key, value in zip(printed, values, strict=True)}
        for values in taxes
        if any(printed.values())
    ]


def _with_kinds(page: Page, kinds: tuple[str, ...]) -> Page:
    return page.replace(labels=page.labels and dataclasses.replace(page.labels, kinds=kinds_among(*kinds)))


def generate(seed: int, data_dir: Path | None = None) -> Sample:
    """The document that `seed` stands for. All its content is invented, so `data_dir` is not read."""
    return compose(Dice(f"invoice {seed}"))


def compose(rng: Dice, kind: str | None = None, held_out: bool = False) -> Sample:
    invoice = Invoice(rng, kind, held_out)
    style, canvas = Style(invoice), Canvas(right_to_left=invoice.market.right_to_left)
    layout = (
        TillReceipt(style)
        if invoice.genre == "till"
        else VatForm(style)
        if invoice.genre == "vat_form"
        else Pages(style)
    )
    layout.draw(canvas)
    sample = canvas.finish(language=invoice.market.language, kind=invoice.kind)
    sample.truth.update(fields=_true_fields(invoice, sample.pages), taxes=_true_taxes(invoice, sample.pages))
    if (items := layout.truth()) is not None:
        sample.truth["line_items"] = items
    # Later pages need not show what the document is.
    pages = [_with_kinds(page, tuple(KINDS) if index else layout.kinds) for index, page in enumerate(sample.pages)]
    rng.content("noise")
    if rng.random() < (0.35 if invoice.typewritten or invoice.genre == "till" else 0.05):
        noise, strength = np.random.default_rng(rng.getrandbits(64)), rng.uniform(0.2, 1)
        pages = [ocr_noise(page, noise, strength) for page in pages]
    return dataclasses.replace(sample, pages=pages)
