PYTHON ?= python3
BIN := .venv/bin
EVERYDAY := tests/test_digests.py tests/sim/engine tests/sim/analytic tests/sim/model tests/sim/results \
	tests/gridclock/test_surface.py tests/dashboard/test_language.py

.PHONY: run check test test-long lint benchmarks

run: .venv/run-ready
	$(BIN)/gridclock serve $(ARGS)

# Many tests start processes. Compiling first saves each the work where Python may not write its cache.
test: lint
	$(BIN)/python -m compileall -q gridclock dashboard store sim scenarios
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

# For everyday work: the engine, the formulas and the released interface, without a browser or a server.
check: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/lint-imports
	$(BIN)/pytest -n auto --dist worksteal $(EVERYDAY) $(ARGS)

# Runs of tens of thousands of years against published results.
test-long: .venv/test-ready
	$(BIN)/pytest tests/long_runs.py $(ARGS)

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/test-ready
	$(BIN)/python -m benchmarks

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "gridclock needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

.venv/run-ready: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/test-ready: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@ .venv/run-ready
