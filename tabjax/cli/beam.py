"""Extracts from every file that a PATTERN matches, with Apache Beam. Any other --flag=value is a Beam pipeline option.
In a pattern, * stays within a folder and ** goes to any depth.

  tabjax beam 'archive/**.pdf' --output=out --direct_num_workers=8
  tabjax beam 'gs://BUCKET/**.pdf' --output=gs://BUCKET/out --runner=DataflowRunner ...
"""

import json
from collections.abc import Sequence
from typing import Any

from absl import app, flags

from tabjax.cli.console import say
from tabjax.cli.inputs import deciding_options, define_deciding_flags, define_reading_flags, reading_options
from tabjax.document import Document, json_text
from tabjax.errors import InputError
from tabjax.pipeline import load_model
from tabjax.writers.wording import counted

ACCEPTS_UNKNOWN_FLAGS = True
# Beam's own default runner downloads a program when it starts.
_DEFAULT_OPTIONS = ("--runner=FnApiRunner", "--direct_running_mode=multi_processing")
_FAILURES_SHOWN = 10


def define_flags(flag_values: flags.FlagValues) -> None:
    flags.DEFINE_string("output", None, "The folder or URL for results-*.jsonl and what was not read.", flag_values)
    define_deciding_flags(flag_values)
    define_reading_flags(flag_values)
    flags.DEFINE_string("model", "unified", "unified, saout, or the path or URL of a weights file.", flag_values)


def run(flag_values: flags.FlagValues, arguments: list[str]) -> int:
    patterns = [argument for argument in arguments if not argument.startswith("--")]
    if not patterns or not flag_values.output:
        raise app.UsageError("give the patterns of the files to read, and --output")
    import apache_beam as beam
    from apache_beam.io.filesystems import FileSystems

    from tabjax.beam import Extract, PassedOver

    options = _pipeline_options([argument for argument in arguments if argument.startswith("--")])
    extract = Extract(**reading_options(flag_values), **deciding_options(flag_values), model=flag_values.model)
    if not FileSystems.get_scheme(flag_values.model):
        load_model(flag_values.model)  # One line here is clearer than a traceback from each worker.
    try:
        pipeline = beam.Pipeline(options=options)
        names = ("results", "failures.jsonl", "passed-over.jsonl")
        results, failures, passed_over = (FileSystems.join(flag_values.output, name) for name in names)
    except ValueError as error:
        raise app.UsageError(" ".join(str(error).split())) from None
    if FileSystems.match([f"{results}-*.jsonl"])[0].metadata_list:  # Old shards would lie among the new ones.
        raise InputError(f"{flag_values.output}: holds the results of another run; give a new folder")

    outputs = pipeline | beam.Create(patterns) | extract
    outputs.documents | beam.Map(Document.to_json) | "Results" >> beam.io.WriteToText(results, ".jsonl")
    for label, harmless, path in (("Failures", False, failures), ("Passed over", True, passed_over)):
        part = outputs.failures | f"Only {label}" >> beam.Filter(
            lambda x, own: isinstance(x, PassedOver) == own, harmless
        )
        lines = part | f"{label} as JSON" >> beam.Map(lambda failure: json_text(failure._asdict()))
        lines | label >> beam.io.WriteToText(path, shard_name_template="")
    pipeline.run().wait_until_finish()

    with FileSystems.open(failures) as file:
        messages = [json.loads(line)["message"] for line in file]
    for message in messages[:_FAILURES_SHOWN]:
        say(f"tabjax: {message}")
    say(f"Wrote {results}-*.jsonl, and {counted(len(messages), 'failure')} to {failures}")
    with FileSystems.open(passed_over) as file:
        if n_passed_over := sum(1 for _ in file):
            say(f"Passed over {counted(n_passed_over, 'file')} in mails and archives; {passed_over} has the reasons")
    return 1 if messages else 0


def _pipeline_options(words: Sequence[str]) -> Any:
    """Beam itself only warns of an option that it does not know."""
    from apache_beam.options.pipeline_options import PipelineOptions

    options = PipelineOptions([*_DEFAULT_OPTIONS, *words])
    known = PipelineOptions([]).get_all_options()
    if unknown := sorted(options.get_all_options(retain_unknown_options=True).keys() - known.keys()):
        raise app.UsageError(f"--{unknown[0]} is neither a flag of this command nor a Beam pipeline option")
    return options
