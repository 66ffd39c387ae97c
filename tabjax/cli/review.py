"""Reads what is not done yet in a folder, and opens a page on which to check, correct and confirm the results.
Every change is saved at once. --config.KEY=VALUE is passed to the fine-tuning that Teach starts.

  tabjax review invoices/
  tabjax review invoices/ --output=results --locale=de_DE
"""

import logging
import os
import signal
import sys
import webbrowser
from pathlib import Path

from absl import app, flags

from tabjax.cli.console import say
from tabjax.cli.inputs import deciding_options, define_deciding_flags, define_reading_flags, reading_options
from tabjax.errors import InputError
from tabjax.writers.csv import dialect_of

ACCEPTS_UNKNOWN_FLAGS = True


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("output", None, "The folder for results; by default FOLDER.", flag_values, short_name="o")
    flags.DEFINE_integer("port", 0, "The port on 127.0.0.1; 0 takes a free one.", 0, 65535, flag_values=flag_values)
    flags.DEFINE_bool("browser", True, "Open the page in a browser; --nobrowser only prints its address.", flag_values)
    flags.DEFINE_string("model", None, "By default the one that was taught here, or else unified.", flag_values)
    flags.DEFINE_string("locale", None, "Write CSV for this locale's spreadsheets, such as de_DE.", flag_values)
    define_reading_flags(flag_values)
    define_deciding_flags(flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    overrides = [word for word in arguments if word.startswith("--config.")]
    folder = _folder([word for word in arguments if word not in overrides])
    output, reading = Path(flag_values.output or folder).expanduser(), reading_options(flag_values)
    try:
        dialect_of(flag_values.locale)
    except InputError as error:
        raise app.UsageError(f"--locale: {error}") from None
    from tabjax.models.registry import weights_path
    from tabjax.pipeline import Settings
    from tabjax.review.pages import Pages
    from tabjax.review.server import Server
    from tabjax.review.session import Session
    from tabjax.review.teaching import Teaching, taught_model

    model = flag_values.model or "unified"
    if not flag_values.model and taught_model(output).is_file():
        model = str(taught_model(output))
        say(f"Using the model that was taught here: {model}")
    if model.partition(":")[0] != "saout":
        weights_path(model)
    settings = Settings(**reading, **deciding_options(flag_values), model=model)
    session = Session(folder, output, settings, flag_values.locale, lambda line: say(f"tabjax: {line}"))
    teaching = Teaching(session, pages := Pages(reading), overrides)
    server = Server(session, pages, teaching, flag_values.port)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # It warns whenever a request has to wait.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    session.start()
    try:
        print(server.address, flush=True)
        say(f"Open this address to review {folder}. Changes are saved in {output} as you make them; Ctrl-C ends.")
        if flag_values.browser and _has_screen():
            webbrowser.open(server.address)
        server.run()
    finally:
        teaching.stop()
        session.close()
    return 0


def _folder(arguments: list[str]) -> Path:
    if unknown := [word for word in arguments if word.startswith("-") and not os.path.exists(word)]:
        raise app.UsageError(f"unknown flag {unknown[0]}")
    if len(arguments) != 1:
        raise app.UsageError("give exactly one folder")
    if not (folder := Path(arguments[0]).expanduser()).is_dir():
        raise InputError(f"{folder}: {'is a file; give its folder' if folder.exists() else 'no such folder'}")
    return folder


def _has_screen() -> bool:
    """Without one, Linux would start a text browser in this terminal."""
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
