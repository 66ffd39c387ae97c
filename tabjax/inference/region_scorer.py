"""The region network with its weights, from a scanned page to its outlines."""

from __future__ import annotations

import jax
import numpy as np

from tabjax.geometry.boxes import text_height
from tabjax.graphs.runs import padded_pages, run_graph, word_runs
from tabjax.graphs.unified_1 import page_graph
from tabjax.inference.networks import kept_network, softmax
from tabjax.inference.scores import Outlines
from tabjax.models.weights import Weights
from tabjax.page import Page

_SIZES = (64, 128, 256)
_BOUNDS_SHARPNESS = 0.6  # On pages that it has not learnt, the network is too sure where a region ends.


class RegionScorer:
    def __init__(self, weights: Weights) -> None:
        # One member is compiled, and run with the parameters of each.
        self._network, variables = kept_network("regions", {**weights.network, "members": 1}, weights.params)
        self._members = [{"params": {"member_0": params}} for params in variables["params"].values()]

    def outlines(self, page: Page) -> Outlines | None:
        """The page must be upright and have a word. None if it has more runs than the largest size holds."""
        words = page_graph(page)
        runs = word_runs(words)
        n_runs, unit = runs.max() + 1, text_height(page.boxes)
        if n_runs >= _SIZES[-1]:
            return None
        graph = run_graph(page, words, runs)
        batch = padded_pages([graph], next(size for size in _SIZES if size > n_runs))
        answers = jax.device_get([self._network(member, batch) for member in self._members])
        outputs = {name: np.stack([answer[name][0, 0] for answer in answers]) for name in answers[0]}
        return Outlines(
            runs=runs,
            boxes=graph.nodes["boxes"] * unit,
            kinds=softmax(outputs["kinds"][:, :n_runs]).mean(0),
            bounds=softmax(_BOUNDS_SHARPNESS * outputs["bounds"][..., :n_runs, :n_runs]),
            margin_weights=np.exp(outputs["margin_weights"][:, :n_runs]),
            margin_means=outputs["margin_means"][:, :n_runs] * unit,
            margin_scales=outputs["margin_scales"][:, :n_runs] * unit,
        )
