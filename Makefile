PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs browser system-browser

# Containers often set this. Every process would then compile pandas and SciPy afresh.
unexport PYTHONDONTWRITEBYTECODE

demo: .venv/.installed
	$(BIN)/geodemog demo

test: .venv/.installed-dev browser
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python docs/check_docstrings.py

# Built afresh, so that the contents follow pages that were added or removed.
docs: .venv/.installed-docs
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/site . site
	@echo "Open site/index.html"

# Any Chromium will do. Without one the browser tests skip, except in CI, where they fail.
HAS_BROWSER := command -v chromium-headless-shell || command -v chromium || command -v chromium-browser || command -v google-chrome

browser: .venv/.installed-dev system-browser
	@$(HAS_BROWSER) || $(BIN)/playwright install chromium || echo "No browser could be installed."

# This needs no .venv, so `make -j` runs it while the packages are installed.
# The headless shell is preferred, as it opens a report in half the time.
system-browser:
	@command -v chromium-headless-shell >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq chromium-headless-shell; } \
		|| { $(HAS_BROWSER); } >/dev/null \
		|| { [ "$$(id -u)" = 0 ] && apt-get install -y -qq chromium; } \
		|| true

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.installed-docs: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[docs]"
	touch $@ .venv/.installed

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e ".[dev]"
	touch $@ .venv/.installed .venv/.installed-docs
