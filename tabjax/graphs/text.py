"""What the released network knows about a word's characters."""

from __future__ import annotations

import array
import functools
import math
import re
import struct
import unicodedata
import zlib
from collections import Counter
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float, Int

VOCABULARY = 2**14  # Hash buckets; 0 means no token.
SHAPE_TOKENS = 3  # The first tokens of a word tell its form, not its letters.
N_TOKENS = 12
AMOUNT_FLAG = 18  # The feature that tells whether a word is written like an amount of money.

_DIGIT = re.compile(r"\d")
_RUN = re.compile(r"(.)\1{2,}")
_AMOUNT = re.compile(r"\D{0,4}(\d[\d.,']*)[.,](\d\d)\D{0,4}")
_DATE = re.compile(r"\D*(\d\d?[./-]\d\d?[./-]\d{2,4}|\d{4}[./-]\d\d?[./-]\d\d?)\D*")
_YEAR = re.compile(r"\D?(19|20)\d\d\D?")
_LOOKALIKES = str.maketrans(
    {**dict.fromkeys("‐‑‒–—―−", "-"), **dict.fromkeys("’‘`´", "'"), **dict.fromkeys("“”„", '"'), "ł": "l", "Ł": "L"}
)
_BULLETS = "●○■□▪▫◦‣►▶➢✓·\ufffd"
_STAND_INS = str.maketrans("ANS", "a0.")
_FLAGS = struct.Struct("4f")


def _shape(character: str) -> str:
    return "A" if character.isupper() else "a" if character.isalpha() else "0" if character.isdigit() else character


_ASCII_SHAPES = "".join(_shape(chr(code)) for code in range(128))


def text_features(texts: Sequence[str]) -> tuple[Float[np.ndarray, "word feature"], Int[np.ndarray, "word token"]]:
    """Counts and flags, and hashed character n-grams."""
    anonymous = not "".join(texts).strip("ANS")
    count_rows, token_rows, cents = zip(*[_described(text, anonymous) for text in texts], strict=True)
    counts = np.frombuffer(b"".join(count_rows), np.float32).reshape(len(texts), -1)
    tokens = np.frombuffer(bytearray().join(token_rows), np.int32).reshape(len(texts), -1)
    amounts = np.array(cents)
    repeats = Counter(texts)
    distinct, ranks, copies = np.unique(amounts, return_inverse=True, return_counts=True)
    is_amount = amounts > 0
    on_page = [
        np.log([repeats[text] for text in texts]) / 2,
        is_amount / (len(distinct) - ranks),  # The total tends to be the largest amount.
        amounts / max(distinct[-1], 1),
        is_amount * np.log(copies[ranks]),
        np.full(len(texts), anonymous),
    ]
    return np.column_stack([counts, *on_page]).astype(np.float32), tokens


@functools.lru_cache(maxsize=2**17)
def _described(text: str, anonymous: bool) -> tuple[bytes, bytes, float]:
    """Counts, tokens and the amount in cents. Rows are bytes, which join far more quickly than small arrays."""
    text = _plain(text.translate(_STAND_INS) if anonymous else text[:48]) or "?"
    shape = text.translate(_ASCII_SHAPES) if text.isascii() else "".join(map(_shape, text))
    amount, date, year = (form.fullmatch(text) for form in (_AMOUNT, _DATE, _YEAR)) if "0" in shape else (None,) * 3
    counts, tokens = _shape_features(shape)
    counts += _FLAGS.pack(amount is not None, date is not None, year is not None, text[0] == "0")
    tokens += b"" if anonymous else _hashed(_letter_grams(text.lower()))
    cents = float(re.sub(r"\D", "", amount[1]) + amount[2]) if amount else 0.0
    return counts, tokens.ljust(4 * N_TOKENS, b"\0"), cents


@functools.lru_cache(maxsize=2**14)
def _shape_features(shape: str) -> tuple[bytes, bytes]:
    upper, lower, digits = shape.count("A"), shape.count("a"), shape.count("0")
    counts = [
        *(count / len(shape) for count in (upper, lower, digits, len(shape) - upper - lower - digits)),
        *(math.log1p(count) / 2 for count in (len(shape), upper + lower, digits)),
        *(shape[0] == kind for kind in "Aa0("),
        *(shape[-1] == kind for kind in "0:.,)%-"),
    ]
    short_shape = _RUN.sub(r"\1\1", shape)
    return array.array("f", counts).tobytes(), _hashed([f"s {short_shape[:10]}", f"b {shape[:3]}", f"e {shape[-3:]}"])


def _hashed(grams: list[str]) -> bytes:
    buckets = [1 + zlib.crc32(gram.encode("utf-8", "replace")) % (VOCABULARY - 1) for gram in grams]
    return array.array("i", buckets).tobytes()


def _plain(text: str) -> str:
    """Without accents, and with one form of each dash, quote and bullet."""
    if text.isascii():
        return text
    decomposed = unicodedata.normalize("NFKD", text.translate(_LOOKALIKES))
    return "".join(
        "•" if c in _BULLETS or unicodedata.category(c) == "Co" else c
        for c in decomposed
        if not unicodedata.combining(c)
    )


def _letter_grams(text: str) -> list[str]:
    """The word, its ends, and some four-grams from its middle, which carry compounds and misread words."""
    stem = text.strip(".,:;()") or text
    if len(stem) > 2 and not stem.isalpha():
        stem = _DIGIT.sub("0", stem)
    grams = [f"w {stem}"]
    if not any(map(str.isalpha, stem)):
        return grams
    grams += [f"< {stem[:3]}", f"> {stem[-3:]}"]
    if len(stem) > 5:
        grams.append(f"< {stem[:5]}")
    starts = range(len(stem) - 3)
    room = N_TOKENS - SHAPE_TOKENS - len(grams)
    return grams + [f"g {stem[i : i + 4]}" for i in starts[:: math.ceil(len(starts) / room) or 1]]
