PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SAMPLE := data-samples/english
# With bounds checks every kernel is compiled again, so this is a selection.
KERNEL_TESTS := tests/formats/test_reader_properties.py tests/forest/test_forest_algorithms.py \
	tests/graph/test_graph_decoders.py tests/formats/test_scanning.py

.PHONY: demo test test-quick test-bounds test-hub test-licensed test-oldest lint install benchmark clean

demo: $(VENV)/.installed  ## Train on the sample treebank, parse the running text of its test part and score the result
	$(BIN)/dptk train balanced --train $(SAMPLE)/train.conllu --dev $(SAMPLE)/dev.conllu -o build/demo.dptk --force
	$(BIN)/dptk convert $(SAMPLE)/test.conllu --to prose -o build/demo.txt
	$(BIN)/dptk parse build/demo.dptk build/demo.txt --from prose -o build/demo.conllu
	$(BIN)/dptk eval $(SAMPLE)/test.conllu build/demo.conllu

test: $(VENV)/.installed-test
	$(BIN)/pytest -q --numprocesses 2 --dist loadfile

test-quick: $(VENV)/.installed-test
	$(BIN)/pytest -q --numprocesses 2 --dist loadfile -m "not slow and not hub and not licensed"

test-bounds: $(VENV)/.installed-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q --numprocesses 2 --dist loadfile $(KERNEL_TESTS)

test-hub: $(VENV)/.installed-test
	$(BIN)/pytest -q -m hub

test-licensed: $(VENV)/.installed-test  ## The papers' experiments from end to end, on small stand-ins for their corpora
	$(BIN)/pytest -q -m licensed

test-oldest: $(VENV)/.installed-lint  ## The quick tests, on the oldest version of each declared library
	$(PYTHON) -m venv --clear build/oldest
	$(BIN)/python scripts/tools/oldest_versions.py > build/oldest/constraints.txt
	build/oldest/bin/python -m pip install --quiet --constraint build/oldest/constraints.txt --editable ".[test-tools,cluster,mt,neural,plot,server]"
	DPTK_BACKEND=numba build/oldest/bin/pytest -q --numprocesses 2 --dist loadfile -m "not slow and not hub and not licensed"

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(VENV)/.installed

benchmark: $(VENV)/.installed-benchmark  ## make benchmark DATA=folder [SYSTEMS="preset ..."] [OPTIONS="--malt JAR"]
	$(BIN)/python scripts/benchmarks/benchmark.py "$(DATA)" $(SYSTEMS) $(OPTIONS)
	$(BIN)/python scripts/benchmarks/benchmark_documents.py "$(DATA)"

clean:
	rm -rf build dist

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ $(VENV)/.installed

include scripts/reproduce/reproduce.mk scripts/reproduce/translation.mk
