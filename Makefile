PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NATIVE := $(shell find engine -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi' -o -name '*.h')
# With the viewer's, which the demo needs.
DEPENDENCIES := import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print(*project["dependencies"], *project["optional-dependencies"]["view"], sep="\n")

.PHONY: demo test lint docs bench fuzz generate

demo: $(VENV)/.installed ## A tour on one screen: generate, diff, validate, book and view
	@$(BIN)/python examples/demo.py

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/wirebook generate --check

docs: $(VENV)/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

generate: $(VENV)/.installed
	$(BIN)/wirebook generate

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

fuzz: $(VENV)/.fuzz
	$(BIN)/python -m tests.fuzz $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# The dependencies are installed while the native code compiles.
$(VENV)/.installed: pyproject.toml setup.py $(NATIVE) | $(BIN)/pip
	@$(MAKE) --no-print-directory -j2 $(VENV)/.compiled $(VENV)/.dependencies
	@touch $@

$(VENV)/.compiled: pyproject.toml setup.py $(NATIVE)
	@find engine -name '*.so' -delete
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

$(VENV)/.dependencies: pyproject.toml
	$(BIN)/python -c '$(DEPENDENCIES)' > $@.txt
	$(BIN)/pip install --quiet --requirement $@.txt
	$(BIN)/python -m compileall -q runtime generator generated engine cli
	@touch $@

# A dependency group from pyproject.toml.
$(VENV)/.dev $(VENV)/.bench $(VENV)/.fuzz: $(VENV)/.%: $(VENV)/.installed
	$(BIN)/pip install --quiet 'pip>=25.1'
	$(BIN)/pip install --quiet --group $*
	@touch $@
