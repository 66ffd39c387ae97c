"""The code and commands of docs/extending.md, at a tiny size on generated tables."""

import json
import re
import shlex
from pathlib import Path

import numpy as np

from tabjax import datasets
from tabjax.cli.main import main
from tabjax.models import unified
from tabjax.models.weights import load_weights

PAGE = (Path(__file__).parents[1] / "docs" / "extending.md").read_text("utf-8")
LAYER, JRAPH_EXAMPLE = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
COMMANDS = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)).splitlines()
TINY = [f"--config.{setting}" for setting in ["steps=2", "batch_words=256", "validation=", "optimizer=sgd"]]


def test_a_new_layer_is_trained_and_compared(tmp_path, monkeypatch, capsys):
    tables = [datasets.load("ties", "validation")[index] for index in range(2)]
    monkeypatch.setattr(datasets, "load", lambda name, split, data_dir=None: {"tagged": tables}[name])
    monkeypatch.setattr(unified, "GRAPH_LAYERS", {})
    monkeypatch.chdir(tmp_path)
    exec(LAYER, dict(vars(unified)))

    results = []
    for command in COMMANDS:
        _, *words = shlex.split(command)
        if words[0] == "train":  # Of the layers only the new kind stays: compiling the others would take a minute.
            words += [*TINY, f"--config.network.layers={'g' if re.search('layers=.*g', command) else 'f'}"]
        assert main(words) == 0
        results += [json.loads(capsys.readouterr().out)] if words[0] == "evaluate" else []
    assert [result["model"] for result in results] == ["runs/baseline", "runs/gcn"]
    assert all({"adjacency_f1", "detection_f1"} <= result.keys() for result in results)
    assert np.any(load_weights("runs/gcn/weights.npz").params["encoder"]["Gcn_0"]["Linear_1"]["kernel"])

    unified.GRAPH_LAYERS.clear()
    assert main(["train", "--config=unified_small", "--workdir=other", *TINY, "--config.network.layers=g"]) == 1
    assert "'g' is not one of m, b, c, f" in capsys.readouterr().err


def test_the_jraph_example_gives_each_word_its_logits():
    exec(JRAPH_EXAMPLE, variables := {})
    assert variables["word_logits"].shape == (variables["graphs"].n_node.sum(), 6)
