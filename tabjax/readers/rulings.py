"""Ruling lines in a picture of a page."""

from __future__ import annotations

import numpy as np
from jaxtyping import Float, UInt8

from tabjax.errors import MissingExtraError
from tabjax.page import no_boxes

try:
    import cv2
except ImportError as error:
    raise MissingExtraError("Finding ruling lines in an image", "ocr") from error

# Lengths are in points, on the assumption that the page is about the size of A4.
_PAGE_DIAGONAL = 1030
_MAX_THICKNESS = 3.0
_MIN_LENGTH = 8.0  # The side of a low cell; kept only when both ends touch long rules.
_LONG = 26.0  # Longer than a stroke of any but display type.
_MAX_GAP = 1.5
_MIN_CONTRAST = 15  # Grey levels.


def ruling_lines(image: UInt8[np.ndarray, "y x"], scale: float | None = None) -> Float[np.ndarray, "rule 4"]:
    """Thin boxes, in pixels, along the horizontal and vertical rules of an upright grey page.

    For a part of a page, `scale` gives the pixels to a point.
    """
    point = max(scale or float(np.hypot(*image.shape)) / _PAGE_DIAGONAL, 1.0)
    image = np.ascontiguousarray(image)
    across = _strokes(image, point)
    down = _strokes(cv2.transpose(image), point)[:, [1, 0, 3, 2]]
    long_across = across[:, 2] - across[:, 0] >= _LONG * point
    long_down = down[:, 3] - down[:, 1] >= _LONG * point
    swap = [1, 0, 3, 2]
    keep_down = long_down | _ends_touch(down[:, swap], across[long_across][:, swap], point)
    keep_across = long_across | _ends_touch(across, down[long_down], point)
    return np.concatenate([across[keep_across], down[keep_down]])


def _strokes(image: UInt8[np.ndarray, "y x"], point: float) -> Float[np.ndarray, "stroke 4"]:
    """Horizontal runs that are darker than the paper both above and below, which a fill's edge is not."""
    ridges = cv2.morphologyEx(image, cv2.MORPH_BLACKHAT, _bar(_MAX_THICKNESS * point + 1, 1))
    runs = cv2.morphologyEx(ridges, cv2.MORPH_OPEN, _bar(1, _MIN_LENGTH * point))
    mask = cv2.threshold(runs, _MIN_CONTRAST - 1, 255, cv2.THRESH_BINARY)[1]
    mask = cv2.morphologyEx(mask, cv2.MORPH_CLOSE, _bar(1, (_MAX_THICKNESS + _MAX_GAP) * point))
    contours, _ = cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    boxes = []
    for x, y, width, height in map(cv2.boundingRect, contours):
        if width >= max(_MIN_LENGTH * point, 3 * height) and _stands_clear(image, x, y, width, height, point):
            half = min(height, _MAX_THICKNESS * point) / 2
            boxes.append((x, y + height / 2 - half, x + width, y + height / 2 + half))
    return np.array(boxes, np.float32) if boxes else no_boxes()


def _bar(height: float, width: float) -> UInt8[np.ndarray, "y x"]:
    """A structuring element of odd size, so that it shifts nothing."""
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def _stands_clear(image: UInt8[np.ndarray, "y x"], x: int, y: int, width: int, height: int, point: float) -> bool:
    """Whether paper lies along both sides of a stroke. Serifs that run together have letters on one side."""
    strip = image[:, x : x + width]
    stroke = strip[y : y + height].min(0).astype(np.int16)

    def paper(reach: float) -> np.ndarray:
        rows = round(reach * point) + 1
        return np.minimum(strip[max(y - rows, 0) : y + 1].max(0), strip[y + height - 1 : y + height + rows].max(0))

    contrast = paper(0.8) - stroke
    if np.mean(contrast >= max(_MIN_CONTRAST, 0.6 * contrast.max())) >= 0.75:
        return True
    if width < 2 * _LONG * point:
        return False
    # Text or a second rule may run close to a long rule, but the rule has no gaps between words.
    beside = paper(_MAX_THICKNESS)
    darkness = beside.max() - stroke
    unbroken = np.mean(darkness >= 0.4 * np.median(darkness)) >= 0.98
    return bool(unbroken and np.mean(beside - stroke >= _MIN_CONTRAST) >= 0.6)


def _ends_touch(across: Float[np.ndarray, "a 4"], down: Float[np.ndarray, "b 4"], point: float) -> np.ndarray:
    """For each horizontal stroke, whether both its ends lie on vertical rules."""
    slack = 2 * point
    y = (across[:, 1, None] + across[:, 3, None]) / 2
    beside = (down[:, 1] - slack <= y) & (y <= down[:, 3] + slack)
    ends = [(down[:, 0] - slack <= x) & (x <= down[:, 2] + slack) for x in (across[:, 0, None], across[:, 2, None])]
    return (beside & ends[0]).any(1) & (beside & ends[1]).any(1)
