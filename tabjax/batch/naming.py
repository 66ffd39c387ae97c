"""A name of its own for each result, under which writing loses nothing."""

from __future__ import annotations

import functools
import itertools
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePosixPath

from tabjax.batch.inputs import STANDARD_INPUT, Input, is_document, is_overlay, is_result
from tabjax.batch.records import SUMMARY, Record, Records

_STEM_BYTES = 220  # File systems allow 255, and suffixes need room.
_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"/\\|?*\u202a-\u202e\u2066-\u2069]|^[. -]')
_DEVICES = re.compile(r"(?i)^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))")  # Windows takes these names for devices.


class Names:
    """Of files STEM + `suffix` in `folder`. With `suffix` None only the stems are used."""

    def __init__(self, folder: Path, suffix: str | None, inputs: Sequence[Input]) -> None:
        self._folder, self._suffix, self._records = folder, suffix, Records(folder)
        paths = {item.path for item in inputs}
        self._inputs = set(map(_identity, paths)) - {None}
        self._holds_inputs = _identity(folder) in {_identity(path.parent) for path in paths}
        self._taken: dict[str, Input] = {}
        self.stems: dict[Input, str] = {}
        self.displaced: dict[Input, str] = {}  # Inputs that newly got another stem than their own, and that stem.
        self._assign(inputs)

    def whole(self, item: Input) -> str:
        return self.stems[item] + (self._suffix or "")

    def part_stem(self, item: Input, number: int) -> str:
        """For one of several documents in a file."""
        stems = itertools.chain([self.stems[item]], numbered(_stem_options(item)[1]))
        return self.claimed(item, (f"{stem}-{number}" for stem in stems))

    def claimed(self, item: Input, stems: Iterable[str]) -> str:
        """The first of `stems` that is free, which is then this input's."""
        suffix = self._suffix or ""
        stem = next(stem for stem in stems if self._is_free(stem + suffix, item))
        self._taken[_folded(stem + suffix)] = item
        return stem

    def summary(self, stem: str, suffix: str) -> str:
        return next(stem + suffix for stem in numbered(stem) if self._is_free(stem + suffix, None))

    def overlay(self, stem: str, page_number: int) -> str:
        names = (f"{stem}.page-{page_number}.png" for stem in numbered(stem))
        return next(name for name in names if not os.path.lexists(self._folder / name) or self._is_old_overlay(name))

    def _assign(self, inputs: Sequence[Input]) -> None:
        """An input keeps the name that an earlier run gave it. Inputs that share a stem are all told apart."""
        record = functools.cache(lambda stem: self._records.get(stem + (self._suffix or "")))
        options = {item: _stem_options(item) for item in inputs}
        uses = Counter(_folded(stem) for stems in options.values() for stem in set(stems))
        for item, stems in options.items():
            tried = itertools.chain(stems, itertools.takewhile(record, numbered(stems[1])))
            earlier = list(itertools.islice((stem for stem in tried if is_own(record(stem), item)), 1))
            unshared = [stem for stem in stems if uses[_folded(stem)] == 1]
            self.stems[item] = stem = self.claimed(item, itertools.chain(earlier, unshared, numbered(stems[1])))
            if stem != stems[0] and stem not in earlier:
                self.displaced[item] = stems[0]

    def _is_free(self, name: str, item: Input | None) -> bool:
        """Whether writing `name` loses nothing: no input, no other input's result, no file of the user's own."""
        path = self._folder / name
        if self._taken.get(_folded(name), item) != item:
            return False
        if self._suffix is None:
            return True
        record = self._records.get(name)
        if os.path.lexists(path):
            if not os.path.isfile(path) or _identity(path) in self._inputs or is_document(path):
                return False
        elif not (record and record.parts):
            return True
        if record:
            return is_own(record, item) or (record.source != SUMMARY and not os.path.exists(record.source))
        return not self._holds_inputs or is_result(path)

    def _is_old_overlay(self, name: str) -> bool:
        path = self._folder / name
        return os.path.isfile(path) and _identity(path) not in self._inputs and is_overlay(path)


def is_own(record: Record | None, item: Input | None) -> bool:
    """Whether the record is of that input, or with None, of a summary."""
    owner = (os.path.realpath(item.path), item.member) if item else (SUMMARY, "")
    return record is not None and (record.source, record.member) == owner


def numbered(stem: str) -> Iterator[str]:
    return (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))


def _stem_options(item: Input) -> list[str]:
    """For 2024/a.pdf: a, a.pdf, 2024-a and 2024-a.pdf. Within containers, also all their names joined."""
    path = Path(os.path.abspath("stdin" if item.path == STANDARD_INPUT else item.path))
    inner = [_DEVICES.sub("_", _UNSAFE.sub("_", part)) for part in item.member.split("/") if part]
    folder, name = [path.parent.name, path.name, *inner][-2:]
    stem = PurePosixPath(name).stem
    stems = [stem, name, f"{folder}-{stem}", f"{folder}-{name}"]
    if len(inner) > 1:
        stems.append("-".join([path.name, *inner[:-1], stem]))
    return [_shortened(stem) for stem in stems]


def _shortened(stem: str) -> str:
    stem = stem[:_STEM_BYTES]
    while len(os.fsencode(stem)) > _STEM_BYTES:
        stem = stem[:-1]
    return stem


def _folded(name: str) -> str:
    """Names that macOS or Windows would take for the same file."""
    return unicodedata.normalize("NFC", name).casefold()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino
