"""A `unified` network for tests of what surrounds it: compiling the released one's training step takes a minute."""

import jax
import numpy as np

from tabjax.graphs.batching import padded_batch
from tabjax.graphs.unified import page_graph
from tabjax.models.unified import Unified
from tabjax.models.weights import Weights, save_weights
from tests.pages import grid_page, plain_cells


def save_tiny_network(path):
    """Its parameters are random."""
    network = dict(version=2, width=32, layers="f", hidden=16, token_size=4)
    batch = padded_batch([page_graph(grid_page(plain_cells(2, 2)))], 128, 2)
    batch.nodes["partners"] = np.zeros((128, 1), np.int32)  # Without pairs, the pair head gets no parameters.
    shapes, rng = jax.eval_shape(Unified(**network).init, jax.random.key(0), batch)["params"], np.random.default_rng(0)
    save_weights(path, Weights("unified", network, jax.tree.map(lambda leaf: rng.normal(0, 0.1, leaf.shape), shapes)))
    return str(path)
