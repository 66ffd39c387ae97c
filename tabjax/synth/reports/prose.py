"""Running text and what surrounds it: headings, captions, notes, lists, references and equations."""

from __future__ import annotations

import itertools
import re

from tabjax.synth.canvas import ASCENT, BLACK
from tabjax.synth.fonts import Family, text_width, wrap
from tabjax.synth.reports.sheet import Area, Sheet, tint


def caption_text(sheet: Sheet, noun: str, numbered: bool = False) -> str:
    rng, wording = sheet.rng, sheet.wording
    title = wording.phrase(2, rng.choice((5, 9, 18)))
    if sheet.chance(0.35):
        title += rng.choice((f", {wording.year()}", f": {wording.year()}–{wording.year()}", " (%)", " (continued)"))
    if sheet.chance(0.15):
        title += "\n" + rng.choice(("(In thousands)", "[Percent]", f"({wording.phrase(2, 7)})"))
    if not numbered and sheet.chance(0.2):
        return title
    noun = rng.choice((noun, noun, noun, noun.upper(), "Exhibit" if wording.english else noun))
    number = rng.choice(("{}", "{}", "{}.{}", "A-{}", "{}-{}")).format(rng.randint(1, 14), rng.randint(1, 9))
    return f"{noun} {number}" + rng.choice((". ", ". ", ": ", ": ", " – ", " ", "\n")) + title


def _marked(
    sheet: Sheet, area: Area, mark: str, text: str, font: str, size: float, hang: float, leading: float
) -> float:
    """`text` beside a bullet, number or term that hangs in the margin."""
    if area.height < size:
        return area.top
    hang = max(hang, text_width(mark, font, size) + 0.35 * size)
    sheet.line(area, mark, font, size)
    return sheet.lines(area.inset(hang), text, font, size, sheet.align, leading)


def notes(sheet: Sheet, area: Area, family: Family, size: float) -> float:
    """Footnotes, a key to abbreviations, or a source."""
    rng, wording = sheet.rng, sheet.wording
    font, y = rng.choice((family.regular, family.regular, family.italic)), area.top
    if sheet.chance(0.45):
        keys = [wording.acronym() for _ in range(3)]
        marks = rng.choice(("123", "abc", "*†‡", ("(1)", "(2)", "(3)"), ("*", "**", "***"), keys))
        hang = size * (4.5 if marks is keys else rng.choice((0.8, 1.6, 3)))
        for mark in marks[: rng.randint(1, 3)]:
            y = _marked(sheet, area.below(y), mark, wording.prose(rng.randint(2, 14)), font, size, hang, 1.15)
    if sheet.chance(0.3):
        y = sheet.lines(area.below(y), f"{wording.note}: {wording.prose(rng.randint(4, 28))}", font, size)
    if y == area.top or sheet.chance(0.4):
        source = f"{rng.choice((wording.source, wording.source.upper()))}: {wording.phrase(1, 7)}, {wording.year()}."
        y = sheet.lines(area.below(y), source, font, size)
    return y


def heading(sheet: Sheet, area: Area) -> float:
    rng, title = sheet.rng, sheet.wording.phrase(1, 7)
    font, size = sheet.any_family().bold, sheet.size + rng.choice((0, 0, 1, 2, 4))
    title = title.upper() if sheet.chance(0.2) else title
    if sheet.chance(0.45) and area.height > size:
        number = rng.choice(("{}", "{}.", "{}.{}", "{}.{}.1")).format(rng.randint(1, 12), rng.randint(1, 9))
        area = area._replace(left=sheet.line(area, number, font, size) + size * rng.uniform(0.4, 2))
    y = sheet.lines(area, title, font, size, "centre" if sheet.chance(0.1) else "left")
    if sheet.chance(0.1):
        sheet.canvas.line(area.left, y + 1, area.right, y + 1)
    return y + 2


