"""Many runs of one config, chosen and ranked by an Optuna study that workers share through a file."""

from __future__ import annotations

import collections
import contextlib
import functools
import os
import signal
import sys
import time
from collections.abc import Callable

import numpy as np
import optuna
from ml_collections import ConfigDict
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from tabjax.errors import InputError
from tabjax.system import locks
from tabjax.system.buckets import Mirror
from tabjax.training import hosts
from tabjax.training.batches import LoadPages
from tabjax.training.config import flat_keys, parse_mixture
from tabjax.training.loop import train
from tabjax.training.ranking import ranking_figure, ranking_table
from tabjax.training.recorder import Validation
from tabjax.training.space import grid_points, search_space, with_settings
from tabjax.training.task import Task
from tabjax.training.workdir import config_settings, record_config, recorded_config

_RECORD, _JOURNAL = "sweep.json", "study.journal"
_MAY_CHANGE = ("sweep.trials", "log_every", "data_workers")
_UNGUIDED_TRIALS = 4  # So many are drawn at random and run to the end before the search steers and prunes.
_RETRY_PAUSES = (10, 60)  # In seconds, before a trial's second and third attempt.
_LASTING = (InputError, ValueError, TypeError, LookupError, AttributeError, AssertionError, ArithmeticError)


def sweep(
    make_task: Callable[[ConfigDict], Task], config: ConfigDict, path: str | os.PathLike[str], load_pages: LoadPages
) -> signal.Signals | None:
    """Runs trials until none is left to start, and prints the ranking. Returns the signal that cut it short."""
    with contextlib.closing(_Study(config, path)) as study:
        hosts.from_first(study.open)
        load_pages = functools.cache(load_pages)
        for source in (*parse_mixture(config.data, "train"), *parse_mixture(config.validation, "validation")):
            load_pages(*source)  # Missing data must not use up the trials.
        while claimed := hosts.from_first(study.claim):
            number, settings = claimed
            failure = None
            try:
                trial = with_settings(config, settings)
                if stop := train(make_task(trial), trial, study.trial_path(number), load_pages, study.report):
                    return stop
            except Exception as error:  # Whatever these settings cause, others may do better.
                failure = error
            hosts.from_first(functools.partial(study.finish, failure))
        hosts.from_first(study.publish)
    return None


class _UnknownMetricError(InputError):
    """Every trial would fail alike."""


def _may_pass(failure: BaseException) -> bool:
    """Whether the first cause lies with a disk, the network, memory or a device, and not with settings or code."""
    while failure.__cause__:
        failure = failure.__cause__
    return not isinstance(failure, _LASTING)


