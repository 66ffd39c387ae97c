"""The pair head of `unified` for extraction.

Decoders ask about a few pairs at a time and wait for the answer, so these three small products are done in NumPy
whichever engine runs the network. A test holds them to `Unified.relate`.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float, Int

from tabjax.inference.numpy_layers import sigmoid
from tabjax.models.geometry import pair_geometry

_BLOCK = 64  # Rows of one product: too few for BLAS to share among threads.
_PAIRS_AT_ONCE = 2048


def relations(
    kernels: Sequence[np.ndarray],
    as_first: Float[np.ndarray, "word pair"],
    as_second: Float[np.ndarray, "word pair"],
    layout: Float[np.ndarray, "word layout"],
    pairs: Int[np.ndarray, "pair 2"],
) -> Float[np.ndarray, "pair relation"]:
    """Probabilities from the mean of both orders' logits, since every relation is symmetric."""
    of_geometry, of_hidden, of_head = kernels
    both_ways = np.concatenate([pairs, pairs[:, ::-1], np.zeros((-2 * len(pairs) % _BLOCK, 2), int)]).astype(int)
    logits = np.empty((len(both_ways), of_head.shape[1]), np.float32)
    for start in range(0, len(both_ways), _PAIRS_AT_ONCE):
        first, second = both_ways[start : start + _PAIRS_AT_ONCE].T.reshape(2, -1, _BLOCK)
        ends = (np.moveaxis(layout.T.take(words, axis=1), 0, -1) for words in (first, second))
        hidden = pair_geometry(*ends) @ of_geometry
        hidden += as_first.take(first, axis=0)
        hidden += as_second.take(second, axis=0)
        hidden = np.maximum(hidden, 0, out=hidden) @ of_hidden
        logits[start : start + first.size] = (np.maximum(hidden, 0, out=hidden) @ of_head).reshape(first.size, -1)
    return sigmoid((logits[: len(pairs)] + logits[len(pairs) : 2 * len(pairs)]) / 2)
