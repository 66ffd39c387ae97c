"""The folder that results go to: atomic writes, and a record of what is done."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from tabjax.batch.corrections import Corrections, holds_review
from tabjax.batch.formats import Format
from tabjax.batch.inputs import Input
from tabjax.batch.naming import Names, is_own, numbered
from tabjax.batch.records import SUMMARY, Record, Records, digest_of, write_output
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.writers import overlay
from tabjax.writers.pictures import PagePictures

Note = Callable[[str], None]  # Takes a line that the user should see.


@dataclasses.dataclass(frozen=True)
class Result:
    input: Input
    document: Document  # Without tables and regions, unless `was_read`.
    files: Sequence[str] = ()  # In the folder: the result, then what goes with it.
    was_read: bool = True  # In this run.
    pictures: PagePictures | None = None  # They last until the next input's results are asked for.

    def brief(self) -> Result:
        """Without the tables, which a large run could not all hold."""
        document = dataclasses.replace(self.document, tables=(), regions=())
        return dataclasses.replace(self, document=document, pictures=None)


class OutputFolder:
    def __init__(self, path: Path, form: Format, inputs: Sequence[Input], note: Note, only_overlays: bool = False):
        self.path, self.format, self._note, self._only_overlays = path, form, note, only_overlays
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{path}: cannot be used as the output folder: {cause}") from None
        self._records = Records(path)
        self._names = Names(path, None if only_overlays else form.suffix, inputs)
        self.corrections = Corrections(path, self._names if form.name == "json" else Names(path, ".json", inputs))
        for item, stem in () if only_overlays else self._names.displaced.items():
            note(f"{item.name}: the name {stem}{form.suffix} is not free, so its result is {self._names.whole(item)}")

    def done(self, item: Input, fingerprint: str) -> list[Result]:
        """The results of an earlier run on the same file with the same settings, if they are all still there."""
        results = []
        for _, record in self._earlier(item):
            current = record and item.version() and record.fingerprint == fingerprint
            if record and current and all(os.path.isfile(self.path / name) for name in record.files):
                with contextlib.suppress(ValueError):
                    results.append(Result(item, Document.from_json(record.result), record.files, was_read=False))
                    continue
            return []
        return results

    def write(
        self, item: Input, documents: Sequence[Document], pictures: PagePictures | None, fingerprint: str
    ) -> Iterator[Result]:
        """The input's results, each written as it is asked for. After the last, its earlier ones are gone."""
        earlier = {file for name, record in self._earlier(item) if record for file in (name, *record.files)}
        owner = Record(os.path.realpath(item.path), fingerprint, member=item.member, input_digest=item.digest())
        numbers = range(1, len(documents) + 1)
        stems = [self._names.part_stem(item, n) for n in numbers] if len(documents) > 1 else [self._names.stems[item]]
        written = []
        for stem, document in zip(stems, documents, strict=True):
            result = Result(item, document, list(self._write_overlays(stem, document, pictures)), pictures=pictures)
            result = result if self._only_overlays else self._write_result(stem, result, owner)
            written.append(result.files)
            yield result
        if not self._only_overlays:
            for name in earlier.difference(*written):
                self._remove(name, item)
            if len(written) > 1:
                parts = [files[0] for files in written]
                self._records.put(self._names.whole(item), dataclasses.replace(owner, parts=parts))

    def write_summary(self, stem: str, suffix: str, data: bytes, locale: str | None) -> str:
        name = self._names.summary(stem, suffix)
        self._write_file(name, data, Record(SUMMARY, locale or ""))
        return name

    def earlier_summary(self, stem: str, suffix: str) -> Record | None:
        """Its fingerprint is its locale."""
        name = self._names.summary(stem, suffix)
        return self._records.get(name) if os.path.isfile(self.path / name) else None

    def remove_summary(self, stem: str, suffix: str) -> None:
        self._remove(self._names.summary(stem, suffix), None)

    def _earlier(self, item: Input) -> list[tuple[str, Record | None]]:
        """The names of the input's results, each with its record if that is still the input's."""
        whole = self._names.whole(item)
        names = record.parts if (record := self._records.get(whole)) and record.parts else [whole]
        records = [(name, self._records.get(name)) for name in names]
        return [(name, record if is_own(record, item) else None) for name, record in records]

    def _write_overlays(self, stem: str, document: Document, pictures: PagePictures | None) -> Iterator[str]:
        if pictures and self.format.overlay:
            for page in document.pages:
                name = self._names.overlay(stem, page.number)
                write_output(self.path / name, overlay.overlay_png(document, page, pictures[page.number]))
                yield name

    def _write_result(self, stem: str, result: Result, owner: Record) -> Result:
        name, others = stem + self.format.suffix, []
        for ending, data in self.format.further_files(result.document).items():
            others.append(self._names.claimed(result.input, numbered(stem + ending)) + self.format.suffix)
            self._write_file(others[-1], data, Record(owner.source, member=owner.member))
        result = dataclasses.replace(result, files=[name, *others, *result.files])
        record = dataclasses.replace(owner, files=result.files, result=result.brief().document.to_json())
        if self.format.name == "json" and self.corrections.is_in(name, result.document):
            # The file is the person's. What was first written goes on showing what they changed.
            first = self._records.get(name) or record
            self._records.put(name, dataclasses.replace(record, digest=first.digest, result=first.result))
        else:
            self._write_file(name, self.format.content(result.document, result.pictures), record)
        return result

    def _write_file(self, name: str, data: bytes, record: Record) -> None:
        """The record is completed last, so that it never vouches for a file that was not written."""
        set_aside_if_edited(self.path / name, self._note)
        self._records.put(name, Record(record.source, member=record.member))
        write_output(self.path / name, data)
        self._records.put(name, dataclasses.replace(record, digest=digest_of(data)))

    def _remove(self, name: str, item: Input | None) -> None:
        """An output of that input, or a summary, that no longer holds."""
        if is_own(self._records.get(name), item):
            set_aside_if_edited(self.path / name, self._note)
            (self.path / name).unlink(missing_ok=True)
            self._records.remove(name)


def set_aside_if_edited(path: Path, note: Note) -> None:
    if Records(path.parent).was_edited(path.name) or holds_review(path):
        names = (path.with_stem(stem) for stem in numbered(f"{path.stem}.edited"))
        kept = path.rename(next(name for name in names if not os.path.lexists(name)))
        note(f"{path} was edited after it was written, and is kept as {kept.name}")
