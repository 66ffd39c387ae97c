"""Times the gradient of Riba's network with dense operators, as shipped, and with lists of pairs.

python benchmarks/riba_dense_sparse.py --data_dir=DATA

The sparse form has the same parameters and must give the same output. It is timed without padding, in its favour.
"""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from absl import app, flags, logging

from tabjax import datasets
from tabjax.graphs.riba import dense_graph, riba_graph
from tabjax.models.riba import PairMlp, Riba, standardized, theta_scales
from tabjax.page import Page

DATA_DIR = flags.DEFINE_string("data_dir", None, "A folder that holds rvlcdip; without it the set is downloaded.")
REPEATS = 20


class SparseGraph(NamedTuple):
    nodes: np.ndarray
    pairs: np.ndarray  # The unordered pairs that any power joins: equation 2 runs once for each.
    entries: np.ndarray  # Row, power, column and pair of each non-zero of the operators, sorted by row.


def sparse_graph(nodes: np.ndarray, powers: np.ndarray) -> SparseGraph:
    rows, power, columns = powers.nonzero()
    pairs, pair = np.unique(np.sort(np.stack([rows, columns], axis=1)), axis=0, return_inverse=True)
    return SparseGraph(nodes, pairs, np.stack([rows, power + 1, columns, pair.ravel()]))


def sparse_logits(module: Riba, params: Any, graph: SparseGraph) -> jax.Array:
    rows, power, columns, pair = graph.entries

    def linear(name: str, x: Any) -> jax.Array:
        return x @ params[name]["kernel"] + params[name]["bias"]

    def convolution(theta: jax.Array, x: jax.Array, identity: jax.Array, weights: jax.Array) -> jax.Array:
        messages = x @ (theta * theta_scales(len(theta))[:, None, None])
        sent = weights * messages[power, columns]
        return identity * messages[0] + jax.ops.segment_sum(sent, rows, len(x), indices_are_sorted=True)

    x = linear("embedding", standardized(graph.nodes))
    for index in range(len(module.widths) - 1):
        block = params[f"block_{index}"]
        mlp: Any = functools.partial(PairMlp(module.adjacency_width).apply, {"params": block["adjacency"]["mlp"]})
        identity = jax.nn.sigmoid(mlp(0 * x[:1].T))[0]
        weights = jax.nn.sigmoid(mlp((x[graph.pairs[:, 0]] - x[graph.pairs[:, 1]]).T))[pair, None]
        hidden = jax.nn.relu(convolution(block["first"]["theta"], x, identity, weights))
        x = jax.nn.relu(x + convolution(block["second"]["theta"], hidden, identity, weights))
    return linear("node_head", x)


def timed(logits_of: Callable[[Any, Any], jax.Array], params: Any, graph: Any, n_words: int) -> tuple[float, float]:
    """The sum of the words' squared logits, and the milliseconds of CPU that its gradient takes."""
    step = jax.jit(jax.value_and_grad(lambda params, graph: (logits_of(params, graph)[:n_words] ** 2).sum()))
    value, _ = jax.block_until_ready(step(params, graph))
    start = time.process_time()
    for _ in range(REPEATS):
        jax.block_until_ready(step(params, graph))
    return float(value), (time.process_time() - start) * 1000 / REPEATS


def row(page: Page, powers: int) -> str:
    module: Any = Riba(powers, edge_classifier=False)
    dense = dense_graph(riba_graph(page, powers))
    supports = dense.powers[: len(page), :, : len(page)]
    sparse = sparse_graph(dense.nodes[: len(page)], supports)
    params = jax.jit(module.init)(jax.random.key(0), dense)["params"]
    expected, dense_ms = timed(lambda p, graph: module.apply({"params": p}, graph).nodes, params, dense, len(page))
    found, sparse_ms = timed(functools.partial(sparse_logits, module), params, sparse, len(page))
    np.testing.assert_allclose(found, expected, rtol=1e-3)
    return f"| {powers} | {len(page)} | {supports[:, -1].mean():.0%} | {dense_ms:.1f} | {sparse_ms:.1f} |"


def main(_arguments: Sequence[str]) -> None:
    logging.set_verbosity(logging.WARNING)
    pages = sorted(datasets.load("rvlcdip", "train", DATA_DIR.value), key=len)
    print("| n | Words | Non-zeros of A^n | Dense, ms | Sparse, ms |\n|---|---|---|---|---|")
    for powers in (5, 2):
        for quantile in (0.5, 0.9):
            print(row(pages[int(quantile * len(pages))], powers), flush=True)


if __name__ == "__main__":
    app.run(main)
