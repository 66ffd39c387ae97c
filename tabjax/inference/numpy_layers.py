"""The layers that the networks share, in NumPy."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

Params = dict[str, Any]


def modules(params: Params, kind: str) -> Iterator[Params]:
    """The parameters of each module of a kind, in the order in which Flax made them."""
    return (params[f"{kind}_{index}"] for index in itertools.count())


def linear(params: Params, inputs: np.ndarray) -> np.ndarray:
    outputs = inputs @ params["kernel"]
    if "bias" in params:
        outputs += params["bias"]
    return outputs


def feed_forward(params: Params, states: np.ndarray) -> np.ndarray:
    return linear(params["Linear_1"], rectified(linear(params["Linear_0"], states)))


def rectified(values: np.ndarray) -> np.ndarray:
    """In place."""
    return np.maximum(values, 0, out=values)


def normalised(states: np.ndarray) -> np.ndarray:
    return states * (1 / np.sqrt(np.vecdot(states, states) / states.shape[-1] + 1e-6))[..., None]


def sigmoid(logits: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(logits / 2)) / 2


def softmax(logits: np.ndarray) -> np.ndarray:
    weights = np.exp(logits - logits.max(-1, keepdims=True))
    return weights / weights.sum(-1, keepdims=True)


def log_softmax(logits: np.ndarray) -> np.ndarray:
    logits = logits - logits.max(-1, keepdims=True)
    return logits - np.log(np.exp(logits).sum(-1, keepdims=True))
