"""What lies behind or over a page's text: frames, bands, pictures, watermarks and stamps."""

from __future__ import annotations

from typing import Any

from tabjax.page import UNKNOWN
from tabjax.synth.canvas import Canvas
from tabjax.synth.invoices.formats import filled
from tabjax.synth.invoices.style import Style
from tabjax.synth.invoices.text import string
from tabjax.synth.labelling import Tag


def draw_paper(style: Style, canvas: Canvas, head_bottom: float, footer_top: float) -> None:
    """What is printed on letter paper."""
    rng, inset = style.rng, style.margin * style.rng.uniform(0.5, 0.95)
    if style.chance(0.08):
        look: dict[str, Any] = rng.choice(({"stroke": style.ink}, {"stroke": style.ink}, {"fill": style.shade}))
        canvas.rect(inset, 14, canvas.width - inset, canvas.height - 10, **look)
    if style.chance(0.07):
        canvas.rect(0, 0, canvas.width, head_bottom + 4, fill=style.shade)
    if style.chance(0.05):
        canvas.rect(0, footer_top - 4, canvas.width, canvas.height, fill=style.shade)
    if style.chance(0.03):
        x, y = canvas.width * rng.uniform(0.1, 0.5), canvas.height * rng.uniform(0.2, 0.5)
        canvas.ellipse(x, y, x + canvas.width * 0.45, y + canvas.height * rng.uniform(0.1, 0.4), fill=style.shade)


def draw_browser_lines(style: Style, canvas: Canvas, lines: tuple[str, str, str]) -> None:
    """The time of printing, the tab's title and the address, which a browser adds to each page."""
    font, tag = style.pen.font, Tag(region_kind=UNKNOWN)
    canvas.text(20, 11, lines[0], font, 7, tag)
    canvas.text(canvas.width / 2, 11, lines[1], font, 7, tag.replace(unknown_fields=("sender_name",)), align="centre")
    canvas.text(20, canvas.height - 4, lines[2], font, 7, tag)


def draw_stamps(style: Style, canvas: Canvas) -> None:
    """Watermarks, stamps and archive numbers, which may lie over the text."""
    invoice, rng, font = style.invoice, style.rng, style.bold.font
    tag, word = Tag(region_kind=UNKNOWN), invoice.words.pick("stamps")
    if style.chance(0.04):
        x, y = canvas.width / 2, canvas.height / 2
        canvas.text(x, y, word, font, rng.uniform(45, 80), tag, colour=style.shade, align="centre", angle=-45)
    if style.chance(0.25 if invoice.typewritten else 0.04):
        x, y, angle = canvas.width * rng.uniform(0.3, 0.8), canvas.height * rng.uniform(0.6, 0.85), rng.uniform(-25, 25)
        for step, text in enumerate((word, string(invoice.value("date")))[: rng.randint(1, 2)]):
            canvas.text(x, y + 20 * step, text, font, 14, tag, colour=(0.7, 0.1, 0.1), angle=angle * (abs(angle) > 10))
    if style.chance(0.6 if invoice.typewritten else 0.03):
        x, y, angle = rng.choice(
            ((canvas.width - 16, canvas.height * 0.75, 90), (canvas.width * 0.8, canvas.height - 8, 0))
        )
        canvas.text(x, y, filled(rng, "#" * rng.randint(8, 10)), font, 11, tag, angle=angle)
