"""The trials of a sweep as a table and as a picture."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.figure import Figure
from optuna.trial import FrozenTrial, TrialState

from tabjax.training.space import Choices, Space

_OUTCOMES = {
    TrialState.COMPLETE: "finished",
    TrialState.PRUNED: "pruned",
    TrialState.RUNNING: "running",
    TrialState.WAITING: "waiting",
    TrialState.FAIL: "failed",
}
_COLOURS = {"best": "tab:red", "finished": "tab:blue", "pruned": "silver"}


def _ranked(trials: Sequence[FrozenTrial], maximize: bool) -> list[FrozenTrial]:
    """Finished trials come first: the value of a pruned one is from an earlier step."""
    sign = -1 if maximize else 1
    return sorted(trials, key=lambda trial: (list(_OUTCOMES).index(trial.state), sign * (trial.value or 0)))


def _shown(value: object) -> str:
    return "" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value).replace("|", r"\|")


def ranking_table(trials: Sequence[FrozenTrial], keys: Sequence[str], metric: str, maximize: bool) -> str:
    """In Markdown, aligned so that it reads in a terminal too."""
    rows = [["rank", "trial", metric, *keys, "outcome"]]
    for rank, trial in enumerate(_ranked(trials, maximize), 1):
        outcome = _OUTCOMES[trial.state] + f" at step {trial.last_step}" * (trial.state == TrialState.PRUNED)
        if failure := trial.user_attrs.get("failure"):
            outcome = f"{'to retry' if trial.state == TrialState.RUNNING else outcome}: {failure}"
        place = rank if trial.state == TrialState.COMPLETE else None
        rows.append(list(map(_shown, (place, trial.number, trial.value, *map(trial.params.get, keys), outcome))))
    widths = [min(max(map(len, column)), 24) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    return "".join(f"| {' | '.join(map(str.ljust, row, widths))} |\n" for row in rows)


def ranking_figure(trials: Sequence[FrozenTrial], space: Space, metric: str, maximize: bool) -> Figure:
    """The validation curves, then each trial's result against each setting."""
    figure = Figure(figsize=(3.2 * (1 + len(space)) + 0.6, 3.4), dpi=120, layout="constrained")
    curves, *panels = figure.subplots(1, 1 + len(space), sharey=True)
    curves.set(xlabel="step", ylabel=f"validation {metric}")
    for panel, (key, values) in zip(panels, space.items(), strict=True):
        panel.set_xlabel(key)
        if isinstance(values, Choices):
            panel.set_xticks(range(len(values.texts)), values.texts, rotation=20 * (len("".join(values.texts)) > 30))
            panel.set_xlim(-0.5, len(values.texts) - 0.5)
        elif values.log:
            panel.set_xscale("log")
    valued = [trial for trial in _ranked(trials, maximize) if trial.value is not None]
    legend = {}
    for trial in reversed(valued):
        kind = "best" if trial is valued[0] else _OUTCOMES[trial.state]
        steps, results = zip(*sorted(trial.intermediate_values.items()), strict=True)
        label = f"best: trial {trial.number}" if kind == "best" else kind
        (legend[label],) = curves.plot(steps, results, ".-", color=_COLOURS[kind])
        for panel, (key, values) in zip(panels, space.items(), strict=True):
            setting = trial.params[key]
            x = values.texts.index(setting) if isinstance(values, Choices) else setting
            panel.scatter(x, trial.value, color=_COLOURS[kind])
    if legend:
        curves.legend(legend.values(), legend, frameon=False)
    return figure
