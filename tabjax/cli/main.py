"""The `tabjax` command: picks a module of this package, parses its flags and turns errors into exit statuses.

A command module has `define_flags(flag_values)` and `run(flag_values, arguments) -> int`, and its docstring is its
help. With `ACCEPTS_UNKNOWN_FLAGS = True` it finds the flags that it did not define among its arguments.
"""

from __future__ import annotations

import atexit
import gc
import importlib
import importlib.metadata
import io
import logging
import os
import re
import sys
import textwrap
from collections.abc import Sequence
from types import ModuleType
from typing import NamedTuple

from absl import app, flags

from tabjax.cli.console import say
from tabjax.errors import InputError, MissingExtraError
from tabjax.system.memory import keep_freed_memory

FAILED, WRONG_USAGE = 1, 2
INTERRUPTED, BROKEN_PIPE = 130, 141  # What a shell reports for SIGINT and SIGPIPE.


class Command(NamedTuple):
    arguments: str
    summary: str


COMMANDS = {
    "extract": Command("INPUT...", "find the tables, line items and fields of files or folders"),
    "review": Command("FOLDER", "check, correct and confirm results in the browser, and teach the model"),
    "words": Command("INPUT", "print a document's words and boxes as JSON, optionally anonymised"),
    "synth": Command("--kind=KIND --count=N --output=DIR", "generate labelled documents"),
    "train": Command("--config=NAME|FILE --workdir=DIR", "train a model"),
    "sweep": Command("--config=NAME|FILE --workdir=DIR", "train with many settings and rank them"),
    "fit": Command("--data_dir=DIR --output=DIR", "fit the decoders' weights to a trained network"),
    "export": Command("WORKDIR --output=FILE.npz", "write a run's model as one weights file"),
    "evaluate": Command("--documents=FOLDER | --dataset=NAME", "measure a model on your documents or on a data set"),
    "beam": Command("PATTERN... --output=DIR", "extract from a large archive with Apache Beam"),
}
_HELP_FLAGS = {"-h", "-help", "--help"}


def overview() -> str:
    commands = "\n".join(f"  {name:<10}{command.summary}" for name, command in COMMANDS.items())
    return (
        "usage: tabjax COMMAND [ARGUMENT...] [FLAG...]\n\n"
        "Tables, line items and fields from PDFs, scans and OCR output.\n\n"
        f"{commands}\n\n"
        "Start with `tabjax extract invoice.pdf`; `tabjax COMMAND --help` lists a command's flags."
    )


def command_help(name: str, module: ModuleType, flag_values: flags.FlagValues) -> str:
    lines = [f"usage: tabjax {name} {COMMANDS[name].arguments} [FLAG...]", "", (module.__doc__ or "").strip(), ""]
    for flag in dict.fromkeys(flag_values[flag_name] for flag_name in flag_values):  # Short names repeat a flag.
        default = "" if flag.default is False or flag.default in (None, "", []) else f" Default: {flag.default}."
        label = f"  {f'-{flag.short_name}, ' if flag.short_name else ''}--{flag.name}".ljust(19) + " "
        lines.append(textwrap.fill(flag.help + default, 100, initial_indent=label, subsequent_indent=" " * 20))
    return "\n".join(lines)


def extra_providing(module_name: str) -> str | None:
    """The extra whose requirements, as the installed package states them, hold the module."""
    top_level = module_name.partition(".")[0].lower().replace("_", "-")
    prefix = {"cv2": "opencv"}.get(top_level, top_level)
    for requirement in importlib.metadata.requires("tabjax") or ():
        match = re.match(rf"{re.escape(prefix)}\b.*extra == ['\"](\w+)", requirement.lower().replace("_", "-"))
        if match:
            return match[1]
    return None


def _with_underscores(words: Sequence[str], flag_values: flags.FlagValues) -> list[str]:
    """--skip-done for --skip_done, and so on. The values of flags, and whatever follows "--", stay as they are."""
    spelt, is_value = list(words), False
    for index, word in enumerate(words):
        if word == "--" and not is_value:
            break
        match = None if is_value else re.fullmatch(r"(--?)(\w[\w.-]*)(=.*)?", word, re.DOTALL)
        is_value = False
        if match:
            name = match[2].replace("-", "_")
            if name.startswith("no_") and name not in flag_values:
                name = "no" + name.removeprefix("no_")
            if name in flag_values or name.removeprefix("no") in flag_values or name.startswith("config."):
                spelt[index] = match[1] + name + (match[3] or "")
            is_value = name in flag_values and not flag_values[name].boolean and not match[3]
    return spelt


def _is_for_users(record: logging.LogRecord) -> bool:
    """Libraries log their own affairs through absl. Their errors and our own warnings pass."""
    return record.levelno >= logging.ERROR or record.pathname.startswith(os.path.dirname(os.path.dirname(__file__)))


def _run_command(name: str, words: Sequence[str]) -> int:
    module = importlib.import_module(f"tabjax.cli.{name}")
    flag_values = flags.FlagValues()
    module.define_flags(flag_values)
    if _HELP_FLAGS.intersection(words[: words.index("--")] if "--" in words else words):
        print(command_help(name, module, flag_values))
        return 0
    words = _with_underscores(words, flag_values)
    _, *arguments = flag_values([name, *words], known_only=getattr(module, "ACCEPTS_UNKNOWN_FLAGS", False))
    flags.FLAGS.mark_as_parsed()  # Libraries read their own global flags, which fails until this is said.
    logging.getLogger("absl").addFilter(_is_for_users)
    return module.run(flag_values, arguments)


def _dispatch(words: Sequence[str]) -> int:
    if not words:
        print(overview(), file=sys.stderr)
        return WRONG_USAGE
    name, *rest = words
    if name == "help" and rest:
        name, rest = rest[0], ["--help"]
    if name in _HELP_FLAGS or name == "help":
        print(overview())
        return 0
    if name == "--version":
        print("tabjax", importlib.metadata.version("tabjax"))
        return 0
    if name not in COMMANDS:
        say(f"tabjax: unknown command {name!r}; choose from {', '.join(COMMANDS)}")
        return WRONG_USAGE
    try:
        return _run_command(name, rest)
    except (app.UsageError, flags.Error) as error:
        say(f"tabjax {name}: {str(error).strip().rstrip('.')} (see `tabjax {name} --help`)")
        return WRONG_USAGE
    except InputError as error:
        say(f"tabjax: {error}")
        return FAILED
    except ModuleNotFoundError as error:
        extra = extra_providing(error.name) if error.name else None
        if extra is None:
            raise
        say(f"tabjax: {MissingExtraError(f'tabjax {name}', extra)}")
        return FAILED


def main(argv: Sequence[str] | None = None) -> int:
    """Runs the command line `argv`, given without the program's name, and returns the exit status."""
    if argv is None:  # The process is ours. Importing and exiting are quicker with fewer searches for garbage.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
        keep_freed_memory()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A terminal may lack a document's characters.
    try:
        status = _dispatch(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        say("tabjax: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        _discard_standard_output()
        return BROKEN_PIPE
    except OSError as error:
        say(f"tabjax: {error.filename}: {error.strerror}" if error.filename else f"tabjax: {error.strerror or error}")
        try:
            sys.stdout.flush()
        except OSError:
            _discard_standard_output()
        return FAILED


def _discard_standard_output() -> None:
    """Python flushes standard output once more on exit, which would fail again with a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
