"""Where `tabjax extract` puts its results: a folder, one file, or standard output."""

from __future__ import annotations

import dataclasses
import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from absl import app, flags
from tqdm import tqdm

from tabjax.batch.folder import Result, set_aside_if_edited
from tabjax.batch.formats import SUFFIXES, Format
from tabjax.batch.inputs import Inputs, is_document
from tabjax.batch.records import write_output
from tabjax.batch.summaries import is_listed
from tabjax.cli.console import say
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.readers.entries import Unread
from tabjax.writers import csv, records, text, xlsx
from tabjax.writers.duplicates import duplicate_of

_FORMAT_OF_ENDING = {suffix: name for name, suffix in SUFFIXES.items()} | {".jsonl": "json", ".htm": "html"}


def define_output_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_enum("format", "text", list(SUFFIXES), "The form of the results.", flag_values)
    flags.DEFINE_string(
        "output",
        None,
        "Or -o. A file such as result.xlsx, whose ending gives the format; or a folder, where NAME.pdf gives NAME.json "
        "and so on, and many invoices also give one table of them all and one of all their items. Without it, results "
        "go to standard output.",
        flag_values,
        short_name="o",
    )
    flags.DEFINE_string("locale", None, "Such as de_DE: CSV that spreadsheets open rightly there.", flag_values)
    flags.DEFINE_bool("table_files", False, "With CSV, also a file for each table: NAME.table-1.csv.", flag_values)
    flags.DEFINE_bool("overlay", False, "Also draw what was found on each page, as NAME.page-1.png.", flag_values)
    flags.DEFINE_bool("skip_done", False, "Skip unchanged inputs whose results are in --output.", flag_values)


@dataclasses.dataclass(frozen=True)
class Destination:
    """With neither a folder nor a file, it is standard output."""

    format: Format
    folder: Path | None = None
    file: Path | None = None


def chosen_destination(flag_values: flags.FlagValues, inputs: Inputs) -> Destination:
    output, name = flag_values.output, flag_values.format
    if output == "":
        raise app.UsageError("--output needs the name of a file or a folder")
    path = None if output in (None, "-") else Path(output).expanduser()
    ending = path.suffix.lower() if path and not (output.endswith(("/", os.sep)) or path.is_dir()) else ""
    file, folder = (path, None) if ending in _FORMAT_OF_ENDING else (None, path)
    if file:
        if flag_values["format"].present and name != _FORMAT_OF_ENDING[ending]:
            raise app.UsageError(f"--format={name} does not go with a file named {file.name}; end a folder's name in /")
        name = _FORMAT_OF_ENDING[ending]
        _check_file(file, inputs)
    if name == "xlsx":
        xlsx.import_xlsxwriter()
    try:
        csv.dialect_of(flag_values.locale)
    except InputError as error:
        raise app.UsageError(f"--locale: {error}") from None
    if flag_values.table_files and not (folder and name == "csv"):
        raise app.UsageError("--table_files needs --format=csv and --output=DIR")
    if not folder:
        if flag_values.skip_done:
            raise app.UsageError("--skip_done needs --output=DIR")
        several = inputs.many or flag_values.split
        if (name == "html" and several) or (name in ("xlsx", "html") and not file and (several or sys.stdout.isatty())):
            raise app.UsageError(f"--format={name} needs --output=DIR")
    return Destination(Format(name, flag_values.overlay, flag_values.locale, flag_values.table_files), folder, file)


def _check_file(file: Path, inputs: Inputs) -> None:
    if file.exists() and (
        is_document(file) or any(item.path.exists() and file.samefile(item.path) for item in inputs.found)
    ):
        raise InputError(f"{file}: this is a document, which the result would replace; choose another name")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{file}: cannot be written: {error.strerror}") from None


class Printer:
    """Results one after another in a stream."""

    def __init__(self, form: Format, json_lines: bool, stream: IO[bytes] | None = None) -> None:
        self._format, self._json_lines, self._stream = form, json_lines, stream
        self._printed_before = False

    def add(self, result: Result) -> None:
        document, gap = result.document, "\n" * self._printed_before
        if self._format.name == "text" and not self._stream and sys.stdout.isatty():
            colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
            shown = text.as_text(document, shutil.get_terminal_size().columns, colour)
            data = (gap + shown).encode(sys.stdout.encoding, "replace")
        elif self._format.name == "json" and self._json_lines:
            data = f"{document.to_json()}\n".encode()
        elif self._format.name == "csv":
            tables = csv.as_csv(document, self._format.locale)
            data = (gap.replace("\n", "\r\n") + tables).encode() if document.tables else b""
        else:
            data = gap.encode() + self._format.content(document, result.pictures)
        stream = self._stream or sys.stdout.buffer
        with tqdm.external_write_mode():
            stream.write(data)
            stream.flush()
        self._printed_before |= bool(data)


class OneFile:
    """All results in one file. Of several invoices, a workbook or a CSV holds the table of them all."""

    def __init__(self, path: Path, form: Format, many: bool) -> None:
        self._path, self._format, self._many = path, form, many
        self._buffer, self._first = io.BytesIO(), b""
        self._printer = Printer(form, json_lines=True, stream=self._buffer)

    def add(self, result: Result) -> None:
        if not (self._many or self._first):
            self._first = self._format.content(result.document, result.pictures)
        if self._format.name not in ("xlsx", "html"):
            self._printer.add(result)

    def write(self, documents: Sequence[Document], unread: Sequence[Unread]) -> None:
        data = self._content(documents, unread)
        set_aside_if_edited(self._path, lambda line: say(f"tabjax: {line}"))
        write_output(self._path, data)

    def _content(self, documents: Sequence[Document], unread: Sequence[Unread]) -> bytes:
        name, printed = self._format.name, self._buffer.getvalue()
        invoices = [document for document in documents if is_listed(document)]
        if self._path.suffix.lower() == ".jsonl":
            return printed
        if len(documents) == 1 and not self._many:
            return self._first
        if name == "json":
            return b"[\n" + b",\n".join(printed.splitlines()) + b"\n]\n"
        repeated, left_out = duplicate_of(invoices), [(item.source, item.reason) for item in unread]
        left_out += [(document.source, "not taken for an invoice") for document in documents if not is_listed(document)]
        if name == "csv":
            rows = records.invoice_rows(invoices, repeated, left_out)
            return csv.csv_file(csv.csv_text(rows, self._format.locale) if invoices else printed.decode())
        if name == "xlsx" and not invoices:
            raise InputError(f"{self._path}: there are no invoices to list; for each file's tables, give a folder")
        return xlsx.invoices_xlsx(invoices, repeated, left_out) if name == "xlsx" else printed
