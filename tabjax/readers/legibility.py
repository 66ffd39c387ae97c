"""Whether OCR has read a page, or has skipped or garbled text in a script that it does not know."""

from __future__ import annotations

import re
from collections.abc import Sequence

from tabjax.readers.ocr import Reading

_LEAST_LENGTH = 2.5  # Line heights. Shorter lines may be icons.
_WIDEST_CHARACTER = 1.25  # Line heights. The recogniser passes over letters that it lacks, and is sure of the rest.
_SURE = 0.8
_LEAST_LINES, _LEAST_SHARE = 3, 0.15
_GREEK_WORD = re.compile("[α-ω]{3}|[ΓΔΘΛΞΠΣΦΨΩ].{0,3}[ΓΔΘΛΞΠΣΦΨΩ]")
_ADVICE = "give its language with --ocr_language"


def is_unread(reading: Reading, length: float) -> bool:
    """`length` is the line's, in line heights."""
    return length >= _LEAST_LENGTH and (reading.confidence < _SURE or length > _WIDEST_CHARACTER * len(reading.text))


def script_warnings(readings: Sequence[Reading], lengths: Sequence[float]) -> tuple[str, ...]:
    lines = [(reading, length) for reading, length in zip(readings, lengths, strict=True) if length >= _LEAST_LENGTH]
    if _many(sum(bool(_GREEK_WORD.search(reading.text)) for reading, _ in lines), len(lines), _LEAST_SHARE / 2):
        return (f"the text is in Greek script, which the built-in OCR cannot read; {_ADVICE}=el",)
    unread = sum(is_unread(reading, length) for reading, length in lines)
    if not _many(unread, len(lines), _LEAST_SHARE):
        return ()
    return (
        f"OCR could not read {unread} of {len(lines)} lines, which are blurred, handwritten, or in a script that it "
        f"lacks, such as Cyrillic, Arabic or Hebrew; for another script, {_ADVICE}",
    )


def _many(count: int, total: int, share: float) -> bool:
    return count >= max(share * total, min(_LEAST_LINES, total), 1)
