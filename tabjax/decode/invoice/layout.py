"""A page's words as lines and printed numbers."""

from __future__ import annotations

import re

import numpy as np
from jaxtyping import Int

from tabjax.decode.values.numbers import continues_number, has_digit, plain, readings
from tabjax.decode.values.texts import is_currency
from tabjax.document import Field
from tabjax.geometry.lines import joined_text, text_lines
from tabjax.page import NONE, Page, hull

# Gaps in text heights.
NARROW_SPACE = 0.42
SPACE = 0.8  # Wide enough for a typewriter's space.
WIDE_SPACE = 1.4  # The same between the tight boxes of OCR.
PHRASE_GAP = 2.0

_FRAGMENTS = re.compile(r"[\d.,*]+(?:\d\D*|(?<=[.,])[OS\d]{2})?")
_SEPARATORS = frozenset("|·•-–—/*")
_OPENERS, _CLOSERS = ("-", "(", "-("), ("-", ")", "%", "CR", ",-", ".-", "/-")


def _lines(page: Page) -> list[list[int]]:
    """Lines of whole phrases, so that neither skew, a tall title nor a watermark mixes the words of two lines."""
    boxes = page.boxes.tolist()
    turned = np.zeros(len(page), bool) if page.angles is None else np.abs((page.angles + 180) % 360 - 180) > 8
    phrases: list[list[int]] = []
    unfinished: list[list[int]] = []
    for word in sorted(np.flatnonzero(~turned).tolist(), key=lambda word: boxes[word][0]):
        left, top, _, bottom = boxes[word]
        best, best_overlap, near = None, 0.4, []
        for phrase in unfinished:
            _, other_top, right, other_bottom = boxes[phrase[-1]]
            if left - right <= PHRASE_GAP * (other_bottom - other_top):
                near.append(phrase)
                shared = min(bottom, other_bottom) - max(top, other_top)
                overlap = shared / max(bottom - top, other_bottom - other_top, 1e-3)
                if overlap > best_overlap:
                    best, best_overlap = phrase, overlap
        if best is None:
            phrases.append(best := [])
            near.append(best)
        best.append(word)
        unfinished = near
    hulls = np.array([hull(page.boxes[phrase]) for phrase in phrases]).reshape(-1, 4)
    excess = np.maximum(hulls[:, 3] - hulls[:, 1] - np.median(page.boxes[:, 3] - page.boxes[:, 1]), 0)
    hulls += excess[:, None] * np.array([[0, 0.5, 0, -0.5]])
    lines = [[word for phrase in line.tolist() for word in phrases[phrase]] for line in text_lines(hulls)]
    return [sorted(line, key=lambda word: boxes[word][0]) for line in lines] + np.argwhere(turned).tolist()


class Layout:
    """`roles` says which neighbours may make one number: those with the same role. NONE is a role of no number."""

    def __init__(self, page: Page, roles: Int[np.ndarray, " word"]) -> None:
        self.page = page
        self.lines: list[list[int]] = _lines(page)
        self.line_of = np.zeros(len(page), int)
        self.gap_before = np.full(len(page), np.inf)
        self.heights = np.maximum(page.boxes[:, 3] - page.boxes[:, 1], 1e-3)
        for index, line in enumerate(self.lines):
            left, right = line[:-1], line[1:]
            self.line_of[line] = index
            heights = np.maximum(self.heights[left], self.heights[right])
            self.gap_before[right] = (page.boxes[right, 0] - page.boxes[left, 2]) / heights
        self.numbers = [number for line in self.lines for number in self._numbers(line, roles)]
        self.number_of = {word: number for number in self.numbers for word in number}

    def phrases(self, words: list[int], gap: float = PHRASE_GAP) -> list[list[int]]:
        """Neighbouring `words` of a line, cut at wide gaps."""
        phrases: list[list[int]] = []
        for word in words:
            if not phrases or self.gap_before[word] > gap:
                phrases.append([])
            phrases[-1].append(word)
        return phrases

    def clauses(self, phrase: list[int]) -> list[list[int]]:
        """A phrase cut after labels and commas, at wide spaces, and at signs that stand alone, which are left out."""
        clauses: list[list[int]] = [[]]
        for word in phrase:
            if self.gap_before[word] > WIDE_SPACE or self.page.texts[word] in _SEPARATORS:
                clauses.append([])
            if self.page.texts[word] not in _SEPARATORS:
                clauses[-1].append(word)
            if self.page.texts[word].endswith((":", ",", ";")):
                clauses.append([])
        return list(filter(None, clauses))

    def phrase_of(self, word: int) -> list[int]:
        return next(phrase for phrase in self.phrases(self.lines[self.line_of[word]]) if word in phrase)

    def numbers_on(self, line: list[int]) -> list[list[int]]:
        return [number for word in line if (number := self.number_of.get(word)) and number[0] == word]

    def text(self, words: list[int]) -> str:
        return " ".join(self.page.texts[word] for word in words)

    def digit_words(self, words: list[int]) -> list[int]:
        return [word for word in words if has_digit(self.page.texts[word])]

    def field(self, name: str, words: list[int], confidence: float) -> Field:
        """`words` as printed. The value comes later, when the document's conventions are known."""
        text = joined_text(self.page, np.array(words))
        return Field(name, text, None, self.page.number, hull(self.page.boxes[words]), float(confidence))

    def _numbers(self, line: list[int], roles: Int[np.ndarray, " word"]) -> list[list[int]]:
        """The words of each number on a line, with its sign and currency."""
        texts, numbers = self.page.texts, []
        end = 0
        for start, word in enumerate(line):
            if start < end or not has_digit(texts[word]):
                continue
            floor, end = end, start + 1
            while end < len(line) and self._goes_on(line[start:end], line[end], roles):
                end += 1
            while start > floor and self._is_affix(line, start - 1, towards=1):
                start -= 1
            while end < len(line) and self._is_affix(line, end, towards=-1):
                end += 1
            if readings(self.text(line[start:end]))[0] is not None:
                numbers.append(line[start:end])
        return numbers

    def _goes_on(self, number: list[int], word: int, roles: Int[np.ndarray, " word"]) -> bool:
        gap, same_role = self.gap_before[word], roles[word] == roles[number[0]]
        one_number = same_role and roles[word] != NONE
        if gap > (WIDE_SPACE if one_number else SPACE if same_role else NARROW_SPACE):
            return False
        start, text = self.text(number), self.page.texts[word]
        cut_by_ocr = one_number and gap <= SPACE and _FRAGMENTS.fullmatch(f"{start[-1]}{text}")
        return continues_number(start, text) or bool(cut_by_ocr and readings(f"{start} {text}")[0] is not None)

    def _is_affix(self, line: list[int], position: int, towards: int) -> bool:
        """Whether a word belongs to the number on its right (1) or left (-1)."""
        text = plain(self.page.texts[line[position]])
        before = self.gap_before[line[position]]
        after = self.gap_before[line[position + 1]] if position + 1 < len(line) else np.inf
        near, far = (after, before) if towards == 1 else (before, after)
        if near > SPACE:
            return False
        if is_currency(text):
            return towards == 1 or near <= far + 0.1
        if text.upper() not in (_OPENERS if towards == 1 else _CLOSERS):
            return False
        # A dash with words close on both sides is punctuation.
        return text != "-" or far > SPACE or is_currency(self.page.texts[line[position - towards]])
