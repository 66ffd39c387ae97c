"""The folder that results go to: a name of its own for each input, atomic writes, and a record of what is done."""

import contextlib
import dataclasses
import hashlib
import itertools
import json
import os
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from tabjax.cli.console import say
from tabjax.cli.inputs import STANDARD_INPUT, is_document, is_overlay, is_result
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.system.files import write_whole

RECORD_VERSION = 1
_RECORDS = ".tabjax"
_SUMMARY = ""  # The source in the record of a file that covers all inputs.
_STEM_BYTES = 220  # File systems allow 255, and suffixes need room.


@dataclasses.dataclass(frozen=True)
class Record:
    """What an earlier run wrote under a name."""

    source: str
    fingerprint: str = ""  # The input's size and time, and the options.
    files: Sequence[str] = ()
    result: str = ""  # Without its tables: enough for the summary and the table of all invoices.
    digest: str = ""  # Of the file as written, to tell whether someone has edited it since.


class OutputFolder:
    """Files named STEM + `suffix`. With `suffix` None the folder only takes overlay pictures."""

    def __init__(self, path: Path, suffix: str | None, inputs: Sequence[Path], options: str) -> None:
        self.path, self._suffix, self._options = path, suffix, options
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{path}: cannot be used as the output folder: {cause}") from None
        self._inputs = {_identity(source) for source in inputs} - {None}
        self._holds_inputs = _identity(path) in {_identity(source.parent) for source in inputs}
        self._taken: set[str] = set()
        self.stems = self._assign_stems(inputs)

    def done(self, source: Path) -> Document | None:
        """The result, without tables, of an earlier run on the same file with the same options."""
        record = self._record(self.file_name(source))
        current = record and record.source == os.path.realpath(source) and os.path.isfile(source)
        if record and current and record.fingerprint == self.fingerprint(source):
            with contextlib.suppress(ValueError):
                if all(os.path.isfile(self.path / name) for name in record.files):
                    return Document.from_json(record.result)
        return None

    def fingerprint(self, source: Path) -> str:
        try:
            status = source.stat()
        except OSError:
            return ""
        return f"{status.st_size} {status.st_mtime_ns} {self._options}"

    def file_name(self, source: Path) -> str:
        return self.stems[source] + (self._suffix or "")

    def write_overlay(self, source: Path, page_number: int, png: bytes) -> str:
        names = (f"{stem}.page-{page_number}.png" for stem in _numbered(self.stems[source]))
        name = next(name for name in names if not os.path.lexists(self.path / name) or self._is_old_overlay(name))
        _write_atomically(self.path / name, png)
        return name

    def write_result(self, source: Path, data: bytes, brief: Document, fingerprint: str, others: Sequence[str]) -> None:
        name = self.file_name(source)
        record = Record(os.path.realpath(source), fingerprint, [name, *others], brief.to_json())
        self._write(name, data, record)

    def write_summary(self, stem: str, suffix: str, data: bytes) -> str:
        name = next(f"{stem}{suffix}" for stem in _numbered(stem) if self._is_free(f"{stem}{suffix}", _SUMMARY))
        self._write(name, data, Record(_SUMMARY))
        return name

    def _write(self, name: str, data: bytes, record: Record) -> None:
        """The record is completed last, so that it never vouches for a file that was not written."""
        (self.path / _RECORDS).mkdir(exist_ok=True)
        self._set_aside_if_edited(name)
        self._write_record(name, Record(record.source))
        _write_atomically(self.path / name, data)
        self._write_record(name, dataclasses.replace(record, digest=hashlib.sha256(data).hexdigest()))

    def _set_aside_if_edited(self, name: str) -> None:
        path, record = self.path / name, self._record(name)
        if (
            record
            and record.digest
            and path.is_file()
            and hashlib.sha256(path.read_bytes()).hexdigest() != record.digest
        ):
            names = (path.with_stem(stem) for stem in _numbered(f"{path.stem}.edited"))
            kept = path.rename(next(name for name in names if not os.path.lexists(name)))
            say(f"tabjax: {path} was edited after it was written, and is kept as {kept.name}")

    def _write_record(self, name: str, record: Record) -> None:
        entry = {"format_version": RECORD_VERSION, **vars(record)}
        _write_atomically(self.path / _RECORDS / f"{name}.done", json.dumps(entry).encode())

    def _record(self, name: str) -> Record | None:
        try:
            entry = json.loads((self.path / _RECORDS / f"{name}.done").read_bytes())
            return Record(**entry) if entry.pop("format_version") == RECORD_VERSION else None
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None

    def _assign_stems(self, inputs: Sequence[Path]) -> dict[Path, str]:
        """An input keeps the name that an earlier run gave it. Inputs that share a stem are all told apart."""
        suffix = self._suffix or ""
        options = {source: _stem_options(source) for source in inputs}
        uses = Counter(_folded(stem) for stems in options.values() for stem in set(stems))
        chosen = {}
        for source, stems in options.items():
            real_path = os.path.realpath(source)
            earlier = [stem for stem in stems if (r := self._record(stem + suffix)) and r.source == real_path]
            unshared = [stem for stem in stems if uses[_folded(stem)] == 1]
            candidates = itertools.chain(earlier, unshared, _numbered(stems[1]))
            chosen[source] = stem = next(stem for stem in candidates if self._is_free(stem + suffix, real_path))
            self._taken.add(_folded(stem + suffix))
            if self._suffix and stem != stems[0] and stem not in earlier:
                say(f"tabjax: {source}: the name {stems[0]}{suffix} is not free, so its result is {stem}{suffix}")
        return chosen

    def _is_free(self, name: str, source: str) -> bool:
        """Whether writing `name` loses nothing: no input, no other input's result, no file of the user's own."""
        path = self.path / name
        if _folded(name) in self._taken:
            return False
        if self._suffix is None or not os.path.lexists(path):
            return True
        if not os.path.isfile(path) or _identity(path) in self._inputs or is_document(path):
            return False
        if record := self._record(name):
            moved_away = record.source != _SUMMARY and not os.path.exists(record.source)
            return record.source == source or moved_away
        return not self._holds_inputs or is_result(path)

    def _is_old_overlay(self, name: str) -> bool:
        path = self.path / name
        return os.path.isfile(path) and _identity(path) not in self._inputs and is_overlay(path)


def _stem_options(source: Path) -> list[str]:
    """For 2024/a.pdf: a, a.pdf, 2024-a and 2024-a.pdf."""
    path = Path("stdin") if source == STANDARD_INPUT else source
    folder = Path(os.path.abspath(path)).parent.name
    stems = (path.stem, path.name, f"{folder}-{path.stem}", f"{folder}-{path.name}")
    return [_shortened(stem) for stem in stems]


def _shortened(stem: str) -> str:
    while len(os.fsencode(stem)) > _STEM_BYTES:
        stem = stem[:-1]
    return stem


def _numbered(stem: str) -> Iterator[str]:
    return (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))


def _folded(name: str) -> str:
    """Names that macOS or Windows would take for the same file."""
    return unicodedata.normalize("NFC", name).casefold()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _write_atomically(path: Path, data: bytes) -> None:
    try:
        write_whole(path, data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
