"""Where a page's time goes, over a folder of PDFs, as Markdown.

python benchmarks/stages.py CHECKS/icdar2013
"""

from __future__ import annotations

import argparse
import collections
import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from peer_tools import forget_words

import tabjax
from tabjax import readers
from tabjax.decode.tables.detection import page_tables
from tabjax.geometry.upright import upright_views
from tabjax.inference.scorer import UnifiedScorer
from tabjax.pipeline import load_model


def stage_times(pdfs: list[Path]) -> dict[str, float]:
    """Milliseconds a page."""
    seconds: dict[str, float] = collections.defaultdict(float)
    scorer, n_pages = load_model("unified"), 0
    assert isinstance(scorer, UnifiedScorer)

    @contextlib.contextmanager
    def stage(name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        seconds[name] += time.perf_counter() - start

    for pdf in pdfs:
        with stage("Reading the PDF"):
            pages = list(readers.read(pdf))
        n_pages += len(pages)
        for view in (view for page in pages if len(page) for view in upright_views(page)):
            with stage("Building the graph"):
                prepared = scorer.prepared(view)
            with stage("The network"):
                scores = scorer.started(prepared)()
            with stage("Decoding tables, with the pair head"):
                page_tables(view.page, scores)
    return {name: 1000 * total / n_pages for name, total in seconds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of PDFs")
    folder = parser.parse_args().pdfs
    if not (pdfs := sorted(folder.glob("*.pdf"))):
        parser.error(f"{folder} holds no PDF")
    for pdf in pdfs:
        tabjax.extract(pdf)
    forget_words()
    print("| Stage | ms a page |\n|---|---|")
    for name, milliseconds in stage_times(pdfs).items():
        print(f"| {name} | {milliseconds:.1f} |")


if __name__ == "__main__":
    main()
