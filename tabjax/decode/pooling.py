"""Ways to group things by many noisy pair scores, so that no single wrong pair decides."""

from __future__ import annotations

import itertools

import numpy as np
from jaxtyping import Float, Int

from tabjax.geometry.visibility import distinct

_SUREST = 6.0
_ENDS_AT_ONCE = 128  # Of `segments`, whose table of gains would otherwise grow with the square of the ranks.


def log_odds(probabilities: np.ndarray) -> np.ndarray:
    """Capped, so that a few sure mistakes cannot outvote the rest."""
    clipped = np.minimum(np.maximum(probabilities.astype(float), 1e-6), 1 - 1e-6)
    return np.minimum(np.maximum(np.log(clipped / (1 - clipped)), -_SUREST), _SUREST)


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> Int[np.ndarray, "pair 2"]:
    """Each unordered pair once. Pairs of a thing with itself, or with a negative index, are left out."""
    low, high = np.minimum(first, second).ravel().astype(np.int64), np.maximum(first, second).ravel()
    keys = distinct((low << 32 | high)[(low != high) & (low >= 0)])
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], 1)


def members(groups: Int[np.ndarray, " thing"]) -> list[Int[np.ndarray, " member"]]:
    """The things of each group that has any, in order of the groups."""
    order = groups.argsort(kind="stable")
    ordered = groups[order]
    bounds = [0, *((ordered[1:] != ordered[:-1]).nonzero()[0] + 1).tolist(), len(groups)]
    return [order[start:end] for start, end in itertools.pairwise(bounds)] if len(groups) else []


def clusters(
    n_things: int, pairs: Int[np.ndarray, "pair 2"], odds: Float[np.ndarray, " pair"]
) -> Int[np.ndarray, " thing"]:
    """Average linkage: in each round every cluster joins the one it likes best, if it likes any."""
    groups = np.arange(n_things)
    while True:
        first, second = groups[pairs.T]
        between = first != second
        both = np.minimum(first, second) * n_things + np.maximum(first, second)
        keys, link = np.unique(both[between], return_inverse=True)
        # One imagined neutral pair makes a broad contact beat a lone pair.
        liking = np.bincount(link, odds[between]) / (np.bincount(link) + 1) if len(keys) else np.zeros(0)
        if not (liking > 0).any():
            return np.unique(groups, return_inverse=True)[1]
        # Weak links wait, until their two sides have grown and more pairs can be heard.
        chosen = np.flatnonzero(liking > liking.max() / 2)
        low, high = np.divmod(keys[chosen[np.argsort(liking[chosen], kind="stable")]], n_things)
        target = np.arange(n_things)
        target[np.column_stack([low, high]).ravel()] = np.column_stack([high, low]).ravel()
        mutual = target[target] == np.arange(n_things)
        target[mutual] = np.minimum(target, np.arange(n_things))[mutual]
        for _ in range(n_things.bit_length()):
            target = target[target]
        groups = target[groups]


def segments(
    ranks: Int[np.ndarray, " thing"],
    pairs: Int[np.ndarray, "pair 2"],
    odds: Float[np.ndarray, " pair"],
    cut_cost: float,
) -> Int[np.ndarray, " thing"]:
    """Cuts things ranked along a line into runs so that the odds within runs, less the cuts' cost, are greatest.

    Things of one rank stay together. Exact, by dynamic programming.
    """
    n_ranks = int(ranks.max()) + 1
    low, high = np.minimum(*ranks[pairs.T]), np.maximum(*ranks[pairs.T])
    # value[start]: the best total so far, given that the last run began at `start`.
    value, starts, best = np.zeros(n_ranks), [], 0.0
    for first in range(0, n_ranks, _ENDS_AT_ONCE):
        stop = min(first + _ENDS_AT_ONCE, n_ranks)
        arriving = (high >= first) & (high < stop)
        totals = np.bincount(((high - first) * stop + low)[arriving], odds[arriving], (stop - first) * stop)
        for end, gains in enumerate(totals.reshape(-1, stop)[:, ::-1].cumsum(1)[:, ::-1], first):
            value[end] = best - cut_cost
            so_far = value[: end + 1]
            so_far += gains[: end + 1]
            starts.append(int(so_far.argmax()))
            best = value[starts[-1]]
    begins, end = np.zeros(n_ranks, int), n_ranks
    while end:
        end = starts[end - 1]
        begins[end] = 1
    return (np.cumsum(begins) - 1)[ranks]


def best_run(positions: Float[np.ndarray, " thing"], gains: Float[np.ndarray, " thing"]) -> tuple[float, float]:
    """The interval of positions whose things have the greatest total gain."""
    stops, place = np.unique(positions, return_inverse=True)
    totals = np.append(0, np.bincount(place, gains).cumsum())
    end = int((totals[1:] - np.minimum.accumulate(totals[:-1])).argmax())
    return stops[totals[: end + 1].argmin()], stops[end]
