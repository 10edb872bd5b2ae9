PYTHON ?= python3
BIN := .venv/bin

.PHONY: benchmark test

$(BIN)/treeshift: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

test: $(BIN)/treeshift
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --numprocesses 2

benchmark: $(BIN)/treeshift
	$(BIN)/pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python -m benchmarks $(PARTS)
