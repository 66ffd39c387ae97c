"""What a run writes as it goes: logs, validation scalars, weights and checkpoints. Only the first host does."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping
from typing import Any

import jax
import numpy as np
from ml_collections import ConfigDict

from tabjax.errors import InputError
from tabjax.models.weights import Weights
from tabjax.training.batches import LoadPages, pages_with_words, validation_batches
from tabjax.training.config import parse_mixture
from tabjax.training.log import Log, mean_scalars
from tabjax.training.step import Scalars, State
from tabjax.training.task import Task
from tabjax.training.workdir import Progress, Workdir

Validation = dict[str, dict[str, float]]  # The mean scalars of each set.
OnValidation = Callable[[int, Validation], None]  # Called with the step; what it raises ends the run.


def diverged(path: str | os.PathLike[str], step: int) -> InputError:
    return InputError(f"{path}: the loss is not finite at step {step}; the checkpoints before it are kept")


class Recorder:
    """Call `open`, then `restore`, then the rest."""

    def __init__(
        self, task: Task, config: ConfigDict, path: str | os.PathLike[str], on_validation: OnValidation | None
    ) -> None:
        self.path, self._task, self._config, self._on_validation = path, task, config, on_validation
        self._opened = contextlib.ExitStack()

    def open(self, load_pages: LoadPages) -> None:
        self._workdir = self._opened.enter_context(contextlib.closing(Workdir(self.path, self._config)))
        self._validate = _validator(self._task, self._config, load_pages)

    def restore(self, fresh: State, start: Progress) -> tuple[State, Progress]:
        state, progress = self._workdir.restore(fresh, start)
        log = Log(self._workdir.local, progress.step, self._config.steps)
        self._log = self._opened.enter_context(contextlib.closing(log))
        return state, progress

    def add_step(self, step: int, scalars: Mapping[str, float], waited: float) -> None:
        self._log.add_step(scalars, waited)
        if step == self._config.steps or step % self._config.log_every == 0:
            self._log.report_training(step)

    def checkpoint(self, state: State, progress: Progress, validate: bool) -> Progress:
        config, state = self._config, jax.device_get(state)
        validation = self._validate(state.params) if validate else {}
        losses = [scalars["loss"] for scalars in validation.values()]
        if not all(np.isfinite(values).all() for values in (losses, *jax.tree.leaves(state.params))):
            raise diverged(self.path, progress.step)
        for name, scalars in validation.items():
            self._log.report(progress.step, name, scalars)
        if validation and self._on_validation:
            self._on_validation(progress.step, validation)
        best_so_far = progress.best_loss is None or (losses and np.mean(losses) < progress.best_loss)
        if best_so_far and losses:
            progress.best_loss, progress.validations_since_best = float(np.mean(losses)), 0
        elif losses:
            progress.validations_since_best += 1
        # Weights first: a run killed between the two writes repeats these steps, and so writes both.
        if best_so_far or config.keep == "last":
            description = f"Step {progress.step} of {config.steps} on {config.data}, seed {config.seed}."
            self._workdir.save_weights(Weights(config.model, config.network.to_dict(), state.params, description))
        self._workdir.save(state, progress)
        return progress

    def close(self) -> None:
        self._opened.close()


def _validator(task: Task, config: ConfigDict, load_pages: LoadPages) -> Callable[[Any], Validation]:
    sets = {
        f"{name}/{split}": validation_batches(task, pages_with_words(load_pages, name, split), config.validation_pages)
        for name, split in parse_mixture(config.validation, "validation")
    }

    @jax.jit
    def scalars_of(params: Any, batch: Any) -> Scalars:
        loss, scalars = task.loss(task.module.apply({"params": params}, batch), batch)
        return {**scalars, "loss": loss}

    def validate(params: Any) -> Validation:
        params = jax.device_put(params)
        return {
            name: mean_scalars([jax.device_get(scalars_of(params, batch)) for batch in batches])
            for name, batches in sets.items()
            if batches
        }

    return validate
