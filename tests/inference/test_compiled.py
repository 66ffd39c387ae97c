import subprocess
import sys

import numpy as np
import pytest

from tabjax.inference.compiled import kept_jit


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TABJAX_CACHE", str(tmp_path))
    return tmp_path / "compiled"


def traces_needed(identity="double", size=3):
    """How often a new process would have to make the function."""
    made = []

    def make():
        made.append(identity)
        return lambda arrays: {"twice": 2 * arrays["x"]}

    function, x = kept_jit(make, identity), np.arange(size, dtype=np.float32)
    for _ in range(2):
        assert function({"x": x})["twice"].tolist() == (x + x).tolist()
    return len(made)


def test_code_is_compiled_once_for_each_identity_and_shape(folder):
    assert [traces_needed(), traces_needed(), traces_needed(size=4), traces_needed("changed")] == [1, 0, 1, 1]


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: b"", lambda data: data.replace(b"a", b"b")])
def test_damaged_code_is_compiled_again(folder, damage):
    traces_needed()
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [traces_needed(), traces_needed()] == [1, 0]


def test_a_folder_that_cannot_be_made_only_costs_time(folder):
    folder.write_text("a file")
    assert [traces_needed(), traces_needed()] == [1, 1]
    assert folder.read_text() == "a file"


def test_code_that_others_could_have_written_is_not_run(folder):
    traces_needed()
    folder.chmod(0o777)
    assert traces_needed() == 1


def test_a_fork_can_still_run_networks(folder):
    script = """
import functools, multiprocessing, operator, numpy as np
from tabjax.inference.compiled import kept_jit, on_device

def doubled(size):
    function = kept_jit(functools.partial(functools.partial, operator.mul, 2), "double")
    return float(np.asarray(function(on_device(np.ones(size, np.float32)))).sum())

first = doubled(3)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(first, *pool.map_async(doubled, [3, 10**6]).get(300))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["6.0", "6.0", "2000000.0"], done.stderr
