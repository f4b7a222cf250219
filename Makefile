PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin

.PHONY: demo test test-windows lint docs

demo: $(VENV)/.core
	$(BIN)/asktell run examples/ibeam.toml
	$(BIN)/asktell front ibeam.db

test: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4

# Windows' Python under Wine. TESTS chooses some, as in: make test-windows TESTS=tests/storage
test-windows:
	$(PYTHON) tests/windows/wine.py -m pytest $(TESTS)

# mypy and import-linter need adapters/ and migrations/ inside the package, as they are once installed.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/lint/asktell
	find build/lint/asktell -xtype l -delete
	ln -sfn $(abspath $(filter-out %/__pycache__,$(wildcard asktell/*)) adapters migrations) build/lint/asktell/
	cd build/lint && $(BIN)/mypy --config-file ../../pyproject.toml -p asktell
	cd build/lint && $(BIN)/lint-imports --config ../../pyproject.toml --no-cache

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet -e ".[dev]"
	touch $@ $(VENV)/.core
