"""Several devices, and several hosts, must compute what one device does with the same batches."""

import dataclasses
import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

from tabjax.configs.base import base_config
from tabjax.training.optimizers import make_optimizer
from tabjax.training.step import Parallelism, initial_state
from tests.training import toy

# `tabjax train` on the toy task, with batches in two sizes.
TRAIN = """
import os, signal, sys
import tabjax.datasets, tabjax.training.tasks
from tabjax.cli.main import main
from tests.training import toy

task = toy.BUCKETED
if os.environ.get("STOP"):
    task = toy.with_batch_hook(7, toy.signalling(signal.SIGTERM), task)
tabjax.training.tasks.make_task = lambda config: task
tabjax.datasets.load = lambda name, split, data_dir: toy.load_pages(name, split)
sys.exit(main(sys.argv[1:]))
"""
SETTINGS = dict(model="toy", data="a=2,b", steps=8, log_every=1, optimizer="sgd", learning_rate=0.03, validation="a")


def start(folder, workdir, devices, *flags, **environment):
    (folder / "toy.py").write_text(
        f"from ml_collections import ConfigDict\nget_config = lambda: ConfigDict({SETTINGS})"
    )
    command = [
        sys.executable,
        "-c",
        TRAIN,
        "train",
        f"--config={folder}/toy.py",
        f"--workdir={folder / workdir}",
        *flags,
    ]
    environment = {**os.environ, **environment, "JAX_PLATFORMS": "cpu", "JAX_NUM_CPU_DEVICES": str(devices)}
    return subprocess.Popen(command, cwd=Path(__file__).parents[2], env=environment, stderr=subprocess.PIPE, text=True)


def finish(*processes):
    try:
        return [(process.communicate(timeout=600)[1], process.returncode) for process in processes]
    finally:
        for process in processes:
            process.kill()


def losses(log):
    return [float(line.split("loss=")[1].split()[0]) for line in log.splitlines() if " train: " in line]


@pytest.fixture(scope="module")
def one_device(tmp_path_factory):
    workdir, validation = tmp_path_factory.mktemp("one"), []
    config = base_config(**SETTINGS, batches_per_step=4)
    toy.train(toy.BUCKETED, config, workdir, toy.load_pages, lambda step, scalars: validation.append(scalars))
    return toy.params(workdir), validation[-1]["a/validation"]["loss"]


def assert_same_run(workdir, log, one_device):
    params, loss = one_device
    np.testing.assert_allclose(toy.params(workdir), params, atol=1e-6)
    assert f"step 8/8 a/validation: loss={loss:.4g}" in log


def test_a_step_follows_the_mean_gradient_of_its_batches():
    pages = toy.load_pages("a", "train")[1:]
    graphs = [toy.example(page, None) for page in pages]
    batches = [toy.bucketed_batch(graphs[:1]), toy.batch(graphs[1:3])]
    assert len(batches[0]["real"]) < len(batches[1]["real"])
    task, key = dataclasses.replace(toy.TASK, module=toy.Toy(dropout=0)), jax.random.key(0)
    optimizer = make_optimizer(base_config(optimizer="sgd", clip_norm=0))
    state = jax.device_get(jax.jit(lambda: initial_state(task, optimizer, key, batches[0]))())

    def mean_loss(params):
        return sum(task.loss(task.module.apply({"params": params}, batch), batch)[0] for batch in batches) / 2

    loss, gradients = jax.jit(jax.value_and_grad(mean_loss))(state.params)
    both = Parallelism(2)
    after, scalars = both.train_step(task, optimizer)(both.replicated(state), both.global_batch(batches), 1.0, key, 0)
    assert float(scalars["loss"]) == pytest.approx(float(loss), rel=1e-5)
    for new, old, gradient in zip(*map(jax.tree.leaves, (after.params, state.params, gradients)), strict=True):
        np.testing.assert_allclose(new, old - np.asarray(gradient), atol=1e-5)


def test_four_devices_match_one_and_compile_each_shape_once(one_device, tmp_path):
    ((log, status),) = finish(start(tmp_path, "run", 4, JAX_LOG_COMPILES="1"))
    assert status == 0, log
    assert_same_run(tmp_path / "run", log, one_device)
    compiled = [line.partition("Compiling")[2] for line in log.splitlines() if "Compiling jit(train_step)" in line]
    assert 1 <= len(compiled) <= 2
    assert len({line.partition("Argument mapping")[0] for line in compiled}) == len(compiled)


def test_two_hosts_stop_together_and_their_run_goes_on_elsewhere(one_device, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    flags, loopback = (
        ("--distributed", f"--coordinator={address}", "--hosts=2"),
        {"JAX_COORDINATOR_BIND_ADDRESS": address},
    )
    first = start(tmp_path, "run", 2, *flags, "--host=0", **loopback)
    second = start(tmp_path, "not-shared", 2, *flags, "--host=1", STOP="1", **loopback)
    (log, status), (second_log, second_status) = finish(first, second)
    assert status == second_status == 128 + signal.SIGTERM, log + second_log
    assert len(losses(log)) == 3
    assert not losses(second_log)
    assert not (tmp_path / "not-shared").exists()
    assert len(json.loads((tmp_path / "run/checkpoints/3/progress/metadata").read_text())["position"]) == 4
    toy.train(toy.BUCKETED, base_config(**SETTINGS), tmp_path / "run", toy.load_pages)
    np.testing.assert_allclose(toy.params(tmp_path / "run"), one_device[0], atol=1e-6)
