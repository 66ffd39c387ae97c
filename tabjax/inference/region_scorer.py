"""The region network with its weights, from a scanned page to its outlines."""

from __future__ import annotations

import numpy as np

from tabjax.geometry.boxes import text_height
from tabjax.graphs.runs import PADDED_RUNS, run_nodes, word_runs
from tabjax.graphs.unified_1 import word_graph
from tabjax.inference.engines import chosen_engine, network_of
from tabjax.inference.numpy_layers import softmax
from tabjax.inference.scores import Outlines
from tabjax.models.weights import Weights
from tabjax.page import Page

_BOUNDS_SHARPNESS = 0.6  # On pages that it has not learnt, the network is too sure where a region ends.


class RegionScorer:
    def __init__(self, weights: Weights, released: bool = False) -> None:
        self._network = network_of(weights, chosen_engine(weights, released))

    def outlines(self, page: Page) -> Outlines | None:
        """The page must be upright and have a word. None if it has more runs than the largest size holds."""
        words = word_graph(page)
        runs = word_runs(words)
        n_runs, unit = runs.max() + 1, text_height(page.boxes)
        if n_runs >= PADDED_RUNS[-1]:
            return None
        nodes = run_nodes(page, words.nodes, runs)
        outputs = self._network(nodes)
        return Outlines(
            runs=runs,
            boxes=nodes["boxes"] * unit,
            kinds=softmax(outputs["kinds"][:, :n_runs]).mean(0),
            bounds=softmax(_BOUNDS_SHARPNESS * outputs["bounds"][..., :n_runs, :n_runs]),
            margin_weights=np.exp(outputs["margin_weights"][:, :n_runs]),
            margin_means=outputs["margin_means"][:, :n_runs] * unit,
            margin_scales=outputs["margin_scales"][:, :n_runs] * unit,
        )
