import importlib.metadata
import os

import pytest

# Most of the suite's time would go into compiling tiny networks. Processes that tests start inherit this.
_QUICK_XLA = "--xla_backend_optimization_level=0 --xla_llvm_disable_expensive_passes=true"
if importlib.metadata.version("jaxlib").startswith("0.10."):  # XLA aborts on a flag that it no longer knows.
    _QUICK_XLA += " --xla_cpu_use_fusion_emitters=false"
os.environ.setdefault("XLA_FLAGS", _QUICK_XLA)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin on the core of the other test process.

# The slow files go first, so that the quick ones can even out the test processes at the end.
_SLOW_FIRST = (
    "tests/test_colab.py",
    "tests/training/",
    "tests/review/",
    "tests/test_extending.py",
    "tests/models/",
    "tests/inference/",
    "tests/synth/",
    "tests/readers/",
    "tests/cli/",
    "tests/test_",
    "tests/datasets/",
    "tests/decode/",
    "",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [item.nodeid.startswith(start) for start in _SLOW_FIRST].index(True))


@pytest.fixture(scope="session")
def cache_folder(tmp_path_factory):
    """Each test process has its own, but they share the networks that they compile for extraction."""
    base = tmp_path_factory.getbasetemp()
    (folder := base / "cache").mkdir(exist_ok=True)
    if "PYTEST_XDIST_WORKER" in os.environ and os.name == "posix":
        (base.parent / "compiled").mkdir(mode=0o700, exist_ok=True)
        (folder / "compiled").symlink_to(base.parent / "compiled")
    return folder


@pytest.fixture(autouse=True)
def private_cache(cache_folder, monkeypatch):
    monkeypatch.setenv("TABJAX_CACHE", str(cache_folder))
