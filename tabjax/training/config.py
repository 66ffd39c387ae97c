"""Finding, overriding and checking an experiment's config."""

from __future__ import annotations

import ast
import importlib.resources
import runpy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ml_collections import ConfigDict

from tabjax.configs.base import base_config
from tabjax.errors import InputError

_CHOICES = {
    "optimizer": ("sgd", "adamw", "muon"),
    "schedule": ("constant", "cosine", "hold"),
    "keep": ("last", "best"),
}
_POSITIVE = ("steps", "checkpoint_every", "log_every", "validation_pages", "learning_rate", "decay_share")
_NOT_NEGATIVE = ("warmup_steps", "weight_decay", "momentum", "clip_norm", "seed", "batches_per_step", "patience")


def load_config(name_or_path: str) -> ConfigDict:
    """What `get_config()` returns in a shipped config or in a Python file."""
    folder = importlib.resources.files("tabjax.configs")
    shipped = {
        file.name.removesuffix(".py"): str(file)
        for file in folder.iterdir()
        if file.name.endswith(".py") and "def get_config(" in file.read_text(encoding="utf-8")
    }
    path = shipped.get(name_or_path, name_or_path)
    if not Path(path).is_file():
        raise InputError(f"{name_or_path}: no such config; give a file or one of {', '.join(sorted(shipped))}")
    try:
        return base_config(**runpy.run_path(path)["get_config"]().to_dict())
    except Exception as error:  # The file is the user's own code.
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        raise InputError(f"{name_or_path}: cannot get a ConfigDict from its get_config() ({cause})") from error


def flat_keys(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under dotted keys such as network.width."""
    flat = {}
    for key, value in config.items():
        flat.update(flat_keys(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value})
    return flat


def override(config: ConfigDict, key: str, text: str) -> None:
    """Sets a dotted key from command-line text, keeping the type of its value."""
    settings = flat_keys(config.to_dict())
    if key not in settings:
        raise InputError(f"config.{key}: no such key; the config has {', '.join(sorted(settings))}")
    old = settings[key]
    try:
        new = text if isinstance(old, str) else ast.literal_eval(text.capitalize() if isinstance(old, bool) else text)
        if new is None and old is not None:  # ConfigDict checks types, but takes None for any.
            raise TypeError
        config.update_from_flattened_dict({key: new})
    except (ValueError, SyntaxError, TypeError) as error:
        raise InputError(f"config.{key}: {text!r} is not of type {type(old).__name__}") from error


def check_config(config: ConfigDict) -> None:
    for key, choices in _CHOICES.items():
        if config[key] not in choices:
            raise InputError(f"config.{key}: {config[key]!r} is not one of {', '.join(choices)}")
    for key in _POSITIVE:
        if not config[key] > 0:
            raise InputError(f"config.{key}: must be above 0, not {config[key]}")
    for key in _NOT_NEGATIVE:
        if not config[key] >= 0:
            raise InputError(f"config.{key}: must be 0 or more, not {config[key]}")
    if config.get("data_workers", 0) < -1:
        raise InputError(f"config.data_workers: must be 0 or more, or -1 to suit the host, not {config.data_workers}")
    if not 0 <= config.get("adam_b2", 0) < 1:
        raise InputError(f"config.adam_b2: must be from 0 to below 1, not {config.adam_b2}")
    if not parse_mixture(config.data, "train"):
        raise InputError("config.data: names no data set")
    if not parse_mixture(config.validation, "validation") and config.keep == "best":
        raise InputError("config.keep: best needs config.validation")


def parse_mixture(text: str, default_split: str) -> dict[tuple[str, str], float]:
    """The weight of each (data set, split) in "NAME[/SPLIT][=WEIGHT],...", without those of weight 0."""
    mixture = {}
    for entry in filter(None, map(str.strip, text.split(","))):
        source, _, weight_text = entry.partition("=")
        name, _, split = source.partition("/")
        try:
            weight = float(weight_text or 1)
        except ValueError:
            weight = -1
        if not 0 <= weight < float("inf"):
            raise InputError(f"{entry}: expected NAME[/SPLIT][=WEIGHT] with a weight of 0 or more")
        if weight:
            mixture[name, split or default_split] = weight
    return mixture
