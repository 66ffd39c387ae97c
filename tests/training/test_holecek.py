import numpy as np
import pytest

from tabjax import datasets
from tabjax.errors import InputError
from tabjax.page import FIELD_NAMES, Labels
from tabjax.training.config import load_config, override
from tabjax.training.evaluation import evaluate
from tabjax.training.holecek import make_task
from tabjax.training.loop import train
from tests.datasets.fixtures import typed_page


def invoice(rng):
    """The total looks like the items' amounts: only its neighbours tell it from them."""
    lines = [f"Nut   {rng.integers(10, 99)}" for _ in range(rng.integers(2, 6))]
    page = typed_page(*[""] * rng.integers(4), "Item  Sum", *lines, f"Total {rng.integers(10, 99)}")
    words, fields = np.arange(len(page)), np.zeros((len(page), len(FIELD_NAMES)), np.int16)
    fields[-1, FIELD_NAMES.index("amount_total")] = 1
    labels = Labels.unknown(len(page), line_items=1 * (words < len(page) - 2), header=1 * (words < 2), fields=fields)
    return page.replace(labels=labels).take(rng.permutation(words))


def invoices(_name, split, _data_dir=None):
    rng = np.random.default_rng(len(split))
    return [invoice(rng) for _ in range(20)]


def test_a_tiny_run_learns(tmp_path, monkeypatch):
    config = load_config("holecek")
    config.update(steps=80, warmup_steps=5, learning_rate=0.01, batch_pages=16, validation="", keep="last", patience=0)
    config.network.update(width=8, picture=False, attention=False, dropout=0.0)
    train(make_task(config), config, tmp_path, invoices)
    monkeypatch.setattr(datasets, "load", invoices)
    result = evaluate(str(tmp_path), "invoice_families", "test")
    assert (
        min(part[f"{key}_f1"] for part in (result, result["unseen_layouts"]) for key in ("body", "header", "micro"))
        > 90
    )


@pytest.mark.parametrize(("loss", "at_even_odds"), [("cross_entropy", np.log(2)), ("focal", np.log(2) / 4)])
def test_the_loss_weighs_positives_and_skips_other_outputs(loss, at_even_odds):
    config = load_config("holecek")
    config.update(loss=loss, positive_weights=dict(header=5.0), network=dict(outputs="header", picture=False))
    task, page = make_task(config), invoices("", "train")[0]
    batch = task.batch([task.example(page, None)])
    value, _ = task.loss(np.zeros(batch.targets.shape, np.float32), batch)
    assert value == pytest.approx(at_even_odds * (2 * 5 + len(page) - 2) / len(page))


def test_jitter_is_within_a_percent_and_leaves_no_trace():
    task, page = make_task(load_config("holecek")), invoices("", "train")[0]
    moved, plain = (task.example(page, rng).nodes for rng in (np.random.default_rng(0), None))
    for name in ("boxes", "text"):
        assert (moved[name] != plain[name]).any()
        np.testing.assert_allclose(moved[name], plain[name], rtol=0.01)


@pytest.mark.parametrize(
    "change", ["loss=hinge", "batch_pages=0", "network.outputs=items", "network.text_features=x", "network.width=12"]
)
def test_bad_settings_are_named(change):
    config, (key, value) = load_config("holecek"), change.split("=")
    override(config, key, value)
    with pytest.raises(InputError, match=key):
        make_task(config)
