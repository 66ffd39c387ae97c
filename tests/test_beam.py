import json
import os
import subprocess
import sys
import time
from collections import Counter

import pytest

import tabjax
from tabjax.cli.main import main
from tabjax.models.registry import RELEASED_WEIGHTS
from tabjax.synth.canvas import Canvas
from tests.readers.einvoices import fatturapa
from tests.readers.mails import zipped

beam = pytest.importorskip("apache_beam")
from apache_beam.io.localfilesystem import LocalFileSystem  # noqa: E402
from apache_beam.testing.util import assert_that, equal_to  # noqa: E402

from tabjax.beam import Extract, Failure  # noqa: E402

# Every Python process of a run notes the documents and weights that it opens.
WATCHER = """
import os, sys
log = os.open(os.environ["OPENED"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith((".pdf", ".npz")):
        os.write(log, f"{os.getpid()} {str(arguments[0])[-3:]}\\n".encode())
sys.addaudithook(watch)
"""


class Bucket(LocalFileSystem):
    """Local files behind a URL scheme."""

    opened = Counter()

    @classmethod
    def scheme(cls):
        return "bucket"

    def open(self, path, *arguments, **keywords):
        self.opened[path] += 1
        return super().open(path.removeprefix("bucket://"), *arguments, **keywords)


def write_pdf(path, number):
    canvas = Canvas()
    canvas.new_page(400, 200)
    for row, texts in enumerate([("Town", "2023", "2024"), *[(f"Town{n}", f"{number}{n}", f"{n}7") for n in range(5)]]):
        for column, text in enumerate(texts):
            canvas.text(50 + 100 * column, 50 + 16 * row, text, "Helvetica", 10)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(canvas.finish().pdf)
    return str(path)


def test_worker_processes_share_the_files_and_load_the_model_once_each(tmp_path):
    good = [write_pdf(tmp_path / "in" / f"year {number % 2}" / f"{number}.pdf", number) for number in range(6)]
    (tmp_path / "in" / "broken.pdf").write_bytes(b"%PDF-1.7 and no more")
    (tmp_path / "sitecustomize.py").write_text(WATCHER)
    patterns = [f"{tmp_path}/in/**.pdf", good[0], f"{tmp_path}/in/*.tif"]
    command = [sys.executable, "-m", "tabjax", "beam", *patterns, f"--output={tmp_path}/out", "--direct_num_workers=2"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "OPENED": str(tmp_path / "opened")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)

    assert done.returncode == 1 and "2 failures" in done.stderr, done.stderr
    lines = [line for shard in (tmp_path / "out").glob("results-*.jsonl") for line in shard.read_text().splitlines()]
    expected = [tabjax.extract(path) for path in sorted(good)]
    assert sorted(map(tabjax.Document.from_json, lines), key=lambda document: document.source) == expected
    assert all(document.tables for document in expected)
    failures = [json.loads(line) for line in (tmp_path / "out" / "failures.jsonl").read_text().splitlines()]
    assert sorted(failure["source"] for failure in failures) == [patterns[2], f"{tmp_path}/in/broken.pdf"]
    assert all(failure["message"].startswith(failure["source"] + ": ") for failure in failures)
    opened = Counter(tuple(line.split()) for line in (tmp_path / "opened").read_text().splitlines())
    workers = [pid for pid, kind in opened if kind == "pdf"]
    assert [opened[pid, "npz"] for pid in workers] == [2, 2]  # The network, and the table of words.
    assert sum(opened[pid, "pdf"] for pid in workers) == 7


def test_threads_take_turns_share_a_download_and_survive_a_defect(tmp_path, monkeypatch):
    paths = [write_pdf(tmp_path / f"{number}.pdf", number) for number in range(4)]
    extract, inside, overlaps = Extract(model=f"bucket://{RELEASED_WEIGHTS}", pages="1"), [], []

    def slow_outcomes(source, settings):
        inside.append(source)
        time.sleep(0.05)
        overlaps.append(len(inside))
        inside.remove(source)
        if source.name == paths[0]:
            raise ZeroDivisionError("a defect")
        return [(source.name, settings.pages, os.path.getsize(settings.model))]

    monkeypatch.setattr("tabjax.pipeline.outcomes_of", slow_outcomes)
    options = ["--direct_num_workers=2", "--direct_running_mode=multi_threading"]
    with beam.Pipeline("FnApiRunner", argv=options) as pipeline:
        documents, failures = pipeline | beam.Create([f"{tmp_path}/*.pdf"]) | extract
        assert_that(documents, equal_to([(path, "1", RELEASED_WEIGHTS.stat().st_size) for path in paths[1:]]), "read")
        assert_that(failures, equal_to([Failure(paths[0], f"{paths[0]}: ZeroDivisionError('a defect')")]), "failed")
    assert overlaps == [1] * 4
    assert list(Bucket.opened.values()) == [1]


def test_archives_and_split(tmp_path, capsys):
    entries = [("lot.xml", fatturapa(numbers=("1", "2"))), ("notes.txt", b"no document")]
    (tmp_path / "a.zip").write_bytes(zipped(entries))
    flags = [f"--output={tmp_path}/out", "--split", "--model=saout", "--direct_running_mode=in_memory"]
    assert main(["beam", f"{tmp_path}/*.zip", *flags]) == 0
    (shard,) = (tmp_path / "out").glob("results-*.jsonl")
    documents = map(tabjax.Document.from_json, shard.read_text().splitlines())
    assert [(d.source, d.field("invoice_id").value) for d in documents] == [
        (f"{tmp_path}/a.zip/lot.xml", n) for n in "12"
    ]
    assert json.loads((tmp_path / "out" / "passed-over.jsonl").read_text())["source"] == f"{tmp_path}/a.zip/notes.txt"
    assert "Passed over 1 file" in capsys.readouterr().err


@pytest.mark.parametrize("arguments", [{"pages": "x"}, {"ocr": "maybe"}, {"area": (3, 2, 1, 0)}])
def test_a_wrong_argument_is_refused_before_the_job(arguments):
    with pytest.raises(tabjax.InputError, match=next(iter(arguments))):
        Extract(**arguments)


@pytest.mark.parametrize(
    ("flag", "status", "cause"),
    [
        ("--direct_workers=2", 2, "--direct_workers is neither"),
        ("--runner=Nobody", 2, "Nobody"),
        ("--model=missing.npz", 1, "no such model"),
        ("--ocr=never", 1, "results of another run"),
    ],
)
def test_a_mistake_is_one_line(tmp_path, capsys, flag, status, cause):
    (tmp_path / "results-00000-of-00001.jsonl").write_text("kept")
    assert main(["beam", f"{tmp_path}/*.pdf", f"--output={tmp_path}", flag]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
