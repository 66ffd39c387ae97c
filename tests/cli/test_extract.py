"""How files get in and out. Extraction itself is replaced, so that each result names the input that it came from."""

import csv
import dataclasses
import errno
import hashlib
import importlib.metadata
import io
import json
import os
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

from tabjax import pipeline, readers
from tabjax.cli.main import main
from tabjax.document import Document, PageInfo
from tests.writers.examples import field, table


@pytest.fixture(autouse=True)
def calls(monkeypatch, tmp_path):
    made = []

    def documents_in(source, settings, on_the_way, images):
        (page,) = on_the_way(readers.read(source, settings.pages))
        (word,) = page.texts
        made.append({"word": word, "model": settings.model, "area": settings.area})
        if word == "defect":
            raise IndexError("out of range")
        for number, part in enumerate(word.split("+") if settings.split else [word], 1):
            fields = () if part == "prose" else (dataclasses.replace(field("invoice_id", part, part), page=number),)
            grid = dataclasses.replace(table([["word"], [part]]), page=number)
            yield Document(readers.source_name(source), (PageInfo(number, 595, 842),), (grid,), fields)

    monkeypatch.setattr(pipeline, "documents_in", documents_in)
    monkeypatch.setattr(pipeline, "load_model", lambda name: None)
    for cap in ("process_cap", "shared_cap"):  # Another process would not see these replacements.
        monkeypatch.setattr(f"tabjax.batch.extraction.{cap}", lambda: None)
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


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new))


@pytest.mark.parametrize("flags", ["", "--skip_done", "--model=saout"])
def test_an_edited_result_outlives_later_runs_and_reaches_every_export(flags):
    put("in/a.words", "A")
    put("in/b.words", "B")
    extract("in --format=json --output=out")
    extract("in --format=markdown --output=out")
    edit("out/a.json", '"value": "A"', '"value": "mine"')
    edited = Path("out/a.json").read_bytes()
    os.utime("in/a.words", (1, 1))
    for form in ("json", "markdown", "html", "json"):
        assert extract(f"in --format={form} --output=out {flags}") == 0
        assert column("out/all-invoices.csv", "invoice_id") == ["mine", "B"]
        assert column("out/all-invoices.csv", "corrected") == ["true", "false"]
    assert (
        "mine (corrected)" in Path("out/a.md").read_text().replace("\\", "")
        and "mine" in Path("out/a.html").read_text()
    )
    assert Path("out/a.json").read_bytes() == edited and sorted(results()) == ["a.json", "b.json"]


def test_a_confirmed_result_is_kept_without_records_and_after_a_move():
    put("old/in/a.words", "A")
    extract("old/in --format=json --output=old/out")
    edit("old/out/a.json", '"confirmed": false', '"confirmed": true')
    Path("old").rename("new")
    for _ in range(2):
        extract("new/in --format=json --output=new/out")
        assert column("new/out/all-invoices.csv", "confirmed") == ["true"] and list(results("new/out")) == ["a.json"]
        shutil.rmtree("new/out/.tabjax")


def test_an_edited_result_is_set_aside_once_its_input_changes(capsys):
    put("a.words", "A")
    extract("a.words --format=json --output=out")
    edit("out/a.json", '"A"', '"mine"')
    put("a.words", "B")
    assert extract("a.words --format=json --output=out") == 0
    assert results() == {"a.json": "B", "a.edited.json": "mine"}
    assert "is kept as a.edited.json" in capsys.readouterr().err


def test_an_edit_that_breaks_a_result_is_named_and_kept(capsys):
    put("a.words", "A")
    extract("a.words --format=json --output=out")
    edit("out/a.json", '"invoice_id"', '"invoice_number"')
    extract("a.words --format=json --output=out --skip_done")
    assert "'invoice_number' is not one of" in capsys.readouterr().err
    assert "invoice_number" in Path("out/a.edited.json").read_text() and results()["a.json"] == "A"


