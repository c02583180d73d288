PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest
ARGS ?= -n 2

.PHONY: run test test-lowest lint

run: .venv/installed
	$(BIN)/shiftloom solve examples/shop.toml

test: .venv/installed
	$(BIN)/python -m pytest $(ARGS)

# The tests on the oldest versions that pyproject.toml allows. Two versions of numba would
# overwrite each other's kernels, so this one keeps its own.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest $(ARGS)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) .ci/lowest_pins.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[test]"
	touch $@
