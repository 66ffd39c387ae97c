"""Finds the tables, line items and fields of PDFs, scans, e-invoices and OCR output, also in mails and archives.
An INPUT is a file, a folder, or - for standard input.

  tabjax extract invoice.pdf
  tabjax extract report.pdf --pages=3-end -o tables.xlsx
  tabjax extract inbox/ --split --format=xlsx --output=out --skip_done
"""

import contextlib
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from absl import app, flags
from tqdm import tqdm

from tabjax.batch.inputs import find_inputs
from tabjax.batch.run import Result, Run, Unread
from tabjax.batch.summaries import closing_sentences, first_few, write_summaries
from tabjax.cli.console import say
from tabjax.cli.inputs import deciding_options, define_deciding_flags, define_reading_flags, reading_options
from tabjax.cli.outputs import Destination, OneFile, Printer, chosen_destination, define_output_flags
from tabjax.document import Box
from tabjax.errors import InputError
from tabjax.page import Page
from tabjax.patterns import STRATEGIES
from tabjax.pipeline import Settings
from tabjax.readers.selection import checked_area
from tabjax.writers import wording
from tabjax.writers.plain import one_line
from tabjax.writers.wording import counted


def define_flags(flag_values: flags.FlagValues) -> None:
    define_output_flags(flag_values)
    flags.DEFINE_integer(
        "jobs",
        0,
        "How many files to read at once, each in a process. 0 takes one for each core, up to 4, if there are many.",
        lower_bound=0,
        flag_values=flag_values,
    )
    define_deciding_flags(flag_values)
    define_reading_flags(flag_values)
    flags.DEFINE_string("area", None, "x0,y0,x1,y1 from the top left: read this box as one table.", flag_values)
    flags.DEFINE_string("model", "unified", "unified, saout, or the path of a trained model.", flag_values)
    flags.DEFINE_enum("strategy", None, STRATEGIES, "How --model=saout finds its tables.", flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    started = time.monotonic()
    model, area = _model(flag_values.model, flag_values.strategy), _area(flag_values.area)
    settings = Settings(**reading_options(flag_values), **deciding_options(flag_values), model=model, area=area)
    if not arguments or "" in arguments:
        raise app.UsageError("give the files or folders to read")
    inputs = find_inputs(arguments, settings.password)
    destination = chosen_destination(flag_values, inputs)
    _say_unread(inputs.unread, in_full=not (destination.folder and inputs.found and inputs.many))
    if not inputs.found:
        if not any(item.failed for item in inputs.unread):
            say("tabjax: there are no documents to read")
        return 1
    job = Run(inputs, settings, destination.format, destination.folder, lambda line: say(f"tabjax: {line}"))
    file = OneFile(destination.file, destination.format, inputs.many) if destination.file else None
    stream = None if job.folder else file or Printer(destination.format, json_lines=inputs.many or settings.split)
    results: list[Result] = []
    unread, n_tables, description = list(inputs.unread), 0, ""
    with contextlib.closing(job.outcomes(flag_values.skip_done, flag_values.jobs, _counted_pages)) as outcomes:
        for outcome in _with_progress(outcomes, job):
            if isinstance(outcome, Unread):
                unread.append(outcome)
                say(f"tabjax: {outcome}")
                continue
            if stream:
                stream.add(outcome)
            _report(outcome, destination, alone=not inputs.many)
            n_tables, description = n_tables + len(outcome.document.tables), _description(outcome)
            results.append(outcome.brief())
    position = {item: index for index, item in enumerate(inputs.found)}
    results.sort(key=lambda result: position[result.input])
    if file and results:
        file.write([result.document for result in results], unread)
        say(f"Wrote {destination.file}" + (f" ({description})" if len(results) == 1 else ""))
    if inputs.many or len(results) > 1:
        if job.folder and (names := write_summaries(job.folder, results, unread)):
            say(f"Wrote {', '.join(str(job.folder.path / name) for name in names)}")
        sentences = [*_work_done(results, n_tables, time.monotonic() - started), *closing_sentences(results, unread)]
        say(". ".join(sentences) + ".")
    return 1 if any(item.failed for item in unread) else 0


def _model(model: str, strategy: str | None) -> str:
    if strategy and model != "saout":
        raise app.UsageError("--strategy goes with --model=saout")
    return f"{model}:{strategy}" if strategy else model


def _area(flag: str | None) -> Box | None:
    try:
        return None if flag is None else checked_area(flag.split(","))
    except InputError:
        raise app.UsageError(f"--area needs four numbers x0,y0,x1,y1 with x0 < x1 and y0 < y1, not {flag!r}") from None


def _with_progress(outcomes: Iterable[Result | Unread], job: Run) -> Iterator[Result | Unread]:
    with tqdm(total=len(job.inputs.found), unit="file", leave=False, disable=None if job.inputs.many else True) as bar:
        for outcome in outcomes:
            bar.update(job.n_done - bar.n)
            yield outcome


def _counted_pages(pages: Iterable[Page], name: str) -> Iterator[Page]:
    yield from tqdm(pages, one_line(Path(name).name), unit=" pages", leave=False, delay=3, disable=None)


def _say_unread(unread: Sequence[Unread], in_full: bool) -> None:
    """The full list of what was passed over goes to the output folder, if there is one."""
    by_reason = defaultdict(list)
    for item in unread:
        if item.failed:
            say(f"tabjax: {item}")
        else:
            by_reason[item.reason].append(item.source)
    for reason, sources in by_reason.items():
        names = ", ".join(sources) if in_full else first_few(sources)
        say(f"tabjax: passed over {counted(len(sources), 'file')} ({reason}): {names}")


def _report(result: Result, destination: Destination, alone: bool) -> None:
    document, form, folder = result.document, destination.format.name, destination.folder
    if not result.was_read:
        if alone and folder:
            say(f"Up to date: {folder / result.files[0]} ({_description(result)})")
        return
    seen_already = form == "text" and not (folder or destination.file) and sys.stdout.isatty() and sys.stderr.isatty()
    doubts = wording.table_warnings(document) if form == "csv" and not folder else []
    for warning in () if seen_already else (*document.warnings, *doubts):
        say(f"tabjax: {document.source}: warning: {warning}")
    if form == "csv" and not document.tables and (alone or not destination.file):
        say(f"tabjax: {document.source}: no tables found, so the CSV is empty")
    if alone and result.files:
        more = f" and {counted(len(result.files) - 1, 'more file')}" if len(result.files) > 1 else ""
        say(f"Wrote {(folder or Path()) / result.files[0]}{more} ({_description(result)})")


def _description(result: Result) -> str:
    verdict = f"; {found.lower()}" if (found := wording.verdict(result.document)) else ""
    return wording.description(result.document) + verdict


def _work_done(results: Sequence[Result], n_tables: int, seconds: float) -> Iterator[str]:
    read = [result for result in results if result.was_read]
    found = f"{counted(sum(len(result.document.pages) for result in read), 'page')}, {counted(n_tables, 'table')}"
    yield f"Read {counted(len({result.input for result in read}), 'file')} in {seconds:.1f} s ({found})"
    if skipped := {result.input for result in results if not result.was_read}:
        yield f"Skipped {len(skipped)} already done"
