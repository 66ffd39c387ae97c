"""tabjax beside PyMuPDF, Camelot, img2table and pdfplumber: accuracy, speed, memory and size, as Markdown.

    python benchmarks/peers.py CHECKS/icdar2013 --workdir=runs/peers

The folder holds NAME.pdf and NAME.truth.json, as `tabjax synth --kind=reports` also writes them. Each tool is
installed from PyPI into its own environment in the workdir, and tabjax from this checkout. Run it on an idle machine.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pypdfium2 as pdfium

from tabjax.document import Cell, Table
from tabjax.metrics.tables import table_measures

HERE = Path(__file__).resolve().parent
REQUIREMENTS = {
    "tabjax": ("--constraint", str(HERE.parent / "constraints.txt"), str(HERE.parent)),
    "pymupdf": ("pymupdf==2.2",),
    "camelot": ("camelot-py==2.1.0",),
    "img2table": ("img2table==2.0.0",),
    "pdfplumber": ("pdfplumber==0.11.11",),
}
_ACCURACIES = {"Adjacency F1": "adjacency_f1", "Detection F1": "detection_f1", "Exact tables": "exact_tables"}
_SHARED_OUT = ("On every core: pages a second, warm", "On every core: whole process, s", "On every core: first ever, s")
_INVOICE_RUNS = 3


class Run(NamedTuple):
    started: float
    seconds: float
    peak_mb: float
    output: str


def installed(tool: str, workdir: Path) -> Path:
    """The tool's environment. A peer is installed once, and tabjax every time, since it may have changed."""
    environment = workdir / "environments" / tool
    if tool == "tabjax" or not (environment / "complete").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        pip = [f"{environment}/bin/python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, *REQUIREMENTS[tool]], check=True, stdout=sys.stderr)
        (environment / "complete").touch()
    return environment


def install_mb(environment: Path) -> float:
    """The tool and what it needs, without what every environment has."""
    packages = [path for path in environment.glob("lib/*/site-packages/*") if path.is_dir()]
    needed = [path for path in packages if not path.name.startswith(("pip", "setuptools", "pkg_resources"))]
    return sum(file.stat().st_size for path in needed for file in path.rglob("*") if file.is_file()) / 1e6


def run(command: Sequence[str | Path], compiled: Path, packages: Path | None = None) -> Run:
    """`compiled` is where tabjax keeps its compiled code, and `packages` comes first on Python's path."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "JAX_"))}
    variables |= {"TABJAX_CACHE": str(compiled), "PYTHONPATH": str(packages or "")}
    launcher = [sys.executable, "-S", "-c", _PEAK_OF_COMMAND]
    started = time.time()
    output = subprocess.run([*launcher, *command], env=variables, stdout=subprocess.PIPE, text=True, check=True).stdout
    *lines, usage = output.splitlines()
    seconds, peak = map(float, usage.split())
    return Run(started, seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, lines[-1] if lines else "")


# A child's peak memory starts from its parent's, so a small parent stands in between.
_PEAK_OF_COMMAND = """
import os, sys, time
start = time.time()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.time() - start, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def tables_in(path: Path) -> list[Table]:
    def cell(entry: dict) -> Cell:
        known = {key: entry[key] for key in ("row", "column", "row_span", "column_span", "text")}
        return Cell(**known, box=(0, 0, 0, 0), confidence=1.0)

    return [
        Table(table["page"], tuple(table["box"]), "table", 1.0, 0, 0, 0, tuple(map(cell, table["cells"])))
        for table in json.loads(path.read_bytes())["tables"]
    ]


def shared_out(environment: Path, pdfs: list[Path], n_pages: int, workdir: Path) -> tuple[str, str, str]:
    """With a process on each core, which is how `tabjax extract` reads a folder."""
    compiled = workdir / "compiled"
    shutil.rmtree(compiled, ignore_errors=True)
    command: list[str | Path] = [environment / "bin" / "tabjax", "extract", "--format=json", *pdfs]
    cold, whole = run(command, compiled), run(command, compiled)
    passes = run(
        [environment / "bin" / "python", "-P", HERE / "peer_tools.py", "tabjax-jobs", "2", workdir, *pdfs], compiled
    )
    first_pass, second_pass = json.loads(passes.output)
    return f"{n_pages / (second_pass - first_pass):.1f}", f"{whole.seconds:.1f}", f"{cold.seconds:.1f}"


def measured(tool: str, pdfs: list[Path], n_pages: int, invoice: Path, workdir: Path) -> dict[str, str]:
    environment, results, compiled = installed(tool, workdir), workdir / "results" / tool, workdir / "compiled"
    for folder in (results, compiled):
        shutil.rmtree(folder, ignore_errors=True)
    results.mkdir(parents=True)
    script: list[str | Path] = [environment / "bin" / "python", "-P", HERE / "peer_tools.py", tool]
    cold = run([*script, "1", results, *pdfs], compiled) if tool == "tabjax" else None
    folder_run = run([*script, "2", results, *pdfs], compiled)
    first_result, first_pass, second_pass = (clock - folder_run.started for clock in json.loads(folder_run.output))
    accuracy = table_measures(
        (tables_in(pdf.with_suffix(".truth.json")), tables_in(results / f"{pdf.stem}.json")) for pdf in pdfs
    )
    command = [environment / "bin" / "tabjax", "extract", "--format=json"] if cold else [*script, "1", workdir]
    _, *invoice_runs = (run([*command, invoice], compiled).seconds for _ in range(1 + _INVOICE_RUNS))
    shared = shared_out(environment, pdfs, n_pages, workdir) if cold else ("-",) * 3
    return {
        **{title: str(accuracy.get(key)) for title, key in _ACCURACIES.items()},
        "Files it fails on": str(sum("error" in json.loads(path.read_bytes()) for path in results.iterdir())),
        "Pages a second, warm": f"{n_pages / (second_pass - first_pass):.1f}",
        "Whole process, s": f"{first_pass:.1f}",
        "The same, first ever, s": f"{cold.seconds:.1f}" if cold else "-",
        **dict(zip(_SHARED_OUT, shared, strict=True)),
        "To the first result, s": f"{first_result:.2f}",
        "One invoice, s": f"{statistics.median(invoice_runs):.2f}",
        "Peak memory, MB": f"{folder_run.peak_mb:.0f}",
        "Install size, MB": f"{install_mb(environment):.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of PDFs and their truth files")
    parser.add_argument("--workdir", type=Path, required=True, help="folder for the environments and results")
    parser.add_argument("--invoice", type=Path, default=HERE.parent / "examples" / "invoice.pdf")
    parser.add_argument("--tools", nargs="+", choices=list(REQUIREMENTS), default=list(REQUIREMENTS))
    arguments = parser.parse_args()
    if not (pdfs := sorted(arguments.pdfs.glob("*.pdf"))):
        parser.error(f"{arguments.pdfs} holds no PDF")
    for needed in (arguments.invoice, *(pdf.with_suffix(".truth.json") for pdf in pdfs)):
        if not needed.is_file():
            parser.error(f"{needed}: no such file")
    workdir, n_pages = arguments.workdir.resolve(), sum(len(pdfium.PdfDocument(pdf)) for pdf in pdfs)
    columns = {tool: measured(tool, pdfs, n_pages, arguments.invoice, workdir) for tool in arguments.tools}
    rows = [["", *columns], ["---"] * (len(columns) + 1)]
    rows += [[title, *(column[title] for column in columns.values())] for title in columns[arguments.tools[0]]]
    print(f"{len(pdfs)} PDFs, {n_pages} pages\n", *(f"| {' | '.join(row)} |" for row in rows), "", sep="\n", flush=True)
    if "tabjax" in columns:
        subprocess.run([workdir / "environments/tabjax/bin/python", HERE / "stages.py", arguments.pdfs], check=True)


if __name__ == "__main__":
    main()
