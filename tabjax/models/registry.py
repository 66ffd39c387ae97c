"""Where a model's weights are."""

from __future__ import annotations

import importlib
import os
from pathlib import Path
from typing import Any

from tabjax.errors import InputError

RELEASED_WEIGHTS = Path(__file__).parent.parent / "weights" / "unified.npz"
REGIONS_SUFFIX = ".regions.npz"  # NAME.npz is joined by the region network in NAME.regions.npz, if there is one.
_MOVED = {"load_model": "tabjax.pipeline", "Scorer": "tabjax.inference.scores"}  # Released under this module's name.


def weights_path(model: str | os.PathLike[str]) -> Path:
    path = RELEASED_WEIGHTS if model == "unified" else Path(model)
    path = path / "weights.npz" if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"{model}: no such model; give unified, saout, a weights file or a workdir with weights.npz")
    return path


def __getattr__(name: str) -> Any:
    if name not in _MOVED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MOVED[name]), name)
