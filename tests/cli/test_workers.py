"""Work in other processes gives what one process gives."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

from tabjax.batch import extraction
from tabjax.cli.main import main
from tabjax.errors import InputError
from tabjax.system.workers import Workers

EXAMPLE = Path(__file__).parents[2] / "examples" / "invoice.pdf"


class UnpicklableError(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def fail(error, *arguments):
    raise error(*arguments)


def noisy_square(number):
    os.write(1, b"noise")
    return number**2


def test_a_failure_or_a_crash_costs_only_its_own_call():
    with contextlib.closing(Workers(1)) as workers:
        assert workers.submit(os.getpid).result() != os.getpid()
        with pytest.raises(InputError, match=r"a\.pdf: damaged"):
            workers.submit(fail, InputError, "a.pdf: damaged").result()
        with pytest.raises(RuntimeError, match="UnpicklableError: this and that"):
            workers.submit(fail, UnpicklableError, "this", "that").result()
        crashed, later = workers.submit(os._exit, 3), workers.submit(noisy_square, 7)
        with pytest.raises(ChildProcessError, match="status 3"):
            crashed.result()
        assert later.result() == 49


def test_closing_ends_a_process_that_is_at_work():
    workers = Workers(1)
    process = workers.submit(os.getpid).result()
    workers.submit(time.sleep, 3600)
    workers.close()
    with pytest.raises(ProcessLookupError):
        os.kill(process, 0)


@pytest.mark.parametrize(
    ("asked", "n_files", "cores", "expected"),
    [(0, 3, 8, 1), (0, 16, 8, 2), (0, 500, 2, 2), (0, 500, 64, 4), (1, 500, 8, 1), (6, 500, 2, 6), (6, 2, 8, 2)],
)
def test_the_number_of_jobs(asked, n_files, cores, expected, monkeypatch):
    monkeypatch.setattr(extraction, "usable_cores", lambda: list(range(cores)))
    paths = [Path(f"{index}.pdf") for index in range(n_files)]
    assert extraction.job_count(asked, paths) == expected
    assert extraction.job_count(asked, [*paths, Path("-")]) == 1


def test_two_jobs_print_what_one_does_in_the_same_order(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name in "acd":
        shutil.copy(EXAMPLE, f"{name}.pdf")
    Path("b.pdf").write_bytes(b"%PDF-1.4 cut off")
    printed = []
    for jobs in (1, 2):
        assert (
            main(["extract", "a.pdf", "b.pdf", "c.pdf", "d.pdf", "--format=json", "--overlay", f"--jobs={jobs}"]) == 1
        )
        output, errors = capfd.readouterr()
        assert "tabjax: b.pdf: " in errors
        printed.append((output, Path("d.page-1.png").read_bytes()))
        Path("d.page-1.png").unlink()
    assert [json.loads(line)["source"] for line in printed[0][0].splitlines()] == ["a.pdf", "c.pdf", "d.pdf"]
    assert printed[0] == printed[1]


def test_a_model_that_does_not_load_is_one_error(capfd):
    assert main(["extract", str(EXAMPLE), __file__, "--model=absent.npz", "--jobs=2"]) == 1
    assert capfd.readouterr().err.count("absent.npz: no such model") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
@pytest.mark.parametrize(("megabytes", "status"), [(512, 0), (180, 1)])
def test_under_a_cap_on_memory_extraction_works_or_says_so(megabytes, status):
    command = ["sh", "-c", f'ulimit -v {megabytes << 10}; exec "$@"', "sh", sys.executable, "-m", "tabjax", "extract"]
    done = subprocess.run(
        [*command, EXAMPLE], capture_output=True, text=True, env=os.environ | {"OMP_NUM_THREADS": "1"}
    )
    assert done.returncode == status, done.stderr
    if status:
        assert done.stderr.count("\n") == 1 and "memory is short: the limit of 180 MB" in done.stderr
    else:
        assert "INV-2026-0412" in done.stdout


@pytest.mark.parametrize("suffix", ["png", "pdf"])
def test_a_few_scans_get_a_job_each_unless_one_outweighs_the_rest(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(extraction, "usable_cores", lambda: list(range(8)))
    *scans, heavy = [tmp_path / f"{index}.{suffix}" for index in range(4)]
    for path in scans:
        Image.new("L", (1200, 1600), 255).save(path)
    Image.effect_noise((1200, 1600), 50).save(heavy)
    assert extraction.job_count(0, scans) == 3
    assert extraction.job_count(0, scans, ocr="never") == 1
    assert extraction.job_count(0, [*scans, heavy]) == 1


def test_a_few_typed_pdfs_get_one_job_unless_ocr_is_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(extraction, "usable_cores", lambda: list(range(8)))
    paths = [Path(shutil.copy(EXAMPLE, tmp_path / f"{name}.pdf")) for name in "ab"]
    assert extraction.job_count(0, paths) == 1
    assert extraction.job_count(0, paths, ocr="always") == 2
