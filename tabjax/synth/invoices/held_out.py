"""Invoices in the languages that are kept out of training, to measure what carries over to them."""

from __future__ import annotations

from pathlib import Path

from tabjax.synth.canvas import Sample
from tabjax.synth.invoices import compose
from tabjax.synth.invoices.dice import Dice


def generate(seed: int, data_dir: Path | None = None) -> Sample:
    return compose(Dice(f"held out {seed}"), "invoice", held_out=True)
