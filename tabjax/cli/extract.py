"""Finds the tables, line items and fields of PDFs, scans and OCR output.
An INPUT is a file, a folder, or - for standard input.

  tabjax extract invoice.pdf
  tabjax extract report.pdf --pages=3-end --format=csv > tables.csv
  tabjax extract invoices/ --format=xlsx --output=out --skip_done
"""

import contextlib
import dataclasses
import importlib.metadata
import os
import shutil
import sys
import time
from collections.abc import Callable, Generator
from pathlib import Path

from absl import app, flags
from tqdm import tqdm

from tabjax.cli.console import say
from tabjax.cli.extraction import Extraction, extractions, job_count
from tabjax.cli.inputs import Inputs, define_reading_flags, find_inputs, reading_options
from tabjax.cli.outputs import OutputFolder
from tabjax.document import Box, Document
from tabjax.errors import InputError
from tabjax.models.registry import weights_path
from tabjax.patterns import STRATEGIES
from tabjax.readers.selection import checked_area
from tabjax.writers import csv, html, json, markdown, overlay, records, text, wording, xlsx
from tabjax.writers.pictures import PagePictures

SUFFIXES = {"text": ".txt", "json": ".json", "csv": ".csv", "xlsx": ".xlsx", "html": ".html", "markdown": ".md"}


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_enum("format", "text", list(SUFFIXES), "The form of the results.", flag_values)
    flags.DEFINE_string(
        "output",
        None,
        "The folder for results: NAME.pdf gives NAME.json and so on, and many invoices also give one table of them "
        "all and one of all their items. Without it, results go to standard output.",
        flag_values,
    )
    flags.DEFINE_bool("overlay", False, "Also draw what was found on each page, as NAME.page-1.png.", flag_values)
    flags.DEFINE_bool("skip_done", False, "Skip unchanged inputs whose results are in --output.", flag_values)
    flags.DEFINE_integer(
        "jobs",
        0,
        "How many files to read at once, each in a process. 0 takes one for each core, up to 4, if there are many.",
        lower_bound=0,
        flag_values=flag_values,
    )
    define_reading_flags(flag_values)
    flags.DEFINE_string("area", None, "x0,y0,x1,y1 from the top left: read this box as one table.", flag_values)
    flags.DEFINE_string("model", "unified", "unified, saout, or the path of a trained model.", flag_values)
    flags.DEFINE_enum("strategy", None, STRATEGIES, "How --model=saout finds its tables.", flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    started = time.monotonic()
    options = reading_options(flag_values)
    options |= {"model": _model(flag_values.model, flag_values.strategy), "area": _area(flag_values.area)}
    inputs = find_inputs(arguments)
    _check_destination(flag_values, inputs.many)
    for problem in inputs.problems:
        say(f"tabjax: {problem}")
    if not inputs.paths:
        return 1
    job = _Job(flag_values, options, inputs)
    results = {path: done for path in inputs.paths if flag_values.skip_done and (done := job.done(path))}
    n_skipped, failed = len(results), []
    to_do = [path for path in inputs.paths if path not in results]
    with contextlib.closing(job.extractions(to_do, flag_values.jobs)) as in_order:
        hidden = None if inputs.many else True
        for extraction in tqdm(in_order, total=len(to_do), unit="file", leave=False, disable=hidden):
            try:
                results[extraction.path] = job.process(extraction)
            except BrokenPipeError:  # Nobody is reading the results any more.
                raise
            except Exception as error:  # Even a defect of ours that one file brings out must not stop the others.
                failed.append(extraction.path)
                say(f"tabjax: {_failure(extraction.path, error)}")
    invoices = {path: results[path] for path in inputs.paths if path in results and wording.is_invoice(results[path])}
    if inputs.many:
        job.write_all_invoices(invoices)
        say(_summary(job, results, n_skipped, failed, time.monotonic() - started))
    return 1 if failed or inputs.problems else 0


def _failure(path: Path, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError):
        return f"{path}: its result was not written: {error.strerror or error}"
    return f"{path}: failed inside tabjax with {type(error).__name__}: {error!s:.200}"


def _model(model: str, strategy: str | None) -> str:
    if strategy and model != "saout":
        raise app.UsageError("--strategy goes with --model=saout")
    return f"{model}:{strategy}" if strategy else model


def _area(flag: str | None) -> Box | None:
    try:
        return None if flag is None else checked_area(flag.split(","))
    except InputError:
        raise app.UsageError(f"--area needs four numbers x0,y0,x1,y1 with x0 < x1 and y0 < y1, not {flag!r}") from None


def _check_destination(flag_values: flags.FlagValues, many: bool) -> None:
    if flag_values.format == "xlsx":
        xlsx.import_xlsxwriter()
    if flag_values.output == "":
        raise app.UsageError("--output needs the name of a folder")
    if flag_values.output is None:
        if flag_values.skip_done:
            raise app.UsageError("--skip_done needs --output=DIR")
        if flag_values.format in ("xlsx", "html") and (many or sys.stdout.isatty()):
            raise app.UsageError(f"--format={flag_values.format} needs --output=DIR")


def _stamp(options: dict) -> str:
    """Everything besides the input that a result depends on."""
    settings = {key: value for key, value in options.items() if key != "password"}
    if options["model"].partition(":")[0] not in ("unified", "saout"):  # The same path may be trained further.
        settings["trained"] = weights_path(options["model"]).stat().st_mtime_ns
    return f"{importlib.metadata.version('tabjax')} {settings}"


class _Job:
    """Takes each input from its file to its outputs."""

    def __init__(self, flag_values: flags.FlagValues, options: dict, inputs: Inputs) -> None:
        self._format, self._overlay = flag_values.format, flag_values.overlay
        self._options, self._many = options, inputs.many
        self.n_pages = self.n_tables = 0
        self._printed_before = False
        self._fingerprints: dict[Path, str] = {}
        self.folder = self._picture_folder = None
        if flag_values.output is not None:
            stamp = _stamp(options | {"overlay": self._overlay})
            self.folder = OutputFolder(
                Path(flag_values.output).expanduser(), SUFFIXES[self._format], inputs.paths, stamp
            )
        if self._overlay:
            self._picture_folder = self.folder or OutputFolder(Path(), None, inputs.paths, "")

    def done(self, path: Path) -> Document | None:
        return self.folder.done(path) if self.folder else None

    def extractions(self, paths: list[Path], jobs: int) -> Generator[Extraction, None, None]:
        # Taken before reading, so that a file that changes meanwhile is not thought done.
        self._fingerprints = {path: self.folder.fingerprint(path) if self.folder else "" for path in paths}
        return extractions(paths, self._options, self._overlay or self._format == "html", job_count(jobs, paths))

    def process(self, extraction: Extraction) -> Document:
        """Writes the outputs, and returns the result without its tables, which a large run could not all hold."""
        path, document, pictures = extraction.path, extraction.document(), extraction.pictures
        brief = dataclasses.replace(document, tables=(), regions=())
        written = self._write_overlays(path, document, pictures)
        if self.folder:
            content = self._file_content(document, pictures)
            self.folder.write_result(path, content, brief, self._fingerprints[path], written)
            written.insert(0, self.folder.file_name(path))
        else:
            self._print(document, pictures)
        self.n_pages += len(document.pages)
        self.n_tables += len(document.tables)
        self._report(document, written)
        return brief

    def write_all_invoices(self, invoices: dict[Path, Document]) -> None:
        if not (self.folder and invoices):
            return
        documents = list(invoices.values())
        if self._format == "xlsx":
            files = {("all-invoices", ".xlsx"): xlsx.invoices_xlsx(documents)}
        else:
            tables = {"all-invoices": records.invoice_rows(documents), "all-items": records.all_item_rows(documents)}
            files = {(stem, ".csv"): csv.csv_file(csv.csv_text(rows)) for stem, rows in tables.items()}
        if self._format == "html":
            pages = {self.folder.file_name(path): invoice for path, invoice in invoices.items()}
            files["all-invoices", ".html"] = html.index_html(pages).encode()
        names = [self.folder.write_summary(stem, suffix, data) for (stem, suffix), data in files.items()]
        say(f"Wrote {', '.join(str(self.folder.path / name) for name in names)}")

    def _write_overlays(self, path: Path, document: Document, pictures: PagePictures) -> list[str]:
        if not self._picture_folder:
            return []
        pngs = ((page.number, overlay.overlay_png(document, page, pictures[page.number])) for page in document.pages)
        return [self._picture_folder.write_overlay(path, number, png) for number, png in pngs]

    def _file_content(self, document: Document, pictures: PagePictures) -> bytes:
        writers: dict[str, Callable[[], bytes]] = {
            "text": lambda: text.as_text(document).encode(),
            "json": lambda: json.as_json(document).encode(),
            "csv": lambda: csv.csv_file(csv.as_csv(document)),
            "xlsx": lambda: xlsx.as_xlsx(document),
            "html": lambda: html.as_html(document, pictures).encode(),
            "markdown": lambda: markdown.as_markdown(document).encode(),
        }
        return writers[self._format]()

    def _print(self, document: Document, pictures: PagePictures) -> None:
        gap = "\n" * self._printed_before
        if self._format == "text":
            shown = text.as_text(document)
            if sys.stdout.isatty():
                colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
                shown = text.as_text(document, shutil.get_terminal_size().columns, colour)
            data = (gap + shown).encode(sys.stdout.encoding if sys.stdout.isatty() else "utf-8", "replace")
        elif self._format == "json" and self._many:
            data = f"{document.to_json()}\n".encode()
        elif self._format == "csv":
            data = (gap.replace("\n", "\r\n") + csv.as_csv(document)).encode() if document.tables else b""
        else:
            data = gap.encode() + self._file_content(document, pictures)
        with tqdm.external_write_mode():
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        self._printed_before |= bool(data)

    def _report(self, document: Document, written: list[str]) -> None:
        seen_already = self._format == "text" and not self.folder and sys.stdout.isatty() and sys.stderr.isatty()
        for warning in () if seen_already else document.warnings:
            say(f"tabjax: {document.source}: warning: {warning}")
        if self._format == "csv" and not document.tables:
            say(f"tabjax: {document.source}: no tables found, so the CSV is empty")
        if (folder := self.folder or self._picture_folder) and written and not self._many:
            verdict = f"; {found.lower()}" if (found := wording.verdict(document)) else ""
            more = f" and {wording.counted(len(written) - 1, 'picture')}" if len(written) > 1 else ""
            say(f"Wrote {folder.path / written[0]}{more} ({wording.contents(document)}{verdict})")


def _summary(job: _Job, results: dict[Path, Document], n_skipped: int, failed: list[Path], seconds: float) -> str:
    found = f"{wording.counted(job.n_pages, 'page')}, {wording.counted(job.n_tables, 'table')}"
    sentences = [f"Read {wording.counted(len(results) - n_skipped, 'file')} in {seconds:.1f} s ({found})"]
    if n_skipped:
        sentences.append(f"Skipped {n_skipped} already done")
    others = [path for path, result in results.items() if not wording.is_invoice(result)]
    if n_invoices := len(results) - len(others):
        n_review = sum(result.needs_review for result in results.values() if wording.is_invoice(result))
        sentences.append(f"Invoices: {n_invoices - n_review} accepted, {n_review} to review")
        if others:  # They are missing from the table of all invoices, which must not go unnoticed.
            sentences.append(f"{len(others)} not taken for an invoice: {_first_few(others)}")
    if failed:
        sentences.append(f"{len(failed)} failed: {_first_few(failed)}")
    return ". ".join(sentences) + "."


def _first_few(paths: list[Path]) -> str:
    return ", ".join(map(str, paths[:5])) + " and more" * (len(paths) > 5)
