"""How well `--split` finds the first pages in shuffled piles of real documents that nothing was fitted on.

    python benchmarks/piles.py DATA INVOICES

DATA has the sets deepform and receipts, whose test splits are used, and INVOICES is a folder of PDFs.
Each page is scored once, in its own document, and the piles are shuffled from those findings.
"""

import argparse
import dataclasses
import json
import random
from collections.abc import Mapping, Sequence
from pathlib import Path

from tabjax import readers
from tabjax.datasets import bills
from tabjax.decode import piles
from tabjax.decode.findings import PageFindings
from tabjax.document import PageInfo
from tabjax.pipeline import finder_of, page_findings

Documents = Sequence[Sequence[PageFindings]]
N_PILES, DOCUMENTS_A_PILE = 50, 12


def scores(collections: Sequence[Documents], one_size: bool = False) -> dict[str, float]:
    """Each document comes from a collection drawn at random. A pile's own first page is not counted."""
    rng, hits, found, true = random.Random(0), 0, 0, 0
    for _ in range(N_PILES):
        drawn = [iter(rng.sample(list(collection), DOCUMENTS_A_PILE)) for collection in collections]
        pile = [next(rng.choice(drawn)) for _ in range(DOCUMENTS_A_PILE)]
        pile = [list(map(on_a4, pages)) for pages in pile] if one_size else pile
        wanted = {id(pages[0]) for pages in pile[1:]}
        starts = {id(pages[0]) for pages in list(piles.split(page for pages in pile for page in pages))[1:]}
        hits, found, true = hits + len(wanted & starts), found + len(starts), true + len(wanted)
    figures = {"precision": hits / found, "recall": hits / true, "f1": 2 * hits / (found + true)}
    return {name: round(100 * value, 1) for name, value in figures.items()}


def on_a4(page: PageFindings) -> PageFindings:
    return dataclasses.replace(page, info=PageInfo(page.info.number, 595, 842))


def report(collections: Mapping[str, Documents]) -> dict[str, object]:
    everything = list(collections.values())
    longer = [pages for collection in everything for pages in collection if len(pages) > 1]
    return {
        "mixed": scores(everything),
        "mixed, every page A4": scores(everything, one_size=True),
        **{name: scores([collection]) for name, collection in collections.items()},
        "documents of several pages": len(longer),
        "of these, flagged as piles": sum(piles.other_documents(pages) is not None for pages in longer),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("invoices", type=Path)
    parser.add_argument("--model", default="unified")
    arguments = parser.parse_args()
    finder = finder_of(arguments.model)
    sources = {
        "invoices": (readers.read(path) for path in sorted(arguments.invoices.glob("*.pdf"))),
        "deepform": (bill.pages for bill in bills.documents("deepform", "test", arguments.data_dir)),
        "receipts": (bill.pages for bill in bills.documents("receipts", "test", arguments.data_dir)),
    }
    collections = {name: [list(page_findings(pages, finder)) for pages in found] for name, found in sources.items()}
    print(json.dumps(report(collections), indent=1))


if __name__ == "__main__":
    main()
