import contextlib
import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

from tabjax.configs.base import base_config
from tabjax.errors import InputError
from tabjax.models.weights import load_weights
from tabjax.training.workdir import Workdir
from tests.training import toy
from tests.training.toy import params

# Dies while the second checkpoint is being written: its arrays are on disk, but it is not yet committed.
KILLED_WHILE_SAVING = """
import os, pathlib, signal, sys
from tests.training import toy

def kill_before_commit(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith("checkpoints/20"):
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(kill_before_commit)
toy.run(pathlib.Path(sys.argv[1]))
"""


def checkpoints(workdir):
    return sorted(int(path.name) for path in (workdir / "checkpoints").iterdir() if path.name.isdigit())


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    workdir = tmp_path_factory.mktemp("unbroken")
    assert toy.run(workdir) is None
    return workdir


def test_a_run_learns_and_records_itself(unbroken):
    batch = toy.batch([toy.example(page, None) for page in toy.load_pages("a", "test")[1:3]])
    output = toy.Toy().apply({"params": load_weights(unbroken / "weights.npz").params}, batch)
    assert toy.loss(output, batch)[0] < 0.2 * toy.loss(0, batch)[0]
    record = json.loads((unbroken / "run.json").read_text())
    assert (record["format_version"], record["config"]["steps"], record["versions"]["jax"]) == (1, 30, jax.__version__)
    assert b"train/loss" in next((unbroken / "tensorboard").iterdir()).read_bytes()


def test_sigkill_while_saving_loses_nothing(unbroken, tmp_path):
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_SAVING, tmp_path], cwd=Path(__file__).parents[2])
    assert (killed.returncode, checkpoints(tmp_path)) == (-signal.SIGKILL, [10])
    toy.run(tmp_path)
    np.testing.assert_array_equal(params(tmp_path), params(unbroken))


def test_sigterm_saves_and_a_run_may_be_lengthened(unbroken, tmp_path):
    assert toy.run(tmp_path, toy.with_batch_hook(5, toy.signalling(signal.SIGTERM)), steps=9) == signal.SIGTERM
    assert checkpoints(tmp_path) == [4]
    toy.run(tmp_path, checkpoint_every=100)
    np.testing.assert_array_equal(params(tmp_path), params(unbroken))


@pytest.mark.parametrize("changes", [{"seed": 1}, {"data": "a"}, {"steps": 20}])
def test_a_conflicting_config_is_refused_by_name(unbroken, changes):
    with pytest.raises(InputError, match=f"config.{next(iter(changes))}="):
        toy.run(unbroken, **changes)


def test_a_record_without_adams_second_rate_resumes_only_with_the_rate_that_it_had(unbroken, tmp_path):
    shutil.copytree(unbroken, tmp_path, dirs_exist_ok=True)
    record = json.loads((tmp_path / "run.json").read_text())
    del record["config"]["adam_b2"]
    (tmp_path / "run.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match="config.adam_b2=0.99, not 0.999"):
        Workdir(tmp_path, base_config(**record["config"], adam_b2=0.999))
    Workdir(tmp_path, base_config(**record["config"])).close()


def test_a_damaged_checkpoint_is_named(unbroken, tmp_path):
    shutil.copytree(unbroken, tmp_path, dirs_exist_ok=True)
    (tmp_path / "checkpoints/30/progress/metadata").write_text("")
    with pytest.raises(InputError, match="checkpoints/30: damaged"):
        toy.run(tmp_path)


def test_a_non_finite_loss_keeps_the_last_good_checkpoint(tmp_path):
    task = toy.with_batch_hook(15, lambda batch: {**batch, "target": batch["target"] * np.nan})
    with pytest.raises(InputError, match="not finite at step 15"):
        toy.run(tmp_path, task, optimizer="sgd")
    assert checkpoints(tmp_path) == [10]
    assert np.isfinite(params(tmp_path)).all()


def test_the_best_weights_are_kept(tmp_path, capsys):
    toy.run(tmp_path, validation="opposite", keep="best", optimizer="sgd", learning_rate=0.002)
    lines = [line for line in capsys.readouterr().err.splitlines() if "opposite/validation" in line]
    assert len(lines) == 3
    assert load_weights(tmp_path / "weights.npz").description.startswith("Step 10 of 30")


def test_a_run_starts_from_given_weights(unbroken, tmp_path):
    toy.run(tmp_path / "same", init_from=str(unbroken), steps=1, optimizer="sgd", learning_rate=1e-6)
    np.testing.assert_allclose(params(tmp_path / "same"), params(unbroken), atol=1e-5)
    wider = toy.Task(toy.Toy(20), *list(vars(toy.TASK).values())[1:])
    with pytest.raises(InputError, match=r"Dense_0.bias is \(16,\) there and \(20,\)"):
        toy.run(tmp_path / "wider", wider, init_from=str(unbroken), optimizer="sgd")


def test_a_run_without_progress_stops_and_stays_stopped(tmp_path):
    settings = dict(validation="opposite", patience=2, checkpoint_every=4, optimizer="sgd", learning_rate=0.002)
    for _ in range(2):
        assert toy.run(tmp_path, **settings) is None
        assert checkpoints(tmp_path) == [8, 12]


def test_a_second_process_is_kept_out_of_a_busy_workdir(tmp_path):
    config = base_config(data="a")
    with contextlib.closing(Workdir(tmp_path, config)), pytest.raises(InputError, match="another process"):
        Workdir(tmp_path, config)
