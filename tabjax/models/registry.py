"""From a model's name or path to something that scores pages."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from tabjax.errors import InputError
from tabjax.graphs.upright import View
from tabjax.page import Page
from tabjax.scores import Scores

if TYPE_CHECKING:
    from tabjax.patterns import Saout

RELEASED_WEIGHTS = Path(__file__).parent.parent / "weights" / "unified.npz"
REGIONS_SUFFIX = ".regions.npz"  # NAME.npz is joined by the region network in NAME.regions.npz, if there is one.


class Scorer(Protocol):
    def scores(self, page: Page) -> Scores: ...

    def outlined(self, page: Page, scores: Scores) -> Scores: ...

    def warm_up(self, n_words: int) -> None: ...

    def scored(self, views: Iterable[View]) -> Iterator[tuple[View, Scores]]: ...


def load_model(model: str | os.PathLike[str]) -> Scorer | Saout:
    """`model` is "unified", "saout", "saout:STRATEGY", a weights file or a workdir. Each loads once per process."""
    name, _, strategy = str(model).partition(":")
    if name == "saout":
        from tabjax.patterns import Saout

        return Saout(strategy or "auto")
    path = weights_path(model)
    return _scorer(path.resolve(), path.stat().st_mtime_ns)


def weights_path(model: str | os.PathLike[str]) -> Path:
    path = RELEASED_WEIGHTS if model == "unified" else Path(model)
    path = path / "weights.npz" if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"{model}: no such model; give unified, saout, a weights file or a workdir with weights.npz")
    return path


@functools.lru_cache(maxsize=4)
def _scorer(path: Path, _modified: int) -> Scorer:
    """The time is in the key because a running training rewrites its weights."""
    from tabjax.models.scorer import UnifiedScorer
    from tabjax.models.weights import load_weights

    weights = load_weights(path)
    if weights.model != "unified":
        raise InputError(f"{path}: a {weights.model} model finds no table structure; use it with tabjax evaluate")
    regions = path.with_suffix(REGIONS_SUFFIX)
    return UnifiedScorer(weights, regions if regions.is_file() else None)
