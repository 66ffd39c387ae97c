"""A run's progress, on standard error and in TensorBoard."""

from __future__ import annotations

import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import tensorboardX
import tqdm


def mean_scalars(rows: Sequence[Mapping[str, float]]) -> dict[str, float]:
    return {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}


class Log:
    """A bar on a terminal; elsewhere one plain line per report."""

    def __init__(self, workdir: Path, first_step: int, steps: int) -> None:
        self._steps = steps
        self._bar = tqdm.tqdm(total=steps, initial=first_step, unit="step", disable=None, dynamic_ncols=True)
        # Purging hides what a killed run logged after its last checkpoint.
        self._writer = tensorboardX.SummaryWriter(str(workdir / "tensorboard"), purge_step=first_step + 1)
        self._rows: list[Mapping[str, float]] = []
        self._since, self._waited = time.monotonic(), 0.0

    def add_step(self, scalars: Mapping[str, float], waited: float) -> None:
        """`waited` is the seconds for which the devices then had no batch."""
        self._rows.append(scalars)
        self._waited += waited
        self._bar.update()

    def report_training(self, step: int) -> None:
        """The means over the steps since the last report."""
        seconds = time.monotonic() - self._since
        pace = {"steps_per_second": len(self._rows) / seconds, "data_wait_share": self._waited / seconds}
        scalars = mean_scalars(self._rows) | pace
        self._rows, self._since, self._waited = [], time.monotonic(), 0.0
        self._bar.set_postfix(loss=f"{scalars['loss']:.4f}", refresh=False)
        self.report(step, "train", scalars, printed=self._bar.disable)

    def report(self, step: int, group: str, scalars: Mapping[str, float], printed: bool = True) -> None:
        for name, value in scalars.items():
            self._writer.add_scalar(f"{group}/{name}", value, step)
        self._writer.flush()
        if printed:
            names = sorted(scalars, key=lambda name: name != "loss")
            figures = " ".join(f"{name}={scalars[name]:.4g}" for name in names)
            self._bar.write(f"step {step}/{self._steps} {group}: {figures}", file=sys.stderr)

    def close(self) -> None:
        self._bar.close()
        self._writer.close()
