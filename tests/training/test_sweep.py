import signal

import numpy as np
import optuna
import pytest

from tabjax.cli.main import main
from tabjax.configs.base import base_config, sweep_config
from tabjax.errors import InputError
from tabjax.training.config import load_config
from tabjax.training.space import grid_points, search_space, with_settings
from tabjax.training.sweep import sweep
from tests.training import toy


def config_with(*arguments, **keywords):
    settings = dict(model="toy", data="a", validation="a", steps=4, checkpoint_every=2, optimizer="sgd")
    return base_config(**settings, network=dict(width=16), sweep=sweep_config(*arguments, **keywords))


def rows(workdir):
    lines = (workdir / "ranking.md").read_text().splitlines()
    names, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return [dict(zip(names, row, strict=True)) for row in body]


@pytest.fixture
def started(monkeypatch):
    """Replaces training by a formula whose best rate is 0.01, and lists the rates that were tried."""

    def train(task, config, path, load_pages, on_validation):
        rates.append(config.learning_rate)
        if stop := task():
            return stop
        for step in (2, 4):
            on_validation(step, {"a": {"loss": abs(np.log10(config.learning_rate) + 2) + 1 / step}})

    rates = []
    monkeypatch.setattr("tabjax.training.sweep.train", train)
    return rates


def run(config, workdir, during=lambda: None):
    return sweep(lambda config: during, config, workdir, toy.load_pages)


def test_a_grid_of_real_runs_is_ranked_and_survives_failures(tmp_path, capsys):
    config = config_with("grid", learning_rate=(1e-5, -1.0, 0.05))
    assert sweep(lambda config: toy.TASK, config, tmp_path, toy.load_pages) is None
    best, second, failed = rows(tmp_path)
    assert (best["trial"], second["trial"], second["rank"]) == ("2", "0", "2")
    assert failed["outcome"] == "failed: config.learning_rate: must be above 0, not -1.0"
    output = capsys.readouterr()
    assert f"step 4/4 a/validation: loss={best['loss']}" in output.err
    assert output.out == (tmp_path / "ranking.md").read_text()
    assert (tmp_path / "ranking.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "trials/2/weights.npz").exists()


def test_a_search_prunes_and_closes_in_and_can_be_lengthened(tmp_path, started):
    for trials in (3, 20):
        run(config_with("search", trials, learning_rate="log 1e-6 1"), tmp_path)
    assert len(set(started)) == 20
    assert float(rows(tmp_path)[0]["learning_rate"]) == pytest.approx(0.01, rel=0.6)
    assert rows(tmp_path)[-1]["outcome"] == "pruned at step 2"
    with pytest.raises(InputError, match="config.sweep.space.learning_rate='log 1e-6 1', not"):
        run(config_with("search", 20, learning_rate="log 1e-3 1"), tmp_path)


def test_an_interrupted_trial_is_taken_up_again(tmp_path, started):
    config = config_with("grid", learning_rate=(0.1, 0.01, 1.0))
    assert run(config, tmp_path, lambda: signal.SIGTERM if len(started) == 2 else None) == signal.SIGTERM
    run(config, tmp_path)
    assert started == [0.1, 0.01, 0.01, 1.0]
    assert [row["trial"] for row in rows(tmp_path)] == ["1", "0", "2"]


def test_a_second_worker_leaves_the_trial_of_a_living_one_alone(tmp_path, started):
    config = config_with("grid", learning_rate=(0.1, 0.01, 1.0))
    run(config, tmp_path, during=lambda: run(config, tmp_path))
    assert started == [0.1, 0.01, 1.0]
    assert [row["outcome"] for row in rows(tmp_path)] == ["finished"] * 3


def test_a_sweep_in_a_bucket_resumes(bucket, started):
    config = config_with("grid", learning_rate=(0.1, 0.01))
    run(config, "gs://bucket/sweep", lambda: signal.SIGTERM if len(started) == 2 else None)
    run(config, "gs://bucket/sweep")
    assert started == [0.1, 0.01, 0.01]
    assert b"finished" in bucket.cat("bucket/sweep/ranking.md")


def test_a_wrong_metric_costs_no_trial(tmp_path, started):
    with pytest.raises(InputError, match="'los' is not one of loss"):
        run(config_with("grid", metric="los", learning_rate=(0.1, 0.01)), tmp_path)
    run(config_with("grid", learning_rate=(0.1, 0.01)), tmp_path)
    assert [row["outcome"] for row in rows(tmp_path)] == ["finished"] * 2


def test_the_shipped_sweeps_give_sound_trials():
    riba, unified = load_config("sweep_riba"), load_config("sweep_unified")
    trials = [with_settings(riba, point) for point in grid_points(search_space(riba))]
    assert len({(trial.network.powers, trial.learning_rate) for trial in trials}) == 12
    drawn = optuna.create_study().ask()
    trial = with_settings(unified, {key: values.suggest(drawn, key) for key, values in search_space(unified).items()})
    assert (trial.learning_rate, trial.network.layers) == (
        drawn.params["learning_rate"],
        drawn.params["network.layers"],
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--config=riba_pow2"], "declares no sweep"),
        (["--config.sweep.method=bayes"], "grid, search"),
        (["--config.sweep.method=grid"], "expected a tuple of choices, not"),
        (["--config.sweep.trials=0"], "must be above 0"),
        (["--config.sweep.space.learning_rate=log 0 1"], "log LOW HIGH"),
        (["--config.sweep.space.network.width='wide',"], "'wide' is not of type int"),
        (["--config.validation="], "ranks its trials"),
        (["--hosts=2"], "go together"),
    ],
)
def test_wrong_usage_is_one_line_and_writes_nothing(tmp_path, capsys, flags, message):
    assert main(["sweep", "--config=sweep_unified", f"--workdir={tmp_path}/run", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "run").exists()


def failing(*errors):
    """Raises one of `errors` at each call, or none where it is None."""
    left = iter(errors)

    def during():
        if error := next(left, None):
            raise error

    return during


def test_a_passing_failure_is_retried_and_a_lasting_one_is_not(tmp_path, started, monkeypatch):
    monkeypatch.setattr("tabjax.training.sweep._RETRY_PAUSES", (0, 0))
    outage = InputError("gs://bucket/sweep: unreachable")
    outage.__cause__ = ConnectionError()
    run(config_with("grid", learning_rate=(0.1, 0.01)), tmp_path, failing(outage, MemoryError(), None, TypeError("x")))
    assert started == [0.1, 0.1, 0.1, 0.01]
    assert [row["outcome"] for row in rows(tmp_path)] == ["finished", "failed: TypeError: x"]


def test_a_trial_that_keeps_failing_waits_for_the_next_start(tmp_path, started, monkeypatch):
    monkeypatch.setattr("tabjax.training.sweep._RETRY_PAUSES", (0,))
    config = config_with("grid", learning_rate=(0.1, 0.01))
    run(config, tmp_path, failing(OSError("full"), OSError("full")))
    assert [row["outcome"] for row in rows(tmp_path)] == ["finished", "to retry: OSError: full"]
    run(config, tmp_path)
    assert started == [0.1, 0.1, 0.01, 0.1]
    assert [row["outcome"] for row in rows(tmp_path)] == ["finished"] * 2
