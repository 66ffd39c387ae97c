"""A Flax module made ready to run: its padded batches, its parameters on the device, and its kept code."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np

from tabjax.graphs.batching import bucket_size, padded_batch
from tabjax.graphs.runs import PADDED_RUNS, edgeless, padded_pages
from tabjax.graphs.unified_1 import WINDOW
from tabjax.graphs.word_graph import WordGraph
from tabjax.inference.compiled import kept_jit, on_device
from tabjax.models.weights import Weights


def word_network(weights: Weights, precision: str) -> Callable[[WordGraph], dict[str, jax.Array]]:
    """It runs in the background, until its padded answers are read."""
    apply, variables = _kept_network("unified", {**weights.network, "precision": precision}, weights.params)

    def logits(graph: WordGraph) -> dict[str, jax.Array]:
        size = bucket_size(len(graph.senders))
        return apply(variables, padded_batch([graph.graphs_tuple()], size, size // WINDOW))

    return logits


def run_network(weights: Weights, precision: str) -> Callable[[dict[str, np.ndarray]], dict[str, np.ndarray]]:
    """One member is compiled, and run with the parameters of each."""
    settings = {**weights.network, "precision": precision, "members": 1}
    apply, variables = _kept_network("regions", settings, weights.params)
    members = [{"params": {"member_0": params}} for params in variables["params"].values()]

    def logits(nodes: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        batch = padded_pages([edgeless(nodes)], next(size for size in PADDED_RUNS if size > len(nodes["boxes"])))
        answers = jax.device_get([apply(member, batch) for member in members])
        return {name: np.stack([answer[name][0, 0] for answer in answers]) for name in answers[0]}

    return logits


def _kept_network(model: str, settings: dict[str, Any], params: Any) -> tuple[Callable, dict[str, Any]]:
    """The module's `apply`, and the variables to call it with."""

    def converted(path: tuple, array: np.ndarray) -> np.ndarray:
        return array.astype(settings["precision"]) if path[-1].key == "kernel" else array

    variables = on_device({"params": jax.tree.map_with_path(converted, params)})
    return kept_jit(functools.partial(_applied, model, settings), f"{_source_digest()} {model} {settings}"), variables


def _applied(model: str, settings: dict[str, Any]) -> Callable:
    # With kept code, Flax need not be imported.
    from tabjax.models.regions import Regions
    from tabjax.models.unified import Unified

    return {"regions": Regions, "unified": Unified}[model](**settings).apply


@functools.cache
def _source_digest() -> str:
    """Of every file that the networks' code depends on."""
    package = Path(__file__).parents[1]
    files = sorted(
        file
        for pattern in ("*.py", "geometry/*.py", "graphs/*.py", "inference/*.py", "models/*.py")
        for file in package.glob(pattern)
    )
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
