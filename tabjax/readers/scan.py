"""A picture of a page to its words and rules."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import cv2
import numpy as np
from jaxtyping import Float, Int, UInt8

from tabjax.page import Page
from tabjax.readers import tesseract
from tabjax.readers.legibility import is_unread, script_warnings
from tabjax.readers.ocr import Reading, find_lines, read_line
from tabjax.readers.ocr_networks import on_all_cores
from tabjax.readers.proofreading import proofread
from tabjax.readers.rulings import ruling_lines
from tabjax.readers.scan_words import CJK, line_extent, line_words
from tabjax.readers.straighten import Straightened, skew, straightened

_LINE_CONFIDENCE, _STRAY_CONFIDENCE = 0.6, 0.9
_MOST_STRAYS = 300  # More are the grain of a photograph.
_SAMPLE_LINES, _MOST_SAMPLE_LINES = 4, 40
_FOREIGN_WORD = re.compile(r"[^\W\d_\0-\u024f]{2}")


class Word(NamedTuple):
    text: str
    box: Float[np.ndarray, " 4"]
    angle: float
    confidence: float  # That of its least certain character.


class Line(NamedTuple):
    box: Int[np.ndarray, " 4"]
    quarters: int  # Turns that bring it upright.
    crop: UInt8[np.ndarray, "y x"]  # Upright.
    reading: Reading


def read_scan(
    scan: UInt8[np.ndarray, "y x"], where: str, language: str | None = None, scale: float | None = None
) -> Page:
    """Boxes are in the scan's pixels as it lies; each word's angle tells how that is.

    For a part of a page, `scale` gives the pixels to a point.
    """
    languages = tesseract.tesseract_languages(language, where)
    view, boxes = _upright(scan)
    rules = ruling_lines(view.image, scale)
    image = _without_rules(view.image, rules)
    lines = _read_boxes(image, _split_at_rules(boxes, rules))
    if languages:
        words, warnings = _words_by_tesseract(lines, languages, where)
    else:
        words = [word for line in lines if line.reading.confidence >= _LINE_CONFIDENCE for word in _words(line)]
        warnings = script_warnings([line.reading for line in lines], [_length(line) for line in lines])
    for line in _read_boxes(image, _strays(image, _boxes(words))):
        if line.reading.confidence >= _STRAY_CONFIDENCE:
            words += [word for word in _words(line) if _is_plain(word.text)]
    words = _without_ornaments(words)
    return Page(
        scan.shape[1],
        scan.shape[0],
        tuple(word.text for word in words),
        view.boxes_in_scan(_boxes(words)),
        view.boxes_in_scan(rules),
        angles=np.array([(view.angle + word.angle) % 360 for word in words], np.float32),
        confidences=np.array([word.confidence for word in words], np.float32),
        warnings=warnings,
    )


def _boxes(words: list[Word]) -> Float[np.ndarray, "word 4"]:
    return np.array([word.box for word in words]).reshape(-1, 4)


def _length(line: Line) -> float:
    return line.crop.shape[1] / len(line.crop)


def _crop(image: UInt8[np.ndarray, "y x"], box: Int[np.ndarray, " 4"]) -> UInt8[np.ndarray, "h w"]:
    return image[box[1] : box[3], box[0] : box[2]]


def _upright(scan: UInt8[np.ndarray, "y x"]) -> tuple[Straightened, Int[np.ndarray, "line 4"]]:
    """The scan the right way up, and its lines. Their shape tells sideways text, and reading a few tells which way."""
    view = straightened(scan, skew(scan))
    lines = find_lines(view.image)
    width, height = (lines[:, 2:] - lines[:, :2]).T
    sideways = int(height[height > 2 * width].sum() > width[width > 2 * height].sum())
    aspects = height / width.clip(1) if sideways else width / height.clip(1)
    legibility = np.zeros(2)
    for count, box in enumerate(lines[np.argsort(np.abs(aspects - 8))[:_MOST_SAMPLE_LINES]], 1):
        for flipped in (0, 1):
            reading = read_line(np.rot90(_crop(view.image, box), sideways + 2 * flipped))
            legibility[flipped] += reading.confidence**16 * len(reading.text)  # Junk counts little.
            if reading.confidence > 0.99 and len(set(reading.text)) >= 10:  # So much cannot read well both ways.
                break
        if count >= _SAMPLE_LINES and np.ptp(legibility) > 15:  # In an unknown script only the numbers tell.
            break
    quarters = sideways + 2 * int(legibility[1] > 1.1 * legibility[0])
    if not quarters:
        return view, lines
    view = straightened(scan, view.angle + 90 * quarters)
    return view, find_lines(view.image)


def _without_rules(image: UInt8[np.ndarray, "y x"], rules: Float[np.ndarray, "rule 4"]) -> UInt8[np.ndarray, "y x"]:
    """Rules painted over with what lies beside them, since they would be read as 1, I or an underscore."""
    image = image.copy()
    for x0, y0, x1, y1 in (rules + (-1, -1, 1, 1)).round().clip(0).astype(int).tolist():
        plane, along, first, last = (
            (image, slice(x0, x1), y0, y1) if x1 - x0 > y1 - y0 else (image.T, slice(y0, y1), x0, x1)
        )
        plane[first:last, along] = np.maximum(plane[max(first - 1, 0), along], plane[min(last, len(plane) - 1), along])
    return image


def _split_at_rules(lines: Int[np.ndarray, "line 4"], rules: Float[np.ndarray, "rule 4"]) -> Iterator[np.ndarray]:
    """The detector joins neighbouring cells that only a rule divides."""
    upright = rules[rules[:, 3] - rules[:, 1] > rules[:, 2] - rules[:, 0]]
    middles = ((upright[:, 0] + upright[:, 2]) / 2).astype(int)
    for x0, y0, x1, y1 in lines.tolist():
        slack = (y1 - y0) / 4
        crossing = (upright[:, 1] < y0 + slack) & (upright[:, 3] > y1 - slack) & (x0 < middles) & (middles < x1)
        for left, right in itertools.pairwise([x0, *sorted(middles[crossing].tolist()), x1]):
            if y1 > y0 and right - left > (1.5 * slack if crossing.any() else 0):
                yield np.array([left, y0, right, y1])


def _read_boxes(image: UInt8[np.ndarray, "y x"], boxes: Iterable[np.ndarray]) -> list[Line]:
    lines = on_all_cores(functools.partial(_first_reading, image), [b for b in boxes if np.ptp(_crop(image, b)) >= 20])
    readings = proofread([line.crop for line in lines], [line.reading for line in lines])
    return [line._replace(reading=reading) for line, reading in zip(lines, readings, strict=True)]


def _first_reading(image: UInt8[np.ndarray, "y x"], box: Int[np.ndarray, " 4"]) -> Line:
    crop = _crop(image, box)
    turns = (0, 1, 3) if len(crop) > 2 * crop.shape[1] else (0,)
    readings = {quarters: read_line(np.rot90(crop, quarters)) for quarters in turns}
    quarters = max(readings, key=lambda q: readings[q].confidence ** 4 * (len(readings[q].text) - 0.9 * bool(q)))
    return Line(box, quarters, np.ascontiguousarray(np.rot90(crop, quarters)), readings[quarters])


def _words(line: Line) -> list[Word]:
    texts, boxes = line_words(line.crop, line.reading)
    starts = np.cumsum([0, *map(len, texts)])
    return _placed(line, texts, boxes, [line.reading.certainties[a:b].min() for a, b in itertools.pairwise(starts)])


def _placed(line: Line, texts: list[str], boxes: Float[np.ndarray, "word 4"], confidences: list[float]) -> list[Word]:
    """Words whose boxes are in the line's upright crop, with boxes on the page."""
    for turn in range(line.quarters):  # Back, clockwise.
        boxes = boxes[:, [3, 0, 1, 2]] * (-1, 1, -1, 1) + np.array([1, 0, 1, 0]) * line.crop.shape[turn % 2]
    found = zip(texts, boxes + np.tile(line.box[:2], 2), confidences, strict=True)
    return [Word(text, box, 90.0 * line.quarters, confidence) for text, box, confidence in found]


