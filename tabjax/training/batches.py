"""Labelled pages to padded batches, in an order that depends only on the seed."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import grain
import jraph
import numpy as np

from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.training.task import Task

LoadPages = Callable[[str, str], Sequence[Page]]  # From a data set's name and split.

_KEPT_BYTES = 64 << 20  # Of each source's pages, in each process.


def pages_with_words(load_pages: LoadPages, name: str, split: str) -> Sequence[Page]:
    pages = load_pages(name, split)
    if not any(len(pages[index]) for index in range(len(pages))):
        raise InputError(f"{name}/{split}: has no page with words")
    return pages


def example_streams(task: Task, sources: Sequence[Sequence[Page]], seed: int, cache: bool) -> list[grain.MapDataset]:
    """The examples of each source, endless and shuffled anew each epoch."""
    streams = []
    for index, pages in enumerate(sources):
        order = grain.MapDataset.range(len(pages)).seed(seed * len(sources) + index).shuffle().repeat()
        if cache:
            streams.append(order.map(_Kept(functools.partial(_example, task, pages.__getitem__))))
        else:
            # Only a set that is small enough to stay whole comes round often enough to be worth the memory.
            page_at = _Kept(pages.__getitem__, functools.partial(_is_within, _KEPT_BYTES / len(pages)))
            streams.append(order.random_map(functools.partial(_example, task, page_at)))
    return streams


class _Kept:
    """Like `functools.cache`, which cannot be sent to a worker. A copy starts empty."""

    def __init__(self, function: Callable[[int], Any], is_wanted: Callable[[Any], bool] | None = None) -> None:
        self._function, self._is_wanted = function, is_wanted
        self._results: dict[int, Any] = {}

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self._function, self._is_wanted)

    def __call__(self, index: int) -> Any:
        if index in self._results:
            return self._results[index]
        result = self._function(index)
        if not self._is_wanted or self._is_wanted(result):
            self._results[index] = result
        return result


def _is_within(n_bytes: float, page: Page) -> bool:
    parts = [*vars(page).values(), *(vars(page.labels).values() if page.labels else ())]
    return sum(getattr(part, "nbytes", 0) for part in parts) + 64 * len(page) <= n_bytes  # 64 for a word's text.


def mixed(
    streams: Sequence[grain.MapDataset], weights: Sequence[float], share: int = 0, n_shares: int = 1
) -> grain.MapDataset:
    """One of `n_shares` disjoint mixtures. It has random access, so one number is its whole position.

    Sharing comes before mixing, whose pattern repeats: a share of the mixture could hold a single source.
    """
    return grain.MapDataset.mix([stream[share::n_shares] for stream in streams], weights)


def _example(
    task: Task, page_at: Callable[[int], Page], index: int, rng: np.random.Generator | None = None
) -> jraph.GraphsTuple | None:
    page = page_at(index)
    return task.example(page, rng) if len(page) else None


def packed_batches(task: Task, examples: grain.MapDataset, start: int = 0) -> Iterator[tuple[Any, int]]:
    """Greedily filled batches from `start` on, each with the position at which the next one begins."""
    return packed(task, map(examples.__getitem__, range(start, len(examples))), start)


def packed(task: Task, examples: Iterable[jraph.GraphsTuple | None], start: int) -> Iterator[tuple[Any, int]]:
    """The same, of examples whose first has the position `start`."""
    graphs: list[jraph.GraphsTuple] = []
    for position, graph in enumerate(examples, start):
        if graph is None:
            continue
        if graphs and not task.fits([*graphs, graph]):
            yield task.batch(graphs), position
            graphs = []
        graphs.append(graph)
    if graphs:
        yield task.batch(graphs), position + 1


def validation_batches(task: Task, pages: Sequence[Page], limit: int) -> list[Any]:
    chosen = np.linspace(0, len(pages) - 1, min(limit, len(pages))).round().astype(int).tolist()
    examples = grain.MapDataset.source(chosen).map(functools.partial(_example, task, pages.__getitem__))
    return [batch for batch, _ in packed_batches(task, examples)]
