"""How long people wait for this checkout, beside an earlier one and PyMuPDF, as Markdown.

    python benchmarks/speed.py CHECKS/reports --release=OLD_CHECKOUT [--peers=FOLDER] [--memory]

Both checkouts run in this environment, in turns, as whole processes. Each figure is the best of its runs. PyMuPDF is
measured if it is installed here or in the --peers folder, and on a sample of the PDFs, since it is slow.
Run it on an idle machine. Allow two minutes on two cores, and three more for --memory. Needs the train extra.
"""

from __future__ import annotations

import argparse
import compileall
import importlib.machinery
import importlib.metadata
import json
import shutil
import sys
import tempfile
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path

import pypdfium2 as pdfium
from packaging.requirements import Requirement
from peers import HERE, Run, run
from scaling import write_report

_SAMPLE = 20  # PDFs for the network alone, and for PyMuPDF.
_LONG_REPORT = 2000
_NETWORK = """
import os, sys, time, types
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
from tabjax import readers
from tabjax.models.registry import load_model
scorer, pages = load_model("unified"), [page for pdf in sys.argv[1:] for page in readers.read(pdf, ocr="never")]
ready, seconds = [scorer.prepared(types.SimpleNamespace(page=page)) for page in pages if len(page)], []
for _ in range(3):
    start = time.process_time()
    for page in ready:
        scorer.started(page)()
    seconds.append(time.process_time() - start)
print(1000 * min(seconds) / len(ready))
"""


class Checkout:
    """A copy with its bytecode, as an install has it, and with a cache of its own."""

    def __init__(self, source: Path, folder: Path) -> None:
        self.source, self._folder = source, folder
        shutil.copytree(source / "tabjax", folder / "tabjax", symlinks=True)
        compileall.compile_dir(folder / "tabjax", quiet=1)

    def python(self, *arguments: str | Path) -> Run:
        return run([sys.executable, "-P", *arguments], self._folder / "cache", self._folder)

    def extract(self, *pdfs: Path, first_ever: bool = False) -> Run:
        for name in ("results", "cache") if first_ever else ("results",):
            shutil.rmtree(self._folder / name, ignore_errors=True)
        return self.python("-m", "tabjax", "extract", "--format=json", f"--output={self._folder / 'results'}", *pdfs)

    def install_mb(self) -> float | None:
        """Of the package and all that its base install requires, at the versions of this environment."""
        if not (project := self.source / "pyproject.toml").is_file():
            return None
        waiting = [(Requirement(line), "") for line in tomllib.loads(project.read_text())["project"]["dependencies"]]
        files, seen = set((self._folder / "tabjax").rglob("*")), set()
        for requirement, extra in waiting:
            if requirement.marker is None or requirement.marker.evaluate({"extra": extra}):
                package = importlib.metadata.distribution(requirement.name)
                for wanted in (name for name in ("", *requirement.extras) if (package.name, name) not in seen):
                    seen.add((package.name, wanted))
                    waiting += [(Requirement(line), wanted) for line in package.requires or ()]
                    files.update(Path(str(file.locate())) for file in package.files or ())
        return sum(file.stat().st_size for file in files if file.is_file()) / 1e6


def page_count(pdfs: Sequence[Path]) -> int:
    return sum(len(pdfium.PdfDocument(pdf)) for pdf in pdfs)


def pymupdf_figures(peers: Path | None, pdfs: list[Path], n_pages: int, invoice: Path, folder: Path) -> list[float]:
    """Seconds for the invoice, and the pages a second that `n_pages` would give at its pace on `pdfs`."""
    script: list[str | Path] = [sys.executable, "-P", HERE / "peer_tools.py", "pymupdf", "1", folder]
    alone = min(run([*script, invoice], folder, peers).seconds for _ in range(2))
    sampled = run([*script, *pdfs], folder, peers)
    first_result, end = json.loads(sampled.output)
    pace = (end - first_result) / max(page_count(pdfs[1:]), 1)
    return [alone, n_pages / (sampled.seconds + pace * (n_pages - page_count(pdfs)))]


def report(arguments: argparse.Namespace, pdfs: list[Path], folder: Path) -> None:
    checkouts = Checkout(HERE.parent, folder / "new"), Checkout(arguments.release, folder / "old")
    invoice, n_pages, sample = arguments.invoice, page_count(pdfs), pdfs[:: -(-len(pdfs) // _SAMPLE)]
    peer: Sequence[float | None] = None, None
    if importlib.machinery.PathFinder.find_spec("pymupdf", [str(arguments.peers or ""), *sys.path]):
        peer = pymupdf_figures(arguments.peers, sample, n_pages, invoice, folder)
    print(f"{len(pdfs)} PDFs, {n_pages} pages\n\n| | This | Release | Ratio | PyMuPDF |\n|---|---|---|---|---|")

    def row(title: str, measure: Callable, runs: int, best: Callable = min, other: float | None = None) -> None:
        new, old = map(best, zip(*([measure(checkout) for checkout in checkouts] for _ in range(runs)), strict=True))
        figures = ("-" if figure is None else f"{figure:.3g}" for figure in (new, old, old and new / old, other))
        print(f"| {title} | {' | '.join(figures)} |", flush=True)

    row("First run ever on one invoice, s", lambda c: c.extract(invoice, first_ever=True).seconds, 2)
    row("One invoice, warm, s", lambda c: c.extract(invoice).seconds, 5, other=peer[0])
    row("The network on one core, ms a page", lambda c: float(c.python("-c", _NETWORK, *sample).output), 1)
    row("The folder, pages a second", lambda c: n_pages / c.extract(*pdfs).seconds, 3, max, peer[1])
    row("Base install, MB", Checkout.install_mb, 1)
    if arguments.memory:
        write_report(folder / "long.pdf", _LONG_REPORT)
        row(f"Peak memory on {_LONG_REPORT:,} pages, MB", lambda c: c.extract(folder / "long.pdf").peak_mb, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of born-digital PDFs")
    parser.add_argument("--release", type=Path, required=True, help="checkout to compare with")
    parser.add_argument("--peers", type=Path, help="folder into which PyMuPDF was installed with pip's --target")
    parser.add_argument("--invoice", type=Path, default=HERE.parent / "examples" / "invoice.pdf")
    parser.add_argument("--memory", action="store_true", help="also measure the peak memory on a long report")
    arguments = parser.parse_args()
    if not (pdfs := sorted(arguments.pdfs.glob("*.pdf"))):
        parser.error(f"{arguments.pdfs} holds no PDF")
    if not (arguments.release / "tabjax").is_dir():
        parser.error(f"{arguments.release} is no checkout of tabjax")
    with tempfile.TemporaryDirectory() as folder:
        report(arguments, pdfs, Path(folder))


if __name__ == "__main__":
    main()
