"""Where on a page a string may be printed, when both carry OCR errors."""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher

import numpy as np

from tabjax.geometry.lines import text_lines
from tabjax.page import Page

_LOOKALIKES = str.maketrans("OoQDCGIl|!S", "00000011115")
_LONGEST_VALUE = 6  # Words.
_WIDEST_GAP = 3.0  # Between the words of one value, in text heights.
_WIDEST_LEADING = 6.0  # Between the lines of one passage, likewise.


@dataclasses.dataclass(frozen=True)
class Match:
    words: tuple[int, ...]
    score: float  # 1 is exact.


def letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def digits(text: str) -> str:
    """The digits of a number, with letters that OCR takes for digits put back. A leading S is a dollar sign."""
    if not re.search(r"\d", text) and not re.fullmatch(r"\W*[Oo]{2,3}\W*|[Il]", text):
        return ""
    text = re.sub(r"[A-Za-z.]{3,}(?<![Oo.])|^\W*(US)?S", "", text)
    return re.sub(r"\D", "", text.translate(_LOOKALIKES))


def _similarity(first: str, second: str) -> float:
    matcher = SequenceMatcher(None, first, second, autojunk=False)
    return matcher.ratio() if matcher.real_quick_ratio() > 0.6 and matcher.quick_ratio() > 0.6 else 0.0


def _trigrams(text: str) -> Counter[str]:
    return Counter(text[i : i + 3] for i in range(max(len(text) - 2, 1)))


class Finder:
    """Searches one page. Each method gives all fair matches, the best first."""

    def __init__(self, page: Page) -> None:
        self.page = page
        self.lines = [line.tolist() for line in text_lines(page.boxes)]
        self.text_height = float(np.median(page.boxes[:, 3] - page.boxes[:, 1]))
        self._letters = [letters(text) for text in page.texts]
        self._digits = [digits(text) for text in page.texts]
        self._spans = list(self._short_spans())

    def number(self, text: str) -> list[Match]:
        wanted = "".join(digits(part) for part in text.split())

        def score(found: str) -> float:
            if found == wanted:
                return 1.0
            shorter, longer = sorted((found, wanted), key=len)
            if longer in (shorter + "0", shorter + "00"):  # Cents were left off.
                return 0.9 if len(shorter) >= 2 else 0.0
            # Zeros say little: 1,500.00 is as near to 2,500.00 as to its own misreading.
            return 0.95 * _similarity(found, wanted) if len(shorter.replace("0", "")) >= 2 and len(shorter) > 3 else 0.0

        return self._values(self._digits, score, longest=3) if wanted else []

    def phrase(self, text: str) -> list[Match]:
        """Matches of a short string such as a date or an id."""
        wanted = letters(text).translate(_LOOKALIKES)

        def score(found: str) -> float:
            found = found.translate(_LOOKALIKES)
            glued_to_label = len(wanted) > 3 and found.endswith(wanted) and found.removesuffix(wanted).isalpha()
            return max(0.9 * glued_to_label, _similarity(found, wanted))

        return self._values(self._letters, score, longest=_LONGEST_VALUE) if wanted else []

    def passage(self, text: str) -> list[Match]:
        """Matches of a text that may wrap over lines, and whose words may be out of order."""
        wanted, tokens = _trigrams(letters(text)), {letters(token) for token in text.split()}
        runs = [self._best_run(line, wanted, tokens) for line in self.lines]
        boxes, matches = self.page.boxes, []
        for first in (i for i, run in enumerate(runs) if run):
            words: list[int] = []
            skipped = 0
            for run in runs[first:]:
                if words and run and boxes[run[0], 1] - boxes[words[-1], 3] > _WIDEST_LEADING * self.text_height:
                    break
                skipped += not run
                words += run
                found = _trigrams("".join(self._letters[word] for word in words))
                if skipped > 3 or found.total() > 1.5 * wanted.total() + 3:
                    break
                score = 2 * (found & wanted).total() / (found.total() + wanted.total()) - 0.03 * skipped
                if run and score >= 0.5:
                    matches.append(Match(tuple(words), score))
        return sorted(matches, key=lambda match: -match.score)

    def line_of(self, match: Match) -> list[int]:
        return next(line for line in self.lines if match.words[0] in line)

    def _short_spans(self) -> Iterator[tuple[int, ...]]:
        boxes = self.page.boxes
        for line in self.lines:
            for start in range(len(line)):
                for end in range(start, min(start + _LONGEST_VALUE, len(line))):
                    if end > start and boxes[line[end], 0] - boxes[line[end - 1], 2] > _WIDEST_GAP * self.text_height:
                        break
                    yield tuple(line[start : end + 1])

    def _values(self, parts: list[str], score: Callable[[str], float], longest: int) -> list[Match]:
        scored = (
            Match(span, score("".join(parts[word] for word in span)))
            for span in self._spans
            if len(span) <= longest and parts[span[0]] and parts[span[-1]]
        )
        matches: list[Match] = []
        for match in sorted((match for match in scored if match.score >= 0.7), key=lambda match: -match.score):
            if not any(set(match.words) & set(better.words) for better in matches):
                matches.append(match)
        return matches

    def _best_run(self, line: list[int], wanted: Counter[str], tokens: set[str]) -> list[int]:
        """The stretch of a line with the most letters of the text and the fewest others."""
        best: list[int] = []
        best_gain, gain, start = 0.0, 0.0, 0
        for end, word in enumerate(line):
            if gain <= 0:
                gain, start = 0.0, end
            text = self._letters[word]
            own = _trigrams(text)
            share = 1.0 if text in tokens else (own & wanted).total() / own.total()
            gain += len(text) * (share - 0.3)
            if gain > best_gain:
                best, best_gain = line[start : end + 1], gain
        return best
