"""What is kept of a page until the whole document has been seen."""

from __future__ import annotations

import dataclasses
import math
import re
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from tabjax.decode.invoice.candidates import field_candidates
from tabjax.decode.invoice.layout import Layout
from tabjax.decode.invoice.rows import LEAST_AMOUNT_PROBABILITY, NUMBER_ROLE_INDICES, Line, item_lines
from tabjax.decode.values.fields import is_number
from tabjax.decode.values.months import folded
from tabjax.document import Field
from tabjax.inference.scores import Scores
from tabjax.page import FIELD_NAMES, ITEM_ROLES, NONE, Page

# Reports have page numbers, currencies, names and addresses too; only these set an invoice's page apart.
_TELLING_FIELDS = [
    FIELD_NAMES.index(name)
    for name in ("invoice_id", "date_issue", "date_due", "amount_total", "amount_total_base", "amount_due", "iban")
]
_TELLING = 0.15
_LEGIBLE = 0.95
_HEADING_WORDS, _HEADING_LINES = 7, 60
_NUMBER_FIELDS = [index for index, name in enumerate(FIELD_NAMES) if is_number(name)]
_ADJUSTMENT = re.compile(
    r"discount|coupon|voucher|promo|rebate|allowance|shipping|freight|deliver|postage|carriage|handling|surcharge|"
    r"service charge|\btip\b|gratuity|withh|\btds\b|round|\bless\b|ra[bt]+at|nachlass|abzug|abschlag|zuschlag|skonto|"
    r"gutschein|versand|fracht|\bport[oe]?s?\b|verpack|pfand|rundung|remise|escompte|reduction|livraison|frais|arrondi|"
    r"korting|verzend|toeslag|afrond|descu?e?o?nto|\bdto\b|envio|irpf|retenc|recargo|redonde|sconto|spedizion|"
    r"tran?sport|spese|bollo|ritenuta|cassa|rivalsa|arrotond|frete|arredond|upust|dostaw|wysylk|przesylk|zaokr|"
    r"sleva|zlava|doprav|postovn|frakt|fragt|avrund|alennus|toimitus|"
    r"\bdisc\b|\bdisk|potongan|\bsvc\b|\bservi[cs]e?\b|\badj|trinkgeld|pourboire|propina|indirim|iskonto|kargo|"
    r"kedvezm|szallit|kerek|reducere|popust|chiet khau|скидк|доставк|знижк|εκπτωσ|折扣|运费|値引|割引|送料|خصم|הנחה"
)
_MONEY = re.compile(r"\W*[^\W\d]{0,3}\W*\d[\d\s.,'’]*\W*[^\W\d]{0,3}\W*")


@dataclasses.dataclass(frozen=True)
class Figure:
    """A number outside the items, which may explain why they do not add up to the total."""

    printed: Field
    adjusts: bool  # Its line speaks of a discount, shipping, rounding or the like.


class Heading(NamedTuple):
    """A short phrase, which may be the document's title."""

    text: str
    size: float  # Relative to the page's usual text.
    bold: bool
    place: float  # The share of the page's lines that lie above it.


@dataclasses.dataclass(frozen=True, eq=False)
class Evidence:
    candidates: tuple[Field, ...]  # Without values.
    lines: tuple[Line, ...]
    rival_lines: dict[str, tuple[Line, ...]]  # With their amounts from another column, if there is one.
    figures: tuple[Figure, ...]  # In reading order.
    text: str
    kinds: Float[np.ndarray, " kind"] | None = None  # See Scores.
    headings: tuple[Heading, ...] = ()
    misread: tuple[Field, ...] = ()  # Words with digits that OCR is unsure of, each with that confidence.
    is_scan: bool = False
    clauses: tuple[str, ...] = ()  # In reading order; see Layout.clauses.


def log_odds(probability: float) -> float:
    """Capped, since a network that is quite sure is still wrong at times."""
    probability = min(max(probability, 0.002), 0.998)
    return math.log(probability / (1 - probability))


def page_evidence(page: Page, scores: Scores) -> Evidence | None:
    """None for a page with no sign of belonging to an invoice."""
    amounts = scores.item_roles[:, ITEM_ROLES.index("amount")]
    if not len(page):
        return None
    is_bill = 0 if scores.kinds is None else 1 - scores.kinds[-1]
    if max(scores.fields[:, _TELLING_FIELDS].max(), is_bill) < _TELLING and amounts.max() < LEAST_AMOUNT_PROBABILITY:
        return None
    layout = Layout(page, _number_roles(scores))
    lines, rival_lines = item_lines(layout, scores)
    return Evidence(
        candidates=tuple(field_candidates(layout, scores.fields)),
        lines=tuple(lines),
        rival_lines=rival_lines,
        figures=tuple(_figures(layout, scores.item_roles[:, -1] > 0.5)),
        text="\n".join(map(layout.text, layout.lines)),
        kinds=scores.kinds,
        headings=tuple(_headings(layout)),
        misread=tuple(_misread(layout)),
        is_scan=page.font_sizes is None,
        clauses=tuple(
            layout.text(x) for line in layout.lines for phrase in layout.phrases(line) for x in layout.clauses(phrase)
        ),
    )


def _headings(layout: Layout) -> list[Heading]:
    page, usual = layout.page, float(np.median(layout.heights))
    return [
        Heading(
            layout.text(phrase),
            float(layout.heights[phrase].mean()) / usual,
            page.bold is not None and bool(page.bold[phrase[0]]),
            index / len(layout.lines),
        )
        for index, line in enumerate(layout.lines[:_HEADING_LINES])
        for phrase in layout.phrases(line)
        if len(phrase) <= _HEADING_WORDS or layout.heights[phrase[0]] > 1.15 * usual
    ]


def _misread(layout: Layout) -> list[Field]:
    if (confidences := layout.page.confidences) is None:
        return []
    words = layout.digit_words(np.flatnonzero(confidences < _LEGIBLE).tolist())
    return [layout.field("word", [word], confidences[word]) for word in words]


def _number_roles(scores: Scores) -> np.ndarray:
    """Each word's numeric item role; else one more role for the words of totals, and NONE for the rest."""
    roles = scores.item_roles.argmax(1)
    in_total = scores.fields[:, _NUMBER_FIELDS].max(1) > 0.3
    return np.where(np.isin(roles, NUMBER_ROLE_INDICES), roles, np.where(in_total, len(ITEM_ROLES), NONE))


def _figures(layout: Layout, outside_items: np.ndarray) -> list[Figure]:
    figures = []
    for number in layout.numbers:
        text, line = layout.text(number), layout.lines[layout.line_of[number[0]]]
        ends_phrase = layout.phrase_of(number[0])[-1] == number[-1]
        if outside_items[number].any() and _MONEY.fullmatch(text) and "%" not in text and ends_phrase:
            label = folded(layout.text(line[: line.index(number[0])]))
            figures.append(Figure(layout.field("amount", number, 1.0), bool(_ADJUSTMENT.search(label))))
    return figures
