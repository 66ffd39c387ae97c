"""Scores a layout that the released model gets wrong, before and after fine-tuning on 10 corrected documents.

    python benchmarks/finetune.py [--workdir=DIR] [--config.KEY=VALUE ...]

The layout is a carrier's bill with captions under their values, in-house terms, and the amounts in the first column.
Corrections are made as a person makes them: texts and values change, while boxes and tables stay as extracted.
"""

from __future__ import annotations

import argparse
import collections
import datetime
import json
import random
import resource
import tempfile
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import tabjax
from tabjax.cli.main import main as tabjax_command
from tabjax.document import Document, item_parts
from tabjax.synth import invoices
from tabjax.synth.canvas import Canvas

CORRECTED, HELD_OUT, OTHER_INVOICES = 10, 30, 60
_CARGO = ("Timber", "Steel coil", "Grain", "Bottled water", "Roof tiles", "Paper reels", "Cement", "Garden peat")
_PLACES = ("Hull", "Leeds", "Derby", "Exeter", "Carlisle", "Norwich", "Swansea", "Dundee", "Luton", "Truro")
_TRADES = ("Joinery", "Foods", "Builders", "Packaging", "Nurseries", "Castings")

Entries = dict[str, tuple[str, str]]  # The text and value of each name.


class Bill(NamedTuple):
    pdf: bytes
    fields: Entries
    items: list[Entries]


def _money(amount: Decimal) -> tuple[str, str]:
    return f"{amount:,.2f}", f"{amount:.2f}"


def _date(day: datetime.date) -> tuple[str, str]:
    return day.strftime("%d %b %Y"), day.isoformat()


def _plain(text: object) -> tuple[str, str]:
    return str(text), str(text)


def bill(seed: int) -> Bill:
    rng, canvas = random.Random(seed), Canvas()
    canvas.new_page()

    def write(x: float, y: float, text: str, size: float = 9, align: str = "left") -> None:
        canvas.text(x, y, text, "Helvetica", size, align=align)

    def captioned(y: float, captions: dict[str, str]) -> None:
        for index, (caption, text) in enumerate(captions.items()):
            write(50 + 105 * index, y, text)
            canvas.line(50 + 105 * index, y + 4, 140 + 105 * index, y + 4)
            write(50 + 105 * index, y + 13, caption, 7)

    raised = datetime.date(2024, 1, 1) + datetime.timedelta(rng.randrange(700))
    fields = {
        "sender_name": _plain("Northway Haulage Ltd"),
        "recipient_name": _plain(f"{rng.choice(_PLACES)} {rng.choice(_TRADES)} Ltd"),
        "invoice_id": _plain(rng.randrange(10_000, 99_999)),
        "date_issue": _date(raised),
        "date_due": _date(raised + datetime.timedelta(rng.choice((14, 30, 45)))),
    }
    write(50, 70, fields["recipient_name"][0], 14)
    write(50, 84, "Haulage invoice", 8)
    head = {
        "Run sheet": f"RS-{rng.randrange(100_000, 999_999)}",
        "Lifted": _date(raised - datetime.timedelta(rng.randrange(2, 20)))[0],
        "Clear": fields["date_due"][0],
        "Docket": fields["invoice_id"][0],
        "Struck": fields["date_issue"][0],
    }
    captioned(130, head)

    columns = {"Levy": 100, "Tariff": 165, "Lifts": 390, "Miles": 450, "Declared": 540}
    for caption, x in columns.items():
        write(x, 200, caption, 8, "right")
    write(190, 200, "Movement", 8)
    items, y, total = [], 200, Decimal(0)
    for _ in range(rng.randint(2, 9)):
        lifts, tariff, y = rng.randint(1, 24), Decimal(rng.randrange(900, 19_000)) / 100, y + 17
        item = {
            "amount": _money(lifts * tariff),
            "unit_price": _money(tariff),
            "quantity": _plain(lifts),
            "description": _plain(f"{rng.choice(_CARGO)}, {' to '.join(rng.sample(_PLACES, 2))}"),
        }
        *numbers, description = (text for text, _ in item.values())
        numbers += [str(rng.randrange(30, 400)), _money(Decimal(rng.randrange(50_000, 4_000_000)) / 100)[0]]
        for x, text in zip(columns.values(), numbers, strict=True):
            write(x, y, text, align="right")
        write(190, y, description)
        items.append(item)
        total += lifts * tariff
    fields["amount_total"] = _money(total)
    others = (_money(Decimal(rng.randrange(1_000_000, 9_000_000)) / 100)[0] for _ in range(2))
    captioned(y + 50, {"Levied": fields["amount_total"][0], "Cover": next(others), "Year total": next(others)})
    write(50, 790, f"Carried by {fields['sender_name'][0]} under its conditions of carriage", 8)
    return Bill(canvas.finish().pdf, fields, items)


