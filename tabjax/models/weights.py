"""A trained model as one .npz file, with no pickle."""

from __future__ import annotations

import dataclasses
import functools
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from tabjax.errors import InputError

FORMAT_VERSION = 2  # A file names the lowest that can read it; 2 has the second version of `unified`.
_HEADER = "header.json"


@dataclasses.dataclass(frozen=True)
class Weights:
    model: str  # A name in the registry.
    network: dict[str, Any]  # The fields of that model's Flax module.
    params: Any  # Nested dictionaries of arrays.
    description: str = ""
    licence: str = ""


def save_weights(path: str | Path, weights: Weights, dtype: type = np.float32) -> None:
    header = {key: value for key, value in vars(weights).items() if key != "params"}
    arrays: dict[str, Any] = {name: np.asarray(array).astype(dtype) for name, array in _flat(weights.params)}
    version = weights.network.get("version", 1)
    arrays[_HEADER] = np.frombuffer(json.dumps({"format_version": version, **header}).encode(), np.uint8)
    partial = Path(f"{path}.partial")
    with partial.open("wb") as file:
        np.savez(file, **arrays)
    os.replace(partial, path)


def load_weights(path: str | Path) -> Weights:
    try:
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(archive[_HEADER].tobytes())
            arrays = {name: archive[name].astype(np.float32) for name in archive.files if name != _HEADER}
        version = header.pop("format_version")
    except OSError as error:
        raise InputError(f"{path}: cannot read the weights: {error.strerror or error}") from error
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: not a tabjax weights file, or a damaged one") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: weights format {version} needs a newer tabjax")
    return Weights(params=_nested(arrays), **header)


def _flat(params: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in params.items():
        yield from _flat(value, f"{prefix}{name}/") if isinstance(value, Mapping) else [(prefix + name, value)]


def _nested(arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    """Written out, since extraction does without Flax."""
    params: dict[str, Any] = {}
    for name, array in arrays.items():
        *modules, leaf = name.split("/")
        functools.reduce(lambda level, module: level.setdefault(module, {}), modules, params)[leaf] = array
    return params