def _words_by_tesseract(lines: list[Line], languages: str, where: str) -> tuple[list[Word], tuple[str, ...]]:
    """With a warning if it doubts many. The built-in recogniser keeps numbers and Latin text, which it reads better."""
    words, doubts = [], []
    for line, found in zip(lines, tesseract.read_lines([line.crop for line in lines], languages, where), strict=True):
        texts, confidences = [word.text for word in found], [word.confidence for word in found]
        sound = line.reading.confidence >= _STRAY_CONFIDENCE and not is_unread(line.reading, _length(line))
        complete = len(line.reading.text) > 1.5 * _length(line) and line.reading.certainties.min() > _STRAY_CONFIDENCE
        latin = not any(map(_FOREIGN_WORD.search, texts)) or (complete and not _FOREIGN_WORD.search(line.reading.text))
        if sound and latin:
            words += _words(line)
            continue
        if found:
            top, bottom = line_extent(line.crop, "".join(texts))
            words += _placed(line, texts, np.array([(w.left, top, w.right, bottom) for w in found]), confidences)
        doubts.append(not found or np.mean(confidences) < _LINE_CONFIDENCE)
    if sum(doubts) < max(3, 0.4 * len(doubts)):
        return words, ()
    return words, (f"Tesseract could not read {sum(doubts)} of {len(lines)} lines as {languages}; check ocr_language",)


