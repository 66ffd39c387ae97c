"""Accuracy on documents that neither the network nor the decoders were fitted on, and what --accept trades.

python benchmarks/real_documents.py DATA [--model=unified] [SET...]
"""

from __future__ import annotations

import argparse
import collections
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tabjax
from tabjax.datasets import bills, specimens, tagged
from tabjax.datasets.json_lines import pages_of
from tabjax.decode.invoice.reading import ACCEPT
from tabjax.metrics.documents import figures, tally
from tabjax.page import Page
from tabjax.synth.invoices import held_out

SETS = (
    "cord/validation", "sroie/test", "deepform/test", "receipts/test", "tagged/held_out", "specimens/test",
    "held_out_languages",
)  # fmt: skip
THRESHOLDS = (0.5, 0.7, 0.85, 0.92, 0.95, 0.97)
_GENERATED, _COPIES = 200, 2


def documents(name: str, data: Path) -> Iterator[tuple[list[Page], dict[str, Any]]]:
    source, _, split = name.partition("/")
    if source == "held_out_languages":
        for sample in map(held_out.generate, range(_GENERATED)):
            yield (
                sample.pages,
                {key: sample.truth[key] for key in ("kind", "fields", "line_items") if key in sample.truth},
            )
    elif source == "specimens":
        yield from ((bill.pages, bill.truth) for bill in specimens.documents(split, _COPIES))
    elif source == "tagged":
        for record in tagged.split_records(data / source, split):
            # A page with a table that is no clean grid says nothing sure about tables.
            yield pages_of(record), {key: record[key] for key in ("kind", "tables")[: 1 if record["unsure"] else 2]}
    else:
        yield from ((bill.pages, bill.truth) for bill in bills.documents(source, split, data))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", default=SETS)
    parser.add_argument("--model", default="unified")
    arguments = parser.parse_args()
    verdicts = []  # For each real labelled bill: the highest threshold that accepts it, and whether it is right.
    for name in arguments.sets:
        total: collections.Counter = collections.Counter()
        silent = accepted = 0
        for pages, truth in documents(name, arguments.data):
            document = tabjax.extract(pages, model=arguments.model, accept=0)
            passes = (document.confidence or 0) * (not document.needs_review)
            is_accepted = passes >= ACCEPT
            counts = tally(truth, json.loads(document.to_json()) | {"needs_review": not is_accepted})
            total.update(counts)
            silent += not (document.fields or document.warnings)
            accepted += is_accepted
            if "fields" in truth and name.partition("/")[0] not in ("specimens", "held_out_languages"):
                verdicts.append((passes, bool(counts["documents_right"])))
        shares = {"silent_of_all": silent, "accepted_of_all": accepted}
        print(name, json.dumps(figures(total) | {k: round(100 * n / total["documents"], 1) for k, n in shares.items()}))
    for threshold in THRESHOLDS if verdicts else ():
        outcomes = [right for passes, right in verdicts if passes >= threshold]
        print(
            f"--accept={threshold}: {len(outcomes)} of {len(verdicts)} accepted, {outcomes.count(False)} of them wrong"
        )


if __name__ == "__main__":
    main()
