PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo quick test lint lowest newest reproduce bench

demo: $(VENV)/.product
	$(BIN)/fairassign solve instances/admissions.yaml

quick: SELECTED = -m "not slow"
quick test: $(VENV)/.development
	@# Many tests start the command, which must not compile itself each time.
	@$(BIN)/python -m compileall -q fairassign_cli
	$(BIN)/pytest -q -n auto $(SELECTED)

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The main commands and the stored receipts, on the lowest versions or the newest Python.
lowest newest: | $(BIN)/pip
	$(BIN)/python .ci/elsewhere.py $@

reproduce: $(VENV)/.development
	mkdir -p build
	$(BIN)/fairassign experiment --plot build/figure-1.png

# All of them, or some: make bench ONLY="city country"
bench: $(VENV)/.development
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.development: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
