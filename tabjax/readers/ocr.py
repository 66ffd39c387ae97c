"""Finding lines of text, and reading one.

The usual pipeline pads short lines to several times their width, and drops the positions that word boxes need.
"""

from __future__ import annotations

import dataclasses

import cv2
import numpy as np
from jaxtyping import Float, Int, UInt8

from tabjax.readers.ocr_networks import Size, alphabet, character_probabilities, text_probabilities

_DETECTION_PIXELS = 900_000  # A4 at about 100 dpi.
_GREATEST_SCALE = 1.5
_LEAST_LINE_HEIGHT = 13  # Pixels, as the detector sees them. Lower lines run together.
_TEXT_PROBABILITY, _LINE_PROBABILITY = 0.2, 0.4
_GROWTH = 1.4  # The detector marks a line's core, shrunk by about this times its area over its perimeter.
_WIDEST_BREAK = 2.5  # Line heights.
_INK = 40  # Grey levels from the paper's.
_LINE_HEIGHT, _LONGEST_LINE = 48, 6000


@dataclasses.dataclass(frozen=True)
class Reading:
    """The characters of one line, without its spaces."""

    text: str
    positions: Float[np.ndarray, " character"]  # Pixels from the left.
    spaces: Float[np.ndarray, " pair"]  # The probability of a space between neighbours.
    certainties: Float[np.ndarray, " character"]
    # For each frame, the probability of a character that is not in the text there.
    rivals: Float[np.ndarray, " frame"] = dataclasses.field(default_factory=lambda: np.zeros(0))

    @property
    def confidence(self) -> float:
        return float(self.certainties.mean()) if self.text else 0.0


def find_lines(image: UInt8[np.ndarray, "y x"], quick: bool = False) -> Int[np.ndarray, "line 4"]:
    """Loose boxes around runs of text on a page without skew. A `quick` look misses small print."""
    scale = min((_DETECTION_PIXELS / image.size) ** 0.5, _GREATEST_SCALE)
    if quick:
        return _detect(image, 0.65 * scale)
    lines = _detect(image, scale)
    height = np.median((lines[:, 2:] - lines[:, :2]).min(1)) * scale if len(lines) else np.inf
    closer = min(scale * (1.5 if height > 0.8 * _LEAST_LINE_HEIGHT else 2), _GREATEST_SCALE)
    return _detect(image, closer) if height < _LEAST_LINE_HEIGHT and closer > 1.2 * scale else lines


def _detect(image: UInt8[np.ndarray, "y x"], scale: float) -> Int[np.ndarray, "line 4"]:
    size = [max(round(side * scale / 32), 1) * 32 for side in image.shape[::-1]]
    probability = text_probabilities(cv2.resize(image, size, interpolation=cv2.INTER_AREA))
    cores = cv2.dilate((probability > _TEXT_PROBABILITY).astype(np.uint8), np.ones((2, 2), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(cores, connectivity=4)
    marked = cores > 0
    likely = np.bincount(labels[marked], probability[marked], len(stats))[1:] / stats[1:, 4] >= _LINE_PROBABILITY
    x, y, width, height, _ = stats[1:][likely & (stats[1:, 2:4].min(1) >= 3)].T
    margin = _GROWTH * (width - 1) * (height - 1) / (2 * (width + height - 2)) - 0.5
    boxes = np.stack([x - margin, y - margin, x + width + margin, y + height + margin], 1)
    limit = np.tile(image.shape[::-1], 2)
    return joined_across_ink(image, (boxes * limit / np.tile(size, 2)).round().clip(0, limit).astype(int))


def joined_across_ink(image: UInt8[np.ndarray, "y x"], boxes: Int[np.ndarray, "box 4"]) -> Int[np.ndarray, "line 4"]:
    """The detector breaks a line where a stamp or a watermark crosses it, and the characters there would be lost."""
    boxes, kept = boxes.copy(), np.ones(len(boxes), bool)
    for index in np.argsort(boxes[:, 0]).tolist():
        x0, y0, x1, y1 = boxes[index].tolist()
        height, gaps = y1 - y0, boxes[:, 0] - x1
        level = np.abs(boxes[:, 1::2] - (y0, y1)).max(1) < 0.3 * height
        (near,) = np.nonzero(level & (gaps > 0.2 * height) & (gaps < _WIDEST_BREAK * height))
        if not len(near) or x1 <= x0:
            continue
        other = near[gaps[near].argmin()]
        between = image[y0 + height // 3 : y1 - height // 3, x1 : boxes[other, 0]]
        if (np.abs(between - np.median(image[y0:y1, x0:x1])).max(0) > _INK).mean() > 0.8:
            boxes[other] = x0, min(y0, boxes[other, 1]), boxes[other, 2], max(y1, boxes[other, 3])
            kept[index] = False
    return boxes[kept]


def read_line(crop: UInt8[np.ndarray, "y x"], size: Size = "tiny") -> Reading:
    width = int(np.clip(round(crop.shape[1] * _LINE_HEIGHT / crop.shape[0] / 8) * 8, 16, _LONGEST_LINE))
    interpolation = cv2.INTER_AREA if crop.shape[0] > _LINE_HEIGHT else cv2.INTER_LINEAR
    frames = character_probabilities(cv2.resize(crop, (width, _LINE_HEIGHT), interpolation=interpolation), size)
    return decoded(frames, alphabet(size), crop.shape[1])


def decoded(frames: Float[np.ndarray, "frame character"], characters: list[str], width: int) -> Reading:
    """By CTC: a character holds one or more frames in a row. Class 0 is no character, and the last is the space."""
    best, each = frames.argmax(1), np.arange(len(frames))
    starts = np.flatnonzero(np.concatenate([[True], best[1:] != best[:-1]]))
    stops = np.append(starts[1:], len(best))
    printed = np.array([bool(characters[kind].strip()) for kind in best[starts].tolist()])
    firsts = starts[printed]
    # A character's edge is vague, so what a frame gives to its neighbours' characters is no sign of another one.
    near = np.array([best, best[each - 1], best[each + 1 - len(best)], 0 * best, 0 * best + len(characters) - 1])
    near.sort(0)
    explained = frames[each, near[0]] + (frames[each, near[1:]] * (near[1:] != near[:-1])).sum(0)
    return Reading(
        text="".join(characters[kind][0] for kind in best[firsts].tolist()),
        positions=(starts + stops)[printed] / 2 * width / len(best),
        spaces=np.maximum.reduceat(frames[:, -1], firsts)[:-1] if len(firsts) else np.zeros(0),
        certainties=np.maximum.reduceat(frames[each, best], starts)[printed],
        rivals=1 - explained,
    )
