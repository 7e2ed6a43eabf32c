PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable

.PHONY: demo test lint benchmark

demo: $(VENV)/has-package
	@mkdir -p build
	$(BIN)/actinorm counts examples/simulated_band.csv
	$(BIN)/actinorm compare examples/simulated_hip_week.csv --age 35 --sex female --site hip \
		--report build/report.html
	@echo "The report is in $(CURDIR)/build/report.html: open it in a browser."

# Each worker has a core, and threads of its own would only fight for the others'.
test: $(VENV)/has-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/has-bench
	$(BIN)/python -m validation.speed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "actinorm needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-package: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	@touch $@

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(INSTALL) '.[$*]'
	@touch $@
