import jax
import jax.numpy as jnp
import numpy as np
import pytest

from tabjax.errors import InputError
from tabjax.graphs.batching import padded_batch
from tabjax.graphs.unified import page_graph
from tabjax.models import weights
from tabjax.models.products import plus_bias, product
from tabjax.models.unified import Unified
from tests.pages import grid_page, plain_cells


@pytest.mark.parametrize("version", [1, 2])
def test_padding_and_batch_company_do_not_change_a_pages_result(version):
    # Two attention windows, so that seats must be offset too.
    graph, other = (page_graph(grid_page(plain_cells(*shape)), version) for shape in ((20, 4), (25, 3)))
    module = Unified(width=32, layers="mbfcm", hidden=32, token_size=8, version=version)
    alone, together = padded_batch([graph], 161, 2), padded_batch([other, graph, other], 640, 9)
    rng = np.random.default_rng(0)
    shapes = jax.eval_shape(module.init, jax.random.key(0), alone)
    variables = jax.tree.map(lambda leaf: rng.normal(0, 0.15, leaf.shape).astype(np.float32), shapes)
    with jax.numpy_rank_promotion("raise"):
        first, second = (jax.jit(module.apply)(variables, batch) for batch in (alone, together))
    for name in first:
        assert first[name][:160].std() > 0.01
        np.testing.assert_allclose(first[name][:160], second[name][150:310], atol=2e-4)


@pytest.mark.parametrize(("precision", "tolerance"), [("float32", 1e-5), ("bfloat16", 2e-2)])
@pytest.mark.parametrize("shape", [(8, 5), (96, 128), (128, 96)])
def test_fast_products_have_the_gradients_of_plain_ones(shape, precision, tolerance):
    rng = np.random.default_rng(1)
    arguments = [rng.normal(0, 0.3, size).astype(np.float32) for size in ((20, shape[0]), shape, (1, shape[1]))]
    fast = jax.grad(lambda x, w, b: jnp.sin(plus_bias(product(x, w, precision), b)).sum(), (0, 1, 2))
    plain = jax.grad(lambda x, w, b: jnp.sin(x @ w + b).sum(), (0, 1, 2))
    for found, expected in zip(jax.jit(fast)(*arguments), jax.jit(plain)(*arguments), strict=True):
        np.testing.assert_allclose(found, expected, atol=tolerance * np.abs(expected).max())


def test_weights_round_trip(tmp_path):
    saved = weights.Weights("unified", {"width": 8}, {"a": {"kernel": np.eye(2) / 3}}, "A test.", "Apache-2.0")
    weights.save_weights(tmp_path / "w.npz", saved)
    loaded = weights.load_weights(tmp_path / "w.npz")
    assert (loaded.model, loaded.network, loaded.description) == ("unified", {"width": 8}, "A test.")
    np.testing.assert_allclose(loaded.params["a"]["kernel"], np.eye(2) / 3)


def test_damaged_and_newer_weights_are_refused_by_name(tmp_path):
    path = tmp_path / "w.npz"
    weights.save_weights(path, weights.Weights("unified", {"version": 99}, {"a": np.ones(3)}))
    with pytest.raises(InputError, match="w.npz: weights format 99 needs a newer"):
        weights.load_weights(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="w.npz: not a tabjax weights file"):
        weights.load_weights(path)
