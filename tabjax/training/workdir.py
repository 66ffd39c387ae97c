"""A run's folder: the record of its config, and its checkpoints."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib.metadata
import json
import os
import platform
import shutil
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import orbax.checkpoint as ocp
from ml_collections import ConfigDict

from tabjax.errors import InputError
from tabjax.models.registry import weights_path
from tabjax.models.weights import Weights, load_weights, save_weights
from tabjax.system.buckets import Mirror, is_remote
from tabjax.system.locks import try_lock
from tabjax.training.config import flat_keys
from tabjax.training.optimizers import learning_rates

FORMAT_VERSION = 1
_PACKAGES = ("tabjax", "jax", "jaxlib", "flax", "optax", "orbax-checkpoint", "grain", "numpy")
_MAY_CHANGE = ("checkpoint_every", "log_every", "patience", "data_workers")  # They do not touch the parameters.
_KEPT_CHECKPOINTS = 2
_FORMERLY_FIXED = {"adam_b2": 0.99}  # What a record without these keys ran with.


@dataclasses.dataclass
class Progress:
    """With the parameters and the optimiser, all that a run needs to go on. Random keys follow from the step."""

    position: list[int]  # In the stream of examples behind each of a step's batches.
    data_digest: str = ""  # Of the sources that a user may edit.
    step: int = 0
    best_loss: float | None = None  # The lowest mean validation loss so far.
    validations_since_best: int = 0


def run_weights(source: str) -> Weights:
    """The weights of the released model ("unified"), of a file or of a workdir, which may be remote."""
    if not is_remote(source):
        return load_weights(weights_path(source))
    folder, name = source.rsplit("/", 1) if source.endswith(".npz") else (source, "weights.npz")
    with contextlib.closing(Mirror(folder)) as mirror:
        mirror.download(name)
        try:
            return load_weights(mirror.local / name)
        except InputError as error:
            raise InputError(str(error).replace(str(mirror.local), str(mirror.path))) from error


class Workdir:
    """Refuses a config that conflicts with the checkpoints that the folder holds.

    A bucket gets each checkpoint as one zip file, since it cannot rename a folder atomically.
    """

    def __init__(self, path: str | os.PathLike[str], config: ConfigDict) -> None:
        with contextlib.ExitStack() as stack:
            self._mirror = stack.enter_context(contextlib.closing(Mirror(path)))
            self.path, self.local = self._mirror.path, self._mirror.local
            try:
                (self.local / "checkpoints").mkdir(parents=True, exist_ok=True)
                if (lock := try_lock(self.local / "lock")) is None:
                    raise InputError(f"{path}: another process is training in this workdir")
                stack.enter_context(lock)
                stack.callback(self._upload_last_events)
                self._download()
                self._checkpoints = stack.enter_context(_checkpoint_manager(self.local.resolve() / "checkpoints"))
                self._record(config)
            except OSError as error:
                raise InputError(f"{path}: cannot be used as a workdir ({error.strerror})") from error
            self.close = stack.pop_all().close

    def save_weights(self, weights: Weights) -> None:
        save_weights(self.local / "weights.npz", weights)
        self._mirror.upload("weights.npz")

    def save(self, state: Any, progress: Progress) -> None:
        items = {"state": ocp.args.StandardSave(state), "progress": ocp.args.JsonSave(dataclasses.asdict(progress))}
        self._checkpoints.save(progress.step, args=ocp.args.Composite(**items), force=True)
        if self._mirror.remote:
            folder = self.local / "checkpoints" / str(progress.step)
            archive = Path(shutil.make_archive(str(folder), "zip", folder))
            self._mirror.upload(f"checkpoints/{archive.name}", "tensorboard/*")
            archive.unlink()
            for step in self._remote_steps()[:-_KEPT_CHECKPOINTS]:
                self._mirror.remove(f"checkpoints/{step}.zip")

    def restore(self, fresh_state: Any, start: Progress) -> tuple[Any, Progress]:
        """The last checkpoint, or else the arguments."""
        if (step := self._checkpoints.latest_step()) is None:
            return fresh_state, start
        items = ocp.args.Composite(state=ocp.args.StandardRestore(fresh_state), progress=ocp.args.JsonRestore())
        try:
            restored = self._checkpoints.restore(step, args=items)
        except (ValueError, KeyError, OSError) as error:
            raise self._damaged(step) from error
        progress = Progress(**restored["progress"])
        return restored["state"], dataclasses.replace(progress, position=np.atleast_1d(progress.position).tolist())

    def _upload_last_events(self) -> None:
        """TensorBoard's writer lags until it is closed. A failure here must not hide what ended the run."""
        with contextlib.suppress(InputError):
            self._mirror.upload("tensorboard/*")

    def _damaged(self, step: int) -> InputError:
        checkpoint = self.path / "checkpoints" / f"{step}{'.zip' * self._mirror.remote}"
        return InputError(f"{checkpoint}: damaged, or of another network; remove it to go back a checkpoint")

    def _remote_steps(self) -> list[int]:
        stems = (name.removesuffix(".zip") for name in self._mirror.remote_names("checkpoints"))
        return sorted(int(stem) for stem in stems if stem.isdecimal())

    def _download(self) -> None:
        self._mirror.download("run.json")
        for step in self._remote_steps()[-1:]:
            self._mirror.download(name := f"checkpoints/{step}.zip")
            try:
                shutil.unpack_archive(self.local / name, (self.local / name).with_suffix(""))
            except (shutil.ReadError, zipfile.BadZipFile, zlib.error) as error:
                raise self._damaged(step) from error
            (self.local / name).unlink()

    def _record(self, config: ConfigDict) -> None:
        settings = config_settings(config)
        if steps_done := self._checkpoints.latest_step():
            recorded = recorded_config(self._mirror, "run.json")
            if conflicts := _conflicts(recorded, settings, steps_done):
                raise InputError(f"{self.path}: holds a run with {'; '.join(conflicts)}. Use another workdir")
        record_config(self._mirror, "run.json", settings)


