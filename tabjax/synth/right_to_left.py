"""Arabic and Hebrew as a PDF holds them: letters in their joined shapes, in the order in which they stand."""

from __future__ import annotations

import functools
import re
import unicodedata

_LETTERS = "\u0590-\u065f\u066e-\u06ef\ufb1d-\ufdff\ufe70-\ufefc"
LETTER = re.compile(f"[{_LETTERS}]")
_ARABIC_WORD = re.compile("[\u0621-\u064a]+")
# Numbers and Latin text keep their direction, with their signs and what stands between them.
_STRONG = rf"[^\W{_LETTERS}]"
_LEFT_TO_RIGHT = re.compile(rf"([-+$€£₪#]*{_STRONG}(?:[^{_LETTERS}()]*{_STRONG})?[%$€£₪]?)")
_MIRRORED = str.maketrans("()[]<>«»", ")(][><»«")


@functools.cache
def _shapes() -> dict[tuple[str, str], str]:
    """The presentation form for each position and letter."""
    parts = {chr(code): unicodedata.decomposition(chr(code)).split() for code in range(0xFE80, 0xFEF5)}
    return {(position, chr(int(letter, 16))): shape for shape, (position, letter) in parts.items()}


@functools.lru_cache(4096)
def _joined_word(word: str) -> str:
    shapes = _shapes()
    joins = [("<initial>", a) in shapes and ("<final>", b) in shapes for a, b in zip(word, word[1:], strict=False)]
    positions = {(False, True): "<initial>", (True, True): "<medial>", (True, False): "<final>"}
    sides = zip([False, *joins], [*joins, False], strict=True)
    return "".join(shapes.get((positions.get(side, ""), c), c) for side, c in zip(sides, word, strict=True))


def joined(text: str) -> str:
    """`text` with each Arabic letter in the shape that its neighbours ask for."""
    return _ARABIC_WORD.sub(lambda match: _joined_word(match[0]), text)


def visual_order(text: str) -> str:
    """A piece of a right-to-left line, from left to right. Without such letters only its outer spaces move."""
    if not LETTER.search(text):
        return " " * (len(text) - len(text.rstrip())) + text.strip() + " " * (len(text) - len(text.lstrip()))
    pieces = _LEFT_TO_RIGHT.split(text)
    return "".join(reversed([p if i % 2 else p[::-1].translate(_MIRRORED) for i, p in enumerate(pieces)]))
