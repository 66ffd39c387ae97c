"""Rival readings of a page's tables, from the network, from closed grids and from horizontal rules."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterator

import numpy as np
from jaxtyping import Bool, Int

from tabjax.decode.tables.bands import band_runs, banded_rows
from tabjax.decode.tables.captions import opens_caption
from tabjax.decode.tables.dividers import dividing_fills, dividing_rules
from tabjax.decode.tables.features import network_agrees
from tabjax.decode.tables.grid import structures
from tabjax.decode.tables.headers import parts_under_one_header, with_header_lines_joined
from tabjax.decode.tables.lattice import lattices
from tabjax.decode.tables.neighbourhood import Neighbourhood, neighbourhood_of
from tabjax.decode.tables.outlines import POSSIBLE, table_words, widened, with_stubs
from tabjax.decode.tables.structure import Structure, holds_line_items
from tabjax.geometry.boxes import text_height
from tabjax.geometry.lines import joined_text
from tabjax.inference.scores import Scores
from tabjax.page import Page, hull

_WORTH_CUTTING = 0.2  # Where the network believes less in a table, its rows and columns mean little.
_NEARLY_ALL = 0.9
_CUTTERS = {"network_cells", "lattice_cells", "band_cells", "joined_header"}
_SURELY_OUTSIDE = 0.02  # Horizontal rules alone never outweigh so sure a network.

Words = Int[np.ndarray, " member"]


@dataclasses.dataclass(eq=False)
class Proposal:
    structure: Structure
    # Who proposed its words: "network_words", "widened_words", "lattice_words", "band_words", "stub_words",
    # "header_words". And its cells: those of `_CUTTERS`. A table that was also cut in parts has "repeated_header".
    sources: set[str]
    features: dict[str, float] = dataclasses.field(default_factory=dict)  # Those that depend on other proposals.


def page_proposals(page: Page, scores: Scores) -> tuple[list[Proposal], Neighbourhood | None]:
    unit = text_height(page.boxes)
    page = page.replace(rules=dividing_rules(page, unit), fills=dividing_fills(page, unit))
    closed = _closed_grids(page, scores, unit)
    if not closed and scores.table.max() <= _WORTH_CUTTING:
        return [], None
    among = scores.table > POSSIBLE
    for structure in closed:
        among[structure.words] = True
    around = neighbourhood_of(page, scores, among, unit)
    found = table_words(page, scores, around)
    table_of_word = np.full(len(page), -1)
    for index, words in enumerate(found):
        table_of_word[words] = index
    drawn = [(grid, {"lattice_cells", *["network_cells"] * network_agrees(around, grid)}) for grid in closed]
    outlined = [("lattice_words", structure.words) for structure in closed]
    # Where a closed grid and the network give the same table, horizontal rules alone have nothing to add.
    settled = np.zeros(len(page), bool)
    for structure, cutters in drawn:
        if "network_cells" in cutters and any(np.array_equal(structure.words, words) for words in found):
            settled[structure.words] = True
    for words, rows in _banded(page, scores, unit, settled, [*found, *(structure.words for structure in closed)]):
        outlined.append(("band_words", words))
        drawn += [(rows, {"band_cells"})] if rows else []
    outlined += [("stub_words", words) for words in with_stubs(page, scores, around, closed)]
    outlined += [("network_words", words) for words in found]
    outlined += [("widened_words", widened(page, scores, around, words, table_of_word >= 0)) for words in found]
    word_sets: dict[bytes, tuple[Words, set[str]]] = {}
    for source, words in outlined:
        word_sets.setdefault(words.tobytes(), (words, set()))[1].add(source)
    if not all(among[words].all() for words, _ in word_sets.values()):
        among[np.concatenate([words for words, _ in word_sets.values()])] = True
        around = neighbourhood_of(page, scores, among, unit)

    proposals: list[Proposal] = []
    for words, sources in word_sets.values():
        for cut, cutters in _cuts(page, scores, around, words, drawn, sources != {"band_words"}):
            _propose(proposals, scores, _without_caption(page, cut), sources | cutters)
    for proposal in [p for p in proposals if "network_cells" in p.sources and "lattice_cells" not in p.sources]:
        if joined := with_header_lines_joined(scores, around, proposal.structure):
            _propose(proposals, scores, joined, proposal.sources | {"joined_header"})
    for proposal in [p for p in proposals if "network_words" in p.sources and "lattice_cells" not in p.sources]:
        for part in parts_under_one_header(page, scores, proposal.structure):
            _propose(proposals, scores, part, (proposal.sources & _CUTTERS) | {"header_words"})
            proposal.sources.add("repeated_header")
    ruled = [p for p in proposals if p.sources & {"lattice_words", "band_words", "stub_words", "header_words"}]
    for proposal in proposals:
        words = proposal.structure.words
        proposal.features = _missed_words(scores, words, table_of_word, ruled) | _ruled_parts(page, words, ruled)
    return proposals, around


def _propose(proposals: list[Proposal], scores: Scores, structure: Structure, sources: set[str]) -> None:
    if structure.shape[1] > 1 and (structure.shape[0] > 1 or holds_line_items(scores, structure)):
        if same := next((p for p in proposals if p.structure.reads_like(structure)), None):
            same.sources |= sources
        else:
            proposals.append(Proposal(structure, sources))


def _closed_grids(page: Page, scores: Scores, unit: float) -> list[Structure]:
    wholes: list[Structure] = []
    for whole in lattices(page, unit):
        if not any(whole.reads_like(other) for other in wholes):
            wholes.append(whole)
    return [part for whole in reversed(wholes) for part in _parts(whole, scores) if min(part.shape) > 1]


def _banded(
    page: Page, scores: Scores, unit: float, settled: Bool[np.ndarray, " word"], proposed: list[Words]
) -> Iterator[tuple[Words, Structure | None]]:
    """The sets of words that horizontal rules outline, each with its rows if the rules show them."""
    for run in band_runs(page, scores, unit, settled):
        words = np.sort(np.concatenate(run))
        beliefs = scores.table[words]
        if beliefs.min() < _SURELY_OUTSIDE and not any(np.array_equal(words, other) for other in proposed):
            continue
        rows = banded_rows(page, run, unit)
        if rows or (beliefs.mean() > _WORTH_CUTTING and np.ptp(page.boxes[words, 3]) > 0.7 * unit):
            yield words, rows


def _cuts(
    page: Page,
    scores: Scores,
    around: Neighbourhood,
    words: Words,
    drawn: list[tuple[Structure, set[str]]],
    in_every_way: bool,
) -> Iterator[tuple[Structure, set[str]]]:
    """The grids of one set of words. Closed cells come first, because they show how far a cell spans over blanks."""
    own = [(structure, cutters) for structure, cutters in drawn if np.array_equal(structure.words, words)]
    yield from own
    if any("network_cells" in cutters for _, cutters in own) or scores.table[words].mean() <= _WORTH_CUTTING:
        return
    for rank, structure in enumerate(
        itertools.islice(structures(page, scores, around, words), None if in_every_way else 1)
    ):
        yield structure, set() if rank else {"network_cells"}


def _missed_words(
    scores: Scores, words: Words, table_of_word: Int[np.ndarray, " word"], ruled: list[Proposal]
) -> dict[str, float]:
    """How much of the network's tables a proposal leaves out, and how much of that no other ruled table takes up."""
    touched = np.bincount(table_of_word[words] + 1, minlength=table_of_word.max() + 2) > 0
    beliefs = scores.table * (touched[table_of_word + 1] & (table_of_word >= 0))
    expected, used = max(float(beliefs.sum()), 1.0), np.zeros(len(beliefs), bool)
    used[words] = True
    missed = float(beliefs[~used].sum())
    for other in sorted((other.structure.words for other in ruled if missed), key=len, reverse=True):
        used[other] |= not used[other].any()
    lost = float(beliefs[~used].sum())
    return {"missed_share": missed / expected, "lost_share": lost / expected, "lost_words": math.log1p(lost)}


