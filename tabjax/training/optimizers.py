"""Optimisers at a learning rate of 1, and the schedule that scales their updates.

The rate is an argument of the training step, so runs that differ in rate or length share compiled code.
"""

from __future__ import annotations

import collections
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float
from ml_collections import ConfigDict

_NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)  # Keller Jordan's quintic.
_NEWTON_SCHULZ_STEPS = 5
_ADAM_RMS = 0.2  # Muon's updates get the usual size of Adam's, so that one learning rate serves both.
_NARROWEST_HIDDEN = 16


def learning_rates(config: ConfigDict) -> Float[np.ndarray, " step"]:
    step = np.arange(config.steps)
    left = 1 - step / config.steps
    decay = {"constant": 1.0, "cosine": np.sin(left * np.pi / 2) ** 2, "hold": np.minimum(left / config.decay_share, 1)}
    warmup = np.minimum((step + 1) / max(config.warmup_steps, 1), 1)
    return (config.learning_rate * warmup * decay[config.schedule]).astype(np.float32)


def make_optimizer(config: ConfigDict) -> optax.GradientTransformation:
    clip = optax.clip_by_global_norm(config.clip_norm) if config.clip_norm else optax.identity()
    if config.optimizer == "sgd":
        return optax.chain(clip, optax.add_decayed_weights(config.weight_decay), optax.sgd(1.0, config.momentum))
    direction = optax.scale_by_adam(b1=config.momentum, b2=config.get("adam_b2", 0.99))
    if config.optimizer == "muon":
        muon = optax.chain(optax.trace(config.momentum, nesterov=True), optax.stateless(_muon_updates))
        direction = optax.partition({"muon": muon, "adam": direction}, lambda tree: jax.tree.map_with_path(_rule, tree))
    decay = optax.add_decayed_weights(config.weight_decay, lambda tree: jax.tree.map(lambda x: x.ndim > 1, tree))
    return optax.chain(clip, direction, decay, optax.scale(-1.0))


def _rule(path: tuple, parameter: Array) -> str:
    name = jax.tree_util.keystr(path).lower()
    hidden = parameter.ndim == 2 and min(parameter.shape) >= _NARROWEST_HIDDEN
    return "muon" if hidden and "embed" not in name and "head" not in name else "adam"


def _muon_updates(momenta: Any, _params: Any) -> Any:
    """Matrices of one shape are stacked: a few large products compile and run faster than many small ones."""
    matrices, structure = jax.tree.flatten(momenta)
    by_shape = collections.defaultdict(list)
    for index, matrix in enumerate(matrices):
        by_shape[matrix.shape].append(index)
    for shape, indices in by_shape.items():
        stack = orthogonalized(jnp.stack([matrices[index] for index in indices])) * _ADAM_RMS * max(shape) ** 0.5
        for index, update in zip(indices, stack, strict=True):
            matrices[index] = update
    return jax.tree.unflatten(structure, matrices)


def orthogonalized(matrices: Float[Array, "matrix row column"]) -> Float[Array, "matrix row column"]:
    """Each matrix with all its singular values moved close to 1."""
    if matrices.shape[1] > matrices.shape[2]:
        return orthogonalized(matrices.mT).mT

    def product(left: Array, right: Array) -> Array:
        return jnp.matmul(left, right)

    def iterate(_: int, x: Array) -> Array:
        a, b, c = _NEWTON_SCHULZ
        gram = product(x, x.mT)
        return a * x + product(b * gram + c * product(gram, gram), x)

    norms = jnp.linalg.norm(matrices, axis=(1, 2), keepdims=True)
    return jax.lax.fori_loop(0, _NEWTON_SCHULZ_STEPS, iterate, matrices / (norms + 1e-12))
