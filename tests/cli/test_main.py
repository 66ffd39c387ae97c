import json
import os
import subprocess
import sys

import pytest
from absl import flags, logging

from tabjax.cli.main import _with_underscores, extra_providing, main


def test_help_imports_no_jax():
    script = "import sys; from tabjax.cli.main import main; main(['--help']); main(['extract', '--help']); "
    done = subprocess.run([sys.executable, "-c", script + "sys.exit('jax' in sys.modules)"], capture_output=True)
    assert done.returncode == 0 and b"evaluate" in done.stdout and b"--skip_done" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("extrakt", "unknown command"),
        ("extract", "give the files"),
        ("extract a.pdf --formt=json", "formt"),
        ("extract a.pdf --format=doc", "text|json"),
        ("extract a.pdf --pages=0", "--pages"),
        ("extract a.pdf --area=1,2,3", "four numbers"),
        ("extract a.pdf --area=5,0,1,nan", "x0 < x1"),
        ("extract a.pdf --strategy=grid", "--model=saout"),
        ("extract a.pdf --skip_done", "--output"),
        ("extract a.pdf b.pdf --format=xlsx", "--output"),
        ("words a.pdf b.pdf", "exactly one"),
    ],
)
def test_wrong_usage_is_one_line_and_status_2(arguments, cause, capsys):
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("--skip-done --data-dir=a-b", "--skip_done --data_dir=a-b"),
        ("--no-skip-done --config.batch-words=-1", "--noskip_done --config.batch_words=-1"),
        ("--data-dir --skip-done a-b.pdf -- --skip-done", "--data_dir --skip-done a-b.pdf -- --skip-done"),
        ("--un-known", "--un-known"),
    ],
)
def test_dashes_work_in_the_names_of_flags(given, meant):
    flag_values = flags.FlagValues()
    flags.DEFINE_bool("skip_done", False, "", flag_values)
    flags.DEFINE_string("data_dir", None, "", flag_values)
    assert _with_underscores(given.split(), flag_values) == meant.split()


def test_libraries_do_not_chatter(caplog):
    main(["words", "absent.pdf"])
    logging.warning("Variant folder has no dataset_info.json")
    logging.error("The disk is full")
    assert [record.message for record in caplog.records] == ["The disk is full"]


def test_a_bad_input_is_one_line_without_escape_codes(tmp_path, capsys):
    assert main(["words", str(tmp_path / "a\x1b[2J\n.pdf")]) == 1
    out, err = capsys.readouterr()
    assert not out and err.endswith("no such file\n") and err.count("\n") == 1 and "\x1b" not in err


def test_modules_are_traced_to_their_extras():
    modules = ("tensorflow_datasets", "ml_collections", "orbax.checkpoint", "cv2", "xlsxwriter", "numpy")
    assert [extra_providing(name) for name in modules] == ["train", "train", "train", "ocr", "export", None]


def test_a_table_goes_from_words_to_csv(tmp_path, capsys):
    rows = [["Item", "Qty", "Price"], ["Bolt", "2", "1.50"], ["Nut", "4", "0.25"], ["Pin", "6", "0.10"]]
    words = [
        {"text": text, "box": [50 + 150 * column, 100 + 20 * row, 80 + 150 * column, 110 + 20 * row]}
        for row, texts in enumerate(rows)
        for column, text in enumerate(texts)
    ]
    path = tmp_path / "a.json"
    path.write_text(json.dumps({"pages": [{"width": 595, "height": 842, "words": words}]}))
    assert main(["extract", str(path), "--format=csv", "--model=saout", "--strategy=empty", "--area=0,90,500,200"]) == 0
    assert [line.split(",") for line in capsys.readouterr().out.splitlines()] == rows


def test_a_closed_pipe_ends_quietly(tmp_path):
    path = tmp_path / "a.json"
    path.write_text('{"pages": [{"width": 9, "height": 9, "words": [{"text": "a", "box": [1, 1, 5, 5]}]}]}')
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = subprocess.run([sys.executable, "-m", "tabjax", "words", path], stdout=writing_end, stderr=subprocess.PIPE)
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (141, b"")