def _unspaced_paragraphs(sheet: Sheet, area: Area, words: float) -> float:
    """Chinese or Japanese, which breaks anywhere. Spaces stand only around Latin words and figures."""
    rng, size, y, font = sheet.rng, sheet.size, area.top, sheet.family.regular
    spacing, indent = rng.choice((0, 0, 0, 0.08, 0.3)) * size, rng.choice((0, 1, 2)) * size
    while words > 0 and y + size < area.bottom:
        count = int(min(rng.randint(15, 70), words + 6))
        text, x = re.sub(r"(?<=[^ -~]) (?=[^ -~])", "", sheet.wording.prose(count)), area.left + indent
        while text and y + size < area.bottom:
            ends = itertools.accumulate(text_width(letter, font, size) + spacing for letter in text)
            length = max(1, sum(x + end <= area.right for end in ends))
            sheet.canvas.text(x, y + ASCENT * size, text[:length], font, size, spacing=spacing)
            text, x, y = text[length:].strip(), area.left, y + size * (sheet.leading + 0.2)
        words -= count * (3 if spacing > 0.1 * size else 1)
    return y


def paragraphs(sheet: Sheet, area: Area, words: float) -> float:
    """About `words` words, or as many as fill the area."""
    if sheet.wording.unspaced:
        return _unspaced_paragraphs(sheet, area, words)
    rng, size, y = sheet.rng, sheet.size, area.top
    indent = size * rng.choice((0, 0, 1, 2))
    gap = size * (rng.choice((0, 0, 0.6)) if indent else rng.uniform(0.5, 1.2))
    number = rng.randint(1, 150) if sheet.chance(0.1) else 0
    while words > 0 and y + size < area.bottom:
        count = int(min(rng.randint(20, 110), words + 6))
        text, font, room = sheet.wording.prose(count), sheet.family.regular, area.below(y)
        if number:
            y = _marked(sheet, room, f"{number}.", text, font, size, 2.8 * size, sheet.leading)
            number += 1
        elif sheet.chance(0.1) and area.width > 24 * size:
            end = sheet.line(room, sheet.wording.phrase(1, 2) + ".", sheet.family.bold, size)
            y = sheet.lines(room, text, font, size, sheet.align, sheet.leading, end - area.left + size / 2)
        else:
            y = sheet.lines(room, text, font, size, sheet.align, sheet.leading, indent)
        words -= count
        y += gap * (words > 0)
        if words > 20 and y + 4 * size < area.bottom and sheet.chance(0.15):
            y = heading(sheet, area.below(y + size / 2))
    return y


def listing(sheet: Sheet, area: Area, words: float) -> float:
    """Bulleted or numbered points, some with points of their own."""
    rng, size, y = sheet.rng, sheet.size, area.top
    mark = rng.choice(("•", "•", "•", "–", "o", "{n}.", "{n})", "({a})", "{a}.", "({n})", "3.{n}", "Step {n}:"))
    area = area.inset(size * rng.choice((0, 1, 2)))
    hang, gap, longest = size * rng.uniform(1, 3.5), size * rng.choice((0, 0, 0.4, 1)), rng.choice((4, 8, 20, 35))
    for i in range(14):
        if words <= 0 and i > 1:
            break
        count, nested = rng.randint(2, longest), i > 0 and sheet.chance(0.12)
        text = sheet.wording.prose(count) if longest > 8 else sheet.wording.phrase(count, count)
        sign = "-" if nested else mark.format(n=i + 1, a=chr(97 + i))
        room = area.below(y).inset(hang * nested)
        y = _marked(sheet, room, sign, text, sheet.family.regular, size, hang, sheet.leading) + gap
        words -= count + 1
    return y


def references(sheet: Sheet, area: Area, words: float) -> float:
    rng, wording, size, y = sheet.rng, sheet.wording, sheet.size - 1, area.top
    mark, gap = rng.choice(("[{0}]", "{0}.", "", "[{1}]", "[{1}]")), size * rng.choice((0, 0.4, 0.9))
    hang = size * (rng.uniform(4.5, 6.5) if "1" in mark else rng.uniform(2, 3.5))
    for i in range(int(words / 18) + 2):
        names = ", ".join(f"{wording.surname()}, {wording.acronym()[0]}." for _ in range(rng.randint(1, 3)))
        page = rng.randint(1, 900)
        journal = f"{wording.phrase(1, 3)}, {rng.randint(1, 60)}, {page}–{page + 11}"
        text = f"{names} ({wording.year()}). {wording.phrase(4, 10)}. {journal}."
        if mark:
            key = mark.format(i + 1, f"{names[:3].strip()}{wording.year() % 100:02}")
            y = _marked(sheet, area.below(y), key, text, sheet.family.regular, size, hang, 1.18)
        else:
            y = sheet.lines(area.below(y), text, sheet.family.regular, size, indent=-2 * size)
        y += gap
    return y


