"""A run over many inputs: what is done already, what a person has corrected, and reading the rest."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib.metadata
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path

from tabjax.batch.corrections import BrokenEditError, is_reviewed, merged
from tabjax.batch.extraction import Extraction, Watch, extractions, job_count
from tabjax.batch.folder import Note, OutputFolder, Result
from tabjax.batch.formats import Format
from tabjax.batch.inputs import Input, Inputs
from tabjax.batch.records import digest_of
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.models.registry import weights_path
from tabjax.pipeline import Settings
from tabjax.readers.entries import Unread
from tabjax.system.memory import is_shortage, shortage

__all__ = ["Result", "Run", "Unread"]


class Run:
    """Without an `output` folder nothing is written but overlays, which go to the current one."""

    def __init__(
        self, inputs: Inputs, settings: Settings, form: Format, output: Path | None, note: Note = lambda line: None
    ) -> None:
        self.inputs, self._settings, self._format, self._note = inputs, settings, form, note
        self.folder = None if output is None else OutputFolder(output, form, inputs.found, note)
        self._destination = self.folder
        if form.overlay and not self.folder:
            self._destination = OutputFolder(Path(), form, inputs.found, note, only_overlays=True)
        self._stamp = _stamp(settings, form) if self.folder else ""
        self.n_done = 0  # Of the inputs.

    def outcomes(
        self, skip_done: bool = False, jobs: int = 0, watch: Watch | None = None
    ) -> Generator[Result | Unread, None, None]:
        """First the results that need no reading, then the rest in order. A failure costs only its own input."""
        versions: dict[Input, str] = {}  # Taken before reading, so that a file that changes meanwhile is not done.
        for item in self.inputs.found:
            version = item.version()
            try:
                results = self._without_reading(item, version, skip_done)
            except Exception as error:
                yield _failure(item, error)
            else:
                if not results:
                    versions[item] = version
                    continue
                yield from results
            self.n_done += 1
        jobs = job_count(jobs, [item.path for item in versions], self._settings.ocr)
        in_order = extractions(list(versions), self._settings, self._format.needs_pictures, jobs, watch)
        with contextlib.closing(in_order):
            for extraction in in_order:
                try:
                    yield from self._written(extraction, versions[extraction.input])
                except Exception as error:  # Even a defect of ours that one file brings out must not stop the others.
                    yield _failure(extraction.input, error)

    def _without_reading(self, item: Input, version: str, skip_done: bool) -> list[Result]:
        if not self.folder:
            return []
        try:
            stored = self._corrected(item)
        except BrokenEditError as error:
            self._note(str(error))
            return []
        fingerprint = self._fingerprint(version, stored)
        if skip_done and (done := self.folder.done(item, fingerprint)):
            if len(stored) != len(done):
                return done
            return [dataclasses.replace(result, document=d).brief() for result, d in zip(done, stored, strict=True)]
        settled = all(map(is_reviewed, stored)) and self.folder.corrections.is_complete(item, stored)
        if settled and not self._format.needs_pictures:
            results = self.folder.write(item, stored, None, fingerprint)
            return [dataclasses.replace(result, was_read=False).brief() for result in results]
        return []

    def _written(self, extraction: Extraction, version: str) -> Iterator[Result]:
        try:
            item, fresh = extraction.input, extraction.documents()
        finally:
            self.n_done += 1
        stored = []
        with contextlib.suppress(BrokenEditError):
            stored = self._corrected(item)  # Again, since someone may be at work on it.
        documents = merged(fresh, stored)
        if self._destination:
            return self._destination.write(item, documents, extraction.pictures, self._fingerprint(version, stored))
        return (Result(item, document, pictures=extraction.pictures) for document in documents)

    def _corrected(self, item: Input) -> list[Document]:
        stored = self.folder.corrections.of(item) if self.folder else []
        return [dataclasses.replace(document, source=item.name) for document in stored]

    def _fingerprint(self, version: str, stored: Sequence[Document]) -> str:
        """An export also depends on the corrections that it shows."""
        shown = "" if self._format.name == "json" else "".join(document.to_json() for document in stored)
        return f"{version} {self._stamp}" + (f" {digest_of(shown.encode())}" if shown else "")


def _stamp(settings: Settings, form: Format) -> str:
    """Everything besides the input that a result depends on. Later settings count only when set."""
    always = {name: getattr(settings, name) for name in ("pages", "ocr", "model", "area")} | {"overlay": form.overlay}
    defaults = vars(Settings()) | vars(Format(form.name))
    values = always | {name: value for name, value in (vars(settings) | vars(form)).items() if value != defaults[name]}
    values.pop("password", None)
    if str(settings.model).partition(":")[0] not in ("unified", "saout"):  # The same path may be trained further.
        values["trained"] = weights_path(str(settings.model)).stat().st_mtime_ns
    return f"{importlib.metadata.version('tabjax')} {values}"


def _failure(item: Input, error: Exception) -> Unread:
    if is_shortage(error):
        return Unread(item.name, shortage())
    if isinstance(error, InputError):
        return Unread.of(item.name, error)
    if isinstance(error, OSError) and not isinstance(error, ChildProcessError):
        return Unread(item.name, f"its result was not written: {error.strerror or error}")
    return Unread(item.name, f"failed inside tabjax with {type(error).__name__}: {error!s:.200}")
