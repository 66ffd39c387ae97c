"""Checks the version bounds: trains, evaluates and extracts once in a new environment.

python benchmarks/versions.py lowest|newest FOLDER

`lowest` installs each requirement of the base, `train` and `export` at its lower bound. Run that with Python 3.11, and
`newest` with the newest Python that JAX supports. FOLDER gets the environment, and may be used again.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
DATA = "synthetic_invoices:2"
TINY = f"data={DATA} validation= steps=1 batch_words=256 network.layers=mb network.width=32".split()
COMMANDS = (
    ["train", "--config=unified", "--workdir=run", *(f"--config.{setting}" for setting in TINY)],
    ["evaluate", "--model=run", f"--dataset={DATA}"],
    ["extract", str(CHECKOUT / "examples" / "invoice.pdf"), "--model=run", "--format=xlsx", "--output=run/out"],
)


def lower_bounds() -> list[str]:
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    return [line.replace(">=", "==") for line in (*project["dependencies"], *extras["train"], *extras["export"])]


def main(which: str, folder: Path) -> None:
    venv.create(folder, symlinks=os.name == "posix")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pip = [sys.executable, "-m", "pip", f"--python={python}"]
    wanted = lower_bounds() if which == "lowest" else ["--upgrade", "--upgrade-strategy=eager"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", f"{CHECKOUT}[train,export]", *wanted], check=True)
    subprocess.run([*pip, "freeze"], check=True)
    run = folder / f"check-{os.getpid()}"
    run.mkdir()
    variables = {**os.environ, "TABJAX_CACHE": str(run / "cache"), "PYTHONPATH": ""}
    for command in COMMANDS:
        subprocess.run([python, "-m", "tabjax", *command], cwd=run, env=variables, check=True)
    print(f"The {which} versions work.")


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("lowest", "newest"):
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]).resolve())