def equations(sheet: Sheet, area: Area, words: float) -> float:
    """Numbered displays with subscripts and fractions, aligned under each other."""
    rng, canvas, size, font = sheet.rng, sheet.canvas, sheet.size, sheet.family.italic
    y, left = paragraphs(sheet, area, words / 3), area.left + area.width * rng.uniform(0.08, 0.3)
    number, pitch = rng.randint(1, 30), size * rng.uniform(2.4, 3)
    for i in range(rng.randint(1, 4)):
        if y + pitch > area.bottom:
            break
        x, baseline = left, y + pitch / 2 + 0.3 * size
        for k in range(rng.randint(2, 7)):
            if x > area.right - 9 * size:
                break
            if k:
                x += (
                    canvas.text(x, baseline, "=" if k == 1 else rng.choice("+–×"), sheet.family.regular, size)
                    + 0.4 * size
                )
            term = rng.choice(("{}", "{}", "2{}", "{}(t)", "log {}", "(1 – {})")).format(rng.choice("xyfpnkATRE"))
            if k and sheet.chance(0.3):
                width = text_width(term, font, size) + size
                canvas.text(x + width / 2, baseline - 0.6 * size, term, font, size, align="centre")
                canvas.line(x, baseline - 0.3 * size, x + width, baseline - 0.3 * size, 0.4)
                canvas.text(x + width / 2, baseline + 0.65 * size, rng.choice("2nNd"), font, size, align="centre")
                x += width
            else:
                x += canvas.text(x, baseline, term, font, size)
                x += canvas.text(x, baseline + rng.choice((0.2, -0.4)) * size, rng.choice("ij2t0 "), font, 0.7 * size)
            x += 0.4 * size
        canvas.text(area.right, baseline, f"({number + i})", sheet.family.regular, size, align="right")
        y += pitch
    return paragraphs(sheet, area.below(y + 2), words / 3)


def boxed(sheet: Sheet, area: Area, words: float) -> float:
    """A sidebar: a title and prose or points, framed or shaded."""
    rng, size, font = sheet.rng, sheet.size, sheet.family.regular
    inner, text = area.inset(size * 0.7, size * 0.7), sheet.wording.prose(int(words) + 8)
    body_top = area.top + 2.3 * size
    bottom = body_top + (len(wrap(text, font, size, inner.width)) * sheet.leading + 0.5) * size
    if bottom > area.bottom:
        return area.top
    fill = tint(rng, 0.9) if sheet.chance(0.55) else None
    sheet.canvas.rect(*area._replace(bottom=bottom), fill=fill, stroke=BLACK if not fill or sheet.chance(0.4) else None)
    if sheet.chance(0.4):
        sheet.canvas.rect(*area._replace(bottom=area.top + 1.9 * size), fill=tint(rng, 0.8), stroke=BLACK)
    title = wrap(sheet.wording.phrase(2, 7), sheet.family.bold, size, inner.width)[0]
    sheet.canvas.text(inner.left, area.top + (0.5 + ASCENT) * size, title, sheet.family.bold, size)
    rng.choice((paragraphs, paragraphs, listing))(sheet, inner._replace(top=body_top, bottom=bottom), words)
    return bottom


def glossary(sheet: Sheet, area: Area, words: float) -> float:
    """Abbreviations with their meanings, bare and without titles."""
    y, hang = heading(sheet, area) + sheet.size / 2, sheet.size * sheet.rng.uniform(4.5, 7)
    for term in sorted(sheet.wording.acronym() for _ in range(int(words / 6) + 2)):
        meaning = sheet.wording.phrase(2, 8)
        y = _marked(sheet, area.below(y), term, meaning, sheet.family.regular, sheet.size, hang, sheet.leading)
    return y
