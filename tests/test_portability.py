"""What can be checked of Windows without it."""

import ast
import sys
from pathlib import Path

import tabjax
from tabjax import datasets
from tabjax.datasets import record_files, synthetic
from tests.datasets.fixtures import typed_page

NOT_ON_WINDOWS = {"array_record", "fcntl", "grp", "pty", "pwd", "resource", "termios", "tty"}


def test_no_module_begins_by_importing_what_windows_lacks():
    imported = set()
    for file in Path(tabjax.__file__).parent.rglob("*.py"):
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module or ""] if isinstance(node, ast.ImportFrom) else [name.name for name in node.names]
                imported |= {(name.partition(".")[0], file.name) for name in names}
    assert ("filelock", "locks.py") in imported
    assert [(name, file) for name, file in imported if name in NOT_ON_WINDOWS] == []


def test_a_data_set_is_prepared_and_read_without_array_record(tmp_path, monkeypatch):
    pages = [typed_page(f"Total {number}") for number in range(130)]  # More than Parquet writes at once.
    monkeypatch.setenv("TABJAX_CACHE", str(tmp_path))
    monkeypatch.setattr(record_files, "FILE_FORMAT", "parquet")
    monkeypatch.setitem(sys.modules, "array_record.python.array_record_module", None)
    monkeypatch.setattr(synthetic, "generate_pages", lambda *_: pages)
    for _ in range(2):
        assert [page.texts for page in datasets.load("synthetic_reports:3", "test")] == [page.texts for page in pages]
    assert len(list(tmp_path.rglob("*.parquet*"))) == 1
