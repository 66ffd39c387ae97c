"""What a word means, alike in every language: a look-up in a table that training/word_vectors.py makes.

The table is part of weights format 2, so it never changes under this name.
"""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from jaxtyping import Float

WORD_VECTORS = Path(__file__).parent.parent / "weights" / "word_vectors_2.npz"
N_DIMENSIONS = 32
STEPS_PER_UNIT = 32  # Vectors are stored as bytes.

_LETTERS = re.compile(r"[^\W\d_]+")
_ACCENTS = re.compile("[\u0300-\u036f]")
_UNSPACED = re.compile("[\u3040-\u9fff\uac00-\ud7af]")  # Two such characters make a word.
_LONGEST = 24


def spelling(word: str) -> str:
    """The form under which the table lists a word: capitals often go without accents, and OCR loses them."""
    if word.isascii():
        return word.lower()
    return unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", word.casefold())))


def meanings(texts: Sequence[str]) -> Float[np.ndarray, "word dimension"]:
    """A word that the table lacks is taken as a compound of its longest known beginning and end; zeros if none."""
    first, last = np.array([_rows(text[: 2 * _LONGEST]) for text in texts]).reshape(-1, 2).T
    vectors = _table()[1]
    return (vectors[first].astype(np.float32) + vectors[last]) / (2 * STEPS_PER_UNIT)


@functools.cache
def _table() -> tuple[dict[str, int], np.ndarray]:
    """Row 0 stands for no word."""
    with np.load(WORD_VECTORS) as archive:
        words, vectors = archive["words"].tobytes().decode().split("\n"), archive["vectors"]
    return dict(zip(words, range(len(words)), strict=True)), vectors


@functools.lru_cache(maxsize=2**17)
def _rows(text: str) -> tuple[int, int]:
    runs = _LETTERS.findall(spelling(text))
    if not runs:
        return 0, 0
    rows = _table()[0]
    beginnings = (rows.get(runs[0][:length], 0) for length in _lengths(runs[0]))
    ends = (rows.get(runs[-1][-length:], 0) for length in _lengths(runs[-1]))
    return next(filter(None, beginnings), 0), next(filter(None, ends), 0)


def _lengths(run: str) -> range:
    """Of the parts to try, longest first. A shorter part would match by chance."""
    shortest = 2 if _UNSPACED.match(run) else 4
    return range(min(len(run), _LONGEST), min(shortest, len(run)) - 1, -1)
