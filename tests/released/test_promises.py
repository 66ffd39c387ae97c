"""What the release at 3ea5288 offered and stored. The files here were written by it, from examples/invoice.pdf."""

import importlib
from pathlib import Path

import numpy as np
import pytest

import tabjax
from tabjax.datasets.encoding import decode_page
from tabjax.models.weights import load_weights, save_weights
from tabjax.pipeline import load_model

HERE = Path(__file__).parent
PATHS = {
    "tabjax": "Cell Document Field InputError LineItem Page Table extract",
    "tabjax.beam": "Extract",
    "tabjax.cli.main": "main",
    "tabjax.configs.base": "base_config sweep_config",
    "tabjax.configs.finetune": "get_config",
    "tabjax.configs.qasim": "qasim_config",
    "tabjax.configs.regions_pretraining": "get_config",
    "tabjax.configs.riba": "riba_config",
    "tabjax.configs.riba_pow5_edge": "get_config",
    "tabjax.configs.unified": "get_config",
    "tabjax.datasets": "load",
    "tabjax.graphs.hops": "hop_edges",
    "tabjax.graphs.riba": "short_edges",
    "tabjax.models.registry": "RELEASED_WEIGHTS Scorer load_model weights_path",
    "tabjax.models.riba": "GraphAdjacency",
    "tabjax.models.weights": "Weights load_weights save_weights",
    "tabjax.page": "FIELD_NAMES Labels REGION_KINDS",
    "tabjax.patterns": "Pattern Saout",
    "tabjax.readers": "read",
    "tabjax.synth.canvas": "Canvas",
    "tabjax.synth.invoices": "generate",
    "tabjax.training.config": "load_config",
    "tabjax.training.riba": "make_task",
    "tabjax.training.tasks": "make_task",
    "tabjax.writers.overlay": "overlay_png",
    "tabjax.writers.pictures": "page_picture",
}


@pytest.fixture(scope="module")
def page():
    return decode_page((HERE / "page-1.record").read_bytes())


@pytest.mark.parametrize("path", PATHS)
def test_released_import_paths_work(path):
    module = importlib.import_module(path)
    assert [name for name in PATHS[path].split() if not hasattr(module, name)] == []


def test_a_prepared_page_opens_whole_and_its_kind_is_unknown(page):
    assert "INV-2026-0412" in page.texts and len(page.boxes) == len(page.labels.table) == len(page)
    assert page.labels.kinds.all() and not page.labels.table.any()


def test_weights_of_format_1_give_the_scores_that_they_gave(page, monkeypatch):
    monkeypatch.setenv("TABJAX_PRECISION", "float32")
    scores, stored = load_model(HERE / "weights-1.npz").scores(page), dict(np.load(HERE / "scores-1.npz"))
    pairs = np.column_stack([np.arange(len(page)), scores.neighbours[:, 3]])
    np.testing.assert_allclose(scores.relate(pairs), stored.pop("relations"), atol=2e-3)
    for name, expected in stored.items():
        assert expected.std() > 0.02
        np.testing.assert_allclose(getattr(scores, name), expected, atol=2e-3)
    assert tabjax.extract([page], model=HERE / "weights-1.npz").kind in ("invoice", "other")


def test_weights_of_format_1_are_saved_as_such(tmp_path):
    save_weights(tmp_path / "again.npz", load_weights(HERE / "weights-1.npz"))
    assert b'"format_version": 1' in np.load(tmp_path / "again.npz")["header.json"].tobytes()
