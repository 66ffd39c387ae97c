"""`models.regions` on one page, in NumPy. A test holds it to the Flax module."""

from __future__ import annotations

import numpy as np
from jaxtyping import Float

from tabjax.geometry.boxes import OUTWARD
from tabjax.inference.numpy_layers import (
    Params,
    feed_forward,
    linear,
    log_softmax,
    modules,
    normalised,
    rectified,
    sigmoid,
    softmax,
)
from tabjax.models.constants import EXCLUDED, REGION_HEAD_SIZE, REGION_HEADS
from tabjax.models.geometry import run_geometry


def run_logits(params: Params, nodes: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """As `Regions.apply`, without the axis of pages."""
    geometry, leanings = run_geometry(nodes["boxes"], nodes["walls"], nodes["room"])
    answers = [_member(member, nodes, geometry, leanings) for member in params.values()]
    return {name: np.stack([answer[name] for answer in answers]) for name in answers[0]}


def _member(
    params: Params,
    nodes: dict[str, np.ndarray],
    geometry: Float[np.ndarray, "run other feature"],
    leanings: Float[np.ndarray, "head run other"],
) -> dict[str, np.ndarray]:
    linears, embedding, n_runs = modules(params, "Linear"), params["embedding"], len(geometry)
    present = (nodes["tokens"] > 0).astype(np.float32)
    text = (present[:, None] @ embedding.take(nodes["tokens"] % len(embedding), 0))[:, 0]
    text /= np.sqrt(1 + present.sum(1, keepdims=True) / 8)
    states = linear(next(linears), np.hstack([nodes["features"], text, np.zeros((n_runs, 1), np.float32)]))

    pairs = geometry.reshape(n_runs**2, -1)
    edges = np.hstack([rectified(linear(next(linears), pairs)), pairs])
    *biases, bound_bias = 3 * (next(linears)["kernel"].T @ edges.T).reshape(-1, REGION_HEADS, n_runs, n_runs)
    for bias, feed in zip(biases, modules(params, "FeedForward"), strict=False):
        queries, keys, values = _in_heads(linear(next(linears), normalised(states)))
        mixed = softmax(_similarities(queries, keys) + bias + leanings) @ values
        states += linear(next(linears), mixed.swapaxes(0, 1).reshape(n_runs, -1))
        states += feed_forward(feed, normalised(states))
    states = normalised(states)

    reach, landmarks = (nodes["boxes"] * OUTWARD).T, nodes["landmarks"]
    bounds = _similarities(*_in_heads(linear(next(linears), states))) + bound_bias
    margins = linear(params["margin_head"], states).reshape(*landmarks.shape, 4)
    weight, share, offset, spread = np.moveaxis(margins, -1, 0)
    return {
        "kinds": linear(params["kind_head"], states),
        "bounds": log_softmax(np.where(reach[:, None] >= reach[..., None] - 1.01, bounds, EXCLUDED)),
        "margin_weights": log_softmax(weight),
        "margin_means": landmarks * sigmoid(share + 1) + offset + 0.5,
        "margin_scales": np.exp(np.clip(spread, -2, 3)) * (0.6 + 0.15 * landmarks),
    }


def _in_heads(states: Float[np.ndarray, "run width"]) -> Float[np.ndarray, "part head run size"]:
    return states.reshape(len(states), -1, REGION_HEADS, REGION_HEAD_SIZE).transpose(1, 2, 0, 3)


def _similarities(queries: np.ndarray, keys: np.ndarray) -> Float[np.ndarray, "head run other"]:
    return queries @ keys.mT * REGION_HEAD_SIZE**-0.5
