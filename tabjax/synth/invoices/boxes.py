"""Boxes of text and rules that are measured and arranged first, and drawn once the pages are known."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from tabjax.synth.canvas import ANCHORS, BLACK, Canvas, Colour
from tabjax.synth.fonts import text_width, unbreakable_pieces
from tabjax.synth.invoices.text import Span, Text
from tabjax.synth.labelling import Tag


class Pen(NamedTuple):
    font: str
    size: float
    colour: Colour = BLACK
    leading: float = 1.25

    def scaled(self, factor: float) -> Pen:
        return self._replace(size=self.size * factor)

    def width(self, text: Text) -> float:
        return sum(text_width(span.text, self.font, self.size) for span in text)


@dataclasses.dataclass
class Box:
    width: float = 0.0
    height: float = 0.0
    children: list[tuple[float, float, Box]] = dataclasses.field(default_factory=list)
    paint: Callable[[Canvas, float, float, dict[str, Any]], None] | None = None
    tags: dict[str, Any] = dataclasses.field(default_factory=dict)  # Arguments of Tag, for all the text inside.

    def add(self, x: float, y: float, child: Box) -> Box:
        self.children.append((x, y, child))
        self.width, self.height = max(self.width, x + child.width), max(self.height, y + child.height)
        return self

    def tagged(self, **tags: Any) -> Box:
        self.tags.update(tags)
        return self

    def overridden(self, **tags: Any) -> Box:
        """Like `tagged`, but also in place of what the boxes inside say."""
        for _, _, child in self.children:
            child.overridden(**tags)
        return self.tagged(**tags)

    def draw(self, canvas: Canvas, x: float, y: float, tags: dict[str, Any]) -> None:
        tags = tags | self.tags if self.tags else tags
        if self.paint:
            self.paint(canvas, x, y, tags)
        for dx, dy, child in self.children:
            child.draw(canvas, x + dx, y + dy, tags)


def rule(width: float, height: float = 0.0, weight: float = 0.5, colour: Colour = BLACK) -> Box:
    return Box(width, height, paint=lambda canvas, x, y, _: canvas.line(x, y, x + width, y + height, weight, colour))


def rectangle(width: float, height: float, **look: Any) -> Box:
    return Box(width, height, paint=lambda canvas, x, y, _: canvas.rect(x, y, x + width, y + height, **look))


def picture(width: float, height: float, colour: Colour = BLACK) -> Box:
    """Stands for a logo or a bar code: the reader takes curves and pictures alike for drawings."""
    return Box(width, height, paint=lambda canvas, x, y, _: canvas.ellipse(x, y, x + width, y + height, fill=colour))


def line(text: Text, pen: Pen) -> Box:
    spans: Text = []
    for span in text:  # A space on its own would not be drawn, and a narrow gap may not part two words.
        if spans and (spans[-1][1:] == span[1:] or span.text.isspace()):
            spans[-1] = spans[-1]._replace(text=spans[-1].text + span.text)
        else:
            spans.append(span)

    def paint(canvas: Canvas, x: float, y: float, tags: dict[str, Any]) -> None:
        baseline = y + pen.size * (0.3 + pen.leading / 2)
        for span in spans:
            own = tags | {"item_role": span.role} if span.role else tags
            tag = Tag(fields=span.fields, unknown_fields=span.unknown_fields, **own)
            x += canvas.text(x, baseline, span.text, pen.font, pen.size, tag, colour=pen.colour)

    return Box(pen.width(spans), pen.size * pen.leading, paint=paint)


def words_of(text: Text) -> list[Text]:
    """The unbreakable pieces of `text`, each with the spaces that follow it."""
    words: list[Text] = [[]]
    for span in text:
        for index, piece in enumerate(filter(None, unbreakable_pieces(span.text))):
            if piece[0] != " " and words[-1] and (index or words[-1][-1].text[-1] == " "):
                words.append([])
            words[-1].append(Span(piece, *span[1:]))
    return words


def paragraph(text: Text, pen: Pen, width: float, align: str = "left") -> Box:
    """`text` wrapped to at most `width`, in a box as wide as its longest line."""
    whole = line(text, pen)
    if whole.width <= width + 0.01:
        return whole
    lines: list[Text] = [[]]
    used = 0.0
    for word in words_of(text):
        needed = pen.width(word)
        if lines[-1] and used + needed > width:
            lines.append([])
            used = 0.0
        lines[-1] += word
        used += needed
    return stack(
        [line([*spans[:-1], spans[-1]._replace(text=spans[-1].text.rstrip())], pen) for spans in lines], 0, align
    )


def stack(boxes: Iterable[Box], gap: float = 0.0, align: str = "left") -> Box:
    boxes = [box for box in boxes if box.height or box.paint or box.children]
    whole = Box(max((box.width for box in boxes), default=0.0))
    for index, box in enumerate(boxes):
        whole.add((whole.width - box.width) * ANCHORS[align], whole.height + (gap if index else 0), box)
    return whole


def beside(boxes: Sequence[Box], gap: float) -> Box:
    whole = Box()
    for index, box in enumerate(boxes):
        whole.add(whole.width + (gap if index else 0), 0, box)
    return whole


def aligned(box: Box, width: float, align: str) -> Box:
    return Box(width).add((width - box.width) * ANCHORS[align], 0, box)


def framed(box: Box, padding: float, **look: Any) -> Box:
    return (
        Box().add(0, 0, rectangle(box.width + 2 * padding, box.height + 2 * padding, **look)).add(padding, padding, box)
    )
