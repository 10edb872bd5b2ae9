PYTHON ?= python3
BIN := .venv/bin
PLAIN := build/demo/bin/treeshift
FLOORS := build/floors
FUZZ_TARGETS ?= readers settings models patterns http
FUZZ_SECONDS ?= 600

.PHONY: demo benchmark fuzz test-bounds test-floors test

$(BIN)/treeshift: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@

# A plain install, with neither PyTorch nor the test tools.
$(PLAIN): pyproject.toml
	$(PYTHON) -m venv build/demo
	build/demo/bin/pip install --quiet --editable .
	touch $@

demo: $(PLAIN)
	echo "Owls catch mice at night. Don't they sleep?" | $(PLAIN) parse | $(PLAIN) draw
	echo "Owls catch mice at night." | $(PLAIN) parse --to brackets | $(PLAIN) draw
	$(PLAIN) train examples/data/owls-train.conllu -o build/owls.model
	$(PLAIN) parse examples/data/owls-dev.conllu -m build/owls.model -o build/owls.conllu
	$(PLAIN) evaluate examples/data/owls-dev.conllu build/owls.conllu

test: $(BIN)/treeshift
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2

test-bounds: $(BIN)/treeshift
	OMP_NUM_THREADS=1 NUMBA_BOUNDSCHECK=1 $(BIN)/pytest --numprocesses 2

test-floors:
	$(PYTHON) -m venv --clear $(FLOORS)
	$(PYTHON) scripts/floors.py > $(FLOORS)/floors.txt
	$(FLOORS)/bin/pip install --quiet --requirement $(FLOORS)/floors.txt --editable ".[test]"
	OMP_NUM_THREADS=1 NUMBA_CACHE_DIR=$(abspath $(FLOORS))/cache $(FLOORS)/bin/pytest

fuzz: $(BIN)/treeshift
	$(BIN)/pip install --quiet --editable ".[fuzz]"
	for target in $(FUZZ_TARGETS); do \
		$(BIN)/python -m fuzz $$target build/fuzz -max_total_time=$(FUZZ_SECONDS) </dev/null || exit; \
	done

benchmark: $(BIN)/treeshift
	$(BIN)/pip install --quiet --editable ".[benchmarks]"
	$(BIN)/python -m benchmarks $(PARTS)
