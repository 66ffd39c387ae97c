PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --constraint constraints.txt --editable

# Python compiles and keeps only the modules that are imported, far fewer than pip would.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo dev test lint

demo: $(VENV)/base-installed
	$(BIN)/tabjax extract examples/invoice.pdf
	$(BIN)/tabjax extract examples/invoice.pdf examples/report.pdf --format=json --overlay --output=out

dev: $(VENV)/dev-installed

test: dev
	$(BIN)/pytest -q --numprocesses=2 --dist=loadfile --no-loadscope-reorder

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tabjax needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/base-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/dev-installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	@touch $@
