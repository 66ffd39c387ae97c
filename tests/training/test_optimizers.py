import jax
import numpy as np
import pytest

from tabjax.configs.base import base_config
from tabjax.training.optimizers import learning_rates, make_optimizer


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (dict(schedule="constant", warmup_steps=2), [1, 2, 2, 2]),
        (dict(schedule="cosine"), [2, 1 + 0.5**0.5, 1, 1 - 0.5**0.5]),
        (dict(schedule="hold", decay_share=0.5), [2, 2, 2, 1]),
    ],
)
def test_schedules(changes, expected):
    np.testing.assert_allclose(learning_rates(base_config(steps=4, learning_rate=2.0, **changes)), expected, rtol=1e-6)


def test_sgd_clips_then_decays_with_momentum():
    optimizer = make_optimizer(base_config(optimizer="sgd", momentum=0.5, weight_decay=0.1, clip_norm=5.0))
    params, gradient = np.float32([[10, 0], [6, 8]])
    first, state = optimizer.update(gradient, optimizer.init(params), params)
    second, _ = optimizer.update(gradient, state, params)
    np.testing.assert_allclose([first, second], [[-4, -4], [-6, -6]], rtol=1e-6)


def test_muon_orthogonalizes_hidden_matrices_and_leaves_the_rest_to_adam():
    shapes = {"tall": (48, 16), "wide": (16, 48), "twin": (16, 48), "Embed_0": (16, 48), "head": (16, 48), "bias": (9,)}
    rng = np.random.default_rng(0)
    gradients = {name: rng.normal(size=shape).astype(np.float32) for name, shape in shapes.items()}
    optimizer = make_optimizer(base_config(optimizer="muon", clip_norm=0.0))
    updates, _ = jax.jit(optimizer.update)(gradients, optimizer.init(gradients), gradients)
    for name in ("tall", "wide", "twin"):
        left, _, right = np.linalg.svd(gradients[name], full_matrices=False)
        np.testing.assert_allclose(left.T @ -updates[name] @ right.T / (0.2 * 48**0.5), np.eye(16), atol=0.35)
    for name in ("Embed_0", "head", "bias"):
        np.testing.assert_allclose(updates[name], -np.sign(gradients[name]), atol=1e-3)


def test_adams_second_decay_rate_is_the_configs():
    optimizer, params = make_optimizer(base_config(momentum=0.0, adam_b2=0.5, clip_norm=0.0)), np.zeros(1, np.float32)
    _, state = optimizer.update(np.float32([3]), optimizer.init(params), params)
    update, _ = optimizer.update(np.float32([1]), state, params)
    assert update[0] == pytest.approx(-(((0.25 * 9 + 0.5 * 1) / 0.75) ** -0.5))
