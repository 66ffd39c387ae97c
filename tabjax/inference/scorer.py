"""The `unified` network with its weights, from a page to its scores."""

from __future__ import annotations

import dataclasses
import functools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tabjax.errors import InputError
from tabjax.geometry.boxes import text_height
from tabjax.geometry.neighbours import N_SLOTS
from tabjax.geometry.upright import View
from tabjax.graphs.unified import word_graph
from tabjax.graphs.word_graph import WordGraph
from tabjax.inference.engines import chosen_engine, network_of
from tabjax.inference.numpy_layers import sigmoid, softmax
from tabjax.inference.pairs import relations
from tabjax.inference.region_scorer import RegionScorer
from tabjax.inference.scores import Scores
from tabjax.models.registry import REGIONS_SUFFIX, RELEASED_WEIGHTS, weights_path
from tabjax.models.weights import Weights, load_weights
from tabjax.page import Page


def load_scorer(model: str | os.PathLike[str]) -> UnifiedScorer:
    """`model` is "unified", a weights file or a workdir. Each loads once per process."""
    path = weights_path(model)
    return _scorer(path.resolve(), path.stat().st_mtime_ns)


@functools.lru_cache(maxsize=4)
def _scorer(path: Path, _modified: int) -> UnifiedScorer:
    """The time is in the key because a running training rewrites its weights."""
    weights = load_weights(path)
    if weights.model != "unified":
        raise InputError(f"{path}: a {weights.model} model finds no table structure; use it with tabjax evaluate")
    regions = path.with_suffix(REGIONS_SUFFIX)
    return UnifiedScorer(weights, regions if regions.is_file() else None, path == RELEASED_WEIGHTS.resolve())


class Prepared(NamedTuple):
    view: View
    graph: WordGraph


class UnifiedScorer:
    def __init__(self, weights: Weights, region_weights: Path | None = None, released: bool = False) -> None:
        self.engine, self._released = chosen_engine(weights, released), released
        self._network = network_of(weights, self.engine)
        self._region_weights, self._version = region_weights, weights.network.get("version", 1)
        self._pair_kernels = [weights.params[f"pair_{name}"]["kernel"] for name in ("geometry", "hidden", "head")]

    def scores(self, page: Page) -> Scores:
        """The page must be upright and have a word."""
        return self.started(self.prepared(View(page)))()

    def scored(self, views: Iterable[View]) -> Iterator[tuple[View, Scores]]:
        """While JAX runs the network on one view, the caller decodes the one before, and the next is read."""
        running = None
        for prepared in map(self.prepared, views):
            earlier, running = running, (prepared.view, self.started(prepared))
            if earlier:
                yield earlier[0], earlier[1]()
        if running:
            yield running[0], running[1]()

    def outlined(self, page: Page, scores: Scores) -> Scores:
        """`scores` with what the region network adds. It has learnt scans, so pages with fonts go without."""
        if page.font_sizes is not None or not self._regions:
            return scores
        return dataclasses.replace(scores, outlines=self._regions.outlines(page))

    @functools.cached_property
    def _regions(self) -> RegionScorer | None:
        if self._region_weights is None:
            return None
        weights = load_weights(self._region_weights)
        if weights.model != "regions":
            raise InputError(f"{self._region_weights}: holds a {weights.model} model, not a region network")
        return RegionScorer(weights, self._released)

    def warm_up(self, n_words: int) -> None:
        """Compiles the code for pages of this many words, or loads it."""
        if self.engine == "jax":
            boxes = np.arange(n_words, dtype=np.float32)[:, None] * (0, 2, 0, 2) + (0, 0, 1, 1)
            self.scores(Page(1, 2 * n_words, ("word",) * n_words, boxes.astype(np.float32)))

    def prepared(self, view: View) -> Prepared:
        return Prepared(view, word_graph(view.page, self._version))

    def started(self, prepared: Prepared) -> Callable[[], Scores]:
        """JAX runs the network in the background. Calling the result waits for it."""
        outputs = self._network(prepared.graph)
        return functools.partial(self._scores, prepared.view.page, prepared.graph, outputs)

    def _scores(self, page: Page, graph: WordGraph, outputs: dict[str, Any]) -> Scores:
        logits = {name: np.asarray(array)[: len(page)] for name, array in outputs.items()}
        reach = np.sinh(np.clip(logits["region_reach"], -2, 7)) * text_height(page.boxes)
        return Scores(
            table=sigmoid(logits["table"][:, 0]),
            header=sigmoid(logits["header"][:, 0]),
            line_items=sigmoid(logits["line_items"][:, 0]),
            spans=sigmoid(logits["spans"]),
            fields=sigmoid(logits["fields"]),
            item_roles=softmax(logits["item_roles"]),
            regions=softmax(logits["regions"]),
            region_boxes=page.boxes + reach * (-1, -1, 1, 1),
            neighbours=graph.senders[:, :N_SLOTS].astype(int),
            relate=functools.partial(
                relations, self._pair_kernels, logits["as_first"], logits["as_second"], graph.nodes["layout"]
            ),
            kinds=softmax(logits["kinds"][0]) if "kinds" in logits else None,
        )
