"""Charts and diagrams, whose ticks, labels and boxes line up much as a table's cells do."""

from __future__ import annotations

import itertools
import math

from tabjax.synth.canvas import BLACK, Colour
from tabjax.synth.fonts import text_width, wrap
from tabjax.synth.reports.prose import caption_text, notes
from tabjax.synth.reports.sheet import Area, Sheet, pick, tint

_GREY: Colour = (0.7, 0.7, 0.7)


class _Chart:
    """One drawing inside `area`."""

    def __init__(self, sheet: Sheet, area: Area) -> None:
        rng = self.rng = sheet.rng
        self.sheet, self.canvas, self.area = sheet, sheet.canvas, area
        self.font, self.size = sheet.any_family().regular, rng.uniform(6, 9)
        self.colours = [tint(rng, rng.uniform(0.4, 0.8)) for _ in range(rng.choice((1, 2, 2, 3, 4)))]
        self.n_ticks = rng.randint(3, max(3, min(10, int(area.height / self.size / 2.6))))
        self.step = rng.choice((0.1, 0.5, 1, 2, 5, 10, 10, 20, 50, 500, 10000))
        self.notation = ("{:.1f}" if self.step < 1 or sheet.chance(0.2) else "{:,.0f}") + rng.choice(("", "", "%"))
        self.labelled, self.gridded = sheet.chance(0.5), sheet.chance(0.6)

    def _label(self, x: float, y: float, text: str, align: str = "centre", angle: float = 0.0) -> float:
        """Text whose middle lies at height `y`."""
        return self.canvas.text(x, y + 0.3 * self.size, text, self.font, self.size, align=align, angle=angle)

    def _value(self, share: float) -> str:
        return self.notation.format(share * self.step * self.n_ticks)

    def _short(self, text: str, width: float) -> str:
        return wrap(text, self.font, self.size, width)[0]

    def _legend(self) -> Area:
        """Draws the key, and returns the room that is left."""
        area, size = self.area, self.size
        if len(self.colours) == 1:
            return area
        beside = area.width > 30 * size and self.sheet.chance(0.4)
        slot = 10 * size if beside else area.width / len(self.colours) * self.rng.uniform(0.7, 1)
        for i, (colour, name) in enumerate(zip(self.colours, self.sheet.wording.series(4, 3), strict=False)):
            x, y = (
                (area.right - slot, area.top + (3 + 1.5 * i) * size)
                if beside
                else (area.left + 4 + i * slot, area.bottom - size)
            )
            self.canvas.rect(x, y - size / 3, x + size, y + size / 3, fill=colour)
            self._label(x + 1.4 * size, y, self._short(name, slot - 2 * size), "left")
        return area.inset(0, slot + size) if beside else area._replace(bottom=area.bottom - 2 * size)

    def _axes(self, plot: Area) -> None:
        self.canvas.rect(
            *plot, fill=tint(self.rng, 0.92) if self.sheet.chance(0.15) else None, stroke=self.rng.choice((BLACK, None))
        )
        self.canvas.line(plot.left, plot.bottom, plot.right, plot.bottom)
        self.canvas.line(plot.left, plot.top, plot.left, plot.bottom)

    def upright(self) -> None:
        """Bars, stacks or lines over categories."""
        rng, size, canvas, room = self.rng, self.size, self.canvas, self._legend()
        second_axis, angle = self.sheet.chance(0.25), pick(rng, {0: 7, -45: 1.5, -90: 1.5})
        plot = Area(
            room.left + 6 * size,
            room.top + size,
            room.right - size * (1 + 3 * second_axis),
            room.bottom - size * (6 if angle else 3.5),
        )
        self._axes(plot)
        for i in range(self.n_ticks + 1):
            y = plot.bottom - plot.height * i / self.n_ticks
            canvas.line(plot.left - 3, y, plot.right if self.gridded else plot.left, y, 0.4, _GREY)
            self._label(plot.left - 5, y, self._value(i / self.n_ticks), "right")
            if second_axis:
                self._label(plot.right + 4, y, str(5 * i), "left")
        if self.sheet.chance(0.5):
            self._label(
                room.left + size,
                (plot.top + plot.bottom) / 2,
                self._short(self.sheet.wording.phrase(), plot.height),
                angle=-90,
            )
        count = rng.randint(3, max(3, min(14, int(plot.width / size / (2 if angle else 4)))))
        slot, upright_grid = plot.width / count, self.gridded and self.sheet.chance(0.35)
        xs = [plot.left + slot * (i + 0.5) for i in range(count)]
        for x, name in zip(xs, self.sheet.wording.series(count, 2), strict=True):
            canvas.line(
                x + slot / 2, plot.top if upright_grid else plot.bottom, x + slot / 2, plot.bottom + 3, 0.4, _GREY
            )
            if angle:
                self._label(x, plot.bottom + size / 2, self._short(name, 5 * size)[:10], "right", angle)
            for i, line in enumerate([] if angle else wrap(name, self.font, size, slot - 3)[:2]):
                self._label(x, plot.bottom + size * (1.1 + 1.1 * i), line[: max(2, int(slot / size / 0.62))])
        rng.choice((self._bars, self._lines, self._stacks)[: len(self.colours) + 1])(plot, xs, slot)

    def _bars(self, plot: Area, xs: list[float], slot: float) -> None:
        width = 0.75 * slot / len(self.colours)
        for x, (k, colour) in itertools.product(xs, enumerate(self.colours)):
            share, left = self.rng.uniform(0.1, 0.92), x - 0.375 * slot + k * width
            self.canvas.rect(left, plot.bottom - share * plot.height, left + width, plot.bottom, fill=colour)
            if self.labelled and width > text_width(self._value(share), self.font, self.size):
                self._label(left + width / 2, plot.bottom - share * plot.height - 0.7 * self.size, self._value(share))

    def _shares(self) -> list[tuple[float, float, Colour]]:
        """Where each series starts and ends in a full stack."""
        ends = [0.0, *itertools.accumulate(self.rng.uniform(0.5, 1) for _ in self.colours)]
        return [(ends[k] / ends[-1], ends[k + 1] / ends[-1], colour) for k, colour in enumerate(self.colours)]

    def _stacks(self, plot: Area, xs: list[float], slot: float) -> None:
        full, stroke = self.sheet.chance(0.5), self.rng.choice((BLACK, None))
        for x in xs:
            height = plot.height * (1 if full else self.rng.uniform(0.5, 1))
            for start, end, colour in self._shares():
                self.canvas.rect(
                    x - slot / 3,
                    plot.bottom - end * height,
                    x + slot / 3,
                    plot.bottom - start * height,
                    fill=colour,
                    stroke=stroke,
                )
                if self.labelled:
                    self._label(x, plot.bottom - (start + end) / 2 * height, f"{100 * (end - start):.0f}")

    def _lines(self, plot: Area, xs: list[float], slot: float) -> None:
        for k, colour in enumerate(self.colours):
            shares = [(k + self.rng.uniform(0.2, 0.8)) / len(self.colours) for _ in xs]
            points = [(x, plot.bottom - share * plot.height) for x, share in zip(xs, shares, strict=True)]
            self.canvas.curve(points, stroke=colour, width=1.2)
            for (x, y), share in zip(points, shares, strict=True):
                if self.labelled and slot > 4 * self.size:
                    self.canvas.ellipse(x - 2, y - 2, x + 2, y + 2, fill=colour)
                    self._label(x, y - self.size, self._value(share))

    def sideways(self) -> None:
        """Horizontal bars beside a column of names."""
        size, room = self.size, self._legend()
        plot = Area(room.left + 0.33 * room.width, room.top + size, room.right - 3 * size, room.bottom - 2.5 * size)
        self._axes(plot)
        n_ticks = min(self.n_ticks, max(1, int(plot.width / size / 4.5)))
        for i in range(n_ticks + 1):
            x = plot.left + plot.width * i / n_ticks
            self.canvas.line(x, plot.top if self.gridded else plot.bottom, x, plot.bottom + 3, 0.4, _GREY)
            self._label(x, plot.bottom + 1.2 * size, self._value(i / self.n_ticks))
        count = self.rng.randint(3, max(3, min(16, int(plot.height / size / 1.4))))
        slot, stacked = plot.height / count, len(self.colours) > 1
        for i, name in enumerate(self.sheet.wording.series(count, 4)):
            y, length = plot.top + slot * (i + 0.5), plot.width * (1 if stacked else 0.9 * (1 - i / count) ** 0.8)
            self._label(plot.left - 4, y, self._short(name, 0.3 * room.width), "right")
            for start, end, colour in self._shares():
                self.canvas.rect(
                    plot.left + start * length, y - slot / 3, plot.left + end * length, y + slot / 3, fill=colour
                )
                if self.labelled:
                    x = plot.left + ((start + end) / 2 * length if stacked else length + 1.5 * size)
                    self._label(x, y, f"{100 * (end - start) * length / plot.width:.1f}")

    def scatter(self) -> None:
        """Named points on a full grid, whose lines close into cells."""
        rng, size, room = self.rng, self.size, self._legend()
        plot = Area(room.left + 5 * size, room.top + size, room.right - 2 * size, room.bottom - 3 * size)
        colour, n_across = rng.choice((_GREY, BLACK)), max(2, min(rng.randint(3, 10), int(plot.width / size / 4)))
        for i in range(self.n_ticks + 1):
            y = plot.bottom - plot.height * i / self.n_ticks
            self.canvas.line(plot.left, y, plot.right, y, 0.4, colour)
            self._label(plot.left - 4, y, self._value(i / self.n_ticks), "right")
        for i in range(n_across + 1):
            x = plot.left + plot.width * i / n_across
            self.canvas.line(x, plot.top, x, plot.bottom, 0.4, colour)
            self._label(x, plot.bottom + size, str(10 * i))
        for i, name in enumerate(self.sheet.wording.series(rng.randint(3, self.n_ticks + 3), 2)):
            x = plot.left + plot.width * rng.uniform(0.03, 0.8)
            y = plot.top + plot.height * (i + rng.uniform(0.4, 0.8)) / (self.n_ticks + 3)
            self.canvas.ellipse(x - 2, y - 2, x + 2, y + 2, fill=rng.choice(self.colours))
            text = self._value((plot.bottom - y) / plot.height) if self.labelled else self._short(name, plot.width / 5)
            self._label(x + 4, y, text, "left")

    def pie(self) -> None:
        self.colours += [tint(self.rng, 0.6) for _ in range(2)]
        room = self._legend()
        x, y, radius = (room.left + room.right) / 2, (room.top + room.bottom) / 2, min(room.width / 4, room.height / 3)
        for start, end, colour in self._shares():
            turns = [math.tau * (start + (end - start) * i / 8) for i in range(9)]
            self.canvas.curve(
                [(x, y), *((x + radius * math.cos(t), y + radius * math.sin(t)) for t in turns)], fill=colour
            )
            across, down = math.cos(turns[4]), math.sin(turns[4])
            for i, text in enumerate((self.sheet.wording.phrase(1, 1), f"{end - start:.0%}")[self.labelled :]):
                self._label(
                    x + 1.15 * radius * across,
                    y + 1.25 * radius * down + (i - 0.5) * self.size * 1.1,
                    text,
                    "left" if across > 0 else "right",
                )

    def flow(self) -> None:
        """Boxes joined by lines."""
        rng, area, size = self.rng, self.area, self.size
        n_rows, most = (
            rng.randint(2, max(2, min(5, int(area.height / size / 5)))),
            max(1, min(4, int(area.width / size / 11))),
        )
        pitch, radius, regular = area.height / n_rows, rng.choice((0, 0, 5)), self.sheet.chance(0.4)
        fill = rng.choice((None, tint(rng, 0.88)))
        above: list[float] = []
        for row in range(n_rows):
            count = most if regular else rng.randint(1, most)
            top, half = area.top + (row + 0.2) * pitch, 0.39 * area.width / max(count, min(most, 2))
            xs = [area.left + area.width * (k + 0.5) / count for k in range(count)]
            for x in xs:
                self.canvas.rect(x - half, top, x + half, top + 0.6 * pitch, fill=fill, stroke=BLACK, radius=radius)
                lines = wrap(self.sheet.wording.phrase(1, 7), self.font, size, 2 * half - 4)[
                    : max(1, int(pitch / size / 2))
                ]
                for i, line in enumerate(lines):
                    self._label(x, top + 0.3 * pitch + (i - (len(lines) - 1) / 2) * 1.15 * size, line)
                if above:
                    self.canvas.line(min(above, key=lambda parent: abs(parent - x)), top - 0.4 * pitch, x, top)
                    self.canvas.curve([(x - 2.5, top - 5), (x + 2.5, top - 5), (x, top)], fill=BLACK)
            above = xs

    def multiples(self) -> None:
        """A lattice of small titled plots that share their axes."""
        rng, size = self.rng, self.size
        area = self.area.inset(4 * size, size)._replace(bottom=self.area.bottom - 2 * size)
        n_columns, n_rows = max(1, min(rng.randint(2, 6), int(area.width / size / 8))), rng.randint(2, 3)
        width, height, year = area.width / n_columns, area.height / n_rows, self.sheet.wording.year()
        titles, boxed = self.sheet.wording.series(n_rows * n_columns, 2), self.sheet.chance(0.6)
        for (row, column), title in zip(itertools.product(range(n_rows), range(n_columns)), titles, strict=False):
            left, top = area.left + column * width, area.top + row * height
            plot = Area(left + 1, top + 1.5 * size, left + width - 1, top + height - 2)
            self._label(left + width / 2, top + 0.8 * size, self._short(title, width))
            self.canvas.rect(*plot._replace(top=top if boxed else plot.top), stroke=BLACK)
            xs = [left + width * share for share in (0.17, 0.5, 0.83)]
            self.canvas.curve([(x, rng.uniform(plot.top, plot.bottom)) for x in xs], stroke=BLACK)
            for share in (0.15, 0.8):
                y = plot.bottom - share * plot.height
                if self.gridded:
                    self.canvas.line(plot.left, y, plot.right, y, colour=_GREY)
                if column == 0:
                    self._label(left - 2, y, self._value(share), "right")
            for k, x in enumerate(xs if row == n_rows - 1 else ()):
                self._label(x, plot.bottom + size, str(year + k))

    def mapping(self) -> None:
        """Stacks of bare or boxed labels, with arrows from each stack to the next."""
        rng, area = self.rng, self.area
        size = self.size = rng.uniform(8, 12)
        n_stacks = max(2, min(rng.randint(2, 4), int(area.width / size / 10)))
        width = area.width / n_stacks
        sources: list[tuple[float, float]] = []
        for stack in range(n_stacks):
            count = rng.randint(1, max(1, min(8, int(area.height / size / 2.4))))
            stem, numbered, boxed = self.sheet.wording.phrase(1, 1), self.sheet.chance(0.4), self.sheet.chance(0.5)
            left, ys = area.left + stack * width, [area.top + area.height * (k + 0.5) / count for k in range(count)]
            for k, y in enumerate(ys, 1):
                text = f"{stem} {k}" if numbered else self.sheet.wording.phrase(1, 3)
                self._label(left + 0.35 * width, y, self._short(text, 0.65 * width))
                if boxed:
                    self.canvas.rect(left, y - size, left + 0.7 * width, y + size, stroke=BLACK)
            for x, y in sources:
                end = min(ys, key=lambda target: abs(target - y))
                self.canvas.line(x, y, left - 4, end)
                self.canvas.curve([(left - 6, end - 2), (left - 6, end + 2), (left - 1, end)], fill=BLACK)
            sources = [(left + 0.72 * width, y) for y in ys]


