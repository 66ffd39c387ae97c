"""From the names of files and folders to the documents to read."""

from __future__ import annotations

import dataclasses
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from tabjax import readers
from tabjax.batch.records import Records
from tabjax.readers.entries import Unread
from tabjax.writers.overlay import SIGNATURE

STANDARD_INPUT = Path("-")


@dataclasses.dataclass(frozen=True)
class Input:
    """A file to read."""

    path: Path
    member: str = ""  # Its name within the mail or archive at `path`.

    @property
    def name(self) -> str:
        """The `source` of its results."""
        return readers.source_name(self.source())

    def source(self) -> readers.Source:
        return sys.stdin.buffer if self.path == STANDARD_INPUT else self.path

    def version(self) -> str:
        """Changes when the file does, and is quick to get. Empty where that cannot be known."""
        try:
            status = self.path.stat()
        except OSError:
            return ""
        return f"{status.st_size} {status.st_mtime_ns}" if os.path.isfile(self.path) else ""

    def digest(self) -> str:
        """Of its content, which stays when a file is copied or touched."""
        if not self.version():
            return ""
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()


@dataclasses.dataclass(frozen=True)
class Inputs:
    found: list[Input]  # Each file once, in the order given; a folder's by name.
    unread: list[Unread]  # What is no document, or cannot be listed.
    many: bool  # Whether a collection was asked for, even if it turns out to have one member.


def find_inputs(names: Sequence[str | os.PathLike[str]], password: str | None = None) -> Inputs:
    """`names` are files, folders, or - for standard input."""
    everything: dict[str, Input | Unread] = {}
    for name in map(os.fspath, names):
        for item in _in_folder(name) if os.path.isdir(name) else [Input(Path(name))]:
            everything.setdefault(os.path.realpath(item.path) if isinstance(item, Input) else str(item), item)
    found = [item for item in everything.values() if isinstance(item, Input)]
    unread = [item for item in everything.values() if isinstance(item, Unread)]
    return Inputs(found, unread, many=len(names) > 1 or any(map(os.path.isdir, names)))


def _in_folder(folder: str) -> Iterator[Input | Unread]:
    """At any depth, leaving out hidden files and folders, and what tabjax itself wrote."""
    errors: list[OSError] = []
    empty = True
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names) if not name.startswith(".")):
            if is_document(path):
                empty = False
                yield Input(path)
            elif not _is_output(path):
                yield Unread(readers.source_name(path), "in no input format", failed=False)
    yield from (Unread(readers.source_name(error.filename), str(error.strerror)) for error in errors)
    if empty and not errors:
        yield Unread(readers.source_name(folder), "this folder holds no documents")


def is_document(path: Path) -> bool:
    """Whether a file is an input and not, say, a note or one of our own outputs."""
    if not os.path.isfile(path):  # Opening a named pipe would wait for ever; a broken link is worth an error.
        return not os.path.exists(path)
    return readers.is_document(path) and not is_result(path) and not is_overlay(path)


def _is_output(path: Path) -> bool:
    return os.path.isfile(path) and (is_result(path) or is_overlay(path) or Records(path.parent).covers(path.name))


def is_result(path: Path) -> bool:
    return bool(re.match(rb'(\xef\xbb\xbf)?\{\s*"format_version": \d+,\s*"source"', _head(path)))


def is_overlay(path: Path) -> bool:
    return b"Software\0" + SIGNATURE.encode() in _head(path)


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(200)
    except OSError:
        return b""
