"""Source code and terminal sessions, whose fixed pitch lines words up although they are no table."""

from __future__ import annotations

from collections.abc import Iterator

from tabjax.synth.canvas import BLACK
from tabjax.synth.fonts import choose_family, text_width
from tabjax.synth.reports.prose import paragraphs
from tabjax.synth.reports.sheet import Area, Sheet, tint


def _name(sheet: Sheet) -> str:
    stems = "get set max buf node path item size count value index user file data port mode key len err config".split()  # noqa: SIM905
    return sheet.rng.choice(("_", "")).join(sheet.rng.sample(stems, sheet.rng.randint(1, 2)))


def _remark(sheet: Sheet) -> str:
    return " ".join(_name(sheet) for _ in range(sheet.rng.randint(1, 4)))


def _program(sheet: Sheet) -> Iterator[str]:
    rng, depth = sheet.rng, 0
    opening, closing, end, comment = rng.choice(
        ((" {", "}", ";", "//"), (":", "", "", "#"), (" then", "end", "", "--"))
    )
    remarks, column = rng.choice((0, 0.2, 0.8)), rng.randint(28, 40)
    while True:
        a, b, draw = _name(sheet), _name(sheet), rng.random()
        if draw < 0.2 and depth:
            depth -= 1
            yield "    " * depth + closing
            continue
        opens = draw > 0.75 and depth < 3
        if opens:
            text = rng.choice((f"if ({a} > {b})", f"for {a} in {b}", f"void {a}(int {b})")) + opening
        else:
            text = rng.choice((f"{a} = {b}({rng.randint(0, 99)})", f"return {a}", f"int {a} = 0", f"{a}.{b}()")) + end
        text = "    " * depth + text
        yield f"{text:<{column}} {comment} {_remark(sheet)}" if sheet.chance(remarks) else text
        depth += opens


def _settings(sheet: Sheet) -> Iterator[str]:
    rng = sheet.rng
    pattern = rng.choice(
        ("{0} = {1}", "{0:<14} = {1}", '  "{0}": "{1}",', "  {0}: {1}", "  <{0}>{1}</{0}>", "#define {0:<16} {1}")
    )
    while True:
        yield rng.choice(("[{}]", "# {}", "{}:", "{} {{")).format(_name(sheet))
        for _ in range(rng.randint(2, 7)):
            yield pattern.format(_name(sheet), rng.choice((rng.randint(0, 9000), "true", _name(sheet))))


def _session(sheet: Sheet) -> Iterator[str]:
    rng, prompt = sheet.rng, sheet.rng.choice(("$", "#", ">>>", "C:\\>", "admin@host:~$"))
    while True:
        yield f"{prompt} {_name(sheet)} -{rng.choice('alvx')} {_name(sheet)}"
        kind = rng.randrange(5)
        for i in range(rng.randint(1, 7)):
            time = f"{rng.randint(0, 23):02}:{rng.randint(0, 59):02}"
            yield (
                f"-rw-r--r-- 1 root root {rng.randint(0, 99999):>6} Mar {rng.randint(1, 28):>2} {time} {_name(sheet)}",
                f"{time}:{i:02} {rng.choice(('INFO ', 'WARN ', 'DEBUG'))} [{_name(sheet)}] {_remark(sheet)}",
                f"{16 * i:08x}  " + " ".join(f"{rng.getrandbits(16):04x}" for _ in range(6)),
                f"  -{rng.choice('abcfhnv')}, --{_name(sheet):<14} {_remark(sheet)}",
                f"{_remark(sheet)} ... ok",
            )[kind]


def code(sheet: Sheet, area: Area, words: float) -> float:
    """A listing, bare, framed or shaded line by line, with or without line numbers."""
    rng, size = sheet.rng, max(6.5, sheet.size - sheet.rng.choice((0, 1, 2)))
    top = paragraphs(sheet, area, 8) + size if sheet.chance(0.4) else area.top
    font, pitch = choose_family(rng, monospaced=True).regular, size * rng.uniform(1.1, 1.45)
    numbered, room = sheet.chance(0.3), int((area.width - size) / text_width("0", font, size))
    lines: list[str] = []
    for text in rng.choice((_program, _program, _settings, _session))(sheet):
        if (words <= 0 and len(lines) > 3) or top + (len(lines) + 2) * pitch > area.bottom:
            break
        lines.append((f"{len(lines) + 1:>2}  {text}" if numbered else text)[:room])
        words -= len(lines[-1].split())
    if not lines:
        return top
    bottom, fill, by_line = top + len(lines) * pitch + size, tint(rng, 0.93), sheet.chance(0.25)
    if sheet.chance(0.55):
        stroke = BLACK if sheet.chance(0.6) else None
        sheet.canvas.rect(area.left, top, area.right, bottom, fill=rng.choice((None, fill)), stroke=stroke)
        if numbered and stroke:
            x = area.left + size / 2 + text_width("000", font, size)
            sheet.canvas.line(x, top, x, bottom)
    for i, text in enumerate(lines):
        y = top + size / 2 + i * pitch
        sheet.canvas.rect(area.left, y, area.right, y + pitch, fill=fill if by_line else None)
        indent = text_width(text[: len(text) - len(text.lstrip())], font, size)
        sheet.line(area.below(y).inset(size / 2 + indent), text.strip(), font, size)
    return bottom
