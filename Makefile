PYTHON ?= python3
BIN := .venv/bin
# Tests and benchmarks start many processes, which must not each compile the source again.
unexport PYTHONDONTWRITEBYTECODE
PYTEST := pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-thorough test-lowest lint bench bench-against

demo: .venv/installed
	$(BIN)/evenhand demo

test: .venv/installed-dev
	$(BIN)/$(PYTEST)

# The same tests, with three times as many seeded cases.
test-thorough: .venv/installed-dev
	EVENHAND_THOROUGH=1 $(BIN)/$(PYTEST)

# The same tests, with every dependency at the lowest version that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/$(PYTEST)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# `make bench ONLY="rent stream"` runs some of the suites.
bench: .venv/installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# `make bench-against COMMIT=main` lists whatever is slower or worse here, in under ten minutes.
bench-against: .venv/installed-dev
	$(BIN)/python -m benchmarks.against $(COMMIT) $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

.venv/installed-bench: .venv/installed-dev
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	sed -nE 's/.*"([a-z0-9-]+)(\[.*\])?>=([0-9.]+)".*/\1==\3/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/pins.txt --editable ".[dev]"
	touch $@
