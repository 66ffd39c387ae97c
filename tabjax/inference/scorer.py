"""The `unified` network with its weights, from a page to its scores."""

from __future__ import annotations

import dataclasses
import functools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import jax
import jraph
import numpy as np

from tabjax.errors import InputError
from tabjax.geometry.boxes import text_height
from tabjax.geometry.neighbours import N_SLOTS
from tabjax.geometry.upright import View
from tabjax.graphs.batching import bucket_size, padded_batch
from tabjax.graphs.unified import page_graph
from tabjax.graphs.unified_1 import WINDOW
from tabjax.inference.networks import kept_network, softmax
from tabjax.inference.pairs import relations, sigmoid
from tabjax.inference.region_scorer import RegionScorer
from tabjax.inference.scores import Scores
from tabjax.models.registry import REGIONS_SUFFIX, weights_path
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
    return UnifiedScorer(weights, regions if regions.is_file() else None)


class Prepared(NamedTuple):
    view: View
    graph: jraph.GraphsTuple
    batch: jraph.GraphsTuple


class UnifiedScorer:
    def __init__(self, weights: Weights, region_weights: Path | None = None) -> None:
        self._words, self._variables = kept_network("unified", weights.network, weights.params)
        self._region_weights, self._version = region_weights, weights.network.get("version", 1)
        self._pair_kernels = [weights.params[f"pair_{name}"]["kernel"] for name in ("geometry", "hidden", "head")]

    def scores(self, page: Page) -> Scores:
        """The page must be upright and have a word."""
        return self.started(self.prepared(View(page)))()

    def scored(self, views: Iterable[View]) -> Iterator[tuple[View, Scores]]:
        """While the network runs on one view, the caller decodes the one before, and the next is read."""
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
        return RegionScorer(weights)

    def warm_up(self, n_words: int) -> None:
        """Compiles the code for pages of this many words, or loads it."""
        size, word = bucket_size(n_words), Page(1, 1, ("word",), np.array([[0, 0, 1, 1]], np.float32))
        self._words(self._variables, padded_batch([page_graph(word, self._version)], size, size // WINDOW))

    def prepared(self, view: View) -> Prepared:
        graph, n_nodes = page_graph(view.page, self._version), bucket_size(len(view.page))
        return Prepared(view, graph, padded_batch([graph], n_nodes, n_nodes // WINDOW))

    def started(self, prepared: Prepared) -> Callable[[], Scores]:
        """JAX runs the network in the background. Calling the result waits for it."""
        outputs = self._words(self._variables, prepared.batch)
        return functools.partial(self._scores, prepared.view.page, prepared.graph, outputs)

    def _scores(self, page: Page, graph: jraph.GraphsTuple, outputs: dict[str, jax.Array]) -> Scores:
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
            neighbours=graph.senders.reshape(len(page), -1)[:, :N_SLOTS].astype(int),
            relate=functools.partial(
                relations, self._pair_kernels, logits["as_first"], logits["as_second"], graph.nodes["layout"]
            ),
            kinds=softmax(logits["kinds"][0]) if "kinds" in logits else None,
        )
