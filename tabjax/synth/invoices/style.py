"""The look that one invoice keeps throughout."""

from __future__ import annotations

import colorsys
import itertools
from typing import Any

from tabjax.synth.canvas import A4, BLACK, LETTER, Colour
from tabjax.synth.fonts import choose_family
from tabjax.synth.invoices.boxes import Box, Pen, framed
from tabjax.synth.invoices.content import Invoice
from tabjax.synth.invoices.wording import alphabet

_FORM_SHARES = {"BR": 0.6, "IT": 0.25, "MX": 0.2, "IN": 0.2, "CN": 0.4, "TW": 0.4, "KR": 0.4, "RU": 0.2, "UA": 0.2}


class Style:
    """An invoice with its fonts, colours and measures."""

    def __init__(self, invoice: Invoice) -> None:
        self.invoice, self.rng = invoice, invoice.rng
        rng, typewritten = invoice.rng, invoice.typewritten
        till = invoice.genre == "till"
        rng.layout("style")
        self.page_width, self.page_height = LETTER if invoice.market.country in ("US", "CA", "MX") else A4
        self.is_form = not typewritten and not till and self.chance(_FORM_SHARES.get(invoice.market.country, 0.035))
        self.runs_in_boxes = self.chance(0.35)  # In a box, the label stands before its value and not above it.
        self.till_roll = till or (not self.is_form and invoice.genre == "general" and self.chance(0.01))
        if self.chance(0.15 if self.is_form else 0.02):
            self.page_width, self.page_height = self.page_height, self.page_width
        self.margin = rng.uniform(18, 75) if self.chance(0.93) else rng.uniform(75, 105)
        if self.is_form or self.till_roll:
            self.margin = rng.uniform(10, 30)
        if self.till_roll:
            self.page_width, self.page_height = rng.uniform(260, 320), 700 + 30 * len(invoice.bill.items)
        self.width = self.page_width - self.margin - self.margin * rng.uniform(0.7, 1)
        characters = f"{alphabet(invoice.market.language)}{invoice.sender}{invoice.recipient}{invoice.formats.sign}"
        self.monospaced = self.chance(0.7 if typewritten or self.till_roll else 0.03)
        family = choose_family(rng, characters, self.monospaced)
        rng.layout("type")
        size = rng.triangular(7, 11.5, 9) * (0.92 if self.monospaced else 1) * (0.85 if self.is_form else 1)
        self.accent: Colour = BLACK if self.chance(0.4) else colorsys.hsv_to_rgb(rng.random(), 0.7, 0.55)
        self.shade: Colour = (rng.uniform(0.82, 0.96),) * 3
        self.ink: Colour = rng.choice((BLACK, (0.7, 0.7, 0.7), self.accent))  # Of rules.
        self.pen = Pen(family.regular, size, BLACK, rng.triangular(1.08, 1.7, 1.2))
        self.bold = self.pen if self.chance(0.7 if typewritten else 0.07) else self.pen._replace(font=family.bold)
        self.small = self.pen._replace(size=max(5.5, size * rng.uniform(0.7, 0.92)), leading=1.22)
        self.label = rng.choice((self.pen, self.pen, self.bold, self.bold, self.pen._replace(colour=(0.4, 0.4, 0.4))))
        self.heading = rng.choice((self.bold, self.bold, self.label, self.small, self.bold.scaled(1.15)))
        self.gap = size * rng.triangular(0.6, 3.6, 1.6) * (0.4 if self.is_form else 1)
        self.colon = rng.choice((":", ":", " :" if invoice.market.language == "fr" else ":", "", ""))
        self.tight_colons = self.chance(0.025)  # No space follows them.
        self.panels = not self.is_form and self.chance(0.2)  # Blocks stand in frames or on shading.
        self._panel = rng.choice(({"stroke": self.ink}, {"stroke": self.ink, "radius": 5}, {"fill": self.shade}))
        self._numbers = itertools.count()

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def some(self, **shares: float) -> list[str]:
        """The keys, in order, that each won their chance."""
        return [key for key, share in shares.items() if self.chance(share)]

    def space(self) -> float:
        return self.gap * self.rng.uniform(0.6, 1.5)

    def panel(self, box: Box) -> Box:
        return framed(box, 5, **self._panel)

    def region(self, kind: str) -> dict[str, Any]:
        """The tags of a new region."""
        return {"region_kind": kind, "region": next(self._numbers)}

    def table(self, kind: str = "table") -> dict[str, Any]:
        return {"table": next(self._numbers), **self.region(kind)}
