"""Prints a document's words, boxes and rules in the words format, which `tabjax extract` reads back.
INPUT is a file, or - for standard input.

  tabjax words invoice.pdf --anonymize > safe-to-share.json
"""

import sys
from collections.abc import Iterable, Iterator

from absl import app, flags

from tabjax import readers
from tabjax.cli.console import say
from tabjax.cli.inputs import define_reading_flags, reading_options
from tabjax.page import Page
from tabjax.readers.containers import only_member
from tabjax.readers.opening import rereadable
from tabjax.writers.json import words_json


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_bool(
        "anonymize", False, "Replace each character by its type: A letter, N digit, S other.", flag_values
    )
    define_reading_flags(flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    if len(arguments) != 1:
        raise app.UsageError("give exactly one file to read")
    source = only_member(rereadable(sys.stdin.buffer if arguments[0] == "-" else arguments[0]), flag_values.password)
    pages = _with_warnings_said(readers.read(source, **reading_options(flag_values)), readers.source_name(source))
    for piece in words_json(pages, flag_values.anonymize):
        sys.stdout.buffer.write(piece.encode())
    return 0


def _with_warnings_said(pages: Iterable[Page], name: str) -> Iterator[Page]:
    for page in pages:
        for warning in page.warnings:
            say(f"tabjax: {name}: warning: {warning}")
        yield page
