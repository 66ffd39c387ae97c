"""Cutting a recognised line into words, with boxes like those of PDF words."""

from __future__ import annotations

import itertools
import re
import statistics

import cv2
import numpy as np
from jaxtyping import Float, UInt8

from tabjax.readers.ocr import Reading
from tabjax.readers.pdf_glyphs import ASCENT, DESCENT

# In font sizes.
_CAPITAL_HEIGHT, _SMALL_HEIGHT = 0.72, 0.53
_SIDE_BEARING, _BEARING_OF_ONE = 0.04, 0.12  # A 1 is narrow but takes the width of any digit.
_SURE_GAP, _LIKELY_GAP, _LEAST_GAP = 0.7, 0.26, 0.12
_SMALL_LETTERS = re.compile("[acegmnopqrsuvwxyzав-ух-яαγεηικμνοπρστυχω]")
# The network drops some spaces that the ink shows.
_OFTEN_SPACED = re.compile(r"[a-hkm-z]{2}|\d[€£]|(?<=[A-Za-z]):\d")
_WIDE_PUNCTUATION = str.maketrans("，：；（）％．－／＃", ",:;()%.-/#")
CJK = re.compile("[\u3040-\u9fff]")


def line_words(crop: UInt8[np.ndarray, "y x"], reading: Reading) -> tuple[list[str], Float[np.ndarray, "word 4"]]:
    """Words and their boxes in the crop's pixels."""
    text = reading.text if CJK.search(reading.text) else reading.text.translate(_WIDE_PUNCTUATION)
    marks = _marks(crop)
    if not len(marks):
        return [], np.zeros((0, 4))
    baseline, size = _baseline_and_size(marks, text, len(crop))
    inked = np.zeros(crop.shape[1], bool)
    for x0, _, x1, _ in marks.tolist():
        inked[x0:x1] = True
    cuts, starts = [0], [0]
    spans = list(itertools.pairwise(reading.positions.tolist()))
    columns_inked = inked.tobytes()
    gaps = [_widest_gap(columns_inked, left, right) for left, right in spans]
    close_set = len(gaps) > 3 and statistics.median(gap for _, gap in gaps) < _LEAST_GAP * size
    for pair, ((left, right), (middle, gap)) in enumerate(zip(spans, gaps, strict=True)):
        space = reading.spaces[pair]
        likely = space > 0.1 or (close_set and _OFTEN_SPACED.match(text, pair))
        bearings = _BEARING_OF_ONE * text[pair : pair + 2].count("1") * text[pair : pair + 2].isdigit()
        if middle > cuts[-1] and gap / size - bearings >= (
            _LEAST_GAP if space > 0.5 else _LIKELY_GAP if likely else _SURE_GAP
        ):
            cuts.append(middle)
            starts.append(pair + 1)
        elif space > 0.9 and not gap:  # Underlined or slanted words leave no blank column.
            cuts.append(max(round((left + right) / 2), cuts[-1]))
            starts.append(pair + 1)
    boxes = []
    for left, right in itertools.pairwise([*cuts, len(inked)]):
        columns = left + np.flatnonzero(inked[left:right])
        x0, x1 = (columns[0], columns[-1] + 1) if len(columns) else (left, right)
        boxes.append((x0, baseline, x1, baseline))
    texts = [text[start:stop] for start, stop in itertools.pairwise([*starts, len(text)])]
    return texts, np.array(boxes) + size * np.array([-_SIDE_BEARING, -ASCENT, _SIDE_BEARING, DESCENT])


def line_extent(crop: UInt8[np.ndarray, "y x"], text: str) -> tuple[float, float]:
    """The top and bottom of the boxes of a line's words."""
    marks = _marks(crop)
    baseline, size = _baseline_and_size(marks, text, len(crop)) if len(marks) else (0.72 * len(crop), 0.7 * len(crop))
    return baseline - ASCENT * size, baseline + DESCENT * size


def _marks(crop: UInt8[np.ndarray, "y x"]) -> np.ndarray:
    """Boxes of the line's own blots of ink, dark on light or light on dark, without pieces of its neighbours."""
    paper = _percentile(np.concatenate([crop[0], crop[-1], crop[:, 0], crop[:, -1]]), 50)
    contrast = cv2.absdiff(crop, np.full_like(crop, paper))
    _, ink = cv2.threshold(contrast, 0, 1, cv2.THRESH_BINARY | cv2.THRESH_OTSU)
    x, y, width, height, _ = cv2.connectedComponentsWithStats(ink)[2][1:].T
    foreign = ((y == 0) & (height < 0.4 * len(crop))) | ((y + height == len(crop)) & (height < 0.35 * len(crop)))
    underline = (width > 2 * len(crop)) & (height < 0.2 * len(crop))
    return np.stack([x, y, x + width, y + height], 1)[~foreign & ~underline]


def _baseline_and_size(marks: np.ndarray, text: str, crop_height: int) -> tuple[float, float]:
    inside = (marks[:, 1] > 0) & (marks[:, 3] < crop_height)  # The others are joined to a stamp or a pen stroke.
    marks = marks[inside] if 2 * inside.sum() >= len(marks) else marks
    heights = marks[:, 3] - marks[:, 1]
    if heights.max() < 0.25 * crop_height:  # Dashes or dots alone.
        return 0.72 * crop_height, 0.75 * crop_height
    letters = marks[heights >= 0.5 * heights.max()]
    baseline = _percentile(letters[:, 3], 35)
    tall = 1 - len(_SMALL_LETTERS.findall(text)) / max(sum(map(str.isalnum, text)), 1)
    rise = baseline - _percentile(letters[:, 1], 40 * tall)
    size = rise / (0.9 if CJK.search(text) else _CAPITAL_HEIGHT if tall else _SMALL_HEIGHT)
    return baseline, float(np.clip(size, 1, 1.1 * crop_height))


def _percentile(values: np.ndarray, percent: float) -> float:
    """As NumPy's, which is slow on so few values."""
    return float(np.interp(percent / 100 * (len(values) - 1), np.arange(len(values)), np.sort(values)))


def _widest_gap(inked: bytes, left: float, right: float) -> tuple[int, int]:
    """The middle and width of the widest blank between two columns. `inked` has a 0 or a 1 for each column."""
    start = int(left)
    between = inked[start : int(right) + 1]
    blank = max(between.split(b"\1"), key=len)
    return start + between.find(blank) + len(blank) // 2, len(blank)
