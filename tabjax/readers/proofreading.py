"""A second reading, by the larger recogniser, of the words that the tiny one may have got wrong."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Sequence

import cv2
import numpy as np
from jaxtyping import Bool, Int, UInt8

from tabjax.readers.legibility import is_unread
from tabjax.readers.ocr import Reading, read_line
from tabjax.readers.ocr_networks import alphabet, on_all_cores

_SURE_WORD, _SURE_NUMBER = 0.9, 0.95  # The certainty that each character needs.
_RIVAL_IN_WORD, _RIVAL_IN_NUMBER = 0.1, 0.03  # A decimal point that is passed over leaves only a slight trace.
_WHOLE_LINE = 0.6  # The doubtful share of a line from which all of it is read again, for the context.
_MARGIN = 0.15  # Line heights of paper around a piece of a line.
# The tiny network miscounts a repeated character, and confuses the rarer accents, some of which it lacks.
_OFTEN_WRONG = re.compile(r"([^\W_])\1{3}|[\u0100-\u024f\u3400-\u9fff]")
_IDEOGRAPHS = re.compile("[\u3400-\u9fff]{2}")  # It gives simplified Chinese, with certainty, for other forms.
_LEAST_FOREIGN_LINES = 2


def proofread(crops: Sequence[UInt8[np.ndarray, "y x"]], readings: Sequence[Reading]) -> list[Reading]:
    """The lines of one page. All are read again if it is in a language whose letters the tiny network lacks."""
    if sum(bool(_IDEOGRAPHS.search(reading.text)) for reading in readings) < _LEAST_FOREIGN_LINES:
        corrected = on_all_cores(lambda line: _corrected(*line), list(zip(crops, readings, strict=True)))
        if sum(map(_has_foreign_letter, corrected)) < _LEAST_FOREIGN_LINES:
            return corrected
    return on_all_cores(lambda crop: read_line(crop, "small"), crops)


def _has_foreign_letter(reading: Reading) -> bool:
    found = zip(reading.text, reading.certainties.tolist(), strict=True)
    return any(letter in _foreign_letters() and certainty > _SURE_NUMBER for letter, certainty in found)


@functools.cache
def _foreign_letters() -> frozenset[str]:
    return frozenset(filter(str.isalpha, set(alphabet("small")) - set(alphabet("tiny"))))


def _corrected(crop: UInt8[np.ndarray, "y x"], reading: Reading) -> Reading:
    if not reading.text or is_unread(reading, crop.shape[1] / len(crop)):
        return read_line(crop, "small")
    starts = np.concatenate([[0], 1 + np.flatnonzero(reading.spaces > 0.5), [len(reading.text)]])
    doubtful = _doubtful(reading, starts, crop.shape[1])
    if not doubtful.any():
        return reading
    if np.diff(starts)[doubtful].sum() > _WHOLE_LINE * len(reading.text):
        return read_line(crop, "small")
    runs = starts[np.flatnonzero(np.diff(doubtful, prepend=False, append=False))].reshape(-1, 2)
    for start, stop in runs[::-1].tolist():  # From the right, so that the places of earlier characters hold.
        reading = _with_piece_reread(crop, reading, start, stop)
    return reading


def _doubtful(reading: Reading, starts: Int[np.ndarray, " bound"], width: int) -> Bool[np.ndarray, " word"]:
    """`starts` are the first character of each word, and the length of the text."""
    frames = (np.arange(len(reading.rivals)) + 0.5) * width / len(reading.rivals)
    nearest = np.searchsorted((reading.positions[1:] + reading.positions[:-1]) / 2, frames)
    rivals = np.zeros(len(reading.text))
    np.maximum.at(rivals, nearest, reading.rivals)
    doubtful = []
    for start, stop in itertools.pairwise(starts.tolist()):
        word = reading.text[start:stop]
        sure, rival = (_SURE_NUMBER, _RIVAL_IN_NUMBER) if any(map(str.isdigit, word)) else (_SURE_WORD, _RIVAL_IN_WORD)
        unsure = reading.certainties[start:stop].min() < sure or rivals[start:stop].max() > rival
        doubtful.append(unsure or bool(_OFTEN_WRONG.search(word)))
    return np.array(doubtful)


def _with_piece_reread(crop: UInt8[np.ndarray, "y x"], line: Reading, start: int, stop: int) -> Reading:
    """The characters from `start` to `stop` are whole words."""
    left = _blank_column(crop, *line.positions[start - 1 : start + 1]) if start else 0
    right = _blank_column(crop, *line.positions[stop - 1 : stop + 1]) if stop < len(line.text) else crop.shape[1]
    if right <= left:
        return line
    margin, paper = round(_MARGIN * len(crop)), float(np.median(crop[:, [left, right - 1]]))
    padded = cv2.copyMakeBorder(crop[:, left:right], 0, 0, margin, margin, cv2.BORDER_CONSTANT, value=paper)
    piece = read_line(padded, "small")
    if not piece.text:
        return line
    positions = (piece.positions + left - margin).clip(left, right)
    return Reading(
        text=line.text[:start] + piece.text + line.text[stop:],
        positions=np.concatenate([line.positions[:start], positions, line.positions[stop:]]),
        spaces=np.concatenate([line.spaces[:start], piece.spaces, line.spaces[stop - 1 :]]),
        certainties=np.concatenate([line.certainties[:start], piece.certainties, line.certainties[stop:]]),
    )


def _blank_column(crop: UInt8[np.ndarray, "y x"], left: float, right: float) -> int:
    """The middle of the space between two characters: where neighbouring columns show the least contrast."""
    between, reach = crop[:, int(left) : int(right) + 1], max(len(crop) // 8, 1)
    contrast = cv2.blur(between.std(0)[None], (reach | 1, 1), borderType=cv2.BORDER_REPLICATE)[0]
    return int(left) + int(contrast.argmin())
