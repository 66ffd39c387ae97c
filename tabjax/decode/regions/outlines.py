"""The boxes that are most likely to match a region as someone would draw it."""

from __future__ import annotations

import numpy as np
from jaxtyping import Float

from tabjax.geometry.boxes import OUTWARD
from tabjax.inference.scores import Outlines
from tabjax.page import shared_areas

_DRAWS, _CANDIDATES = 1000, 200
_MATCH, _SOFTNESS = 0.5, 0.2  # Boxes match above this IoU; a ramp this wide stands for the draws not made.
_LEAST_CHANCE = 0.35  # A box raises the expected F1 if its chance is above half of that F1.
_MOST_SHARED = 0.2
_STEPS = (0.2, 0.1, 0.1, 0.05, 0.05)
_MOVES = np.vstack([np.zeros(4), *(sign * np.vstack([np.eye(4), (0, 1, 0, 1), (0, 1, 0, -1)]) for sign in (1, -1))])


def likely_boxes(outlines: Outlines, beliefs: Float[np.ndarray, " run"]) -> list[tuple[np.ndarray, float]]:
    """Boxes for one kind of region, which each run is in with its belief, and each box's chance of a match.

    The mean of a tight and a loose box may match neither, so boxes are drawn at random and searched for the
    one that matches most of them.
    """
    if beliefs.sum() < _LEAST_CHANCE:
        return []
    draws = _drawn(outlines, beliefs)
    centres = (outlines.boxes[:, :2] + outlines.boxes[:, 2:]) / 2
    held = ((draws[:, None, :2] <= centres) & (centres <= draws[:, None, 2:])).all(-1).sum(1)
    weights = beliefs.sum() / len(draws) / np.maximum(held, 1)  # Every run of a region proposes it once.

    def chances(boxes: np.ndarray) -> np.ndarray:
        shared = shared_areas(boxes.astype(np.float32), draws)
        overlaps = shared / (_areas(boxes)[:, None] + _areas(draws) - shared + 1e-9)
        return np.clip((overlaps - _MATCH) / _SOFTNESS + 0.5, 0, 1) @ weights

    found = []
    candidates = draws[:: _DRAWS // _CANDIDATES]
    while len(candidates):
        best = chances(candidates).argmax()
        box = candidates[best]
        for step in _STEPS:
            moved = box + _MOVES * step * np.tile(box[2:] - box[:2], 2)
            box = moved[chances(moved).argmax()]
        if (chance := float(chances(box[None])[0])) < _LEAST_CHANCE:
            break
        found.append((box, min(chance, 1.0)))
        apart = shared_areas(candidates, box[None])[:, 0] < _MOST_SHARED * np.minimum(_areas(candidates), _areas(box))
        candidates = candidates[apart & (np.arange(len(candidates)) != best)]
    return found


def _drawn(outlines: Outlines, beliefs: np.ndarray) -> Float[np.ndarray, "draw 4"]:
    """A run of the kind and a member; then for each side a bounding run, a landmark and a margin."""
    rng = np.random.default_rng(0)  # The same page always gives the same result.
    run = np.searchsorted(beliefs.cumsum(), (np.arange(_DRAWS) + 0.5) / _DRAWS * beliefs.sum())[:, None]
    member, side = rng.integers(len(outlines.bounds), size=(_DRAWS, 1)), np.arange(4)
    bound = _chosen(outlines.bounds[member, side, run], rng)
    part = (member, bound, side, _chosen(outlines.margin_weights[member, bound, side], rng))
    margins = rng.logistic(outlines.margin_means[part], outlines.margin_scales[part])
    return (outlines.boxes[bound, side] + OUTWARD * np.maximum(margins, 0)).astype(np.float32)


def _chosen(probabilities: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    sums = probabilities.cumsum(-1)
    return (sums < rng.random((*sums.shape[:-1], 1)) * sums[..., -1:]).sum(-1)


def _areas(boxes: np.ndarray) -> np.ndarray:
    return np.maximum(boxes[..., 2:] - boxes[..., :2], 0).prod(-1)
