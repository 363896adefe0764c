PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-lowest test-newest lint

demo: .venv/installed
	$(BIN)/fmssim compare scenarios/gearbox_cell.yaml

test: .venv/installed-dev
	$(BIN)/pytest

# Both take pytest's arguments in TESTS, and keep an environment of their own in build/.
test-lowest:
	.ci/other-versions lowest $(PYTHON) $(TESTS)

test-newest:
	.ci/other-versions newest python3.13 $(TESTS)

lint: .venv/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml fmssim/version.py | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml fmssim/version.py | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/installed
