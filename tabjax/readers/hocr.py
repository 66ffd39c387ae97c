"""hOCR, as XHTML or as loose HTML."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from html.parser import HTMLParser

from tabjax.errors import InputError
from tabjax.readers import limits
from tabjax.readers.draft import Box, Draft, Word, confidence, number

_WORDS = {"ocrx_word", "ocr_word"}
_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_footer", "ocr_caption", "ocr_textfloat"}
_NEVER_CLOSED = {"meta", "link", "br", "hr", "img", "input", "wbr"}


def parse_hocr(text: str, name: str) -> Iterator[Draft]:
    parser = _Parser(name)
    try:
        parser.feed(text)
    except AssertionError as error:  # How html.parser refuses a malformed declaration.
        raise InputError(f"{name}: not valid HTML at line {parser.getpos()[0]}") from error
    if any("ocr_page" in element.classes for element in parser.open):
        raise InputError(f"{name}: the hOCR ends inside a page; the file may be cut short")
    return iter(parser.drafts)


@dataclasses.dataclass(eq=False)
class _Element:
    tag: str
    classes: set[str]
    properties: dict[str, list[str]]
    parts: list[str] = dataclasses.field(default_factory=list)
    holds_words: bool = False


class _Parser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.drafts: list[Draft] = []
        self.open: list[_Element] = []

    @property
    def where(self) -> str:
        return f"{self.name}: line {self.getpos()[0]}"

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _NEVER_CLOSED:
            return
        if tag == "p" and self.open and self.open[-1].tag == "p":
            self._close()
        values = dict(attrs)
        entries = (entry.split() for entry in (values.get("title") or "").split(";"))
        element = _Element(tag, set((values.get("class") or "").split()), {e[0]: e[1:] for e in entries if e})
        self.open.append(element)
        limits.check(self.name, len(self.open), limits.NESTING, "levels of nesting")
        if "ocr_page" in element.classes:
            width, height = self._box(element)[2:] if "bbox" in element.properties else (None, None)
            self.drafts.append(Draft(self.name, len(self.drafts) + 1, width, height))
            limits.check(self.name, len(self.drafts), limits.PAGES, "pages")

    def handle_data(self, data: str) -> None:
        # Alternative readings come in <del>, and in choice spans after the word's own text.
        if any(e.tag == "del" or "x_confs" in e.properties and "ocrx_cinfo" in e.classes for e in self.open[-2:]):
            return
        if element := self._innermost(_WORDS):
            between_letters = "\n" in data and not data.strip()
            element.parts.append("" if between_letters else data)
        elif element := self._innermost(_LINES):
            element.parts.append(data)

    def handle_endtag(self, tag: str) -> None:
        if any(element.tag == tag for element in self.open):
            while self._close().tag != tag:
                pass

    def _close(self) -> _Element:
        element, line = self.open[-1], self._innermost(_LINES)
        text = "".join(element.parts)
        if element.classes & _WORDS and line:
            line.holds_words = True
        if self.drafts and text.strip() and not element.holds_words:
            turn = line.properties.get("textangle") if line else None
            angle = -number(turn[0], "textangle", self.where) if turn else 0.0  # hOCR turns anticlockwise.
            angle = (angle + 180) % 360 - 180 if math.isfinite(angle) else 0.0
            sure = confidence("".join(element.properties.get("x_wconf", ())), 100)
            self.drafts[-1].add(Word(text, self._box(element), angle, line=line, confidence=sure))
        elif self.drafts and "ocr_separator" in element.classes and "bbox" in element.properties:
            self.drafts[-1].rules.append(self._box(element))
        return self.open.pop()

    def _innermost(self, classes: set[str]) -> _Element | None:
        return next((element for element in reversed(self.open) if element.classes & classes), None)

    def _box(self, element: _Element) -> Box:
        if len(values := element.properties.get("bbox", [])) != 4:
            raise InputError(f"{self.where}: a bbox of four numbers is missing")
        return [number(value, "a value of bbox", self.where) for value in values]