def correct(path: Path, truth: Bill) -> None:
    """Retypes what is wrong, adds what is missing and deletes the rest."""

    def retyped(found: dict[str, Any], entries: Entries) -> dict[str, Any]:
        return {name: found.get(name, {}) | {"text": text, "value": value} for name, (text, value) in entries.items()}

    result = json.loads(path.read_bytes())
    fields = retyped({field["name"]: field for field in reversed(result["fields"])}, truth.fields)
    result["fields"] = [{"name": name} | field for name, field in fields.items()]
    found = result["line_items"] + [{}] * len(truth.items)
    result["line_items"] = [retyped(old, item) for old, item in zip(found, truth.items, strict=False)]
    path.write_text(json.dumps(result, indent=1))


def _field_values(document: Document) -> dict[str, str | None]:
    return {field.name: field.value for field in reversed(document.fields)}


def layout_scores(model: str, bills: Sequence[Bill]) -> dict[str, float]:
    """An item is right if its description, quantity, price and amount are; a document if all of it is."""
    right: dict[str, list[bool]] = collections.defaultdict(list)
    for truth in bills:
        document = tabjax.extract(truth.pdf, model=model)
        found = _field_values(document)
        fields = [found.get(name) == value for name, (_, value) in truth.fields.items()]
        rows = [{key: part.value for key, part in item_parts(item).items()} for item in document.line_items]
        items = [any(all(row.get(key) == item[key][1] for key in item) for row in rows) for item in truth.items]
        right["fields"] += fields
        right["line items"] += items
        right["whole documents"].append(all(fields + items) and len(rows) == len(items))
    return {name: 100 * sum(marks) / len(marks) for name, marks in right.items()}


def other_layouts_score(model: str) -> float:
    """The share of printed fields that are right on generated test invoices, which shows any forgetting."""
    marks = []
    for seed in range(2_000_000_000, 2_000_000_000 + OTHER_INVOICES):
        sample = invoices.generate(seed)
        found = _field_values(tabjax.extract(sample.pages, model=model))
        marks += [found.get(name) == value for name, value in sample.truth["fields"].items() if value]
    return 100 * sum(marks) / len(marks)


def _run(*words: str) -> None:
    if status := tabjax_command(words):
        raise SystemExit(status)


def _cpu_seconds() -> float:
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def main(workdir: Path, overrides: Sequence[str]) -> None:
    folder, run = workdir / "documents", workdir / "run"
    folder.mkdir(parents=True)
    bills = [bill(seed) for seed in range(CORRECTED + HELD_OUT)]
    for index, truth in enumerate(bills[:CORRECTED]):
        (folder / f"{index}.pdf").write_bytes(truth.pdf)
    _run("extract", str(folder), "--format=json", f"--output={folder}")
    for index, truth in enumerate(bills[:CORRECTED]):
        correct(folder / f"{index}.json", truth)
    start = _cpu_seconds()
    scored_below = "--config.kept_aside=0", "--config.general_documents=0"
    _run("train", "--config=finetune", f"--data_dir={folder}", f"--workdir={run}", *scored_below, *overrides)
    seconds = _cpu_seconds() - start

    before, after = (
        layout_scores(model, bills[CORRECTED:]) | {"fields of other layouts": other_layouts_score(model)}
        for model in ("unified", str(run))
    )
    print("| Right, in % | Released | Fine-tuned |\n|---|---|---|")
    for name in before:
        print(f"| {name.capitalize()} | {before[name]:.1f} | {after[name]:.1f} |")
    print(f"\n{CORRECTED} corrected and {HELD_OUT} held-out documents; training took {seconds:.0f} s of CPU time.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--workdir", type=Path, help="A new folder in which to keep the documents and the run.")
    arguments, config_overrides = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        main(arguments.workdir or Path(temporary), config_overrides)
