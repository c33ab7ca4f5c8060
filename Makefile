PYTHON ?= python3

.PHONY: run test check catalogue

# Open the app.
run: .venv-run/installed
	.venv-run/bin/python -m floodcore $(ARGS)

# Run the tests. Those in a browser need Chromium or Chrome, and are skipped without.
test: export OPENBLAS_NUM_THREADS = 1
test: .venv-test/installed
	.venv-test/bin/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(ARGS)

# Lint everything, and check the types of the source.
check: .venv-test/installed
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy

# Add new messages to each language's catalogue, and remove those that are gone.
catalogue: .venv-test/installed
	.venv-test/bin/python -m scripts.catalogue $(LOCALE)

.venv-run/installed: requirements.txt
.venv-test/installed: requirements-dev.txt requirements.txt
.venv-run/installed .venv-test/installed:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Floodcore needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
