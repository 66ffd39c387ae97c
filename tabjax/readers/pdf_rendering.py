"""Parts of a PDF page as pictures."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Iterable, Iterator

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw
from jaxtyping import Float, UInt8

from tabjax.readers.pdf_calls import Handle, unchecked

_MOST_PIXELS = 8e6
_set_active = unchecked(raw.FPDFPageObj_SetIsActive)


@dataclasses.dataclass(frozen=True)
class Cutout:
    """A grey picture of a part of a page."""

    image: UInt8[np.ndarray, "y x"]
    corner: Float[np.ndarray, " 2"]  # On the page.
    scale: float  # Pixels to the page's unit.

    def on_page(self, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
        return (boxes / self.scale + np.tile(self.corner, 2)).astype(np.float32)

    def in_pixels(self, boxes: Float[np.ndarray, "box 4"]) -> Float[np.ndarray, "box 4"]:
        return (boxes - np.tile(self.corner, 2)) * self.scale


def cutout(pdf_page: pdfium.PdfPage, box: Float[np.ndarray, " 4"], scale: float) -> Cutout:
    """The scale is lowered if the picture would be huge."""
    size = np.array(pdf_page.get_size())
    low, high = box.reshape(2, 2).clip(0, size)
    scale = float(min(scale, (_MOST_PIXELS / (high - low + 1).prod()) ** 0.5, 1e6 / size.max()))
    corner = np.floor(low * scale).astype(int)
    width, height = (np.ceil(high * scale).astype(int) - corner + 1).tolist()
    bitmap = pdfium.PdfBitmap.new_native(width, height, raw.FPDFBitmap_Gray)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    raw.FPDF_RenderPageBitmap(bitmap, pdf_page, *(-corner).tolist(), *np.round(size * scale).astype(int).tolist(), 0, 0)
    image = bitmap.to_numpy().reshape(height, width).copy()
    bitmap.close()
    return Cutout(image, corner / scale, scale)


@contextlib.contextmanager
def left_out(addresses: Iterable[int]) -> Iterator[None]:
    """Meanwhile, these objects of a page are not rendered."""
    handles = [Handle(address) for address in set(addresses) if address]
    try:
        for item in handles:
            _set_active(item, 0)
        yield
    finally:
        for item in handles:
            _set_active(item, 1)
