"""Fits where documents start in a pile, on real and generated documents that the network did not train on."""

from __future__ import annotations

import dataclasses
import functools
import os
import random
import re
from collections.abc import Iterator, Sequence
from typing import Any

from tqdm import tqdm

from tabjax.datasets import bills
from tabjax.decode.logistic import Features, Logistic
from tabjax.decode.page_signs import PageSigns, page_signs
from tabjax.decode.piles import SoFar, start_features
from tabjax.page import Page
from tabjax.pipeline import finder_of, page_findings
from tabjax.synth import invoices, reports
from tabjax.training.logistic import fit_logistic

Signs = Sequence[PageSigns]  # Of one document's pages.

_GENERATED = range(1_000_000_000, 1_000_000_150)  # The seeds of the validation split.
_APPENDICES = range(1_000_000_000, 1_000_000_020)
_SHUFFLES = 4
_PENALTY = 10.0
_RAISING = (
    "is_page_one", "pages_are_complete", "counter_appears", "page_two_follows", "gives_total", "has_", "new_", "other_",
    "far_other_size", "same_form",
)  # fmt: skip


def fit(model: str | os.PathLike[str], data_dir: str | os.PathLike[str]) -> dict[str, Any]:
    finder = finder_of(model)

    def scored(documents: Iterator[list[Page]]) -> list[Signs]:
        counted = tqdm(documents, "piles", unit=" documents", leave=False, disable=None)
        return [list(map(page_signs, page_findings(pages, finder))) for pages in counted]

    real = [
        scored(bill.pages for bill in bills.documents(name, "fitting", data_dir)) for name in ("deepform", "receipts")
    ]
    generated = scored(invoices.generate(seed).pages for seed in _GENERATED)
    appendices = scored(reports.generate(seed).pages[:1] for seed in _APPENDICES)
    return fitted_weights([*real, generated], appendices).to_json()


def fitted_weights(collections: Sequence[Sequence[Signs]], appendices: Sequence[Signs] = ()) -> Logistic:
    """Each page is scored once, and the piles are shuffled from their signs."""
    rng = random.Random(0)
    with_words = [[kept for pages in c if (kept := [p for p in pages if p.n_words])] for c in collections]
    examples = [example for pile in _piles(with_words, appendices, rng) for example in _examples(pile)]
    features, starts = zip(*examples, strict=True)
    signs = {name: 1 if name.startswith(_RAISING) else -1 for name in features[0]}
    return fit_logistic(features, starts, penalty=_PENALTY, signs=signs)


def _piles(
    collections: Sequence[Sequence[Signs]], appendices: Sequence[Signs], rng: random.Random
) -> Iterator[list[Signs]]:
    everything = [document for collection in collections for document in collection]
    for _ in range(_SHUFFLES):
        yield rng.sample(everything, len(everything))
        for collection in collections:
            yield rng.sample(collection, len(collection))
    for collection in collections:
        yield _by_supplier(collection)
    yield [each for document in everything for each in (document, _next_bill(document, rng)) if each]
    # From a scanner's feeder, where every page has one size, and many documents print no page numbers.
    for uncounted in (False, True):
        pile = [[*document, *_appendix(appendices, rng)] for document in everything]
        pile = [[_from_feeder(page, uncounted) for page in pages if page.n_words] for pages in pile]
        yield rng.sample(pile, len(pile))
    for collection in collections:
        yield _by_supplier([[_from_feeder(page, True) for page in pages] for pages in collection])


def _appendix(appendices: Sequence[Signs], rng: random.Random) -> list[PageSigns]:
    """At times a few pages of prose and tables, such as a time sheet. Their numbers are not the bill's."""
    chosen = rng.sample(list(appendices), min(rng.choice((1, 1, 2, 3)), len(appendices))) * (rng.random() < 0.2)
    return [dataclasses.replace(page, counter=None) for pages in chosen for page in pages]


def _from_feeder(page: PageSigns, uncounted: bool) -> PageSigns:
    return dataclasses.replace(page, size=(595, 842), counter=None if uncounted else page.counter)


def _next_bill(document: Signs, rng: random.Random) -> Signs | None:
    """The supplier's next one: the same form with another id, and perhaps another date and total."""
    so_far = SoFar(tuple(document))
    if document[0].confidence("invoice_id") < 0.5:
        return None
    names = ["invoice_id", *(name for name in ("date_issue", "amount_total") if rng.random() < 0.7)]
    old = [letters for name in names if (letters := so_far.best(name)[1])]
    new = {letters: re.sub(r"\d", lambda digit: str((int(digit[0]) + 1) % 10), letters) for letters in old}

    def changed(text: str) -> str:
        return functools.reduce(lambda text, letters: text.replace(letters, new[letters]), new, text)

    return [
        dataclasses.replace(
            page,
            best={name: (confidence, changed(letters)) for name, (confidence, letters) in page.best.items()},
            joined=changed(page.joined),
            numbers=frozenset(map(changed, page.numbers)),
            margins=frozenset((changed(word), x, y) for word, x, y in page.margins),
        )
        for page in document
    ]


def _by_supplier(documents: Sequence[Signs]) -> list[Signs]:
    """Each is followed by the one that is most like it, short of being the same document twice."""

    def likeness(document: Signs) -> float:
        first, other = pile[-1][0], document[0]
        same = len(first.numbers & other.numbers) >= 0.9 * len(first.numbers | other.numbers)
        return 0 if same else len(first.words & other.words) / max(len(first.words | other.words), 1)

    pile, rest = list(documents[:1]), list(documents[1:])
    while rest:
        pile.append(rest.pop(max(range(len(rest)), key=lambda index: likeness(rest[index]))))
    return pile


def _examples(pile: Sequence[Signs]) -> Iterator[tuple[Features, bool]]:
    pages = [(page, index == 0) for document in pile for index, page in enumerate(document)]
    so_far = SoFar((pages[0][0],))
    for (page, starts), following in zip(pages[1:], [*(page for page, _ in pages[2:]), None], strict=True):
        yield start_features(so_far, page, following), starts
        so_far = SoFar((page,)) if starts else so_far.then(page)