def test_records_of_the_first_release_still_count(calls):
    put("in/a.words", "A")
    put("in/b.words", "B")
    Path("out/.tabjax").mkdir(parents=True)
    for name in "ab":
        status = Path(f"in/{name}.words").stat()
        entry = {"name": "invoice_id", "text": name, "value": name, "page": 1, "box": [0, 0, 9, 9], "confidence": 0.9}
        pages = [{"number": 1, "width": 595, "height": 842}]
        result = json.dumps({"format_version": 1, "source": f"in/{name}.words", "pages": pages, "fields": [entry]})
        settings = {"pages": "all", "ocr": "auto", "model": "unified", "area": None, "overlay": False}
        record = {
            "format_version": 1,
            "source": os.path.realpath(f"in/{name}.words"),
            "fingerprint": f"{status.st_size} {status.st_mtime_ns} {importlib.metadata.version('tabjax')} {settings}",
            "files": [f"{name}.json"],
            "result": result,
            "digest": hashlib.sha256(result.encode()).hexdigest(),
        }
        Path(f"out/{name}.json").write_text(result)
        Path(f"out/.tabjax/{name}.json.done").write_text(json.dumps(record))
    edit("out/b.json", '"value": "b"', '"value": "mine"')
    assert extract("in --format=json --output=out --skip_done") == 0
    assert not calls and column("out/all-invoices.csv", "invoice_id") == ["a", "mine"]


def test_a_pile_gives_numbered_results_that_replace_the_whole_and_displace_nothing(calls):
    put("in/a.words", "A+B")
    put("in/a-2.words", "C")
    extract("in --format=json --output=out")
    assert results() == {"a.json": "A+B", "a-2.json": "C"}
    for _ in range(2):
        extract("in --format=json --output=out --split --skip_done")
        assert results() == {"a-1.json": "A", "a.words-2.json": "B", "a-2.json": "C"}
        assert column("out/all-invoices.csv", "invoice_id") == ["C", "A", "B"] and len(calls) == 4
    extract("in --format=json --output=out")
    assert results() == {"a.json": "A+B", "a-2.json": "C"}


def test_a_corrected_part_of_a_pile_is_kept():
    put("a.words", "A+B")
    extract("a.words --format=json --output=out --split")
    edit("out/a-2.json", '"value": "B"', '"value": "mine"')
    Path("out/a-1.json").unlink()
    for flags in ("--split", "--split --skip_done", ""):
        extract(f"a.words --format=json --output=out {flags}")
        assert results() == {"a-1.json": "A", "a-2.json": "mine"}


def test_a_name_with_a_known_ending_is_that_file_in_that_format(capsys):
    put("in/a.one", "A")
    put("in/b.one", "B")
    Path("folder.csv").mkdir()
    for arguments in ("in/a.one -o a.xlsx", "in -o all.csv", "in -o new/all.json", "in/a.one -o folder.csv"):
        assert extract(arguments) == 0
    assert "Fields" in openpyxl.load_workbook("a.xlsx").sheetnames and column("all.csv", "invoice_id") == ["A", "B"]
    assert [result["source"] for result in json.loads(Path("new/all.json").read_text())] == ["in/a.one", "in/b.one"]
    assert visible("folder.csv") == ["a.txt"] and not capsys.readouterr().out
    assert extract("in/a.one --format=json -o a.xlsx") == 2
    put("words.json", "W")
    assert (
        extract("words.json -o words.json") == 1 and "words" in json.loads(Path("words.json").read_text())["pages"][0]
    )


def test_csv_for_a_locale_and_for_each_table():
    put("in/a.one", "A")
    assert extract("in --format=csv --output=out --locale=de_DE --table_files") == 0
    assert Path("out/all-invoices.csv").read_text().startswith("source;") and column("out/a.table-1.csv", "word") == [
        "A"
    ]
    extract("in --format=csv --output=out")
    assert not Path("out/a.table-1.csv").exists() and extract("in --locale=nowhere") == 2


def test_a_folder_gives_a_result_for_each_document_and_passes_over_the_rest(capsys):
    put("in/a.words", "A")
    put("in/deeper/b.json", "B")
    put("in/.hidden/c.json", "C")
    Path("in/a.truth.json").write_text('{"fields": {}}')
    Path("in/a.xml").write_text("<document/>")
    assert extract("in --format=json --output=out") == 0
    assert results() == {"a.json": "A", "b.json": "B"}
    assert visible("out") == ["a.json", "all-invoices.csv", "all-items.csv", "b.json", "not-read.csv"]
    assert column("out/not-read.csv", "source") == ["in/a.truth.json", "in/a.xml"]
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
