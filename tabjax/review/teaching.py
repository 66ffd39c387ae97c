"""Fine-tuning on the confirmed documents, in a process of its own, and taking up the new model if it is no worse."""

from __future__ import annotations

import dataclasses
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tabjax.batch.records import write_output
from tabjax.errors import InputError
from tabjax.models.registry import REGIONS_SUFFIX, weights_path
from tabjax.review.pages import Pages
from tabjax.review.session import Session
from tabjax.writers.json import words_json


def taught_model(output: Path) -> Path:
    return output.absolute() / ".tabjax" / "taught.npz"


class _StoppedError(Exception):
    pass


class Teaching:
    def __init__(self, session: Session, pages: Pages, overrides: Sequence[str] = ()) -> None:
        """`overrides` are --config.KEY=VALUE arguments for `tabjax train`."""
        self._session, self._pages, self._overrides = session, pages, overrides
        self._model = taught_model(session.output)
        self._workspace = self._model.with_name("teaching")
        self._process: subprocess.Popen[str] | None = None
        self._stopped, self._busy = threading.Event(), threading.Lock()
        self.status: dict[str, Any] = {"running": False}

    def start(self) -> None:
        keys = [key for key, entry in self._session.results.entries().items() if entry.result.document.confirmed]
        if not keys:
            raise InputError("confirm some documents first: about ten of a layout teach it")
        if str(self._session.settings.model).partition(":")[0] == "saout":
            raise InputError("Saout's method has nothing to learn; start without --model=saout")
        if self._session.progress():
            raise InputError("wait until the folder is read")
        if not self._busy.acquire(blocking=False):
            raise InputError("it is being taught already")
        self._stopped.clear()
        self._show("Collecting the confirmed documents")
        threading.Thread(target=self._work, args=(keys,), daemon=True).start()

    def stop(self) -> None:
        self._stopped.set()
        if process := self._process:
            process.kill()

    def _show(self, stage: str, done: int = 0, total: int = 0) -> None:
        self.status = {"running": True, "stage": stage, "done": done, "total": total}

    def _work(self, keys: Sequence[str]) -> None:
        outcome: dict[str, Any] = {"error": "Teaching failed inside tabjax; the terminal has the cause."}
        try:
            shutil.rmtree(self._workspace, ignore_errors=True)
            self._collect(keys)
            notes = self._train()
            report = json.loads((self._workspace / "run" / "report.json").read_bytes())
            if not report["worse"]:
                self._adopt()
                self._show("Reading the unconfirmed documents again")
                self._session.read_again(str(self._model))
            outcome = {"report": report, "notes": notes, "model": None if report["worse"] else str(self._model)}
        except _StoppedError:
            outcome = {"error": "Teaching was stopped. The model is as it was."}
        except (InputError, OSError) as error:
            outcome = {"error": str(error)}
        finally:
            shutil.rmtree(self._workspace, ignore_errors=True)
            self.status = {"running": False, **outcome}
            self._busy.release()

    def _collect(self, keys: Sequence[str]) -> None:
        """Each result beside its words, so that the run depends on no archive, password or later change."""
        (folder := self._workspace / "documents").mkdir(parents=True)
        for done, key in enumerate(keys):
            if self._stopped.is_set():
                raise _StoppedError
            self._show("Collecting the confirmed documents", done, len(keys))
            result, stored = self._session.results.entry(key).result, self._session.results.load(key)
            pages = [self._pages.page(result.input, page.number) for page in stored.document.pages]
            if not any(map(len, pages)):  # An e-invoice has nothing to teach.
                continue
            path = folder / result.files[0]
            path.with_suffix(".words").write_bytes("".join(words_json(pages)).encode())
            path.write_bytes(dataclasses.replace(stored.document, source=f"{path.stem}.words").to_json().encode())

    def _train(self) -> list[str]:
        """Returns the lines that name what could not be learnt."""
        documents = self._workspace / "documents"
        command = [sys.executable, "-P", "-m", "tabjax", "train", "--config=finetune", "--config.log_every=5"]
        command += [f"--data_dir={documents}", f"--workdir={self._workspace / 'run'}"]
        command += [f"--config.init_from={self._session.settings.model}", *self._overrides]
        variables = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        self._show("Preparing to train")
        lines = [""]
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace", env=variables
        ) as self._process:
            if self._stopped.is_set():
                self._process.kill()
            for line in self._process.stderr or ():
                lines.append(line.strip().replace(f"{documents}{os.sep}", ""))
                if step := re.match(r"step (\d+)/(\d+)", line):
                    self._show("Training", int(step[1]), int(step[2]))
                elif line.startswith("Comparing"):
                    self._show(lines[-1])
        if self._stopped.is_set():
            raise _StoppedError
        if self._process.returncode:
            raise InputError(f"Training ended with status {self._process.returncode}. {lines[-1]}")
        return [line for line in lines if line.endswith("not learnt")]

    def _adopt(self) -> None:
        regions = weights_path(str(self._session.settings.model)).with_suffix(REGIONS_SUFFIX)
        if regions.is_file():
            write_output(self._model.with_suffix(REGIONS_SUFFIX), regions.read_bytes())
        write_output(self._model, (self._workspace / "run" / "weights.npz").read_bytes())
