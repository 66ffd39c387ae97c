"""QR codes that order a payment: the EPC's for SEPA transfers, the Swiss QR-bill's and the Czech SPAYD."""

from __future__ import annotations

import functools
import importlib.util
import re
import urllib.parse
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import numpy as np
from jaxtyping import Float, UInt8

from tabjax.page import PaymentCode, hull, no_boxes

Box = tuple[float, float, float, float]
_SIDES = 28, 300  # Points: from a centimetre to a third of the page.
_CELL = 10  # Points. A code's modules are grouped on a grid of this size.
_LEAST_MODULES, _MOST_PLACES = 40, 8
_IBAN = re.compile(r"[A-Z]{2}\d\d[A-Z0-9]{11,30}")
_AMOUNT = re.compile(r"\d{1,12}(\.\d{0,2})?|\.\d\d?")
_EPC_ENCODINGS = dict(enumerate(("utf-8", *(f"iso8859-{part}" for part in (1, 2, 4, 5, 7, 10, 15))), 1))


@functools.cache
def can_read_codes() -> bool:
    return importlib.util.find_spec("zxingcpp") is not None


def find_codes(
    image: UInt8[np.ndarray, "y x"], on_page: Callable[[np.ndarray], np.ndarray] = np.asarray
) -> tuple[PaymentCode, ...]:
    """The payment codes in a picture; none without the `ocr` extra. `on_page` maps boxes from its pixels."""
    if not can_read_codes() or min(image.shape) < 21:
        return ()
    import zxingcpp

    codes = []
    only_qr: Any = zxingcpp.BarcodeFormat.QRCode  # Its type stubs ask for a collection.
    for found in zxingcpp.read_barcodes(np.ascontiguousarray(image), formats=only_qr):
        place = found.position
        corners = [(p.x, p.y) * 2 for p in (place.top_left, place.top_right, place.bottom_right, place.bottom_left)]
        codes.append(parse_code(found.bytes, hull(on_page(np.array(corners, float)))))
    return tuple(filter(None, codes))


def parse_code(content: bytes, box: Box = (0, 0, 0, 0)) -> PaymentCode | None:
    """None for any other QR code, and for one without an account."""
    content = content.removeprefix(b"\xef\xbb\xbf").lstrip()
    if content.startswith(b"BCD"):
        return _epc(content, box)
    text = _decoded(content, "utf-8")
    return _swiss(text, box) if text.startswith("SPC") else _spayd(text, box) if text.startswith("SPD*") else None


def _epc(content: bytes, box: Box) -> PaymentCode | None:
    """Lines: BCD, version, encoding, SCT, BIC, name, IBAN, amount, purpose, reference, message."""
    encoding = _lines(content.decode("latin-1"))[2]
    lines = _lines(_decoded(content, _EPC_ENCODINGS.get(int(encoding) if re.fullmatch("[1-8]", encoding) else 1, "")))
    return _code("epc", lines[6], lines[7][3:], lines[7][:3], lines[9] or lines[10], lines[5], box)


def _swiss(text: str, box: Box) -> PaymentCode | None:
    """Lines: SPC, version, encoding, IBAN, seven for the creditor, seven spare, amount, currency, seven for the
    debtor, kind of reference, reference, message."""
    lines = _lines(text)
    return _code("swiss_qr", lines[3], lines[18], lines[19], lines[28] or lines[29], lines[5], box)


def _spayd(text: str, box: Box) -> PaymentCode | None:
    """Pairs of KEY:VALUE between stars. The account may have a BIC after a plus; X-VS is the variable symbol."""
    pairs = (part.partition(":") for part in text.split("*")[2:])
    values = {key.strip().upper(): urllib.parse.unquote(value).strip() for key, _, value in pairs}
    iban, reference = values.get("ACC", "").partition("+")[0], values.get("X-VS") or values.get("RF", "")
    return _code("spayd", iban, values.get("AM", ""), values.get("CC", ""), reference, values.get("RN", ""), box)


def _code(
    scheme: str, iban: str, amount: str, currency: str, reference: str, name: str, box: Box
) -> PaymentCode | None:
    iban, amount = "".join(iban.split()).upper(), amount.replace(",", ".")
    if not _IBAN.fullmatch(iban):
        return None
    value = Decimal(amount) if _AMOUNT.fullmatch(amount) else None  # Zero, like nothing, leaves it to the payer.
    currency = currency.upper() if re.fullmatch("[A-Za-z]{3}", currency) else ""
    return PaymentCode(scheme, iban, value or None, currency or None, reference or None, name or None, box)


def _lines(text: str) -> list[str]:
    """Empty lines at the end may be left out."""
    return [line.strip() for line in re.split(r"\r\n|\r|\n", text)] + [""] * 30


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return content.decode("latin-1")


def code_places(
    pictures: Float[np.ndarray, "picture 4"], shapes: Float[np.ndarray, "shape 4"]
) -> Float[np.ndarray, "place 4"]:
    """Where a PDF page may have a QR code: square pictures, and squares that are dense with small shapes."""
    if not len(pictures) and len(shapes) < _LEAST_MODULES:
        return no_boxes()
    places = np.vstack([pictures, _clusters(shapes)])
    shorter, longer = np.sort(places[:, 2:] - places[:, :2]).T
    # A picture may have a frame and a caption around its code.
    return places[(shorter >= _SIDES[0]) & (longer <= _SIDES[1]) & (longer < 1.3 * shorter)][:_MOST_PLACES]


def _clusters(shapes: Float[np.ndarray, "shape 4"]) -> Float[np.ndarray, "cluster 4"]:
    shapes = shapes[(shapes[:, 2:] - shapes[:, :2]).max(1, initial=0) < _CELL]
    if len(shapes) < _LEAST_MODULES:
        return no_boxes()
    counts, clusters = Counter(map(tuple, (shapes[:, :2] // _CELL).astype(int).tolist())), []
    while counts:
        cell, total = counts.popitem()
        cells = [cell]
        for x, y in cells:  # The list grows meanwhile.
            for neighbour in ((x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)):
                if neighbour in counts:
                    total += counts.pop(neighbour)
                    cells.append(neighbour)
        low, high = np.min(cells, 0), np.max(cells, 0) + 1
        if total >= _LEAST_MODULES and len(cells) > 0.5 * (high - low).prod():
            clusters.append(np.concatenate([low, high]) * _CELL)
    return np.array(clusters).reshape(-1, 4)
