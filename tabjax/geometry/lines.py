"""Reading order."""

from __future__ import annotations

import unicodedata

import numpy as np
from jaxtyping import Float, Int

from tabjax.page import Page


def text_lines(boxes: Float[np.ndarray, "word 4"]) -> list[Int[np.ndarray, " member"]]:
    """Word indices line by line from the top, each line from the left."""
    return [np.array(line) for line in _lines(boxes.tolist())]


def _lines(rows: list[list[float]]) -> list[list[int]]:
    lines: list[list[int]] = []
    centre = height = 0.0
    for word in sorted(range(len(rows)), key=lambda i: rows[i][1] + rows[i][3]):
        _, top, _, bottom = rows[word]
        middle = (top + bottom) / 2
        if lines and middle - centre < 0.55 * max(height, bottom - top):
            lines[-1].append(word)
            centre += (middle - centre) / len(lines[-1])
            height += (bottom - top - height) / len(lines[-1])
        else:
            lines.append([word])
            centre, height = middle, bottom - top
    return [sorted(line, key=lambda i: rows[i][0]) for line in lines]


def joined_text(page: Page, words: Int[np.ndarray, " member"]) -> str:
    """The words as they are read: spaces within a line, a newline between lines."""
    if len(words) == 1:
        return page.texts[words[0]]
    words = np.asarray(words, int)
    boxes = page.boxes.take(words, 0)
    if page.angles is not None and any(page.angles[words].tolist()):
        turns = np.round(page.angles[words] / 90).astype(int) % 4
        for _ in range(np.bincount(turns).argmax()):
            boxes = boxes[:, [1, 2, 3, 0]] * (1, -1, 1, -1)
    texts = [page.texts[word] for word in words.tolist()]
    return "\n".join(_line_text([texts[i] for i in line]) for line in _lines(boxes.tolist()))


def _line_text(texts: list[str]) -> str:
    line = " ".join(texts)
    if line.isascii():
        return line
    directions = [_direction(text) for text in texts]
    if directions.count("R") <= directions.count("L"):
        return line
    # A right-to-left line is read from its end, but a run of Latin words within it from the run's start.
    runs: list[list[str]] = []
    for i, text in enumerate(texts):
        if i and directions[i] == directions[i - 1] == "L":
            runs[-1].append(text)
        else:
            runs.append([text])
    return " ".join(text for run in reversed(runs) for text in run)


def _direction(text: str) -> str:
    """The direction of the first letter: "L", "R", or "" for a word without letters."""
    classes = (unicodedata.bidirectional(character) for character in text)
    return next((kind[-1] if kind != "AL" else "R" for kind in classes if kind in ("L", "R", "AL")), "")
