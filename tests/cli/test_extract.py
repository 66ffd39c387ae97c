"""How files get in and out. Extraction itself is replaced, so that each result names the input that it came from."""

import csv
import dataclasses
import errno
import io
import json
import os
import sys
from pathlib import Path

import openpyxl
import pytest

import tabjax
from tabjax import readers
from tabjax.cli import extraction
from tabjax.cli.main import main
from tabjax.document import Document
from tests.writers.examples import PAGES, field, table


@pytest.fixture(autouse=True)
def calls(monkeypatch, tmp_path):
    made = []

    def extract(source, **options):
        (page,) = readers.read(source)
        (word,) = page.texts
        made.append({"word": word, **options})
        if word == "defect":
            raise IndexError("out of range")
        document = Document(readers.source_name(source), PAGES[:1], (table([["word"], [word]]),))
        fields = () if word == "prose" else (field("invoice_id", word, word),)
        return dataclasses.replace(document, fields=fields)

    monkeypatch.setitem(vars(tabjax), "extract", extract)
    monkeypatch.setattr(extraction, "load_model", lambda name: None)
    monkeypatch.chdir(tmp_path)
    return made


def put(path, word):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    words = [{"text": word, "box": [10, 10, 50, 20]}]
    Path(path).write_text(json.dumps({"pages": [{"width": 595, "height": 842, "words": words}]}))


def extract(arguments):
    return main(["extract", *arguments.split()])


def results(folder="out"):
    found = {path.name: json.loads(path.read_text()) for path in Path(folder).glob("*.json")}
    return {name: result["fields"][0]["value"] for name, result in found.items() if "source" in result}


def visible(folder):
    return sorted(name for name in os.listdir(folder) if name != ".tabjax")


def column(path, name):
    return [row[name] for row in csv.DictReader(io.StringIO(Path(path).read_text()))]


def test_a_result_that_was_edited_is_kept_when_it_is_written_again(capsys):
    put("a.words", "A")
    for _ in range(2):
        extract("a.words --format=json --output=out")
    assert visible("out") == ["a.json"]
    Path("out/a.json").write_text(Path("out/a.json").read_text().replace('"A"', '"corrected"'))
    assert extract("a.words --format=json --output=out") == 0
    assert results() == {"a.json": "A", "a.edited.json": "corrected"}
    assert "is kept as a.edited.json" in capsys.readouterr().err


def test_a_folder_gives_a_result_for_each_document_and_passes_over_the_rest(capsys):
    put("in/a.words", "A")
    put("in/deeper/b.json", "B")
    put("in/.hidden/c.json", "C")
    Path("in/a.truth.json").write_text('{"fields": {}}')
    Path("in/a.xml").write_text("<document/>")
    assert extract("in --format=json --output=out") == 0
    assert results() == {"a.json": "A", "b.json": "B"}
    assert visible("out") == ["a.json", "all-invoices.csv", "all-items.csv", "b.json"]
    assert column("out/all-invoices.csv", "invoice_id") == ["A", "B"]
    out, err = capsys.readouterr()
    assert not out and "passed over 2 files" in err and "Read 2 files" in err


def test_bad_files_do_not_stop_the_others(capsys):
    put("in/b.json", "defect")
    put("in/c.json", "C")
    Path("in/a.pdf").write_bytes(b"")
    assert extract("missing.pdf in --format=json --output=out") == 1
    assert results() == {"c.json": "C"}
    err = capsys.readouterr().err
    assert all(
        part in err for part in ("missing.pdf: no such file", "a.pdf: the file is empty", "IndexError", "3 failed")
    )


def test_the_summary_names_what_the_table_of_all_invoices_lacks(capsys):
    put("a.one", "A")
    put("b.one", "prose")
    extract("a.one b.one --output=out")
    assert column("out/all-invoices.csv", "source") == ["a.one"]
    assert "1 not taken for an invoice: b.one" in capsys.readouterr().err


def test_an_empty_folder_is_an_error(capsys):
    assert extract(".") == 1
    assert "no documents" in capsys.readouterr().err


def test_inputs_with_one_stem_keep_apart():
    for path in ("x/a.one", "x/a.two", "x/b.one", "y/b.one", "z/y/b.one", "x/c.one", "y/C.two"):
        put(path, path)
    for _ in range(2):
        assert extract("x y z x/a.one --format=json --output=out") == 0
        found = results()
        assert len(found) == len(set(found.values())) == len({name.lower() for name in found}) == 7
        assert (found["a.one.json"], found["x-b.json"]) == ("x/a.one", "x/b.one")


