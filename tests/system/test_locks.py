import errno
import subprocess
import sys

from tabjax.system import locks

HOLD = """
import pathlib, sys
from tabjax.system.locks import lock
held = lock(pathlib.Path(sys.argv[1]))
print(flush=True)
sys.stdin.read()
"""


def test_a_lock_is_held_until_its_process_dies(tmp_path):
    command = [sys.executable, "-c", HOLD, tmp_path / "lock"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        assert locks.try_lock(tmp_path / "lock") is None
        holder.kill()
    with locks.lock(tmp_path / "lock"):
        assert locks.try_lock(tmp_path / "lock") is None
    assert (again := locks.try_lock(tmp_path / "lock"))
    again.close()


def test_work_goes_on_where_files_cannot_be_locked(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.lock_descriptor", refuse)
    with locks.try_lock(tmp_path / "lock") as file:
        assert not file.closed
