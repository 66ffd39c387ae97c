"""Runs tabjax on a Cloud TPU through gcloud.

python launch/tpu.py COMMAND --name=NAME --zone=ZONE [--project=PROJECT] [--dry_run]

create --accelerator=TYPE [--spot]   queue for a TPU and wait for it; replaces a preempted one
install [--copy=PATH]...             install this checkout on every worker
start -- train|sweep FLAG...         start or resume a job on every worker
logs [--worker=N]                    follow the job's output, by default on every worker
stop                                 let the job save, and end it
fetch PATH [--worker=N]              copy a file or folder here, by default from the worker that has it
status                               print the TPU's state
delete                               delete the TPU and its disks
"""

from __future__ import annotations

import dataclasses
import json
import re
import shlex
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import app, flags

CHECKOUT = Path(__file__).resolve().parent.parent
SHIPPED = ("pyproject.toml", "constraints.txt", "README.md", "LICENSE", "tabjax", "configs", "launch/worker.sh")
RUNTIMES = {
    "v6e": "v2-alpha-tpuv6e",
    "v5p": "v2-alpha-tpuv5",
    "v5litepod": "v2-alpha-tpuv5-lite",
    "v4": "tpu-ubuntu2204-base",
}
_SOURCE, _ARCHIVE = "tabjax-source", "tabjax-source.tar"  # In each worker's home folder.
_ENDED, _ENDING = ("SUSPENDED", "FAILED"), ("SUSPENDING", "DELETING")

NAME = flags.DEFINE_string("name", None, "The name of the TPU and of its queued resource.")
ZONE = flags.DEFINE_string("zone", None, "Such as us-east5-b.")
PROJECT = flags.DEFINE_string("project", None, "By default, gcloud's own.")
DRY_RUN = flags.DEFINE_bool("dry_run", False, "Print the gcloud commands and run none.")
ACCELERATOR = flags.DEFINE_string("accelerator", None, "create: such as v6e-8, v5litepod-16, v5p-8 or v4-32.")
RUNTIME = flags.DEFINE_string("runtime", None, "create: the software version; by default, the accelerator's usual one.")
SPOT = flags.DEFINE_bool("spot", False, "create: a cheaper TPU that can be preempted at any time.")
POLL_SECONDS = flags.DEFINE_float("poll_seconds", 30, "create: the pause between looks at the queue.", lower_bound=0)
COPY = flags.DEFINE_multi_string("copy", [], "install: a file or folder to put in the jobs' folder on every worker.")
WORKER = flags.DEFINE_integer("worker", None, "logs, fetch: the worker to read from.", lower_bound=0)


class LaunchError(Exception):
    """The message is one line for the user."""


@dataclasses.dataclass(frozen=True)
class Tpu:
    """One queued resource with one node of the same name."""

    name: str
    zone: str
    project: str | None
    dry_run: bool

    def gcloud(self, *words: str, capture: bool = False) -> str:
        command = ["gcloud", "compute", "tpus", *words, f"--zone={self.zone}"]
        command += [f"--project={self.project}"] if self.project else []
        if self.dry_run:
            print(shlex.join(command))
            return ""
        try:
            done = subprocess.run(command, stdout=subprocess.PIPE if capture else None, text=True)
        except FileNotFoundError:
            raise LaunchError("gcloud is not on the PATH; install the Google Cloud CLI") from None
        if done.returncode:
            raise LaunchError(f"gcloud compute tpus {words[0]} {words[1]} failed with status {done.returncode}")
        return done.stdout

    def query(self, *words: str) -> Any:
        """gcloud's answer, or None in a dry run."""
        return json.loads(self.gcloud(*words, "--format=json", capture=True) or "null")

    def state(self) -> str | None:
        """None if there is no such request. Unlike describe, list tells that apart from a failure to ask."""
        requests = self.query("queued-resources", "list") or ()
        return next((entry["state"]["state"] for entry in requests if entry["name"].endswith(f"/{self.name}")), None)

    def n_hosts(self) -> int:
        node = self.query("tpu-vm", "describe", self.name)
        return len(node["networkEndpoints"]) if node else 1

    def ssh(self, command: str, worker: int | None = None, capture: bool = False) -> str:
        chosen = f"--worker={'all' if worker is None else worker}"
        return self.gcloud("tpu-vm", "ssh", self.name, chosen, f"--command={command}", capture=capture)


def worker_command(*words: str) -> str:
    """The only place where the user's text enters a remote shell command."""
    return shlex.join(["bash", f"{_SOURCE}/launch/worker.sh", *words])


def create(tpu: Tpu, accelerator: str | None, runtime: str | None, spot: bool, poll_seconds: float) -> None:
    if not accelerator:
        raise app.UsageError("create needs --accelerator, such as v6e-8")
    runtime = runtime or RUNTIMES.get(accelerator.partition("-")[0])
    if not runtime:
        raise app.UsageError(f"--accelerator={accelerator} is none of {', '.join(RUNTIMES)}; give --runtime too")
    while (state := tpu.state()) in _ENDING:
        time.sleep(poll_seconds)
    if state in _ENDED:  # Such a request never runs again, but it keeps its name. Without --force, no VM can go.
        tpu.gcloud("queued-resources", "delete", tpu.name, "--quiet")
    if state is None or state in _ENDED:
        request = [f"--node-id={tpu.name}", f"--accelerator-type={accelerator}", f"--runtime-version={runtime}"]
        tpu.gcloud("queued-resources", "create", tpu.name, *request, *(["--spot"] if spot else []))
    else:
        _say(f"{tpu.name} was requested before, and stays as it was requested")
    if not tpu.dry_run:
        _wait_until_active(tpu, poll_seconds)


