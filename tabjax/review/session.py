"""One folder under review: reading it in the background, its queue, and its summaries."""

from __future__ import annotations

import contextlib
import dataclasses
import threading
import time
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from tabjax.batch.folder import Note, OutputFolder, Result
from tabjax.batch.formats import Format
from tabjax.batch.inputs import Inputs, find_inputs
from tabjax.batch.run import Run, Unread
from tabjax.batch.summaries import write_summaries
from tabjax.errors import InputError
from tabjax.pipeline import Settings
from tabjax.review.results import Entry, Results
from tabjax.writers import wording
from tabjax.writers.duplicates import duplicate_of

STATES = ("doubtful", "accepted", "confirmed")  # In the order of the queue.
_QUIET_SECONDS = 0.5  # Changes in quick succession renew the summaries once.


class Queued(NamedTuple):
    key: str
    entry: Entry
    state: str
    duplicate_of: str | None


class Session:
    def __init__(self, folder: Path, output: Path, settings: Settings, locale: str | None, note: Note) -> None:
        self.folder, self.output, self.settings, self.locale, self._note = folder, output, settings, locale, note
        self.results = Results(output)
        self.unread: list[Unread] = []
        self.problem: str | None = None  # What stopped the reading, or the writing of summaries.
        self._run: Run | None = self._new_run()  # Now, so that a folder that cannot be used is an error at the start.
        self._listed: OutputFolder | None = None  # Set once every input has been seen.
        self._queue: tuple[int, list[Queued]] = (-1, [])
        self._summarised, self._summarising = -1, threading.Lock()
        self._closed = threading.Event()
        self._threads = [threading.Thread(target=work, daemon=True) for work in (self._read, self._keep_summaries)]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """The reading stops after the file that it is at."""
        self._closed.set()
        self.write_summaries()
        for thread in self._threads:
            thread.join()

    def progress(self) -> tuple[int, int] | None:
        """The inputs that are done, and all of them; None when nothing is being read."""
        return (run.n_done, len(run.inputs.found)) if (run := self._run) else None

    def read_again(self, model: str) -> None:
        """Waits for it. What a person has confirmed or corrected stays."""
        self.settings = dataclasses.replace(self.settings, model=model)
        self._run = self._new_run()
        self._read()

    def all_results(self) -> list[Result]:
        """In the order of the inputs, as `tabjax extract` lists them."""
        results = [entry.result for entry in self.results.entries().values()]
        return sorted(results, key=self._place)

    def queue(self) -> list[Queued]:
        """The doubtful first, and among them the least likely to be right."""
        if self._queue[0] != (n_changes := self.results.n_changes):
            entries = sorted(self.results.entries().items(), key=lambda item: self._place(item[1].result))
            firsts = duplicate_of([entry.result.document for _, entry in entries])
            rows = [Queued(key, e, _state(e, first), first) for (key, e), first in zip(entries, firsts, strict=True)]
            self._queue = n_changes, sorted(rows, key=_rank)
        return self._queue[1]

    def listing(self, search: str, limit: int) -> dict[str, Any]:
        queue, search = self.queue(), search.casefold()
        found = [row for row in queue if not search or search in " ".join(_texts(row).values()).casefold()]
        counts = Counter(row.state for row in queue)
        return {
            "folder": self.folder.resolve().name,
            "counts": {state: counts[state] for state in STATES},
            "rows": [
                {"id": row.key, "state": row.state, "first_page": _first_page(row), **_texts(row)}
                for row in found[:limit]
            ],
            "n_found": len(found),
            "unread": [vars(item) for item in self.unread[:limit]],
            "n_unread": len(self.unread),
            "reading": self.progress(),
            "problem": self.problem,
        }

    def write_summaries(self) -> None:
        """Not before every input has been seen, or they would lose rows."""
        with self._summarising:
            if not self._listed or self._summarised == self.results.n_changes:
                return
            self.results.notice_edits()
            self._summarised = self.results.n_changes
            try:
                write_summaries(self._listed, self.all_results(), self.unread, refresh=True)
            except (InputError, OSError) as error:
                self._fail(f"The summaries are out of date: {error}")

    def _new_run(self) -> Run:
        inputs, home = find_inputs([self.folder], self.settings.password), self.folder.resolve()
        outside = {item for item in inputs.found if not item.path.resolve().is_relative_to(home)}
        refused = [Unread(item.name, "is a link that leads out of the folder") for item in outside]
        inputs = Inputs([item for item in inputs.found if item not in outside], [*inputs.unread, *refused], True)
        self._places = {item: index for index, item in enumerate(inputs.found)}
        return Run(inputs, self.settings, Format("json", locale=self.locale), self.output, self._note)

    def _place(self, result: Result) -> tuple[int, list[int]]:
        return self._places.get(result.input, 0), [page.number for page in result.document.pages[:1]]

    def _read(self) -> None:
        run = self._run
        assert run
        self.unread, seen = list(run.inputs.unread), set()
        try:
            with contextlib.closing(run.outcomes(skip_done=True)) as outcomes:
                for outcome in outcomes:
                    if self._closed.is_set():
                        return
                    if isinstance(outcome, Unread):
                        self.unread.append(outcome)
                    else:
                        seen.add(self.results.add(outcome))
            self.results.keep_only(seen)
            self._listed = run.folder
            self.write_summaries()
        except (InputError, OSError) as error:
            self._fail(f"Reading stopped: {error}")
        finally:
            self._run = None

    def _keep_summaries(self) -> None:
        pause = _QUIET_SECONDS
        while not self._closed.wait(pause):
            started = time.thread_time()
            self.write_summaries()
            pause = max(_QUIET_SECONDS, 10 * (time.thread_time() - started))  # The page must not wait for them.

    def _fail(self, problem: str) -> None:
        self.problem = problem
        self._note(problem)


def _state(entry: Entry, repeats: str | None) -> str:
    document = entry.result.document
    if document.confirmed:
        return "confirmed"
    table_doubt = entry.has_doubtful_table and not wording.is_invoice(document)  # Of a bill, the values are used.
    return "doubtful" if document.needs_review or repeats or table_doubt else "accepted"


def _rank(row: Queued) -> tuple[int, float]:
    confidence = row.entry.result.document.confidence
    return STATES.index(row.state), 1.0 if confidence is None else confidence


def _first_page(row: Queued) -> int:
    return min((page.number for page in row.entry.result.document.pages), default=1)


def _texts(row: Queued) -> dict[str, str]:
    """What the queue shows of a document, and what a search looks through."""
    result = row.entry.result
    fields = {name: result.document.field(name) for name in ("sender_name", "invoice_id", "amount_total", "currency")}
    values = {name: wording.shown_value(field) if field else "" for name, field in fields.items()}
    name = "/".join(filter(None, (result.input.path.name, result.input.member)))
    return {"name": name.encode(errors="replace").decode(), "kind": result.document.kind or "", **values}
