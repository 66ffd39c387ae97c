import dataclasses
import shutil

import numpy as np
import pytest

from tabjax.configs.regions_pretraining import get_config
from tabjax.decode.regions.clustering import page_regions
from tabjax.errors import InputError
from tabjax.inference.region_scorer import RegionScorer
from tabjax.metrics import riba
from tabjax.models.registry import RELEASED_WEIGHTS
from tabjax.models.weights import load_weights
from tabjax.page import Page
from tabjax.pipeline import load_model
from tabjax.training.evaluation import outline_predictor
from tabjax.training.loop import train
from tabjax.training.regions import example, make_task
from tabjax.training.unified_layouts import has_hulls
from tests.pages import region_page


def drawn_page():
    """Its table is drawn more than twice as wide as its words."""
    page = region_page()
    margins = np.array([[-5, -5, 5, 5]] * 2 + [[-20, -10, 200, 10], [-5, -5, 5, 5]], np.float32)
    return page.replace(labels=dataclasses.replace(page.labels, region_boxes=page.labels.region_boxes + margins))


def test_targets_name_the_bounding_runs_and_their_margins():
    nodes = example(drawn_page(), None).nodes
    table = nodes["region"] == 3
    assert nodes["is_bound"][table].sum(0).tolist() == [20, 1, 20, 1]
    for side, margin in enumerate([2, 1, 20, 1]):
        np.testing.assert_allclose(nodes["margins"][table & nodes["is_bound"][:, side], side], margin, atol=1e-4)


def test_hulls_are_told_from_drawn_boxes():
    assert has_hulls(region_page())
    assert not has_hulls(drawn_page())
    assert example(drawn_page(), None).nodes["source"].max() == 0 != example(region_page(), None).nodes["source"].max()


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    config, workdir = get_config(), tmp_path_factory.mktemp("regions")
    config.network = dict(members=2, width=16, layers=1, precision="float32")
    config.update(data="pages", validation="", batch_pages=2, steps=150, warmup_steps=5, learning_rate=2e-2)
    train(make_task(config), config, workdir, lambda name, split: [drawn_page()])
    return workdir / "weights.npz"


def test_a_tiny_run_learns_the_kinds_and_a_box_that_the_hull_misses(trained):
    measures = riba.evaluate([drawn_page()], outline_predictor(RegionScorer(load_weights(trained))))
    assert (measures["node_accuracy"], measures["table_f1"], measures["table_f1_hull"]) == (100, 100, 0)


def test_a_region_network_joins_the_weights_that_it_is_named_after_on_scans_alone(trained, tmp_path):
    page = drawn_page()
    for name in ("alone", "joined"):
        shutil.copy(RELEASED_WEIGHTS, tmp_path / f"{name}.npz")
    shutil.copy(trained, tmp_path / "joined.regions.npz")
    alone, joined = load_model(tmp_path / "alone.npz"), load_model(tmp_path / "joined.npz")
    scores = alone.scores(page)
    assert alone.outlined(page, scores) is scores
    assert joined.outlined(page.replace(font_sizes=np.full(len(page), 10.0)), scores) is scores
    (table,) = (region for region in page_regions(page, joined.outlined(page, scores)) if region.kind == "table")
    np.testing.assert_allclose(table.box, page.labels.region_boxes[2], atol=60)


def test_a_page_of_too_many_runs_has_no_outlines(trained):
    boxes = np.array([(50 * x, 20 * y, 50 * x + 10, 20 * y + 10) for x, y in np.ndindex(20, 30)], np.float32)
    assert RegionScorer(load_weights(trained)).outlines(Page(1000, 600, ("1",) * 600, boxes)) is None


def test_another_model_in_the_region_networks_place_is_named(tmp_path):
    for name in ("a.npz", "a.regions.npz"):
        shutil.copy(RELEASED_WEIGHTS, tmp_path / name)
    scorer, page = load_model(tmp_path / "a.npz"), drawn_page()
    with pytest.raises(InputError, match=r"a\.regions\.npz: holds a unified model"):
        scorer.outlined(page, scorer.scores(page))
