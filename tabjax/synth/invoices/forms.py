"""Official forms, in which every value has a box of its own."""

from __future__ import annotations

from collections.abc import Sequence

from tabjax.synth.invoices.boxes import Box, aligned, beside, line, paragraph, rectangle, stack
from tabjax.synth.invoices.grid import AMBIGUOUS
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Pair, upper

_PADDING = 2.5


def boxed(style: Style, pairs: Sequence[Pair], width: float, align: str = "left") -> Box:
    """Rows of boxes as wide as their contents need, each with its label in the corner or before the value."""
    label_pen = style.label if style.runs_in_boxes else style.small.scaled(0.85)
    if not style.runs_in_boxes and style.chance(0.6):
        pairs = [(upper(label), value) for label, value in pairs]

    def needed(pair: Pair) -> float:
        label, value = label_pen.width(pair[0]), style.pen.width(pair[1])
        return (label + value + style.pen.size if style.runs_in_boxes else max(label, value)) + 4 * _PADDING

    def content(pair: Pair, room: float) -> Box:
        if style.runs_in_boxes and needed(pair) <= room + 2 * _PADDING:
            return beside([line(pair[0], label_pen), line(pair[1], style.pen)], style.pen.size * 0.8)
        value = paragraph(pair[1], style.pen, room, align)
        return stack([paragraph(pair[0], label_pen, room), aligned(value, room, align)])

    rows: list[list[Pair]] = [[]]
    fullness = style.rng.uniform(0.55, 1)
    for pair in pairs:
        if rows[-1] and sum(map(needed, (*rows[-1], pair))) > fullness * width:
            rows.append([])
        rows[-1].append(pair)
    form = Box()
    for row in rows:
        widths = [needed(pair) * width / sum(map(needed, row)) for pair in row]
        contents = [content(pair, room - 2 * _PADDING) for pair, room in zip(row, widths, strict=True)]
        height = max(box.height for box in contents) + _PADDING
        frames = [
            Box().add(0, 0, rectangle(room, height, stroke=style.ink)).add(_PADDING, _PADDING / 2, box)
            for box, room in zip(contents, widths, strict=True)
        ]
        form.add(0, form.height, beside(frames, 0))
    return form.tagged(**AMBIGUOUS)
