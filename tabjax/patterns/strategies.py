"""The whole method: what each strategy takes from stage one, and the search in each area (Saout's figure 2)."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from tabjax.decode.findings import Findings
from tabjax.document import Box, Table
from tabjax.errors import InputError
from tabjax.geometry.upright import View
from tabjax.page import Page
from tabjax.patterns import regions
from tabjax.patterns.graph import LayoutGraph
from tabjax.patterns.plausibility import is_plausible
from tabjax.patterns.rules import Rules, Survey
from tabjax.patterns.search import DEFAULT_BUDGET, PATTERNS, Pattern, largest_match
from tabjax.patterns.tokens import Line, extent, text_height, token_lines, word_lines

STRATEGIES = ("empty", "area", "column", "grid", "auto")


class Found(NamedTuple):
    table: Table
    cell_words: list[list[int]]  # The page's words in each of the table's cells.


@dataclasses.dataclass(frozen=True)
class Saout:
    """Table extraction by ordering relations and pattern search (Saout, Lardeux and Saubion, 2023)."""

    strategy: str = "auto"  # One of STRATEGIES.
    pattern: Pattern | str = "corner_left_top"  # A pattern of your own, or a name in PATTERNS.
    budget: int = DEFAULT_BUDGET  # Steps for each search.

    def __post_init__(self) -> None:
        if self.strategy not in STRATEGIES:
            raise InputError(f"unknown strategy {self.strategy!r}; choose from {', '.join(STRATEGIES)}")
        if not isinstance(self.pattern, Pattern) and self.pattern not in tuple(PATTERNS):
            raise InputError(f"unknown pattern {self.pattern!r}; give a Pattern or one of {', '.join(PATTERNS)}")
        if self.budget < 1:
            raise InputError(f"the search budget must be at least 1, not {self.budget}")

    needs_images: ClassVar[bool] = True

    def findings(self, views: Iterable[View], area: Box | None) -> Iterator[Findings]:
        for view in views:
            areas = None if area is None else view.from_display(np.array([area])).tolist()
            tables, warnings = self.tables(view.page, areas)
            yield Findings.of(view, tables, warnings=warnings)

    def tables(self, page: Page, areas: Sequence[Box] | None = None) -> tuple[list[Table], list[str]]:
        """The tables of an upright page from the top, and warnings. `areas` says where the tables are, if known."""
        search = PageSearch(page, self)
        found = search.anywhere() if areas is None else [table for area in areas for table in search.inside(area)]
        return sorted((table for table, _ in found), key=lambda table: table.box[1::-1]), search.warnings


class PageSearch:
    """One model at work on one page."""

    def __init__(self, page: Page, model: Saout, survey: Survey | None = None) -> None:
        self.page, self.strategy, self.budget = page, model.strategy, model.budget
        self.pattern = PATTERNS[model.pattern] if isinstance(model.pattern, str) else model.pattern
        self.warnings: list[str] = []
        self.survey = Survey()
        if model.strategy != "empty" and len(page):
            from tabjax.patterns import vision  # OpenCV is optional, and Empty does without it.

            self.survey = survey or vision.survey(page)

    def anywhere(self) -> list[Found]:
        """The tables in the visual areas; then, for Empty and AutoStrat, those in the rest of the page."""
        free = token_lines(word_lines(self.page, np.arange(len(self.page))), self.survey.rules.vertical)
        found: list[Found] = []

        def search(box: Box, drawn: bool) -> None:
            nonlocal free
            if any(_overlap(box, table.box) for table, _ in found):
                return
            for candidate in self._matches(self._words(regions.within(free, box))):
                if is_plausible(candidate.table, drawn, self.survey.curves, free):
                    found.append(candidate)
                    used = set(itertools.chain(*candidate.cell_words))
                    free = [line for line in ([t for t in line if t.words[0] not in used] for line in free) if line]

        for area in self.survey.areas:
            if not area.closed:
                for box in regions.stack_regions(free, area.box, self.survey.rules):
                    search(box, drawn=True)
            elif grid := regions.grid_region(free, area.box, self.survey.rules):
                search(grid, drawn=True)
        if self.strategy in ("empty", "auto"):
            for box in regions.text_regions(free):
                search(box, drawn=False)
        return found

    def inside(self, area: Box) -> list[Found]:
        """The tables in an area that is known to hold one. Empty is not told so, and looks for table lines in it."""
        middles = (self.page.boxes[:, :2] + self.page.boxes[:, 2:]) / 2
        words = word_lines(self.page, np.flatnonzero(((area[:2] <= middles) & (middles <= area[2:])).all(1)))
        if self.strategy != "empty":
            return list(self._matches(words))
        boxes = regions.text_regions(token_lines(words, self.survey.rules.vertical))
        return [found for box in boxes for found in self._matches(regions.within(words, box))]

    def _words(self, lines: Sequence[Line]) -> list[Line]:
        """Lines made anew from these tokens' words, so that text beside the area has no say in them."""
        return word_lines(self.page, np.array([word for line in lines for token in line for word in token.words], int))

    def _rules(self, words: Sequence[Line]) -> Rules | None:
        """The lines that the strategy takes as given, or None when the area lacks those that it needs."""
        x0, y0, x1, y1 = extent(itertools.chain(*words))
        inset = 0.4 * text_height(words)
        seen = self.survey.rules.inside((x0 + inset, y0 + inset, x1 - inset, y1 - inset))
        if self.strategy == "column":
            return Rules(vertical=seen.vertical) if len(seen.vertical) else None
        if self.strategy == "grid":
            return seen if len(seen.vertical) and len(seen.horizontal) else None
        return seen if self.strategy == "auto" else Rules()

    def _matches(self, words: Sequence[Line]) -> Iterator[Found]:
        """The largest match, then the largest in the lines above it and in those below it, and so on."""
        rules = self._rules(words) if words else None
        if rules is None:
            return
        graph = LayoutGraph.of(words, rules)
        pending = [(0, len(graph.slots))]
        while pending:
            start, stop = pending.pop()
            match, finished = largest_match(graph.intersections()[start:stop], self.pattern, self.budget)
            if match:
                match = match._replace(line=start + match.line)
                yield Found(*graph.table(match, self.page))
                graph = graph.without(match)
                pending += [(start, match.line), (match.line + match.n_lines, stop)]
            if not finished:
                warning = f"page {self.page.number}: the pattern search ran out of budget; a table may be incomplete"
                self.warnings += [] if warning in self.warnings else [warning]
                return


def _overlap(a: Box, b: Box) -> bool:
    """Whether the middle of either box lies in the other."""
    return any(p[0] < (q[0] + q[2]) / 2 < p[2] and p[1] < (q[1] + q[3]) / 2 < p[3] for p, q in ((a, b), (b, a)))
