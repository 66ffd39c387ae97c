"""Trains a model, or resumes the run that the workdir holds. --config.KEY=VALUE overrides a key of the config."""

from __future__ import annotations

import contextlib
import functools
import json
import signal
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from absl import app, flags

from tabjax.cli.console import say
from tabjax.errors import InputError

if TYPE_CHECKING:
    from ml_collections import ConfigDict

ACCEPTS_UNKNOWN_FLAGS = True
_OVERRIDE = "--config."


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("config", None, "A shipped config's name, or a Python file.", flag_values)
    flags.DEFINE_string("workdir", None, "The folder or gs:// path for checkpoints, weights and logs.", flag_values)
    flags.DEFINE_string("data_dir", None, "A folder or gs:// path with data sets, or corrected results.", flag_values)
    flags.DEFINE_bool("distributed", False, "Work together with the other hosts that run this command.", flag_values)
    flags.DEFINE_string("coordinator", None, "HOST:PORT of host 0; a Cloud TPU or Slurm needs none.", flag_values)
    flags.DEFINE_integer("hosts", None, "With --coordinator: the number of hosts.", flag_values=flag_values)
    flags.DEFINE_integer("host", None, "With --coordinator: this host's number, from 0.", flag_values=flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    config = prepared_config(flag_values, arguments)
    from tabjax import datasets
    from tabjax.training.loop import train
    from tabjax.training.tasks import make_task

    load_pages = functools.partial(datasets.load, data_dir=flag_values.data_dir)
    if "kept_aside" not in config or not config.init_from:
        return exit_status(train(make_task(config), config, flag_values.workdir, load_pages))
    from tabjax.training import finetuning

    run = finetuning.FineTuning(config, flag_values.data_dir, flag_values.workdir)
    stop = train(make_task(config), config, flag_values.workdir, run.load_pages)
    if not stop and (report := run.report()):
        print("\n".join(finetuning.report_lines(report)))
    return exit_status(stop)


def prepared_config(flag_values: flags.FlagValues, arguments: list[str], *checks: Callable) -> ConfigDict:
    """The config with its overrides. Once it and the flags are sound, the other hosts are joined."""
    if not flag_values.config or not flag_values.workdir:
        raise app.UsageError("--config and --workdir are required")
    _check_cluster(flag_values)
    from tabjax.training import hosts
    from tabjax.training.config import check_config, load_config, override

    try:
        config = load_config(flag_values.config)
        for argument in arguments:
            if not argument.startswith(_OVERRIDE) or "=" not in argument:
                raise app.UsageError(f"{argument} is neither a flag of this command nor {_OVERRIDE}KEY=VALUE")
        overrides = dict(argument.removeprefix(_OVERRIDE).split("=", 1) for argument in arguments)
        if overrides.get("init_from") and all(key == "network.precision" for key in overrides if "." in key):
            _take_network(config, overrides["init_from"])
        config = _as_begun(config, flag_values.workdir)
        for key, text in overrides.items():
            override(config, key, text)
        for check in (check_config, *checks):
            check(config)
    except InputError as error:
        raise app.UsageError(str(error)) from error
    if flag_values.distributed:
        hosts.connect(flag_values.coordinator, flag_values.hosts, flag_values.host)
    return config


def _take_network(config: ConfigDict, source: str) -> None:
    """Parameters fit only the network that they were trained in."""
    from tabjax.training.workdir import run_weights

    with contextlib.suppress(InputError):  # The loop names what is wrong with them, if it needs them.
        if (weights := run_weights(source)).model == config.model:
            precision = {"precision": config.network.precision} if "precision" in config.network else {}
            config.network = type(config)(weights.network | precision)


def _as_begun(config: ConfigDict, workdir: str) -> ConfigDict:
    """A run of an earlier version of the network goes on with its own settings, though the shipped config changed."""
    from tabjax.configs.base import base_config

    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):  # The workdir names what is wrong with it.
        stored = json.loads(Path(workdir, "run.json").read_bytes())["config"]
        if stored["model"] == config.model and stored["network"].get("version", 1) < config.network.get("version", 1):
            return base_config(**stored)
    return config


def _check_cluster(flag_values: flags.FlagValues) -> None:
    coordinator, n_hosts, host = given = flag_values.coordinator, flag_values.hosts, flag_values.host
    if given == (None, None, None):
        return
    if None in given or not flag_values.distributed:
        raise app.UsageError("--coordinator, --hosts and --host go together, and with --distributed")
    name, _, port = coordinator.rpartition(":")
    if not name or not port.isdecimal():
        raise app.UsageError(f"--coordinator={coordinator} is not HOST:PORT")
    if not 0 <= host < n_hosts:
        raise app.UsageError(f"--host={host} must be at least 0 and below --hosts={n_hosts}")


def exit_status(stop: signal.Signals | None) -> int:
    if stop:
        say(f"Saved on {stop.name}; the same command resumes.")
    return 128 + stop if stop else 0
