"""The launcher against a stand-in for gcloud, which runs the remote commands in a real shell."""

import json
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

LAUNCHER = Path(__file__).parents[2] / "launch" / "tpu.py"
TOOLS = ("bash", "cat", "cp", "date", "dirname", "flock", "mkdir", "rm", "setsid", "sleep", "tail", "tar")
AWKWARD = [
    "--config.data=a b",
    "it's",
    '"quoted"',
    "$HOME",
    "$(mkdir made)",
    "`mkdir made`",
    "; mkdir made",
    "*",
    "\n",
    "",
]
STAND_INS = {
    # A machine whose Python is too old when $OLD_PYTHON is set.
    "python3": """case "$1 $2" in
        "-m venv") mkdir -p "$3/bin"; cp "$CLOUD/bin/pip" "$3/bin"; echo "$0" >"$HOME/python" ;;
        "-m pip") mkdir -p "${@: -2:1}/bin"; cp "$CLOUD/bin/uv" "${@: -2:1}/bin" ;;
        *) [[ -z ${OLD_PYTHON:-} ]] ;;
    esac""",
    "uv": 'if [[ $2 == install ]]; then cp "$CLOUD/bin/python3" "$HOME/newer"; else echo "$HOME/newer"; fi',
    "pip": 'printf "%s\\n" "$@" >"$HOME/pip-arguments"; cp "$CLOUD/bin/tabjax" "$(dirname "$0")"',
    "tabjax": """trap 'sleep 0.1; echo saved; exit 143' TERM
        printf '%s\\0' "$@" >arguments; echo working
        if [[ $2 == --long ]]; then for _ in {1..600}; do sleep 0.05; done; fi; exit 3""",
}


class Cloud:
    """Its PATH holds only stand-ins and TOOLS, so that a real gcloud on this machine cannot be reached."""

    def __init__(self, folder, n_hosts=1):
        self.folder, self.homes = folder, [folder / f"worker-{index}" for index in range(n_hosts)]
        for path in (folder / "bin", *self.homes):
            path.mkdir()
        for tool in TOOLS:
            (folder / "bin" / tool).symlink_to(shutil.which(tool) or pytest.skip(f"a worker needs {tool}"))
        gcloud = f'exec {shlex.join([sys.executable, "-S", str(Path(__file__).with_name("gcloud.py"))])} "$@"'
        for name, script in (STAND_INS | {"gcloud": gcloud}).items():
            (folder / "bin" / name).write_text(f"#!{shutil.which('bash')}\n{script}\n")
            (folder / "bin" / name).chmod(0o755)
        (folder / "calls").touch()
        self.environment = {"PATH": str(folder / "bin"), "CLOUD": str(folder), "HOME": str(folder)}

    def launch(self, *words, states="absent", status=0):
        (self.folder / "states").write_text(states)
        command = [sys.executable, "-B", LAUNCHER, "--name=demo", "--zone=z", "--poll_seconds=0", *words]
        done = subprocess.run(
            command, env=self.environment, cwd=self.folder, capture_output=True, text=True, timeout=60
        )
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    def calls(self):
        return [json.loads(line)[2:] for line in (self.folder / "calls").read_text().splitlines()]

    def changes(self):
        return [" ".join(call) for call in self.calls() if call[1] not in ("list", "describe")]


@pytest.fixture
def cloud(tmp_path):
    return Cloud(tmp_path)


@pytest.mark.parametrize(
    ("flags", "request_flags"),
    [
        ("--accelerator=v6e-8", "--accelerator-type=v6e-8 --runtime-version=v2-alpha-tpuv6e --zone=z"),
        (
            "--accelerator=v5litepod-16 --spot --project=p",
            "--accelerator-type=v5litepod-16 --runtime-version=v2-alpha-tpuv5-lite --spot --zone=z --project=p",
        ),
        ("--accelerator=v3-8 --runtime=mine", "--accelerator-type=v3-8 --runtime-version=mine --zone=z"),
    ],
)
def test_create_queues_and_waits(cloud, flags, request_flags):
    done = cloud.launch("create", *flags.split(), states="absent WAITING_FOR_RESOURCES PROVISIONING ACTIVE")
    assert cloud.changes() == [f"queued-resources create demo --node-id=demo {request_flags}"]
    assert [line.split()[2] for line in done.stderr.splitlines()] == [
        "WAITING_FOR_RESOURCES",
        "PROVISIONING",
        "ACTIVE,",
    ]


def test_create_replaces_a_preempted_tpu_without_force(cloud):
    cloud.launch("create", "--accelerator=v4-8", states="SUSPENDING SUSPENDED ACTIVE")
    deleted, created = cloud.changes()
    assert deleted == "queued-resources delete demo --quiet --zone=z"
    assert created.startswith("queued-resources create demo")


@pytest.mark.parametrize(
    ("states", "status"), [("ACTIVE", 0), ("PROVISIONING ACTIVE", 0), ("ACCEPTED FAILED", 1), ("denied", 1)]
)
def test_create_leaves_a_live_or_unknown_request_alone(cloud, states, status):
    cloud.launch("create", "--accelerator=v4-8", states=states, status=status)
    assert not cloud.changes()