def _checkpoint_manager(folder: Path) -> ocp.CheckpointManager:
    alone = ocp.options.MultiprocessingOptions(active_processes={0})  # Orbax would wait for the other hosts.
    options = ocp.CheckpointManagerOptions(
        max_to_keep=_KEPT_CHECKPOINTS,
        enable_async_checkpointing=False,
        cleanup_tmp_directories=True,
        create=False,
        multiprocessing_options=alone,
    )
    handlers = {
        "state": ocp.StandardCheckpointHandler(multiprocessing_options=alone),
        "progress": ocp.JsonCheckpointHandler(multiprocessing_options=alone),
    }
    return ocp.CheckpointManager(folder, options=options, item_handlers=handlers)


def config_settings(config: ConfigDict) -> dict[str, Any]:
    return _FORMERLY_FIXED | json.loads(config.to_json())


def record_config(mirror: Mirror, name: str, settings: dict[str, Any]) -> None:
    versions = {package: importlib.metadata.version(package) for package in _PACKAGES}
    versions["python"] = platform.python_version()
    partial = mirror.local / f"{name}.partial"
    record = {"format_version": FORMAT_VERSION, "config": settings, "versions": versions}
    partial.write_text(json.dumps(record, indent=2) + "\n")
    partial.replace(mirror.local / name)
    mirror.upload(name)


def recorded_config(mirror: Mirror, name: str) -> dict[str, Any]:
    try:
        record = json.loads((mirror.local / name).read_text())
        version, config = record["format_version"], record["config"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{mirror.path / name}: missing or damaged, so the work beside it cannot go on") from error
    if version != FORMAT_VERSION:
        raise InputError(f"{mirror.path / name}: format version {version} needs a newer tabjax")
    return _FORMERLY_FIXED | config


def _conflicts(recorded: dict[str, Any], wanted: dict[str, Any], steps_done: int) -> list[str]:
    """The settings under which the steps done so far would have gone otherwise."""
    old, new = flat_keys(recorded), flat_keys(wanted)
    # A top-level key that the record lacks came with a newer tabjax, whose default keeps the old behaviour.
    keys = [key for key in old | new if key.partition(".")[0] in recorded and key not in _MAY_CHANGE]
    changed = [key for key in keys if old.get(key) != new.get(key)]
    old_rates, new_rates = (learning_rates(ConfigDict(config))[:steps_done] for config in (recorded, wanted))
    if np.array_equal(old_rates, new_rates):
        changed = [key for key in changed if key not in ("steps", "decay_share")]
    return [f"config.{key}={old.get(key)!r}, not {new.get(key)!r}" for key in changed]
