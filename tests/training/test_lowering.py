import functools

import jax
import numpy as np
import pytest
from jax.sharding import AbstractMesh, NamedSharding, PartitionSpec

from tabjax import datasets
from tabjax.synth import invoices
from tabjax.training import tasks
from tabjax.training.config import load_config
from tabjax.training.optimizers import make_optimizer
from tabjax.training.step import Parallelism, initial_state

CONFIGS = ("holecek", "qasim_dgcnn", "qasim_fcnn", "qasim_gravnet", "regions", "riba_pow5_edge", "unified")
DEVICES = 8


def test_every_model_is_covered():
    assert {load_config(name).model for name in CONFIGS} == set(tasks._TASKS)


@pytest.mark.parametrize("name", CONFIGS)
def test_the_step_lowers_for_eight_tpus_and_gpus(name):
    config = load_config(name)
    if name == "unified":
        config.network.layers = "mbcf"  # One of each kind.
    if name == "regions":
        config.network.update(members=1, layers=1)
    task, optimizer, key = tasks.make_task(config), make_optimizer(config), jax.random.key(0)
    page = datasets.load(config.data, "train")[0] if config.model == "qasim" else invoices.generate(0).pages[0]
    batch = task.batch([task.example(page, np.random.default_rng(0))])
    state = jax.eval_shape(functools.partial(initial_state, task, optimizer), key, batch)

    parallelism = Parallelism(DEVICES)
    parallelism.mesh = AbstractMesh((DEVICES,), ("data",))
    split = NamedSharding(parallelism.mesh, PartitionSpec("data"))
    batches = jax.tree.map(
        lambda x: jax.ShapeDtypeStruct((DEVICES, *x.shape), jax.dtypes.canonicalize_dtype(x.dtype), sharding=split),
        batch,
    )
    step = jax.export.export(parallelism.train_step(task, optimizer), platforms=("tpu", "cuda"))
    exported = step(state, batches, np.float32(1), key, 0)
    assert (exported.platforms, exported.nr_devices) == (("tpu", "cuda"), DEVICES)
    assert "all_reduce" in exported.mlir_module()
