"""The ways to set labels with their values."""

from __future__ import annotations

from collections.abc import Sequence

from tabjax.synth.canvas import ANCHORS
from tabjax.synth.invoices.boxes import Box, Pen, beside, line, paragraph, rectangle, rule, stack
from tabjax.synth.invoices.forms import boxed
from tabjax.synth.invoices.grid import AMBIGUOUS, small_grid
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import Pair, Text, joined, plain, string


def with_colon(style: Style, label: Text) -> Text:
    return label if not label or string(label).endswith((":", "#")) else label + plain(style.colon)


def run_in(style: Style, pair: Pair) -> Text:
    label = with_colon(style, pair[0])
    tight = style.tight_colons and string(label).endswith(":") and " " not in string(pair[1])
    return label + plain("" if tight else " ") + pair[1]


def inline(style: Style, pairs: Sequence[Pair], width: float, align: str) -> Box:
    """Each value directly after its label."""
    lines = []
    for pair in pairs:
        box = beside([line(with_colon(style, pair[0]), style.label), line(pair[1], style.pen)], style.pen.size * 0.45)
        lines.append(
            box
            if box.width <= width and not style.tight_colons
            else paragraph(run_in(style, pair), style.pen, width, align)
        )
    return stack(lines, 0, align)


def tabbed(
    style: Style, pairs: Sequence[Pair], width: float, aligns: tuple[str, str], pens: Sequence[tuple[Pen, Pen]] = ()
) -> Box:
    """A column of labels and a column of values."""
    rng, size = style.rng, style.pen.size
    pens = pens or [rng.choice(((style.label, style.pen),) * 4 + ((style.pen, style.bold),))] * len(pairs)
    colons_lead = style.colon and aligns == ("left", "left") and style.chance(0.15)
    pairs = [(a, plain(": ") + b) if colons_lead else (with_colon(style, a), b) for a, b in pairs]
    values = [paragraph(value, pen, width * 0.58, aligns[1]) for (_, value), (_, pen) in zip(pairs, pens, strict=True)]
    value_width = max(box.width for box in values)
    labels = [
        paragraph(label, pen, width - value_width - size - 6, aligns[0])
        for (label, _), (pen, _) in zip(pairs, pens, strict=True)
    ]
    label_width = max(box.width for box in labels)
    slack = max(0.0, width - label_width - value_width - size - 6)
    gap = size * 0.8 + min(slack, rng.choice((rng.uniform(0, 15), rng.uniform(0, 50), rng.uniform(0, 140), slack)))
    look = rng.choices(("bare", "ruled", "boxed", "dotted", "last"), (64, 10, 11, 3, 12))[0]
    padding = size * rng.uniform(0.1, 0.45) if look in ("ruled", "boxed") else size * rng.choice((0, 0, 0.1, 0.3))
    indent = 3 if look == "boxed" else 0
    block = Box(label_width + gap + value_width + 2 * indent)
    for label, value in zip(labels, values, strict=True):
        top, height = block.height, max(label.height, value.height) + 2 * padding
        left, right = (label_width - label.width) * ANCHORS[aligns[0]], block.width - indent - value_width
        if look == "boxed":
            block.add(0, top, rectangle(block.width, height, stroke=style.ink))
            block.add(right - size * 0.4, top, rule(0, height, 0.5, style.ink))
        elif look == "ruled" or (look == "last" and label is labels[-1]):
            block.add(0, top, rule(block.width, 0, 0.5, style.ink))
        elif look == "dotted":
            count = int((right - left - label.width - 2 * size) / style.pen.width(plain(".")))
            block.add(left + label.width + size, top + padding, line(plain("." * count), style.pen))
        block.add(indent + left, top + padding, label)
        block.add(right + (value_width - value.width) * ANCHORS[aligns[1]], top + padding, value)
        block.height = top + height
    return block


