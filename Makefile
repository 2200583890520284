PYTHON ?= python3
BIN := .venv/bin
LOWEST ?= .venv-lowest

# pip leaves the bytecode to the first import, which then has to keep it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long test-lowest test-install lint docs kernels bench

demo: .venv/installed
	$(BIN)/ucmodel compare kazarlis10-wind

test: .venv/installed-dev
	$(MAKE) -j 2 lint docs kernels
	$(BIN)/pytest -q -n 2 --dist worksteal

# The property tests again, on fresh random examples. EXAMPLES sets how many.
test-long: .venv/installed-dev kernels
	EXAMPLES=$(or $(EXAMPLES),2000) $(BIN)/pytest -q -n 2 \
		tests/ucmodel/test_differential*.py tests/ucmodel/test_time_spellings.py

# The tests again, with the lowest version that pyproject.toml allows of each dependency.
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) tests/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest -q -n 2 --dist worksteal

test-install:
	PYTHON=$(PYTHON) tests/install.sh

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual, in docs/_build/html. Every page is read afresh, so that no warning is missed.
docs: .venv/installed-dev
	$(BIN)/sphinx-build -M html docs docs/_build --quiet --fresh-env --fail-on-warning

kernels: .venv/installed-dev
	$(BIN)/python -c "import heuristics.solver as s; s.compile_kernels()"

bench: .venv/installed-bench
	PYTHONPATH=. $(BIN)/python tests/benchmarks/run.py $(SECTIONS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@
