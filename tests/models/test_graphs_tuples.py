"""The papers' networks and losses on graphs that jraph batches and pads."""

import jax
import jraph
import numpy as np
import pytest

from tabjax.graphs import qasim, riba
from tabjax.graphs.padding import with_whole_padding
from tabjax.models.qasim import dense_form as tables_of
from tabjax.models.riba import dense_form
from tabjax.page import Labels
from tabjax.training.config import load_config
from tabjax.training.tasks import make_task
from tests.datasets.fixtures import typed_page

SMALL = {
    "riba_pow5_edge": dict(network=dict(widths=(6, 6))),
    "qasim_dgcnn": dict(
        network=dict(image_size=4, channels=(1, 1, 1), head_width=8, precision="float32"), batch_words=16
    ),
    "holecek": dict(network=dict(width=8, picture=False, precision="float32")),
}


def labelled(*lines):
    page = typed_page(*lines)
    words = np.arange(len(page))
    cells = np.stack([words // 2, words // 2, words % 2, words % 2], 1)
    regions = dict(region=words % 2, region_boxes=np.zeros((2, 4)), region_kinds=np.array([0, 1]))
    labels = Labels.unknown(len(page), table=0 * words, cell=cells, line_items=words % 2, **regions)
    return page.replace(
        labels=labels, image=np.random.default_rng(len(page)).integers(256, size=(8, 8), dtype=np.uint8)
    )


PAGES = labelled("Total  12.50", "Tax  2"), labelled("1  Hexagonal-headed-stainless-bolts  3", "22  Nut  4.50")


def task_of(name):
    config = load_config(name)
    config.update(SMALL[name])
    return make_task(config)


def zero_filled(graph):
    """As a step of several batches leaves one of a smaller size."""

    def longer(array):
        return np.concatenate([array, np.zeros((5, *array.shape[1:]), array.dtype)])

    names = ("nodes", "edges", "senders", "receivers") if len(graph.senders) else ("nodes",)
    return graph._replace(**{name: jax.tree.map(longer, getattr(graph, name)) for name in names})


@pytest.mark.parametrize("name", SMALL)
def test_batching_and_padding_change_no_output_and_no_loss(name):
    task, rng = task_of(name), np.random.default_rng(0)
    first, second = (task.example(page, None) for page in PAGES)
    own, both = task.batch([second]), jraph.batch_np([first, second])
    assert isinstance(own, jraph.GraphsTuple)
    shapes = jax.eval_shape(task.module.init, jax.random.key(0), own)
    params = jax.tree.map(lambda leaf: rng.normal(0, 0.1, leaf.shape).astype(np.float32), shapes)

    def run(graph):
        def outputs_and_loss(params, graph):
            outputs = task.module.apply(params, graph)
            return jax.tree.leaves(outputs), task.loss(outputs, graph)[0]

        quickly = {"xla_backend_optimization_level": 0}
        return jax.device_get(jax.jit(outputs_and_loss, compiler_options=quickly)(params, graph))

    def assert_as_alone(outputs, n_before, edges_before):
        starts, counts = (n_before, edges_before), (second.n_node[0], second.n_edge[0])
        for found, wanted, start, count in zip(outputs, expected, starts, counts, strict=False):
            assert np.ptp(wanted[:count], axis=0).max() > 1e-3
            np.testing.assert_allclose(found[start : start + count], wanted[:count], atol=2e-5, rtol=1e-4)

    expected, loss = run(own)
    assert_as_alone(run(both)[0], first.n_node[0], first.n_edge[0])
    outputs, same_loss = run(zero_filled(jraph.pad_with_graphs(second, 9, len(second.senders) * 2, 3)))
    assert_as_alone(outputs, 0, 0)
    assert same_loss == pytest.approx(loss, rel=1e-4)


def test_the_dense_forms_are_those_that_numpy_builds():
    graph = riba.riba_graph(PAGES[1], 3)
    found, wanted = jax.jit(dense_form, static_argnums=1)(riba.padded_pages([graph]), 3), riba.dense_graph(graph)
    np.testing.assert_array_equal(np.asarray(found.powers)[:6], wanted.powers[:6])
    np.testing.assert_array_equal(found.nodes, wanted.nodes)

    graphs = [qasim.qasim_graph(page, 4) for page in PAGES]
    found, wanted = jax.jit(tables_of)(qasim.padded_tables(graphs, 2, 10)), qasim.packed(graphs, 2, 10)
    for array, expected in zip(jax.device_get(found), wanted, strict=True):
        np.testing.assert_array_equal(array[: len(expected)], expected)


def test_a_jraph_layer_sees_no_padding():
    graph = riba.riba_graph(PAGES[1], 1)
    layer = jraph.GraphConvolution(lambda nodes: nodes["features"])
    padded = jax.jit(with_whole_padding)(zero_filled(riba.padded_pages([graph])))
    real = np.asarray(jax.jit(jraph.get_node_padding_mask)(padded))
    np.testing.assert_allclose(np.asarray(jax.jit(layer)(padded).nodes)[real], jax.jit(layer)(graph).nodes, rtol=1e-5)
