"""A page's tables: the best of the rival proposals, each accepted or refused, with its confidence."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float, Int

from tabjax.decode.logistic import Logistic
from tabjax.decode.tables.captions import captions
from tabjax.decode.tables.dividers import dividing_rules
from tabjax.decode.tables.doubts import SURE, doubts_of
from tabjax.decode.tables.features import evidence_of
from tabjax.decode.tables.grid import structures
from tabjax.decode.tables.judges import Judges, released_judges
from tabjax.decode.tables.neighbourhood import Neighbourhood, neighbourhood_of
from tabjax.decode.tables.outlines import within_box
from tabjax.decode.tables.proposals import Proposal, page_proposals
from tabjax.decode.tables.structure import Structure, holds_line_items, table_from
from tabjax.document import Table
from tabjax.geometry.boxes import text_height
from tabjax.geometry.lines import joined_text
from tabjax.inference.scores import Scores
from tabjax.page import Page

_NEARLY_ACCEPTED = 0.25
_WORDS_QUOTED = 6


@dataclasses.dataclass(frozen=True, eq=False)
class Candidate:
    structure: Structure
    features: dict[str, float]
    sureness: Float[np.ndarray, " cell"]


def page_tables(page: Page, scores: Scores) -> list[Table]:
    """From the top of the page down. No word is in two tables."""
    return tables_and_warnings(page, scores)[0]


def tables_and_warnings(page: Page, scores: Scores, judges: Judges | None = None) -> tuple[list[Table], list[str]]:
    judges = judges or released_judges()
    accepted, warnings = [], []
    free = np.ones(len(page), bool)
    candidates = page_candidates(page, scores)
    for winner in winners(candidates, judges.choice):
        probability, words = judges.acceptance.probability(winner.features), winner.structure.words
        if probability > 0.5 or holds_line_items(scores, winner.structure):
            accepted.append(winner)
            free[words] = False
        elif probability > _NEARLY_ACCEPTED:
            warnings.append(f"page {page.number}: the text at {_quoted(page, words)} may be a table; it was left out")
    for words in (candidate.structure.words for candidate in candidates if "network_words" in candidate.features):
        lost = words[free[words] & (scores.table[words] > SURE)]
        if len(lost) > _WORDS_QUOTED and not free[words].all():
            warnings.append(f"page {page.number}: the text at {_quoted(page, lost)} may belong to the table beside it")
    tables = [_table(page, scores, winner, judges) for winner in accepted]
    tables.sort(key=lambda table: (table.box[1], table.box[0]))
    centres = (page.boxes[:, :2] + page.boxes[:, 2:]) / 2
    for table in tables:
        stray = np.flatnonzero(free & within_box(centres, table.box))
        if len(stray):
            warnings.append(f"page {page.number}: words within a table are in no cell: {_quoted(page, stray)}")
    titles = captions(page, [table.box for table in tables], free, text_height(page.boxes))
    tables = [dataclasses.replace(table, caption=title) for table, title in zip(tables, titles, strict=True)]
    return tables, list(dict.fromkeys(warnings))


def table_of(page: Page, scores: Scores, words: Int[np.ndarray, " member"]) -> Table:
    """A valid grid with each of `words` in exactly one cell, for words that are known to be one table."""
    judges, known = released_judges(), np.isin(np.arange(len(page)), words)
    scores, unit = dataclasses.replace(scores, table=known.astype(np.float32)), text_height(page.boxes)
    page = page.replace(rules=dividing_rules(page, unit))
    around = neighbourhood_of(page, scores, known, unit)
    proposals = [Proposal(found, {"network_words"}) for found in structures(page, scores, around, np.sort(words))]
    proposals[0].sources.add("network_cells")
    (winner,) = winners([_candidate(page, scores, around, proposal) for proposal in proposals], judges.choice)
    return _table(page, scores, winner, judges)


def page_candidates(page: Page, scores: Scores) -> list[Candidate]:
    proposals, around = page_proposals(page, scores)
    return [_candidate(page, scores, around, proposal) for proposal in proposals] if around else []


def winners(candidates: Sequence[Candidate], choice: Logistic) -> list[Candidate]:
    """The best candidate, then the best that shares no word with it, and so on, each with the feature "rivals"."""
    standing = sorted(((choice.log_odds(c.features), c) for c in candidates), key=lambda entry: -entry[0])
    found = []
    while standing:
        (best, winner), *others = standing
        own = set(winner.structure.words.tolist())
        clashes = [not own.isdisjoint(other.structure.words.tolist()) for _, other in others]
        rivalry = sum(math.exp(odds - best) for (odds, _), clash in zip(others, clashes, strict=True) if clash)
        found.append(dataclasses.replace(winner, features=winner.features | {"rivals": math.log1p(10 * rivalry)}))
        standing = [entry for entry, clash in zip(others, clashes, strict=True) if not clash]
    return found


def _candidate(page: Page, scores: Scores, around: Neighbourhood, proposal: Proposal) -> Candidate:
    evidence = evidence_of(page, scores, around, proposal.structure)
    features = evidence.features | dict.fromkeys(sorted(proposal.sources), 1.0) | proposal.features
    return Candidate(proposal.structure, features, evidence.sureness)


def _table(page: Page, scores: Scores, winner: Candidate, judges: Judges) -> Table:
    table = table_from(page, scores, winner.structure, judges.exactness.probability(winner.features), winner.sureness)
    return dataclasses.replace(table, doubts=doubts_of(table, winner.features, judges.exactness))


def _quoted(page: Page, words: Int[np.ndarray, " member"]) -> str:
    texts = joined_text(page, words).split()
    return '"' + " ".join(texts[:_WORDS_QUOTED]) + (' ..."' if len(texts) > _WORDS_QUOTED else '"')
