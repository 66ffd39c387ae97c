"""Synthetic documents from one worker process per core."""

from __future__ import annotations

import collections
import contextlib
import hashlib
import importlib
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tabjax.page import Page
from tabjax.system.workers import Workers, usable_cores

if TYPE_CHECKING:
    from tabjax.synth.canvas import Sample

KINDS = ("reports", "invoices")
_CORPORA = ("wikitablequestions.tar.xz", "tatqa", "aitqa")
_PACKAGE = Path(__file__).parents[1]


def generator(kind: str) -> Callable[[int, Path | None], Sample]:
    return importlib.import_module(f"tabjax.synth.{kind}").generate


def generator_digest(kind: str, data_dir: Path | None) -> str:
    """Changes with the source of the generator and of the PDF reader, and with the corpora that are present."""
    files = [*_PACKAGE.glob("synth/*"), *_PACKAGE.glob(f"synth/{kind}/**/*"), *_PACKAGE.glob("readers/pdf*")]
    digest = hashlib.sha256()
    for file in sorted(files):
        if file.is_file() and file.suffix != ".pyc":
            digest.update(file.name.encode() + file.read_bytes())
    digest.update(repr([name for name in _CORPORA if data_dir and (data_dir / name).exists()]).encode())
    return digest.hexdigest()[:10]


def generate_pages(kind: str, seeds: Sequence[int], data_dir: Path | None) -> Iterator[Page]:
    """The pages of each seed's document, in the order of the seeds."""
    with contextlib.closing(Workers(len(usable_cores()))) as workers:
        waiting = collections.deque(workers.submit(_pages, kind, seed, data_dir) for seed in seeds)
        for seed in seeds:
            try:
                pages = waiting.popleft().result()
            except (RuntimeError, ChildProcessError) as error:
                raise RuntimeError(f"The {kind} generator failed on seed {seed}:\n{error}") from None
            yield from pages


def _pages(kind: str, seed: int, data_dir: Path | None) -> list[Page]:
    try:
        return list(generator(kind)(seed, data_dir).pages)
    except Exception:  # A traceback does not survive the way to the parent.
        raise RuntimeError(traceback.format_exc()) from None
