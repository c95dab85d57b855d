PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
BYTECODE := --compile-bytecode
# The tests start many processes, and each would compile all that it imports again.
unexport PYTHONDONTWRITEBYTECODE

PROPERTY_TESTS = $(shell grep -rlE 'import cases|LINELAB_TEST_(UNITS|COVERAGE)' tests --include 'test_*.py')

.PHONY: install study papers test long trials lint lock

install: $(INSTALLED)

# uv installs the locked versions many times faster than pip does.
$(INSTALLED): pyproject.toml requirements.lock
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint requirements.lock uv
	$(BIN)/uv pip install --quiet $(BYTECODE) --python $(BIN)/python --requirement requirements.lock --editable .
	touch $@

study: install
	$(BIN)/linelab run $(ARGS)

papers: install
	$(BIN)/linelab reproduce $(ARGS)

test: install
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m "not long" $(ARGS)

# The slowest tests, and the property tests on many more cases.
long: install
	$(BIN)/pytest -m long $(ARGS)
	LINELAB_TEST_LINES=150 LINELAB_TEST_UNITS=6 LINELAB_TEST_COVERAGE=60 $(BIN)/pytest --numprocesses 2 --dist worksteal \
		--timeout 1200 $(PROPERTY_TESTS) $(ARGS)

# A real Slurm, and two hosts whose link is cut. They need root; see docs/slurm.md.
trials: install
	$(BIN)/pytest trials --timeout 600 $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lock:
	$(BIN)/uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 --all-extras \
		pyproject.toml --output-file requirements.lock