def test_a_later_run_keeps_the_result_of_another_input():
    put("x/a.one", "X")
    put("y/a.one", "Y")
    for path in ("x/a.one", "y/a.one", "x/a.one", "y/a.one"):
        extract(f"{path} --format=json --output=out")
    assert results() == {"a.json": "X", "a.one.json": "Y"}


@pytest.mark.parametrize("arguments", ["in", "in/a.json", "in/a.one", "elsewhere/a.one"])
def test_a_words_file_in_the_output_folder_survives(arguments):
    for path in ("in/a.json", "in/a.one", "elsewhere/a.one"):
        put(path, path)
    before = Path("in/a.json").read_bytes()
    assert extract(f"{arguments} --format=json --output=in") == 0
    assert Path("in/a.json").read_bytes() == before and results("in")


def test_the_users_own_file_beside_an_input_survives():
    put("a.one", "A")
    Path("a.csv").write_text("mine")
    extract("a.one --format=csv --output=.")
    assert Path("a.csv").read_text() == "mine" and column("a.one.csv", "word") == ["A"]


def test_a_rerun_in_place_does_not_read_its_own_outputs(calls):
    put("in/a.one", "words")  # A result that holds this word looks like the words format at a glance.
    for _ in range(2):
        assert extract("in --format=json --output=in --overlay") == 0
        assert visible("in") == ["a.json", "a.one", "a.page-1.png", "all-invoices.csv", "all-items.csv"]
    assert len(calls) == 2


def test_an_input_named_like_the_summary_keeps_its_result():
    put("in/all-items.one", "A")
    extract("in --format=csv --output=out")
    assert column("out/all-items.csv", "word") == ["A"] and Path("out/all-items-2.csv").exists()


def test_skip_done_redoes_only_what_changed_and_keeps_the_summary_whole(calls):
    for name in "abc":
        put(f"in/{name}.one", name)
    extract("in --format=xlsx --output=out")
    put("in/a.one", "changed")
    Path("out/b.xlsx").unlink()
    put("in/d.one", "d")
    calls.clear()
    assert extract("in --format=xlsx --output=out --skip_done") == 0
    assert [call["word"] for call in calls] == ["changed", "b", "d"]
    sheet = openpyxl.load_workbook("out/all-invoices.xlsx")["Invoices"]
    assert [cell.value for cell in sheet["C"]] == ["invoice_id", "changed", "b", "c", "d"]
    extract("in --format=xlsx --output=out --skip_done --pages=1")
    assert len(calls) == 3 + 4


def test_a_failed_write_leaves_the_earlier_result_whole(monkeypatch, capsys):
    put("a.one", "old")
    extract("a.one --format=json --output=out")
    put("a.one", "newer")
    replace = Path.replace

    def full_disk(partial, target):
        if target.name == "a.json":
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(partial, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full_disk)
        assert extract("a.one --format=json --output=out") == 1
    assert results() == {"a.json": "old"} and visible("out") == ["a.json"]
    assert "a.json: cannot be written: No space" in capsys.readouterr().err
    extract("a.one --format=json --output=out --skip_done")
    assert results() == {"a.json": "newer"}


def test_an_unusable_output_folder_is_named_before_any_work(calls, capsys):
    put("a.one", "A")
    assert extract("a.one --output=a.one") == 1
    assert "it is a file" in capsys.readouterr().err and not calls


def test_many_results_on_standard_output_are_json_lines(capsys):
    put("a.one", "A")
    put("b.one", "B")
    extract("a.one b.one --format=json")
    assert [Document.from_json(line).source for line in capsys.readouterr().out.splitlines()] == ["a.one", "b.one"]


def test_standard_input(monkeypatch):
    put("a.one", "A")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("a.one").read_bytes())))
    extract("- --format=json --output=out")
    assert results() == {"stdin.json": "A"}


@pytest.mark.parametrize(("form", "name"), [("text", "a.txt"), ("markdown", "a.md"), ("html", "a.html")])
def test_views_name_their_source(form, name):
    put("a.one", "Größe")
    assert extract(f"a.one --format={form} --output=out") == 0
    assert all(word in Path("out", name).read_text("utf-8") for word in ("a.one", "Größe"))


def test_flags_reach_extraction_and_the_password_is_not_stored(calls):
    put("a.one", "A")
    extract("a.one --model=saout --strategy=grid --area=1,2,3,4 --password=sesame --output=out")
    assert calls == [{"word": "A", "model": "saout:grid", "area": (1, 2, 3, 4)}]
    assert extract("a.one --pages=2") == 1
    assert not any("sesame" in path.read_text("utf-8") for path in Path("out").rglob("*") if path.is_file())
