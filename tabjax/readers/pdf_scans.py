"""PDF pages whose text must come from their picture."""

from __future__ import annotations

import dataclasses
import enum
import re

import numpy as np
from jaxtyping import Float, UInt8

from tabjax.errors import MissingExtraError
from tabjax.page import Page, hull, no_boxes, shared_areas
from tabjax.readers.images import scanned_page, with_scan_warnings
from tabjax.readers.payment_codes import find_codes
from tabjax.readers.pdf_rendering import Cutout

BACKDROP = 0.7  # The share of the page from which a picture is the paper, not something on it.
_FEW_WORDS = 25  # A stamp, a page number or a scanner's footer.
_UNDECODED = re.compile("[\ufffd\ue000-\uf8ff\x80-\x9f]")
_PLAIN_WORD = re.compile("[A-Za-z]{4,}")
_VOWEL = re.compile("[aeiouy]", re.IGNORECASE)


class Trouble(enum.Enum):
    PICTURE = "its content is a picture"
    TABLE = "a picture that looks like a table was not read"
    LETTERHEAD = "a letterhead that is a picture was not read"
    GIBBERISH = "its fonts do not decode to readable text"
    OVERRULED = "OCR was asked for"


def text_trouble(page: Page, picture_share: float) -> Trouble | None:
    """Why the page's own text will not do, if it will not."""
    if _is_gibberish(page.texts):
        return Trouble.GIBBERISH
    outlined_text = len(page.drawings) > 150 + 20 * len(page)
    if len(page) <= _FEW_WORDS and (outlined_text or picture_share >= (BACKDROP if len(page) else 0.03)):
        return Trouble.PICTURE
    return None


def with_scanned_words(
    page: Page, scan: UInt8[np.ndarray, "y x"], trouble: Trouble, name: str, language: str | None
) -> Page:
    """The page with words by OCR. Where it has sound words of its own, these stand.

    A photograph without any becomes the sheet of paper in it, like one in an image file.
    """
    own = page.take(np.full(len(page), trouble is Trouble.PICTURE))
    found = scanned_page(scan, name, language, photo=not len(page))
    view = Cutout(scan, np.zeros(2), scan.shape[1] / page.width)
    if found.image is not scan:
        own = own.replace(width=found.width / view.scale, height=found.height / view.scale, fills=no_boxes())
        own = own.replace(image=None if page.image is None else found.image, payment_codes=())
    page = _merged(own.replace(rules=no_boxes(), drawings=no_boxes(), font_sizes=None, bold=None), found, view)
    return with_scan_warnings(page, found.warnings)


def with_picture_words(page: Page, view: Cutout, name: str, language: str | None) -> Page:
    """The page with the words and rules of one picture, which is then no drawing any more."""
    found = scanned_page(view.image, name, language, scale=view.scale)
    box = view.on_page(np.array([[0, 0, found.width, found.height]]))
    areas = (page.drawings[:, 2:] - page.drawings[:, :2]).prod(1)
    drawings = page.drawings[shared_areas(page.drawings, box)[:, 0] <= 0.3 * areas] if len(found) else page.drawings
    warnings = tuple(f"page {page.number}: in a picture, {cause}" for cause in found.warnings)
    return _merged(page.replace(drawings=drawings, warnings=page.warnings + warnings), found, view)


def _merged(own: Page, found: Page, view: Cutout) -> Page:
    """`own` with what OCR has `found` in `view`, but for words that it has already."""
    found = found.replace(boxes=view.on_page(found.boxes))
    centres = (found.boxes[:, None, :2] + found.boxes[:, None, 2:]) / 2
    found = found.take(~((centres >= own.boxes[:, :2]) & (centres <= own.boxes[:, 2:])).all(2).any(1))
    sizes = (found.boxes[:, 2:] - found.boxes[:, :2])[
        np.arange(len(found)), 1 - np.round(_angles(found) / 90).astype(int) % 2
    ]
    codes = [dataclasses.replace(code, box=hull(view.on_page(np.array([code.box])))) for code in found.payment_codes]
    return own.replace(
        texts=own.texts + found.texts,
        boxes=np.concatenate([own.boxes, found.boxes]),
        angles=np.concatenate([_angles(own), _angles(found)]),
        confidences=np.concatenate([_confidences(own), _confidences(found)]),
        rules=np.concatenate([own.rules, view.on_page(found.rules)]),
        font_sizes=None if own.font_sizes is None else np.concatenate([own.font_sizes, sizes]),
        bold=None if own.bold is None else np.pad(own.bold, (0, len(found))),
        payment_codes=own.payment_codes or tuple(codes),
    )


def _confidences(page: Page) -> Float[np.ndarray, " word"]:
    return np.ones(len(page), np.float32) if page.confidences is None else page.confidences


def with_picture_rules(page: Page, scan: UInt8[np.ndarray, "y x"]) -> Page:
    """A scan with a layer of text has its rules and codes only in its picture. They help but are not needed."""
    scale = np.float32(page.width / scan.shape[1])
    page = page.replace(payment_codes=page.payment_codes or find_codes(scan, lambda boxes: boxes * scale))
    try:
        from tabjax.readers.straighten import scan_rules
    except (ImportError, MissingExtraError):
        return page
    return page.replace(rules=scan_rules(scan) * scale)


def _angles(page: Page) -> Float[np.ndarray, " word"]:
    return np.zeros(len(page), np.float32) if page.angles is None else page.angles


def _is_gibberish(texts: tuple[str, ...]) -> bool:
    """Whether many glyphs have no character, or the letters are shuffled so that vowels are rare."""
    distinct = set(texts)
    text = " ".join(distinct)
    if _UNDECODED.search(text):
        words = "".join(word for word in distinct if len(set(word)) > 1)  # Bullets and leaders are often symbols.
        if len(_UNDECODED.findall(words)) > 5 + 0.1 * len(words):
            return True
    letters = "".join(_PLAIN_WORD.findall(text))
    return len(letters) > max(200, len(text) / 3) and len(_VOWEL.findall(letters)) < 0.2 * len(letters)
