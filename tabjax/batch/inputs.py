"""From the names of files and folders to the documents to read."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import cast

from tabjax import readers
from tabjax.batch.records import Records, digest_of
from tabjax.errors import InputError
from tabjax.readers.containers import Member, is_container, members
from tabjax.readers.entries import Unread
from tabjax.readers.opening import Held, rereadable
from tabjax.readers.sources import why_no_document_at
from tabjax.writers.overlay import SIGNATURE

STANDARD_INPUT = Path("-")


@dataclasses.dataclass(frozen=True)
class Input:
    """A file to read, on disk or in a mail or an archive."""

    path: Path
    member: str = ""  # Its name within the container at `path`.
    member_version: str = dataclasses.field(default="", compare=False)  # Size and digest.
    password: str | None = dataclasses.field(default=None, compare=False, repr=False)  # Of the container.
    held: Held | None = dataclasses.field(default=None, compare=False)  # What came from `path`, if that is a stream.

    @property
    def name(self) -> str:
        """The `source` of its results."""
        return readers.source_name(self.outer()) + f"/{self.member}" * bool(self.member)

    def outer(self) -> Held | Path:
        return self.held or self.path

    def source(self) -> readers.Source:
        if not self.member:
            return self.outer()
        return self.among(members(self.outer(), self.password, [self.member]))

    def among(self, unpacked: Iterator[Member | Unread]) -> Member:
        """Advances to this input in its container."""
        for item in unpacked:
            if isinstance(item, Member) and item.inner_name == self.member:
                return item
        raise InputError(f"{self.name}: it is no longer there")

    def version(self) -> str:
        """Changes when the file does, and is quick to get. Empty where that cannot be known."""
        if self.held or not os.path.isfile(self.path):
            return ""
        return self.member_version or f"{(status := self.path.stat()).st_size} {status.st_mtime_ns}"

    def digest(self) -> str:
        """Of its content, which stays when a file is copied or touched."""
        if self.member or self.held:
            return self.member_version.partition(" ")[2] or digest_of(self.held.data if self.held else b"")
        with contextlib.suppress(OSError), self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
        return ""


@dataclasses.dataclass(frozen=True)
class Inputs:
    found: list[Input]  # Each file once, in the order given; a folder's by name.
    unread: list[Unread]  # What is no document, or cannot be listed or unpacked.
    many: bool  # Whether a collection was asked for, even if it turns out to have one member.


def find_inputs(names: Sequence[str | os.PathLike[str]], password: str | None = None) -> Inputs:
    """`names` are files, folders, or - for standard input. Mails and archives are looked into."""
    files: dict[str, Path | Unread] = {}
    for name in (os.fspath(given) for given in names):
        for item in _in_folder(name) if os.path.isdir(name) else [Path(name)]:
            files.setdefault(os.path.realpath(item) if isinstance(item, Path) else str(item), item)
    everything = [
        x for item in files.values() for x in (_in_file(item, password) if isinstance(item, Path) else [item])
    ]
    found = [item for item in everything if isinstance(item, Input)]
    unread = [item for item in everything if isinstance(item, Unread)]
    return Inputs(found, unread, many=len(names) > 1 or len(everything) > 1 or any(map(os.path.isdir, names)))


def _in_file(path: Path, password: str | None) -> list[Input | Unread]:
    whole = Input(path)
    try:
        if path == STANDARD_INPUT or (os.path.exists(path) and not os.path.isfile(path)):
            whole = Input(path, held=cast(Held, rereadable(sys.stdin.buffer if path == STANDARD_INPUT else path)))
        if not is_container(whole.outer()):
            return [whole]
        return [
            item
            if isinstance(item, Unread)
            else Input(path, item.inner_name, f"{len(item.data)} {digest_of(item.data)}", password, whole.held)
            for item in members(whole.outer(), password)
        ]
    except InputError as error:
        return [Unread.of(whole.name, error)]


def _in_folder(folder: str) -> Iterator[Path | Unread]:
    """At any depth, leaving out hidden files and folders, and what tabjax itself wrote."""
    errors: list[OSError] = []
    empty = True
    for parent, folders, names in os.walk(folder, onerror=errors.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names) if not name.startswith(".")):
            if is_document(path):
                empty = False
                yield path
            elif not os.path.isfile(path):
                yield Unread(readers.source_name(path), "not a regular file", failed=False)
            elif not _is_output(path):
                yield Unread(readers.source_name(path), str(why_no_document_at(path)), failed=False)
    yield from (Unread(readers.source_name(error.filename), str(error.strerror)) for error in errors)
    if empty and not errors:
        yield Unread(readers.source_name(folder), "this folder holds no documents")


def is_document(path: Path) -> bool:
    """Whether a file is an input and not, say, a note or one of our own outputs."""
    if not os.path.isfile(path):  # Opening a named pipe would wait for ever; a broken link is worth an error.
        return not os.path.exists(path)
    return not is_result(path) and not is_overlay(path) and (readers.is_document(path) or is_container(path))


def _is_output(path: Path) -> bool:
    return is_result(path) or is_overlay(path) or Records(path.parent).covers(path.name)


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
