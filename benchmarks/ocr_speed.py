"""Scanned pages a second, whole process: tabjax beside an earlier checkout of it, RapidOCR alone and Tesseract.

    python benchmarks/ocr_speed.py CHECKS/invoices RELEASE

The first pages of PDFs spread over the folder are rendered as skewed scans. tabjax also finds tables and fields; the
other two only read words. They need `pip install rapidocr` and Tesseract, and `--only_tabjax` leaves them out.
Run it on an idle machine.
"""

from __future__ import annotations

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image

_RAPIDOCR = """
import pathlib, sys
from rapidocr import RapidOCR
engine = RapidOCR(params={"EngineConfig.onnxruntime.intra_op_num_threads": int(sys.argv[2])})
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    assert engine(path).txts
"""


def write_first_pages(pdfs: Sequence[Path], folder: Path) -> None:
    folder.mkdir()
    for pdf in pdfs:
        with pdfium.PdfDocument(pdf) as document:
            document.init_forms()
            page = document[0].render(200 / 72, grayscale=True).to_pil().convert("L")
        scan = page.rotate(-2, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
        scan.save(folder / f"{pdf.stem}.png", dpi=(200, 200))


def seconds(command: Sequence[str | Path], folder: Path, **variables: str) -> tuple[float, float]:
    """By the clock, and of CPU time."""

    def cpu_time() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    started, used = time.perf_counter(), cpu_time()
    result = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    if result.returncode:
        sys.exit(f"{command[0]} failed:\n{result.stderr[-2000:]}")
    return time.perf_counter() - started, cpu_time() - used


def tabjax_seconds(checkout: Path, scans: Path) -> tuple[float, float]:
    """With compiled code at hand: the same PDFs are extracted first, as text."""
    folder = Path(tempfile.mkdtemp(dir=scans.parent))
    variables = {"PYTHONPATH": str(checkout.resolve()), "TABJAX_CACHE": str(folder / "compiled")}
    extract = [sys.executable, "-m", "tabjax", "extract", "--format=json"]
    seconds([*extract, scans.with_name("pdfs"), "--pages=1", "--output=warm"], folder, **variables)
    return seconds([*extract, scans, "--output=results"], folder, **variables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of PDFs")
    parser.add_argument("release", type=Path, help="a checkout of the version to compare with")
    parser.add_argument("--pages", type=int, default=8)
    parser.add_argument("--only_tabjax", action="store_true", help="leave out RapidOCR and Tesseract")
    options = parser.parse_args()
    pdfs = sorted(options.pdfs.glob("*.pdf"))
    if not 0 < options.pages <= len(pdfs):
        parser.error(f"--pages must be from 1 to the {len(pdfs)} PDFs of {options.pdfs}")
    if not (options.release / "tabjax").is_dir():
        parser.error(f"{options.release} is no checkout of tabjax")
    pdfs = [pdfs[index * len(pdfs) // options.pages] for index in range(options.pages)]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()

    def report(tool: str, clock: float, cpu: float) -> None:
        print(f"| {tool} | {len(pdfs) / clock:.2f} | {cpu / len(pdfs):.2f} |", flush=True)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_first_pages(pdfs, scans := folder / "scans")
        (folder / "pdfs").mkdir()
        for pdf in pdfs:
            shutil.copy(pdf, folder / "pdfs")
        (folder / "scans.txt").write_text("".join(f"{path}\n" for path in sorted(scans.iterdir())))
        print(f"{len(pdfs)} pages; cores: {cores}\n\n| Tool | Pages a second | CPU seconds a page |\n|---|---|---|")
        report("tabjax", *tabjax_seconds(Path(__file__).resolve().parents[1], scans))
        report("tabjax, the release", *tabjax_seconds(options.release, scans))
        if options.only_tabjax:
            return
        report("RapidOCR alone", *seconds([sys.executable, "-c", _RAPIDOCR, scans, str(cores)], folder))
        # Tesseract's threads wait for each other, and slow it down on few cores.
        report("Tesseract alone", *seconds(["tesseract", "scans.txt", "words", "tsv"], folder, OMP_THREAD_LIMIT="1"))


if __name__ == "__main__":
    main()
