import jax
import numpy as np
import pytest

from tabjax.errors import InputError
from tabjax.geometry.upright import View
from tabjax.graphs.batching import padded_batch
from tabjax.graphs.unified import page_graph
from tabjax.inference.scorer import UnifiedScorer
from tabjax.models.registry import RELEASED_WEIGHTS
from tabjax.models.unified import Unified
from tabjax.models.weights import load_weights
from tabjax.pipeline import load_model
from tests.pages import grid_page, plain_cells


@pytest.mark.parametrize(("engine", "precision", "tolerance"), [("numpy", "float32", 1e-4), ("jax", "bfloat16", 0.05)])
def test_scores_are_those_of_the_module_that_was_trained(monkeypatch, engine, precision, tolerance):
    page, weights = grid_page(plain_cells(12, 4)), load_weights(RELEASED_WEIGHTS)
    words, graph = np.arange(len(page)), page_graph(page)
    graph.nodes["partners"] = (words[None] - words[:, None]).astype(np.int32)
    module = Unified(**{**weights.network, "precision": "float32"})
    outputs = jax.jit(module.apply)({"params": weights.params}, padded_batch([graph], len(page) + 1, 1))
    logits = np.asarray(outputs["relations"])[: len(page)]
    expected = jax.nn.sigmoid((logits + logits.swapaxes(0, 1)) / 2).reshape(len(page) ** 2, -1)

    monkeypatch.setenv("TABJAX_PRECISION", precision)
    monkeypatch.setenv("TABJAX_ENGINE", engine)
    scores = UnifiedScorer(weights).scores(page)
    assert expected.std() > 0.2
    np.testing.assert_allclose(scores.relate(np.argwhere(np.ones((len(page),) * 2))), expected, atol=tolerance)
    np.testing.assert_allclose(scores.header, jax.nn.sigmoid(outputs["header"][: len(page), 0]), atol=tolerance)
    assert scores.relate(np.zeros((0, 2), int)).shape == (0, expected.shape[1])


def test_an_unknown_precision_is_refused(monkeypatch):
    monkeypatch.setenv("TABJAX_PRECISION", "int8")
    with pytest.raises(InputError, match="TABJAX_PRECISION must be float32 or bfloat16"):
        UnifiedScorer(load_weights(RELEASED_WEIGHTS))


def test_pages_in_flight_keep_their_own_scores_and_few_are_held():
    scorer, views, read = load_model("unified"), [View(grid_page(plain_cells(rows, 3))) for rows in (2, 7, 4, 3)], []
    for index, (view, scores) in enumerate(scorer.scored(read.append(view) or view for view in views)):
        assert view is views[index] and len(read) <= index + 2
        np.testing.assert_array_equal(scores.fields, scorer.scores(view.page).fields)
    assert index == len(views) - 1
