"""Training goes on from what the release at 3ea5288 wrote.

workdir-1.zip holds two steps of a tiny `unified` on `ties`, less its logs and the paths in Orbax's commit marks.
"""

import json
import shutil
from pathlib import Path

import jax
import numpy as np

from tabjax.cli.main import main
from tabjax.models.weights import load_weights

HERE = Path(__file__).parent


def largest_change(before, after):
    assert before.network.items() <= after.network.items() and after.network.get("version", 1) == 1
    return max(jax.tree.leaves(jax.tree.map(lambda old, new: np.abs(new - old).max(), before.params, after.params)))


def progress(workdir, step):
    return json.loads((workdir / f"checkpoints/{step}/progress/metadata").read_text())


def test_weights_of_format_1_start_a_run(tmp_path):
    settings = "data=ties validation= batch_words=256 steps=1 warmup_steps=0"
    settings += " optimizer=sgd schedule=constant learning_rate=1e-3 weight_decay=0"
    overrides = [f"--config.{setting}" for setting in (f"init_from={HERE / 'weights-1.npz'}", *settings.split())]
    assert main(["train", "--config=unified", f"--workdir={tmp_path}", *overrides]) == 0
    # The gradient is clipped to a norm of 1, so no parameter moves by more than the rate.
    assert 0 < largest_change(load_weights(HERE / "weights-1.npz"), load_weights(tmp_path / "weights.npz")) <= 1e-3


def test_a_workdir_of_the_release_goes_on_with_its_own_network_and_with_a_worker(tmp_path, capsys):
    shutil.unpack_archive(HERE / "workdir-1.zip", tmp_path)
    before = load_weights(tmp_path / "weights.npz")
    overrides = ["--config.steps=3", "--config.log_every=1", "--config.data_workers=1"]
    assert main(["train", "--config=unified", f"--workdir={tmp_path}", *overrides]) == 0
    assert [line[:8] for line in capsys.readouterr().err.splitlines() if " train: " in line] == ["step 3/3"]
    assert progress(tmp_path, 3)["position"] > progress(tmp_path, 2)["position"]
    assert 0 < largest_change(before, load_weights(tmp_path / "weights.npz")) < 0.01  # One step at a rate of 0.0025.