def test_status_and_delete(cloud):
    assert cloud.launch("status", states="SUSPENDED").stdout == "SUSPENDED\n"
    assert cloud.launch("status").stdout == "ABSENT\n"
    cloud.launch("delete")
    assert cloud.changes() == ["queued-resources delete demo --force --quiet --zone=z"]


def test_a_slice_gets_the_checkout_and_the_exact_arguments(tmp_path):
    cloud = Cloud(tmp_path, n_hosts=2)
    (tmp_path / "my data").mkdir()
    (tmp_path / "my data" / "a.txt").write_text("page")
    cloud.launch("install", "--copy=my data")
    assert "add --distributed" in cloud.launch("start", "train", status=1).stderr
    job = ["train", "--distributed", *AWKWARD]
    cloud.launch("start", "--", *job)
    assert cloud.launch("logs").stdout.count("working\nThe job ended with status 3.\n") == 2
    for home in cloud.homes:
        source = home / "tabjax-source"
        assert (home / "arguments").read_text().split("\0")[:-1] == job
        assert not (home / "made").exists()
        assert (home / "my data" / "a.txt").read_text() == "page"
        assert (home / "pip-arguments").read_text().splitlines()[-2:] == [f"{source}[train,ocr]", "jax[tpu]"]
        assert (home / "python").read_text().endswith("python3\n")
        assert (source / "configs" / "base.py").is_file() and (source / "constraints.txt").is_file()


def test_logs_and_fetch_reach_the_right_worker(tmp_path):
    cloud = Cloud(tmp_path, n_hosts=2)
    cloud.launch("install")
    for number, home in enumerate(cloud.homes):
        (home / "tabjax-worker" / "log").write_text(f"on {number}\n")
    assert [cloud.launch("logs", f"--worker={number}").stdout for number in range(2)] == ["on 0\n", "on 1\n"]
    assert "no worker has" in cloud.launch("fetch", "run", status=1).stderr
    (cloud.homes[1] / "run").mkdir()
    (cloud.homes[1] / "run" / "run.json").write_text("{}")
    cloud.launch("fetch", "run")
    assert (tmp_path / "run" / "run.json").read_text() == "{}"
    assert "workers 0, 1 each have" in cloud.launch("fetch", "tabjax-worker").stderr


def test_an_old_python_is_replaced(cloud):
    cloud.environment["OLD_PYTHON"] = "yes"
    cloud.launch("install")
    assert (cloud.homes[0] / "python").read_text().endswith("newer\n")


def test_one_job_at_a_time_is_stopped_resumed_and_fetched(cloud):
    home, job = cloud.homes[0], ("start", "--", "sweep", "--long")
    log = home / "tabjax-worker" / "log"
    cloud.launch("install")
    assert "no job has been started" in cloud.launch("logs", status=1).stderr
    assert "no job is running" in cloud.launch("stop").stdout
    for n_starts in (1, 2):
        assert "started" in cloud.launch(*job).stdout
        for _ in range(600):
            if log.read_text().count("working") == n_starts:
                break
            time.sleep(0.05)
        if n_starts == 1:
            assert "running already" in cloud.launch(*job).stdout
            assert "another job" in cloud.launch("start", "train", status=1).stderr
            assert "stop it before" in cloud.launch("install", status=1).stderr
        cloud.launch("stop")
        assert log.read_text().count("working\nsaved\nThe job ended with status 143.\n") == n_starts
    cloud.launch("fetch", "tabjax-worker")
    assert (cloud.folder / "tabjax-worker" / "log").read_text() == log.read_text()


def test_a_dry_run_prints_what_would_run_and_runs_nothing(cloud):
    job = ("start", "--", "train", *AWKWARD)
    printed = shlex.split(cloud.launch("--dry_run", *job).stdout)
    for words in (["create", "--accelerator=v4-8"], ["install"], ["status"], ["fetch", "runs"], ["delete"]):
        lines = cloud.launch("--dry_run", *words).stdout.splitlines()
        assert lines and all(line.startswith("gcloud compute tpus ") for line in lines)
    assert not cloud.calls()
    cloud.launch(*job, status=1)  # Nothing is installed.
    assert printed == [word for call in cloud.calls() for word in ("gcloud", "compute", "tpus", *call)]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["create"], 2, "needs --accelerator"),
        (["create", "--accelerator=v9-8"], 2, "give --runtime"),
        (["delete", "--name=--all"], 2, "--name takes"),
        (["delete", "another"], 2, "not a command"),
        (["start", "train", "--config=unified"], 2, "go after --"),
        (["start"], 2, "needs a job"),
        (["fetch", "runs; mkdir made"], 2, "fetch takes"),
        (["install", "--copy=missing"], 1, "missing: no such file"),
        (["install", "--copy=bin/cat", "--copy=worker-0/../bin/cat"], 1, "a name of its own"),
    ],
)
def test_a_mistake_is_one_line_and_calls_nothing(cloud, words, status, cause):
    (line,) = cloud.launch(*words, status=status).stderr.splitlines()
    assert cause in line
    assert not cloud.calls()


def test_without_gcloud(cloud):
    (cloud.folder / "bin" / "gcloud").unlink()
    assert "install the Google Cloud CLI" in cloud.launch("status", status=1).stderr
