"""The models that can be trained."""

from __future__ import annotations

from ml_collections import ConfigDict

from tabjax.errors import InputError
from tabjax.training import holecek, qasim, regions, riba, unified
from tabjax.training.task import Task

_TASKS = {
    "holecek": holecek.make_task,
    "qasim": qasim.make_task,
    "regions": regions.make_task,
    "riba": riba.make_task,
    "unified": unified.make_task,
}


def make_task(config: ConfigDict) -> Task:
    if config.model not in _TASKS:
        raise InputError(f"config.model: {config.model!r} is not one of {', '.join(_TASKS)}")
    try:
        return _TASKS[config.model](config)
    except (TypeError, AttributeError) as error:  # A field that the module lacks, or a key that the config lacks.
        raise InputError(f"the config does not suit {config.model}: {str(error).splitlines()[0]}") from error