def _ruled_parts(page: Page, words: Words, ruled: list[Proposal]) -> dict[str, float]:
    """A feature if several tables that rules set apart hold nearly all of `words`."""
    smaller = [part for part in ruled if len(part.structure.words) < _NEARLY_ALL * len(words)]
    if len(smaller) < 2:
        return {}
    left, parts = set(words.tolist()), []
    for part in sorted(smaller, key=lambda part: -len(part.structure.words)):
        if left.issuperset(part.structure.words.tolist()):
            left.difference_update(part.structure.words.tolist())
            parts.append(part)
    if len(left) >= (1 - _NEARLY_ALL) * len(words):
        return {}
    first, second = (hull(page.boxes[part.structure.words]) for part in parts[:2])
    if first[2] < second[0] or second[2] < first[0]:
        return {"side_by_side_parts": 1.0}
    return {"grid_parts" if all("lattice_words" in part.sources for part in parts) else "band_parts": 1.0}


def _parts(whole: Structure, scores: Scores) -> Iterator[Structure]:
    """A grid, and what is left of it without the titles and notes that its frame takes in."""
    yield whole
    beliefs = np.bincount(whole.cell_of, scores.table[whole.words]) / np.bincount(whole.cell_of)
    lone = whole.lone_cells
    breaks = np.flatnonzero((lone >= 0) & (beliefs[lone] < 0.5)).tolist()
    for before, end in itertools.pairwise([-1, *breaks, len(lone)] if breaks else []):
        if end - before > 2:
            yield whole.rows(before + 1, end)


def _without_caption(page: Page, structure: Structure) -> Structure:
    alone = structure.shape[0] > 2 and (structure.extents[:, 0] == 0).sum() == 1
    if alone and opens_caption(joined_text(page, structure.words[structure.cell_of == 0])):
        return structure.rows(1, structure.shape[0])
    return structure
