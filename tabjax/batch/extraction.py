"""Inputs turned into documents: one after another, or in several processes."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import functools
import itertools
import pickle
import shutil
import tempfile
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from tabjax import pipeline
from tabjax.batch.inputs import STANDARD_INPUT, Input
from tabjax.batch.scans import jobs_for_scans
from tabjax.document import Document
from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.patterns import Saout
from tabjax.readers import Source, source_name
from tabjax.readers.containers import members
from tabjax.system.memory import is_shortage, process_cap, shared_cap, shortage
from tabjax.system.workers import Workers, usable_cores
from tabjax.writers.pictures import PagePictures

Watch = Callable[[Iterable[Page], str], Iterable[Page]]  # Sees the pages of the named input go by. It must pickle.

_FILES_A_JOB = 8  # Fewer do not repay starting a process, unless they are scans.
_MOST_JOBS = 4  # Unasked. Each holds a model, and perhaps an OCR engine.
_BYTES_A_JOB = 800 << 20  # With OCR.
_OWN_DESCRIPTORS = ("/dev/stdin", "/dev/fd/", "/proc/self/")  # In another process they name other files.
_USUAL_WORDS = (300, 700, 1500)  # One for each of the three smallest padded sizes.
_AHEAD = 8  # Files a job may be ahead of a slow one, whose result must be given first.


@dataclasses.dataclass(frozen=True)
class Extraction:
    input: Input
    documents: Callable[[], Sequence[Document]]  # Waits for the result, or raises the input's error.
    pictures: PagePictures | None  # Kept until the next extraction is asked for.


class _Spooled(Sequence[Document]):
    """A pile's documents, which wait on disk so that memory does not grow with the pile."""

    def __init__(self, folder: Path, documents: Iterable[Document]) -> None:
        self._paths: list[Path] = []
        for index, document in enumerate(documents):
            self._paths.append(folder / f"{index}.pickle")
            self._paths[-1].write_bytes(pickle.dumps(document))

    def __len__(self) -> int:
        return len(self._paths)

    def __getitem__(self, index: Any) -> Any:
        return pickle.loads(self._paths[index].read_bytes())


def job_count(asked: int, paths: Sequence[Path], ocr: str = "auto") -> int:
    """0 asks for what suits the machine and the inputs."""
    if any(path == STANDARD_INPUT or str(path).startswith(_OWN_DESCRIPTORS) for path in paths):
        return 1
    most = min(len(usable_cores()), _MOST_JOBS, len(paths))
    suited = min(most, len(paths) // _FILES_A_JOB)
    if suited < most and not asked and ocr != "never":
        suited = min(most, max(suited, jobs_for_scans(paths, every_pdf=ocr == "always")))
    if cap := shared_cap():
        suited = min(suited, cap // _BYTES_A_JOB)
    return max(min(asked, len(paths)) if asked else suited, 1)


def extractions(
    inputs: Sequence[Input], settings: pipeline.Settings, drawn: bool, jobs: int, watch: Watch | None = None
) -> Generator[Extraction, None, None]:
    """In the order of `inputs`. A model that does not load is one error, raised here, and not one for each file."""
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="tabjax-"))
        # Short of memory, libraries end the process, and then another must be there to say why.
        capped = bool(process_cap() or shared_cap())
        workers = stack.enter_context(contextlib.closing(Workers(jobs, quiet=capped))) if jobs > 1 or capped else None

        def begun(function: Callable, *arguments: object) -> Callable:
            return workers.submit(function, *arguments).result if workers else functools.partial(function, *arguments)

        for loaded in [
            begun(_load, settings.model, job if jobs > 1 else None) for job in range(min(jobs, len(inputs)))
        ]:
            try:
                loaded()
            except Exception as error:
                if is_shortage(error):
                    raise InputError(f"the model cannot be loaded: {shortage()}") from None
                raise
        waiting: collections.deque[tuple[Extraction, str]] = collections.deque()

        def given(until: int) -> Iterator[Extraction]:
            while len(waiting) > until:
                extraction, folder = waiting.popleft()
                yield extraction
                shutil.rmtree(folder)

        for item, source in _sources(inputs):
            folder = tempfile.mkdtemp(dir=scratch)
            pictures = PagePictures(Path(folder)) if drawn else None
            waiting.append(
                (Extraction(item, begun(_documents, source, settings, Path(folder), pictures, watch), pictures), folder)
            )
            yield from given(_AHEAD * (jobs - 1))
        yield from given(0)


def _sources(inputs: Sequence[Input]) -> Iterator[tuple[Input, Source | InputError]]:
    """Each container is gone through once, as its members are needed."""
    for _, group in itertools.groupby(inputs, lambda item: item.path):
        items = list(group)
        unpacked = members(items[0].outer(), items[0].password, [item.member for item in items])
        for item in items:
            try:
                source: Source | InputError = item.among(unpacked) if item.member else item.outer()
            except InputError as error:
                source = error
            yield item, source


def _load(model: str, job: int | None) -> None:
    """On a first run each job compiles for another size of page, and the others then find that code kept."""
    scorer = pipeline.load_model(model)
    if job is not None and job < len(_USUAL_WORDS) and not isinstance(scorer, Saout):
        scorer.warm_up(_USUAL_WORDS[job])


def _documents(
    source: Source | InputError,
    settings: pipeline.Settings,
    folder: Path,
    pictures: PagePictures | None,
    watch: Watch | None,
) -> Sequence[Document]:
    if isinstance(source, InputError):
        raise source

    def on_the_way(pages: Iterable[Page]) -> Iterable[Page]:
        """Pictures are kept as pages pass, since OCR must not run twice."""
        watched = watch(pages, source_name(source)) if watch else pages
        return pictures.recording(watched) if pictures else watched

    documents = pipeline.documents_in(source, settings, on_the_way, images=pictures is not None)
    return _Spooled(folder, documents) if settings.split else list(documents)