def _strays(image: UInt8[np.ndarray, "y x"], words: Float[np.ndarray, "word 4"]) -> Int[np.ndarray, "stray 4"]:
    """Boxes around ink of the size of text that no word covers. The detector overlooks lone digits."""
    if not len(words):
        return np.zeros((0, 4), int)
    size = float(np.median(words[:, 3] - words[:, 1]))
    reach = int(size / 2) | 1
    ink = (cv2.morphologyEx(image, cv2.MORPH_BLACKHAT, np.ones((reach, reach), np.uint8)) > 60).astype(np.uint8)
    for box in (words + 0.15 * size * np.array([-1, -1, 1, 1])).round().clip(0).astype(int):
        _crop(ink, box)[:] = 0
    dashes = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((int(size / 3) | 1, 1), np.uint8))
    dashed_rules = cv2.morphologyEx(dashes, cv2.MORPH_OPEN, np.ones((int(3 * size) | 1, 1), np.uint8))
    ink[cv2.dilate(dashed_rules, np.ones((3, 5), np.uint8)) > 0] = 0  # Their dashes would be read as ones.
    runs = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, np.ones((1, reach), np.uint8))
    x, y, width, height = _blots(runs).T
    margin = 0.35 * height
    boxes = np.stack([x - margin, y - margin, x + width + margin, y + height + margin], 1)
    boxes = boxes[(height > 0.45 * size) & (height < 1.3 * size) & (width > 0.25 * height)].round().clip(0).astype(int)
    alone = [
        not ((words[:, :2] < box[2:] - size / 4) & (words[:, 2:] > box[:2] + size / 4)).all(1).any() for box in boxes
    ]
    return boxes[np.array(alone, bool)][:_MOST_STRAYS]


def _blots(ink: UInt8[np.ndarray, "y x"]) -> Int[np.ndarray, "blot 4"]:
    """Left, top, width and height of each connected part. On a sparse page, tracing is quicker than labelling."""
    outlines, nesting = cv2.findContours(ink, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    outer = [cv2.boundingRect(outline) for index, outline in enumerate(outlines) if nesting[0, index, 3] < 0]
    return np.array(outer, int).reshape(-1, 4)


def _without_ornaments(words: list[Word]) -> list[Word]:
    """Dashed rules are read as bars, and icons on a page in another script as lone ideographs."""
    words = [word for word in words if word.text.strip("|¦丨")]
    if any(len(CJK.findall(word.text)) > 1 for word in words):
        return words
    return [word for word in words if not CJK.fullmatch(word.text)]


def _is_plain(text: str) -> bool:
    """Tick boxes and bullets are read, with confidence, as lone letters."""
    return text.isascii() and (text.isdigit() or len(text) > 1)
