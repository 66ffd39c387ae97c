"""The results under review. Each file is the only copy of its document, and every change goes to it at once."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tabjax.batch.folder import Result
from tabjax.batch.records import Records, digest_of, write_output
from tabjax.decode.edited import edited_document
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.writers import wording
from tabjax.writers.json import ResultWriter

_UNDO_BYTES = 150_000_000  # Of all documents together.


class ConflictError(Exception):
    """The document is no longer what the change was made to."""


class Stored(NamedTuple):
    document: Document
    revision: str  # The digest of its file.
    data: bytes


@dataclasses.dataclass(frozen=True)
class Entry:
    result: Result  # Without tables.
    has_doubtful_table: bool
    version: tuple[int, int] | None  # Of the file, when this was taken from it.


@dataclasses.dataclass
class _History:
    revision: str  # What the last change left. After someone else's change, undoing would lose that.
    undo: list[Stored] = dataclasses.field(default_factory=list)
    redo: list[Stored] = dataclasses.field(default_factory=list)


class Results:
    """By an id that stands for the name of the result's file. Any thread may call."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._records = folder, Records(folder)
        self._entries: dict[str, Entry] = {}
        self._histories: collections.OrderedDict[str, _History] = collections.OrderedDict()
        self._last: Stored | None = None  # A long document is slow to parse.
        self._as_json = ResultWriter()
        self._changing = threading.RLock()
        self.n_changes = 0

    def entries(self) -> dict[str, Entry]:
        return self._entries.copy()

    def entry(self, key: str) -> Entry:
        if key not in self._entries:
            raise InputError("there is no such document")
        return self._entries[key]

    def add(self, result: Result) -> str:
        key, path = digest_of(os.fsencode(result.files[0]))[:16], self._folder / result.files[0]
        with self._changing:
            if key in self._histories:  # It may have been changed since the run looked at it.
                self._entries[key] = dataclasses.replace(self._entries[key], version=None)
                with contextlib.suppress(InputError):
                    self.load(key)
            else:
                self._entries[key] = Entry(result.brief(), _has_doubtful_table(path), _version(path))
            self.n_changes += 1
        return key

    def keep_only(self, keys: set[str]) -> None:
        with self._changing:
            self._entries = {key: entry for key, entry in self._entries.items() if key in keys}
            self.n_changes += 1

    def notice_edits(self) -> None:
        """Takes up what was changed by hand or by another process. A broken file says so when it is opened."""
        for key, entry in self.entries().items():
            if _version(self._path(entry)) != entry.version:
                with contextlib.suppress(InputError):
                    self.load(key)

    def load(self, key: str) -> Stored:
        with self._changing:
            entry = self.entry(key)
            path = self._path(entry)
            if path.is_symlink() and not path.resolve().is_relative_to(self._folder.resolve()):
                raise InputError(f"{path}: is a link that leads out of the folder")
            version = _version(path)
            try:
                data = path.read_bytes()
                revision = digest_of(data)
                if not self._last or self._last.revision != revision:
                    self._last = Stored(self._parsed(path.name, data), revision, data)
            except (OSError, ValueError) as error:
                raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
            if version != entry.version:
                document = dataclasses.replace(self._last.document, source=entry.result.document.source)
                brief = dataclasses.replace(entry.result, document=document).brief()
                self._entries[key] = Entry(brief, any(map(wording.is_doubtful, document.tables)), version)
                self.n_changes += 1
            return self._last

    def change(self, key: str, revision: str, edit: Callable[[Document], Document]) -> None:
        document = edit((before := self._current(key, revision)).document)  # It may wait for OCR, so without the lock.
        if document == before.document:
            return
        with self._changing:
            data = self._as_json(document).encode()
            history = self._history(key, self._current(key, revision))
            self._write(key, data, history, document)
            history.undo.append(before)
            history.redo.clear()
            self._forget_oldest()

    def step(self, key: str, revision: str, forward: bool) -> None:
        """Undoes the last change, or with `forward` makes it again."""
        with self._changing:
            history = self._history(key, current := self._current(key, revision))
            source, target = (history.redo, history.undo) if forward else (history.undo, history.redo)
            if not source:
                raise InputError(f"there is nothing to {'redo' if forward else 'undo'}")
            self._write(key, source[-1].data, history, source[-1].document)
            source.pop()
            target.append(current)

    def steps(self, key: str, revision: str) -> tuple[int, int]:
        """How many changes can be undone, and how many made again."""
        history = self._histories.get(key)
        return (len(history.undo), len(history.redo)) if history and history.revision == revision else (0, 0)

    def _path(self, entry: Entry) -> Path:
        return self._folder / entry.result.files[0]

    def _parsed(self, name: str, data: bytes) -> Document:
        record = self._records.get(name)
        if record and record.digest == digest_of(data):
            return Document.from_json(data)
        return edited_document(data, Document.from_json(record.result) if record and record.result else None)

    def _current(self, key: str, revision: str) -> Stored:
        if (stored := self.load(key)).revision != revision:
            raise ConflictError(
                "This document was changed elsewhere, so your change was not made. Here it is as it is now."
            )
        return stored

    def _history(self, key: str, current: Stored) -> _History:
        if key not in self._histories or self._histories[key].revision != current.revision:
            self._histories[key] = _History(current.revision)
        self._histories.move_to_end(key)
        return self._histories[key]

    def _write(self, key: str, data: bytes, history: _History, document: Document) -> None:
        write_output(self._path(self.entry(key)), data)
        history.revision = digest_of(data)
        self._last = Stored(document, history.revision, data)
        self._entries[key] = dataclasses.replace(self._entries[key], version=None)
        self.load(key)

    def _forget_oldest(self) -> None:
        excess = sum(len(old.data) for history in self._histories.values() for old in history.undo) - _UNDO_BYTES
        for history in self._histories.values():
            while excess > 0 and history.undo:
                excess -= len(history.undo.pop(0).data)


def _version(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _has_doubtful_table(path: Path) -> bool:
    """Without building its cells, since this is asked of thousands of files."""
    try:
        tables = json.loads(path.read_bytes())["tables"]
        return any(table.get("doubts") or table["confidence"] < wording.DOUBT_BELOW for table in tables)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
