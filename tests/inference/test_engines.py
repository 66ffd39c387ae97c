import jax
import numpy as np
import pytest

from tabjax.errors import InputError
from tabjax.graphs import runs
from tabjax.graphs.batching import padded_batch
from tabjax.graphs.unified import word_graph
from tabjax.inference.engines import chosen_engine, network_of
from tabjax.models.regions import Regions
from tabjax.models.unified import Unified
from tabjax.models.weights import Weights
from tests.pages import grid_page, plain_cells

SMALL = {"width": 16, "message_size": 4, "hidden": 8, "head_size": 4, "token_size": 4, "pair_size": 4}


def random_params(module, batch):
    """Every one counts, which a fresh module's zeros would not."""
    shapes, rng = jax.eval_shape(module.init, jax.random.key(0), batch)["params"], np.random.default_rng(0)
    return jax.tree.map(
        lambda leaf: rng.normal(0, min(leaf.shape[0] ** -0.5, 0.5), leaf.shape).astype("float32"), shapes
    )


def assert_alike(found, expected):
    assert found.keys() == expected.keys()
    for name, array in found.items():
        assert array.dtype == np.float32 and array.std() > 0.01
        np.testing.assert_allclose(array, np.asarray(expected[name])[tuple(map(slice, array.shape))], 1e-4, 1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"layers": "mbfmcm", "version": 2, "powers": "28"},
        {"layers": "cm", "version": 2, "powers": "", "learned_adjacency": False},
        {"layers": "mbf"},
    ],
)
def test_the_word_network_in_numpy_is_the_flax_module(settings):
    graph = word_graph(grid_page(plain_cells(14, 5)).take(np.arange(135)), settings.get("version", 1))
    assert len(graph.senders) > 128 and len(graph.senders) % 2  # Two windows, and an empty seat.
    module, batch = Unified(**SMALL, **settings), padded_batch([graph.graphs_tuple()], 256, 2)
    weights = Weights("unified", SMALL | settings, random_params(module, batch))
    assert_alike(network_of(weights, "numpy")(graph), jax.jit(module.apply)({"params": weights.params}, batch))


def test_the_region_network_in_numpy_is_the_flax_module():
    page, settings = grid_page(plain_cells(6, 3)), {"members": 2, "width": 16, "layers": 2}
    words = word_graph(page, 1)
    nodes = runs.run_nodes(page, words.nodes, runs.word_runs(words))
    params = random_params(Regions(**settings), runs.padded_pages([runs.edgeless(nodes)], 64))
    assert_alike(*(network_of(Weights("regions", settings, params), engine)(nodes) for engine in ("numpy", "jax")))


def test_only_released_weights_leave_their_module(monkeypatch):
    weights = Weights("unified", {"layers": "mf"}, {})
    assert [chosen_engine(weights, released) for released in (True, False)] == ["numpy", "jax"]
    monkeypatch.setenv("TABJAX_PRECISION", "bfloat16")
    assert chosen_engine(weights, released=True) == "jax"


@pytest.mark.parametrize(("engine", "cause"), [("numpy", "run only in jax"), ("torch", "must be numpy or jax")])
def test_an_engine_that_cannot_run_the_network_is_refused(monkeypatch, engine, cause):
    monkeypatch.setenv("TABJAX_ENGINE", engine)
    with pytest.raises(InputError, match=cause):
        chosen_engine(Weights("unified", {"layers": "mg"}, {}), released=False)