class _Study:
    """A worker holds a lock for the trial that it runs. A running trial without one is for any worker to resume."""

    def __init__(self, config: ConfigDict, path: str | os.PathLike[str]) -> None:
        self._config, self._space, self._mirror = config, search_space(config), Mirror(path)
        self._grid = grid_points(self._space) if config.sweep.method == "grid" else []
        self._claim = contextlib.ExitStack()
        self._failures: collections.Counter[int] = collections.Counter()  # Passing ones, by trial.

    def trial_path(self, number: int) -> str:
        return str(self._mirror.path / "trials" / str(number))

    def open(self) -> None:
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        (self._mirror.local / "locks").mkdir(parents=True, exist_ok=True)
        with self._alone():
            for name in (_RECORD, _JOURNAL):
                self._mirror.download(name)
            journal = str(self._mirror.local / _JOURNAL)
            # Optuna's default lock is a symbolic link, which on Windows needs a privilege.
            self._storage = JournalStorage(JournalFileBackend(journal, JournalFileOpenLock(journal)))
            self._check_config()
            self._study = optuna.create_study(
                storage=self._storage,
                study_name="sweep",
                pruner=optuna.pruners.NopPruner() if self._grid else optuna.pruners.MedianPruner(_UNGUIDED_TRIALS),
                direction="maximize" if self._config.sweep.maximize else "minimize",
                load_if_exists=True,
            )

    def claim(self) -> tuple[int, dict[str, str]] | None:
        """The number and settings of an abandoned trial, or else of a new one."""
        with self._alone():
            started = [trial for trial in self._study.trials if trial.state != TrialState.WAITING]
            # Seeded by the count, so that neither a restart nor another worker draws the same settings again.
            seed = self._config.seed * 1000 + len(started)
            self._study.sampler = optuna.samplers.TPESampler(n_startup_trials=_UNGUIDED_TRIALS, seed=seed)
            running = (trial.number for trial in started if trial.state == TrialState.RUNNING)
            hopeful = (number for number in running if self._failures[number] <= len(_RETRY_PAUSES))
            if (number := next(filter(self._lock, hopeful), None)) is not None:
                study_id = self._storage.get_study_id_from_name("sweep")
                trial_id = self._storage.get_trial_id_from_study_id_trial_number(study_id, number)
                self._trial = optuna.Trial(self._study, trial_id)
                self._trial.set_user_attr("failure", "")
            elif len(started) < min(filter(None, (self._config.sweep.trials, len(self._grid)))):
                if self._grid:
                    self._study.enqueue_trial(self._grid[len(started)], skip_if_exists=True)
                self._trial = self._study.ask()
                self._lock(self._trial.number)
            else:
                return None
            settings = {key: values.suggest(self._trial, key) for key, values in self._space.items()}
        self._mirror.upload(_JOURNAL)
        self._say(" ".join(f"{key}={text}" for key, text in settings.items()))
        return self._trial.number, settings

    def report(self, step: int, validation: Validation) -> None:
        metric = self._config.sweep.metric
        if metric not in (names := next(iter(validation.values()))):
            raise _UnknownMetricError(f"config.sweep.metric: {metric!r} is not one of {', '.join(names)}")
        if step not in self._reported():  # A resumed trial may repeat its last steps.
            self._trial.report(float(np.mean([scalars[metric] for scalars in validation.values()])), step)
            self._mirror.upload(_JOURNAL)
        if step < int(self._trial.params.get("steps", self._config.steps)) and self._trial.should_prune():
            raise optuna.TrialPruned

    def finish(self, failure: Exception | None) -> None:
        if isinstance(failure, _UnknownMetricError):
            raise failure
        if failure and not isinstance(failure, optuna.TrialPruned) and _may_pass(failure):
            self._put_back(failure)
            return
        with self._alone(), self._claim:
            if isinstance(failure, optuna.TrialPruned):
                self._study.tell(self._trial, state=TrialState.PRUNED)
                self._say("pruned")
            elif failure:
                self._note(failure)
                self._study.tell(self._trial, state=TrialState.FAIL)
            else:
                values = self._reported()
                best = max if self._config.sweep.maximize else min
                kept = best(values.values()) if self._config.keep == "best" else values[max(values)]
                self._study.tell(self._trial, kept)
        self._mirror.upload(_JOURNAL)

    def publish(self) -> None:
        with self._alone():
            trials, settings = self._study.trials, self._config.sweep
            table = ranking_table(trials, list(self._space), settings.metric, settings.maximize)
            (self._mirror.local / "ranking.md").write_text(table, encoding="utf-8")
            figure = ranking_figure(trials, self._space, settings.metric, settings.maximize)
            figure.savefig(self._mirror.local / "ranking.png")
        self._mirror.upload("ranking.*")
        print(table, end="")
        if all(trial.user_attrs.get("failure") for trial in trials):
            raise InputError(f"{self._mirror.path}: every trial failed")

    def close(self) -> None:
        self._claim.close()
        self._mirror.close()

    def _put_back(self, failure: Exception) -> None:
        """The trial stays running, so that its next attempt goes on from its checkpoint."""
        with self._alone(), self._claim:
            self._note(failure)
        pauses = _RETRY_PAUSES[self._failures[self._trial.number] :]
        self._failures[self._trial.number] += 1
        self._say(f"trying again in {pauses[0]} s" if pauses else "left for the next start of this command")
        time.sleep(sum(pauses[:1]))

    def _note(self, failure: Exception) -> None:
        named = str(failure) if isinstance(failure, InputError) else f"{type(failure).__name__}: {failure}"
        self._trial.set_user_attr("failure", named.splitlines()[0])
        self._say(f"failed: {named.splitlines()[0]}")

    def _check_config(self) -> None:
        settings = config_settings(self._config)
        for study in self._storage.get_all_studies():
            trials = optuna.load_study(study_name=study.study_name, storage=self._storage).trials
            old, new = flat_keys(recorded_config(self._mirror, _RECORD)), flat_keys(settings)
            # A metric can be put right until a value of it is recorded.
            free = _MAY_CHANGE + ("sweep.metric",) * (not any(trial.intermediate_values for trial in trials))
            changed = [key for key in old | new if old.get(key) != new.get(key) and key not in free]
            if conflicts := "; ".join(f"config.{key}={old.get(key)!r}, not {new.get(key)!r}" for key in changed):
                raise InputError(f"{self._mirror.path}: holds a sweep with {conflicts}. Use another workdir")
        record_config(self._mirror, _RECORD, settings)

    def _reported(self) -> dict[int, float]:
        return self._study.trials[self._trial.number].intermediate_values

    def _lock(self, number: int) -> bool:
        if held := locks.try_lock(self._mirror.local / "locks" / str(number)):
            self._claim.enter_context(held)
        return held is not None

    def _alone(self) -> contextlib.AbstractContextManager:
        return locks.lock(self._mirror.local / "locks" / "study")

    def _say(self, message: str) -> None:
        print(f"trial {self._trial.number}: {message}", file=sys.stderr)
