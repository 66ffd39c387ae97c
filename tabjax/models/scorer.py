"""The `unified` network with its weights, from a page to its scores."""

from __future__ import annotations

import functools
import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jraph
import numpy as np

from tabjax.compiled import kept_jit, processor_features
from tabjax.errors import InputError
from tabjax.graphs.batching import bucket_size, padded_batch
from tabjax.graphs.neighbours import N_SLOTS
from tabjax.graphs.unified import WINDOW, page_graph, text_height
from tabjax.graphs.upright import View
from tabjax.models.pairs import relations, sigmoid
from tabjax.models.weights import Weights
from tabjax.page import Page
from tabjax.scores import Scores


class Prepared(NamedTuple):
    view: View
    graph: jraph.GraphsTuple
    batch: jraph.GraphsTuple


class UnifiedScorer:
    def __init__(self, weights: Weights) -> None:
        settings: dict[str, Any] = {**weights.network, "precision": _precision()}

        def converted(path: tuple, array: np.ndarray) -> np.ndarray:
            return array.astype(settings["precision"]) if path[-1].key == "kernel" else array

        self._variables = jax.device_put({"params": jax.tree.map_with_path(converted, weights.params)})
        self._words = kept_jit(functools.partial(_applied, settings), f"{_source_digest()} {settings}")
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

    def prepared(self, view: View) -> Prepared:
        graph, n_nodes = page_graph(view.page), bucket_size(len(view.page))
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
            item_roles=_softmax(logits["item_roles"]),
            regions=_softmax(logits["regions"]),
            region_boxes=page.boxes + reach * (-1, -1, 1, 1),
            neighbours=graph.senders.reshape(-1, N_SLOTS).astype(int),
            relate=functools.partial(
                relations, self._pair_kernels, logits["as_first"], logits["as_second"], graph.nodes["layout"]
            ),
        )


def _precision() -> str:
    """Of the products. Only a processor with matrix units is much faster in bfloat16."""
    chosen = os.environ.get("TABJAX_PRECISION") or ("bfloat16" if "amx_bf16" in processor_features() else "float32")
    if chosen not in ("float32", "bfloat16"):
        raise InputError(f"TABJAX_PRECISION must be float32 or bfloat16, not {chosen!r}")
    return chosen


def _applied(settings: dict[str, Any]) -> Callable:
    from tabjax.models.unified import Unified  # With kept code, Flax need not be imported.

    return Unified(**settings).apply


@functools.cache
def _source_digest() -> str:
    """Of every file that the network's code depends on."""
    package = Path(__file__).parents[1]
    files = sorted(file for pattern in ("*.py", "graphs/*.py", "models/*.py") for file in package.glob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _softmax(logits: np.ndarray) -> np.ndarray:
    weights = np.exp(logits - logits.max(1, keepdims=True))
    return weights / weights.sum(1, keepdims=True)
