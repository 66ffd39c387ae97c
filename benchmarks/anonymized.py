"""Writes a folder of PDFs as anonymised word files, and their truth files with the cells' texts anonymised alike.

    python benchmarks/anonymized.py CHECKS/icdar2013 ANONYMIZED

The words go to ANONYMIZED/words, as `tabjax words --anonymize` writes them.
"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from tabjax import readers
from tabjax.page import anonymized
from tabjax.writers.json import words_json


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pdfs", type=Path, help="folder of NAME.pdf and NAME.truth.json")
    parser.add_argument("output", type=Path)
    options = parser.parse_args()
    (options.output / "words").mkdir(parents=True, exist_ok=True)
    for pdf in sorted(options.pdfs.glob("*.pdf")):
        (options.output / "words" / f"{pdf.stem}.json").write_text("".join(words_json(readers.read(pdf), True)))
        truth_path = pdf.with_suffix(".truth.json")
        tables = json.loads(truth_path.read_bytes())["tables"]
        for cell in (cell for table in tables for cell in table["cells"]):
            cell["text"] = " ".join(map(anonymized, cell["text"].split()))
        (options.output / truth_path.name).write_text(json.dumps({"tables": tables}))


if __name__ == "__main__":
    main()
