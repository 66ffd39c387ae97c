import jax
import jraph
import numpy as np
import pytest

from tabjax.decode.tables.cliques import sharing
from tabjax.errors import InputError
from tabjax.models.qasim import dense_form
from tabjax.page import Labels, Page
from tabjax.training.config import load_config
from tabjax.training.evaluation import evaluate
from tabjax.training.loop import train
from tabjax.training.qasim import make_task


def table(rng, repeats=2):
    """Three rows of two cells, each of `repeats` words, shuffled."""
    slots = rng.permutation([(row, column) for row in range(3) for column in range(2)] * repeats)
    corners = slots[:, ::-1] * (40, 25) + rng.uniform(0, 3, slots.shape) + rng.uniform(0, 5, 2)
    labels = Labels.unknown(len(slots), table=np.zeros(len(slots), int), cell=slots.repeat(2, axis=1))
    image = np.full((8, 8), 255, np.uint8)
    return Page(100, 100, ("word",) * len(slots), np.hstack([corners, corners + 5]), image=image, labels=labels)


def tables(_name, split, _data_dir=None):
    rng = np.random.default_rng(len(split))
    return [table(rng) for _ in range(20)]


def test_a_tiny_run_recognises_new_tables(tmp_path, monkeypatch):
    config = load_config("qasim_dgcnn")
    config.update(steps=150, warmup_steps=10, validation="", batch_tables=2, batch_words=26)
    config.network.update(image_size=4, channels=(1, 1, 1), head_width=32, precision="float32")
    train(make_task(config), config, tmp_path, tables)
    monkeypatch.setattr("tabjax.datasets.load", tables)
    monkeypatch.setattr("tabjax.training.qasim._PAIRS_AT_ONCE", 50)  # Two whole chunks and a part.
    measures = evaluate(str(tmp_path), "ties", "test")
    assert np.mean([measures[f"perfect_match_{category}"] for category in (1, 2, 3, 4)]) >= 80
    with pytest.raises(InputError, match="try --dataset=ties"):
        evaluate(str(tmp_path), "ctdar", "validation")


def test_packed_pairs_keep_their_truth_and_a_large_table_fits_alone():
    config, rng = load_config("qasim_fcnn"), np.random.default_rng(0)
    config.batch_words = 20
    task, pages = make_task(config), [table(rng, 1), table(rng, 2), table(rng, 4)]
    small, medium, large = (task.example(page, rng) for page in pages)
    assert task.fits([small, medium]) and task.fits([large]) and not task.fits([small, large])
    assert jraph.get_node_padding_mask(task.batch([large])).sum() == 24
    batch = jax.device_get(jax.jit(dense_form)(task.batch([small, medium])))
    truth = sharing(batch.table[:18], np.vstack([page.labels.cell for page in pages[:2]]))
    for word, graph, sample in np.ndindex(batch.partners[:18].shape):
        partner = word + batch.partners[word, graph, sample]
        assert batch.table[partner] == batch.table[word]
        assert batch.adjacent[word, graph, sample] == truth[graph, word, partner]


def test_pages_without_images_and_unknown_networks_are_refused():
    config = load_config("qasim_paper")
    with pytest.raises(InputError, match="ties:images"):
        make_task(config).example(table(np.random.default_rng(0)).replace(image=None), None)
    config.network.interaction = "gcn"
    with pytest.raises(InputError, match="'gcn' is not one of"):
        make_task(config)
