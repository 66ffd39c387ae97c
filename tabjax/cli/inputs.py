"""The flags that say how to read an input."""

from absl import app, flags

from tabjax import readers
from tabjax.errors import InputError


def define_reading_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("pages", "all", "The pages to read, such as 1,3-end.", flag_values)
    flags.DEFINE_string("password", None, "The password of encrypted PDFs and ZIP archives.", flag_values)
    flags.DEFINE_enum("ocr", "auto", ["auto", "always", "never"], "auto reads pages without text by OCR.", flag_values)
    flags.DEFINE_string(
        "ocr_language", None, "Such as el or ru+en: reads scans in other scripts, through Tesseract.", flag_values
    )


def reading_options(flag_values: flags.FlagValues) -> dict:
    """The keyword arguments that `readers.read` and `tabjax.extract` share."""
    try:
        readers.parse_pages(flag_values.pages)
    except InputError as error:
        raise app.UsageError(f"--{error}") from None
    return {name: flag_values[name].value for name in ("pages", "password", "ocr", "ocr_language")}


def define_deciding_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_bool("split", False, "Give a result for each document of a file that holds several.", flag_values)
    flags.DEFINE_float(
        "accept", None, "An invoice whose confidence is below this needs review.", 0, 1, flag_values=flag_values
    )


def deciding_options(flag_values: flags.FlagValues) -> dict:
    if flag_values.accept is not None and not 0 <= flag_values.accept <= 1:  # Bounds let "nan" through.
        raise app.UsageError("--accept needs a probability from 0 to 1")
    return {"split": flag_values.split, "accept": flag_values.accept}
