import json
import shutil
from pathlib import Path

import pytest

from tabjax import datasets, pipeline
from tabjax.cli.main import main
from tabjax.models.weights import Weights, save_weights
from tabjax.synth.canvas import Canvas
from tabjax.synth.labelling import Tag
from tabjax.training import evaluation
from tests.datasets.fixtures import write_rvlcdip
from tests.oracle import OracleScorer


@pytest.fixture
def evaluate(tmp_path, monkeypatch, capsys):
    """Runs the command on a workdir whose model knows the labels."""
    save_weights(tmp_path / "weights.npz", Weights("unified", {}, {}))
    for module in (evaluation, pipeline):
        monkeypatch.setattr(module, "load_model", lambda _: OracleScorer())

    def run(dataset):
        assert main(["evaluate", f"--model={tmp_path}", f"--dataset={dataset}", f"--data_dir={tmp_path}"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_regions_are_measured_on_all_and_on_unseen_layouts(tmp_path, evaluate):
    write_rvlcdip(tmp_path / "rvlcdip", {letter: f"{letter * 4} 12" for letter in "abcdefghij"})
    result = evaluate("rvlcdip")
    for part in (result, result["unseen_layouts"]):
        assert (part["pages"], part["node_accuracy"], part["edge_accuracy"]) == (3, 100, 100)
        assert (part["table_f1"], part["table_f1_hull"]) == (100, 0)  # The regions are drawn far around the words.
        assert "adjacency_f1" not in part


def test_tables_are_measured_where_cells_are_labelled(monkeypatch, evaluate):
    canvas = Canvas()
    canvas.new_page()
    canvas.text(50, 50, "Heading", "Helvetica", 10)
    for row in range(3):
        for column in range(3):
            tag = Tag(table=0, cell=(row, row, column, column))
            canvas.text(50 + 80 * column, 100 + 15 * row, f"{row}{column}", "Helvetica", 10, tag=tag)
    canvas.new_page()
    pages = canvas.finish().pages
    monkeypatch.setattr(datasets, "load", lambda *_: pages)
    result = evaluate("any")
    assert [result[key] for key in ("adjacency_f1", "detection_f1", "exact_tables", "table_word_f1")] == [100] * 4
    assert not {"node_accuracy", "field_word_f1"} & result.keys()


@pytest.mark.parametrize(("flags", "status"), [([], 2), (["--dataset=ctdar", "--model=absent"], 1)])
def test_wrong_flags_get_one_line(capsys, flags, status):
    assert main(["evaluate", *flags]) == status
    assert capsys.readouterr().err.count("\n") == 1


def test_documents_are_scored_by_truth_files_and_corrected_results(tmp_path, capsys):
    for name in "ab":
        shutil.copy(Path(__file__).parents[2] / "examples/invoice.pdf", tmp_path / f"{name}.pdf")
    assert main(["extract", str(tmp_path), "--format=json", f"--output={tmp_path}"]) == 0
    result = json.loads((tmp_path / "b.json").read_bytes())
    total = next(field for field in result["fields"] if field["name"] == "amount_total")
    found, total["text"] = total["value"], "0.07"
    (tmp_path / "b.json").write_text(json.dumps(result))
    (tmp_path / "a.truth.json").write_text(json.dumps({"fields": {"amount_total": found}}))
    (tmp_path / "c.pdf").write_bytes(b"%PDF-1.4")
    (tmp_path / "c.truth.json").write_text('{"fields": {"invoice_id": "1"}}')
    capsys.readouterr()
    assert main(["evaluate", f"--documents={tmp_path}"]) == 1
    scores = json.loads(capsys.readouterr().out)
    assert (scores["documents"], scores["documents_right"]) == (3, 33.3)
    assert [(error["document"], error["what"]) for error in scores["errors"][:2]] == [
        ("c.pdf", "unread"),
        ("c.pdf", "invoice_id"),
    ]
    assert scores["errors"][2:] == [{"document": "b.pdf", "what": "amount_total", "true": "0.07", "found": found}]
