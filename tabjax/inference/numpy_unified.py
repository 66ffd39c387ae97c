"""`models.unified` on one page, in NumPy: nothing to compile and no padding. A test holds it to the Flax module."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.neighbours import N_SLOTS
from tabjax.graphs.unified import NEAR_SLOTS, POWER_SLOTS
from tabjax.graphs.unified_1 import WINDOW
from tabjax.graphs.word_graph import WordGraph
from tabjax.inference.numpy_layers import Params, feed_forward, linear, modules, normalised, rectified
from tabjax.models.constants import FIELD_LOG_ODDS, LAYERS, POWERS, WORD_HEADS
from tabjax.models.geometry import attention_bias, pair_geometry

LETTERS = frozenset("mfbc")


class _Edges(NamedTuple):
    senders: Int[np.ndarray, "slot word"]
    states: Float[np.ndarray, "slot word message"]


class _Windows(NamedTuple):
    words: Int[np.ndarray, "window seat"]
    seats: Int[np.ndarray, " word"]
    bias: Float[np.ndarray, "window head seat seat"]


def word_logits(network: dict[str, Any], params: Params, graph: WordGraph) -> dict[str, np.ndarray]:
    """As `Unified(**network).apply`, but `kinds` has one row."""
    states = _encoded(network, params["encoder"], graph)
    ends = list(itertools.accumulate(WORD_HEADS.values()))
    outputs = dict(zip(WORD_HEADS, np.split(linear(params["word_head"], states), ends[:-1], 1), strict=True))
    if network.get("version", 1) > 1:
        outputs["fields"] += FIELD_LOG_ODDS
        votes = linear(params["kind_head"], states)
        weights = np.exp(8 * np.tanh(votes[:, -1:] / 8))
        outputs["kinds"] = weights.T @ votes[:, :-1] / weights.sum()
    halves = np.split(linear(params["pair_input"], states), 2, 1)
    outputs["as_first"], outputs["as_second"] = map(np.ascontiguousarray, halves)
    return outputs


def _encoded(network: dict[str, Any], params: Params, graph: WordGraph) -> Float[np.ndarray, "word width"]:
    nodes, first_format = graph.nodes, network.get("version", 1) == 1
    linears, passes, attentions, feeds = (
        modules(params, kind) for kind in ("Linear", "Messages", "WindowAttention", "FeedForward")
    )
    near_slots = range(N_SLOTS) if first_format else NEAR_SLOTS
    far_slots = [] if first_format else [POWER_SLOTS[int(power)] for power in network.get("powers", POWERS)]
    edges, geometry = _edges(nodes["layout"], graph.senders.T, [near_slots, *far_slots], linears)
    turns = itertools.cycle(edges)

    tokens = nodes["tokens"]
    text = ((tokens > 0).astype(np.float32)[:, None] @ params["embedding"].take(tokens, 0))[:, 0]
    meanings = [] if first_format else [nodes["meanings"] / 2]
    states = linear(next(linears), np.hstack([nodes["features"], text, *meanings]))
    states += linear(next(linears), geometry)

    layers = network.get("layers", LAYERS)
    windows = {letter: _windows(nodes, way) for way, letter in enumerate("bc") if letter in layers}
    for letter in layers:
        inputs = normalised(states)
        if letter == "m":
            states += _messages(next(passes), inputs, next(turns))
        elif letter == "f":
            states += feed_forward(next(feeds), inputs)
        else:
            states += _attention(next(attentions), inputs, windows[letter])
            states += linear(next(linears), inputs.mean(0))
    return normalised(states)


def _edges(
    layout: Float[np.ndarray, "word layout"],
    senders: Int[np.ndarray, "slot word"],
    groups: list[Sequence[int]],
    linears: Iterator[Params],
) -> tuple[list[_Edges], Float[np.ndarray, "word feature"]]:
    """The first group of slots joined with each of the others, and its geometry. NumPy is quick along the words."""
    columns, senders = np.ascontiguousarray(layout.T), senders[[slot for slots in groups for slot in slots]]
    geometry = pair_geometry(columns.T[None], np.moveaxis(columns.take(senders, 1), 0, -1))
    empty, bounds = senders == np.arange(len(layout)), [0, *itertools.accumulate(map(len, groups))]
    parts = [slice(*ends) for ends in itertools.pairwise(bounds)]
    states = np.concatenate([linear(next(linears), geometry[part]) for part in parts])
    states[empty] = -1e4
    joined = [np.r_[parts[0], part] for part in parts[1:]] or [np.r_[parts[0]]]
    near = geometry[parts[0]].swapaxes(1, 2) * ~empty[parts[0], None]
    return [_Edges(senders[slots], states[slots]) for slots in joined], near.reshape(-1, len(layout)).T


def _messages(params: Params, states: np.ndarray, edges: _Edges) -> Float[np.ndarray, "word width"]:
    size, both = edges.states.shape[-1], linear(params["Linear_0"], states)
    messages = both[:, :size].take(edges.senders, 0)
    messages += np.ascontiguousarray(both[:, size:])
    messages += edges.states
    rectified(messages)
    if "adjacency_head" in params:
        messages *= 1 + np.tanh(messages @ (params["adjacency_head"][..., None] * (2 / size)))  # Twice a sigmoid.
    return linear(params["Linear_1"], messages.swapaxes(0, 1).reshape(len(states), -1))


def _windows(nodes: dict[str, np.ndarray], way: int) -> _Windows:
    """With only as many seats as the fullest one needs."""
    window, seat = np.divmod(nodes["seats"][:, way], WINDOW)
    words = np.full((window.max() + 1, seat.max() + 1), -1)
    words[window, seat] = np.arange(len(seat))
    bias = attention_bias(np.moveaxis(nodes["layout"].T.take(words, 1), 0, -1), way == 1)
    bias.transpose(0, 3, 1, 2)[words < 0] = -1e4
    return _Windows(words, window * words.shape[1] + seat, bias)


def _attention(params: Params, states: np.ndarray, windows: _Windows) -> Float[np.ndarray, "word width"]:
    heads = windows.bias.shape[1]
    seated = linear(params["Linear_0"], states).take(windows.words, 0)
    queries, keys, values = seated.reshape(*windows.words.shape, 3, heads, -1).transpose(2, 0, 3, 1, 4)
    weights = (queries * queries.shape[-1] ** -0.5) @ keys.mT
    weights += windows.bias
    np.exp(np.minimum(weights, 30, out=weights), out=weights)
    mixed = weights @ values / (weights @ np.ones((weights.shape[-1], 1), np.float32) + 1e-3)
    return linear(params["Linear_1"], mixed.swapaxes(1, 2).reshape(windows.words.size, -1).take(windows.seats, 0))