def stacked(style: Style, pairs: Sequence[Pair], width: float, align: str, columns: int = 1) -> Box:
    """Each value under its label, as on a form."""
    framed = columns > 1 and style.chance(0.4)
    label_pen, room = style.small if framed else style.heading, width / columns
    value_pen = style.rng.choice((style.pen, style.pen, style.bold, style.bold.scaled(1 if columns > 1 else 1.5)))
    gap = 0 if framed else style.pen.size * style.rng.uniform(0.3, 1)
    rows = []
    for start in range(0, len(pairs), columns):
        cells = [
            stack([paragraph(a, label_pen, room - 8, align), paragraph(b, value_pen, room - 8, align)], 1, align)
            for a, b in pairs[start : start + columns]
        ]
        row, height = Box(), max(cell.height for cell in cells) + 4
        for column, cell in enumerate(cells):
            if framed:
                row.add(column * room, 0, rectangle(room, height, stroke=style.ink))
            row.add(column * room + 3 * framed + (columns > 1) * (room - 8 - cell.width) * ANCHORS[align], 2, cell)
        rows.append(row)
    block = stack(rows, gap, align if columns == 1 else "left")
    return block.tagged(**AMBIGUOUS) if columns > 1 else block


def strip(style: Style, pairs: Sequence[Pair], width: float, stretch: bool) -> Box:
    """One row of labels over one row of values, which may or may not be called a table."""
    labels, values = [label for label, _ in pairs], [value for _, value in pairs]
    grid = small_grid(style, labels, [values], width, stretch, style.rng.choice(("left", "centre", "right", "centre")))
    return grid.overridden(**AMBIGUOUS)


def flowing(style: Style, pairs: Sequence[Pair], width: float, align: str) -> Box:
    """Several pairs to a line."""
    separator, count = style.rng.choice(("    ", "      ", " | ", ", ", " · ", " - ")), style.rng.choice((2, 2, 3))
    texts = [run_in(style, pair) for pair in pairs]
    lines = [joined(texts[start : start + count], separator) for start in range(0, len(texts), count)]
    return stack([paragraph(text, style.pen, width, align) for text in lines], 0, align)


def any_way(style: Style, pairs: Sequence[Pair], width: float, align: str) -> Box:
    """`pairs` in a random one of the ways that fit `width`."""
    if not pairs:
        return Box()
    rng, columns = style.rng, int(width / style.pen.size / 11)
    wide = width > style.width * 0.8
    weights = (50, 27, 8, 15 if wide else 4, 45 if wide else 5, 25 if wide and len(pairs) > 3 else 0)
    way = rng.choices(("tabbed", "inline", "stacked", "form", "strip", "halves"), weights)[0]
    if style.chance(0.9 if style.is_form else 0.02):
        labelled = [(with_colon(style, label), value) for label, value in pairs]
        return boxed(style, labelled if style.runs_in_boxes else pairs, width)
    if width > style.width * 0.45 and style.chance(0.1 if wide else 0.03):
        return flowing(style, pairs, width, align)
    if way == "inline":
        return inline(style, pairs, width, align)
    if way == "stacked" and len(pairs) < 6:
        return stacked(style, pairs, width, align)
    if way == "form" and columns > 1:
        return stacked(style, pairs, width, rng.choice(("left", "left", "centre")), min(columns, max(2, len(pairs))))
    if way == "strip" and columns > 1 and len(pairs) > 1:
        count = -(-len(pairs) // (columns + 1))
        step = -(-len(pairs) // count)
        return stack(
            [strip(style, pairs[i : i + step], width, wide or count > 1) for i in range(0, len(pairs), step)], 4
        )
    aligns = rng.choice((("left", "left"), ("left", "left"), ("left", "right"), (align, "right"), (align, "left")))
    if way == "halves":
        half = (len(pairs) + 1) // 2
        left, right = (tabbed(style, part, width * 0.46, aligns) for part in (pairs[:half], pairs[half:]))
        return Box().add(0, 0, left).add(width * 0.53, 0, right)
    return tabbed(style, pairs, min(width, style.pen.size * 32), aligns)
