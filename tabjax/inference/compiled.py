"""Compiled code, kept between processes.

JAX's own persistent cache is a setting of the whole process, which a library should leave alone. It also finds code
by its trace, and importing Flax and tracing take longer than a small document does.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import pickle
import platform
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import numpy as np
from jax.experimental import serialize_executable

from tabjax.system.cache import cache_dir
from tabjax.system.files import write_whole
from tabjax.system.workers import Workers

_DIGEST_BYTES = 32
_OPTIONS: Any = {"xla_backend_optimization_level": 1}  # Compiles a quarter sooner, and runs as fast.
_started_in: list[int] = []  # The process that first ran a network. A fork inherits this, but not JAX's threads.
_kept_by_helper: dict[str, Callable] = {}


@functools.cache
def processor_features() -> frozenset[str]:
    """As Linux lists them; elsewhere only the processor's name."""
    with contextlib.suppress(OSError), open("/proc/cpuinfo") as lines:
        for line in lines:
            if line.startswith(("flags", "Features")):
                return frozenset(line.split())
    return frozenset([platform.machine(), platform.processor()])


def kept_jit(make_function: Callable[[], Callable], identity: str) -> Callable:
    """Like `jax.jit(make_function())`, for arguments of arrays. `identity` must change whenever the function does.

    In a process that was forked after JAX started, a call would never return, so a new process makes it instead.
    `make_function` must pickle for that.
    """
    by_signature: dict[tuple, Callable] = {}

    def call(*arguments: Any) -> Any:
        if _is_fork():
            arrays = jax.tree.map(np.asarray, arguments)
            return _helper(os.getpid()).submit(_call_in_helper, make_function, identity, arrays).result()
        leaves, tree = jax.tree.flatten(arguments)
        signature = (tree, *((leaf.shape, leaf.dtype) for leaf in leaves))
        if signature not in by_signature:
            flat = jax.jit(lambda *arrays: make_function()(*jax.tree.unflatten(tree, arrays)))
            by_signature[signature] = _kept(flat, leaves, f"{identity} {signature}")
        return by_signature[signature](*leaves)

    return call


def on_device(arrays: Any) -> Any:
    """Like `jax.device_put`, which would never return in a fork."""
    return arrays if _is_fork() else jax.device_put(arrays)


def _is_fork() -> bool:
    _started_in[:] = _started_in or [os.getpid()]
    return _started_in != [os.getpid()]


@functools.cache
def _helper(_process: int) -> Workers:
    """It ends with the process that started it, whose pipe it reads."""
    return Workers(1)


def _call_in_helper(make_function: Callable[[], Callable], identity: str, arguments: tuple) -> Any:
    if identity not in _kept_by_helper:
        _kept_by_helper[identity] = kept_jit(make_function, identity)
    return jax.device_get(_kept_by_helper[identity](*arguments))


def _kept(jitted: Any, arguments: list[Any], identity: str) -> Callable:
    folder = _private_folder()
    if not folder or jax.config.values["jax_compilation_cache_dir"] or jax.default_backend() != "cpu":
        return jitted
    machine = f"{jax.__version__} {os.environ.get('XLA_FLAGS')} {sorted(processor_features())}"
    path, device = folder / hashlib.sha256(f"{identity} {machine}".encode()).hexdigest(), jax.local_devices()[0]
    with contextlib.suppress(Exception):  # Whatever is wrong with kept code, compiling again mends it.
        data = path.read_bytes()
        if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
            code, inputs, outputs = pickle.loads(data[_DIGEST_BYTES:])
            return serialize_executable.deserialize_and_load(code, inputs, outputs, execution_devices=[device])
    compiled = jitted.lower(*arguments).compile(_OPTIONS)
    with contextlib.suppress(OSError, ValueError):
        content = pickle.dumps(serialize_executable.serialize(compiled))
        write_whole(path, hashlib.sha256(content).digest() + content)
    return compiled


def _private_folder() -> Path | None:
    """What it holds is run, so nobody else may be able to write there."""
    try:
        folder = cache_dir() / "compiled"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):  # A read-only home, or none.
        return None
    shared = os.name == "posix" and (status.st_uid not in (0, os.getuid()) or status.st_mode & 0o022)
    return None if shared else folder
