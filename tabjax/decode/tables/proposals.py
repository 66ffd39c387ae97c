"""Rival readings of a page's tables, from the network, from closed grids and from horizontal rules."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator

import numpy as np
from jaxtyping import Int

from tabjax.decode.tables.bands import banded_words
from tabjax.decode.tables.captions import opens_caption
from tabjax.decode.tables.dividers import dividing_rules
from tabjax.decode.tables.features import network_agrees
from tabjax.decode.tables.grid import structures
from tabjax.decode.tables.lattice import lattices
from tabjax.decode.tables.neighbourhood import Neighbourhood, neighbourhood_of
from tabjax.decode.tables.outlines import table_words
from tabjax.decode.tables.structure import Structure, holds_line_items
from tabjax.geometry.boxes import text_height
from tabjax.geometry.lines import joined_text
from tabjax.inference.scores import Scores
from tabjax.page import Page

_WORTH_CUTTING = 0.2  # Where the network believes less in a table, its rows and columns mean little.
_NEARLY_ALL = 0.9
_POSSIBLE = 0.2  # Words that the network rates higher are heard about the tables beside them.


@dataclasses.dataclass(eq=False)
class Proposal:
    structure: Structure
    # Who proposed its words: "network_words", "lattice_words", "band_words".
    # And its cells: "network_cells" (the first of `structures`), "lattice_cells".
    sources: set[str]
    missed_share: float = 0.0  # Of the words of the network's tables that it overlaps.
    ruled_parts: bool = False  # It is made of several tables that rules set apart.


def page_proposals(page: Page, scores: Scores) -> tuple[list[Proposal], Neighbourhood]:
    unit = text_height(page.boxes)
    page = page.replace(rules=dividing_rules(page, unit))
    wholes = {whole.key: whole for whole in reversed(list(lattices(page, unit)))}
    drawn = [part for whole in wholes.values() for part in _parts(whole, scores) if min(part.shape) > 1]
    outlined = [("lattice_words", structure.words) for structure in drawn]
    outlined += [("band_words", words) for words in banded_words(page, scores, unit) if _is_tall(page, words, unit)]
    outlined = [(source, words) for source, words in outlined if scores.table[words].mean() > _WORTH_CUTTING]
    among = scores.table > _POSSIBLE
    for words in (*(structure.words for structure in drawn), *(words for _, words in outlined)):
        among[words] = True
    around = neighbourhood_of(page, scores, among, unit)
    found = table_words(page, scores, around)
    if not all(among[words].all() for words in found):
        among[np.concatenate(found)] = True
        around = neighbourhood_of(page, scores, among, unit)

    word_sets: dict[bytes, tuple[np.ndarray, set[str]]] = {}
    for source, words in [*(("network_words", words) for words in found), *outlined]:
        word_sets.setdefault(words.tobytes(), (words, set()))[1].add(source)
    proposals: dict[bytes, Proposal] = {}

    table_of_word = np.full(len(page), -1)
    for index, words in enumerate(found):
        table_of_word[words] = index

    def propose(structure: Structure, sources: set[str]) -> None:
        structure = _without_caption(page, structure)
        if structure.shape[1] > 1 and (structure.shape[0] > 1 or holds_line_items(scores, structure)):
            owners = table_of_word[structure.words]
            expected = sum(len(found[index]) for index in set(owners.tolist()) - {-1})
            missed = (expected - (owners >= 0).sum()) / max(expected, 1)
            proposals.setdefault(structure.key, Proposal(structure, set(), missed)).sources |= sources

    # Rules come first, because they show how far a cell spans over blanks.
    settled = set()
    for structure in drawn:
        _, sources = word_sets.get(structure.words.tobytes(), (None, {"lattice_words"}))
        if network_agrees(around, structure):
            settled.add(structure.words.tobytes())
            sources = sources | {"network_cells"}
        propose(structure, sources | {"lattice_cells"})
    for words, sources in (word_sets[key] for key in word_sets if key not in settled):
        for rank, structure in enumerate(structures(page, scores, around, words)):
            propose(structure, sources if rank else sources | {"network_cells"})
    ruled = [p.structure.words for p in proposals.values() if p.sources & {"lattice_words", "band_words"}]
    for proposal in proposals.values():
        proposal.ruled_parts = _is_made_of(proposal.structure.words, ruled)
    return list(proposals.values()), around


def _is_made_of(words: np.ndarray, parts: list[np.ndarray]) -> bool:
    """Whether several of `parts` that do not overlap hold nearly all of `words`."""
    smaller = sorted((part for part in parts if len(part) < _NEARLY_ALL * len(words)), key=len, reverse=True)
    if len(smaller) < 2:
        return False
    left = set(words.tolist())
    for part in smaller:
        if left.issuperset(part.tolist()):
            left.difference_update(part.tolist())
    return len(left) < (1 - _NEARLY_ALL) * len(words)


def _is_tall(page: Page, words: np.ndarray, unit: float) -> bool:
    return bool(np.ptp(page.boxes[words, 3]) > 0.7 * unit)


def _rows(structure: Structure, first: int, end: int) -> Structure:
    """The cells that start in a range of rows."""
    starts = structure.extents[structure.cell_of, 0]
    kept = (starts >= first) & (starts < end) | (structure.cell_of < 0)
    return Structure.of(structure.words[kept], structure.cell_of[kept], structure.extents)


def _lone_cells(structure: Structure) -> Int[np.ndarray, " row"]:
    """For each row, the cell that has it to itself, or -1."""
    last = structure.owners.max(1)
    alone = ((structure.owners == last[:, None]) | (structure.owners < 0)).all(1)
    return np.where(alone, last, -1)


def _parts(whole: Structure, scores: Scores) -> Iterator[Structure]:
    """A grid, and what is left of it without the titles and notes that its frame takes in."""
    yield whole
    beliefs = np.bincount(whole.cell_of, scores.table[whole.words]) / np.bincount(whole.cell_of)
    lone = _lone_cells(whole)
    breaks = np.flatnonzero((lone >= 0) & (beliefs[lone] < 0.5)).tolist()
    for before, end in itertools.pairwise([-1, *breaks, len(lone)] if breaks else []):
        if end - before > 2:
            yield _rows(whole, before + 1, end)


def _without_caption(page: Page, structure: Structure) -> Structure:
    lone = _lone_cells(structure)
    if len(lone) > 2 and lone[0] >= 0 and opens_caption(joined_text(page, structure.contents[lone[0]])):
        return _rows(structure, 1, len(lone))
    return structure
