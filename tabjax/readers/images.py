"""Image files: one scanned page a frame."""

from __future__ import annotations

import contextlib
import functools
import re
import struct
import warnings
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

import numpy as np
from jaxtyping import UInt8

from tabjax.errors import InputError, MissingExtraError
from tabjax.page import Page
from tabjax.readers import limits
from tabjax.readers.overlap import Task, overlapped
from tabjax.readers.payment_codes import find_codes
from tabjax.readers.selection import Selection

if TYPE_CHECKING:  # Pillow is slow to import, and a typed PDF does without it.
    from PIL import Image

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "AVIF")
_SIGNATURE = re.compile(
    rb".{4}ftyp(avi[fs]|hei[cxms]|hev[cx]|m[is]f1)|"
    rb"\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|BM.{4}\0{4}|GIF8[79]a|RIFF.{4}WEBP|\0\0\0\x0cjP  ",
    re.DOTALL,
)
_DECODING_ERRORS = (
    OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, OverflowError, RuntimeError, struct.error,
)  # fmt: skip


def is_image(head: bytes) -> bool:
    return _SIGNATURE.match(head) is not None


def read_image(
    file: IO[bytes], name: str, selection: Selection, ocr: str, images: bool, language: str | None = None
) -> Iterator[Page]:
    from PIL import Image

    if ocr == "never":
        raise InputError(f'{name}: an image can only be read by OCR, and ocr is "never"')
    formats = _formats(file, name)
    with _decoding(name):
        picture = Image.open(file, formats=formats)
        # Further frames of other formats are previews or animation.
        n_pages = getattr(picture, "n_frames", 1) if picture.format == "TIFF" else 1

    def read(number: int, image: UInt8[np.ndarray, "y x"]) -> Page:
        page = scanned_page(image, name, language, photo=True)
        return with_scan_warnings(page.replace(number=number, image=page.image if images else None), page.warnings)

    def begun(number: int) -> Task[Page]:
        with _decoding(name):
            picture.seek(number - 1)
            limits.check(name, picture.width * picture.height, limits.PIXELS, "pixels a page")
            return Task(functools.partial(read, number, _grey(picture)), slow=n_pages > 1)

    yield from overlapped(map(begun, selection.numbers(n_pages, name)))


def _formats(file: IO[bytes], name: str) -> tuple[str, ...]:
    """The decoders to try. Pillow has none for HEIC."""
    head = file.read(64)
    file.seek(0)
    if head[4:8] != b"ftyp" or b"avif" in head or b"avis" in head:
        return _FORMATS
    try:
        import pi_heif
    except ImportError as error:
        raise MissingExtraError(f"{name}: reading a HEIC photo", "ocr") from error
    pi_heif.register_heif_opener()
    return ("HEIF",)


def scanned_page(
    image: UInt8[np.ndarray, "y x"], name: str, language: str | None, photo: bool = False, scale: float | None = None
) -> Page:
    """Words, rules and payment codes in the pixels of the page's `image`, by OCR.

    If it may be a `photo`, that image is the sheet of paper in it. `scale` is for a part of a page: pixels a point.
    """
    try:
        from tabjax.readers.photos import flattened
        from tabjax.readers.scan import read_scan

        image = flattened(image) if photo else image
        return read_scan(image, name, language, scale).replace(image=image, payment_codes=find_codes(image))
    except (ImportError, MissingExtraError) as error:
        raise MissingExtraError(f"{name}: reading a scan", "ocr") from error


def with_scan_warnings(page: Page, causes: tuple[str, ...]) -> Page:
    causes = causes or (() if len(page) else ("OCR found no text",))
    return page.replace(warnings=tuple(f"page {page.number}: {cause}" for cause in causes))


@contextlib.contextmanager
def _decoding(name: str) -> Iterator[None]:
    """Turns Pillow's many ways of refusing a file into one."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{name}: over the limit of {limits.PIXELS:,} pixels a page") from None
    except _DECODING_ERRORS as error:
        raise InputError(f"{name}: the image is damaged or truncated") from error


def _grey(picture: Image.Image) -> UInt8[np.ndarray, "y x"]:
    """The frame as a viewer shows it: turned by its EXIF tag, on white paper."""
    from PIL import Image, ImageOps

    frame = ImageOps.exif_transpose(picture)
    if frame.mode.startswith(("I", "F")):  # Pillow would clip deep samples instead of scaling them.
        samples = np.nan_to_num(np.asarray(frame, np.float32), posinf=0).clip(0)
        return (samples * (255 / max(float(samples.max()), 1))).astype(np.uint8)
    if frame.has_transparency_data:
        frame = Image.alpha_composite(Image.new("RGBA", frame.size, "white"), frame.convert("RGBA"))
    return np.array(frame.getchannel("L") if frame.mode == "LAB" else frame.convert("L"))
