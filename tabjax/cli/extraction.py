"""The inputs of `tabjax extract` turned into documents: one after another, or in several processes."""

from __future__ import annotations

import collections
import contextlib
import dataclasses
import functools
import shutil
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from pathlib import Path

from tqdm import tqdm

import tabjax
from tabjax import readers
from tabjax.cli.inputs import STANDARD_INPUT, source_at
from tabjax.document import Document
from tabjax.patterns import Saout
from tabjax.pipeline import load_model
from tabjax.system.workers import Workers, usable_cores
from tabjax.writers.pictures import PagePictures
from tabjax.writers.plain import one_line

_FILES_A_JOB = 8  # Fewer do not repay starting a process.
_MOST_JOBS = 4  # Unasked. Each holds a model, and perhaps an OCR engine.
_OWN_DESCRIPTORS = ("/dev/stdin", "/dev/fd/", "/proc/self/")  # In another process they name other files.
_USUAL_WORDS = (300, 700, 1500)  # One for each of the three smallest padded sizes.
_AHEAD = 8  # Files a job may be ahead of a slow one, whose result must be given first.


@dataclasses.dataclass(frozen=True)
class Extraction:
    path: Path
    document: Callable[[], Document]  # Waits for the result, or raises the input's error.
    pictures: PagePictures  # Kept until the next extraction is asked for.


def job_count(asked: int, paths: Sequence[Path]) -> int:
    """0 asks for what suits the machine and the inputs."""
    if any(path == STANDARD_INPUT or str(path).startswith(_OWN_DESCRIPTORS) for path in paths):
        return 1
    suited = min(len(usable_cores()), _MOST_JOBS, len(paths) // _FILES_A_JOB)
    return max(min(asked, len(paths)) if asked else suited, 1)


def extractions(paths: Sequence[Path], options: dict, drawn: bool, jobs: int) -> Generator[Extraction, None, None]:
    """In the order of `paths`. A model that does not load is one error, raised here, and not one for each file."""
    with contextlib.ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="tabjax-"))
        workers = stack.enter_context(contextlib.closing(Workers(jobs))) if jobs > 1 else None

        def begun(function: Callable, *arguments: object) -> Callable:
            return workers.submit(function, *arguments).result if workers else functools.partial(function, *arguments)

        for loaded in [
            begun(_load, options["model"], job if workers else None) for job in range(min(jobs, len(paths)))
        ]:
            loaded()
        waiting: collections.deque[tuple[Extraction, str]] = collections.deque()

        def given(until: int) -> Iterator[Extraction]:
            while len(waiting) > until:
                extraction, folder = waiting.popleft()
                yield extraction
                shutil.rmtree(folder)

        for path in paths:
            folder = tempfile.mkdtemp(dir=scratch)
            pictures = PagePictures(Path(folder))
            document = begun(_document, path, options, pictures if drawn else None)
            waiting.append((Extraction(path, document, pictures), folder))
            yield from given(_AHEAD * (jobs - 1))
        yield from given(0)


def _load(model: str, job: int | None) -> None:
    """On a first run each job compiles for another size of page, and the others then find that code kept."""
    scorer = load_model(model)
    if job is not None and job < len(_USUAL_WORDS) and not isinstance(scorer, Saout):
        scorer.warm_up(_USUAL_WORDS[job])


def _document(path: Path, options: dict, pictures: PagePictures | None) -> Document:
    """Reads the pages here, to count them and keep their pictures on the way: OCR must not run twice."""
    source, reading = source_at(path), dict(options)
    model, area = reading.pop("model"), reading.pop("area")
    pages = readers.read(source, **reading, images=bool(pictures) or isinstance(load_model(model), Saout))
    with tqdm(pages, one_line(path.name), unit=" pages", leave=False, delay=3, disable=None) as counted:
        document = tabjax.extract(pictures.recording(counted) if pictures else iter(counted), model=model, area=area)
    return dataclasses.replace(document, source=readers.source_name(source))
