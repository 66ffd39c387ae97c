"""The folder for what can be made again: prepared data sets and compiled code."""

from __future__ import annotations

import os
from pathlib import Path


def cache_dir() -> Path:
    return Path(os.environ.get("TABJAX_CACHE") or "~/.cache/tabjax").expanduser()
