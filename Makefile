# Everything runs in a virtual environment that the first command creates.
PYTHON ?= python3
VENV ?= .venv
ARGS ?= 18 6 6
SITE ?= build/site
LONGEST ?= 128
BIN = $(abspath $(VENV))/bin
RUN = PATH="$(BIN):$$PATH"

.PHONY: run sage test test-slow test-ci lint docs benchmark verify-records site formal

run: $(VENV)/.installed
	@$(RUN) cwsdp bound $(ARGS)

sage: $(VENV)/.installed
	@$(RUN) SAGE_STARTUP_FILE="$(CURDIR)/examples/prompt/init.sage" sage

test: $(VENV)/.tools
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist worksteal

test-slow: $(VENV)/.tools
	$(RUN) pytest -m "slow or ci"

test-ci: $(VENV)/.tools
	$(RUN) pytest -m ci --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.tools
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports --no-cache

docs: $(VENV)/.tools
	$(RUN) sphinx-build -W -q docs docs/_build

benchmark: $(VENV)/.tools
	$(RUN) python benchmarks/run.py

verify-records: $(VENV)/.installed
	$(RUN) python records/verify_all.py

site: $(VENV)/.installed
	$(RUN) python records/make_site.py "$(SITE)" --longest $(LONGEST)

# Asks for Lean first, so that nothing is installed for a run that cannot succeed.
formal:
	@[ -n "$$CWSDP_LEAN" ] || command -v lake >/dev/null || { echo "make formal needs Lean 4.33; docs/lean.md says how to get it." >&2; exit 1; }
	@$(MAKE) --no-print-directory --silent $(VENV)/.installed
	$(RUN) python formal/prove.py

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info[:2] <= (3, 14) else "passagemath needs Python 3.11 to 3.14, not %d.%d. Name another one: make PYTHON=python3.12" % sys.version_info[:2])'
	@echo "Installing sage_cwsdp and Sage (about 5 GB) into $(VENV); this happens once." >&2
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[passagemath]"
	touch $@

$(VENV)/.tools: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test,dev]"
	touch $@
