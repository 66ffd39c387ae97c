"""Invoices in families that share a layout, as those of one vendor do, with a picture of each page."""

from __future__ import annotations

import dataclasses
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium

from tabjax.synth.canvas import Sample
from tabjax.synth.invoices import compose
from tabjax.synth.invoices.dice import Dice

FAMILY_SIZE = 10  # Seeds 0 to 9 are one family, 10 to 19 the next.
_PICTURE_DPI = 75  # A4 becomes Holeček's 620 by 877 pixels.


def generate(seed: int, data_dir: Path | None = None) -> Sample:
    sample = compose(Dice(f"member {seed}", family=f"family {seed // FAMILY_SIZE}"), "invoice")
    with pdfium.PdfDocument(sample.pdf) as document:
        pictures = [np.array(page.render(_PICTURE_DPI / 72, grayscale=True).to_pil()) for page in document]
    pages = [page.replace(image=picture) for page, picture in zip(sample.pages, pictures, strict=True)]
    return dataclasses.replace(sample, pages=pages)
