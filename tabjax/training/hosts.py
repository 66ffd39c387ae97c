"""What the processes of one run must agree on. On a lone host every function here is free."""

from __future__ import annotations

import itertools
import os
import pickle
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import jax
import numpy as np
from jax._src import distributed
from jax.experimental import multihost_utils
from jaxtyping import Int

from tabjax.errors import InputError

_Result = TypeVar("_Result")
_CHUNK = 4096  # Messages are padded to a multiple of this, as each length is compiled anew.
_LONGEST_WAIT_MS = 24 * 3600 * 1000  # For a host that lives. JAX's heartbeats find a dead one.
_meetings = itertools.count()


def connect(coordinator: str | None, n_hosts: int | None, host: int | None) -> None:
    """Joins the other hosts. Without a coordinator, JAX asks the cluster: Cloud TPU, Slurm or Open MPI."""
    jax.config.update("jax_enable_preemption_service", False)  # It would swallow a SIGTERM that comes before the loop.
    detection, gpus = ("deactivate", None) if coordinator else (None, own_gpus(os.environ))
    try:
        jax.distributed.initialize(coordinator, n_hosts, host, gpus, cluster_detection_method=detection)
    except (ValueError, RuntimeError) as error:
        advice = "" if coordinator else "; outside a known cluster give --coordinator, --hosts and --host"
        raise InputError(f"cannot join the other hosts ({str(error).splitlines()[0]}){advice}") from error
    gathered([0])  # Devices and their links have short time-outs, so they start now, before any host is busy with data.


def own_gpus(environment: Mapping[str, str]) -> list[int] | None:
    """This task's share of the GPUs that it sees. JAX takes [] for all, and None for the one of its local rank."""
    if "JAX_LOCAL_DEVICE_IDS" in environment:
        return None
    if "OMPI_COMM_WORLD_LOCAL_SIZE" in environment:
        n_tasks, rank = (int(environment[f"OMPI_COMM_WORLD_LOCAL_{key}"]) for key in ("SIZE", "RANK"))
    elif {"SLURM_NTASKS", "SLURM_STEP_NUM_NODES", "SLURM_LOCALID"} <= environment.keys():
        n_tasks = -(-int(environment["SLURM_NTASKS"]) // int(environment["SLURM_STEP_NUM_NODES"]))
        rank = int(environment["SLURM_LOCALID"])
        if "SLURM_GPUS_PER_TASK" in environment:  # Then Slurm shows a task only its own.
            return []
    else:
        return None
    if n_tasks == 1:
        return []
    if not (visible := environment.get("CUDA_VISIBLE_DEVICES") or environment.get("ROCR_VISIBLE_DEVICES")):
        return None
    each = len(visible.split(",")) // n_tasks
    return list(range(rank * each, (rank + 1) * each))


def is_first() -> bool:
    return jax.process_index() == 0


def gathered(numbers: Sequence[int]) -> Int[np.ndarray, "host number"]:
    if jax.process_count() == 1:
        return np.array([numbers])
    return multihost_utils.process_allgather(np.array(numbers, np.int32))


def from_first(work: Callable[[], _Result]) -> _Result:
    """Does `work` on the first host alone. Every host gets its result, or fails with it."""
    if jax.process_count() == 1:
        return work()
    if not is_first():
        result, failure = pickle.loads(_broadcast(b""))
        if failure:
            raise InputError(f"host 0 stopped: {failure}")
        return result
    try:
        result = work()
    except Exception as error:
        _broadcast(pickle.dumps((None, str(error) or type(error).__name__)))
        raise
    _broadcast(pickle.dumps((result, None)))
    return result


def _wait_for_all() -> None:
    """Preparing data can take hours, longer than a collective waits. JAX's barrier has no public name."""
    assert distributed.global_state.client
    distributed.global_state.client.wait_at_barrier(f"tabjax-{next(_meetings)}", _LONGEST_WAIT_MS)


def _broadcast(message: bytes) -> bytes:
    _wait_for_all()
    length = -(-int(gathered([len(message)])[0, 0]) // _CHUNK) * _CHUNK
    # Gathering sends more than needed, but broadcast_one_to_all hangs between CPU hosts in JAX 0.12.
    return multihost_utils.process_allgather(np.frombuffer(message.ljust(length, b"\0"), np.int32))[0].tobytes()
