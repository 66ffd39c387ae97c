"""Extraction as an Apache Beam transform, for archives too large for one machine. Needs the beam extra."""

from __future__ import annotations

import dataclasses
import functools
import shutil
import tempfile
import threading
import types
from collections.abc import Iterator, Sequence
from typing import IO, Any, NamedTuple, cast

import tabjax
from tabjax import pipeline, readers
from tabjax.document import Document
from tabjax.errors import InputError, MissingExtraError
from tabjax.page import Page, no_boxes
from tabjax.readers.entries import Unread

try:
    import apache_beam as beam
    from apache_beam.io.filesystem import BeamIOError, CompressionTypes
    from apache_beam.io.filesystems import FileSystems
except ModuleNotFoundError as error:
    if error.name != "apache_beam":
        raise
    raise ModuleNotFoundError(str(MissingExtraError("tabjax.beam", "beam")), name=error.name) from None

__all__ = ["Extract", "Failure", "Outputs", "PassedOver"]

_FAILURES = "failures"
_one_at_a_time = threading.Lock()  # Runners give a process several threads, and PDFium is not thread-safe.


class Failure(NamedTuple):
    source: str  # A file, or a pattern that gave none.
    message: str


class PassedOver(Failure):
    """A file in a mail or an archive that is no document, such as a logo."""


class Outputs(NamedTuple):
    documents: beam.PCollection  # Of Document.
    failures: beam.PCollection  # Of Failure, which includes PassedOver.


class Extract(beam.PTransform):
    """From a PCollection of file patterns to Outputs. A file that several patterns match is read once.

    The arguments are those of `tabjax.extract_all`, but piles are split only on request. `model` may also be a weights
    file's URL, such as gs://BUCKET/a.npz.
    """

    def __init__(
        self,
        pages: readers.Pages = "all",
        password: str | None = None,
        ocr: str = "auto",
        model: str = "unified",
        area: Sequence[float] | None = None,
        accept: float | None = None,
        ocr_language: str | None = None,
        split: bool = False,
    ) -> None:
        super().__init__()
        self._reader = _ReadFile(pipeline.Settings(pages, password, ocr, str(model), area, accept, ocr_language, split))
        # A wrong argument is one error here, not one for each file.
        tabjax.extract(Page(1, 1, (), no_boxes()), model="saout", ocr=ocr, area=area, accept=accept)
        readers.parse_pages(pages)

    def expand(self, patterns: beam.PCollection) -> Any:  # Beam warns of a hint that is no PCollection.
        matched = patterns | "Match" >> beam.FlatMap(_matching_files).with_outputs(_FAILURES, main="paths")
        # Distinct shuffles, which also spreads one pattern's files over the workers.
        read = matched.paths | beam.Distinct() | "Read" >> beam.ParDo(self._reader).with_outputs(_FAILURES, main="done")
        return Outputs(read.done, (matched[_FAILURES], read[_FAILURES]) | beam.Flatten())


def _failed(source: str, message: str) -> Any:
    return beam.pvalue.TaggedOutput(_FAILURES, Failure(source, message))


def _matching_files(pattern: str) -> Iterator[Any]:
    try:
        files = FileSystems.match([pattern])[0].metadata_list
    except (BeamIOError, ValueError) as error:  # ValueError is for a scheme that no installed file system has.
        yield _failed(pattern, f"{pattern}: cannot be listed: {error}")
        return
    paths = [file.path for file in files if not file.path.endswith("/")]  # Buckets may list their folders.
    yield from paths or [_failed(pattern, f"{pattern}: no file matches")]


class _ReadFile(beam.DoFn):
    def __init__(self, settings: pipeline.Settings) -> None:
        super().__init__()
        self._model, self._settings = str(settings.model), settings

    def setup(self) -> None:
        """A model that does not load ends the job."""
        with _one_at_a_time:
            pipeline.load_model(_local_model(self._model))

    def process(self, path: str) -> Iterator[Any]:
        try:
            outcomes = self._outcomes(path)
        except InputError as error:
            outcomes = [Unread.of(path, error)]
        except Exception as error:  # Runners would try the file again, and then end the whole job.
            outcomes = [Unread(path, f"{error!r:.300}")]
        for outcome in outcomes:
            if isinstance(outcome, Unread):
                kind = Failure if outcome.failed else PassedOver
                yield beam.pvalue.TaggedOutput(_FAILURES, kind(outcome.source, str(outcome)))
            else:
                yield outcome

    def _outcomes(self, path: str) -> list[Document | Unread]:
        with _opened(path) as file, _one_at_a_time:
            named = cast(IO[bytes], types.SimpleNamespace(name=path, read=file.read))
            return list(
                pipeline.outcomes_of(named, dataclasses.replace(self._settings, model=_local_model(self._model)))
            )


def _opened(path: str) -> IO[bytes]:
    try:
        return FileSystems.open(path, compression_type=CompressionTypes.UNCOMPRESSED)
    except Exception as error:  # Each file system has errors of its own.
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _local_model(model: str) -> str:
    return _downloaded(model).name if FileSystems.get_scheme(model) else model


@functools.cache
def _downloaded(url: str) -> IO[bytes]:
    """A copy that lasts as long as the process."""
    copy = tempfile.NamedTemporaryFile(suffix=".npz")  # noqa: SIM115
    with _opened(url) as file:
        shutil.copyfileobj(file, copy)
    copy.flush()
    return copy