def figure(sheet: Sheet, area: Area, words: float) -> float:
    """One or two panels with a caption; `words` decides how tall they may be."""
    rng, size = sheet.rng, sheet.size
    height = min(rng.uniform(120, 190 + min(words, 80)), area.height - 5 * size)
    if height < 110 or area.width < 150:
        return area.top
    caption, font = caption_text(sheet, sheet.wording.figure), sheet.any_family().bold
    above, align = sheet.chance(0.55), rng.choice(("left", "centre"))
    top = sheet.lines(area._replace(bottom=area.top + 4 * size), caption, font, size, align) + 4 if above else area.top
    count = 2 if area.width > 400 and sheet.chance(0.3) else 1
    margin = area.width * rng.uniform(0, 0.18) * (area.width > 350 and count == 1)
    room = Area(area.left + margin, top, area.right - margin, top + height)
    if sheet.chance(0.45):
        sheet.canvas.rect(*room, stroke=BLACK)
    kind = pick(
        rng,
        {
            _Chart.upright: 11,
            _Chart.sideways: 4,
            _Chart.scatter: 3,
            _Chart.pie: 2,
            _Chart.flow: 3,
            _Chart.multiples: 1.5,
            _Chart.mapping: 1.5,
        },
    )
    for k in range(count):
        kind(_Chart(sheet, room.inset(k * room.width / count + 2, (count - 1 - k) * room.width / count + 2)))
    y = room.bottom + 4
    if not above:
        y = sheet.lines(area.below(y), caption, font, size, align)
    return notes(sheet, area.below(y), sheet.family, size - 2) if sheet.chance(0.3) else y