def _wait_until_active(tpu: Tpu, poll_seconds: float) -> None:
    reported = None
    while (state := tpu.state()) != "ACTIVE":
        if state is None or state in _ENDED:
            raise LaunchError(f"{tpu.name}: the request is {state or 'gone'}; create makes a new one")
        if state != reported:
            _say(f"{tpu.name} is {state}")
        reported = state
        time.sleep(poll_seconds)
    _say(f"{tpu.name} is ACTIVE, and is billed until you delete it")


def install(tpu: Tpu, copies: Sequence[str]) -> None:
    members = {f"{_SOURCE}/{name}": CHECKOUT / name for name in SHIPPED}
    for path in (Path(copy).expanduser().absolute() for copy in copies):
        if not path.exists():
            raise LaunchError(f"{path}: no such file or folder")
        if path.name in ("", "..", _SOURCE) or members.setdefault(path.name, path) != path:
            raise LaunchError(f"{path}: each --copy needs a name of its own")
    with tempfile.TemporaryDirectory() as scratch:
        archive = Path(scratch, _ARCHIVE)
        with tarfile.open(archive, "w", dereference=True) as tar:
            for name, path in () if tpu.dry_run else members.items():
                tar.add(path, name, filter=lambda member: None if member.name.endswith("/__pycache__") else member)
        tpu.gcloud("tpu-vm", "scp", str(archive), f"{tpu.name}:", "--worker=all")
    tpu.ssh(f"rm -rf {_SOURCE} && tar -xf {_ARCHIVE} && {worker_command('install', 'tpu')}")


def start(tpu: Tpu, job: Sequence[str]) -> None:
    if not job or job[0] not in ("train", "sweep"):
        raise app.UsageError("start needs a job: start -- train --config=NAME --workdir=gs://BUCKET/RUN")
    if (n_hosts := tpu.n_hosts()) > 1 and "--distributed" not in job:
        raise LaunchError(f"{tpu.name} has {n_hosts} hosts: add --distributed to the job")
    tpu.ssh(worker_command("start", *job))


def fetch(tpu: Tpu, path: str, worker: int | None) -> None:
    # Some versions of scp give the path to the remote shell and others do not, so no quoting suits them all.
    if not re.fullmatch(r"[\w/][\w./-]*", path, re.ASCII):
        raise app.UsageError(f"fetch takes a path of letters, digits and _ . / -, not {path!r}")
    worker = _holder(tpu, path) if worker is None else worker
    tpu.gcloud("tpu-vm", "scp", f"{tpu.name}:{path}", ".", "--recurse", f"--worker={worker}")


def _holder(tpu: Tpu, path: str) -> int:
    """JAX's process 0 writes the workdir. On a slice the wiring decides which worker that is."""
    if (n_hosts := tpu.n_hosts()) == 1:
        return 0
    probe = worker_command("has", path)
    holders = [worker for worker in range(n_hosts) if "yes" in tpu.ssh(probe, worker, capture=True).splitlines()]
    if not holders:
        raise LaunchError(f"{path}: no worker has such a file or folder")
    if len(holders) > 1:
        _say(f"workers {', '.join(map(str, holders))} each have {path}; taking the first, unless you give --worker")
    return holders[0]


def run(words: Sequence[str]) -> None:
    if not words or not NAME.value or not ZONE.value:
        raise app.UsageError("give a command, --name and --zone")
    if not re.fullmatch(r"[a-z][a-z0-9-]*", NAME.value):
        raise app.UsageError("--name takes a lower-case letter, then such letters, digits and hyphens")
    tpu = Tpu(NAME.value, ZONE.value, PROJECT.value, DRY_RUN.value)
    match words:
        case ["create"]:
            create(tpu, ACCELERATOR.value, RUNTIME.value, SPOT.value, POLL_SECONDS.value)
        case ["install"]:
            install(tpu, COPY.value)
        case ["start", *job]:
            start(tpu, job)
        case ["logs"]:
            tpu.ssh(worker_command("logs"), WORKER.value)
        case ["stop"]:
            tpu.ssh(worker_command("stop"))
        case ["fetch", path]:
            fetch(tpu, path, WORKER.value)
        case ["status"]:
            state = tpu.state()
            if not tpu.dry_run:
                print(state or "ABSENT")
        case ["delete"]:
            tpu.gcloud("queued-resources", "delete", tpu.name, "--force", "--quiet")
        case _:
            raise app.UsageError(f"not a command: {shlex.join(words)}")


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def main(argv: Sequence[str]) -> int:
    """The exit statuses are those of the tabjax command."""
    try:
        run(argv[1:])
    except app.UsageError as error:
        _say(f"tpu.py: {error} (see --help)")
        return 2
    except (LaunchError, OSError) as error:
        _say(f"tpu.py: {error}")
        return 1
    except KeyboardInterrupt:
        _say("tpu.py: interrupted; a request or a job goes on until delete or stop")
        return 130
    return 0


def _parsed(argv: list[str]) -> list[str]:
    try:
        return flags.FLAGS(argv)
    except flags.Error as error:
        _say(f"tpu.py: {error} (a job's own flags go after --; see --help)")
        sys.exit(2)


if __name__ == "__main__":
    app.run(main, flags_parser=_parsed)
