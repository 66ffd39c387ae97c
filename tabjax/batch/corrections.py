"""JSON results that a person has confirmed, corrected or edited. They outrank a new reading of the same file."""

from __future__ import annotations

import contextlib
import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path, PurePath

from tabjax.batch.inputs import Input
from tabjax.batch.naming import Names
from tabjax.batch.records import Record, Records, digest_of
from tabjax.decode.edited import edited_document
from tabjax.document import Document
from tabjax.writers.json import as_json


class BrokenEditError(ValueError):
    """A result was edited into something that is no result."""


def is_reviewed(document: Document) -> bool:
    return document.confirmed or document.corrected


class Corrections:
    """Those in one folder, whatever format is being written to it."""

    def __init__(self, folder: Path, names: Names) -> None:
        """`names` are those of JSON results."""
        self._folder, self._names, self._records = folder, names, Records(folder)

    def of(self, item: Input) -> list[Document]:
        """All stored results of the input, if a person has had a hand in any, and the input is still the same."""
        whole = self._names.whole(item)
        record = self._records.get(whole)
        names = record.parts if record and record.parts else [whole]
        if not any(map(self._may_differ, names)):
            return []
        recorded = bool(record and record.fingerprint)
        if record and recorded and not _is_unchanged(item, record):
            return []
        documents = [document for name in names if (document := self._stored(name))]
        if not any(map(is_reviewed, documents)):
            return []
        return documents if recorded or PurePath(documents[0].source).name == PurePath(item.name).name else []

    def is_complete(self, item: Input, stored: Sequence[Document]) -> bool:
        """Whether none of the input's results has been deleted."""
        record = self._records.get(self._names.whole(item))
        return len(stored) == (len(record.parts) if record and record.parts else 1)

    def is_in(self, name: str, document: Document) -> bool:
        """Whether the file of that name is where a reviewed document comes from."""
        with contextlib.suppress(BrokenEditError):
            stored = self._stored(name) if is_reviewed(document) else None
            return bool(stored and is_reviewed(stored) and _page_numbers(stored) == _page_numbers(document))
        return False

    def _may_differ(self, name: str) -> bool:
        record = self._records.get(name)
        return not (record and record.digest) or self._records.was_edited(name)

    def _stored(self, name: str) -> Document | None:
        record, path = self._records.get(name), self._folder / name
        if not os.path.isfile(path):
            return None
        text = path.read_bytes()
        if not (record and self._records.was_edited(name)):
            with contextlib.suppress(ValueError):
                return edited_document(text)
            return None
        try:
            with contextlib.suppress(ValueError):  # An editor may have changed only the layout.
                if digest_of(as_json(same := Document.from_json(text)).encode()) == record.digest:
                    return same
            document = edited_document(text, Document.from_json(record.result))
        except ValueError as error:
            raise BrokenEditError(f"{path}: the changes to this result cannot be used: {error}") from None
        return document if is_reviewed(document) else dataclasses.replace(document, corrected=True)


def merged(fresh: Sequence[Document], stored: Sequence[Document]) -> Sequence[Document]:
    """The new reading with the reviewed documents in their places; the stored one if the pages now part otherwise."""
    if not stored:
        return fresh
    places, earlier = list(map(_page_numbers, fresh)), list(map(_page_numbers, stored))
    if places == earlier:
        return [old if is_reviewed(old) else new for new, old in zip(fresh, stored, strict=True)]
    if any(places.count(numbers) != 1 for numbers in earlier):
        return list(stored)
    reviewed = {_page_numbers(old): old for old in stored if is_reviewed(old)}  # Some of a pile's were deleted.
    return [reviewed.get(numbers, new) for numbers, new in zip(places, fresh, strict=True)]


def holds_review(path: Path) -> bool:
    """Whether the file is a result that is marked as a person's work."""
    with contextlib.suppress(OSError, ValueError):
        return path.suffix == ".json" and os.path.isfile(path) and is_reviewed(edited_document(path.read_bytes()))
    return False


def _is_unchanged(item: Input, record: Record) -> bool:
    version = item.version()
    if version and record.fingerprint.startswith(f"{version} "):
        return True
    if record.input_digest:
        return record.input_digest == item.digest()
    return bool(version) and record.fingerprint.split()[0] == version.split()[0]  # Early records have only the size.


def _page_numbers(document: Document) -> tuple[int, ...]:
    return tuple(page.number for page in document.pages)
